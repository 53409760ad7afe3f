"""The pace pass: left to right, the allowed color with the largest remaining demand / capacity."""

from __future__ import annotations

from dpedmodel.bounds.capacity import Tables
from dpedmodel.heuristics.beam import repair
from dpedmodel.model.arrays import ByteTable, Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays


def run(line: LineArrays, tables: Tables, draft: repair.Draft, clock: Clock, stop: int) -> int:
    """Color the draft up to `stop`, overdrawing a demand where it must; return how far it got."""
    capacity = tables.capacity.copy()
    ready = 0 * capacity
    for lo, hi in _pace.slices(stop, line.colors, clock):
        while True:
            lo = _pace(
                tables.allowed, tables.chain, capacity, draft.left, ready, draft.coloring, line, draft.widest, lo, hi
            )
            if lo == hi:
                break
            if not draft.fill(lo, clock):
                return lo
            lo += 1
    return stop


@jit.kernel("pace")
def _pace(
    allowed: ByteTable,
    chain: ByteTable,
    capacity: Longs,
    left: Longs,
    ready: Longs,
    coloring: Ints,
    line: LineArrays,
    widest: int,
    lo: int,
    hi: int,
) -> int:
    """Return the first vertex that no color fits, or `hi`."""
    for a in range(len(ready)):  # a repair may have changed the last window
        ready[a] = 0
    for i in range(max(0, lo - widest), lo):
        ready[coloring[i]] = min(i + line.distances[coloring[i]] + 1, line.stop[i])
    for i in range(lo, hi):
        if coloring[i] >= 0:
            continue
        best, best_left, best_capacity = -1, -1, 0  # the ratio -1 / 0 loses to every other
        for a in range(len(ready)):
            usable = (allowed[i, a >> 3] >> (a & 7)) & 1 and ready[a] <= i
            if usable and left[a] * best_capacity > best_left * capacity[a]:
                best, best_left, best_capacity = a, left[a], capacity[a]
            capacity[a] -= (chain[i, a >> 3] >> (a & 7)) & 1
        if best < 0:
            return i
        coloring[i] = best
        left[best] -= 1
        ready[best] = min(i + line.distances[best] + 1, line.stop[i])
    return hi
