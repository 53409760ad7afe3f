"""The objectives' values, on the verifier's side: no search shares this code."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from dpedmodel.model.arrays import Indices, Longs
from dpedmodel.model.graphs import Cycle, Graph
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.rules.windows import Window


def windows_and_distances(instance: Instance) -> list[Window]:
    """The window rules, and each color's distance d as at most 1 in d + 1."""
    spaced = (Window(colors=(name,), at_most=1, length=d + 1) for name, d in instance.distances.items() if d)
    return [*instance.windows, *spaced]


def violations(instance: Instance, colors: Indices) -> int:
    """The excess summed over all windows, plus each quota's miss."""
    view = ColoringView(instance, colors)
    missed = sum(abs(violation.excess) for quota in instance.quotas for violation in quota.violations(view))
    return missed + sum(window.excess(view) for window in windows_and_distances(instance))


def steps(uses: Longs, graph: Graph) -> Longs:
    """How far each use is from the next; on a cycle, the first follows the last."""
    return np.diff(uses, append=uses[:1] + graph.size) if isinstance(graph, Cycle) else np.diff(uses)


def spread(instance: Instance, colors: Indices) -> Fraction:
    """Over each color and each two successive vertices of it, how far their distance is from n / its total."""
    view, by_total = ColoringView(instance, colors), dict[int, int]()
    for name in instance.colors:
        if total := len(uses := view.vertices_of([name])):
            off = int(np.abs(steps(uses, instance.graph) * total - instance.size).sum())
            by_total[total] = by_total.get(total, 0) + off
    return sum((Fraction(off, total) for total, off in by_total.items()), Fraction())
