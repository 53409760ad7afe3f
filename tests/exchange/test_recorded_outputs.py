"""What real solvers wrote for models with an objective, in each of their usual modes.

They are from Gurobi 14.0, CPLEX 22.2, Xpress 9.9, SCIP 10.1, CBC 2.10, lp_solve 5.5, MiniZinc 2.6, Z3 4.8, MiniSat+ 1.0
and Sat4j 2.3. The logs are cut to their last lines.
"""

from pathlib import Path

import pytest
from support import ROOT, need, needs_posix, path

import dpedmodel as dm

RECORDED = ROOT / "tests/solver_outputs/optimizers"
SMALL, LARGER, INFEASIBLE = (dm.load(RECORDED / f"{name}.json") for name in ("small", "larger", "infeasible"))


def decoded(instance, model, output):
    dm.export(instance, model, **({"model": "global"} if model == "m.mzn" else {}))
    return dm.decode(instance, model, RECORDED / output)


def run(instance, result_file, log):
    """As if a solver had written those two."""
    copy = f'cp {RECORDED / result_file} "$1"; ' if result_file else ""
    need("sh")
    return dm.solve(instance, f"exec:sh -c '{copy}cat {RECORDED / log}' {{lp}} {{out}}")


@pytest.mark.parametrize(
    ("model", "output", "is_claimed_optimal"),
    [
        ("m.lp", "gurobi.sol", False),
        ("m.lp", "gurobi-optimal.out", True),
        ("m.lp", "cplex.sol", True),
        ("m.lp", "xpress.slx", False),
        ("m.lp", "cbc-all-rows.sol", True),
        ("m.mps", "lp_solve-improving.out", True),
        ("m.mzn", "minizinc-time.out", True),
        ("m.mzn", "minizinc-json.out", True),
        ("m.mzn", "minizinc-dzn.out", True),
        ("m.mzn", "minizinc-stream.out", True),
        ("m.smt2", "z3.out", True),
        ("m.opb", "minisat+.out", True),
        ("m.opb", "sat4j.out", True),
    ],
)
def test_an_optimum_is_claimed_where_the_output_says_so(here, model, output, is_claimed_optimal):
    result = decoded(SMALL, model, output)
    assert (result.value, result.claimed, result.optimal, result.reason) == (11, is_claimed_optimal, False, None)


@pytest.mark.parametrize(
    ("model", "output", "value"),
    [
        ("m.lp", "cbc-gap.sol", 7),
        ("m.lp", "cbc-stopped.sol", 9),
        ("m.lp", "scip-gap.sol", 30),
        ("m.lp", "gurobi-gap.out", 36),
        ("m.mps", "lp_solve-first.out", 8),
    ],
)
def test_a_solver_that_stopped_at_a_gap_claims_nothing(here, model, output, value):
    result = decoded(LARGER, model, output)
    assert (result.status, result.claimed) == ("feasible", False)
    assert result.value <= value  # a slack variable may pay for more than the coloring's excess


@pytest.mark.parametrize(("file", "log"), [("gurobi.sol", "gurobi-optimal.log"), ("xpress.slx", "xpress-optimal.log")])
def test_the_log_supplies_the_verdict_that_a_file_lacks(here, file, log):
    result = run(SMALL, file, log)
    assert (result.value, result.claimed, result.stats["claimed_bound"]) == (11, True, 11)


def test_optimal_within_a_wide_tolerance_is_no_claim(here):
    Path("log").write_text((RECORDED / "gurobi-optimal.log").read_text().replace("best bound 1.1", "best bound 1.0"))
    assert not run(SMALL, "gurobi.sol", here / "log").claimed


@pytest.mark.parametrize(
    "output", ["gurobi-infeasible.log", "gurobi-infeasible.out", "cplex-infeasible.log", "xpress-infeasible.log"]
)
def test_infeasible_without_a_result_file(here, output):
    result = run(INFEASIBLE, None, output)
    assert (result.status, result.claimed) == ("infeasible", True)


