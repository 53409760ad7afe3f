"""The distance rule, as sets of variables of which at most one is true."""

from __future__ import annotations

import numpy as np

from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.model.arrays import Longs
from dpedmodel.model.graphs import Cycle, General, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.power import clique_cover, large_clique, power


def windows(choices: Choices, graph: Paths | Cycle) -> Rows:
    """For each color, every maximal window of its variables. Pruning has dealt with precolored vertices."""
    n, free = graph.size, choices.free_by_color
    vertex, color = choices.vertex[free], choices.color[free]
    distances = choices.instance.capped_distances[color]
    if isinstance(graph, Cycle):
        whole = 2 * distances + 1 >= n  # every two vertices are close
        again = ~whole & (vertex < distances)  # windows run on past the last vertex
        opens = np.arange(len(free) + np.count_nonzero(again)) < len(free)
        last = np.concatenate([np.where(whole, n, vertex + distances), vertex[again]])
        free, color = np.concatenate([free, free[again]]), np.concatenate([color, color[again]])
        vertex = np.concatenate([vertex, vertex[again] + n])
        order = np.argsort(color, kind="stable")
        free, vertex, color, last, opens = free[order], vertex[order], color[order], last[order], opens[order]
    else:
        last = np.minimum(vertex + distances, graph.ends[np.searchsorted(graph.ends, vertex, "right")] - 1)
        opens = np.ones(len(free), dtype=bool)
    lo = np.flatnonzero(opens)
    hi = np.searchsorted(color * (2 * n) + vertex, (color * (2 * n) + last)[lo], "right")
    kept = (np.diff(hi, prepend=0) > 0) & (hi - lo > 1)
    return Rows.spans("apart", free + 1, lo[kept], hi[kept], most=1)


def cliques(instance: Instance, graph: General, max_size: int) -> dict[int, list[list[int]]]:
    """For each distance, cliques of that power of the graph that cover its edges, the largest first."""
    found, size = {}, 0
    for distance in sorted(set(instance.capped_distances.tolist())):
        colors = int(np.count_nonzero(instance.capped_distances == distance))
        near = power(graph, distance, max_size // 2)
        cover = {tuple(large_clique(near)): None} if near else {}
        for clique in clique_cover(near):
            cover[tuple(clique)] = None
            size += len(clique) * colors
            require_at_most(size, max_size, "model size", "max_size")
        found[distance] = sorted(map(list, cover), key=len, reverse=True)
    return found


def clique_rows(choices: Choices, covers: dict[int, list[list[int]]]) -> Rows:
    """For each color, its variables in every clique of its distance."""
    flat = {distance: Rows.listed("", map(Row, cover)) for distance, cover in covers.items()}
    nothing: Longs = np.zeros(0, dtype=np.int64)
    terms, lengths = [nothing], [nothing]
    for color, distance in enumerate(choices.instance.capped_distances.tolist()):
        cover = flat[distance]
        variables = choices.find(cover.variables, color)
        present = np.concatenate([[0], np.cumsum(variables > 0)])
        length = present[cover.hi] - present[cover.lo]
        terms.append(variables[(variables > 0) & np.repeat(length > 1, cover.hi - cover.lo)])
        lengths.append(length[length > 1])
    edges = np.cumsum(np.concatenate([[0], *lengths]))
    return Rows.spans("apart", np.concatenate(terms), edges[:-1], edges[1:], most=1)


def full_clique_rows(choices: Choices, covers: dict[int, list[list[int]]]) -> Rows:
    """A clique with as many vertices as there are colors takes every color. Solvers are slow to find that out."""
    colors = len(choices.instance.colors)
    full = [clique for clique in covers[min(covers)] if len(clique) == colors] if covers else []
    variables = choices.find(np.array(full, dtype=np.int64).reshape(-1, 1, max(1, colors)), np.arange(colors)[:, None])
    edges = np.append(0, np.cumsum(np.count_nonzero(variables, axis=2)))
    return Rows.spans("every", variables[variables > 0], edges[:-1], edges[1:], least=1)
