import math
import random
from collections import Counter
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from support import cycle, path, verdict

import dpedmodel as dm
from dpedmodel.algorithms import approx, list_dp
from dpedmodel.bounds import counting
from dpedmodel.engines import registry
from dpedmodel.lab.crosscheck import cases
from dpedmodel.lab.generators.exhaustive import all_instances
from dpedmodel.lab.generators.small import small


@cache
def oracles(instance):
    (status,) = {dm.solve(instance, engine).status for engine in ("cpsat", "sat")}
    return status


def agree(engine, instances, least):
    seen, refusal = Counter(), registry.resolve(engine).engine.refusal
    for instance in instances:
        if refusal(instance) is None:
            seen[oracles(instance)] += 1
            assert dm.solve(instance, engine).status == oracles(instance), instance
    assert min(seen["feasible"], seen["infeasible"]) >= least


@pytest.mark.parametrize("demands", [True, False])
@pytest.mark.slow
def test_every_instance_up_to_four_vertices(demands):
    for engine in ("dp", "parikh", "greedy" if demands else "list-dp"):
        agree(engine, all_instances(4, 3, 2, demands), 100)


@pytest.mark.slow
def test_greedy_on_every_instance_up_to_six_vertices():
    refusal = registry.get("greedy").refusal
    taken = [instance for instance in all_instances(6, 3, 2) if refusal(instance) is None]
    assert len(taken) > 1000
    for instance in taken:
        assert dm.solve(instance, "greedy").status == verdict(instance), instance


def larger(engine, rng):
    if engine == "greedy":
        return small(rng, 40, pins="ends")
    while True:
        shape, distances = rng.choice(["path", "paths"]), rng.random() < 0.3
        lists = engine != "parikh" and rng.random() < 0.5
        instance = small(rng, 40 if engine == "list-dp" else 18, shape, "any", lists, distances, engine != "list-dp")
        if engine == "list-dp" or len(instance.colors) <= 4:
            return instance


@pytest.mark.parametrize("engine", ["greedy", "dp", "list-dp", "parikh"])
def test_random_larger_instances(engine):
    rng = random.Random(engine)
    agree(engine, (larger(engine, rng) for _ in range(80)), 12)


@pytest.mark.parametrize(
    ("engine", "instance", "condition"),
    [
        ("greedy", path(5, "ab", 1, precoloring={2: "a"}, demands={}), "vertex 2 is precolored but"),
        ("greedy", path(5, "ab", 1), "no demands"),
        ("greedy", path(5, "ab", 1, distances={"a": 2}, demands={}), "different distances"),
        ("dp", cycle(5, "abc", 1), "a cycle"),
        ("list-dp", path(2, "ab", 1, demands={}), "has demands"),
        ("approx", path(3, "abc", 2, demands={}), r"at least d \+ 2 = 4 colors"),
        ("parikh", path(3, "ab", 1, lists={1: ["a"]}), "vertex 1 has a list"),
        ("dp:max_states=50", path(12, "abcd", 1, demands=dict.fromkeys("abcd", 3)), "raise it with max_states"),
    ],
)
def test_refusals_name_the_condition(engine, instance, condition):
    with pytest.raises(dm.UnsupportedError, match=condition):
        dm.solve(instance, engine)


def test_greedy_checks_what_the_paper_assumes():
    clash = path(4, "abc", 1, precoloring={0: "a", 1: "a"}, demands={"b": 1, "c": 1})
    surplus = path(2, "abc", 1, demands={"a": 1, "b": 1, "c": 1})
    assert [dm.solve(instance, "greedy").status for instance in (clash, surplus)] == ["infeasible"] * 2


def test_list_dp_with_thousands_of_colors_keeps_enough_of_each_list():
    names = [f"c{a}" for a in range(3000)]
    pins = {0: "c0", 1: "c1", 3: "c2", 4: "c3"}
    assert dm.solve(path(20_000, names, 2, precoloring=pins), "list-dp").coloring[2] == "c4"


