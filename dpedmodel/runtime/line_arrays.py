"""Paths as the per-vertex arrays that kernels read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.runtime import jit
from dpedmodel.runtime.primitives import search_sorted


class LineArrays(NamedTuple):
    """Paths laid end to end, or a cycle. A kernel that does not look at `around` sees the cycle cut open.

    After color `a` at vertex `i`, its next use is at `min(i + distances[a] + 1, stop[i])` or later.
    """

    precoloring: Ints  # -1 at a free vertex
    start: Ints  # the first vertex of each vertex's path
    stop: Ints  # one past its last
    distances: Longs
    list_at: Ints  # k if the vertex's list is list_colors[list_starts[k]:list_starts[k + 1]], else -1
    list_starts: Longs
    list_colors: Longs
    demands: Longs  # when counts are free, equal shares that only steer
    counted: bool
    around: int  # the length of a cycle, for the kernels that go round it; 0 on paths

    @classmethod
    def of(cls, instance: Instance) -> LineArrays:
        n, c = instance.size, len(instance.colors)
        require_at_most(n, MAX_LISTED, "vertices in a listed coloring")
        graph = instance.graph if isinstance(instance.graph, Paths) else Paths((n,))
        stop = np.repeat(graph.ends.astype(np.int32), graph.lengths)
        start = np.repeat((graph.ends - graph.lengths).astype(np.int32), graph.lengths)
        precoloring = np.full(n, -1, dtype=np.int32)
        precoloring[instance.indexed.precoloring.vertices] = instance.indexed.precoloring.colors
        lists = instance.indexed.lists
        list_at = np.full(n, -1, dtype=np.int32)
        list_at[lists.vertices] = np.arange(len(lists))
        demands = instance.indexed.demands
        shares = np.array([n // max(1, c) + 1] * c if demands is None else demands, dtype=np.int64)
        distances = np.minimum(instance.capped_distances, max(graph.lengths, default=0))
        return cls(
            precoloring,
            start,
            stop,
            distances,
            list_at,
            lists.starts.copy(),
            lists.colors.copy(),
            shares,
            demands is not None,
            n if isinstance(instance.graph, Cycle) else 0,
        )

    @property
    def size(self) -> int:
        return len(self.precoloring)

    @property
    def colors(self) -> int:
        return len(self.distances)

    @property
    def widest(self) -> int:
        """The largest distance."""
        return int(self.distances.max(initial=0))

    def part(self, lo: int, hi: int) -> LineArrays:
        """The vertices from `lo` up to `hi` alone, with free counts: a relaxation."""
        return self._replace(
            precoloring=self.precoloring[lo:hi],
            start=np.maximum(self.start[lo:hi], lo) - np.int32(lo),
            stop=np.minimum(self.stop[lo:hi], hi) - np.int32(lo),
            list_at=self.list_at[lo:hi],
            counted=False,
        )


@jit.helper
def allows(line: LineArrays, vertex: int, color: int) -> bool:
    """Whether a vertex has no list, or has this color on it."""
    if line.list_at[vertex] < 0:
        return True
    lo, hi = line.list_starts[line.list_at[vertex]], line.list_starts[line.list_at[vertex] + 1]
    at = search_sorted(line.list_colors, lo, hi, color)
    return bool(at < hi and line.list_colors[at] == color)
