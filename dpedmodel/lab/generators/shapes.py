"""Planted instances beyond the plain path, and instances at the edge of feasibility."""

from __future__ import annotations

import random
from collections import Counter
from itertools import pairwise
from typing import Any

from dpedmodel import reductions
from dpedmodel.engines.solving import solve
from dpedmodel.lab.generators import small
from dpedmodel.lab.generators.workloads import around, palette, planted, some, walk
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance

GRAPHS = ("gnp", "tree", "grid", "torus", "regular", "geometric")
REDUCTIONS = ("mss-to-lcd", "lcd-to-dped", "dpe-to-dped", "interval-to-dpe", "paths-to-path")


def end_precolored(rng: random.Random, n: int, colors: int, distance: int, skew: float, ends: int) -> Instance:
    """A planted path with `ends` precolored vertices at each end."""
    precolored = [v for v in range(n) if min(v, n - 1 - v) < ends]
    return around(walk(rng, n, [distance] * colors, skew), precolored, {"path": n}, colors, distance)


def few_precolored(rng: random.Random, n: int, colors: int, distance: int, skew: float, pins: int) -> Instance:
    """A planted path with `pins` precolored vertices."""
    coloring = walk(rng, n, [distance] * colors, skew)
    return around(coloring, rng.sample(range(n), min(n, pins)), {"path": n}, colors, distance)


def with_lists(
    rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float, keep: float, demands: bool
) -> Instance:
    """A planted path whose lists hold the planted color, and each other one with probability `keep`."""
    coloring, names = walk(rng, n, [distance] * colors, skew), palette(colors)
    lists = {v: [x for b, x in enumerate(names) if b == a or rng.random() < keep] for v, a in enumerate(coloring)}
    instance = around(coloring, some(rng, n, p), {"path": n}, colors, distance, lists=lists)
    return instance if demands else instance.with_indexed(demands=None)


