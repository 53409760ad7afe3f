"""Both objectives against enumeration, and local search by itself."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

import pytest
from support import broken_by_definition, cycle, path, ruled, sample, solutions, verdict

import dpedmodel as dm
from dpedmodel.engines import least_spread
from dpedmodel.engines.steps import improving

LINES = [one for one in (*sample(90, n=6, seed=8), *ruled(150, n=6, seed=8)) if "edges" not in one.to_dict()["graph"]]


def spread(instance, x):
    total = Fraction()
    for color in set(x):
        uses = [v for v in range(len(x)) if x[v] == color]
        steps = pairwise(uses + [uses[0] + len(x)] * ("cycle" in instance.to_dict()["graph"]))
        total += sum(abs(v - u - Fraction(len(x), len(uses))) for u, v in steps)
    return float(total)


@pytest.mark.parametrize("oracle", [True, False])
def test_spread_against_enumeration(monkeypatch, oracle):
    """Without the exhaustive search, only the bound can call a coloring optimal."""
    if not oracle:
        monkeypatch.setattr(least_spread, "_search_all", lambda *_: None)
    seen = Counter()
    for instance in (one for one in LINES if len(solutions(one)) < 600):
        result, least = (
            dm.optimize(instance, "spread"),
            min((spread(instance, x) for x in solutions(instance)), default=None),
        )
        seen[result.status, result.optimal] += 1
        assert result.status == verdict(instance)
        if least is not None:
            assert result.lower_bound <= least <= result.value == spread(instance, result.coloring), instance
            assert result.value == least or not (oracle or result.optimal), instance
    assert seen["feasible", True] > 20
    assert (seen["feasible", False] == 0) == oracle


@pytest.mark.parametrize("oracle", [True, False])
def test_violations_against_enumeration(monkeypatch, oracle):
    monkeypatch.setattr(improving, "_SMALL", 600 if oracle else -1)
    monkeypatch.setattr(improving, "_FEW_COLORINGS", 0)
    seen = Counter()
    for instance in (one for one in LINES if len(solutions(one.softened().hard())) < 600):
        result = dm.optimize(instance, "violations")
        least = min(
            (broken_by_definition(instance, x, True) for x in solutions(instance.softened().hard())), default=None
        )
        seen[result.status, result.optimal] += 1
        assert result.status == ("infeasible" if least is None else "relaxed" if result.value else "feasible")
        if least is not None:
            assert result.lower_bound <= least <= result.value == broken_by_definition(instance, result.coloring, True)
            assert result.value == least or not (oracle or result.optimal), instance
    assert min(seen["feasible", True], seen["relaxed", True]) > 10
    assert (seen["relaxed", False] == 0) == oracle


def test_local_search_finds_colorings_and_never_says_infeasible():
    seen = Counter((dm.solve(instance, "local:moves=3000").status, verdict(instance)) for instance in LINES)
    assert set(seen) <= {("feasible", "feasible"), ("unknown", "infeasible"), ("unknown", "feasible")}
    assert seen["feasible", "feasible"] > 20 * seen["unknown", "feasible"]


@pytest.mark.parametrize("family", ["windows", "quotas", "cars"])
def test_auto_uses_it(family):
    assert dm.solve(dm.generate(family, 1, n=300), "auto:workers=1").engine == "local"


def test_the_result_repeats_and_ctrl_c_keeps_the_best():
    instance = cycle(30, "abc", 0, demands={"a": 13, "b": 10, "c": 7})
    assert dm.optimize(instance, "spread", seed=3).coloring == dm.optimize(instance, "spread", seed=3).coloring

    def interrupt(stage):
        if stage.startswith("spread"):
            raise KeyboardInterrupt

    result = dm.optimize(instance, "spread", progress=interrupt)
    assert (result.status, result.optimal, dm.verify(instance, result)) == ("feasible", False, [])


def test_the_command(cli):
    dm.save(path(5, "ab", 1, demands={"a": 4, "b": 1}), "i.json")
    ran = cli("optimize", "i.json", "--objective", "violations", "--json", "-o", "r.json")
    assert (ran.code, ran.json["status"], ran.json["value"], ran.json["optimal"]) == (0, "relaxed", 2, True)
    assert dm.load_result("r.json").status == "relaxed"
    assert [cli("optimize", "i.json", "--objective", name).code for name in ("spread", "sprad")] == [1, 2]
