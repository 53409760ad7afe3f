"""The paper's dynamic program, keeping only the most promising states at each vertex.

A state says, for each color, the next vertex that it could take and its remaining demand. It is dead
when a demand exceeds the color's capacity. Its score estimates, from `Prices`, the logarithm of its
number of completions. Only a run from the first vertex that dropped no live state proves anything.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dpedmodel.bounds.capacity import Tables, unpack
from dpedmodel.bounds.prices import Prices
from dpedmodel.model.arrays import Floats, FloatTable, Ints, IntTable, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

_SAME_WINDOW = 4  # a full layer keeps at least this many states that differ only in their demands


@dataclass(frozen=True)
class Attempt:
    """The best state's coloring holds up to `reached`; `exhaustive` if no live state was dropped."""

    reached: int
    exhaustive: bool


class _Terrain(NamedTuple):
    """What the beam knows of the line. `opening[i, a]` is the first vertex from `i` on that allows `a`."""

    guide: FloatTable
    per_use: Floats
    capacity: IntTable
    opening: IntTable
    precoloring: Ints
    stop: Ints
    distances: Longs
    counted: bool


class _Layers(NamedTuple):
    """Two layers of states in the halves of `states`. A row is c openings, then c remaining demands."""

    states: IntTable
    scores: Floats
    current: Longs  # its first row, its number of states, and whether a live state was ever dropped
    trail: IntTable  # by vertex and state: parent * c + color
    merit: Floats  # with `moves`, a heap of the moves out of the current layer
    moves: Longs
    table: Longs  # hash tables of the new layer's rows and of how many share their openings, valid where stamped
    salt: Longs


_FIRST, _SIZE, _DROPPED = range(3)


class Beam:
    """Runs of any width over any stretch of one line, each continuing `coloring`."""

    def __init__(self, line: LineArrays, tables: Tables) -> None:
        n, c = line.size, line.colors
        self.line = line
        self.coloring = line.precoloring.copy()
        self.allowed = unpack(tables.allowed, c)
        self._capacity = np.zeros((n + 1, c), dtype=np.int32)
        self._capacity[:n] = np.cumsum(unpack(tables.chain, c)[::-1], axis=0, dtype=np.int32)[::-1]
        self._opening = np.full((n + 1, c), n, dtype=np.int32)  # the first allowed vertex from here on
        own = np.where(self.allowed, np.arange(n, dtype=np.int32)[:, None], np.int32(n))
        self._opening[:n] = np.minimum.accumulate(own[::-1], axis=0)[::-1]
        self._guide = np.zeros((n + 1, 3 * c))
        self._per_use = np.zeros(c)
        self._salt = np.array([pow(48271, k + 1, 16777213) for k in range(2 * c)], dtype=np.int64)
        self._left, self._counted_to = line.demands.copy(), 0

    def follow(self, prices: Prices) -> None:
        """Score states by these prices, with a normal approximation to each color's count."""
        self._guide[:, 0::3] = -np.cumsum(np.log(prices.skip[::-1]), axis=0)[::-1]
        if self.line.counted:
            # Colors constrain each other, so counts vary less than a chain alone suggests.
            spread = 0.5 * prices.variance + 0.02
            self._guide[:, 0::3] -= 0.5 * np.log(spread)
            self._guide[:, 1::3] = prices.mean
            self._guide[:, 2::3] = 0.5 / spread
            self._per_use = np.log(prices.bonus)

    def run(self, lo: int, hi: int, width: int, clock: Clock) -> Attempt:
        """Recolor from `lo` toward `hi`. `lo` must not be past where the last run reached."""
        line, c = self.line, self.line.colors
        states = np.zeros((2 * width, 2 * c), dtype=np.int32)
        states[0] = self._state_at(lo)
        layers = _Layers(
            states,
            np.zeros(2 * width),
            np.array([0, 1, 0], dtype=np.int64),
            np.empty((hi - lo, width), dtype=np.int32),
            np.empty(width * c),
            np.empty(width * c, dtype=np.int64),
            np.zeros(4 * max(8, 1 << (4 * width - 1).bit_length()), dtype=np.int64),
            self._salt,
        )
        terrain = _Terrain(
            self._guide, self._per_use, self._capacity, self._opening, line.precoloring, line.stop, line.distances,
            line.counted,
        )  # fmt: skip
        reached = lo
        for begin, end in _advance.slices(hi, 8 * width * c, clock, lo):
            reached = _advance(layers, terrain, lo, begin, end)
            if reached < end:
                break
        _trace(self.coloring, layers.trail, line.precoloring, c, lo, reached)
        return Attempt(int(reached), lo == 0 and not layers.current[_DROPPED])

    def _state_at(self, vertex: int) -> Ints:
        line, c = self.line, self.line.colors
        lo, hi = sorted((self._counted_to, vertex))
        used = np.bincount(self.coloring[lo:hi][line.precoloring[lo:hi] < 0], minlength=c)
        self._left += used if vertex < self._counted_to else -used
        self._counted_to = vertex
        ready = np.full(c, vertex, dtype=np.int64)
        recent = np.arange(max(0, vertex - line.widest), vertex)
        colors = self.coloring[recent]
        np.maximum.at(ready, colors, np.minimum(recent + line.distances[colors] + 1, line.stop[recent]))
        opening = self._opening[ready, np.arange(c)]
        if not line.counted:
            return np.concatenate([opening, np.zeros(c, dtype=np.int32)])
        return np.concatenate([np.where(self._left > 0, opening, line.size), self._left]).astype(np.int32)


