"""Two tabu searches over one table, which says what each color would cost each vertex.

`_recolor` keeps every vertex colored and lessens the clashes (TabuCol, by Hertz and de Werra). `_place` keeps the
coloring free of clashes and lessens the uncolored vertices (PartialCol, by Blöchliger and Zufferey); a vertex gains
weight while it is uncolored, so that the hard ones come to stay.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.tabu.network import Network
from dpedmodel.model.arrays import Ints, IntTable, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.primitives import draw, new_dice

_STEP, _FAULTS, _FEWEST, _UNHAPPY, _OVERFULL = range(5)
_NEVER = 2**31 - 1


class _State(NamedTuple):
    coloring: Ints  # -1 at an uncolored vertex
    best: Ints
    cost: IntTable  # the weight of the vertices that clash with a vertex if it takes a color
    tabu: IntTable  # the step until which a vertex may not take a color
    weight: Ints
    used: Longs
    unhappy: Ints  # the vertices in a clash, or the uncolored ones
    place: Ints  # where each is among them, or -1
    counters: Longs
    dice: Longs


class Walk:
    """One search from `start`, in which -1 leaves a vertex to a greedy choice. It is `done` with a valid coloring.

    In a `partial` walk, an uncolored vertex gains weight every `gain` steps; 0 is never.
    """

    def __init__(self, network: Network, start: Ints, seed: object, clock: Clock, partial: bool, gain: int = 0) -> None:
        n, c = network.allowed.shape
        self._network, self._partial, self._gain = network, partial, gain
        nobody = np.full(n, -1, dtype=np.int32)
        self._state = _State(
            nobody.copy(),
            start.astype(np.int32),
            np.zeros((n, c), dtype=np.int32),
            np.where(network.allowed, 0, _NEVER).astype(np.int32),
            np.ones(n, dtype=np.int32),
            np.zeros(c, dtype=np.int64),
            nobody.copy(),
            nobody.copy(),
            np.zeros(5, dtype=np.int64),
            new_dice(seed),
        )
        self._degree = 1 + len(network.near) // max(1, n)
        jit.prepare("tabu", n * (self._degree + c), clock)
        for lo, hi in _begin.slices(2 * n, self._degree + c, clock):
            _begin(self._state, network, partial, lo, hi)

    @property
    def done(self) -> bool:
        return not self._state.counters[_FEWEST]

    @property
    def faults(self) -> int:
        """The fewest clashes, or uncolored vertices, so far."""
        return int(self._state.counters[_FEWEST])

    @property
    def coloring(self) -> Ints:
        """The one with the fewest faults."""
        return self._state.best.copy()

    def go(self, work: int, clock: Clock) -> None:
        """Do about `work` inner steps, or fewer if that finds a coloring."""
        jit.prepare("tabu", work // 8, clock)  # it may end at any step, so interpreting a while can be enough
        state, network = self._state, self._network
        while work > 0 and not self.done and state.counters[_STEP] < _NEVER // 4:
            clock.check()
            some = min(work, _place.stride)
            work -= _place(state, network, self._gain, some) if self._partial else _recolor(state, network, some)


@jit.helper
def _mark(state: _State, vertex: int, unhappy: bool) -> None:
    at, counters = state.place[vertex], state.counters
    if unhappy and at < 0:
        state.place[vertex], state.unhappy[counters[_UNHAPPY]] = counters[_UNHAPPY], vertex
        counters[_UNHAPPY] += 1
    elif not unhappy and at >= 0:
        counters[_UNHAPPY] -= 1
        last = state.unhappy[counters[_UNHAPPY]]
        state.unhappy[at], state.place[last] = last, at
        state.place[vertex] = -1


@jit.helper
def _paint(state: _State, network: Network, vertex: int, color: int, sign: int, partial: bool) -> int:
    """Give an uncolored vertex a color, or with a `sign` of -1 take it away. Return the work."""
    lo, hi, weight = network.first[vertex], network.stop[vertex, network.level[color]], sign * state.weight[vertex]
    for k in range(lo, hi):
        other = network.near[k]
        state.cost[other, color] += weight
        if not partial and state.coloring[other] == color:
            _mark(state, other, state.cost[other, color] > 0)
    over = 1 if state.used[color] + (1 if sign > 0 else 0) > network.room[color] else 0
    state.counters[_OVERFULL] += sign * over
    state.counters[_FAULTS] += -sign if partial else sign * (state.cost[vertex, color] + over)
    state.used[color] += sign
    state.coloring[vertex] = color if sign > 0 else -1
    _mark(state, vertex, sign < 0 if partial else state.cost[vertex, color] > 0)
    return int(hi - lo)


@jit.helper
def _remember(state: _State) -> None:
    if state.counters[_FAULTS] <= state.counters[_FEWEST]:
        state.counters[_FEWEST] = state.counters[_FAULTS]
        for v in range(len(state.best)):
            state.best[v] = state.coloring[v]


@jit.kernel("tabu")
def _begin(state: _State, network: Network, partial: bool, lo: int, hi: int) -> None:
    """A first pass paints the start, and a second gives each other vertex its cheapest color."""
    n = len(state.coloring)
    for turn in range(lo, hi):
        v = turn % n
        color, least, ties = int(state.best[v]), _NEVER, 0
        if turn < n and partial:
            state.counters[_FAULTS] += 1
            _mark(state, v, True)
        for a in range(len(state.used) if turn >= n and state.coloring[v] < 0 else 0):
            cost = int(state.cost[v, a]) + (1 if state.used[a] >= network.room[a] else 0)
            if network.allowed[v, a] and cost <= least:
                ties = ties + 1 if cost == least else 1
                if ties == 1 or (not partial and draw(state.dice, ties) == 0):
                    color, least = a, cost
        if color >= 0 and state.coloring[v] < 0 and network.allowed[v, color]:
            fits = state.cost[v, color] == 0 and state.used[color] < network.room[color]
            if fits or not partial:
                _paint(state, network, v, color, 1, partial)
    if hi == 2 * n:
        state.counters[_FEWEST] = state.counters[_FAULTS]
        _remember(state)


@jit.kernel("tabu")
def _recolor(state: _State, network: Network, work: int) -> int:
    """Take the best move of a vertex that clashes or has an overfull color. Return the work done."""
    counters, n, c, done = state.counters, len(state.coloring), len(state.used), 0
    counted = network.room[0] <= n
    while done < work and counters[_FEWEST]:
        counters[_STEP] += 1
        step, record = counters[_STEP], counters[_FEWEST] - counters[_FAULTS]
        least, ties, vertex, color = _NEVER, 0, -1, -1
        for k in range(n if counters[_OVERFULL] else counters[_UNHAPPY]):
            v = k if counters[_OVERFULL] else state.unhappy[k]
            own = state.coloring[v]
            now = state.cost[v, own] + (1 if state.used[own] > network.room[own] else 0)
            done += 1 + (c if now else 0)
            for a in range(c if now else 0):
                change = state.cost[v, a] - now + (1 if counted and state.used[a] >= network.room[a] else 0)
                if change <= least and a != own:
                    free = state.tabu[v, a] < step or (change < record and network.allowed[v, a])
                    ties = 0 if free and change < least else ties
                    ties += 1 if free else 0
                    if free and (ties == 1 or draw(state.dice, ties) == 0):
                        least, vertex, color = change, v, a
        if vertex >= 0:
            old = int(state.coloring[vertex])
            for side in range(2):
                done += _paint(state, network, vertex, color if side else old, 2 * side - 1, False)
            state.tabu[vertex, old] = step + draw(state.dice, 10) + (counters[_UNHAPPY] + counters[_OVERFULL]) * 6 // 10
            _remember(state)
    return done


@jit.helper
def _lightest(state: _State, color: int) -> int:
    """The lightest vertex of a color."""
    n, found = len(state.coloring), -1
    v = draw(state.dice, n)
    for _ in range(n):
        v = v + 1 if v + 1 < n else 0
        if state.coloring[v] == color and (found < 0 or state.weight[v] < state.weight[found]):
            found = v
    return found


@jit.kernel("tabu")
def _place(state: _State, network: Network, gain: int, work: int) -> int:
    """Color the uncolored vertex that outweighs by most those that must make way. Return the work done."""
    counters, n, c, done = state.counters, len(state.coloring), len(state.used), 0
    while done < work and counters[_FEWEST]:
        counters[_STEP] += 1
        step, least, ties, vertex, color = counters[_STEP], _NEVER, 0, -1, -1
        for k in range(counters[_UNHAPPY]):
            v = state.unhappy[k]
            for a in range(c):
                change = state.cost[v, a] - state.weight[v]
                if state.used[a] >= network.room[a] and not state.cost[v, a]:
                    change += state.weight[v]
                if change <= least and state.tabu[v, a] < step:
                    ties = ties + 1 if change == least else 1
                    if ties == 1 or draw(state.dice, ties) == 0:
                        least, vertex, color = change, v, a
        done += counters[_UNHAPPY] * c
        if vertex < 0:
            continue
        lo, hi = network.first[vertex], network.stop[vertex, network.level[color]]
        for k in range(lo, hi + 1):
            if k < hi:
                other = int(network.near[k])
            else:
                other = _lightest(state, color) if state.used[color] >= network.room[color] else -1
                done += hi - lo + (n if other >= 0 else 0)
            if other >= 0 and state.coloring[other] == color:
                done += _paint(state, network, other, color, -1, True)
                state.tabu[other, color] = step + draw(state.dice, 10) + (0 if gain else counters[_UNHAPPY] * 6 // 10)
        done += _paint(state, network, vertex, color, 1, True)
        if gain and step % gain == 0 and counters[_UNHAPPY]:
            other = state.unhappy[draw(state.dice, counters[_UNHAPPY])]
            state.weight[other] = min(state.weight[other] + 1, _NEVER // n)
        if counters[_FAULTS] < counters[_FEWEST]:
            _remember(state)
    return done
