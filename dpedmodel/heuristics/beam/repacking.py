"""For a color that is short of its demand and has no room to spare: lay all its uses anew, and repair the rest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.bounds.capacity import Tables
from dpedmodel.heuristics.beam.repair import Draft
from dpedmodel.model.arrays import ByteTable, Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

_ROUNDS = 8
_USE = 2**30  # what one more use is worth, in the prices of vertices
_TIGHT_PRICE = 6  # of a vertex whose color has no room to spare; it halves with each use that the color can spare
_SURCHARGE = 2  # each time that a vertex is taken, so that two colors do not fight over it for ever


class _Market(NamedTuple):
    """To take a vertex from its color costs that color's price, and the vertex's surcharge."""

    coloring: Ints
    left: Longs
    allowed: ByteTable
    prices: Longs
    surcharges: Longs
    worth: Longs  # of the best packing from a vertex on


def balance(draft: Draft, tables: Tables, clock: Clock) -> bool:
    """Try to meet the demands exactly, where `Draft.balance` alone has failed."""
    line, n = draft.line, draft.line.size
    prices = 1 + (_TIGHT_PRICE >> np.clip(tables.capacity - line.demands, 0, 8))
    market = _Market(draft.coloring, draft.left, tables.allowed, prices, *np.zeros((2, n + 1), dtype=np.int64))
    for _ in range(_ROUNDS):
        for color in np.flatnonzero(draft.left > 0).tolist():
            for lo, hi in _weigh.slices(n, 4, clock):
                _weigh(market, line, color, n - hi, n - lo)
            ready = 0
            for lo, hi in _lay.slices(n, 4, clock):
                ready = _lay(market, line, color, ready, lo, hi)
        if not all(draft.fill(hole, clock) for hole in np.flatnonzero(draft.coloring < 0).tolist()):
            return False
        if draft.balance(clock):
            return True
    return False


@jit.kernel("pace")
def _weigh(market: _Market, line: LineArrays, color: int, lo: int, hi: int) -> None:
    """From right to left: the color's fullest packing that takes least from the others."""
    worth = market.worth
    for v in range(hi - 1, lo - 1, -1):
        worth[v] = worth[v + 1]
        if (market.allowed[v, color >> 3] >> (color & 7)) & 1:
            owner = market.coloring[v]
            price = 0 if owner < 0 or owner == color else market.prices[owner] + market.surcharges[v]
            worth[v] = max(worth[v], worth[min(v + line.distances[color] + 1, line.stop[v])] + _USE - price)


@jit.kernel("pace")
def _lay(market: _Market, line: LineArrays, color: int, ready: int, lo: int, hi: int) -> int:
    """Follow that packing, and leave holes where the color was. Return the vertex from which it is `ready` again."""
    for v in range(lo, hi):
        owner = market.coloring[v]
        if v >= ready and market.worth[v] > market.worth[v + 1]:
            ready, market.coloring[v] = min(v + line.distances[color] + 1, line.stop[v]), color
            market.surcharges[v] += 0 if owner == color else _SURCHARGE
            market.left[color] -= 1
        elif owner == color and line.precoloring[v] < 0:
            market.coloring[v] = -1
        else:
            continue
        if owner >= 0:
            market.left[owner] += 1
    return ready
