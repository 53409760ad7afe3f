"""Coefficients of every size, judged by enumeration in Python's integers."""

import json
import random
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import Phase, find, settings
from support import CASES, path

import dpedmodel as dm
from dpedmodel.encodings import coarse_to_fine, digits, pseudo_boolean
from dpedmodel.encodings.clauses import Pool
from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.steps import solvers
from dpedmodel.lab import strategies
from dpedmodel.lab.generators import numbers
from dpedmodel.runtime.clock import Clock

EXACT = ["auto", "auto:workers=1", "cpsat", "cpsat:model=integer", "sat", "ilp", "ilp:solver=highs", "brute"]
OPTIMIZING = ["auto", "cpsat", "cpsat:model=integer", "ilp", "ilp:solver=highs"]


def value(terms, coloring):
    return sum(weight for v, color, weight in terms if coloring[v] == color)


def valid_colorings(instance):
    """The sums are taken from the instance's JSON, and the rest is left to the verifier."""
    sums, rest = instance.to_dict().get("linear", []), instance.evolve(linear=[])
    return [
        x
        for x in product(instance.colors, repeat=instance.size)
        if all(
            rule.get("at_least", (total := value(rule["terms"], x))) <= total <= rule.get("at_most", total)
            for rule in sums
        )
        and not dm.verify(rest, x)
    ]


@pytest.mark.parametrize("engine", EXACT)
@pytest.mark.parametrize("name", ["false_infeasible", "highs_infeasible", "scip_hang", "wide"])
def test_instances_that_fooled_a_solver(name, engine):
    assert dm.solve(dm.load(CASES / f"{name}.json"), engine, 60).status == "feasible"


@pytest.mark.parametrize("engine", OPTIMIZING)
def test_optima_that_fooled_a_solver(engine):
    model = dm.Model(path(6, "abc", 1))
    x = model.x
    model.minimize(9999999999 * x[2, "c"] + 10**10 * x[2, "b"] + 19999999997 * x[1, "c"] + 10000000004 * x[1, "b"])
    found = model.solve(engine)
    assert (found.value, found.lower_bound, found.optimal) == (9999999999, 9999999999, True)
    model.add(
        9999999996 * x[0, "c"] + 10000000003 * x[5, "c"] + 19999999999 * x[4, "a"] - 29999999992 * x[2, "b"] >= 10
    )
    model.minimize(4 * x[1, "b"] + 4 * x[1, "c"] + 8 * x[2, "c"])
    found = model.solve(engine)
    assert (found.value, found.optimal) == (0, True)


@pytest.mark.parametrize("engine", EXACT[1:])
def test_generated_cases(engine):
    seen = Counter()
    for seed in range(60):
        rng = random.Random(seed)
        instance = numbers.small_with_sums(rng, 5)
        model, truth, cost = (
            dm.Model(instance),
            valid_colorings(instance),
            numbers.terms(rng, instance.size, instance.colors),
        )
        if engine in OPTIMIZING:
            model.minimize(sum(weight * model.x[v, color] for v, color, weight in cost))
        found = model.solve(engine)
        seen[found.status] += 1
        assert found.status == ("feasible" if truth else "infeasible"), instance
        if truth and engine in OPTIMIZING:
            assert (found.value, found.optimal) == (min(value(cost, x) for x in truth), True), (instance, cost)
    assert min(seen.values()) > 15


def solutions_of(rows, variables, kept):
    points = (np.arange(1 << variables)[:, None] >> np.arange(variables)) & 1
    for own, weights, least, most in rows:
        total = points[:, np.array(own) - 1] @ (weights or [1] * len(own))
        points = points[(least <= total) & (total <= most)]
    return set(map(tuple, points[:, :kept].tolist()))


def test_digits_keep_the_solutions_and_are_light():
    rng, split = random.Random(0), 0
    for _ in range(300):
        weights = [weight or 1 for weight in numbers.coefficients(rng, 3, 3000)]
        bound = sum(weight for weight in weights if rng.random() < 0.5) + rng.randint(-1, 1)
        row = Row(
            [1, 2, 3], weights, **rng.choice([{"most": bound}, {"least": bound}, {"least": bound, "most": bound}])
        )
        pool = Pool(3)
        light = [one for rows in digits.lightened(Rows.listed("", [row]), 200, pool) for one in rows]
        assert all(sum(map(abs, weights or [1])) <= 200 for _, weights, _, _ in light)
        assert solutions_of(light, pool.used, 3) == solutions_of([row], 3, 3), row
        split += pool.used > 4
    assert split > 30


def test_costs_of_any_size_are_minimized_with_small_ones():
    rng, stages = random.Random(0), []

    def exhaustively(stage):
        stages.append(stage)
        assert digits.heft(stage.costs) <= 2000
        points = solutions_of([Row([1, 2, 3, 4], None, 2, 2), *stage.rows], stage.variables, stage.variables)
        best = min((np.flatnonzero(x) + 1 for x in points), key=lambda true: coarse_to_fine.cost_of(true, stage.costs))
        return coarse_to_fine.Solution(best, coarse_to_fine.cost_of(best, stage.costs))

    for _ in range(60):
        costs = dict(enumerate(numbers.coefficients(rng, 4, 10**12), 1))
        bounds = []
        best = coarse_to_fine.minimize(costs, 4, 1000, exhaustively, bounds.append)
        assert max(bounds) == best.lower_bound
        assert best.lower_bound == coarse_to_fine.cost_of(best.true, costs) == sum(sorted(costs.values())[:2])
    assert len(stages) > 120


