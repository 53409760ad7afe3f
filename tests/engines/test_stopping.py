"""Time limits and Ctrl-C, on work that would not end. benchmarks/commands.py measures how soon they act."""

import os
import signal
import subprocess
import time

import psutil
import pytest
from support import COMMAND, cycle, hard, path, wait_until

import dpedmodel as dm


@pytest.mark.parametrize("engine", ["auto", "cpsat", "sat", "sat:solver=kissat404", "ilp", "ilp:solver=highs"])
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
    [
        ("auto", signal.SIGINT, 130),
        ("sat", signal.SIGINT, 130),
        ("ilp", signal.SIGTERM, 143),
        ("sat", signal.SIGKILL, -9),
    ],
)
def test_signals_leave_no_child_and_no_file(here, engine, sent, code):
    dm.save(hard(), "hard.json")
    command = [*COMMAND, "solve", "hard.json", "--engine", engine, "-o", "out.json"]
    with psutil.Popen(command, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)) as process:
        children = wait_until(lambda: [child for child in process.children() if child.cpu_times().user > 1])
        process.send_signal(sent)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    wait_until(lambda: all(not child.is_running() or child.status() == "zombie" for child in children))
    assert os.listdir() == ["hard.json"]
