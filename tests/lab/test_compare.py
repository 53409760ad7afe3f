import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import COMMAND, cycle, needs_posix, path, wait_until

import dpedmodel as dm

SUITE = 'engines = ["brute"]\n[[instances]]\nfamily = "planted"\nn = 8\nseeds = 6\n'
RUN = ["compare", "suite.toml", "--out", "out"]


def journal():
    file = Path("out/runs.jsonl")
    return file.read_bytes().split(b"\n")[:-1] if file.exists() else []


def rows():
    with open("out/results.csv", newline="") as file:
        return list(csv.DictReader(file))


def test_what_is_recorded(here):
    found = dm.compare({"yes": cycle(4, "ab", 1), "no": cycle(5, "ab", 1)}, "out", ["sat", "brute"])
    assert [(score.solved, score.runs) for score in found.scores] == [(2, 2)] * 3
    assert found.scores[-1].par2 <= found.scores[0].par2
    first = rows()[0]
    assert (first["instance"], first["engine"], first["status"]) == ("yes", "sat", "feasible")
    assert all(float(first[key]) > 0 for key in ("build_seconds", "solve_seconds", "peak_mb", "variables", "cores"))
    assert first["dpedmodel"] == dm.__version__
    assert Path("out/report.html").read_text().count("<svg") == 3


@pytest.mark.slow
def test_every_way_to_fail_is_a_result(here):
    engines = {
        "crash": lambda instance: os.abort(),
        "timeout": lambda instance: time.sleep(600),
        "memout": lambda instance: (b"x" * 600_000_000, time.sleep(600)),
        "invalid": lambda instance: ["a", "a"],
        "infeasible": lambda instance: None,
        "unsupported": "greedy",
        "feasible": "brute",
    }
    found = dm.compare({"two": path(2, "ab", 1)}, "out", list(engines.values()), time_limit=3, memory_limit=300)
    assert [record.status for record in found.records] == list(engines)
    assert len(found.disagreements) == 2
    assert sorted(score.par2 for score in found.scores)[2:] == [6] * 6


def test_names_stay_text(here):
    names = ["=1+1", "<script>alert(1)</script>"]
    engine = dm.Engine("<img src=x>$\\frac$", "", lambda instance, request: dm.Answer("unknown", reason="<b>"))
    dm.compare(dict.fromkeys(names, path(1, "a", 1)), "out", [engine])
    page = Path("out/report.html").read_text()
    assert not any(tag in page for tag in ("<script", "<img", "<b>"))
    assert "&lt;script&gt;" in page
    assert rows()[0]["instance"] == "'=1+1"


def resumes(cli, kept):
    assert cli(*RUN, "--json").json["resumed"] == len(kept)
    assert journal()[: len(kept)] == kept
    assert len({json.loads(line)["key"] for line in journal()}) == len(journal()) == len(rows()) == 6


@pytest.mark.slow
def test_resuming_after_kill(cli):
    Path("suite.toml").write_text(SUITE)
    with subprocess.Popen([*COMMAND, *RUN]) as process:
        wait_until(lambda: len(journal()) >= 2)
        process.kill()
    resumes(cli, journal())


@pytest.mark.slow
@needs_posix("limit on the size of a file")
def test_resuming_after_a_full_disk(cli):
    import resource

    Path("suite.toml").write_text(SUITE)
    ran = subprocess.run(
        [sys.executable, "-B", *COMMAND[1:], *RUN],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        capture_output=True,
        check=False,
    )
    assert (ran.returncode, Path("out/runs.jsonl").stat().st_size) == (2, 2000)
    assert b"the same command resumes" in ran.stderr
    resumes(cli, journal())


@pytest.mark.slow
def test_only_what_changed_is_run_afresh(cli):
    Path("folder").mkdir()
    dm.save(path(2, "ab", 1), "folder/a.json")
    dm.save(path(3, "ab", 1), "folder/b.json")

    def resumed(engine):
        return cli("compare", "folder", "--engine", engine, "--out", "out", "--jobs", 2, "--json").json["resumed"]

    assert (resumed("dp"), resumed("dp")) == (0, 2)
    dm.save(path(3, "ab", 2), "folder/b.json")
    assert resumed("dp") == 1
    assert [row["status"] for row in rows()] == ["feasible", "infeasible"]
    assert resumed("dp:max_states=99") == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("engines = [", "not TOML"),
        ("engine = []\ninstances = []", "did you mean 'engines'"),
        ('instances = ["*.json"]', "no file matches"),
        ('[[instances]]\nfamily = "planted"\nn = -1', r"instances\[0\]: planted: n"),
    ],
)
def test_bad_suites(here, text, message):
    Path("suite.toml").write_text(text)
    with pytest.raises(dm.InputError, match=message):
        dm.compare("suite.toml", "out")


def test_an_earlier_commands_coloring_contradicts_a_claim(here):
    suite = {"two": path(2, "ab", 1)}
    assert dm.compare(suite, "out", [lambda _: None]).doubts == [
        "<lambda> says infeasible in 1 run that nothing confirms"
    ]
    dm.compare(suite, "out", ["brute"])
    assert len(dm.compare(suite, "out", [lambda _: None]).disagreements) == 1


def test_files_that_are_no_experiments_stay(here):
    Path("results.csv").write_text("mine")
    with pytest.raises(dm.InputError, match="another folder"):
        dm.compare({"two": path(2, "ab", 1)}, ".", ["brute"])
    assert Path("results.csv").read_text() == "mine"
