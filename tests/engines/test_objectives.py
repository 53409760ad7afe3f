"""Sequence rules, soft rules and objectives on every engine and tool that takes them, against enumeration."""

import signal
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from hypothesis import Phase, find, settings
from support import COMMAND, GROWING_LIMITS, PACKAGE, cycle, path, sequenced, solutions, valued, verdict, window

import dpedmodel as dm
from dpedmodel.bounds.costs import least_cost
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.registry import resolve
from dpedmodel.engines.steps import improving
from dpedmodel.lab.crosscheck.judging import EngineOutcome, Found, faults_of
from dpedmodel.lab.crosscheck.shrinking import shrink
from dpedmodel.lab.strategies import any_instances
from dpedmodel.model import values
from dpedmodel.runtime.clock import Clock

EXACT = ["brute", "auto", "auto:workers=1", "cpsat", "cpsat:model=integer", "sat", "ilp", "ilp:solver=highs"]


@cache
def best_value(instance):
    found = [dm.value(instance, x) for x in solutions(instance)]
    return (max if instance.sign < 0 else min)(found, default=None)


def bound_of(instance, result):
    return result.upper_bound if instance.sign < 0 else result.lower_bound


@pytest.mark.parametrize("engine", [pytest.param(x, marks=[pytest.mark.slow] * (x == "auto")) for x in EXACT])
def test_verdicts_and_optima(engine, monkeypatch):
    monkeypatch.setattr(improving, "_FEW_COLORINGS", 0)  # or `auto` would be `brute` here
    for instance in sequenced(50):
        assert dm.solve(instance, engine).status == verdict(instance), instance
    for instance in valued(70):
        result, best = dm.solve(instance, engine), best_value(instance)
        assert (result.value, bound_of(instance, result), result.optimal) == (best, best, best is not None), instance
        assert result.status == ("infeasible" if best is None else "feasible")


@pytest.mark.parametrize("seed", [431, 2651, 3385, 8835, 9557])
def test_costs_of_many_digits_in_floating_point(seed):
    instance = dm.generate("objectives", seed)
    for engine in ("ilp", "ilp:solver=highs"):
        result = dm.solve(instance, engine)
        assert (result.value, result.optimal) == (best_value(instance), True)


def test_the_bound_by_counting_never_passes_the_optimum():
    tight = Counter()
    for instance in (one for one in valued(500) if best_value(one) is not None):
        assert least_cost(instance) <= instance.sign * best_value(instance), instance
        tight[least_cost(instance) == instance.sign * best_value(instance) != 0] += 1
    assert tight[True] > 50


def test_local_search_claims_nothing():
    seen = Counter()
    for instance in (one for one in valued(70) if "edges" not in one.to_dict()["graph"]):
        result = dm.solve(instance, "local:moves=500")
        assert (result.optimal, result.lower_bound, result.upper_bound) == (False, None, None)
        seen[result.value == best_value(instance)] += 1
    assert seen[True] > 10 * seen[False]


def test_counts_samples_certificates_and_conflicts():
    kinds = Counter()
    for instance in sequenced(120):
        assert dm.count(instance) == len(solutions(instance)), instance
        drawn = dm.sample(instance, 2).colorings or []
        assert [tuple(one) in solutions(instance) for one in drawn] == ([True, True] if solutions(instance) else [])
        if not solutions(instance):
            kinds[(certificate := dm.certify(instance))["kind"]] += 1
            assert dm.check(instance, certificate), instance
            softer = instance.softened()
            assert not (solutions(softer) and dm.check(softer, certificate)), instance
    assert kinds["multipliers"] + kinds["clauses"] + kinds["prices"] > 20
    rules = {
        "streaks": [{"name": "pairs", "colors": ["a"], "at_least": 2}, {"colors": ["b"], "at_most": 9}],
        "patterns": [{"name": "no repeat", "steps": [["a"], ["a"]], "at_most": 0}],
        "windows": [{"name": "some a", "colors": ["a"], "at_least": 1, "in": 4}],
    }
    named = sorted(str(rule).split(":")[0] for rule in dm.explain(path(6, "ab", 0, **rules)).rules)
    assert named == ["no repeat", "pairs", "some a"]


