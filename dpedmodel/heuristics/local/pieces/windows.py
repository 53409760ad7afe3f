"""Window rules and distances, costed by sliding over the windows around a vertex."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.pieces.color_sets import ColorSets, in_set, wrapped
from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.model.graphs import Cycle, Graph, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays


class Windows(NamedTuple):
    sets: ColorSets
    at_least: Longs
    at_most: Longs
    length: Longs
    price: Floats

    @classmethod
    def of(cls, instance: Instance, rules: Sequence[Window], prices: Sequence[float]) -> Windows:
        size = instance.size
        lengths = [min(rule.length, size + 1) for rule in rules]
        return cls(
            ColorSets.of(instance, [rule.colors for rule in rules]),
            np.array([min(rule.at_least, length + 1) for rule, length in zip(rules, lengths, strict=True)], np.int64),
            np.array([min(rule.at_most, size) for rule in rules], dtype=np.int64),
            np.array(lengths, dtype=np.int64),
            np.array(prices, dtype=np.float64),
        )

    def excess_when_blank(self, graph: Graph) -> list[tuple[float, int]]:
        """Each price, and the excess that it is paid for while no vertex has a color."""

        def whole_windows(length: int) -> int:
            if isinstance(graph, Cycle):
                return graph.size if length <= graph.size else 0
            assert isinstance(graph, Paths)
            return sum(max(0, own - length + 1) for own in graph.lengths)

        rules = zip(self.price.tolist(), self.at_least.tolist(), self.length.tolist(), strict=True)
        return [(price, least * whole_windows(length)) for price, least, length in rules if least]


@jit.helper
def _placement(windows: Windows, line: LineArrays, rule: int, vertex: int) -> tuple[int, int, int, int]:
    """On a vertex's path: a window's width, its least and greatest start, and how many it must have."""
    length, around = windows.length[rule], line.around
    if length <= around:
        return length, -around, 2 * around, windows.at_least[rule]
    start, stop = line.start[vertex] + 0, line.stop[vertex] + 0
    if stop - start < length:
        return stop - start, start, start, 0
    return length, start, stop - length, windows.at_least[rule]


@jit.helper
def _joining_excess(windows: Windows, line: LineArrays, coloring: Ints, rule: int, vertex: int) -> int:
    """The change in a rule's excess if a blank vertex takes one of its colors."""
    sets, (width, least_start, greatest_start, at_least) = windows.sets, _placement(windows, line, rule, vertex)
    first, last = max(least_start, vertex - width + 1), min(vertex, greatest_start)
    at_most, around, inside = windows.at_most[rule], line.around, 0
    for v in range(first, first + width):
        inside += in_set(sets, coloring[wrapped(v, around)], rule)
    change = (inside >= at_most) - (inside < at_least)
    for v in range(first, last):
        inside += in_set(sets, coloring[wrapped(v + width, around)], rule) - in_set(
            sets, coloring[wrapped(v, around)], rule
        )
        change += (inside >= at_most) - (inside < at_least)
    return change


@jit.helper
def windows_change(
    windows: Windows, line: LineArrays, coloring: Ints, u: int, a: int, v: int, b: int, hopeless: float
) -> float:
    """The change in cost as `u` turns from color `a` to `b` and, unless it is `u`, `v` from `b` to `a`.

    Both must be blank meanwhile. It stops as soon as the cost so far is `hopeless`.
    """
    sets, cost = windows.sets, 0.0
    for sign in range(-1, 2, 2):
        own, other = (a, b) if sign < 0 else (b, a)
        for at in range(sets.first[own], sets.first[own + 1]):
            rule = sets.with_color[at]
            if cost < hopeless and not in_set(sets, other, rule):
                for at_v in range(1 if u == v else 2):
                    excess = _joining_excess(windows, line, coloring, rule, v if at_v else u)
                    cost += windows.price[rule] * (-sign if at_v else sign) * excess
    return cost
