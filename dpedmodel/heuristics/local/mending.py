"""Fewer violations, by swapping two vertices, reversing a stretch, or with free counts recoloring one.

Any move that is no worse is taken. A move is costed from the windows at its ends alone. Precoloring, lists and
demands always hold.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.groups import Groups, Quotas, covers, in_group, miss, tally, tally_swap
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.objectives import windows_and_distances
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays, allows
from dpedmodel.runtime.primitives import CERTAIN, draw, new_dice

_NOW, _BEST, _SUSPECTS, _SWEEP = range(4)
_HOPELESS = 2  # a move that is this much worse part of the way through its costing is given up
_LONGEST_REVERSAL = 400
_REVERSAL_COST = 120  # the windows' lengths together, up to which reversals are worth costing


class _Walk(NamedTuple):
    coloring: Ints
    best: Ints  # current only while `coloring` is worse
    counters: Longs
    suspects: Ints  # vertices that were in a violation when last seen
    suspected: Ints
    bound_before: Ints  # how many vertices before each have a rule of their own; empty if nothing may be reversed
    dice: Longs


class Mender:
    """A walk from a coloring that meets the precoloring, lists and demands."""

    def __init__(self, instance: Instance, coloring: Ints, seed: object, clock: Clock, reversing: bool = True) -> None:
        line, n = LineArrays.of(instance), instance.size
        groups, quotas = Groups.of(instance, windows_and_distances(instance)), Quotas.of(instance)
        reversing &= groups.length.sum() <= _REVERSAL_COST and all(x.spans is None for x in instance.quotas)
        bound = np.append(0, np.cumsum((line.precoloring >= 0) | (line.list_at >= 0)))[: (n + 1) * reversing]
        blank, counters = np.full(n, line.colors, dtype=np.int32), np.zeros(4, dtype=np.int64)
        counters[_NOW] = quotas.least.sum()
        suspects = np.arange(n, dtype=np.int32), np.ones(n, dtype=np.int32)
        self._walk = _Walk(
            blank, coloring.astype(np.int32), counters, *suspects, bound.astype(np.int32), new_dice(seed)
        )
        self._rules = line, groups, quotas
        per_color = np.append(0, np.cumsum(groups.length[groups.of_color]))[groups.first] + 4 * quotas.first
        self.cost = 40 + 8 * int(np.diff(per_color)[coloring].mean() if n else 0)
        jit.prepare("mending", 4 * n * self.cost, clock)
        for lo, hi in _paint.slices(n, self.cost, clock):
            _paint(self._walk, *self._rules, lo, hi)
        counters[_BEST], counters[_SUSPECTS] = counters[_NOW], n

    @property
    def violations(self) -> int:
        """Those of `coloring`."""
        return int(self._walk.counters[_BEST])

    @property
    def coloring(self) -> Ints:
        """The best so far."""
        return (self._walk.coloring if self._walk.counters[_NOW] == self.violations else self._walk.best).copy()

    def mend(self, moves: int, clock: Clock, goal: int = 0, uphill: float = 0.0) -> None:
        """Try up to `moves` moves, until `goal` violations are left. One that adds a violation has chance `uphill`."""
        for lo, hi in _move.slices(moves if len(self._walk.coloring) else 0, self.cost, clock):
            if self.violations <= goal:
                return
            jit.prepare("mending", (hi - lo) * self.cost, clock)
            _move(self._walk, *self._rules, goal, int(uphill * CERTAIN), hi - lo)

    def wander(self, moves: int, clock: Clock) -> None:
        """Walk at random among colorings that are no worse."""
        jit.prepare("mending", moves * self.cost, clock)
        self.mend(moves, clock, goal=-1)


@jit.helper
def _at(groups: Groups, vertex: int) -> int:
    """A vertex of a window that runs over the start of a cycle."""
    if groups.around and (vertex < 0 or vertex >= groups.around):
        return vertex + (groups.around if vertex < 0 else -groups.around)
    return vertex


@jit.helper
def _starts(line: LineArrays, groups: Groups, group: int, vertex: int) -> tuple[int, int, int]:
    """The width of a group's windows on a vertex's path, and the least and greatest start of one."""
    width = int(groups.length[group])
    if width <= groups.around:
        return width, -groups.around, 2 * groups.around
    width = min(width, int(line.stop[vertex] - line.start[vertex]))
    return width, int(line.start[vertex]), int(line.stop[vertex]) - width


@jit.helper
def _full_windows(coloring: Ints, line: LineArrays, groups: Groups, group: int, vertex: int) -> int:
    """How many of the windows around a blank vertex have no room for one more of the group."""
    width, least, greatest = _starts(line, groups, group, vertex)
    first, last, room = max(least, vertex - width + 1), min(vertex, greatest), int(groups.at_most[group])
    for x in range(first, first + width):
        room -= in_group(groups, coloring[_at(groups, x)], group)
    full = 1 if room <= 0 else 0
    for x in range(first, last):
        room += in_group(groups, coloring[_at(groups, x)], group) - in_group(
            groups, coloring[_at(groups, x + width)], group
        )
        full += 1 if room <= 0 else 0
    return full


@jit.helper
def _exchange_change(coloring: Ints, line: LineArrays, groups: Groups, u: int, v: int, b: int, enough: int) -> int:
    """The change in the windows' excess if `u` took color `b` and, unless it is `u`, `v` took that of `u`.

    It may stop as soon as the change so far is `enough`.
    """
    a, old, change = int(coloring[u]), int(coloring[v]), 0
    coloring[u] = coloring[v] = len(line.distances)
    for side in range(2):
        own, other = (b, a) if side else (a, b)
        for k in range(groups.first[own], groups.first[own + 1]):
            if change < enough and not in_group(groups, other, groups.of_color[k]):
                for end in range(1 if u == v else 2):
                    full = _full_windows(coloring, line, groups, groups.of_color[k], v if end else u)
                    change += -full if side == end else full
    coloring[u], coloring[v] = a, old
    return change


@jit.helper
def _reversal_change(coloring: Ints, line: LineArrays, groups: Groups, lo: int, hi: int) -> int:
    """The change in excess if the vertices from `lo` to `hi` were reversed: only windows over its ends matter."""
    change = 0
    for group in range(len(groups.length)):
        if change >= _HOPELESS:
            break
        width, least, greatest = _starts(line, groups, group, lo)
        for end in range(2):
            first = max(least, max(hi - width + 2, lo) if end else lo - width + 1)
            last = min(greatest, hi if end else lo - 1)
            before = after = -int(groups.at_most[group])
            for x in range(first, last + width if first <= last else first):
                before += in_group(groups, coloring[_at(groups, x)], group)
                after += in_group(groups, coloring[lo + hi - x if lo <= x <= hi else _at(groups, x)], group)
                y = x - width + 1
                if y >= first:
                    change += max(0, after) - max(0, before)
                    before -= in_group(groups, coloring[_at(groups, y)], group)
                    after -= in_group(groups, coloring[lo + hi - y if lo <= y <= hi else _at(groups, y)], group)
    return change


@jit.helper
def _in_violation(coloring: Ints, line: LineArrays, groups: Groups, quotas: Quotas, vertex: int) -> bool:
    """Whether taking a vertex's color away from it could lessen a violation."""
    color = int(coloring[vertex])
    found = _exchange_change(coloring, line, groups, vertex, vertex, len(line.distances), 1) < 0
    for k in range(quotas.first[color], quotas.first[color + 1]):
        quota = quotas.of_color[k]
        if miss(quotas, quota) and covers(quotas, quota, vertex) == (quotas.used[quota] > quotas.most[quota]):
            found = True
    return found