def test_the_checkers_rows_hold_for_every_valid_coloring():
    """So no certificate can refute an instance that has one."""
    from pysat.solvers import Solver

    from dpedmodel.certificates import checker

    must_break = path(2, "a", 0, windows=[{"colors": ["a"], "at_most": 1, "in": 2, "weight": 1}])
    for instance in (must_break, *sequenced(120)):
        problem, c = checker.read_problem(instance.to_dict()), len(instance.colors)
        clauses = problem.clauses(problem.spans(None))
        with Solver("glucose42", [clause or [10**4] for clause in clauses] + [[-(10**4)]]) as solver:
            assert solver.solve() == bool(solutions(instance)), instance
            for x in list(solutions(instance))[:30]:
                assert solver.solve([1 + v * c + instance.colors.index(name) for v, name in enumerate(x)]), instance


@pytest.mark.parametrize("engine", ["auto", "cpsat", "sat", "ilp"])
def test_a_time_limit_gives_the_best_so_far(engine):
    """The solver may be killed, and what it had found is kept all the same."""
    instance, stages = dm.generate("soft", 1, n=40, colors=5), []
    results = (dm.solve(instance, engine, time_limit=limit, progress=stages.append) for limit in GROWING_LIMITS)
    result = next(result for result in results if result.lower_bound is not None)
    assert (result.status, result.timed_out, dm.verify(instance, result)) == ("feasible", False, [])
    assert 0 <= result.lower_bound <= 45 <= result.value == dm.value(instance, result)
    assert result.optimal == (result.lower_bound == result.value)
    assert any(stage.startswith("value ") and "at least" in stage for stage in stages)


