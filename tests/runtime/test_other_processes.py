"""Workers, forks and outside programs."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support import COMMAND, needs_posix, path, wait_until

import dpedmodel as dm

RIGHT = "import dpedmodel as dm\ndef solve(instance):\n    return dm.solve(instance, 'brute').coloring\n"
WRONG = "def solve(instance):\n    return None\n"


def python(source, **env):
    ran = subprocess.run([sys.executable, "-c", source], env=os.environ | env, capture_output=True, timeout=60)
    assert ran.returncode == 0, ran.stderr.decode()
    return ran.stdout.decode().replace("\r\n", "\n")


def passes(solve):
    return dm.crosscheck(solve, instances=[path(2, "ab", 1)], oracles=["brute"]).passed


@pytest.mark.parametrize("edited", ["reloaded", "reloaded_helper"])
def test_a_worker_runs_the_code_as_it_is_now(here, monkeypatch, edited):
    assert passes(lambda instance: ["a", "b"])  # a worker is alive before the folder is on the path
    Path(f"{edited}.py").write_text(RIGHT)
    if edited != "reloaded":
        Path("reloaded.py").write_text(f"import {edited}\ndef solve(instance):\n    return {edited}.solve(instance)\n")
    monkeypatch.syspath_prepend(here)
    monkeypatch.delitem(sys.modules, "reloaded", raising=False)
    mine = importlib.import_module("reloaded")
    assert passes(mine.solve)
    Path(f"{edited}.py").write_text(WRONG)
    importlib.reload(sys.modules[edited])
    assert not passes(mine.solve)


@pytest.mark.slow
def test_compare_runs_again_when_an_imported_module_has_changed(cli):
    dm.save(path(2, "ab", 1), "two.json")
    Path("compared.py").write_text("def solve(instance):\n    import inner\n    return inner.solve(instance)\n")
    Path("inner.py").write_text(RIGHT)
    words = ["compare", "two.json", "--engine", "py:compared.py:solve", "--out", "out", "--json"]
    assert [cli(*words).json["resumed"] for _ in "12"] == [0, 1]
    assert "reusing earlier runs" in cli(*words).err
    Path("inner.py").write_text(WRONG)
    ran = cli(*words)
    assert (ran.json["resumed"], "inner.py has changed" in ran.err) == (0, True)
    assert (cli(*words).json["resumed"], "infeasible" in Path("out/results.csv").read_text()) == (1, True)


@pytest.mark.slow
@needs_posix("fork")
def test_a_fork_while_kernels_compile(here):
    source = """
import os, dpedmodel as dm
from dpedmodel.runtime import jit
instance = dm.generate("end-precolored", n=2_000_000, colors=4, distance=1)
dm.solve(instance, "greedy", time_limit=0.15)
assert jit.groups["greedy"].compiler
if pid := os.fork():
    raise SystemExit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
print(dm.solve(instance, "greedy").status)
"""
    assert python(source, NUMBA_CACHE_DIR=str(here)) == "feasible\n"


@pytest.mark.parametrize("killed", [False, True])
@needs_posix("sessions")
def test_a_grandchild_in_a_session_of_its_own_does_not_outlive_us(here, killed):
    Path("run.sh").write_text(f"(setsid sleep 600 & echo $! > new; mv new pid)\n{'sleep 600' * killed}\necho []\n")
    dm.save(path(0, "a", 1), "empty.json")
    with subprocess.Popen([*COMMAND, "solve", "empty.json", "--engine", "exec:sh run.sh {instance}"]) as process:
        wait_until(Path("pid").exists)
        if killed:
            process.kill()
    assert wait_until(lambda: not psutil.pid_exists(int(Path("pid").read_text())), 20)


def test_or_tools_is_never_loaded_in_the_callers_process(here):
    source = """
import sys, dpedmodel as dm
instance = dm.Instance({"path": 2}, ["a"], 1)
dm.export(instance, "m.pb")
open("out", "wb").write(bytes([8, 3]))
print(dm.decode(instance, "m.pb", "out").status, dm.solve(instance, "cpsat").status, "ortools" in sys.modules)
print(dm.solve(instance, lambda _: None if "ortools" not in sys.modules else [], time_limit=60).status)
"""
    assert python(source) == "infeasible infeasible False\ninfeasible\n"
