"""A cycle with a stretch of its coloring fixed is a path that starts and ends with that stretch."""

from __future__ import annotations

import numpy as np

from dpedmodel.model.arrays import Ints
from dpedmodel.runtime.line_arrays import LineArrays


def unroll(cycle: LineArrays, coloring: Ints, cut: int) -> LineArrays:
    """The path from `cut` once around and one window on, with that window colored as in `coloring`.

    The window must not come within a window of the cycle's first or last vertex, where `coloring`,
    made for the cycle cut open, may break rules.
    """
    n, window = cycle.size, cycle.widest
    order = (np.arange(n + window) + cut) % n
    head = coloring[cut : cut + window]
    precoloring = cycle.precoloring[order]
    demands = cycle.demands - np.bincount(head[precoloring[:window] < 0], minlength=cycle.colors)
    precoloring[:window] = precoloring[n:] = head
    ends = np.zeros(n + window, dtype=np.int32)
    return cycle._replace(
        precoloring=precoloring,
        start=ends,
        stop=ends + np.int32(n + window),
        list_at=cycle.list_at[order],
        demands=demands,
    )


def seam(cycle: LineArrays) -> tuple[LineArrays, int]:
    """The cycle cut open on its far side, and the vertex of that path at which the cycle starts."""
    middle = cycle.size // 2
    return cycle._replace(
        precoloring=np.roll(cycle.precoloring, middle), list_at=np.roll(cycle.list_at, middle)
    ), middle


def roll_up(coloring: Ints, size: int, cut: int) -> Ints:
    """The cycle's coloring from that of `unroll`'s path."""
    return np.roll(coloring[:size], cut)
