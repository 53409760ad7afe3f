"""Time limits and Ctrl-C, on work that would not end. benchmarks/commands.py measures how soon they act."""

import os
import pickle
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from support import COMMAND, KISSAT, PACKAGE, cycle, hard, needs_posix, path, wait_until

import dpedmodel as dm
from dpedmodel.runtime import cp_solver, machine
from dpedmodel.runtime.clock import Clock


@pytest.mark.parametrize("engine", ["auto", "cpsat", "sat", KISSAT, "ilp", "ilp:solver=highs"])
def test_oracles_stop_and_work_again(engine):
    result = dm.solve(hard(), engine, time_limit=0.7)
    assert (result.status, result.timed_out, result.reason) == ("unknown", True, "the time limit of 0.7 s ran out")
    assert dm.solve(cycle(5, "ab", 1), engine).status == "infeasible"


@pytest.mark.parametrize("engine", ["brute", "dp:max_states=2000000000", "parikh:max_size=100000000"])
def test_native_engines_stop(engine):
    names = [f"c{a}" for a in range(14)]
    instance = path(280, names, 6, precoloring={279: "c0"}, totals=dict.fromkeys(names, 20))
    assert dm.solve(instance, engine, time_limit=0.5).timed_out


def test_a_function_that_never_returns_is_stopped():
    assert dm.solve(path(1, "a", 1), lambda instance: time.sleep(600), time_limit=0.5).timed_out


@pytest.mark.parametrize("limit", [-1, float("nan"), "5"])
def test_bad_time_limits(limit):
    with pytest.raises(dm.InputError, match="time limit"):
        dm.solve(path(1, "a", 1), time_limit=limit)


@pytest.mark.parametrize(
    ("engine", "sent", "code"),
    [("auto", signal.SIGINT, 130), ("sat", signal.SIGINT, 130), ("ilp", signal.SIGTERM, 143), ("sat", 9, -9)],
)
@needs_posix("signals to send to one process")
def test_signals_leave_no_child_and_no_file(here, engine, sent, code):
    dm.save(hard(), "hard.json")
    command = [*COMMAND, "solve", "hard.json", "--engine", engine, "-o", "out.json"]
    with psutil.Popen(command, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)) as process:
        children = wait_until(lambda: [child for child in process.children() if child.cpu_times().user > 0.4])
        process.send_signal(sent)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    wait_until(lambda: all(not child.is_running() or child.status() == "zombie" for child in children))
    assert os.listdir() == ["hard.json"]


def test_a_time_out_names_the_users_limit():
    step = Clock(7.5).within(3).within(0)
    assert {str(clock.expired()) for clock in (step, pickle.loads(pickle.dumps(step)))} == {
        "the time limit of 7.5 s ran out"
    }
    assert "give a time limit" in str(Clock().within(0).expired())
    assert (
        dm.widest_distance(hard().evolve(distances=dict.fromkeys(hard().colors, 1)), 0.6).result.reason
        == "the time limit of 0.6 s ran out"
    )


@pytest.mark.parametrize("command", [["solve"], ["count"], ["explain"], ["schedule", "--by", "k", "--gap", "1"]])
def test_the_limit_covers_an_input_that_never_ends(command):
    words = [*COMMAND, *command, "-", "--time-limit", "0.1"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert (process.wait(60), b"the time limit of 0.1 s ran out" in process.stdout.read()) == (3, True)


@needs_posix("signals to send to one process")
def test_a_worker_that_is_still_starting_does_not_outlive_its_parent(here):
    """The parent is gone before the worker can tie its life to it, and a call already waits in the pipe."""
    Path("sitecustomize.py").write_text("import sys, time\nif '-P' in sys.orig_argv:\n    time.sleep(1)\n")
    source = """
import os, time
from dpedmodel.runtime.worker import Worker
worker = Worker()
worker.submit(time.sleep, 600)
print(worker.process.pid, flush=True)
os.kill(os.getpid(), 9)
"""
    ran = subprocess.run(
        [sys.executable, "-c", source], env=os.environ | {"PYTHONPATH": str(here)}, capture_output=True
    )
    pid = int(ran.stdout)
    assert wait_until(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie", 20)


@needs_posix("sched_getaffinity")
def test_cores_are_counted_from_the_affinity(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(9))
    large = SimpleNamespace(variables=range(1000))
    assert (machine.cores(), cp_solver.strategy(large)["num_workers"]) == (9, 9)
    counting = [file.name for file in PACKAGE.rglob("*.py") if re.search("cpu_count|affinity\\(", file.read_text())]
    assert counting == ["machine.py"]
