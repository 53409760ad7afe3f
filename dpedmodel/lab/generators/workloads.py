"""Planted and overbooked instances: the workloads of the benchmarks."""

from __future__ import annotations

import random
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from dpedmodel.bounds.capacity import Tables
from dpedmodel.model.errors import InputError
from dpedmodel.model.indexed import Precoloring
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

# name: n, colors, distance, p, skew
WORKLOADS = {
    "day": (288, 20, 5, 0.15, 1.0),
    "week": (2016, 30, 6, 0.15, 1.0),
    "heavy": (2016, 20, 6, 0.15, 2.5),
    "dense": (2000, 12, 6, 0.5, 1.5),
    "wide": (1000, 40, 30, 0.3, 1.0),
    "tight": (1000, 6, 4, 0.1, 1.0),
    "tight8": (1000, 10, 8, 0.1, 1.0),
    "tight14": (1000, 17, 14, 0.1, 1.0),
    "year": (100_000, 40, 8, 0.1, 1.0),
}


def palette(colors: int) -> list[str]:
    """The names `c0`, `c1`, ..."""
    return [f"c{a}" for a in range(colors)]


def walk(rng: random.Random, n: int, distances: Sequence[int], skew: float) -> list[int]:
    """A valid coloring of a path: each vertex draws a color that fits, color a with weight 1 / (a + 1)^skew."""
    weights = [(a + 1.0) ** -skew for a in range(len(distances))]
    edges = list(accumulate(weights))
    ready = [0] * len(distances)
    coloring = []
    for i in range(n):
        for _ in range(20 if edges else 0):
            a = bisect_right(edges, rng.random() * edges[-1], 0, len(edges) - 1)
            if ready[a] <= i:
                break
        else:
            fitting = [a for a in range(len(distances)) if ready[a] <= i]
            if not fitting:
                raise InputError(f"too few colors for the distance: none is left for vertex {i}")
            a = rng.choices(fitting, [weights[a] for a in fitting])[0]
        ready[a] = i + distances[a] + 1
        coloring.append(a)
    return coloring


def around(
    coloring: Sequence[int], precolored: Sequence[int], graph: dict[str, Any], colors: int, distance: int, **rules: Any
) -> Instance:
    """The instance that keeps `precolored` vertices of a coloring and demands the counts of the rest."""
    planted, vertices = np.array(coloring, dtype=np.int64), np.array(precolored, dtype=np.int64)
    demands = np.bincount(np.delete(planted, vertices), minlength=colors)
    return Instance(graph, palette(colors), distance, **rules).with_indexed(
        precoloring=Precoloring.of(vertices, planted[vertices]), demands=tuple(demands.tolist())
    )


def some(rng: random.Random, n: int, p: float) -> list[int]:
    """Each vertex with probability `p`."""
    return [v for v in range(n) if rng.random() < p]


def planted(rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float) -> Instance:
    """A feasible path: a random valid coloring, of which each vertex stays precolored with probability p."""
    return around(walk(rng, n, [distance] * colors, skew), some(rng, n, p), {"path": n}, colors, distance)


def overbooked(
    rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float, greedy: int, r: float
) -> Instance:
    """A planted precoloring; `greedy` colors ask for a share r of their capacity, the others split the rest."""
    if greedy >= colors:
        raise InputError(f"greedy: must be below the number of colors, {colors}")
    instance = planted(rng, n, colors, distance, p, skew)
    capacity = Tables.of(LineArrays.of(instance), Clock()).capacity
    demands = [int(r * fit) for fit in capacity[:greedy].tolist()]
    share, larger = divmod(max(0, n - len(instance.indexed.precoloring) - sum(demands)), colors - greedy)
    return instance.with_indexed(demands=(*demands, *(share + (k < larger) for k in range(colors - greedy))))
