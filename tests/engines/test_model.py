"""`dm.Model`: added constraints and objectives, against enumeration."""

import operator
import random
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from ortools.sat.python import cp_model
from pysat.solvers import Solver
from support import need, path, ruled, sample, solutions

import dpedmodel as dm


def random_model(rng, instance, objective=True):
    """A model, the colorings that meet it, and its objective as a function."""
    model, truth = dm.Model(instance), solutions(instance)

    def terms():
        return [
            (rng.randrange(instance.size), rng.choice(instance.colors), rng.choice([1, 1, -1, -1, 2, -3]))
            for _ in range(rng.randint(1, 6))
        ]

    def value(own, x):
        return sum(weight for v, color, weight in own if x[v] == color)

    for _ in range(rng.randint(0, 2)):
        own, relation, bound = terms(), rng.choice([operator.le, operator.ge, operator.eq]), rng.randint(-1, 1)
        model.add(relation(sum(weight * model.x[v, color] for v, color, weight in own) + 1, bound + 1))
        truth = {x for x in truth if relation(value(own, x), bound)}
    cost, best = terms(), rng.choice([min, max])
    if objective:
        (model.minimize if best is min else model.maximize)(7 + sum(model.x[v, color] * w for v, color, w in cost))
    return model, truth, best((7 + value(cost, x) for x in truth), default=None)


def models(count, objective=True):
    rng = random.Random(0)
    instances = [one for one in (*sample(count, n=5), *ruled(count, n=5)) if one.size and 1 < len(solutions(one)) < 300]
    return [random_model(rng, instance, objective) for instance in instances]


@pytest.mark.parametrize("engine", ["cpsat", "cpsat:model=integer", "ilp", "ilp:solver=highs"])
def test_optima_match_enumeration(engine):
    seen = Counter()
    for model, truth, best in models(100):
        result = model.solve(engine)
        seen[result.status] += 1
        assert (result.value, result.optimal) == (best, bool(truth)), model.instance
        assert result.coloring is None or tuple(result.coloring) in truth
    assert min(seen["feasible"], seen["infeasible"]) > 10


def test_the_cnf_has_exactly_the_colorings():
    for model, truth, _ in models(100, objective=False):
        formula, literals = model.to_cnf()
        found = set()
        with Solver("minisat22", formula) as solver:
            while solver.solve():
                true = set(solver.get_model())
                found.add(tuple(color for (_, color), x in literals.items() if x in true))
                solver.add_clause([-x for x in literals.values() if x in true])
        assert found == truth, model.instance
        assert model.solve("sat").status == model.solve("auto").status == ("feasible" if truth else "infeasible")


def test_the_or_tools_model_has_the_objective():
    for model, truth, best in models(30):
        (cp, variables), solver = model.to_cpsat(), cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(cp) == (cp_model.OPTIMAL if truth else cp_model.INFEASIBLE)
        if truth:
            assert solver.objective_value == best
            assert tuple(color for (_, color), x in variables.items() if solver.value(x)) in truth


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("m.lp", "cbc m.lp solve solu out"),
        ("m.lp", "glpsol --lp m.lp -w out"),
        ("m.mps", "glpsol --mps m.mps -o out"),
        ("m.opb", "clasp m.opb"),
        ("m.mzn", "minizinc --solver gecode m.mzn"),
        ("m.smt2", "z3 m.smt2"),
    ],
)
def test_outside_solvers_find_the_optimum(here, file, command):
    need(command.split()[0])
    for model, _, best in models(14):
        model.export(file)
        printed = subprocess.run(command.split(), capture_output=True, check=False).stdout
        if not command.endswith(" out"):
            Path("out").write_bytes(printed)
        assert model.decode(file, "out").value == best, model.instance


def test_no_symmetry_is_broken_and_an_export_that_breaks_it_says_so(here):
    model = dm.Model(path(3, "ab", 1))
    model.maximize(model.x[0, "b"])
    assert model.solve("cpsat:symmetry=on").coloring == list("bab")
    model.export("model.lp")
    dm.export(path(3, "ab", 1), "plain.lp")
    assert ["do not add constraints" in Path(name).read_text() for name in ("model.lp", "plain.lp")] == [False, True]