def with_distances(rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float) -> Instance:
    """A planted path whose colors have distances from half of `distance` to one and a half times it."""
    own = [rng.randint(distance // 2, max(distance // 2, min(colors - 2, distance * 3 // 2))) for _ in range(colors)]
    distances = dict(zip(palette(colors), own, strict=True))
    return around(walk(rng, n, own, skew), some(rng, n, p), {"path": n}, colors, distance, distances=distances)


def union(rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float, paths: int) -> Instance:
    """Planted paths, cut at random."""
    lengths = [hi - lo for lo, hi in pairwise([0, *sorted(rng.randint(0, n) for _ in range(paths - 1)), n])]
    coloring = [a for length in lengths for a in walk(rng, length, [distance] * colors, skew)]
    return around(coloring, some(rng, n, p), {"paths": lengths}, colors, distance)


def cycle(rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float) -> Instance:
    """A planted cycle: a planted path whose last stretch is colored afresh so that it closes."""
    coloring, names = walk(rng, n, [distance] * colors, skew), palette(colors)
    loose = distance
    while True:
        kept = {v: names[a] for v, a in enumerate(coloring[: max(0, n - loose)])}
        closed = solve(
            Instance({"cycle": n}, names, distance, precoloring=kept), "search:width=16" if kept else "auto:workers=1"
        )
        if closed.coloring is not None:
            return around([int(name[1:]) for name in closed.coloring], some(rng, n, p), {"cycle": n}, colors, distance)
        if not kept:
            raise InputError(f"a cycle of {n} vertices has no coloring with {colors} colors at distance {distance}")
        loose = 4 * loose + 1


def graph(rng: random.Random, n: int, colors: int, distance: int, p: float, model: str, degree: int) -> Instance:
    """A NetworkX graph, colored at random. Where no color fits, one is forced, and it may be infeasible."""
    import networkx as nx

    seed, side = rng.randrange(2**32), max(1, round(n**0.5))
    try:
        made: Any = {
            "gnp": lambda: nx.fast_gnp_random_graph(n, min(1.0, degree / max(1, n - 1)), seed),
            "tree": lambda: nx.random_labeled_tree(n, seed=seed),
            "grid": lambda: nx.grid_2d_graph(side, side),
            "torus": lambda: nx.grid_2d_graph(side, side, periodic=True),
            "regular": lambda: nx.random_regular_graph(degree, n, seed),
            "geometric": lambda: nx.random_geometric_graph(n, (degree / max(1, n) / 3.14) ** 0.5, seed=seed),
        }[model]()  # type: ignore[no-untyped-call]
    except nx.NetworkXException as error:
        raise InputError(f"graph: {error}") from error
    made = nx.convert_node_labels_to_integers(made)
    coloring: list[int] = []
    for v in range(len(made)):
        near = {coloring[u] for u in nx.single_source_shortest_path_length(made, v, distance) if u < v}
        coloring.append(rng.choice([a for a in range(colors) if a not in near] or range(colors)))
    shape = {"vertices": len(made), "edges": list(made.edges)}
    return around(coloring, some(rng, len(made), p), shape, colors, distance)


def boundary(rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float, side: str) -> Instance:
    """One of two instances, feasible and infeasible, whose demands differ by one use moved to one color.

    The same seed gives the two sides of one step. Finding it means solving, so keep n modest.
    """
    base = planted(rng, n, colors, distance, p, skew)
    demands, taker = base.indexed.demands or (), rng.randrange(colors)
    donors = [a for a, demand in enumerate(demands) if a != taker for _ in range(demand)]
    rng.shuffle(donors)

    def after(moves: int) -> Instance:
        lost = Counter(donors[:moves])
        return base.with_indexed(demands=tuple(k - lost[a] + moves * (a == taker) for a, k in enumerate(demands)))

    lo, hi = 0, len(donors) + 1  # one move more than there are donors breaks the sum
    while lo + 1 < hi:
        middle = (lo + hi) // 2
        lo, hi = (middle, hi) if solve(after(middle)).status == "feasible" else (lo, middle)
    return after(lo if side == "feasible" else hi)


def reduced(rng: random.Random, n: int, reduction: str) -> Instance:
    """The output of a reduction on a random source of size about `n`."""
    if reduction == "mss-to-lcd":
        items = [[rng.randint(0, 2), rng.randint(0, 1)] for _ in range(n)]
        target = [rng.randint(0, sum(item[j] for item in items)) for j in range(2)]
        return reductions.mss_to_lcd(items, target).instance
    if reduction == "dpe-to-dped":
        return reductions.dpe_to_dped(small.small(rng, n, demands=False)).instance
    if reduction == "paths-to-path":
        return reductions.paths_to_path(small.small(rng, n, "paths")).instance
    if reduction == "interval-to-dpe":
        return reductions.interval_to_dpe(unit_interval(rng, n)).instance
    return reductions.lcd_to_dped(non_alternating(rng, n)).instance


def unit_interval(rng: random.Random, n: int) -> Instance:
    """Precoloring extension on a random unit interval graph."""
    ends, names = [rng.uniform(0, n / 2) for _ in range(n)], palette(rng.randint(2, 4))
    edges = [(u, v) for u in range(n) for v in range(u) if abs(ends[u] - ends[v]) <= 1]
    precoloring = {v: rng.choice(names) for v in some(rng, n, 0.3)}
    return Instance({"vertices": n, "edges": edges}, names, 1, precoloring=precoloring)


def non_alternating(rng: random.Random, n: int) -> Instance:
    """LCD on paths, with lists in which no color skips exactly one vertex."""
    names = palette(rng.randint(2, 3))
    coloring = walk(rng, n, [1] * len(names), 0.0)
    lists = [{x for b, x in enumerate(names) if rng.random() < (0.9 if a == b else 0.4)} for a in coloring]
    for v in range(1, n - 1):
        lists[v] |= lists[v - 1] & lists[v + 1]
    demands = Counter(names[a] if rng.random() < 0.85 else rng.choice(names) for a in coloring)
    return Instance(small.shape(rng, "paths", n), names, 1, lists=dict(enumerate(lists)), demands=demands)
