"""Optima get a certificate, and none passes for a bound that a coloring beats."""

import json
import random
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from outside_optimizers import has_small_numbers
from support import EXAMPLES, cycle, mutated, path, solutions, window

import dpedmodel as dm
from dpedmodel.certificates import checker, making, solvers
from dpedmodel.lab.generators.ruled import cars
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock

ONE_STREAK = [
    cycle(3, "a", 0, streaks=[{"colors": ["a"], key: k, "weight": 1}]) for key, k in (("at_most", 2), ("at_least", 5))
]


def optimum(instance):
    return instance.sign * min(instance.sign * dm.value(instance, x) for x in solutions(instance))


@cache
def certified():
    rng = random.Random(0)
    drawn = [*ONE_STREAK, *(dm.generate("objectives", seed, n=6) for seed in range(500))]
    drawn += [cars(rng, 7, 3, 1.1).softened() for _ in range(10)]
    cases = [(x, optimum(x)) for x in drawn if has_small_numbers(x) and solutions(x)]
    made = worker.call(Clock(), lambda: [making.make(x, None, Clock(), least) for x, least in cases])
    return list(zip((x for x, _ in cases), made, strict=True))


@pytest.mark.slow
def test_every_small_optimum_is_certified_and_a_better_bound_is_not():
    assert [instance for instance, certificate in certified() if certificate is None] == []
    assert {certificate["kind"] for _, certificate in certified()} == {"prices", "multipliers", "clauses"}
    for instance, certificate in certified():
        assert dm.check(instance, json.loads(json.dumps(certificate)))
        assert not dm.check(instance, certificate | {"bound": certificate["bound"] + instance.sign})
        assert not dm.check(instance.hard(), certificate)
        assert not dm.check(instance, {key: value for key, value in certificate.items() if key != "bound"})


def test_the_checkers_rows_let_an_optimal_coloring_through():
    for instance, certificate in certified():
        assert solvers.refutation(instance.to_dict(), None, Clock(), certificate["bound"] + instance.sign) is None, (
            instance
        )


def test_no_mutation_proves_a_false_bound():
    rng, tried = random.Random(0), Counter()
    for instance, certificate in certified():
        forged = certificate | {"bound": certificate["bound"] + instance.sign}
        for _ in range(8):
            tried[certificate["kind"]] += 1
            assert not dm.check(instance, forged | {"argument": mutated(forged["argument"], rng)}), instance
    assert min(tried.values()) > 30


def test_no_prices_at_all_prove_a_false_bound():
    """Not only those that we make: rules in several groups, twice in one, and at any price."""
    rng = random.Random(0)
    for instance, certificate in certified():
        problem = checker.Problem(instance.to_dict())

        def group(problem=problem, instance=instance):
            some = [name for name in problem.rules if rng.random() < 0.7]
            counts = [name for name in some if any(key in name for key in ("quotas", "linear", "patterns"))]
            return {
                "rules": [name for name in some if name not in counts or rng.random() < 0.1]
                + ["objective"] * (rng.random() < 0.6),
                "scale": rng.choice([1, 2]),
                "totals": [rng.randint(-3, 3) for _ in instance.totals or ()],
                "prices": {name: rng.choice([-9, -2, -1, 1, 2, 9]) for name in counts},
            }

        for _ in range(30):
            argument = {"groups": [group() for _ in range(rng.randint(0, 2))]}
            forged = certificate | {
                "bound": certificate["bound"] + instance.sign,
                "kind": "prices",
                "argument": argument,
            }
            with pytest.raises(checker.NotProvedError):
                checker.prove(problem, forged)


def test_places_over_a_cycles_cut_are_allowed_for():
    rule = {"steps": [["a"], ["b"]], "at_least": 1, "weight": 1}
    group = {"rules": [], "scale": 1, "totals": [], "prices": {"soft patterns 0": -1}}
    forged = {"format": checker.FORMAT, "bound": 1, "kind": "prices", "argument": {"groups": [group]}}
    assert [
        dm.check(shape(2, "ab", 0, precoloring={0: "b", 1: "a"}, patterns=[rule]), forged) for shape in (path, cycle)
    ] == [True, False]


def test_the_cheapest_walk_is_exact_where_its_steps_repeat():
    """Long plain stretches lie between a few precolored vertices and costs. With free counts the walk is an optimum."""
    rng = random.Random(0)
    rules = [window("a", 1, 3, weight=3), window("b", 2, 4, weight=2), window("c", 1, 5, weight=1)]
    group = {"rules": ["objective", *(f"soft windows {k}" for k in range(3))], "scale": 1, "totals": [], "prices": {}}
    for _ in range(5):
        given = {vertex: rng.choice("abc") for vertex in rng.sample(range(40), 2)}
        terms = [[vertex, rng.choice("abc"), rng.randint(-4, 4)] for vertex in rng.sample(range(40), 2)]
        instance = path(40, "abc", 0, precoloring=given, windows=rules, objective={"terms": terms})
        least = dm.solve(instance, "sat").value
        claim = {"format": checker.FORMAT, "kind": "prices", "argument": {"groups": [group]}}
        assert [dm.check(instance, claim | {"bound": bound}) for bound in (least, least + 1)] == [True, False]


def test_a_soft_rule_that_must_break_does_not_prove_infeasibility():
    instance = path(2, "a", 0, windows=[window("a", 1, 2) | {"weight": 1}])
    group = {"rules": ["soft windows 0"], "scale": 1, "totals": [], "prices": {}}
    forged = {"format": checker.FORMAT, "kind": "prices", "argument": {"groups": [group]}}
    assert dm.check(instance, forged | {"bound": 1})
    assert not dm.check(instance, forged)
    with pytest.raises(checker.NotProvedError, match="soft rules make no coloring invalid"):
        checker.prove(checker.Problem(instance.to_dict()), forged)


def test_the_commands(cli):
    ran = cli("solve", EXAMPLES / "rota.json", "--certificate", "c.json", "--json")
    assert (ran.code, ran.json["optimal"], ran.json["certified"]) == (0, True, True)
    dm.save(
        (certificate := json.loads(Path("c.json").read_text())) | {"bound": certificate["bound"] + 1}, "raised.json"
    )
    alone = [sys.executable, "-I", "-S", checker.__file__, EXAMPLES / "rota.json"]
    for file, code in (("c.json", 0), ("raised.json", 1)):
        assert cli("check", EXAMPLES / "rota.json", file).code == code
        assert subprocess.run([*alone, file], capture_output=True).returncode == code


def test_optimize_certifies_the_softened_instance(cli):
    dm.save(path(6, "ab", 0, demands={"a": 5, "b": 1}, windows=[window("a", 1, 3)]), "i.json")
    ran = cli("optimize", "i.json", "--objective", "violations", "--certificate", "c.json", "--json")
    assert (ran.json["value"], ran.json["certified"]) == (5, True)
    assert cli("check", "i.json", "c.json", "--objective", "violations").code == 0
    refused = cli("check", "i.json", "c.json")
    assert (refused.code, "--objective violations" in refused.out) == (1, True)
    assert cli("optimize", "i.json", "--objective", "spread", "--certificate", "d.json").code == 2


def test_a_certificate_for_a_bound_is_no_proof_of_infeasibility():
    instance, certificate = certified()[0]

    def forging(_):
        return {"status": "infeasible", "certificate": certificate}

    forging.features = instance.features
    with pytest.raises(dm.EngineError, match="only bounds the value"):
        dm.solve(instance, forging)
