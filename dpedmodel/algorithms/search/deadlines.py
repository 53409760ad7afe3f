"""The pace pass for very many colors, in memory that is linear in the vertices.

A color with r uses left must start them by the r-th last vertex of its fullest packing. Only that many
entries of the packing are kept, and a heap serves the color whose deadline is earliest.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dpedmodel.algorithms.search import repair
from dpedmodel.algorithms.strip import Strip
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

_COLOR_BITS = 21


@dataclass(frozen=True)
class Deadlines:
    """`due[first[a] + r]` is the deadline of color `a` with r + 1 uses left.

    `capacity` is exact where it is below the demand, and equals the demand otherwise.
    `pinned[first_pin[a]:first_pin[a + 1]]` are the vertices precolored `a`.
    """

    due: Ints
    first: Longs
    capacity: Longs
    pinned: Longs
    first_pin: Longs

    @classmethod
    def of(cls, strip: Strip, clock: Clock) -> Deadlines:
        n, c = strip.size, strip.colors
        vertices = np.flatnonzero(strip.pins >= 0)
        pinned = vertices[np.argsort(strip.pins[vertices], kind="stable")]
        first_pin = np.concatenate([[0], np.cumsum(np.bincount(strip.pins[vertices], minlength=c))])
        first = np.concatenate([[0], np.cumsum(np.clip(strip.need, 0, n))])
        found = cls(np.zeros(first[-1], np.int32), first, np.zeros(c, np.int64), pinned, first_pin)
        color = 0
        while color < c:
            clock.check()
            color = _pack(
                found.due, first, found.capacity, pinned, first_pin, strip.pins, strip.start, strip.stop,
                strip.reach, strip.list_at, strip.list_starts, strip.list_colors, color, _pack.stride,
            )  # fmt: skip
        return found


def run(strip: Strip, deadlines: Deadlines, draft: repair.Draft, clock: Clock, stop: int) -> int:
    """Color the draft up to `stop`, overdrawing a demand where it must; return how far it got."""
    next_pin = deadlines.first_pin[:-1].copy()
    usable, resting = np.zeros((2, strip.colors + 2), dtype=np.int64)
    at, fresh = 0, True
    while at < stop:
        clock.check()
        at = _serve(
            deadlines.due, deadlines.first, deadlines.pinned, deadlines.first_pin, next_pin, usable, resting,
            draft.left, draft.coloring, strip.stop, strip.reach, strip.list_at, strip.list_starts,
            strip.list_colors, draft.widest, fresh, at, stop, _serve.stride,
        )  # fmt: skip
        fresh = bool(usable[-1])
        if fresh:
            if not draft.fill(at, clock):
                break
            at += 1
    return at


@jit.helper
def _listed(list_at: Ints, starts: Longs, members: Longs, vertex: int, color: int) -> bool:
    if list_at[vertex] < 0:
        return True
    lo, hi = starts[list_at[vertex]], starts[list_at[vertex] + 1]
    while lo < hi:
        middle = (lo + hi) >> 1
        if members[middle] == color:
            return True
        if members[middle] < color:
            lo = middle + 1
        else:
            hi = middle
    return False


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


@jit.kernel("search")
def _pack(
    due: Ints,
    first: Longs,
    capacity: Longs,
    pinned: Longs,
    first_pin: Longs,
    pins: Ints,
    start: Ints,
    stop: Ints,
    reach: Longs,
    list_at: Ints,
    starts: Longs,
    members: Longs,
    a: int,
    work: int,
) -> int:
    """Pack colors from `a` on, right to left, until the work is spent; return the next color."""
    while a < len(reach) and work > 0:
        i, pin = len(pins) - 1, first_pin[a + 1] - 1
        while i >= 0 and first[a] + capacity[a] < first[a + 1]:
            work -= 1
            if pin >= first_pin[a] and i < min(pinned[pin] + reach[a] + 1, stop[pinned[pin]]):
                i = min(i, max(pinned[pin] - reach[a], start[pinned[pin]]) - 1)
                pin -= 1
            elif pins[i] < 0 and _listed(list_at, starts, members, i, a):
                due[first[a] + capacity[a]] = i
                capacity[a] += 1
                i = max(i - reach[a], start[i]) - 1
            else:
                i -= 1
        a += 1
    return a


@jit.kernel("search")
def _serve(
    due: Ints,
    first: Longs,
    pinned: Longs,
    first_pin: Longs,
    next_pin: Longs,
    usable: Longs,
    resting: Longs,
    left: Longs,
    coloring: Ints,
    stop: Ints,
    reach: Longs,
    list_at: Ints,
    starts: Longs,
    members: Longs,
    widest: int,
    fresh: bool,
    i: int,
    hi: int,
    work: int,
) -> int:
    """`usable` is keyed by deadline, `resting` by when a color is free again; `usable[-1]` flags a dead end."""
    if fresh:
        ready = np.zeros(len(reach), np.int64)
        for j in range(max(0, i - widest), i):
            ready[coloring[j]] = min(j + reach[coloring[j]] + 1, stop[j])
        usable[0] = usable[-1] = resting[0] = 0
        for a in range(len(reach)):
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
            while next_pin[a] < first_pin[a + 1]:
                pin = pinned[next_pin[a]]
                if i < min(pin + reach[a] + 1, stop[pin]):
                    break
                next_pin[a] += 1
            pin = pinned[next_pin[a]] if next_pin[a] < first_pin[a + 1] else -1
            if pin >= 0 and pin < min(i + reach[a] + 1, stop[i]):
                free_at = min(pin + reach[a] + 1, stop[pin])
            elif _listed(list_at, starts, members, i, a):
                coloring[i] = a
                left[a] -= 1
                free_at = min(i + reach[a] + 1, stop[i])
            _push(resting, (free_at << _COLOR_BITS) + a)
        i += 1
    return i
