"""Each step of the argument in docs/paper.md, and the engine built on it."""

import random
from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest
from support import cycle, path, verdict

import dpedmodel as dm
from dpedmodel.algorithms import flow


def test_the_lemma_against_every_stretch():
    """Colors 0 to 2 are at distance 1 and color 3 at distance 0; -1 is no neighbor."""
    distances, seen = (1, 1, 1, 0), Counter()
    for length, left, right in product(range(1, 7), (-1, 0, 3), (-1, 0, 1, 3)):

        def valid(word, left=left, right=right):
            return not any(a == b and distances[a] for a, b in pairwise((left, *word, right)))

        possible = {tuple(map(word.count, range(4))) for word in product(range(4), repeat=length) if valid(word)}
        for counts in product(range(length + 1), repeat=4):
            if sum(counts) == length:
                slack = all(length + 1 - (a == left) - (a == right) >= 2 * counts[a] for a in range(3))
                assert slack == (counts in possible)
                seen[slack] += 1
                if slack:
                    pieces = flow._arrange(flow.Stretch(0, length, left, right), np.array(counts), distances)
                    word = [color for pattern, repeats in pieces for color in pattern * repeats]
                    assert valid(word)
                    assert tuple(map(word.count, range(4))) == counts
    assert min(seen.values()) > 500


def near_the_limit(rng, most):
    n, colors = rng.randint(0, most), "abcd"[: rng.randint(1, 4)]
    cuts = sorted(rng.randint(0, n) for _ in range(2))
    graph = rng.choice([{"path": n}, {"cycle": n}, {"paths": [b - a for a, b in pairwise([0, *cuts, n])]}])
    given = {v: rng.choice(colors) for v in range(rng.randint(0, 1), n, rng.randint(2, 4)) if rng.random() < 0.6}
    demands = Counter(rng.choices(colors, [4, 4, 1, 1][: len(colors)], k=n - len(given)))
    distances = {name: int(rng.random() < 0.85) for name in colors}
    return dm.Instance(graph, list(colors), 1, distances=distances, precoloring=given, demands=demands)


@pytest.mark.parametrize(("most", "oracle", "cases"), [(10, "brute", 1500), (40, "sat", 200)])
def test_paths_unions_and_cycles_against_an_oracle(most, oracle, cases):
    rng, seen = random.Random(most), Counter()
    for _ in range(cases):
        result = dm.solve(instance := near_the_limit(rng, most), "flow")
        assert result.status == dm.solve(instance, oracle).status, instance
        seen[result.status, "free stretches" in (result.reason or "")] += 1
    assert min(seen["feasible", False], seen["infeasible", True]) > cases // 50


@pytest.mark.parametrize("shape", [path, cycle])
def test_a_long_one_has_few_runs_or_a_cut(shape):
    n, rng = 10**11, random.Random(1)
    given = {2 * v + 1: rng.choice("abcde") for v in rng.sample(range(n // 2), 300)}

    def with_totals(most):
        totals = {"a": most, "b": most, "c": 100, "d": 100, "e": n - 2 * most - 200}
        return shape(n, "abcde", 1, precoloring=given, totals=totals)

    result = dm.solve(with_totals(n // 2 - 400))
    assert (result.status, result.engine) == ("feasible", "flow")
    assert len(result.runs.runs) < 300 * 3 * 5
    pinned = {2 * v + k: "ab"[(v % 2) ^ k] for v in range(0, 3000, 5) for k in (0, 1)}  # a b, then b a, and so on
    tight = shape(n, "abc", 1, precoloring=pinned, totals={"a": n // 2 - 100, "b": n // 2 - 100, "c": 200})
    assert dm.certify(tight)["kind"] == "cut"


def test_a_cycle_with_no_precolored_vertex():
    for n, demands in product(range(1, 8), product(range(5), repeat=2)):
        instance = cycle(n, "abc", 1, demands=dict(zip("abc", [*demands, max(0, n - sum(demands))], strict=True)))
        assert dm.solve(instance, "flow").status == verdict(instance), instance


@pytest.mark.parametrize(
    ("instance", "condition"),
    [
        (path(3, "abc", 2, demands={}), "distance above 1"),
        (path(3, "ab", 1), "no demands"),
        (path(3, "ab", 1, lists={0: ["a"]}, demands={}), "has a list"),
    ],
)
def test_refusals(instance, condition):
    with pytest.raises(dm.UnsupportedError, match=condition):
        dm.solve(instance, "flow")
