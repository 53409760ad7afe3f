"""The paper's dynamic program, keeping only the most promising states at each vertex.

A state says, for each color, the next vertex that it could take and its remaining demand. It is dead
when a demand exceeds the color's capacity. Its score estimates, from `Prices`, the logarithm of its
number of completions. Only a run from the first vertex that dropped no live state proves anything.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dpedmodel.algorithms.search.prices import Prices
from dpedmodel.algorithms.search.tables import Tables, unpack
from dpedmodel.algorithms.strip import Strip
from dpedmodel.model.arrays import Floats, FloatTable, Ints, IntTable, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

_SAME_WINDOW = 4  # a full layer keeps at least this many states that differ only in their demands


@dataclass(frozen=True)
class Attempt:
    """The best state's coloring holds up to `reached`; `exhaustive` if no live state was dropped."""

    reached: int
    exhaustive: bool


class Beam:
    """Runs of any width over any stretch of one strip, each continuing `coloring`."""

    def __init__(self, strip: Strip, tables: Tables) -> None:
        n, c = strip.size, strip.colors
        self.strip = strip
        self.coloring = strip.pins.copy()
        self.allowed = unpack(tables.allowed, c)
        self._capacity = np.zeros((n + 1, c), dtype=np.int32)
        self._capacity[:n] = np.cumsum(unpack(tables.chain, c)[::-1], axis=0, dtype=np.int32)[::-1]
        self._opening = np.full((n + 1, c), n, dtype=np.int32)  # the first allowed vertex from here on
        own = np.where(self.allowed, np.arange(n, dtype=np.int32)[:, None], np.int32(n))
        self._opening[:n] = np.minimum.accumulate(own[::-1], axis=0)[::-1]
        self._guide = np.zeros((n + 1, 3 * c))
        self._per_use = np.zeros(c)
        self._left, self._counted_to = strip.need.copy(), 0

    def follow(self, prices: Prices) -> None:
        """Score states by these prices, with a normal approximation to each color's count."""
        self._guide[:, 0::3] = -np.cumsum(np.log(prices.skip[::-1]), axis=0)[::-1]
        if self.strip.counted:
            # Colors constrain each other, so counts vary less than a chain alone suggests.
            spread = 0.5 * prices.variance + 0.02
            self._guide[:, 0::3] -= 0.5 * np.log(spread)
            self._guide[:, 1::3] = prices.mean
            self._guide[:, 2::3] = 0.5 / spread
            self._per_use = np.log(prices.bonus)

    def run(self, lo: int, hi: int, width: int, clock: Clock) -> Attempt:
        """Recolor from `lo` toward `hi`. `lo` must not be past where the last run reached."""
        strip, c = self.strip, self.strip.colors
        states = np.zeros((2 * width, 2 * c), dtype=np.int32)
        states[0] = self._state_at(lo)
        scores = np.zeros(2 * width)
        trail = np.empty((hi - lo, width), dtype=np.int32)  # parent * c + color
        layer = np.array([0, 1, 0], dtype=np.int64)  # first row, number of states, whether any was dropped
        reached = lo
        for begin, end in _advance.slices(hi, 8 * width * c, clock, lo):
            reached = _advance(
                states, scores, layer, trail, self._guide, self._per_use, self._capacity, self._opening,
                strip.pins, strip.stop, strip.reach, strip.counted, lo, begin, end,
            )  # fmt: skip
            if reached < end:
                break
        _trace(self.coloring, trail, strip.pins, c, lo, reached)
        return Attempt(int(reached), lo == 0 and not layer[2])

    def _state_at(self, vertex: int) -> Ints:
        strip, c = self.strip, self.strip.colors
        lo, hi = sorted((self._counted_to, vertex))
        used = np.bincount(self.coloring[lo:hi][strip.pins[lo:hi] < 0], minlength=c)
        self._left += used if vertex < self._counted_to else -used
        self._counted_to = vertex
        ready = np.full(c, vertex, dtype=np.int64)
        recent = np.arange(max(0, vertex - strip.widest), vertex)
        colors = self.coloring[recent]
        np.maximum.at(ready, colors, np.minimum(recent + strip.reach[colors] + 1, strip.stop[recent]))
        opening = self._opening[ready, np.arange(c)]
        if not strip.counted:
            return np.concatenate([opening, np.zeros(c, dtype=np.int32)])
        return np.concatenate([np.where(self._left > 0, opening, strip.size), self._left]).astype(np.int32)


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


