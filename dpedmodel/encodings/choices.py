"""The variables that every model starts from: one for each color that a vertex may take."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dpedmodel.model.arrays import Indices, Longs
from dpedmodel.model.graphs import Cycle, General
from dpedmodel.model.instance import Instance
from dpedmodel.model.power import ball

NUMBERING = 1  # written into exports; a release that numbers variables otherwise must still decode this one


@dataclass(frozen=True)
class Choices:
    """Variable `k + 1` says that `vertex[k]` takes `color[k]`. They are sorted by vertex, then by color."""

    instance: Instance
    vertex: Longs
    color: Longs

    @classmethod
    def of(cls, instance: Instance, prune: bool = True) -> Choices:
        """What lists and precoloring allow; `prune` also drops a color near its precolored vertices,
        and a color with no demand."""
        n, c, fixed, listed = instance.size, max(1, len(instance.colors)), instance.fixed, instance.listed
        pins = np.full(n, -1, dtype=np.int64)
        pins[fixed.vertices] = fixed.colors
        unlisted = np.ones(n, dtype=bool)
        unlisted[listed.vertices] = False
        owners = np.repeat(listed.vertices, np.diff(listed.starts))
        keys = [
            (np.flatnonzero(unlisted & (pins < 0))[:, None] * c + np.arange(len(instance.colors))).ravel(),
            (fixed.vertices * c + fixed.colors)[unlisted[fixed.vertices]],
            (owners * c + listed.colors)[(pins[owners] < 0) | (pins[owners] == listed.colors)],
        ]
        vertex, color = np.divmod(np.sort(np.concatenate(keys), kind="stable"), c)
        if prune:
            kept = ~_near_precolored(instance, vertex, color)
            if instance.color_demands is not None:
                kept &= (pins[vertex] >= 0) | (np.array(instance.color_demands, dtype=np.int64)[color] > 0)
            vertex, color = vertex[kept], color[kept]
        return cls(instance, vertex, color)

    def __len__(self) -> int:
        return len(self.vertex)

    @cached_property
    def starts(self) -> Longs:
        """The choices of vertex `v` are those from `starts[v]` up to `starts[v + 1]`."""
        return np.searchsorted(self.vertex, np.arange(self.instance.size + 1))

    @cached_property
    def free_by_color(self) -> Longs:
        """The choices of the vertices that are not precolored, sorted by color, then by vertex."""
        free = np.flatnonzero(~np.isin(self.vertex, self.instance.fixed.vertices))
        return free[np.argsort(self.color[free], kind="stable")]

    def find(self, vertices: Indices, colors: Indices | int) -> Longs:
        """The variable of each vertex and color, or 0 where there is none."""
        wanted = vertices * len(self.instance.colors) + colors
        at = np.searchsorted(self._keys, wanted)
        return np.where(self._keys[at] == wanted, at + 1, 0)

    @cached_property
    def _keys(self) -> Longs:
        return np.append(self.vertex * len(self.instance.colors) + self.color, np.iinfo(np.int64).max)

    def coloring(self, true: Indices) -> Longs:
        """The colors that these true variables give: -1 where a vertex has none, -2 where it has several."""
        chosen = np.unique(true[(true > 0) & (true <= len(self))]) - 1
        colors = np.full(self.instance.size, -1, dtype=np.int64)
        colors[self.vertex[chosen]] = self.color[chosen]
        colors[np.bincount(self.vertex[chosen], minlength=len(colors)) > 1] = -2
        return colors


def candidates(instance: Instance) -> list[int]:
    """For each color, at most how many variables it has; by arithmetic alone."""
    ruled = len(np.union1d(instance.fixed.vertices, instance.listed.vertices))
    named = np.concatenate([instance.fixed.colors, instance.listed.colors])
    return [instance.size - ruled + k for k in np.bincount(named, minlength=len(instance.colors)).tolist()]


def _near_precolored(instance: Instance, vertex: Longs, color: Longs) -> np.ndarray:
    """Which choices are too near another vertex that is precolored with their color."""
    graph, fixed, n = instance.graph, instance.fixed, instance.size
    if not fixed:
        return np.zeros(len(vertex), dtype=bool)
    if isinstance(graph, General):
        barred = {a * n + v for u, a in fixed.items() for v in ball(graph, u, instance.color_distances[a])}
        return np.isin(color * n + vertex, np.array(list(barred), dtype=np.int64))
    reach = np.minimum(instance.reach, n - 1)[color]
    pinned = fixed.colors * (3 * n) + fixed.vertices
    if isinstance(graph, Cycle):
        pinned = np.concatenate([pinned - n, pinned, pinned + n])
        lo, hi = vertex - reach, vertex + reach + 1
    else:
        path = np.searchsorted(graph.ends, vertex, "right")
        lo = np.maximum(vertex - reach, (graph.ends - graph.lengths)[path])
        hi = np.minimum(vertex + reach + 1, graph.ends[path])
    pinned = np.sort(pinned)
    lo_at, own, past, hi_at = (np.searchsorted(pinned, color * (3 * n) + x) for x in (lo, vertex, vertex + 1, hi))
    return np.asarray(hi_at - lo_at > past - own)