@jit.helper
def _suspect(walk: _Walk, vertex: int) -> None:
    if not walk.suspected[vertex]:
        walk.suspected[vertex], walk.suspects[walk.counters[_SUSPECTS]] = 1, vertex
        walk.counters[_SUSPECTS] += 1


@jit.helper
def _culprit(walk: _Walk, line: LineArrays, groups: Groups, quotas: Quotas) -> int:
    """A suspect that is still in a violation, or -1. A sweep adds one vertex each time, so that none is missed."""
    counters = walk.counters
    counters[_SWEEP] = counters[_SWEEP] + 1 if counters[_SWEEP] + 1 < len(walk.coloring) else 0
    _suspect(walk, counters[_SWEEP])
    for _ in range(3):
        if counters[_SUSPECTS]:
            at = draw(walk.dice, counters[_SUSPECTS])
            vertex = int(walk.suspects[at])
            if _in_violation(walk.coloring, line, groups, quotas, vertex):
                return vertex
            counters[_SUSPECTS] -= 1
            walk.suspected[vertex], walk.suspects[at] = 0, walk.suspects[counters[_SUSPECTS]]
    return -1


@jit.helper
def _accepts(walk: _Walk, change: int, uphill: int) -> bool:
    return change <= 0 or (change == 1 and uphill > 0 and draw(walk.dice, CERTAIN) < uphill)


