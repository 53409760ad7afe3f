"""An even spread of a short path with few colors, by a beam over each color's last vertex and remaining uses.

Annealing is slow to change the pattern that the commonest colors make together. The beam tries the patterns side by
side, and ranks each state by its cost so far plus what every color would still cost if it were alone.
"""

from __future__ import annotations

import numpy as np

from dpedmodel.model import classes
from dpedmodel.model.arrays import Floats, Ints
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays, allows

_MOST_VERTICES = 160  # the tables grow with the cube
_MOST_COLORS = 12
_WORK = 15_000_000  # vertices x width x colors squared


def suits(instance: Instance) -> bool:
    """Whether it is one short path with demands, few colors and no further rules."""
    small = 0 < instance.size <= _MOST_VERTICES and len(instance.colors) <= _MOST_COLORS
    return small and not (instance.rules or classes.on_one_path(instance) or classes.with_demands(instance))


def search(instance: Instance, clock: Clock) -> Ints | None:
    """The best valid coloring that the beam reaches, if any."""
    line, totals = LineArrays.of(instance), np.array(list((instance.totals or {}).values()))
    n, c, width = line.size, line.colors, _WORK // (line.size * max(4, line.colors) ** 2)
    steps, ahead = zip(*(_tables(line, color, total) for color, total in enumerate(totals.tolist())), strict=True)
    salt = np.random.default_rng(0).integers(2**62, size=(2, c))
    last, left, cost, trail = np.full((1, c), n), totals[None, :], np.zeros(1), []  # a last vertex of n is none yet
    for v in range(n):
        clock.check()
        passing = np.column_stack([ahead[a][v + 1, last[:, a], left[:, a]] for a in range(c)]).clip(max=1e9)
        step = np.column_stack([np.where(left[:, a] > 0, steps[a][v, last[:, a]], np.inf) for a in range(c)])
        taking = np.column_stack([ahead[a][v + 1, v, left[:, a] - 1] for a in range(c)])
        rank = ((cost + passing.sum(axis=1))[:, None] - passing + step + taking).ravel()
        moves = np.flatnonzero(rank < 1e8)
        parent, color = np.divmod(moves[np.argsort(rank[moves])[: 2 * width]], c)
        taken = color[:, None] == np.arange(c)
        left = left[parent] - taken
        last = np.where(left > 0, np.where(taken, v, last[parent]), n)
        kept = np.sort(np.unique(last @ salt[0] + left @ salt[1], return_index=True)[1])[:width]
        last, left, cost = last[kept], left[kept], (cost[parent] + step[parent, color])[kept]
        trail.append((parent[kept], color[kept]))
    if not len(cost):
        return None
    coloring, state = np.zeros(n, dtype=np.int32), 0
    for v, (parent, color) in reversed(list(enumerate(trail))):
        coloring[v], state = color[state], parent[state]
    return coloring


def _tables(line: LineArrays, color: int, total: int) -> tuple[Floats, Floats]:
    """`steps[v, u]` is the cost of a use at v after one at u; `ahead[v, u, k]` is the least for k more from v on."""
    n, given = line.size, line.precoloring
    apart = np.arange(n)[:, None] - np.arange(n + 1)
    steps = np.where(apart > line.distances[color], np.abs(apart - n / max(1, total)), np.inf)
    steps[:, n] = 0
    steps[[given[v] not in (-1, color) or not allows(line, v, color) for v in range(n)]] = np.inf
    ahead = np.full((n + 1, n + 1, total + 1), np.inf)
    ahead[n, :, 0] = 0
    for v in reversed(range(n)):
        ahead[v, :, 1:] = steps[v, :, None] + ahead[v + 1, v, :-1]
        if given[v] != color:
            np.minimum(ahead[v], ahead[v + 1], out=ahead[v])
    return steps, ahead