@jit.kernel("search")
def _advance(
    states: IntTable,
    scores: Floats,
    layer: Longs,
    trail: IntTable,
    guide: FloatTable,
    per_use: Floats,
    capacity: IntTable,
    opening: IntTable,
    pins: Ints,
    stop: Ints,
    reach: Longs,
    counted: bool,
    origin: int,
    lo: int,
    hi: int,
) -> int:
    """Move the layer from `lo` to `hi`, or to the vertex where it dies. A row is c openings, then c demands."""
    c, width, n = len(reach), trail.shape[1], len(pins)
    spent = 1 if counted else 0
    merit, moves = np.zeros(width * c, np.float64), np.zeros(width * c, np.int64)
    slots = 8
    while slots < 4 * width:
        slots *= 2
    # Hash tables of the new layer's rows and of how many share their openings, valid where stamped.
    table = np.zeros(4 * slots, np.int64)
    salt = np.zeros(2 * c, np.int64)
    for a in range(2 * c):
        salt[a] = (salt[a - 1] if a else 1) * 48271 % 16777213
    for i in range(lo, hi):
        if pins[i] >= 0:
            continue
        size = 0
        for parent in range(layer[1]):
            row = layer[0] + parent
            base, forced, urgent = scores[row], -1, 0
            for a in range(c):
                if states[row, a] == i:
                    left = states[row, c + a]
                    base += _worth(guide, per_use, i + 1, a, left) - _worth(guide, per_use, i, a, left)
                    if left > capacity[i + 1, a]:
                        forced = a
                        urgent += 1
            for a in range(c if urgent < 2 else 0):
                if states[row, a] == i and (urgent == 0 or a == forced):
                    left, after = states[row, c + a], min(i + reach[a] + 1, stop[i])
                    if left - spent <= capacity[after, a]:
                        merit[size] = (
                            base
                            - _worth(guide, per_use, i + 1, a, left)
                            + _worth(guide, per_use, after, a, left - spent)
                        )
                        moves[size] = parent * c + a
                        size += 1
        if size == 0:
            return i
        for at in range(size // 2 - 1, -1, -1):
            _sift(merit, moves, at, size)
        first, kept = width - layer[0], 0
        quota = width if size <= width else max(_SAME_WINDOW, width // 256)
        while size > 0 and kept < width:
            value, move = merit[0], moves[0]
            size -= 1
            merit[0], moves[0] = merit[size], moves[size]
            _sift(merit, moves, 0, size)
            row, color, new = layer[0] + move // c, move % c, first + kept
            for a in range(c):
                states[new, a] = opening[i + 1, a] if states[row, a] == i else states[row, a]
                states[new, c + a] = states[row, c + a]
            states[new, c + color] -= spent
            done = counted and states[new, c + color] == 0
            states[new, color] = n if done else opening[min(i + reach[color] + 1, stop[i]), color]
            window, whole = 0, 0
            for a in range(c):
                window += salt[a] * states[new, a]
                whole += salt[c + a] * states[new, c + a]
            slot, twin = ((window + whole) >> 3) & (slots - 1), False
            while table[4 * slot] == i + 1 and not twin:
                twin = True
                for a in range(2 * c):
                    if states[table[4 * slot + 1], a] != states[new, a]:
                        twin = False
                        break
                slot = (slot + 1) & (slots - 1)
            if twin:
                continue
            crowd = 4 * ((window >> 3) & (slots - 1)) + 2
            if table[crowd] != i + 1:
                table[crowd], table[crowd + 1] = i + 1, 0
            if table[crowd + 1] >= quota:
                layer[2] = 1
                continue
            table[crowd + 1] += 1
            table[4 * slot], table[4 * slot + 1] = i + 1, new
            scores[new] = value
            trail[i - origin, kept] = move
            kept += 1
        if size > 0:
            layer[2] = 1
        layer[0], layer[1] = first, kept
    return hi


@jit.kernel("search")
def _trace(coloring: Ints, trail: IntTable, pins: Ints, c: int, lo: int, hi: int) -> None:
    """Write the colors that led to the best state at `hi`."""
    state = 0
    for i in range(hi - 1, lo - 1, -1):
        if pins[i] < 0:
            move = trail[i - lo, state]
            coloring[i] = move % c
            state = move // c
