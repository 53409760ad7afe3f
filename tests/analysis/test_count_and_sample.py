import random
from collections import Counter
from math import factorial

import networkx as nx
import pytest
from support import cycle, path, ruled, sample, solutions, window

import dpedmodel as dm
from dpedmodel.bounds import counting
from dpedmodel.model.relabel import straighten

STAR = dm.Instance.from_networkx(nx.star_graph(3), list("abc"))


RULED = [
    path(5, "abc", 0, windows=[window("ab", 1, 2)], quotas=[{"colors": ["b"], "at_most": 1}]),
    cycle(6, "ab", 0, windows=[window("a", 2, 3)], demands={"a": 3, "b": 3}),
    STAR.evolve(quotas=[{"colors": ["a"], "at_most": 2}]),
]


def evenly(shape, colors, times, d):
    return shape(colors * times, "abcdefgh"[:colors], d, demands=dict.fromkeys("abcdefgh"[:colors], times))


def rook(k):
    return dm.Instance.from_networkx(nx.cartesian_product(*[nx.complete_graph(k)] * 2), list("abcd"[:k]))


def test_published_counts():
    """OEIS A114938, A110706, A190823, A110707 and A002860."""
    assert [dm.count(evenly(path, k, 2, 1)) for k in range(2, 8)] == [2, 30, 864, 39480, 2631600, 241133760]
    assert [dm.count(evenly(path, 3, k, 1)) for k in range(1, 7)] == [6, 30, 174, 1092, 7188, 48852]
    assert [dm.count(evenly(path, k, 2, 2)) / factorial(k) for k in range(3, 8)] == [1, 10, 99, 1146, 15422]
    assert [dm.count(evenly(cycle, 3, k, 1)) for k in range(1, 6)] == [6, 24, 132, 804, 5196]
    assert [dm.count(rook(k)) for k in range(1, 5)] == [1, 2, 12, 576]


def test_counts_match_enumeration():
    """Zero must come from the sweep too, and not only from the bounds before it."""
    swept_to_zero = 0
    for instance in (*sample(400, n=6, seed=5), *ruled(400, n=6, seed=5)):
        assert dm.count(instance) == len(solutions(instance)), instance
        swept_to_zero += not solutions(instance) and not counting.refute(straighten(instance)[0])
    assert swept_to_zero > 40


def test_big_integers():
    assert dm.count(path(500, "abcde", 2)) == 5 * 4 * 3**498
    assert dm.count(cycle(200, "abcd", 1)) == 3**200 + 3


def test_interchangeable_colors_are_merged():
    assert dm.count(evenly(path, 8, 3, 3), max_states=20_000) % factorial(8) == 0
    with pytest.raises(dm.LimitError):
        dm.count(evenly(path, 8, 3, 3), max_states=100)


def chi_square_excess(instance, drawn):
    """How many standard deviations the statistic is above its mean."""
    seen, cells = Counter(map(tuple, drawn.colorings)), len(solutions(instance))
    expected = len(drawn.colorings) / cells
    statistic = sum((seen[x] - expected) ** 2 / expected for x in solutions(instance))
    return (statistic - cells + 1) / (2 * cells - 2) ** 0.5


def test_samples_are_uniform():
    cases = [instance for instance in sample(200, n=6, seed=6) if 8 <= len(solutions(instance)) <= 60][:14]
    cases += [instance for instance in ruled(100, n=6, seed=6) if 8 <= len(solutions(instance)) <= 60][:10]
    for instance in [*cases, evenly(path, 3, 3, 1), evenly(cycle, 3, 2, 1)]:
        drawn = dm.sample(instance, 25 * len(solutions(instance)))
        assert drawn.uniform
        assert chi_square_excess(instance, drawn) < 4, instance


@pytest.mark.parametrize("instance", [evenly(path, 3, 2, 1), cycle(5, "abc", 1), STAR, *RULED], ids=range(6))
def test_the_random_walk_reaches_every_coloring(instance):
    drawn = dm.sample(instance, 300, max_moves=0)
    assert not drawn.uniform
    assert set(map(tuple, drawn.colorings)) == solutions(instance)


def test_large_samples_are_not_one_cycle_relabelled():
    names = [f"c{a}" for a in range(12)]
    drawn = dm.sample(path(600, names, 5, demands=dict.fromkeys(names, 50)), 2, seed=1)
    first, second = drawn.colorings
    assert not drawn.uniform
    assert max(sum(a == b for a, b in zip(first, first[k:], strict=False)) for k in range(1, 50)) < 150
    assert len(set(zip(first, second, strict=True))) > 120


def test_the_seed_fixes_the_samples():
    draws = [dm.sample(evenly(path, 4, 4, 1), 3, seed).colorings for seed in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2]
    assert dm.sample(cycle(3, "ab", 1)).status == "infeasible"


@pytest.mark.slow
def test_well_mixed_holds_against_enumeration_on_tight_instances():
    """With one or two colors to spare, few swaps are valid, or none."""
    rng, claims = random.Random(1), 0
    while claims < 12:
        names = "abcde"[: rng.randint(3, 5)]
        d, planted = len(names) - rng.choice([1, 1, 2]), []
        for _ in range(rng.randint(len(names) + 2, 12)):
            planted.append(rng.choice([name for name in names if name not in planted[-d:]]))
        instance = path(len(planted), names, d, totals=Counter(planted))
        if 4 <= (total := dm.count(instance)) <= 24:
            found = dm.sample(instance, 10 * total, seed=1, max_moves=0)
            drawn, claims = Counter(map(tuple, found.colorings)), claims + found.mixed
            assert set(drawn) == solutions(instance), instance
            assert not found.mixed or max(drawn.values()) < 30, instance
