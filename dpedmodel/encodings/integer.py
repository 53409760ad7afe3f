"""The second CP-SAT formulation: an integer per vertex, all different in every window.

It is written apart from the 0/1 program so that each checks the other: it prunes nothing, and finds
its own windows. Indicators `color[v] == a` carry the demands and the distances above the least.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat

import numpy as np

from dpedmodel.encodings import conflicts
from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.proto_text import BOOLEAN, boolean, linear, row_lines
from dpedmodel.encodings.symmetry import precedence
from dpedmodel.model.graphs import Cycle, General, Paths


def lines(choices: Choices, symmetry: bool, max_size: int) -> Iterator[str]:
    """The indicators come first, numbered as `choices`; then the integers, by vertex."""
    instance, base = choices.instance, len(choices)
    graph, distances = instance.graph, instance.capped_distances.tolist()
    starts, colors = choices.starts.tolist(), choices.color.tolist()
    yield from repeat(BOOLEAN, base)
    for v in range(instance.size):
        own = colors[starts[v] : starts[v + 1]]
        yield f"variables {{ domain: {_intervals(own or [0])} }}\n"
        yield boolean("exactly_one", list(range(starts[v], starts[v + 1])))
        for indicator, color in enumerate(own, starts[v]):
            yield linear([base + v], color, indicator)

    covers = conflicts.cliques(instance, graph, max_size) if isinstance(graph, General) else {}

    def groups(distance: int) -> Iterator[list[int]]:
        return iter(covers[distance]) if isinstance(graph, General) else _windows(graph, distance)

    least = min(distances, default=0)
    for group in groups(least) if least else ():
        expressions = " ".join(f"exprs {{ vars: {base + v} coeffs: 1 }}" for v in group)
        yield f"constraints {{ all_diff {{ {expressions} }} }}\n"
    for color, distance in enumerate(distances):
        if distance > least:
            indicators = (choices.find(np.arange(instance.size), color) - 1).tolist()
            for group in groups(distance):
                yield boolean("at_most_one", [indicators[v] for v in group if indicators[v] >= 0])
    if instance.totals is not None:
        order = np.argsort(choices.color, kind="stable")
        edges = np.searchsorted(choices.color[order], np.arange(len(distances) + 1))
        for color, total in enumerate(instance.totals.values()):
            yield linear(order[edges[color] : edges[color + 1]].tolist(), total)
    if symmetry:
        first = covers[least][0] if covers.get(least) else []
        yield from row_lines(precedence(choices, first))


def _windows(graph: Paths | Cycle, distance: int) -> Iterator[list[int]]:
    n = graph.size
    if isinstance(graph, Cycle):
        if n <= 2 * distance + 1:
            yield list(range(n))
        else:
            yield from ([(v + k) % n for k in range(distance + 1)] for v in range(n))
        return
    start = 0
    for length in graph.lengths:
        width = min(length, distance + 1)
        if width > 1:
            yield from (list(range(v, v + width)) for v in range(start, start + length - width + 1))
        start += length


def _intervals(values: list[int]) -> list[int]:
    """Sorted values as CP-SAT's flat list of first and last values."""
    flat: list[int] = []
    for value in values:
        if flat and flat[-1] == value - 1:
            flat[-1] = value
        else:
            flat += [value, value]
    return flat
