import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND, EXAMPLES, PACKAGE, hard

import dpedmodel as dm

GOOD, BAD, GRAPH = EXAMPLES / "commercials.json", EXAMPLES / "overbooked.json", EXAMPLES / "petersen.col"


def test_solve_then_verify(cli):
    assert cli("solve", GOOD, "-o", "result.json").code == 0
    assert cli("verify", GOOD, "result.json").out == "valid\n"
    Path("wrong.json").write_text(json.dumps(["cars"] * 24))
    ran = cli("verify", GOOD, "wrong.json", "--json")
    assert (ran.code, ran.json["valid"], ran.json["violations"][0]["kind"]) == (1, False, "precoloring")


def test_result_json_and_standard_input(cli):
    ran = cli("solve", "-", "--json", stdin=GOOD.read_text())
    assert (list(ran.json), ran.err) == (["status", "coloring", "engine", "seconds"], "")


def test_exit_codes(cli):
    dm.save(hard(), "hard.json")
    Path("liar.py").write_text("def solve(instance):\n    return ['cars'] * instance.size\n")
    assert cli("solve", BAD).code == 1
    assert cli("solve", GRAPH, "--colors", 3).code == 0
    assert cli("solve", GRAPH, "--colors", 9, "--distance", 2).code == 1
    assert cli("solve", "hard.json", "--time-limit", 0.2).code == 3
    assert cli("solve", GOOD, "--engine", "py:liar.py:solve").code == 4


def test_an_uncaught_exception_is_an_internal_error(cli, monkeypatch):
    monkeypatch.setattr(dm, "solve", lambda *args, **kwargs: 1 / 0)
    ran = cli("solve", GOOD)
    assert (ran.code, ran.err[:33]) == (4, "internal error: ZeroDivisionError")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "nowhere.json"], "nowhere.json: cannot read it"),
        (["solve", "."], "this is a folder"),
        (["solve", GRAPH], "--colors K"),
        (["solve", GOOD, "--colors", 3], "are for DIMACS graphs"),
        (["solve", GOOD, "--engine", "greedy"], "greedy does not take this instance"),
        (["solve", GOOD, "--seed", -1], "seed"),
        (["solve", GOOD, "--time-limit", "soon"], "--time-limit"),
        (["solve", GOOD, "-o", "no/where.json"], "there is no folder"),
        (["solve", EXAMPLES / "spots.csv"], "dpedmodel schedule"),
        (["solv"], "solv"),
        (["export", GOOD, "-o", "model.xyz"], "names no format"),
        (["export", EXAMPLES / "billion.json", "-o", "m.cnf"], "past the limit"),
        (["reduce", "mss-to-lcd", GOOD], "unknown key"),
        (["generate", "planted", "--colours", 3], "did you mean 'colors'"),
        (["crosscheck", "--family", "plian"], "did you mean 'plain'"),
        (["count", EXAMPLES / "billion.json"], "past the limit"),
        (["plot", GOOD, "-o", "picture.jpg"], ".png or .svg"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, message):
    ran = cli(*arguments)
    assert (ran.code, ran.out, os.listdir()) == (2, "", [])
    assert message in ran.err
    assert len(ran.err.splitlines()) <= 2


@pytest.mark.parametrize(
    "command", [["solve"], ["closest"], ["export", "--format", "cnf"], ["reduce", "paths-to-path"]]
)
def test_an_input_is_never_written_over(cli, command):
    shutil.copy(GOOD, "in.json")
    os.link("in.json", "same.json")
    assert cli(*command, "in.json", "-o", "same.json").code == 2
    assert Path("in.json").read_bytes() == GOOD.read_bytes()


def test_engines_and_version(cli):
    takes = {one["name"]: one["takes"] for one in cli("engines", GOOD, "--json").json["engines"]}
    assert (takes["cpsat"], takes["dp"], takes["greedy"]) == (True, True, False)
    assert {"dpedmodel", "ortools", "python-sat"} <= set(cli("--version").out.split())


def test_reduce_prints_an_instance(cli):
    lcd = cli("reduce", "mss-to-lcd", "-", stdin='{"items": [[1, 0], [2, 1]], "target": [3, 1]}').out
    assert cli("solve", "-", stdin=cli("reduce", "lcd-to-dped", "-", stdin=lcd).out).code == 0


def test_the_first_example_compiles_nothing_and_imports_no_solver():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "solve", GOOD]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split()[-1].split(".")[0] for line in ran.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"numba", "ortools", "pysat", "networkx", "matplotlib"}


def test_a_first_table_of_some_hundred_rows_waits_for_no_compiler(here, monkeypatch):
    monkeypatch.setenv("DPEDMODEL_KERNELS", str(here / "empty"))
    Path("t.csv").write_text("k,n\na,300\nb,300\nc,300\n")
    words = ["schedule", "t.csv", "--by", "k", "--count", "n", "--gap", "1"]
    assert "compiling" not in subprocess.run([*COMMAND, *words], capture_output=True, text=True, check=True).stderr


def test_kernels_run_with_nowhere_to_cache_them(here):
    """A file in place of each folder stops even root from writing there."""
    shutil.copytree(PACKAGE, "dpedmodel", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [path.parent for path in here.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    Path("home").touch()
    dm.save(dm.generate("end-precolored", n=200_000), "long.json")
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env |= {"HOME": str(here / "home"), "XDG_CACHE_HOME": str(here / "home")}
    ran = subprocess.run([*COMMAND, "solve", "long.json", "--json"], env=env, capture_output=True, check=True)
    assert json.loads(ran.stdout)["status"] == "feasible"
    assert not list(here.rglob("*.nbi"))
