"""Powers of general graphs: who is within a distance of whom, and cliques that cover those pairs."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

from dpedmodel.model.graphs import General
from dpedmodel.model.limits import require_at_most

Power: TypeAlias = Mapping[int, set[int]]


def ball(graph: General, center: int, radius: int) -> set[int]:
    """The other vertices at most `radius` from `center`."""
    return set(list(depths(graph, center, radius))[1:])


def depths(graph: General, center: int, radius: int) -> dict[int, int]:
    """How far from `center` each vertex is that is at most `radius` from it, the nearest first."""
    depth = {center: 0}
    queue = [center]
    for vertex in queue:
        if depth[vertex] < radius:
            for other in graph.neighbors.get(vertex, ()):
                if other not in depth:
                    depth[other] = depth[vertex] + 1
                    queue.append(other)
    return depth


def large_ball(graph: General, distance: int, size: int) -> list[int] | None:
    """`size` vertices within `distance` of each other because they lie around one vertex or edge, if there are any.

    Each search ends at `size` vertices, so a hub of any degree costs no more.
    """
    centers: Iterable[tuple[int, ...]] = graph.edges if distance % 2 else ((v,) for v in graph.neighbors)
    for center in centers if distance > 1 else ():
        depth = dict.fromkeys(center, 0)
        queue = list(center)
        for vertex in queue:
            for other in graph.neighbors[vertex] if depth[vertex] < distance // 2 else ():
                if other not in depth:
                    depth[other] = depth[vertex] + 1
                    queue.append(other)
                    if len(queue) >= size:
                        return sorted(queue)
    return None


def power(graph: General, radius: int, max_pairs: int) -> Power:
    """The ball around each vertex that has a neighbor."""
    found, pairs = {}, 0
    for vertex in sorted(graph.neighbors) if radius else ():
        found[vertex] = ball(graph, vertex, radius)
        pairs += len(found[vertex])
        require_at_most(pairs // 2, max_pairs, f"pairs of vertices within distance {radius}", "max_size")
    return found


def _grow(near: Power, clique: list[int], uncovered: set[int]) -> list[int]:
    """Extend a clique until it is maximal, by the candidate that keeps most of the others."""
    candidates = set.intersection(*(near[v] for v in clique))
    while candidates:
        shortlist = sorted(candidates & uncovered or candidates)[:32]
        best = max(shortlist, key=lambda v: len(near[v] & candidates))
        clique.append(best)
        candidates &= near[best]
    return sorted(clique)


def clique_cover(near: Power) -> Iterator[list[int]]:
    """Maximal cliques, chosen greedily, such that every close pair lies in one."""
    uncovered = {vertex: set(others) for vertex, others in near.items()}
    for vertex in sorted(near, key=lambda v: -len(near[v])):
        while uncovered[vertex]:
            partner = max(sorted(uncovered[vertex])[:32], key=lambda v: len(near[v] & near[vertex]))
            clique = _grow(near, [vertex, partner], uncovered[vertex])
            for member in clique:
                uncovered[member].difference_update(clique)
            yield clique


def partition_into_cliques(near: Power, vertices: int, size: int) -> list[list[int]] | None:
    """Cliques of one size that have each vertex once, if greedy growth finds them."""
    left, found = set(range(vertices)), []
    for vertex in range(vertices):
        if vertex in left:
            own = {v: near.get(v, set()) & left for v in (vertex, *near.get(vertex, ()))}
            if len(clique := _grow(own, [vertex], set())) != size:
                return None
            left.difference_update(clique)
            found.append(clique)
    return found


def large_clique(near: Power) -> list[int]:
    """The largest clique that greedy growth finds from the vertices of highest degree."""
    starts = sorted(near, key=lambda v: -len(near[v]))[:50]
    best: list[int] = []
    for vertex in starts:
        if len(near[vertex]) >= len(best):
            best = max(best, _grow(near, [vertex], set()), key=len)
    return best
