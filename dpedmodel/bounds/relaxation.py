"""Infeasibility by weights: the Lagrangian form of the linear relaxation.

Give each free vertex a weight y and each color a weight z. Any valid coloring collects exactly
sum(y) + sum(z * demand). If the colors together collect less, even with each choosing its best
vertices as if it were alone, there is no coloring. `Prices` only suggests the weights: the comparison
is made in integers, so rounding can lose a proof but never make one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.bounds.prices import Prices
from dpedmodel.model.arrays import ByteTable, Floats, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

_SCALE = 2.0**20
_SWEEPS_PER_CHECK = 8


class Weights(NamedTuple):
    vertex: Longs
    color: Longs


class Relaxation:
    """Looks for refuting weights, a few sweeps at a time."""

    def __init__(self, line: LineArrays, allowed: ByteTable) -> None:
        self._line = line
        self._prices = Prices(line, allowed, convex=True)
        self._allowed = (self._prices.weight > 0).astype(np.uint8)
        self._history = [self._logs()]

    def _logs(self) -> Floats:
        weights = np.concatenate([self._prices.weight.max(axis=1), self._prices.bonus])
        return np.log(np.where((weights > 0) & np.isfinite(weights), weights, 1.0))

    def refutes(self, sweeps: int, clock: Clock) -> Weights | None:
        """The proof, if this many more sweeps end in one."""
        jit.prepare("beam", 8 * sweeps * self._line.size * self._line.colors, clock)
        for _ in range(max(1, sweeps // _SWEEPS_PER_CHECK)):
            for _ in range(_SWEEPS_PER_CHECK):
                self._prices.sweep(clock)
            logs = self._logs()
            # The direction in which the weights run away shows sooner than the weights themselves.
            for old in (self._history[-1], self._history[0]):
                if proof := self._check(logs - old, clock):
                    return proof
            self._history = [*self._history[-4:], logs]
        return None

    def _check(self, weights: Floats, clock: Clock) -> Weights | None:
        line, n, c = self._line, self._line.size, self._line.colors
        whole = np.rint(weights * (_SCALE / max(1e-9, np.abs(weights).max()))).astype(np.int64)
        vertex, color = whole[:n] * (line.precoloring < 0), whole[n:] * line.counted
        best = np.zeros((n + 1) * c, dtype=np.int64)
        for lo, hi in _collect.slices(n, c, clock):
            _collect(best, vertex, color, self._allowed, line, n - hi, n - lo)
        return Weights(vertex, color) if best[:c].sum() < vertex.sum() + (color * line.demands).sum() else None


@jit.kernel("beam")
def _collect(best: Longs, vertex: Longs, color: Longs, allowed: ByteTable, line: LineArrays, lo: int, hi: int) -> None:
    """`best[i * c + a]` is the most that color `a` collects from vertex `i` on."""
    c = len(line.distances)
    for i in range(hi - 1, lo - 1, -1):
        for a in range(c):
            most = best[(i + 1) * c + a]
            if allowed[i, a]:
                most = max(most, vertex[i] + color[a] + best[min(i + line.distances[a] + 1, line.stop[i]) * c + a])
            best[i * c + a] = most
