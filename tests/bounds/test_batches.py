"""The bound on changes between batches, and the start that meets it."""

import random
from collections import Counter

import numpy as np
import pytest
from support import path, public

import dpedmodel as dm
from dpedmodel.algorithms import brute
from dpedmodel.bounds import batches
from dpedmodel.formats import roadef
from dpedmodel.heuristics.local import batching
from dpedmodel.model import values
from dpedmodel.runtime.clock import Clock


def changes(paints, colors, weight=1):
    others = ([name for name in colors if name not in own] for own in paints)
    return [
        {"steps": [own, rest], "at_most": 0, "weight": weight} for own, rest in zip(paints, others, strict=True) if rest
    ]


def drawn(rng):
    """Paints of one or two colors; some rules are not quite those of a paint shop."""
    colors, size = list("abcd"), rng.randint(2, 7)
    coloring, paints = rng.choices(colors[:3], k=size), rng.choice([[["a", "b"], ["c"], ["d"]], [[x] for x in colors]])
    precolored = {v: rng.choice(colors) for v in range(size) if rng.random() < 0.2}
    patterns = [rule | {"weight": rng.randint(1, 3)} for rule in changes(paints, colors)]
    if rng.random() < 0.2:
        patterns[0]["steps"][1].pop(0)
    limited = [rng.choice([own, own[:1]]) for own in paints if rng.random() < 0.7]
    soft = {"weight": 1} if rng.random() < 0.2 else {}
    return dm.Instance(
        rng.choice([{"path": size}, {"path": size}, {"cycle": size}, {"paths": [1, size - 1]}]),
        colors,
        0,
        precoloring=precolored,
        demands=Counter(name for v, name in enumerate(coloring) if v not in precolored),
        patterns=patterns,
        streaks=[{"colors": own, "at_most": rng.randint(1, 3)} | soft for own in limited],
    )


def test_no_coloring_pays_less_for_its_changes():
    rng, met = random.Random(0), 0
    for instance in (drawn(rng) for _ in range(500)):
        only_changes = instance.with_indexed(rules=(*instance.hard().rules, *instance.patterns))
        costs = [dm.value(only_changes, one) for one in brute.colorings(only_changes.hard(), Clock())]
        bound = batches.least_cost(instance)
        assert bound <= min(costs, default=bound), instance
        met += 0 < bound == min(costs, default=None)
    assert met > 60


def test_each_row_of_free_vertices_ends_without_a_change():
    rules = {"patterns": changes([["a"], ["b"]], "ab"), "precoloring": {1: "c"}, "demands": {"a": 1, "b": 1}}
    assert batches.least_cost(path(3, "abc", 0, **rules)) == dm.solve(path(3, "abc", 0, **rules), "brute").value == 0


def test_it_passes_crosscheck_inside_an_engine():
    rng = random.Random(1)
    report = dm.crosscheck(
        "auto:workers=1", instances=[drawn(rng) for _ in range(60)], oracles=["brute"], time_limit=60
    )
    assert report.passed, report.failures


@pytest.mark.parametrize(
    ("totals", "yesterday", "least"),
    [({"a": 9, "b": 7, "c": 2}, "c", 5), ({"a": 9, "b": 7}, "c", 5), ({"a": 16, "b": 3, "c": 1}, "b", 7)],
)
def test_the_start_has_the_fewest_changes(totals, yesterday, least):
    """In the last, the batches of a need three others between them, so none is left to go on from yesterday."""
    size, streaks = 1 + sum(totals.values()), [{"colors": [name], "at_most": 4} for name in "abc"]
    rules = {"patterns": changes([["a"], ["b"], ["c"]], "abc"), "streaks": streaks}
    instance = path(size, "abc", 0, precoloring={0: yesterday}, demands=totals, **rules)
    sorted_by_paint = values.indices(instance, [yesterday, *Counter(totals).elements()])
    start = [instance.colors[color] for color in batching.in_batches(instance, sorted_by_paint)]
    assert (dm.verify(instance, start), dm.value(instance, start)) == ([], least)


def test_a_day_whose_paint_comes_first_starts_at_its_bound():
    day, order = roadef.read_day(public("renault/039_38_4_RAF_EP_ch1"))
    start = batching.in_batches(day, values.indices(day, order))
    assert dm.verify(day, np.array(day.colors)[start].tolist()) == []
    only_paint = day.with_indexed(rules=day.patterns, objective=None)
    assert values.cost(only_paint, start) == batches.least_cost(day) == 68 * 10**6
