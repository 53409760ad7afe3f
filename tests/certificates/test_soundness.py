"""What the checker works out from an instance is true of every coloring that would refute a certificate.

Mutating certificates cannot show this, since a fault here is in the premises that every certificate argues from.
"""

from itertools import count, cycle, product

import pytest
from pysat.solvers import Solver
from support import CASES

import dpedmodel as dm
from dpedmodel.certificates import checker, solvers
from dpedmodel.runtime.clock import Clock

SHAPES = [{"path": 0}, {"path": 1}, {"path": 3}, {"paths": [2, 0, 1]}, *({"cycle": n} for n in (1, 2, 3))]
LARGER_SHAPES = [{"path": 2}, {"path": 4}, {"paths": [1, 3]}, {"cycle": 0}, {"cycle": 4}]
KEYS = ["windows", "streaks", "patterns", "quotas", "linear"]


def ranges(ends):
    """Each way to give `at_least`, `at_most`, both or neither."""
    for least, most in product([None, *sorted(ends)], repeat=2):
        if least is None or most is None or least <= most:
            yield {key: end for key, end in (("at_least", least), ("at_most", most)) if end is not None}


def sums(n):
    """Terms with coefficients that are zero, equal, cancelling, and as large together as they are many."""
    yield []
    for coefficients in [(0,), (2,), (-1,), (1, 1), (2, 0), (1, -1), (2, -2, 3)] if n else []:
        yield [[v % n, "a", coefficient] for v, coefficient in enumerate(coefficients)]
    yield from [[[0, "a", 2], [0, "a", -2], [n - 1, "b", 1]]] if n else []


def rules_at_their_edges(key, n):
    edges, groups = {0, 1, 2, n, n + 2}, [[], ["a"], ["a", "b"]]
    if key == "linear":
        return [{"terms": terms, **own} for terms in sums(n) for own in ranges({-1, 0, 1, 2, 6})]
    subjects = {
        "windows": [{"colors": colors, "in": length} for colors in groups for length in edges - {0}],
        "streaks": [{"colors": colors} for colors in groups],
        "patterns": [
            {"steps": list(map(list, steps))} for steps in (["a"], "aa", "ab", ["ab", "a", "b"], "a" * (n + 1))
        ],
        "quotas": [{"colors": x, "vertices": list(range(k))} for x in groups for k in {0, min(1, n), n}],
    }
    return [subject | own for subject in subjects[key] for own in ranges(edges) if own or key != "windows"]


def instances(key, shape):
    bare = {"graph": shape, "colors": ["a", "b"], "distance": 0}
    n = dm.Instance.from_dict(bare).size
    terms_in_turn = cycle(sums(n))
    for rule in rules_at_their_edges(key, n):
        yield bare | {key: [rule]}
        for weight in (1, 2):
            yield bare | {key: [rule | {"weight": weight}]}
        for maximize in (False, True):
            objective = {"terms": next(terms_in_turn), "maximize": maximize}
            yield bare | {key: [rule | {"weight": 1}], "objective": objective}


def check_rows_and_clauses(obj):
    """Exactly the valid colorings that beat a bound extend to a model of the clauses, and that satisfies the rows."""
    instance, problem = dm.Instance.from_dict(obj), checker.Problem(obj)
    width, colorings = max(1, len(instance.colors)), list(product(instance.colors, repeat=instance.size))
    values = {x: dm.value(instance, x) for x in colorings if not dm.verify(instance, x)}
    bounds = {value + step for value in values.values() for step in (0, instance.sign)} if instance.optimizing else ()
    for bound in (None, *bounds):
        problem.claim(bound)
        rows, clauses = dict(problem.rows(problem.spans(None))), problem.clauses(problem.spans(None))
        with Solver(name="minisat22", bootstrap_with=filter(None, clauses)) as solver:
            for coloring in colorings:
                refutes = coloring in values and (bound is None or instance.sign * (values[coloring] - bound) < 0)
                literals = [
                    (1 + v * width + a) * (1 if color == own else -1)
                    for v, own in enumerate(coloring)
                    for a, color in enumerate(instance.colors)
                ]
                assert (all(clauses) and solver.solve(literals)) == refutes, (obj, bound, coloring)
                true = set(solver.get_model() or ()) if refutes else None
                for name, (terms, least, most) in rows.items() if refutes else ():
                    total = sum(factor for (v, a), factor in terms.items() if 1 + v * width + a in true)
                    assert least is None or total >= least, (obj, bound, coloring, name)
                    assert most is None or total <= most, (obj, bound, coloring, name)
    return min((instance.sign * value for value in values.values()), default=None)


