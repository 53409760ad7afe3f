"""Infeasible instances get a certificate, and no certificate passes for a feasible one."""

import json
import random
import shutil
import subprocess
import sys
from collections import Counter, defaultdict
from functools import cache
from itertools import product
from pathlib import Path

import networkx as nx
import pytest
from support import CASES, EXAMPLES, GROWING_LIMITS, ROOT, cycle, hard, mutated, path, ruled, sample, solutions, window

import dpedmodel as dm
from dpedmodel.algorithms import brute
from dpedmodel.certificates import checker, solvers
from dpedmodel.formats.output import write_text
from dpedmodel.lab.generators.ruled import cars
from dpedmodel.runtime.clock import Clock

SMALL = [*sample(400, n=6, seed=5), *ruled(400, n=6, seed=5)]
MADE = set(checker.ARGUMENTS) - {"walk"}  # which prices have replaced
ODD_CYCLE = dm.Instance.from_networkx(nx.mycielski_graph(4), list("abc"))


def of_kind(kind, **argument):
    return {"format": checker.FORMAT, "kind": kind, "argument": argument}


@cache
def certified():
    rng = random.Random(1)
    lines = [cars(rng, 7, 4, 1.05) for _ in range(30)]
    return [(x, dm.certify(x)) for x in (*SMALL[::2], *lines) if dm.solve(x, "brute").status == "infeasible"]


def test_every_small_infeasible_instance_is_certified_and_every_kind_occurs():
    assert [instance for instance, certificate in certified() if certificate is None] == []
    assert {certificate["kind"] for _, certificate in certified()} == MADE
    assert all(dm.check(instance, json.loads(json.dumps(certificate))) for instance, certificate in certified())
    assert [dm.certify(instance) for instance in SMALL[:60] if solutions(instance)][:10] == [None] * 10


def test_the_checkers_clauses_have_exactly_the_valid_colorings():
    from pysat.solvers import Solver

    weighted = [{"terms": [[0, "a", 3], [1, "b", -2], [2, "a", 2], [3, "c", 1]], "at_least": 1, "at_most": 3}]
    for instance in (*SMALL[::3], path(4, "abc", 0, linear=weighted)):
        problem, n, c = checker.Problem(instance.to_dict()), instance.size, len(instance.colors)
        if c**n <= 800 and [] not in (clauses := problem.clauses([(0, n)])):
            with Solver(bootstrap_with=clauses) as solver:
                for x in product(range(c), repeat=n):
                    literals = [(1 + v * c + a) * (1 if x[v] == a else -1) for v in range(n) for a in range(c)]
                    valid = not dm.verify(instance, [instance.colors[a] for a in x], limit=1)
                    assert solver.solve(assumptions=literals) == valid, (instance, x)
        elif c**n <= 800:
            assert not solutions(instance)


def neighbors(instance):
    """With one thing loosened or moved."""
    obj = instance.to_dict()
    yield from (instance.evolve(distances={**instance.distances, x: d - 1}) for x, d in instance.distances.items() if d)
    for key in ("precoloring", "lists"):
        for dropped in obj.get(key, ()):
            yield instance.evolve(**{key: {v: x for v, x in obj[key].items() if v != dropped}})
    for a, b in product(instance.colors, repeat=2) if instance.totals else ():
        for less, more in ((1, 1), (1, 0), (0, 1)) if instance.totals[a] and a != b else ():
            yield instance.evolve(
                totals={**instance.totals, a: instance.totals[a] - less, b: instance.totals[b] + more}
            )
    for key in ("windows", "quotas"):
        for k, rule in enumerate(obj.get(key, ())):
            for change in (
                {"at_most": rule.get("at_most", 10**30) + 1},
                {"at_least": 0} if key == "quotas" else {"in": max(1, rule["in"] - 1)},
            ):
                yield instance.evolve(**{key: [*obj[key][:k], rule | change, *obj[key][k + 1 :]]})
    if "cycle" in obj["graph"]:
        yield instance.evolve(graph={"path": instance.size})
    if instance.totals is None:
        yield instance.evolve(colors=[*instance.colors, "spare"])


@pytest.mark.slow
def test_none_passes_for_a_feasible_neighbor_mutated_or_not():
    rng, tried = random.Random(0), Counter()
    for instance, certificate in certified():
        for neighbor in neighbors(instance) if tried[certificate["kind"]] < 150 else ():
            if next(brute.colorings(neighbor), None) is not None:
                tried[certificate["kind"]] += 1
                forged = {**certificate, "fingerprint": neighbor.fingerprint}
                for argument in (forged["argument"], *(mutated(forged["argument"], rng) for _ in range(6))):
                    assert not dm.check(neighbor, {**forged, "argument": argument}), (neighbor, argument)
    assert min(tried[kind] for kind in MADE) >= 5


