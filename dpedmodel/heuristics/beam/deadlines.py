"""The pace pass for very many colors, in memory that is linear in the vertices.

A color with r uses left must start them by the r-th last vertex of its fullest packing. Only that many
entries of the packing are kept, and a heap serves the color whose deadline is earliest.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dpedmodel.heuristics.beam import repair
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays, allows

_COLOR_BITS = 21


@dataclass(frozen=True)
class Deadlines:
    """`due[first[a] + r]` is the deadline of color `a` with r + 1 uses left.

    `capacity` is exact where it is below the demand, and equals the demand otherwise.
    `precolored[first_precolored[a]:first_precolored[a + 1]]` are the vertices precolored `a`.
    """

    due: Ints
    first: Longs
    capacity: Longs
    precolored: Longs
    first_precolored: Longs

    @classmethod
    def of(cls, line: LineArrays, clock: Clock) -> Deadlines:
        n, c = line.size, line.colors
        vertices = np.flatnonzero(line.precoloring >= 0)
        precolored = vertices[np.argsort(line.precoloring[vertices], kind="stable")]
        first_precolored = np.concatenate([[0], np.cumsum(np.bincount(line.precoloring[vertices], minlength=c))])
        first = np.concatenate([[0], np.cumsum(np.clip(line.demands, 0, n))])
        found = cls(np.zeros(first[-1], np.int32), first, np.zeros(c, np.int64), precolored, first_precolored)
        color = 0
        while color < c:
            clock.check()
            color = _pack(found.due, first, found.capacity, precolored, first_precolored, line, color, _pack.stride)
        return found


def run(line: LineArrays, deadlines: Deadlines, draft: repair.Draft, clock: Clock, stop: int) -> int:
    """Color the draft up to `stop`, overdrawing a demand where it must; return how far it got."""
    next_precolored = deadlines.first_precolored[:-1].copy()
    usable, resting = np.zeros((2, line.colors + 2), dtype=np.int64)
    at, fresh = 0, True
    while at < stop:
        clock.check()
        at = _serve(
            deadlines.due,
            deadlines.first,
            deadlines.precolored,
            deadlines.first_precolored,
            next_precolored,
            usable,
            resting,
            draft.left,
            draft.coloring,
            line,
            draft.widest,
            fresh,
            at,
            stop,
            _serve.stride,
        )
        fresh = bool(usable[-1])
        if fresh:
            if not draft.fill(at, clock):
                break
            at += 1
    return at


@jit.helper
def _push(heap: Longs, entry: int) -> None:
    """A min-heap from index 1, with its size at index 0."""
    heap[0] += 1
    at = heap[0]
    while at > 1 and heap[at >> 1] > entry:
        heap[at] = heap[at >> 1]
        at >>= 1
    heap[at] = entry


@jit.helper
def _pop(heap: Longs) -> int:
    """Remove the least entry and return its color."""
    color, entry = int(heap[1] & ((1 << _COLOR_BITS) - 1)), heap[heap[0]]
    heap[0] -= 1
    at = 1
    while 2 * at <= heap[0]:
        child = 2 * at + (1 if 2 * at < heap[0] and heap[2 * at + 1] < heap[2 * at] else 0)
        if heap[child] > entry:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = entry
    return color


@jit.kernel("deadlines")
def _pack(
    due: Ints,
    first: Longs,
    capacity: Longs,
    precolored: Longs,
    first_precolored: Longs,
    line: LineArrays,
    a: int,
    work: int,
) -> int:
    """Pack colors from `a` on, right to left, until the work is spent; return the next color."""
    while a < len(line.distances) and work > 0:
        i, nearest = len(line.precoloring) - 1, first_precolored[a + 1] - 1
        while i >= 0 and first[a] + capacity[a] < first[a + 1]:
            work -= 1
            if nearest >= first_precolored[a] and i < min(
                precolored[nearest] + line.distances[a] + 1, line.stop[precolored[nearest]]
            ):
                i = min(i, max(precolored[nearest] - line.distances[a], line.start[precolored[nearest]]) - 1)
                nearest -= 1
            elif line.precoloring[i] < 0 and allows(line, i, a):
                due[first[a] + capacity[a]] = i
                capacity[a] += 1
                i = max(i - line.distances[a], line.start[i]) - 1
            else:
                i -= 1
        a += 1
    return a


@jit.kernel("deadlines")
def _serve(
    due: Ints,
    first: Longs,
    precolored: Longs,
    first_precolored: Longs,
    next_precolored: Longs,
    usable: Longs,
    resting: Longs,
    left: Longs,
    coloring: Ints,
    line: LineArrays,
    widest: int,
    fresh: bool,
    i: int,
    hi: int,
    work: int,
) -> int:
    """`usable` is keyed by deadline, `resting` by when a color is free again; `usable[-1]` flags a dead end."""
    if fresh:
        ready = np.zeros(len(line.distances), np.int64)
        for j in range(max(0, i - widest), i):
            ready[coloring[j]] = min(j + line.distances[coloring[j]] + 1, line.stop[j])
        usable[0] = usable[-1] = resting[0] = 0
        for a in range(len(line.distances)):
            _push(resting, (ready[a] << _COLOR_BITS) + a)
    while i < hi and work > 0:
        while resting[0] and resting[1] >> _COLOR_BITS <= i:
            a = _pop(resting)
            uses = min(left[a], first[a + 1] - first[a])
            deadline = int(due[first[a] + uses - 1]) if uses > 0 else len(coloring) - uses
            _push(usable, (deadline << _COLOR_BITS) + a)
        while coloring[i] < 0:
            if usable[0] == 0:
                usable[-1] = 1
                return i
            work -= 32
            a = _pop(usable)
            free_at = i + 1
            while next_precolored[a] < first_precolored[a + 1]:
                nearest = precolored[next_precolored[a]]
                if i < min(nearest + line.distances[a] + 1, line.stop[nearest]):
                    break
                next_precolored[a] += 1
            nearest = precolored[next_precolored[a]] if next_precolored[a] < first_precolored[a + 1] else -1
            if nearest >= 0 and nearest < min(i + line.distances[a] + 1, line.stop[i]):
                free_at = min(nearest + line.distances[a] + 1, line.stop[nearest])
            elif allows(line, i, a):
                coloring[i] = a
                left[a] -= 1
                free_at = min(i + line.distances[a] + 1, line.stop[i])
            _push(resting, (free_at << _COLOR_BITS) + a)
        i += 1
    return i