@jit.helper
def _book(walk: _Walk, change: int, u: int, v: int) -> None:
    """Account for a move that is about to be made."""
    counters = walk.counters
    if change > 0 and counters[_NOW] == counters[_BEST]:
        for x in range(len(walk.best)):
            walk.best[x] = walk.coloring[x]
    counters[_NOW] += change
    counters[_BEST] = min(counters[_BEST], counters[_NOW])
    if change:
        _suspect(walk, u)
        _suspect(walk, v)


@jit.helper
def _try_reversal(walk: _Walk, line: LineArrays, groups: Groups, lo: int, hi: int, uphill: int) -> None:
    coloring = walk.coloring
    for group in range(len(groups.length) if groups.around else 0):
        if hi - lo + 2 * groups.length[group] > groups.around:  # one window would meet both ends from outside
            return
    if walk.bound_before[lo] == walk.bound_before[hi + 1] and line.start[lo] == line.start[hi]:
        change = _reversal_change(coloring, line, groups, lo, hi)
        if _accepts(walk, change, uphill):
            _book(walk, change, lo, hi)
            for k in range((hi - lo + 1) // 2):
                coloring[lo + k], coloring[hi - k] = coloring[hi - k], coloring[lo + k]


@jit.helper
def _try_colors(
    walk: _Walk, line: LineArrays, groups: Groups, quotas: Quotas, u: int, v: int, b: int, uphill: int
) -> None:
    """Give `u` color `b`; unless `v` is `u`, it has that color now, and gets that of `u`."""
    coloring, a = walk.coloring, int(walk.coloring[u])
    if a == b or line.precoloring[u] >= 0 or line.precoloring[v] >= 0:
        return
    if not allows(line, u, b) or not allows(line, v, a):
        return
    change = tally_swap(quotas, u, a, v, b)
    change += _exchange_change(coloring, line, groups, u, v, b, _HOPELESS - change)
    if _accepts(walk, change, uphill):
        _book(walk, change, u, v)
        coloring[v], coloring[u] = a, b
    else:
        tally_swap(quotas, u, b, v, a)


@jit.kernel("mending")
def _paint(walk: _Walk, line: LineArrays, groups: Groups, quotas: Quotas, lo: int, hi: int) -> None:
    """Copy the first coloring onto blank vertices, and count its violations."""
    for v in range(lo, hi):
        color = int(walk.best[v])
        walk.counters[_NOW] += _exchange_change(walk.coloring, line, groups, v, v, color, 1 << 62)
        walk.counters[_NOW] += tally(quotas, v, color, 1)
        walk.coloring[v] = color


@jit.kernel("mending")
def _move(walk: _Walk, line: LineArrays, groups: Groups, quotas: Quotas, goal: int, uphill: int, moves: int) -> None:
    n, dice = len(walk.coloring), walk.dice
    for _ in range(moves):
        if walk.counters[_NOW] <= goal:
            return
        kind = draw(dice, 64)
        u = _culprit(walk, line, groups, quotas) if goal >= 0 and kind % 8 < (1 if n < 1000 else 6) else -1
        u = draw(dice, n) if u < 0 else u
        reversal = kind >= 32 and len(walk.bound_before) > 0
        span = min(n, _LONGEST_REVERSAL if reversal else n if kind & 8 else 4 << draw(dice, 6))
        v = u - span // 2 + draw(dice, span)
        v += n if v < 0 else -n if v >= n else 0
        if not reversal:
            alone = kind < 16 and not line.counted
            color = draw(dice, len(line.distances)) if alone else int(walk.coloring[v])
            _try_colors(walk, line, groups, quotas, u, u if alone else v, color, uphill)
        elif 0 < abs(u - v) <= _LONGEST_REVERSAL:
            _try_reversal(walk, line, groups, min(u, v), max(u, v), uphill)