@pytest.mark.slow
def test_no_short_argument_at_all_passes_for_a_feasible_instance():
    """Not only those that we make: every rule, set of colors and cut is tried."""
    rng, tried = random.Random(0), 0
    for instance in filter(solutions, SMALL):
        problem, n, colors = checker.Problem(instance.to_dict()), instance.size, instance.colors
        rows, arguments = [name for name, _ in problem.rows([(0, n)])], defaultdict(list, sum=[{}])
        arguments["window"] = [{"spacing": k} for k in range(len(problem.spacings))]
        arguments["quota"] = [{"quota": k} for k in range(len(problem.hard("quotas")))]
        for _ in range(8):
            vertices, group = ([x for x in own if rng.random() < 0.6] for own in (range(n), colors))
            arguments["clique"].append({"vertices": vertices})
            arguments["cut"].append({"colors": group, "starts": vertices[::2]})
            weights, factors = (
                [rng.randint(-2, 2) for _ in colors],
                {x: rng.choice([-1, 1]) for x in rows if rng.random() < 0.2},
            )
            arguments["walk"].append(
                {"spacings": rng.sample(range(k := len(problem.spacings)), min(k, 2)), "weights": weights}
            )
            some = rng.sample(list(problem.rules), min(len(problem.rules), 2))  # more make a large product
            prices = {name: rng.choice([-1, 1]) for name in some if "quotas" in name}
            own = {"rules": [x for x in some if x not in prices], "totals": weights * bool(instance.totals)}
            arguments["prices"].append({"groups": [own | {"scale": 1, "prices": prices}]})
            arguments["multipliers"].append({"vertices": None, "multipliers": factors})
        for kind, own in arguments.items():
            for argument in own:
                tried += 1
                with pytest.raises(checker.NotProvedError):
                    checker.prove(problem, of_kind(kind, **argument))
        part = [v for v in range(n) if rng.random() < 0.7]
        assert solvers.refutation(instance.to_dict(), part, Clock()) is None, (instance, part)
    assert tried > 10_000


def test_a_row_has_only_the_bounds_that_it_has():
    """With no lower bound taken for one of 0, these two rows would contradict each other."""
    instance = path(1, "a", 0, linear=[{"terms": [[0, "a", -1]], "at_most": 0}])
    assert not dm.check(instance, of_kind("multipliers", vertices=None, multipliers={"vertex 0": -1, "linear 0": -1}))


def test_a_hint_with_two_open_literals_forces_neither():
    for barred, hints in product("ab", product(range(3), repeat=2)):
        instance = path(1, "ab", 0, quotas=[{"colors": [barred], "at_most": 0}])
        assert not dm.check(instance, of_kind("clauses", vertices=None, steps=[[[], list(hints)]]))


def test_each_step_of_a_clausal_proof_is_checked():
    certificate = dm.certify(ODD_CYCLE)
    steps = certificate["argument"]["steps"]
    assert (certificate["kind"], len(steps) > 10) == ("clauses", True)
    clause, hints = steps[0]
    broken = [steps[:-1], steps[1:], [[[], hints]], [[[], []]], [[[], [0]]], [[clause, hints[:-1]], *steps[1:]]]
    broken += [[[clause[1:], hints], *steps[1:]], [[[0, *clause], hints], *steps[1:]], [[[], [10**9]]]]
    assert [dm.check(ODD_CYCLE, of_kind("clauses", vertices=None, steps=own)) for own in broken] == [False] * 9


N = 10**12


