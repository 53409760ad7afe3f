"""What Windows does its own way: paths, quoting, pipes, signals, locks, and the ends of processes."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support import COMMAND, EXAMPLES, ON_WINDOWS, hard, path, wait_until

import dpedmodel as dm
from dpedmodel.lab.compare.journal import Journal
from dpedmodel.runtime import shell
from dpedmodel.runtime.kernel_cache import Cache
from dpedmodel.runtime.locks import try_to_lock
from dpedmodel.web.store import file_name

only_on_windows = pytest.mark.skipif(not ON_WINDOWS, reason="it is about Windows")
SCHEDULE = ["schedule", str(EXAMPLES / "songs.csv"), "--by", "artist", "--gap", "1"]
# On Windows, Ctrl-C goes to all that share a console. So this runs in a console of its own, and presses it there.
PRESSING_CTRL_C = """
import os, signal, subprocess, sys
signal.signal(signal.SIGINT, lambda *_: None)
command = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, stderr=sys.stderr)
sys.stdin.readline()
os.kill(0, signal.CTRL_C_EVENT) if os.name == "nt" else command.send_signal(signal.SIGINT)
sys.exit(command.wait())
"""


def have_ended(processes):
    return wait_until(lambda: all(not one.is_running() or one.status() == "zombie" for one in processes))


def is_a_worker(process):
    with contextlib.suppress(OSError, psutil.Error):  # Windows cannot tell of one that is just starting
        return "serve()" in " ".join(process.cmdline())
    return False


def once_at_work(process):
    """Its descendants, as soon as one of them is a worker."""
    wait_until(lambda: any(map(is_a_worker, process.children(recursive=True))))
    return process.children(recursive=True)


def test_a_program_whose_path_has_a_space_and_the_systems_separators(here):
    (here / "new folder").mkdir()
    solver = shutil.copy(EXAMPLES / "my_solver.py", here / "new folder")
    instance = path(3, "ab", 1, demands={"a": 2, "b": 1})
    for engine in (f"exec:{sys.executable} '{solver}' {{instance}}", f'exec:{sys.executable} "{solver}" {{instance}}'):
        result = dm.solve(instance, engine)
        assert (result.coloring, result.stats["program_seconds"] > 0) == (list("aba"), True)
    assert dm.solve(instance, f"py:{solver}:solve").coloring == list("aba")


def test_a_command_that_we_print_gives_the_same_words_in_the_systems_shell():
    words = ["my songs.csv", "it's", "a&b|c", "exec:x 'y z' {cnf}", 'say "no"', "C:\\a b\\", "a;b,c", "(é)"]
    command = shell.join([sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))", *words])
    assert json.loads(subprocess.run(command, shell=True, capture_output=True, check=True).stdout) == words


@only_on_windows
def test_no_upload_keeps_a_name_that_windows_would_act_on():
    names = ["$(calc).csv", "%PATH%.csv", "nul.csv", "COM1", "a.", "console.csv"]
    assert list(map(file_name, names)) == ["_(calc).csv", "_PATH_.csv", "_nul.csv", "_COM1", "a_", "console.csv"]


def test_a_pipe_that_is_not_utf_8(here):
    Path("t.csv").write_text("Künstler 歌\nÅsa\n中島\nÅsa\n", encoding="utf-8")
    words = [*COMMAND, "schedule", "t.csv", "--by", "Künstler 歌", "--gap", "1"]
    ran = subprocess.run(words, env=os.environ | {"PYTHONIOENCODING": "cp437"}, capture_output=True, check=True)
    assert ran.stdout.decode("utf-8").split() == ["Künstler", "歌", "Åsa", "中島", "Åsa"]
    assert b"\r\r" not in ran.stdout
    assert "Künstler \\u6b4c: least gap 1" in ran.stderr.decode("cp437")


def test_a_pipe_that_nobody_reads_ends_the_command_in_silence():
    with subprocess.Popen([*COMMAND, "generate", "year"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_output_to_the_null_device(cli):
    assert cli(*SCHEDULE, "-o", os.devnull).code == 0
    assert os.listdir() == []


@only_on_windows
def test_an_output_that_excel_has_open_is_refused_before_the_work(cli):
    import _winapi

    Path("out.csv").write_text("old")
    others_may_read = 1
    held = _winapi.CreateFile("out.csv", _winapi.GENERIC_WRITE, others_may_read, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        ran = cli(*SCHEDULE, "-o", "out.csv")
    finally:
        _winapi.CloseHandle(held)
    assert (ran.code, "such as Excel, has it open" in ran.err) == (2, True)
    assert (os.listdir(), Path("out.csv").read_text()) == (["out.csv"], "old")


@only_on_windows
def test_an_output_that_is_opened_during_the_work_loses_no_result(here):
    found = dm.schedule(EXAMPLES / "songs.csv", "artist", 1)
    found.save("expected.csv")
    Path("out (2).csv").write_text("older")
    with open("out.csv", "w"), pytest.raises(dm.InputError, match=r"the result is in out \(3\).csv"):
        found.save("out.csv")
    assert Path("out (3).csv").read_bytes() == Path("expected.csv").read_bytes()


def test_ctrl_c_leaves_no_worker_and_no_file(here):
    dm.save(hard(), "hard.json")
    words = [sys.executable, "-c", PRESSING_CTRL_C, *COMMAND, "solve", "hard.json", "--engine", "sat", "-o", "out.json"]
    own_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with psutil.Popen(words, stdin=subprocess.PIPE, stderr=subprocess.PIPE, creationflags=own_console) as process:
        descendants = once_at_work(process)
        assert process.communicate(b"now\n", timeout=60)[1].splitlines()[-1:] == [b"interrupted"]
    assert process.returncode == 130
    assert have_ended(descendants)
    assert os.listdir() == ["hard.json"]


def test_no_worker_outlives_a_command_that_is_killed(here):
    dm.save(hard(), "hard.json")
    with psutil.Popen([*COMMAND, "solve", "hard.json", "--engine", "sat"]) as process:
        descendants = once_at_work(process)
        process.send_signal(getattr(signal, "SIGKILL", signal.SIGTERM))
    assert have_ended(descendants)


def test_an_orphan_of_an_outside_program_does_not_outlive_its_run(here):
    source = (
        "import subprocess, sys\nchild = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])\n"
    )
    Path("solver.py").write_text(source + "open('pid', 'w').write(str(child.pid))\nprint([])\n")
    assert dm.solve(path(0, "a", 1), f"exec:{sys.executable} solver.py {{instance}}").status == "feasible"
    assert wait_until(lambda: not psutil.pid_exists(int(Path("pid").read_text())), 20)


def test_an_idle_worker_does_not_hold_the_folder_that_it_worked_in(here, monkeypatch):
    (here / "inner").mkdir()
    monkeypatch.chdir("inner")
    assert dm.solve(path(2, "a", 1), "sat").status == "infeasible"
    monkeypatch.chdir(here)
    (here / "inner").rmdir()
    assert dm.solve(path(2, "a", 1), "sat").status == "infeasible"


def test_a_kernel_that_another_process_compiles_is_waited_for(tmp_path, monkeypatch):
    cache = Cache("waiting", [], [])
    monkeypatch.setattr(cache, "folder", tmp_path)
    monkeypatch.setattr(cache, "load", lambda: pytest.fail("it compiled too"))
    with (tmp_path / "lock").open("ab") as other:
        assert try_to_lock(other)
        monkeypatch.setattr("time.sleep", lambda _: ((tmp_path / "filled").touch(), other.close()))
        cache.fill()
    assert cache.filled


def test_one_experiment_has_one_writer(here):
    first = Journal(here / "runs.jsonl")
    with pytest.raises(dm.InputError, match="another `compare` is writing"):
        Journal(here / "runs.jsonl")
    first.close()
    Journal(here / "runs.jsonl").close()
