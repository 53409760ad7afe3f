"""Who gets in, and what a request may name."""

import http.client
import json
import signal
import socket
import subprocess
import sys

import psutil
import pytest
from served import served
from support import wait_until

from dpedmodel.web import guard, store

GAP = [{"kind": "by", "blanks": {"by": "a", "gap": 1}}]


def ask(server, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    body = json.dumps(body) if isinstance(body, dict) else body
    connection.request(
        "GET" if body is None else "POST", path, body, {k.replace("_", "-"): v for k, v in headers.items()}
    )
    with connection.getresponse() as response:
        content = response.read()
    connection.close()
    return response, json.loads(content) if "json" in response.getheader("Content-Type") else content


def upload(server, content="a\nx\nx\ny\n", name="t.csv"):
    return ask(server, f"/api/files?name={name}", content)[1]["key"]


def finished(server, task, key, **options):
    job = ask(server, "/api/jobs", {"task": task, "files": {"main": key}, "options": options})[1]["job"]
    return job, wait_until(lambda: (x := ask(server, f"/api/jobs/{job}")[1])["result"] or x["failure"])


def test_it_listens_on_loopback_alone(server):
    listening = [x.laddr for x in psutil.Process(server.process.pid).net_connections() if x.status == "LISTEN"]
    assert listening == [("127.0.0.1", server.port)]
    assert "default-src 'self'" in ask(server, "/")[0].getheader("Content-Security-Policy")


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "localhost:1"},
        {"Origin": "http://example.org"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ],
)
def test_another_host_or_origin_is_refused(server, headers):
    assert ask(server, "/api/about", **headers)[0].status == 403
    assert ask(server, "/api/files", "a", **headers)[0].status == 403


def test_its_own_names_get_in(server):
    own = f"localhost:{server.port}"
    assert ask(server, "/api/files", "a", Host=own, Origin=f"http://{own}")[0].status == 200


def test_too_large_an_upload_is_refused_before_it_is_sent(server):
    response, answer = ask(server, "/api/files", "", Content_Length=str(guard.MAX_UPLOAD_BYTES + 1))
    assert (response.status, "at most 50 MB" in answer["error"]) == (413, True)
    assert ask(server, "/api/files", "0\r\n\r\n", Transfer_Encoding="chunked")[0].status == 411


@pytest.mark.parametrize(
    ("task", "files", "options"),
    [
        ("make", {"slots": "t.csv"}, {}),
        ("make", {"changes": "t.csv"}, {}),
        ("solve", {}, {"engine": "exec:true {cnf}"}),
        ("solve", {}, {"engine": "py:mine.py:solve"}),
        ("solve", {}, {"engine": ["auto"]}),
        ("run", {}, {}),
    ],
)
def test_no_request_names_a_file_or_a_program(server, task, files, options):
    response, answer = ask(
        server, "/api/jobs", {"task": task, "files": {"main": upload(server)} | files, "options": options}
    )
    assert (response.status in (400, 410), list(answer)) == (True, ["error"])


def test_other_keys_and_paths_lead_nowhere(server):
    for options in (
        {"after": "t.csv"},
        {"reading": {"main": {"slots": "../t.csv"}}},
        {"rules": [{"kind": "by", "blanks": {"left_out": "x.csv"}}]},
    ):
        assert "unknown key" in str(finished(server, "make", upload(server), **options)[1])
    assert "there is no rule" in finished(server, "make", upload(server), rules=[{"kind": "slots"}])[1]
    named = finished(server, "open_rules", upload(server, 'slots = "/no/such/file.csv"', "r.toml"))[1]
    assert named["wanted"] == {"slots": "/no/such/file.csv"}
    assert "unknown key 'certificate'" in finished(server, "solve", upload(server), certificate="c.json")[1]
    job, _ = finished(server, "make", upload(server), rules=GAP)
    assert [ask(server, path)[0].status for path in (f"/api/jobs/{job}/stop.txt", "/..%2Froutes.py")] == [404, 404]


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../a.csv", "a.csv"),
        ("C:\\a b.csv", "a b.csv"),
        ("-", "_"),
        ("..a", "_.a"),
        ("a\r\nb", "a__b"),
        ("", "table"),
    ],
)
def test_a_file_s_name_is_no_path_and_no_option(given, kept):
    assert store.file_name(given) == kept


@pytest.mark.slow
def test_what_is_kept_is_bounded_and_gone_when_it_stops(tmp_path):
    with served(tmp_path) as own:
        first = upload(own)
        jobs = [finished(own, "make", upload(own), rules=GAP)[0] for _ in range(store.MAX_JOBS + 1)]
        assert [ask(own, f"/api/jobs/{job}")[0].status for job in jobs[:2]] == [404, 200]
        assert ask(own, "/api/jobs", {"task": "look", "files": {"main": first}})[0].status == 410
        assert len(list(tmp_path.glob("*/*"))) == store.MAX_JOBS + store.MAX_UPLOADS
        children = psutil.Process(own.process.pid).children(recursive=True)
        own.process.send_signal(signal.SIGTERM)
        own.process.wait(30)
    assert list(tmp_path.iterdir()) == []
    assert psutil.wait_procs(children, 10)[1] == []


def test_a_port_in_use_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = cli("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert (ran.code, "another program uses it; give another --port" in ran.err) == (2, True)


def test_other_commands_load_no_server():
    code = "import sys, dpedmodel.cli.app; print(list({'starlette', 'uvicorn', 'dpedmodel.web'} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