@pytest.mark.slow
def test_ctrl_c_gives_the_best_so_far(here):
    dm.save(instance := dm.generate("soft", 1, n=300, colors=10, rules=10), "i.json")
    command = [*COMMAND, "solve", "i.json", "-o", "out.json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL), **pipes) as process:
        assert " s: " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "not proved optimal: the best is at least" in process.communicate(timeout=60)[0]
    found = dm.load_result("out.json")
    assert (process.returncode, found.value, found.optimal) == (0, dm.value(instance, found), False)


def test_a_bounded_effort_repeats():
    instance = dm.generate("soft", 2, n=45, colors=15)
    first, second = (dm.solve(instance, "auto:prove=off", seed=4) for _ in range(2))
    assert (first.coloring, first.lower_bound) == (second.coloring, second.lower_bound)


def test_the_incumbent_takes_no_invalid_coloring_and_no_false_bound():
    best = Incumbent(path(2, "ab", 1, objective={"terms": [[0, "a", 3]]}), values.cost)
    with pytest.raises(dm.EngineError, match="invalid coloring"):
        best.offer(["a", "a"])
    best.offer(["a", "b"])
    best.prove(2)
    assert (best.cost, best.settled) == (3, False)
    with pytest.raises(dm.EngineError, match="a bound of 2 was claimed"):
        best.offer(["b", "a"])


def test_inside_auto_floating_point_proves_no_bound():
    from dpedmodel.engines.steps import solvers

    instance = cycle(5, "ab", 1).softened()
    best = Incumbent(instance, values.cost)
    solvers.oracle("ilp", instance, dm.Request(Clock(), 0, {"max_size": 10**6}, best=best))
    assert (best.cost, best.least) == (1, None)


def test_an_outside_engines_coloring_gets_a_value_and_no_proof():
    def theirs(instance):
        return {"coloring": ["a", "b"], "value": 0, "optimal": True}

    theirs.features = {"objective"}
    result = dm.solve(path(2, "ab", 1, objective={"terms": [[0, "a", 3]]}), theirs)
    assert (result.value, result.optimal, result.claimed, result.lower_bound) == (3, False, True, None)


def test_an_outside_engine_does_not_get_the_incumbent():
    def theirs(instance, request):
        return dm.Answer("unknown", reason=str(request.best))

    assert (
        dm.solve(cycle(3, "a", 1).softened(), dm.Engine("theirs", "", theirs, features={"windows", "weight"})).reason
        == "None"
    )


def test_the_commands(cli):
    dm.save(
        path(5, "ab", 0, demands={"a": 4, "b": 1}, windows=[window("a", 1, 2, weight=1000, name="apart")]), "i.json"
    )
    ran = cli("solve", "i.json", "-o", "r.json")
    assert (ran.code, ran.out.splitlines()[1:]) == (
        0, ["value 2,000, proved optimal", "  apart is missed by 2, which costs 2,000"]
    )  # fmt: skip
    assert cli("verify", "i.json", "r.json").out.splitlines()[:2] == ["valid", "value 2,000"]
    assert cli("verify", "i.json", "r.json", "--json").json["value"] == 2000
    assert "concerns the hard rules" in cli("count", "i.json").err
    assert cli("plot", "i.json", "r.json", "-o", "p.svg").code == 0
    assert "apart (costs 2,000)" in Path("p.svg").read_text()
    dm.save(cycle(5, "ab", 1), "odd.json")
    assert cli("export", "odd.json", "--objective", "violations", "-o", "m.opb").code == 0
    Path("out").write_text("s OPTIMUM FOUND\nv x1 x4 x5 x8 x9\n")
    assert cli("decode", "odd.json", "m.opb", "out", "--objective", "violations", "--json").json["value"] == 1


def test_an_infeasible_instance_with_soft_rules_is_certified_by_its_hard_ones(cli):
    rules = {"windows": [window("a", 0, 1, weight=1), window("b", 1, 3)], "objective": {"constant": 1}}
    dm.save(path(4, "ab", 0, demands={"a": 1, "b": 3}, **rules), "i.json")
    assert cli("solve", "i.json", "--certificate", "c.json").code == 1
    alone = [sys.executable, PACKAGE / "certificates/checker.py", "i.json", "c.json"]
    assert (cli("check", "i.json", "c.json").code, subprocess.run(alone).returncode) == (0, 0)


def test_crosscheck_names_a_bound_that_a_coloring_beats():
    for maximize, beaten_by in ((False, "a"), (True, "c")):
        instance = path(1, "abc", 0, objective={"terms": [[0, "b", 4], [0, "c", 5]], "maximize": maximize})
        outcome = EngineOutcome("feasible", value=4, bound=4)
        for color, kinds in ((beaten_by, ["wrong bound"]), ("b", [])):
            faults = faults_of(instance, resolve("sat"), outcome, Found([color], "brute found"))
            assert [fault.kind for fault in faults] == kinds


def test_strategies_draw_the_new_rules_and_shrinking_simplifies_them():
    unshrunk = settings(phases=[Phase.generate], max_examples=500)
    strategy = any_instances(5, sequences=True, soft=True, objective=True)
    assert find(strategy, lambda one: {"patterns", "weight", "objective"} <= one.features, settings=unshrunk).optimizing
    rules = {
        "patterns": [{"steps": [["a", "c"], ["b"], ["a"]], "at_least": 3, "weight": 9}],
        "streaks": [{"colors": ["b"], "at_most": 2}],
        "objective": {"terms": [[2, "c", 5]], "constant": 4},
    }
    small = shrink(
        path(9, "abc", 0, **rules), lambda one: any(x.weight and x.at_least for x in one.patterns), Clock(20)
    )
    (pattern,) = small.rules
    assert (small.size, len(small.colors), small.objective, len(pattern.steps), pattern.weight) == (1, 1, None, 1, 1)


def test_local_search_serves_a_general_graph_too():
    graph = dm.generate("graph", 1, n=90, colors=8, p=0)
    costs = {"terms": [[v, name, k] for v in range(90) for k, name in enumerate(graph.colors)]}
    instance = graph.evolve(objective=costs)
    searched = improving.Improving(instance, dm.Request(Clock(), best=Incumbent(instance, values.cost))).searched
    result = dm.solve(searched, "local:moves=20000")
    assert (dm.verify(instance, result), dm.value(instance, result)) == ([], result.value)
