"""Our own searches on a `Model` with a formula, which they do not know."""

from support import cycle, path, window

import dpedmodel as dm
from dpedmodel.bounds.costs import least_cost
from dpedmodel.model import features, related


def solved(model, engine="auto:workers=1"):
    steps = []
    assert "formulas" in model.instance.features
    return dm.solve(model.instance, engine, on_step=lambda name, seconds: steps.append(name)), steps


def either(x, one, other):
    """No linear rule says this, so it stays a formula."""
    return (x[one] + x[other] == 2) | (x[one] + x[other] == 0)


def test_the_other_rules_are_refuted_without_a_solver():
    model = dm.Model(path(3000, "abc", 1, totals={"a": 1501, "b": 750, "c": 749}))
    model.add(either(model.x, (0, "a"), (9, "b")))
    result, steps = solved(model)
    assert (result.status, result.engine) == ("infeasible", "greedy")
    assert "decide: cpsat" not in steps


def test_a_coloring_that_happens_to_keep_the_formula_is_the_answer():
    model = dm.Model(path(3000, "abc", 2, precoloring={0: "a", 1: "b"}, totals=dict.fromkeys("abc", 1000)))
    model.add(either(model.x, (3, "a"), (2998, "b")))
    result, _ = solved(model)
    assert (result.status, result.engine) == ("feasible", "greedy")


def test_one_that_breaks_it_is_mended_nearby():
    instance = dm.generate("week")
    first, model = dm.solve(instance).coloring, dm.Model(instance)
    free = next(v for v in range(1000, 1100) if v not in instance.precoloring)
    model.add(~either(model.x, (free, first[free]), (5, first[5])))
    result, steps = solved(model)
    assert (result.status, steps[-1]) == ("feasible", "decide: mending formulas")
    assert 0 < sum(old != new for old, new in zip(first, result.coloring, strict=True)) < 200


def test_a_formula_that_cannot_be_mended_nearby_is_left_to_the_solvers():
    model = dm.Model(cycle(300, "abc", 2))
    model.add(~either(model.x, (0, "a"), (150, "a")))
    result, steps = solved(model)
    assert (result.status, steps[-2:]) == ("infeasible", ["decide: automata", "decide: cpsat"])


def test_local_search_and_the_walks_settle_an_objective_beside_a_formula():
    crowded = path(200, "ab", 0, totals={"a": 90, "b": 110}, windows=[window("a", 2, 5, weight=1)])
    model = dm.Model(crowded)
    model.add(either(model.x, (100, "a"), (105, "a")))
    result, steps = solved(model)
    assert (result.value, result.optimal) == (dm.solve(crowded).value, True)
    assert "optimize: brief descent" in steps
    assert "optimize: cpsat" not in steps


def test_no_coloring_costs_more_in_the_relaxation():
    for maximize in (False, True):
        model = dm.Model(path(3, "ab", 0))
        aim = model.x[0, "a"] + (5 if maximize else -5) * (model.x[1, "a"] + model.x[2, "a"] == 1)
        (model.maximize if maximize else model.minimize)(aim)
        relaxed = related.relaxed(model.instance, features.SEARCHED | features.OPTIMIZING)
        assert "formulas" not in relaxed.features
        assert least_cost(relaxed) <= relaxed.sign * dm.solve(model.instance, "brute").value