@pytest.mark.parametrize("largest_diagram", [0, 10**6], ids=["adders", "diagram"])
def test_cnf_does_not_grow_with_the_weights(monkeypatch, largest_diagram):
    from pysat.solvers import Solver

    monkeypatch.setattr(pseudo_boolean, "_LARGEST_DIAGRAM", largest_diagram)
    for scale in (1, 10**10):
        model = dm.Model(path(4, "abc", 0))
        x = model.x
        model.add(
            (1200 * scale + 1) * x[0, "a"] + 3401 * scale * x[1, "b"] + 5603 * scale * x[2, "c"] == 6803 * scale + 1
        )
        formula, literals = model.to_cnf()
        assert len(formula.clauses) < 2000
        with Solver("minisat22", formula) as solver:
            found = {y for y in product("abc", repeat=4) if solver.solve([literals[pair] for pair in enumerate(y)])}
        assert found == set(valid_colorings(model.instance)) != set()


def test_in_the_portfolio_floating_point_proves_nothing():
    odd = dm.Instance({"cycle": 5}, ["a", "b"], 1)
    request = Request(Clock(), options={"max_size": 10**6})
    assert [solvers.oracle(spec, odd, request).status for spec in ("ilp", "sat")] == ["unknown", "infeasible"]


def test_crosscheck_judges_large_numbers_by_enumeration():
    """Here the only oracle shares the engine's mistake."""

    def denies(instance):
        return None

    denies.features = {"linear"}
    report = dm.crosscheck(denies, instances=[dm.load(CASES / "false_infeasible.json")], oracles=[denies])
    assert [(failure.kind, "brute" in failure.message) for failure in report.failures] == [("wrong verdict", True)]
    assert dm.crosscheck(["sat", "cpsat"], 30, families=["linear"]).passed


def test_the_strategies_draw_large_coefficients():
    def heaviest(instance):
        return max((abs(term[2]) for rule in instance.to_dict().get("linear", []) for term in rule["terms"]), default=0)

    unshrunk = settings(phases=[Phase.generate], max_examples=500)
    assert find(strategies.any_instances(linear=True), lambda one: heaviest(one) > 10**9, settings=unshrunk).rules


@pytest.mark.slow
def test_ilp_keeps_its_best_coloring_at_a_time_limit():
    """A sum coloring, of which HiGHS finds one long before it could prove the best."""
    import networkx as nx

    model = dm.Model(dm.Instance.from_networkx(nx.gnp_random_graph(40, 0.5, 1), [str(k) for k in range(1, 16)]))
    model.minimize(sum(int(color) * variable for (_, color), variable in model.x.items()))
    found = model.solve("ilp:solver=highs", 5)
    assert (found.status, found.lower_bound <= found.value) == ("feasible", True)


def test_a_shared_subexpression_costs_once():
    model = dm.Model(path(2, "ab", 1))
    doubled = model.x[1, "b"] + model.x[0, "a"]
    for _ in range(45):
        doubled = doubled + doubled
    model.add(doubled >= 1)
    assert model.instance.to_dict()["linear"][0]["terms"] == [[1, "b", 2**45], [0, "a", 2**45]]


def test_a_value_is_printed_in_full(cli):
    ran = cli("optimize", CASES / "rounded.json", "--objective", "violations")
    assert "violations 1,234,567, proved least" in ran.out


def test_an_mps_file_says_when_it_is_not_fixed_mps(here):
    wide = dm.load(CASES / "wide.json")
    narrower = json.loads(json.dumps(wide.to_dict()).replace("000]", "00]").replace("000}", "00}"))
    for instance, fixed in ((wide, False), (dm.Instance.from_dict(narrower), True)):
        dm.export(instance, "m.mps")
        lines = (here / "m.mps").read_text().splitlines()
        assert lines[0].startswith("* free MPS, not fixed MPS") != fixed
        assert (max(len(line) for line in lines if line.startswith(("    x", "    rhs"))) <= 36) == fixed


def test_costs_are_minimized_where_the_best_coarse_solution_is_not_the_best():
    """Three costs lose more by rounding than one does."""
    costs = {1: 2 * 10**9 - 1, 2: 2 * 10**9 - 1, 3: 2 * 10**9 - 1, 4: 6 * 10**9 - 4}
    for heaviest in (100, 1000):

        def exhaustively(stage):
            either = [Row([x, 4], None, 1, 1) for x in (1, 2, 3)]
            points = solutions_of([*either, *stage.rows], stage.variables, stage.variables)
            best = min((np.flatnonzero(x) + 1 for x in points), key=lambda x: coarse_to_fine.cost_of(x, stage.costs))
            return coarse_to_fine.Solution(best, coarse_to_fine.cost_of(best, stage.costs))

        assert coarse_to_fine.minimize(costs, 4, heaviest, exhaustively, lambda _: None).lower_bound == costs[4]


@pytest.mark.parametrize("seed", [2459, 15566])
def test_highs_does_not_presolve_rows_that_made_it_fail(seed):
    instance = dm.generate("linear", seed)
    assert dm.solve(instance, "ilp:solver=highs").status == dm.solve(instance, "brute").status
