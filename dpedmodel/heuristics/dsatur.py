"""A first try on general graphs: one DSATUR pass with no backtracking."""

from __future__ import annotations

import heapq

import numpy as np

from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.power import ball
from dpedmodel.model.result import Answer
from dpedmodel.runtime.clock import Clock


def attempt(instance: Instance, graph: General, clock: Clock) -> Answer | None:
    """Color the vertex with the fewest colors left, with the color in most demand; None at a dead end."""
    n, palette, demands = instance.size, range(len(instance.colors)), instance.indexed.demands
    lists, left = dict(instance.indexed.lists.items()), list(demands or ())
    coloring = [-1] * n
    barred: dict[int, set[int]] = {}

    def entry(v: int) -> tuple[int, int, int]:
        return len(lists.get(v, palette)) - len(barred.get(v, ())), -len(graph.neighbors.get(v, ())), v

    def assign(v: int, color: int) -> None:
        coloring[v] = color
        for u in ball(graph, v, instance.indexed.distances[color]):
            if coloring[u] < 0 and color in lists.get(u, palette) and color not in barred.setdefault(u, set()):
                barred[u].add(color)
                heapq.heappush(queue, entry(u))

    queue = sorted(map(entry, range(n)))
    for v, color in instance.indexed.precoloring.items():
        assign(v, color)
    while queue:
        clock.check()
        v = heapq.heappop(queue)[2]
        if coloring[v] < 0:
            options = (a for a in lists.get(v, palette) if a not in barred.get(v, ()))
            color = next(options, -1) if demands is None else max(options, key=left.__getitem__, default=-1)
            if color < 0 or (left and not left[color]):
                return None
            if left:
                left[color] -= 1
            assign(v, color)
    return Answer("feasible", np.array(coloring, dtype=np.int32))
