"""Recognizing unit interval graphs, and representing them with integers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence


def represent(neighbors: Sequence[set[int]]) -> tuple[list[int], int] | None:
    """Distinct left ends from 0 and a length L such that vertices are adjacent exactly when their left
    ends are at most L apart; None if the graph is not a unit interval graph."""
    order = list(range(len(neighbors)))
    for _ in range(3):  # Corneil's three sweeps end in a proper interval order, if there is one
        order = _lex_bfs(neighbors, order[::-1])
    position = {v: k for k, v in enumerate(order)}
    farthest = []
    for k, v in enumerate(order):
        closed = [k, *(position[u] for u in neighbors[v])]
        if max(closed) - min(closed) + 1 != len(closed):
            return None
        farthest.append(max(closed))
    length = max([1, *(last - k for k, last in enumerate(farthest))])
    while (ends := _left_ends(farthest, length)) is None:
        length *= 2
    return [ends[position[v]] for v in range(len(order))], length


def _lex_bfs(neighbors: Sequence[set[int]], preference: list[int]) -> list[int]:
    """Lexicographic breadth-first search; ties go to the vertex that is first in `preference`."""
    rank: Mapping[int, int] = {v: k for k, v in enumerate(preference)}
    visited: dict[int, None] = {}
    for root in preference:
        labels: dict[int, list[int]] = {} if root in visited else {root: []}
        while labels:
            v = max(labels, key=lambda u: (labels[u], -rank[u]))
            del labels[v]
            visited[v] = None
            for u in neighbors[v]:
                if u not in visited:
                    labels.setdefault(u, []).append(-len(visited))
    return list(visited)


def _left_ends(farthest: list[int], length: int) -> list[int] | None:
    """The least solution of the difference constraints, by Bellman-Ford; None if this length is too short."""
    n = len(farthest)
    ends = [0] * n
    for _ in range(n + 2):
        before = list(ends)
        for k in range(n - 1):
            ends[k + 1] = max(ends[k + 1], ends[k] + 1)
            if farthest[k] + 1 < n:
                ends[farthest[k] + 1] = max(ends[farthest[k] + 1], ends[k] + length + 1)
        for k in range(n):
            ends[k] = max(ends[k], ends[farthest[k]] - length)
        if ends == before:
            return ends
    return None
