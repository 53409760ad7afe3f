"""The timing rule: its meaning, its JSON, and every engine that takes it against `brute`."""

import itertools
import json
import random

import jsonschema
import numpy as np
import pytest

import dpedmodel as dm
from dpedmodel.heuristics.local.search import LocalSearch
from dpedmodel.lab.generators import sequenced
from dpedmodel.model import values
from dpedmodel.runtime.clock import Clock

DURATIONS = {"a": 2, "b": 1, "c": 9}


def timed(graph, **entry):
    return dm.Instance(graph, list("abc"), 0, timings=[{"colors": ["a"], "durations": DURATIONS, **entry}])


def drawn(seed, soft):
    rng = random.Random(seed)
    size, colors = rng.randint(1, 6), list("abc")[: rng.randint(2, 3)]
    cut = rng.randint(1, size)
    graph = rng.choice([{"path": size}, {"cycle": size}, {"paths": [cut, size + 1 - cut]}])
    size += "paths" in graph
    entries = [sequenced.timing(rng, colors, before="cycle" not in graph) for _ in range(rng.randint(1, 3))]
    entries = [entry | {"weight": rng.randint(1, 5)} if rng.random() < soft else entry for entry in entries]
    for entry in entries:
        if rng.random() < 0.4:
            entry["vertex_durations"] = rng.choices([0, 0, 1, 4], k=size)
    counts = dict.fromkeys(colors, 0) | {
        name: len(list(own)) for name, own in itertools.groupby(sorted(rng.choices(colors, k=size)))
    }
    return dm.Instance(graph, colors, 0, totals=counts if rng.random() < 0.7 else None, timings=entries)


@pytest.mark.parametrize(
    ("graph", "entry", "coloring", "misses"),
    [
        ({"path": 4}, {"at_least": 10}, "abca", 0),
        ({"path": 4}, {"at_least": 11}, "abca", 1),
        ({"path": 4}, {"at_least": 12, "from": "start"}, "abca", 0),
        ({"path": 4}, {"at_least": 6, "from": "start", "nth": 2}, "abaa", 1),
        ({"path": 3}, {"at_most": 9}, "abc", 1),
        ({"path": 3}, {"at_most": 9}, "cba", 0),
        ({"path": 3}, {"at_most": 9, "earlier": [0]}, "cba", 1),
        ({"path": 2}, {"at_least": 5, "earlier": [3]}, "ba", 1),
        ({"path": 3}, {"at_least": 6, "vertex_durations": [9, 5, 9]}, "aba", 0),
        ({"path": 3}, {"at_least": 7, "vertex_durations": [9, 5, 9]}, "aba", 1),
        ({"paths": [1, 1]}, {"at_least": 5}, "aa", 0),
        ({"cycle": 4}, {"at_least": 2}, "acab", 1),
        ({"cycle": 3}, {"at_least": 99}, "abc", 0),
        ({"cycle": 3}, {"at_most": 9}, "abc", 1),
    ],
)
def test_what_a_timing_means(graph, entry, coloring, misses):
    assert len(dm.verify(timed(graph, **entry), list(coloring))) == misses
    assert dm.value(timed(graph, **entry, weight=7), list(coloring)) == 7 * misses


def test_entries_share_their_durations_in_json(cli):
    first, second = {"colors": ["a"], "at_least": 3, "durations": DURATIONS}, {"colors": ["b"], "at_most": 20}
    instance = dm.Instance({"path": 4}, list("abc"), 0, timings=[first, second])
    assert instance.to_dict()["timings"] == [first, second]
    assert dm.Instance.from_dict(json.loads(json.dumps(instance.to_dict()))) == instance
    assert instance.with_indexed(rules=instance.rules[1:]).to_dict()["timings"] == [second | {"durations": DURATIONS}]
    jsonschema.validate(instance.to_dict(), cli("schema").json)
    with pytest.raises(dm.InputError, match=r"timings\[0\]: the key 'durations' is missing"):
        dm.Instance({"path": 4}, list("abc"), 0, timings=[second])


@pytest.mark.parametrize(
    ("graph", "entry", "message"),
    [
        ({"cycle": 3}, {"earlier": [1]}, "nothing comes before a cycle"),
        ({"path": 3}, {"earlier": [1, 2], "nth": 2}, "the longest first"),
        ({"path": 3}, {"vertex_durations": [1]}, "expected 3 times"),
        ({"path": 3}, {"from": "middle"}, "'end' or 'start'"),
        ({"path": 3}, {"at_least": 10**12}, "past the limit"),
        ({"vertices": 3, "edges": []}, {}, "needs a 'path'"),
    ],
)
def test_a_malformed_timing_is_refused(graph, entry, message):
    with pytest.raises(dm.DpedError, match=message):
        timed(graph, **entry)


@pytest.mark.parametrize("engine", ["auto:workers=1", "cpsat", "cpsat:model=integer", "sat", "ilp"])
def test_engines_agree_with_brute(engine):
    statuses = set()
    for seed in range(60):
        instance = drawn(f"{engine} {seed}", soft=seed % 2 / 2)
        truth, found = dm.solve(instance, "brute"), dm.solve(instance, engine)
        assert (found.status, found.value) == (truth.status, truth.value), instance
        statuses.add(found.status)
    assert statuses == {"feasible", "infeasible"}


def test_local_search_keeps_count_of_what_timings_cost():
    for seed in range(80):
        instance = drawn(seed, soft=0.5).evolve(totals=None, demands=None)
        first = np.array(random.Random(seed).choices(range(len(instance.colors)), k=instance.size), dtype=np.int32)
        search = LocalSearch(instance, first, seed, Clock())
        search.descend(30, heat=5.0, penalty=1.0)
        names = [instance.colors[color] for color in search.current]
        assert search.current_score.soft_cost == values.cost(instance, search.current)
        assert bool(search.current_score.violations) == bool(dm.verify(instance, names))


@pytest.mark.parametrize(("graph", "widest"), [("path", 3000 // 999), ("cycle", 3)])
def test_counting_refutes_a_long_line_that_lacks_the_time(graph, widest):
    def at(gap):
        entry = {"colors": ["a"], "durations": {"a": 5, "b": 1}, "at_least": gap}
        return dm.Instance({graph: 4000}, ["a", "b"], 0, totals={"a": 1000, "b": 3000}, timings=[entry])

    refuted = dm.solve(at(widest + 1))
    assert (refuted.status, refuted.engine) == ("infeasible", "bounds")
    assert dm.solve(at(widest)).status == "feasible"


def test_optimize_counts_the_violations_of_timings_and_of_any_graph():
    crowded = timed({"path": 3}, at_least=5).evolve(totals={"a": 2, "b": 1})
    triangle = dm.Instance({"vertices": 3, "edges": [[0, 1], [1, 2], [0, 2]]}, ["a", "b"], 1)
    for instance in (crowded, triangle):
        found = dm.optimize(instance, "violations")
        assert (found.status, found.value, found.optimal) == ("relaxed", 1, True)
        assert found.value == dm.solve(instance.softened()).value
