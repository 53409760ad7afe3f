"""The variables that every model starts from: one for each color that a vertex may take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from dpedmodel.model.arrays import Indices, Longs
from dpedmodel.model.graphs import Cycle, General
from dpedmodel.model.instance import Instance
from dpedmodel.model.power import ball

Terms: TypeAlias = Sequence[tuple[int, str, int]]  # each a vertex, a color and a coefficient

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
        n, c, precoloring, lists = (
            instance.size,
            max(1, len(instance.colors)),
            instance.indexed.precoloring,
            instance.indexed.lists,
        )
        given = np.full(n, -1, dtype=np.int64)
        given[precoloring.vertices] = precoloring.colors
        unlisted = np.ones(n, dtype=bool)
        unlisted[lists.vertices] = False
        owners = np.repeat(lists.vertices, np.diff(lists.starts))
        keys = [
            (np.flatnonzero(unlisted & (given < 0))[:, None] * c + np.arange(len(instance.colors))).ravel(),
            (precoloring.vertices * c + precoloring.colors)[unlisted[precoloring.vertices]],
            (owners * c + lists.colors)[(given[owners] < 0) | (given[owners] == lists.colors)],
        ]
        vertex, color = np.divmod(np.sort(np.concatenate(keys), kind="stable"), c)
        if prune:
            kept = ~_near_precolored(instance, vertex, color)
            if instance.indexed.demands is not None:
                kept &= (given[vertex] >= 0) | (np.array(instance.indexed.demands, dtype=np.int64)[color] > 0)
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
        free = np.flatnonzero(~np.isin(self.vertex, self.instance.indexed.precoloring.vertices))
        return free[np.argsort(self.color[free], kind="stable")]

    def find(self, vertices: Indices, colors: Indices | int) -> Longs:
        """The variable of each vertex and color, or 0 where there is none."""
        wanted = vertices * len(self.instance.colors) + colors
        at = np.searchsorted(self._keys, wanted)
        return np.where(self._keys[at] == wanted, at + 1, 0)

    def weighted(self, terms: Terms) -> tuple[Longs, Longs]:
        """The variable of each term, or 0 where there is none, and its coefficient."""
        index = self.instance.color_index
        table = np.array([(v, index[color], weight) for v, color, weight in terms], dtype=np.int64).reshape(-1, 3)
        return self.find(table[:, 0], table[:, 1]), table[:, 2]

    def costs(self, terms: Terms) -> dict[int, int]:
        """The terms by variable, without those that have none. Their coefficients may be of any size."""
        variables = self.weighted([(v, color, 0) for v, color, _ in terms])[0].tolist()
        return {variable: term[2] for variable, term in zip(variables, terms, strict=True) if variable}

    def of_color(self, color: int) -> Longs:
        """The choices of a color, by vertex."""
        order, edges = self._by_color
        return order[edges[color] : edges[color + 1]]

    @cached_property
    def _by_color(self) -> tuple[Longs, Longs]:
        order = np.argsort(self.color, kind="stable")
        return order, np.searchsorted(self.color[order], np.arange(len(self.instance.colors) + 1))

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
    ruled = len(np.union1d(instance.indexed.precoloring.vertices, instance.indexed.lists.vertices))
    named = np.concatenate([instance.indexed.precoloring.colors, instance.indexed.lists.colors])
    return [instance.size - ruled + k for k in np.bincount(named, minlength=len(instance.colors)).tolist()]


def _near_precolored(instance: Instance, vertex: Longs, color: Longs) -> np.ndarray:
    """Which choices are too near another vertex that is precolored with their color."""
    graph, precoloring, n = instance.graph, instance.indexed.precoloring, instance.size
    if not precoloring:
        return np.zeros(len(vertex), dtype=bool)
    if isinstance(graph, General):
        barred = {a * n + v for u, a in precoloring.items() for v in ball(graph, u, instance.indexed.distances[a])}
        return np.isin(color * n + vertex, np.array(list(barred), dtype=np.int64))
    distances = np.minimum(instance.capped_distances, n - 1)[color]
    precolored = precoloring.colors * (3 * n) + precoloring.vertices
    if isinstance(graph, Cycle):
        precolored = np.concatenate([precolored - n, precolored, precolored + n])
        lo, hi = vertex - distances, vertex + distances + 1
    else:
        path = np.searchsorted(graph.ends, vertex, "right")
        lo = np.maximum(vertex - distances, (graph.ends - graph.lengths)[path])
        hi = np.minimum(vertex + distances + 1, graph.ends[path])
    precolored = np.sort(precolored)
    lo_at, own, past, hi_at = (np.searchsorted(precolored, color * (3 * n) + x) for x in (lo, vertex, vertex + 1, hi))
    return np.asarray(hi_at - lo_at > past - own)