@pytest.mark.parametrize(
    ("instance", "kind"),
    [
        (path(N, "ab", 1, demands={"a": N // 2, "b": N // 2 - 1}), "sum"),
        (cycle(N - 1, "abc", 1, demands={"a": N // 2, "b": N // 2 - 1}), "window"),
        (path(N, "abc", 0, windows=[window("ab", 1, 2)], demands={"a": N // 2, "b": 1, "c": N // 2 - 1}), "window"),
        (path(N, "abc", 3), "clique"),
        (path(N, "abcd", 2, demands={"a": N // 3 + 1, "b": N // 3 + 1, "c": N // 3 - 1}), "cut"),
        (path(N, "ab", 0, demands={"a": N - 5, "b": 5}, quotas=[{"colors": ["b"], "at_least": 6}]), "quota"),
        (cycle(N, "abc", 2, precoloring={0: "a", N - 2: "a"}), "multipliers"),
        (path(N, "ab", 1, lists={N - 1: []}), "multipliers"),
    ],
    ids=range(8),
)  # fmt: skip
def test_short_ones_on_the_longest_path(instance, kind):
    certificate = dm.certify(instance)
    assert (certificate["kind"], len(json.dumps(certificate)) < 500) == (kind, True)


def test_long_paths_are_argued_from_weights_or_from_a_stretch():
    overbooked = dm.certify(dm.generate("overbooked", 1, r=1))
    assert (overbooked["kind"], overbooked["argument"]["vertices"]) == ("multipliers", None)
    dead_end = dm.certify(path(100_000, "abcd", 2, precoloring={50_000: "a", 50_001: "b", 50_003: "c", 50_004: "d"}))
    assert dead_end["argument"]["vertices"] == [50_002]


def test_work_past_the_limit_is_a_no():
    for kind, more in (("clauses", {"steps": [[[], [0]]]}), ("multipliers", {"multipliers": {"vertex 0": 1}})):
        with pytest.raises(checker.NotProvedError, match="limit"):
            checker.prove(checker.Problem(path(N, "ab", 2).to_dict()), of_kind(kind, vertices=None, **more))


def test_a_stored_one_of_each_kind_still_passes():
    """The rows, their names and the numbering of the clauses are part of the format."""
    stored = json.loads((ROOT / "tests/certificates/stored.json").read_text())
    assert {certificate["kind"] for _, certificate in stored} == set(checker.ARGUMENTS)
    assert all(dm.check(dm.Instance.from_dict(instance), certificate) for instance, certificate in stored)


def test_the_commands(cli):
    file = EXAMPLES / "overbooked.json"
    ran = cli("solve", file, "--certificate", "c.json", "--json")
    assert (ran.code, ran.json["certified"]) == (1, True)
    assert [cli("check", x, "c.json").code for x in (file, EXAMPLES / "commercials.json")] == [0, 1]
    Path("cut.json").write_text(Path("c.json").read_text()[:-20])
    dm.save(of_kind("cutt"), "kind.json")
    assert [cli("check", file, x).code for x in ("cut.json", "kind.json", file, "missing.json")] == [2] * 4
    ran = cli("solve", EXAMPLES / "commercials.json", "--certificate", "none.json", "--json")
    assert (ran.code, ran.json["certified"], Path("none.json").exists()) == (0, False, False)
    assert cli("solve", file, "--certificate", file).code == 2


def test_the_verdict_stands_when_no_certificate_is_found_in_time(here):
    results = (dm.solve(hard(), lambda _: None, limit, certificate="c.json") for limit in GROWING_LIMITS)
    result = next(result for result in results if not result.timed_out)
    assert (result.status, result.claimed, result.certified, list(here.iterdir())) == ("infeasible", True, False, [])


def test_the_checker_runs_alone_and_refuses_what_it_does_not_know(here):
    shutil.copy(checker.__file__, "alone.py")
    dm.save(dm.certify(ODD_CYCLE), "c.json")

    def code(**changes):
        Path("i.json").write_text(json.dumps(ODD_CYCLE.to_dict() | changes))
        return subprocess.run(
            [sys.executable, "-I", "-S", "alone.py", "i.json", "c.json"], capture_output=True
        ).returncode

    assert (code(), code(colors=list("abcd"))) == (0, 1)
    unknown = [{"parity": []}, {"quotas": [{"colors": ["a"], "every": 2}]}, {"format": "dpedmodel/2"}, {"distance": -1}]
    assert [code(**changes) for changes in unknown] == [2] * 4


def test_crosscheck_demands_them_and_compare_takes_them(here):
    def bare(instance):
        return dm.solve(instance, "brute").coloring

    def proving(instance):
        return bare(instance) or {"status": "infeasible", "certificate": dm.certify(instance)}

    def forging(instance):
        return {"status": "infeasible", "certificate": of_kind("sum")}

    crowded = path(4, "ab", 1, demands={"a": 3, "b": 1})
    report = dm.crosscheck(["auto", bare, proving, forging], instances=[crowded], oracles=["brute"], certificates=True)
    faults = {(failure.engine, failure.kind) for failure in report.failures}
    assert (faults, report.certified) == ({("bare", "no certificate"), ("forging", "invalid certificate")}, 1)
    records = dm.compare({"crowded": crowded}, "out", [proving, forging]).records
    assert [(x.status, x.certified, x.claimed) for x in records] == [
        ("infeasible", True, False),
        ("invalid", False, False),
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("float.json", (CASES / "float.json").read_text()),
        ("power.json", '{"graph": {"path": 2e0}, "colors": ["a"], "distance": 1.0}'),
        ("packed.json.gz", '{"graph": {"path": 2}, "colors": ["a"], "distance": 1}'),
        ("packed.json.xz", '{"graph": {"path": 2}, "colors": ["a"], "distance": 1}'),
        (
            "huge.json",
            '{"graph": {"path": 2}, "colors": ["a"], "distance": 1, "linear": [{"terms": [], "at_most": 1%s}]}'
            % ("0" * 40),
        ),
    ],
)
def test_the_stand_alone_checker_reads_what_solve_reads(cli, name, text):
    write_text(name, text)
    assert cli("solve", name, "--certificate", "c.json").code == 1
    assert checker.main([name, "c.json"]) == 0


def test_quotas_that_together_pass_a_total_are_certified():
    certificate = dm.certify(dm.load(CASES / "two_quotas.json"))
    assert certificate["argument"]["multipliers"] == {"quota 0": -1, "quota 1": -1, "total 0": 1}
