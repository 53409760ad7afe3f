"""Outputs that no installed solver gives on demand: time-outs, other solvers' files, and mistakes."""

from pathlib import Path

import pytest
from support import CASES, ROOT, path

import dpedmodel as dm

INSTANCE = path(2, "ab", 1)
RECORDED = ROOT / "tests/solver_outputs"


def decode(text, instance=INSTANCE, encoding="utf-8"):
    dm.export(INSTANCE, "m.lp")
    Path("out").write_bytes(text.encode(encoding))
    return dm.decode(instance, "m.lp", "out")


@pytest.mark.parametrize("file", sorted(RECORDED.glob("*.sol")), ids=lambda file: file.stem)
def test_highs_and_scip_solution_files(here, file):
    status = file.stem.rpartition("-")[2]
    instance = dm.load(RECORDED / ("infeasible.json" if status == "infeasible" else "feasible.json"))
    dm.export(instance, "m.lp")
    assert dm.decode(instance, "m.lp", file).status == status


@pytest.mark.parametrize(
    "text",
    [
        "c UNSATISFIABLE is only a word here\ns UNKNOWN\n",
        "INDET\n",
        "Stopped on time (no integer solution - continuous used) - objective value 0.00000000\n 0 x1 0.5 0\n",
        "Status:     INTEGER UNDEFINED\nEnd of output\n",
        "=====UNKNOWN=====\n",
        "timeout\n",
        'unknown\n(error "line 9 column 1: model is not available")\n',
        "Timeout\n",
        "cvc5 interrupted by timeout.\n",
        "unknown (TIMEOUT)\n",
        '{"type": "status", "status": "UNKNOWN"}\n',
        '{"Solver": "clasp version 3.3.5", "Call": [{}], "Result": "UNKNOWN"}',
        "status: UNKNOWN\n",
        "solution status: time limit reached\nno solution available\n",
    ],
)
def test_a_time_out_is_unknown(here, text):
    assert decode(text).status == "unknown"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("s UNSATISF", "not understood.*'s UNSATISF'"),
        ("s SATISFIABLE\nv 1 -2", "truncated"),
        ("s SATISFIABLE\nv 1 -2 -3 4\n", "truncated"),
        ("Welcome to the CBC MILP Solver\nResult - Optimal solution found\n", "solve solu FILE"),
        ("s mip 28 23 n 0\ne o f\n", "another model, which had 23 variables"),
        ("s SATISFIABLE\nv 1 2 3 4 0", "another model"),
        ("s SATISFIABLE\nv 1 -2 3 -4 0", "invalid coloring"),
        ("s SATISFIABLE\nv 1 4 0\ns UNSATISFIABLE", "several runs"),
        ('(error "line 3")\nunsat\n', "did not read the whole model"),
        ("Optimal - objective value 0\n 0 x1 0.5 0\n", "linear relaxation"),
        ("Optimal - objective value 0\n 0 x1 2 0\n", "x1 is 2, but it must be 0 or 1"),
        ("Stopped on time - objective value 0\n 0 x1 -1 0\n", "x1 is -1, but it must be 0 or 1"),
        ("x = [0, 2, 1, 0];\n", "x2 is 2, but it must be 0 or 1"),
        ("*** ERROR: (clasp): parse error in line 13\ns UNKNOWN\n", "the solver failed: .* parse error in line 13"),
        ("s UNSUPPORTED\n", "the solver says s UNSUPPORTED"),
        ("Model status : Solve error\n", "the solver failed: .*Solve error"),
    ],
)
def test_a_broken_output_is_an_error(here, text, message):
    with pytest.raises(dm.InputError, match=message):
        decode(text)


def test_a_model_of_another_instance_is_an_error(here):
    with pytest.raises(dm.InputError, match="another instance"):
        decode("s UNSATISFIABLE\n", path(2, "ab", 0))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_output_redirected_on_windows(here, encoding):
    assert decode("s SATISFIABLE\r\nv 1 -2\r\nv -3 4 0\r\n", encoding=encoding).coloring == ["a", "b"]


@pytest.mark.parametrize(
    "text", ["s SATISFIABLE\nv 1 -2 -3 4 \n", "x = [1, 0, 0, 1];\n----------\n", '{\n  "x" : [1, 0, 0, 1]\n}\n']
)
def test_z3_on_cnf_and_minizincs_other_modes(here, text):
    assert decode(text).coloring == ["a", "b"]


def test_a_refutation_of_a_cnf_of_another_size_is_an_error(here):
    dm.export(INSTANCE, "m.cnf")
    Path("out").write_text("c found 'p cnf 14 35' header\ns UNSATISFIABLE\n")
    with pytest.raises(dm.InputError, match="another model"):
        dm.decode(INSTANCE, "m.cnf", "out")


def test_unsatisfiable_is_only_a_claim(here):
    result = decode("s UNSATISFIABLE\n")
    assert (result.status, result.to_dict()["claimed"]) == ("infeasible", True)
    assert "claims" in result.reason


def test_gurobis_solution_file(here):
    assert decode("# Solution for model obj\n# Objective value = 0\nx1 1\nx2 -0\nx3 0\nx4 1\n").coloring == ["a", "b"]
    assert decode("# Objective value = 0\nx1 0\nx2 9.9999999e-01\nx3 1\nx4 0\n").coloring == ["b", "a"]


def test_cbcs_word_at_a_time_out_comes_with_a_warning(here):
    instance = dm.load(CASES / "cbc_instance.json")
    dm.export(instance, "m.lp")
    result = dm.decode(instance, "m.lp", CASES / "cbc_timeout.out")
    assert (result.claimed, "preprocess off" in result.reason) == (True, True)
