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
from dpedmodel.runtime.primitives import INDEX, draw, new_dice

_STEP, _FAULTS, _FEWEST, _UNHAPPY, _OVERFULL = range(5)
_NEVER = 2**31 - 1
_LAST_TIE = 1023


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
    ties: Longs  # the best moves of a step
    tenure: int


class Walk:
    """One search from `start`, in which -1 leaves a vertex to a greedy choice. It is `done` with a valid coloring.

    In a `partial` walk, an uncolored vertex gains weight every `gain` steps; 0 is never. A color that a vertex lost
    stays barred for up to `tenure` steps, and more where there are many faults.
    """

    def __init__(
        self, network: Network, start: Ints, seed: object, clock: Clock, partial: bool, gain: int = 0, tenure: int = 10
    ) -> None:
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
            np.zeros(_LAST_TIE + 1, dtype=np.int64),
            tenure,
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
    def moves(self) -> int:
        return int(self._state.counters[_STEP])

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
        other = network.near[k & INDEX] & INDEX
        state.cost[other, color & INDEX] += weight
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


@jit.helper
def _repaint(state: _State, network: Network, vertex: int, new: int) -> int:
    """`_paint` twice, for a vertex that turns from one color to another. At one distance, that is a single pass."""
    old, lo = state.coloring[vertex] & INDEX, network.first[vertex]
    if network.level[old] != network.level[new] or network.room[0] <= len(state.coloring):
        return _paint(state, network, vertex, old, -1, False) + _paint(state, network, vertex, new, 1, False)
    cost, coloring, hi = state.cost, state.coloring, network.stop[vertex, network.level[old]]
    for k in range(lo, hi):
        other = network.near[k & INDEX] & INDEX
        cost[other, old] -= 1
        cost[other, new] += 1
        if coloring[other] == old or coloring[other] == new:
            _mark(state, other, cost[other, coloring[other]] > 0)
    state.counters[_FAULTS] += cost[vertex, new] - cost[vertex, old]
    coloring[vertex] = new
    _mark(state, vertex, cost[vertex, new] > 0)
    return int(2 * (hi - lo))


@jit.kernel("tabu")
def _recolor(state: _State, network: Network, work: int) -> int:
    """Take the best move of a vertex that clashes or has an overfull color. Return the work done."""
    counters, n, c, done = state.counters, len(state.coloring), len(state.used), 0
    cost, tabu, counted, ties = state.cost, state.tabu, network.room[0] <= n, state.ties
    while done < work and counters[_FEWEST]:
        counters[_STEP] += 1
        step, record = counters[_STEP], counters[_FEWEST] - counters[_FAULTS]
        least, tied = _NEVER // 2, 0
        for k in range(n if counters[_OVERFULL] else counters[_UNHAPPY]):
            v = k if counters[_OVERFULL] else state.unhappy[k] & INDEX
            own = state.coloring[v] & INDEX
            now = cost[v, own] + (1 if counted and state.used[own] > network.room[own] else 0)
            done += 1 + (c if now else 0)
            cost[v, own] += _NEVER // 2 + n  # so that the loop need not test for it
            for a in range(c if now else 0):
                if cost[v, a] <= least + now:
                    change = cost[v, a] - now + (1 if counted and state.used[a] >= network.room[a] else 0)
                    if change <= least and (tabu[v, a] < step or (change < record and network.allowed[v, a])):
                        tied = tied + 1 if change == least else 1
                        least, ties[(tied - 1) & _LAST_TIE] = change, v * c + a
            cost[v, own] -= _NEVER // 2 + n
        if tied:
            vertex, color = divmod(ties[draw(state.dice, min(tied, _LAST_TIE + 1))], c)
            old = int(state.coloring[vertex])
            done += _repaint(state, network, vertex & INDEX, color & INDEX)
            tabu[vertex, old] = (
                step + draw(state.dice, state.tenure) + (counters[_UNHAPPY] + counters[_OVERFULL]) * 6 // 10
            )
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
            v = state.unhappy[k] & INDEX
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
                state.tabu[other, color] = (
                    step + draw(state.dice, state.tenure) + (0 if gain else counters[_UNHAPPY] * 6 // 10)
                )
        done += _paint(state, network, vertex, color, 1, True)
        if gain and step % gain == 0 and counters[_UNHAPPY]:
            other = state.unhappy[draw(state.dice, counters[_UNHAPPY])]
            state.weight[other] = min(state.weight[other] + 1, _NEVER // n)
        if counters[_FAULTS] < counters[_FEWEST]:
            _remember(state)
    return done
