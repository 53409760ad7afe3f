"""Colors whose distance spans the whole graph, so that each can be used once, as in a packing coloring.

A solver that tells them apart tries all the ways to share them out. As one color with a quota they cost it nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dpedmodel.engines.protocol import Request
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.power import depths
from dpedmodel.model.result import Answer
from dpedmodel.model.rules.quotas import Quota

_MOST_WORK = 2_000_000  # vertices x edges, to find the diameter


def colors_of(instance: Instance) -> list[int]:
    """Those that nothing but their distance speaks of."""
    graph, indexed = instance.graph, instance.indexed
    if not isinstance(graph, General) or instance.rules or instance.demands is not None or len(indexed.lists):
        return []
    if graph.size * len(graph.edges) > _MOST_WORK:
        return []
    colors = sorted(set(range(len(instance.colors))) - set(indexed.precoloring.colors.tolist()))
    for vertex in range(graph.size):
        depth = depths(graph, vertex, graph.size)
        if len(depth) < graph.size:
            return []
        farthest = max(depth.values())
        if not (colors := [color for color in colors if indexed.distances[color] >= farthest]):
            break
    return colors


def solve_merged(solve: Callable[[Instance, Request], Answer], instance: Instance, request: Request) -> Answer:
    """Decide an instance in which the first of those colors stands for all of them. `solve` gives color indices."""
    if len(colors := colors_of(instance)) < 2:
        return solve(instance, request)
    first, *others = (instance.colors[color] for color in colors)
    distances = tuple(0 if color in colors else own for color, own in enumerate(instance.indexed.distances))
    quotas = Quota(colors=(first,), at_most=len(colors)), Quota(colors=tuple(others), at_most=0)
    answer = solve(instance.with_indexed(distances=distances, rules=quotas), replace(request, hint=None))
    if answer.coloring is None:
        return answer
    coloring = np.array(answer.coloring)
    merged = np.flatnonzero(coloring == colors[0])
    coloring[merged] = colors[: len(merged)]
    return replace(answer, coloring=coloring)