def test_an_added_constraint_is_verified_and_explained(here):
    model = dm.Model(path(2, "ab", 1))
    model.add(np.int64(2) * model.x[0, "a"] >= 1, name="opener")
    model.export("m.cnf")
    Path("out").write_text("s SATISFIABLE\nv -1 2 3 -4 0\n")
    with pytest.raises(dm.InputError, match="opener"):
        model.decode("m.cnf", "out")
    model.add(model.x[1, "a"] == 1)
    assert [rule.rule.title for rule in dm.explain(model.instance).rules] == ["opener", "constraint 2"]
    assert dm.Instance.from_dict(model.instance.to_dict()) == model.instance


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m, other: 0.5 * m.x[0, "a"], "a coefficient must be an integer"),
        (lambda m, other: m.x[0, "a"] <= 0.5, "must be an integer"),
        (lambda m, other: m.x[0, "z"], "unknown color 'z'"),
        (lambda m, other: m.x[9, "a"], "out of range"),
        (lambda m, other: m.x[0], r"x\[vertex, color\]"),
        (lambda m, other: m.x[0, "a"] + other.x[0, "a"], "two models"),
        (lambda m, other: m.add(other.x[0, "a"] <= 1), "another model"),
        (lambda m, other: m.minimize(other.x[0, "a"]), "another model"),
        (lambda m, other: m.x[0, "a"] * m.x[1, "a"], "not linear"),
        (lambda m, other: m.add(0 <= m.x[0, "a"] <= 1), "as two"),
        (lambda m, other: m.x[0, "a"] and m.x[1, "a"], "Write & for and"),
        (lambda m, other: not m.x[0, "a"], "~ for not"),
        (lambda m, other: max(m.x[0, "a"], m.x[1, "a"]), "dm.max or dm.min"),
        (lambda m, other: (m.x[0, "a"] + m.x[1, "a"]) | m.x[1, "b"], r"x\[0, 'a'\] \+ x\[1, 'a'\] is not"),
        (lambda m, other: m.x[0, "a"] & 2, "only what is 0 or 1"),
        (lambda m, other: m.x[0, "a"] | other.x[0, "a"], "two models"),
        (lambda m, other: dm.max([]), "at least one"),
        (lambda m, other: m.add(2 * m.x[0, "a"]), "only what is 0 or 1"),
        (lambda m, other: m.add([m.x[0, "a"], "b"]), "expected a constraint"),
        (lambda m, other: m.add(m.x[0, "a"], weight=0), "add: weight"),
        (lambda m, other: m.solve(hint=["a"]), "hint: this is not a coloring"),
        (lambda m, other: m.add(10**20 * m.x[0, "a"] <= 1), "past the limit"),
        (lambda m, other: (m.minimize(m.x[0, "a"]), m.solve("dp")), "does not understand an 'objective'"),
        (lambda m, other: (m.minimize(m.x[0, "a"]), m.export("m.cnf")), "CNF has no objective"),
    ],
)
def test_mistakes_get_a_clear_error(here, mistake, message):
    with pytest.raises(dm.DpedError, match=message):
        mistake(dm.Model(path(2, "ab", 1)), dm.Model(path(2, "ab", 1)))


def test_a_models_objective_replaces_the_instances_and_soft_rules_still_count():
    rules = {"quotas": [{"colors": ["a"], "at_most": 1, "weight": 3}], "objective": {"constant": 100}}
    model = dm.Model(path(3, "ab", 0, **rules))
    assert model.solve().value == 100
    model.maximize(sum((v + 2) * model.x[v, "a"] for v in range(3)) + 7)
    for engine in ("cpsat", "sat", "ilp", "auto"):
        found = model.solve(engine)
        assert (found.value, found.upper_bound, found.optimal) == (11, 11, True)
    assert not model.solve("local").optimal


def test_slices_list_the_variables_by_vertex_and_then_by_color():
    x = dm.Model(dm.Instance({"path": 4}, ["a", "b"], 0)).x
    assert repr(x[:, "a"]) == repr([x[v, "a"] for v in range(4)])
    assert repr(x[1, :]) == repr([x[1, "a"], x[1, "b"]])
    assert repr(x[-3::2, :]) == repr([x[1, "a"], x[1, "b"], x[3, "a"], x[3, "b"]])
    for key in [(slice(None), "z"), (0, slice(1)), (slice("a", "b"), "a"), (slice(0, 0), "z")]:
        with pytest.raises(dm.InputError):
            x[key]


def test_the_value_of_an_expression_in_a_result():
    model = dm.Model(dm.Instance({"path": 4}, ["a", "b"], 0))
    x = model.x
    uses = sum(x[:, "a"])
    model.add(uses == 3)
    model.minimize(goal := sum(v * x[v, "a"] for v in range(4)) + 5 * dm.max(x[0, "a"], x[1, "b"]))
    result = model.solve()
    assert (goal.value(result), result.value) == (6, 6)
    assert [each.value(result) for each in (uses, uses >= 3, uses < 3, ~x[3, "a"], 2 - uses)] == [3, 1, 0, 0, -1]
    assert uses.value(["b", "b", "b", "a"]) == 1
    for wrong in (["a"], ["a", "a", "a", "z"], dm.solve(dm.Instance({"path": 2}, ["a"], 1))):
        with pytest.raises(dm.InputError, match="value: "):
            uses.value(wrong)