@jit.helper
def _worth(guide: FloatTable, per_use: Floats, vertex: int, a: int, left: int) -> float:
    off = left - guide[vertex, 3 * a + 1]
    return float(guide[vertex, 3 * a] - left * per_use[a] - off * off * guide[vertex, 3 * a + 2])


@jit.helper
def _sift(merit: Floats, moves: Longs, at: int, size: int) -> None:
    """Restore the max-heap on `merit` below `at`."""
    value, move = merit[at], moves[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and merit[child + 1] > merit[child]:
            child += 1
        if merit[child] <= value:
            break
        merit[at], moves[at] = merit[child], moves[child]
        at = child
    merit[at], moves[at] = value, move


@jit.helper
def _list_moves(layers: _Layers, terrain: _Terrain, i: int) -> int:
    """Heap up every move at vertex `i` after which each color's demand still fits; return how many."""
    states, guide, per_use, capacity = layers.states, terrain.guide, terrain.per_use, terrain.capacity
    c, size, spent = len(terrain.distances), 0, 1 if terrain.counted else 0
    for parent in range(layers.current[_SIZE]):
        row = layers.current[_FIRST] + parent
        base, forced, urgent = layers.scores[row], -1, 0
        for a in range(c):
            if states[row, a] == i:
                left = states[row, c + a]
                base += _worth(guide, per_use, i + 1, a, left) - _worth(guide, per_use, i, a, left)
                if left > capacity[i + 1, a]:
                    forced = a
                    urgent += 1
        for a in range(c if urgent < 2 else 0):
            if states[row, a] == i and (urgent == 0 or a == forced):
                left, after = states[row, c + a], min(i + terrain.distances[a] + 1, terrain.stop[i])
                if left - spent <= capacity[after, a]:
                    passed, taken = (
                        _worth(guide, per_use, i + 1, a, left),
                        _worth(guide, per_use, after, a, left - spent),
                    )
                    layers.merit[size], layers.moves[size] = base - passed + taken, parent * c + a
                    size += 1
    for at in range(size // 2 - 1, -1, -1):
        _sift(layers.merit, layers.moves, at, size)
    return size


@jit.helper
def _make_state(states: IntTable, terrain: _Terrain, i: int, row: int, color: int, new: int) -> None:
    """Write into row `new` the state that follows `row` when vertex `i` takes `color`."""
    c, opening = len(terrain.distances), terrain.opening
    for a in range(c):
        states[new, a] = opening[i + 1, a] if states[row, a] == i else states[row, a]
        states[new, c + a] = states[row, c + a]
    states[new, c + color] -= 1 if terrain.counted else 0
    if terrain.counted and states[new, c + color] == 0:
        states[new, color] = len(terrain.stop)
    else:
        states[new, color] = opening[min(i + terrain.distances[color] + 1, terrain.stop[i]), color]


@jit.helper
def _admit(layers: _Layers, stamp: int, new: int, most_alike: int) -> bool:
    """Enter row `new` in the next layer, unless its twin is there, or `most_alike` states with its openings."""
    states, table = layers.states, layers.table
    c, mask, openings, demands = states.shape[1] // 2, len(table) // 4 - 1, 0, 0
    for a in range(c):
        openings += layers.salt[a] * states[new, a]
        demands += layers.salt[c + a] * states[new, c + a]
    slot = ((openings + demands) >> 3) & mask
    while table[4 * slot] == stamp:
        a = 0
        while a < 2 * c and states[table[4 * slot + 1], a] == states[new, a]:
            a += 1
        if a == 2 * c:
            return False
        slot = (slot + 1) & mask
    crowd = 4 * ((openings >> 3) & mask) + 2
    if table[crowd] != stamp:
        table[crowd], table[crowd + 1] = stamp, 0
    if table[crowd + 1] >= most_alike:
        layers.current[_DROPPED] = 1
        return False
    table[crowd + 1] += 1
    table[4 * slot], table[4 * slot + 1] = stamp, new
    return True


@jit.kernel("beam")
def _advance(layers: _Layers, terrain: _Terrain, origin: int, lo: int, hi: int) -> int:
    """Move the layer from `lo` to `hi`, or to the vertex where it dies."""
    c, width, merit, moves = len(terrain.distances), layers.trail.shape[1], layers.merit, layers.moves
    for i in range(lo, hi):
        if terrain.precoloring[i] >= 0:
            continue
        size = _list_moves(layers, terrain, i)
        if size == 0:
            return i
        first, kept = width - layers.current[_FIRST], 0
        most_alike = width if size <= width else max(_SAME_WINDOW, width // 256)
        while size > 0 and kept < width:
            value, move = merit[0], moves[0]
            size -= 1
            merit[0], moves[0] = merit[size], moves[size]
            _sift(merit, moves, 0, size)
            _make_state(layers.states, terrain, i, layers.current[_FIRST] + move // c, move % c, first + kept)
            if _admit(layers, i + 1, first + kept, most_alike):
                layers.scores[first + kept], layers.trail[i - origin, kept] = value, move
                kept += 1
        if size > 0:
            layers.current[_DROPPED] = 1
        layers.current[_FIRST], layers.current[_SIZE] = first, kept
    return hi


@jit.kernel("beam")
def _trace(coloring: Ints, trail: IntTable, precoloring: Ints, c: int, lo: int, hi: int) -> None:
    """Write the colors that led to the best state at `hi`."""
    state = 0
    for i in range(hi - 1, lo - 1, -1):
        if precoloring[i] < 0:
            move = trail[i - lo, state]
            coloring[i] = move % c
            state = move // c
