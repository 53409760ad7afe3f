import shlex
import sys
from pathlib import Path

import psutil
import pytest
from support import (
    CASES,
    EXAMPLES,
    GROWING_LIMITS,
    ON_WINDOWS,
    hard,
    need,
    needs_posix,
    path,
    sample,
    verdict,
    wait_until,
)

import dpedmodel as dm

PYTHON = shlex.quote(sys.executable)


def program(source):
    Path("solver.py").write_text(source)
    return f"exec:{PYTHON} solver.py {{instance}}"


@pytest.mark.parametrize(
    "command",
    ["cadical {cnf}", "minisat {cnf:card=seqcounter,symmetry=off} {out}", "cbc {lp} solve solu {out}", "z3 {smt2}"],
)
def test_export_run_and_decode_in_one_step(command):
    need(command.split()[0])
    for instance in sample(10)[-16:]:
        assert dm.solve(instance, f"exec:{command}", 60).status == verdict(instance)


@pytest.mark.parametrize("engine", [f"exec:{PYTHON} {{file}} {{{{instance}}}}", "py:{file}:solve"])
def test_the_example_solver(engine):
    engine = engine.format(file=EXAMPLES / "my_solver.py")
    assert dm.solve(path(3, "ab", 1, demands={"a": 2, "b": 1}), engine).coloring == list("aba")
    assert dm.solve(path(3, "ab", 1, demands={"a": 3}), engine).claimed
    with pytest.raises(dm.UnsupportedError):
        dm.solve(path(3, "ab", 1), engine)


def test_no_shell_is_involved(here):
    engine = program("import json, sys; print('a log line'); print(json.dumps(sys.argv[2:]))")
    colors = ["$HOME", ";", "touch", "x"]
    assert dm.solve(path(4, colors, 3), f"{engine} $HOME ; touch x").coloring == colors
    assert not Path("x").exists()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("raise SystemExit('boom')", "exited with code 1: boom"),
        ("import os; os.abort()", "exited with code" if ON_WINDOWS else "killed by signal 6"),
        ("""print('{"status": "unknown"}'); raise SystemExit(70)""", "exited with code 70"),
        ("print('yes')", "expected result JSON"),
        ("""print('{"status": "feasible", "coloring": ["a", "a"]}')""", "invalid coloring"),
    ],
)
def test_a_failure_is_never_a_verdict(here, source, message):
    with pytest.raises(dm.EngineError, match=message):
        dm.solve(path(2, "ab", 1), program(source))


def test_the_time_limit_kills_the_program_and_its_children(here):
    engine = program("""import subprocess, sys, time
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
open("pid", "w").write(str(child.pid))
time.sleep(600)
""")
    for limit in GROWING_LIMITS:
        assert dm.solve(path(2, "ab", 1), engine, time_limit=limit).timed_out
        if Path("pid").exists() and Path("pid").read_text():
            break
    pid = int(Path("pid").read_text())
    assert wait_until(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie")


@pytest.mark.parametrize(
    ("engine", "message"),
    [("exec:cat", "exactly one of"), ("exec:no-such-solver {cnf}", "no program"), ("py:nowhere.py:f", "cannot load")],
)
def test_bad_commands(engine, message):
    with pytest.raises(dm.InputError, match=message):
        dm.solve(path(2, "ab", 1), engine)


@needs_posix("sh")
def test_shell_habits_in_a_command():
    with pytest.raises(dm.InputError, match="no shell runs the command"):
        dm.solve(dm.generate("plain"), "exec:cat {cnf} > {out}")
    assert dm.solve(dm.generate("plain"), "exec:timeout 0.1 sh -c 'sleep 9' {cnf}").status == "unknown"


@pytest.mark.parametrize(
    ("command", "words"),
    [("clasp {opb}", "code 65: .*parse error"), ("minizinc --solver gecode {mzn}", "Error: invalid integer")],
)
def test_a_solver_that_cannot_read_the_model_is_quoted(command, words):
    need(command.split()[0])
    with pytest.raises(dm.EngineError, match=words):
        dm.solve(dm.load(CASES / "wide.json"), f"exec:{command}")


def test_a_solver_that_stops_at_its_own_limit_has_not_failed():
    need("clasp")
    assert dm.solve(hard(), "exec:clasp --time-limit=1 {cnf}").status == "unknown"


@needs_posix("sh")
def test_a_value_of_two_is_an_invalid_coloring(here):
    Path("answer").write_text("Optimal - objective value 0\n 0 x1 2 0\n")
    with pytest.raises(dm.InvalidColoringError, match="x1 is 2"):
        dm.solve(path(1, "a", 0), "exec:sh -c 'cat answer' {lp}")