@pytest.mark.parametrize("d", [0, 1, 2, 3])
@pytest.mark.parametrize("spare", [2, 3, 6])
def test_approx_stays_within_its_bound(d, spare):
    """The pins fall in clusters, at both ends and far apart; `solve` verifies the rest and the error."""
    rng, b, errors = random.Random(d * 10 + spare), 2 * (d + 1) ** 2, 0
    for seed in range(25):
        n = rng.choice([3, b, 2 * b + 3, 5 * b, 30 * b])
        source = dm.generate("planted", seed, n=n, colors=d + spare, distance=d, p=1)
        near = [rng.choice([0, n - 1, b, n - 2 - b, rng.randrange(n)]) for _ in range(3)]
        pins = {v % n: source.precoloring[v % n] for at in near for v in (at, at + rng.randint(0, 2 * b + 2))}
        result = dm.solve(path(n, source.colors, d, precoloring=pins, totals=source.totals), "approx")
        assert result.status == ("approximate" if result.error else "feasible")
        assert (result.error or 0) <= 2 * len(pins) * (2 * b + 1)
        errors += bool(result.error)
    assert errors >= 5


def test_approx_against_closest():
    rng, seen = random.Random(4), Counter()
    while seen.total() < 120:
        instance = small(rng, 14)
        if approx.refusal(instance) is None:
            result, best = dm.solve(instance, "approx"), dm.closest(instance)
            seen[result.status] += 1
            if result.status == "infeasible":
                assert best.status != "feasible", instance
            else:
                assert best.error <= (result.error or 0) <= approx.error_bound(instance), instance
    assert min(seen[status] for status in ("feasible", "infeasible", "approximate")) >= 10


def test_approx_where_the_paper_is_silent():
    assert dm.solve(path(2, "abc", 1, precoloring={0: "a"}, demands={"b": 1}), "approx").coloring == ["a", "b"]
    assert dm.solve(path(2, "abc", 1, precoloring={1: "a"}, demands={"b": 1}), "approx").coloring == ["b", "a"]
    assert dm.solve(path(2, "abc", 1, demands={"a": 2}), "approx").status == "infeasible"


def test_approx_refutes_a_cluster_with_no_coloring():
    instance = path(5, "abcd", 2, precoloring={0: "a", 1: "b", 3: "c", 4: "d"}, demands={"a": 1})
    assert "cannot all be colored" in dm.solve(instance, "approx").reason


@pytest.mark.parametrize("d", [1, 2, 3])
def test_bridges_join_any_two_blocks_with_one_spare_color(d):
    source = list(range(d + 1))
    for target in permutations(range(d + 2), d + 1):
        whole = [str(a) for a in (*source, *approx.bridge(source, list(target)), *target)]
        assert not dm.verify(path(len(whole), map(str, range(d + 2)), d), whole)


def algorithm_1(instance):
    """The paper's pseudocode, line for line. It leaves open a tie of demand and position: the first color wins."""
    n, d, demand, gamma = instance.size, instance.distance, dict(instance.demands), dict(instance.precoloring)
    free = [v for v in range(n) if v not in gamma]
    right = [v for v in gamma if free and v > free[-1]]
    position = {a: min((j for j in right if gamma[j] == a), default=math.inf) for a in instance.colors}
    for i in free:
        feasible = [a for a in instance.colors if a not in {gamma.get(j) for j in range(i - d, i + d + 1)}]
        if not any(demand[a] for a in feasible):
            return None
        gamma[i] = min(feasible, key=lambda a: (-demand[a], position[a]))
        demand[gamma[i]] -= 1
    return [gamma[v] for v in range(n)]


def test_greedy_is_algorithm_1_coloring_for_coloring():
    rng, seen = random.Random(1), Counter()
    for _ in range(1500):
        instance = cases.CASES["end-precolored"][1](rng) if rng.random() < 0.6 else small(rng, 60, pins="ends")
        if not counting.inconsistency(instance):  # the paper assumes this
            expected = algorithm_1(instance)
            assert dm.solve(instance, "greedy").coloring == expected, instance
            seen[expected is None] += 1
    assert min(seen.values()) > 200


def test_list_dp_tells_dead_states_apart():
    """The table has two slots, so states collide; only the one that is in it may be found."""
    dead, slots = np.array([[3, color] for color in range(9)], dtype=np.int32), np.zeros(2, dtype=np.int32)
    slots[list_dp._slot(dead, slots, 0)] = 1
    assert [slots[list_dp._slot(dead, slots, row)] for row in range(9)] == [1] + [0] * 8