@pytest.mark.parametrize("output", ["gurobi-no-time.log", "gurobi-no-time.out"])
def test_no_solution_in_time(here, output):
    assert decoded(LARGER, "m.lp", output).status == "unknown"


def test_z3s_best_solution_at_its_time_limit(here):
    Path("out").write_text((RECORDED / "z3.out").read_text().replace("sat", "unknown"))
    with pytest.warns(dm.InputWarning, match="SMT-LIB has no standard for an objective"):
        result = decoded(SMALL, "m.smt2", here / "out")
    assert (result.value, result.claimed) == (11, False)


@pytest.mark.parametrize("output", ["cplex.sol", "xpress.slx", "gurobi-optimal.out", "minizinc-stream.out"])
def test_a_file_that_is_cut_short_is_called_truncated(here, output):
    Path("out").write_text((RECORDED / output).read_text()[:-60])
    with pytest.raises(dm.InputError, match="truncated"):
        decoded(SMALL, "m.mzn" if "minizinc" in output else "m.lp", here / "out")


def test_a_style_without_a_verdict_is_named(here):
    with pytest.raises(dm.InputError, match="CBC's CSV has no verdict"):
        decoded(SMALL, "m.lp", "cbc.csv")


def test_an_unknown_style_is_quoted_and_not_called_truncated(here):
    Path("out").write_text("MySolver 2.0\nthinking\nstill thinking\nanswer: 0 1 1 0\n")
    with pytest.raises(dm.InputError, match=r"not understood.*'MySolver 2\.0'.*'answer: 0 1 1 0'") as raised:
        decoded(SMALL, "m.lp", here / "out")
    assert "truncated" not in str(raised.value)


@pytest.mark.parametrize(
    ("printed", "stats"),
    [
        ("s mc 2", {"claimed_count": 2}),
        ("s SATISFIABLE\nc s type pmc\nc s log10-estimate 0.301\nc s exact arb int 2", {"claimed_count": 2}),
        ("s SATISFIABLE\nc s type pmc\nc s approx arb int 3", {"estimated_count": 3}),
        ("c s approx double prec-sci 2.5e+00", {"estimated_count": 2.5}),
        ("c ApproxMC version 4.1\ns SATISFIABLE\ns mc 3", {"estimated_count": 3}),
        ("c s type mc\nc s exact arb int 16", {"estimated_count": 16}),
    ],
)
@needs_posix("sh")
def test_only_an_exact_count_of_the_choices_is_a_claim(here, printed, stats):
    Path("out").write_text(printed + "\n")
    result = dm.solve(path(2, "ab", 1), "exec:sh -c 'cat out' {cnf}")
    assert {key: value for key, value in result.stats.items() if key.endswith("count")} == stats


def test_a_cnf_asks_a_model_counter_for_a_projected_count(here):
    dm.export(path(2, "ab", 1), "m.cnf", symmetry=False)
    assert "\nc t pmc\nc p show 1 2 3 4 0\n" in Path("m.cnf").read_text()


def test_classic_wcnf_has_the_same_clauses(here):
    from pysat.formula import WCNF

    for instance in (SMALL, LARGER):
        dm.export(instance, "new.wcnf")
        dm.export(instance, "old.wcnf", header="classic")
        new, old = WCNF(from_file="new.wcnf"), WCNF(from_file="old.wcnf")
        assert (old.hard, old.soft, old.wght) == (new.hard, new.soft, new.wght)
        head = next(line for line in Path("old.wcnf").read_text().splitlines() if not line.startswith("c"))
        assert head == f"p wcnf {new.nv} {len(new.hard) + len(new.soft)} {sum(new.wght) + 1}"
    need("clasp")
    result = dm.solve(SMALL, "exec:clasp {wcnf:header=classic}")
    assert (result.value, result.claimed) == (11, True)
