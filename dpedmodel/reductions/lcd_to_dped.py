"""Non-alternating LCD on paths to DPED on one path: the paper's W[1]-hardness in colors and distance.

The lists become colors forbidden on edges. Each edge then becomes 2t precolored vertices, a pair for
each of the t colors, and a forbidden color sits on one vertex of its pair, within d = 2t + 1 of both ends.

Two new colors on pairs of new vertices first join the paths into one.

Departure from the paper: the path has (n - 1) d + 1 vertices, not n d + 1.
"""

from __future__ import annotations

from collections.abc import Sequence

from dpedmodel.model.checks import plain
from dpedmodel.model.instance import Instance
from dpedmodel.reductions.reduction import Reduction, as_paths, embedding, fresh, require, require_output

_NAME = "lcd-to-dped"


def alternation(lists: Sequence[set[str]]) -> tuple[int, str] | None:
    """A vertex of a path and a color that its list lacks while both its neighbors' lists have it."""
    for v in range(1, len(lists) - 1):
        if colors := (lists[v - 1] & lists[v + 1]) - lists[v]:
            return v, min(colors)
    return None


def forbidden_on_edges(lists: Sequence[set[str]], colors: Sequence[str]) -> list[set[str]]:
    """For each edge, colors such that a vertex's list lacks exactly those of its edges.

    The lists must be non-alternating, and equal on the first two and on the last two vertices. No color
    is forbidden on three edges in a row.
    """
    forbidden: list[set[str]] = []
    for e in range(len(lists) - 1):
        absent = set(colors) - lists[e] - lists[e + 1]
        inner = 0 < e < len(lists) - 2
        forbidden.append({a for a in absent if not inner or a not in forbidden[-1] or a in lists[e + 2]})
    return forbidden


def lcd_to_dped(instance: Instance) -> Reduction[str]:
    """Reduce list coloring with demands to DPED on a path.

    Parameters
    ----------
    instance
        Paths at distance 1 with demands, where no color is on the lists of both neighbors of a vertex but not on its
        own.

    Returns
    -------
    Reduction
        The new `instance`, and the maps of solutions both ways.

    Raises
    ------
    UnsupportedError
        For a source outside the class, or an output past the limit.

    Notes
    -----
    It shows that DPED is W[1]-hard in c and d. The output has O(n c) vertices, and O(c) colors and distance.

    Examples
    --------
    >>> dm.solve(lcd_to_dped(dm.Instance({"path": 2}, ["a", "b"], 1, demands={"a": 1, "b": 1})).instance).status
    'feasible'
    """
    require(_NAME, instance.demands is not None, "it has no demands")
    require(_NAME, not instance.indexed.precoloring, "it has precolored vertices")
    require(_NAME, set(instance.indexed.distances) <= {1}, "its distance is not 1")
    straight, lengths, order = as_paths(_NAME, instance)
    pair = fresh(["joint0", "joint1"], instance.colors)
    colors = [*instance.colors, *pair]
    d = 2 * len(colors) + 1
    require_output((instance.size + 2 * len(lengths) + 1) * d + 1)

    lists, place = [set(pair), set(pair)], list[int]()
    for length in lengths:
        start = len(place)
        own = [set(straight.lists.get(v, instance.colors)) for v in range(start, start + length)]
        if found := alternation(own):
            vertex, color = straight.label(start + found[0]), plain(found[1])
            require(_NAME, False, f"the lists alternate: both neighbors of vertex {vertex} have {color}, it does not")
        place += range(len(lists), len(lists) + length)
        lists += [*(members | set(pair) for members in own), set(pair), set(pair)]

    spare = fresh([f"spare{k}" for k in range(d + 1)], colors)
    size = (len(lists) - 1) * d + 1
    precoloring = {v: spare[v % (d + 1)] for v in range(size) if v % d}
    forbidden = forbidden_on_edges(lists, colors)
    for e, barred in enumerate(forbidden):
        for j, color in enumerate(colors):
            if color in barred:
                precoloring[e * d + 2 * j + 1 + (e > 0 and color in forbidden[e - 1])] = color
    demands = {**(instance.demands or {}), **dict.fromkeys(pair, len(lengths) + 1)}
    target = Instance({"path": size}, [*colors, *spare], d, precoloring=precoloring, demands=demands)

    def fill(coloring: list[str]) -> None:
        for k, v in enumerate(sorted(set(range(len(lists))) - set(place))):
            coloring[v * d] = pair[k % 2]

    return embedding(instance, target, {v: at * d for v, at in zip(order, place, strict=True)}, fill)
