import random
from collections import Counter
from itertools import combinations, product

import networkx as nx
import pytest
from support import by_definition, cycle, path

import dpedmodel as dm
from dpedmodel import reductions
from dpedmodel.lab.generators import shapes
from dpedmodel.lab.generators.small import small
from dpedmodel.reductions.lcd_to_dped import alternation, forbidden_on_edges
from dpedmodel.reductions.unit_intervals import represent


def subsets(items, target):
    every = (chosen for k in range(len(items) + 1) for chosen in combinations(range(len(items)), k))
    return [x for x in every if [sum(items[i][j] for i in x) for j in range(len(target))] == target]


def test_subset_sum():
    rng, seen = random.Random(0), Counter()
    for _ in range(60):
        items = [[rng.randint(0, 2), rng.randint(0, 1)] for _ in range(rng.randint(0, 3))]
        target = [rng.randint(0, 3), rng.randint(0, 1)]
        reduction, truth = reductions.mss_to_lcd(items, target), subsets(items, target)
        result = dm.solve(reduction.instance, "cpsat")
        seen[result.status] += 1
        assert (result.status == "feasible") == bool(truth), (items, target)
        if truth:
            assert tuple(reduction.backward(result.coloring)) in truth
            assert not dm.verify(reduction.instance, reduction.forward(truth[0]))
    assert min(seen["feasible"], seen["infeasible"]) >= 12


def test_the_subset_sum_output_is_non_alternating():
    instance = reductions.mss_to_lcd([[1, 0], [2, 1]], [3, 1]).instance
    lists = [set(instance.lists[v]) for v in range(instance.size)]
    assert (alternation(lists[:12]), alternation(lists[12:])) == (None, None)
    assert dm.solve(reductions.lcd_to_dped(instance).instance).status == "feasible"


def test_the_printed_gadget_takes_part_of_an_item():
    """Items {(2)} and target (1) are a no, but `a` can switch from odd to even vertices between blocks."""
    others = ["c1", "b", "b'", "*", "b", "b'"] * 2
    demands = {"a": 6, "b": 2, "b'": 2, "c1": 1, "*": 1}
    printed = path(12, demands, 1, lists={v: ["a", color] for v, color in enumerate(others)}, demands=demands)
    assert not subsets([[2]], [1])
    assert dm.solve(printed, "brute").status == "feasible"
    assert dm.solve(reductions.mss_to_lcd([[2]], [1]).instance, "brute").status == "infeasible"


SOURCES = {
    "lcd_to_dped": lambda rng: shapes.non_alternating(rng, rng.randint(0, 6)),
    "interval_to_dpe": lambda rng: shapes.unit_interval(rng, rng.randint(0, 6)),
    "dpe_to_dped": lambda rng: dm.Instance(
        rng.choice([{"path": 5}, {"paths": [3, 2]}]),
        list("abc"),
        rng.randint(1, 2),
        precoloring={v: rng.choice("abc") for v in rng.sample(range(5), rng.randint(0, 3))},
    ),
    "paths_to_path": lambda rng: small(rng, 5, "paths", "any", *(rng.random() < 0.5 for _ in range(3))),
}


@pytest.mark.parametrize("name", SOURCES)
def test_answers_and_solutions_carry_over(name):
    rng, seen = random.Random(name), Counter()
    for _ in range(90):
        source = SOURCES[name](rng)
        reduction, truth = getattr(reductions, name)(source), by_definition(source)
        assert list(reduction.instance.to_dict()["graph"]) == ["path"]
        result = dm.solve(reduction.instance, "cpsat")
        seen[result.status] += 1
        assert (result.status == "feasible") == bool(truth), source
        if truth:
            assert tuple(reduction.backward(result.coloring)) in truth
            assert not dm.verify(reduction.instance, reduction.forward(max(truth)))
    assert min(seen["feasible"], seen["infeasible"]) >= 10


def test_lcd_to_dped_leaves_no_trailing_vertices():
    target = reductions.lcd_to_dped(path(2, "ab", 1, demands={"a": 1, "b": 1})).instance
    free = [v for v in range(target.size) if v not in target.precoloring]
    assert free == list(range(0, target.size, target.distance))
    assert free[-1] == target.size - 1


def test_a_list_lacks_the_union_of_what_its_edges_forbid():
    every = ([set(own) for own in (bits[0], *bits, bits[-1])] for bits in product(["", "a"], repeat=6))
    non_alternating = [lists for lists in every if alternation(lists) is None]
    assert len(non_alternating) > 10
    for lists in non_alternating:
        edges = [set(), *forbidden_on_edges(lists, "a"), set()]
        assert [{"a"} - edges[v] - edges[v + 1] for v in range(8)] == lists


def test_dpe_to_dped_subtracts_precolored_vertices():
    assert reductions.dpe_to_dped(path(1, "a", 1, precoloring={0: "a"})).instance.demands == {"a": 0}


def test_unit_interval_graphs_are_recognized():
    """They are the chordal graphs with no claw and no asteroidal triple."""
    for graph in nx.graph_atlas_g()[:500]:
        claw = any(nx.is_empty(graph.subgraph(three)) for v in graph for three in combinations(graph[v], 3))
        found = represent([set(graph[v]) for v in graph])
        assert (found is not None) == (not graph or (nx.is_chordal(graph) and nx.is_at_free(graph) and not claw))
        if found:
            ends, length = found
            assert len(set(ends)) == len(ends)
            assert all(graph.has_edge(u, v) == (abs(ends[u] - ends[v]) <= length) for u, v in combinations(graph, 2))


@pytest.mark.parametrize(
    ("name", "source", "condition"),
    [
        ("lcd_to_dped", path(3, "ab", 1, lists={1: ["b"]}, demands={}), "alternate: both neighbors of vertex 1"),
        ("lcd_to_dped", path(3, "abc", 2, demands={}), "distance is not 1"),
        ("interval_to_dpe", cycle(4, "ab", 1), "not a unit interval graph"),
        ("dpe_to_dped", path(1, "a", 1, demands={}), "already has demands"),
        ("paths_to_path", cycle(4, "ab", 1), "not a path"),
    ],
)
def test_refusals(name, source, condition):
    with pytest.raises(dm.UnsupportedError, match=condition):
        getattr(reductions, name)(source)


def test_only_solutions_are_mapped():
    with pytest.raises(dm.InputError, match="not a solution"):
        reductions.paths_to_path(path(2, "ab", 1)).forward(["a", "a"])
