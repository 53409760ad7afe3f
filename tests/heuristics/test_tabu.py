import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from support import public, sample, solutions

import dpedmodel as dm
from dpedmodel.heuristics.tabu import permutations
from dpedmodel.heuristics.tabu.network import Network
from dpedmodel.heuristics.tabu.walks import Walk
from dpedmodel.runtime.clock import Clock


def test_it_finds_small_colorings_and_never_refutes():
    seen = Counter((dm.solve(x, "tabu:turns=10").status, bool(solutions(x))) for x in sample(300, n=6, seed=5))
    assert set(seen) == {("feasible", True), ("unknown", False)}


def planted(seed, n=60, k=4):
    """A graph near the threshold, around a coloring with equal classes."""
    rng = random.Random(seed)
    edges = [(u, v) for u in range(n) for v in range(u) if (u - v) % k and rng.random() < 0.19]
    return dm.Instance({"vertices": n, "edges": edges}, list("abcd"), 1)


@pytest.mark.parametrize(("partial", "gain"), [(False, 0), (True, 0), (True, 10)])
def test_each_walk_meets_lists_and_demands(partial, gain):
    for seed in range(3):
        lists = {v: ["abcd"[v % 4], "abcd"[(v + 1) % 4]] for v in range(0, 60, 7)}
        instance = planted(seed).evolve(lists=lists, demands=dict.fromkeys("abcd", 15))
        walk = Walk(Network.of(instance, Clock()), np.full(60, -1), seed, Clock(), partial, gain)
        walk.go(10**9, Clock())
        assert not dm.verify(instance, ["abcd"[a] for a in walk.coloring])


def test_peeling_leaves_the_core_and_colors_the_rest():
    lollipop = dm.Instance.from_networkx(nx.lollipop_graph(3, 50), list("abc"))
    network, kept = Network.of(lollipop, Clock()), np.ones(53, dtype=bool)
    assert (len(network.peel(kept, Clock())), kept.any()) == (53, False)
    wheel = dm.Instance.from_networkx(nx.compose(nx.wheel_graph(7), nx.path_graph(range(6, 40))), list("abc"))
    network, kept = Network.of(wheel, Clock()), np.ones(40, dtype=bool)
    network.peel(kept, Clock())
    assert np.flatnonzero(kept).tolist() == list(range(7))
    assert dm.solve(wheel, "tabu").status == "feasible"


def test_the_seed_fixes_the_coloring():
    first, again, other = (dm.solve(planted(0), "tabu", seed=seed).coloring for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("name", "colors"), [("DSJC125.5", 17), ("queen10_10", 11), ("flat300_26_0", 26)])
def test_graphs_that_no_solver_colors(name, colors):
    assert dm.solve(dm.load(public(f"hard-graphs/{name}.col.xz"), colors=colors), "tabu").status == "feasible"


def square(order, holes, seed, how):
    """A Latin square with holes. Its other cells are given by `how`: as "lists" or as a "precoloring"."""
    rng, graph = random.Random(seed), nx.cartesian_product(*[nx.complete_graph(order)] * 2)
    rows, columns = (rng.sample(range(order), order) for _ in range(2))
    given = {(r, c): str((rows[r] + columns[c]) % order) for r, c in rng.sample(sorted(graph), order**2 - holes)}
    given = {cell: [color] for cell, color in given.items()} if how == "lists" else given
    return dm.Instance.from_networkx(graph, list(map(str, range(order))), **{how: given})


@pytest.mark.parametrize(("holes", "how"), [(0, "lists"), (9, "precoloring"), (90, "lists"), (90, "precoloring")])
def test_swaps_within_full_cliques_complete_a_latin_square(holes, how):
    instance = square(12, holes, 0, how)
    turns = permutations.search(instance, Network.of(instance, Clock()), 10**5, random.Random(0), Clock())
    assert not dm.verify(instance, [instance.colors[a] for a in next(x for x in turns if x is not None)])


def test_without_full_cliques_there_are_no_swaps():
    assert list(permutations.search(planted(0), Network.of(planted(0), Clock()), 10, random.Random(0), Clock())) == []
