"""An instance as the arrays that the tabu kernels read, without the vertices that can be colored last."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import ByteTable, Ints, Longs, LongTable
from dpedmodel.model.graphs import General, as_general
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, require_at_most
from dpedmodel.model.power import depths
from dpedmodel.runtime.clock import Clock


class Network(NamedTuple):
    """With color `a`, vertex `v` clashes with `near[first[v]:stop[v, level[a]]]`: its ball, the nearest first.

    The precoloring is worked into `allowed` and `room`, so only free vertices are left.
    """

    first: Longs
    stop: LongTable
    near: Ints
    level: Longs  # each color's place among the distinct distances
    allowed: ByteTable
    room: Longs  # the demands; with free counts, more than there are vertices

    @classmethod
    def of(cls, instance: Instance, clock: Clock) -> Network:
        """All vertices, the precolored ones too."""
        n, c, (_, precoloring, lists, demands) = instance.size, len(instance.colors), instance.indexed
        require_at_most(n * c, MAX_MODEL_SIZE, "vertices x colors")
        radii, level = np.unique(instance.capped_distances, return_inverse=True)
        owners, near, apart = _close_pairs(as_general(instance.graph), int(radii.max(initial=0)), clock)
        allowed = np.ones((n, c), dtype=np.uint8)
        allowed[lists.vertices] = 0
        allowed[np.repeat(lists.vertices, np.diff(lists.starts)), lists.colors] = 1
        given = np.full(n, -1)
        given[precoloring.vertices] = precoloring.colors
        barring = np.flatnonzero(given[owners] >= 0)
        barring = barring[apart[barring] <= instance.capped_distances[given[owners[barring]]]]
        allowed[near[barring], given[owners[barring]]] = 0
        keys, starts = owners * (n + 1) + apart, np.arange(n + 1) * (n + 1)
        stop = np.searchsorted(keys, starts[:-1, None] + radii, "right")
        room = np.array([n + 1] * c if demands is None else demands, dtype=np.int64)
        allowed[:, room == 0] = 0
        return cls(np.searchsorted(keys, starts), stop, near.astype(np.int32), level.astype(np.int64), allowed, room)

    @property
    def size(self) -> int:
        return len(self.allowed)

    def only(self, kept: np.ndarray) -> Network:
        """The network of the vertices that a mask keeps."""
        staying = np.repeat(kept, np.diff(self.first)) & kept[self.near]
        before = np.append(0, np.cumsum(staying))
        return self._replace(
            first=before[self.first[np.append(kept, True)]],
            stop=before[self.stop[kept]],
            near=(np.cumsum(kept) - 1)[self.near[staying]].astype(np.int32),
            allowed=self.allowed[kept],
        )

    def peel(self, kept: np.ndarray, clock: Clock) -> list[int]:
        """Take out of `kept`, one by one, each vertex with more colors than kept vertices in its ball.

        With free counts, `color_last` then finds a color for each.
        """
        spare = self.allowed.sum(axis=1, dtype=np.int64)
        spare[kept] -= np.diff(self.only(kept).first)
        peeled: list[int] = np.flatnonzero(kept & (spare > 0)).tolist()
        for v in peeled:
            clock.check()
            kept[v], others = False, self.near[self.first[v] : self.first[v + 1]]
            spare[others] += 1
            peeled += others[(spare[others] == 1) & kept[others]].tolist()
        return peeled

    def color_last(self, peeled: list[int], coloring: Ints, clock: Clock) -> None:
        """Give the peeled vertices their colors. They and the precolored ones are -1 in `coloring`."""
        for v in reversed(peeled):
            clock.check()
            others, options = self.near[self.first[v] : self.first[v + 1]], np.append(self.allowed[v], 0)
            options[coloring[others]] = 0
            coloring[v] = options.argmax()


def _close_pairs(graph: General, radius: int, clock: Clock) -> tuple[Longs, Longs, Longs]:
    """Each vertex, each other one within `radius`, and how far apart they are; sorted by the first and the last."""
    if radius <= 1:
        edges = np.array(graph.edges if radius else (), dtype=np.int64).reshape(-1, 2)
        pairs = np.concatenate([edges, edges[:, ::-1]])
        pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
        return pairs[:, 0], pairs[:, 1], np.ones(len(pairs), dtype=np.int64)
    sizes, near, apart = np.zeros(graph.size, dtype=np.int64), list[int](), list[int]()
    for v in sorted(graph.neighbors):
        clock.check()
        found = depths(graph, v, radius)
        del found[v]
        sizes[v] = len(found)
        near += found
        apart += found.values()
        require_at_most(len(near) // 2, MAX_MODEL_SIZE // 5, f"pairs of vertices within distance {radius}")
    return np.repeat(np.arange(graph.size), sizes), np.array(near, dtype=np.int64), np.array(apart, dtype=np.int64)