def check_other_arguments(obj, key, least_cost):
    """No short argument refutes an instance that has a coloring, and no prices pass the least cost."""
    problem, rule = checker.Problem(obj), obj[key][0]
    name, objective = f"soft {key} 0" if "weight" in rule else f"{key} 0", ["objective"] * ("objective" in obj)
    groups = [{"rules": [name, *objective], "prices": {}}]
    groups += [{"rules": objective, "prices": {name: price}} for price in (-2, -1, 1, 2)]
    arguments = [("prices", {"groups": [group | {"scale": 1, "totals": []}]}) for group in groups]
    arguments += [("quota", {"quota": 0}), ("window", {"spacing": 2})]
    claim = {"bound": problem.sign * (least_cost + 1)} if "weight" in rule else {}
    for kind, argument in arguments:
        with pytest.raises(checker.NotProvedError):
            checker.prove(problem, {"format": checker.FORMAT, "kind": kind, "argument": argument, **claim})


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize(
    "shape", [{"cycle": 3}, *(pytest.param(x, marks=pytest.mark.slow) for x in SHAPES[:-1] + LARGER_SHAPES)], ids=str
)
def test_every_rule_at_its_edges(key, shape):
    for obj in instances(key, shape):
        if (least_cost := check_rows_and_clauses(obj)) is not None:
            check_other_arguments(obj, key, least_cost)


@pytest.mark.parametrize("shape", [*SHAPES, {"vertices": 3, "edges": [[0, 1], [1, 2], [1, 1]]}], ids=str)
@pytest.mark.filterwarnings("ignore:dropped 1 self-loop")
def test_distances_precoloring_lists_and_totals_at_their_edges(shape):
    n = dm.Instance(shape, [], 0).size
    counts = [{}, *({key: {"a": k, "b": n - k}} for key in ("totals", "demands") for k in range(n + 1))]
    given = [{}, {"precoloring": {"0": "a"}}, {"lists": {"0": []}}, {"lists": {"0": ["b"]}}] if n else [{}]
    for distance, own, count_keys, vertex_keys in product({0, 1, n, n + 2}, (0, 2), counts, given):
        spaced = {"graph": shape, "colors": ["a", "b"], "distance": distance, "distances": {"b": own}}
        check_rows_and_clauses(spaced | count_keys | vertex_keys)


def test_soft_rules_where_there_are_no_colors():
    """Their further variables once all had the same number."""
    quotas = [{"colors": [], "at_least": least, "weight": 1} for least in (2, 1, 3)]
    assert check_rows_and_clauses({"graph": {"path": 0}, "colors": [], "distance": 0, "quotas": quotas}) == 6


def test_the_clauses_of_a_sum_hold_exactly_when_it_is_within_its_bound():
    problem = checker.Problem({"graph": {"path": 0}, "colors": [], "distance": 0})
    for weights in (own for size in range(5) for own in product(range(4), repeat=size)):
        for bound in range(-1, sum(weights) + 1):
            clauses = list(problem.at_most(dict(enumerate(weights, 1)), bound, count(len(weights) + 1)))
            with Solver(name="minisat22", bootstrap_with=filter(None, clauses)) as solver:
                for signs in product((1, -1), repeat=len(weights)):
                    within = sum(weight for weight, sign in zip(weights, signs, strict=True) if sign > 0) <= bound
                    literals = [sign * x for x, sign in enumerate(signs, 1)]
                    assert (all(clauses) and solver.solve(literals)) == within, (weights, bound, signs)


def test_a_certificate_of_a_false_bound_from_a_weight_of_0():
    instance = dm.load(CASES / "zero_streak.json")
    assert dm.value(instance, ["b", "a", "b"]) == 1
    assert not dm.check(instance, CASES / "zero_streak.proof")
    assert checker.main([str(CASES / "zero_streak.json"), str(CASES / "zero_streak.proof")]) == 1


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_a_true_bound_with_a_weight_of_0_is_still_proved(n):
    streaks = [{"colors": ["a"], "at_most": 0, "weight": 1}]
    for uses, terms, maximize in product(range(n + 1), sums(n), (False, True)):
        keys = {"totals": {"a": uses, "b": n - uses}, "objective": {"terms": terms, "maximize": maximize}}
        instance = dm.Instance({"cycle": n}, ["a", "b"], 0, streaks=streaks, **keys)
        bound = dm.solve(instance, "brute").value
        argument = {"vertices": None, "steps": solvers.refutation(instance.to_dict(), None, Clock(), bound)}
        assert dm.check(instance, {"format": checker.FORMAT, "bound": bound, "kind": "clauses", "argument": argument})
