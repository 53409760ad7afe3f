"""Prices that make independent colors behave like one coloring.

Each color alone is a chain: any set of allowed vertices, far enough apart, weighted by the product of
`weight[vertex, color] * bonus[color]`. Sweeps adjust the weights until every free vertex is taken once
and every demand is met, on average. By belief propagation, the result guides the beam. With one weight
per vertex the problem is convex, and its weights run away exactly when the linear relaxation is
infeasible, which `relaxation` turns into a proof.
"""

from __future__ import annotations

import math

import numpy as np

from dpedmodel.model.arrays import ByteTable, Floats, FloatTable
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays


class Prices:
    """After `measure`, for each color that is free to be used from a vertex on: the chance `skip` that it
    passes over the vertex, and the `mean` and `variance` of its number of uses from there."""

    def __init__(self, line: LineArrays, allowed: ByteTable, convex: bool) -> None:
        n, c = line.size, line.colors
        self.line, self.convex = line, convex
        self.weight = allowed.astype(np.float64)
        self.bonus = np.ones(c)
        if line.counted:
            self.weight[:, line.demands == 0] = 0.0
            # The weight at which a chain with these many openings has this mean.
            density = np.maximum(line.demands, 0.5) / np.maximum(allowed.sum(axis=0), 1)
            fill = np.minimum(line.demands * (line.distances + 1.0) / max(1, n), 0.9)
            self.bonus = density / (1 - fill)
        self.skip = np.ones((n + 1, c))
        self.mean, self.variance, self._placed = (np.zeros((n + 1, c)) for _ in range(3))

    def measure(self, clock: Clock) -> None:
        line, n = self.line, self.line.size
        ratio = np.ones(line.colors)
        for lo, hi in _backward.slices(n, 8 * line.colors, clock):
            _backward(self.weight, self.bonus, self.skip, self.mean, self.variance, ratio, line, n - hi, n - lo)

    def sweep(self, clock: Clock) -> None:
        line = self.line
        self.measure(clock)
        masses = np.zeros((3, line.colors))
        for lo, hi in _forward.slices(line.size, 8 * line.colors, clock):
            _forward(self.weight, self.skip, self._placed, masses, line, self.convex, lo, hi)
        if line.counted:
            step = np.clip((line.demands - self.mean[0]) / (self.variance[0] + 0.1), -1.0, 1.0)
            self.bonus = np.clip(self.bonus * np.exp(0.5 * step), 1e-100, 1e100)


@jit.kernel("beam")
def _backward(
    weight: FloatTable,
    bonus: Floats,
    skip: FloatTable,
    mean: FloatTable,
    variance: FloatTable,
    ratio: Floats,
    line: LineArrays,
    lo: int,
    hi: int,
) -> None:
    """`ratio[a]` is the weight of all that can follow a use at the vertex, over that after a skip."""
    for i in range(hi - 1, lo - 1, -1):
        for a in range(len(line.distances)):
            if i + 1 == line.stop[i]:
                ratio[a] = 1.0
            after = min(i + line.distances[a] + 1, line.stop[i])
            p = 1.0 / (1.0 + weight[i, a] * bonus[a] * ratio[a])
            gain = 1.0 + mean[after, a] - mean[i + 1, a]
            skip[i, a] = p
            mean[i, a] = mean[i + 1, a] + (1.0 - p) * gain
            variance[i, a] = p * variance[i + 1, a] + (1.0 - p) * (variance[after, a] + p * gain * gain)
            ratio[a] *= p / skip[i + line.distances[a], a] if i + line.distances[a] < line.stop[i] else p


@jit.kernel("beam")
def _forward(
    weight: FloatTable,
    skip: FloatTable,
    placed: FloatTable,
    masses: FloatTable,
    line: LineArrays,
    convex: bool,
    lo: int,
    hi: int,
) -> None:
    """Update each vertex's weights in turn. A color's mass is `free`, or `resting` after a recent use."""
    free, resting, message = masses[0], masses[1], masses[2]
    for i in range(lo, hi):
        total = 0.0
        for a in range(len(line.distances)):
            if i == line.start[i]:
                free[a], resting[a] = 1.0, 0.0
            elif i - line.distances[a] > line.start[i]:
                back = placed[i - line.distances[a] - 1, a]
                free[a] += back
                resting[a] = max(0.0, resting[a] - back)
            placed[i, a] = free[a] * (1.0 - skip[i, a])
            free[a] *= skip[i, a]
            others = free[a] + resting[a]
            if convex:
                message[a] = placed[i, a] / (placed[i, a] + others)
            else:
                message[a] = placed[i, a] / (others * weight[i, a] + 1e-30)
            total += message[a]
        if line.precoloring[i] >= 0:
            continue
        for a in range(len(line.distances)):
            if weight[i, a] > 0.0:
                if convex:
                    factor = 1.0 / max(total, 0.1) if 1e-100 < weight[i, a] < 1e100 else 1.0
                else:
                    target = min(1e6, max(1e-6, 1.0 / (max(0.0, total - message[a]) + 1e-30)))
                    factor = math.sqrt(target / weight[i, a])
                weight[i, a] *= factor
                placed[i, a] *= factor
            resting[a] += placed[i, a]
            mass = free[a] + resting[a]
            if not 1e-3 < mass < 1e3:
                free[a] /= mass
                resting[a] = 0.0
                for j in range(max(line.start[i], i - line.distances[a]), i + 1):
                    placed[j, a] /= mass
                    resting[a] += placed[j, a]
