"""An even spread, by annealed swaps of vertices near each other.

Each group's vertices are kept in order, so a move is costed from a few neighbors in that order, however far apart
they lie. A window that is k too full holds k sets of `at_most + 1` successive vertices of its group.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.groups import Groups, Quotas, in_group, tally, tally_swap
from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays, allows
from dpedmodel.runtime.primitives import CERTAIN, draw, new_dice, search_sorted

PRICE = 1000.0  # of one violation; an aim at a lower price is only a wish
_STAGES = 24  # temperatures in one cooling


class Aim(NamedTuple):
    """A group of colors: what each unit of its window rule's excess costs, and how much its even spread counts."""

    window: Window
    price: float
    evenness: float


class _Layout(NamedTuple):
    coloring: Ints
    first: Longs  # `places[first[g]:first[g + 1]]` are the vertices of group g, in order
    places: Longs
    price: Floats
    evenness: Floats
    curve: float  # how much more a step counts that is far from its ideal
    dice: Longs


class Spacer:
    """Anneals a coloring that meets the precoloring and lists. Each color's total stays."""

    def __init__(
        self, instance: Instance, aims: Sequence[Aim], coloring: Ints, seed: object, curve: float = 0.0
    ) -> None:
        groups, coloring = Groups.of(instance, [aim.window for aim in aims]), coloring.astype(np.int32)
        amounts = np.diff(groups.first)[coloring]
        vertices = np.repeat(np.arange(len(coloring)), amounts)
        owners = groups.of_color[
            np.arange(len(vertices)) + np.repeat(groups.first[coloring] - np.cumsum(amounts) + amounts, amounts)
        ]
        order = np.argsort(owners, kind="stable")
        first = np.searchsorted(owners[order], np.arange(len(aims) + 1))
        prices, evenness = (np.array([aim[k] for aim in aims], dtype=np.float64) for k in (1, 2))
        self._layout = _Layout(coloring, first, vertices[order], prices, evenness, curve, new_dice(seed))
        self._rules = LineArrays.of(instance), groups, Quotas.of(instance)
        self.work = (
            40 + 30 * len(vertices) // max(1, len(coloring)) + 8 * len(self._rules[2].of_color) // len(groups.mask)
        )

    def score(self) -> tuple[int, float]:
        """The violations, and the rest of the cost."""
        violations, cost = _score(self._layout, *self._rules)
        return int(violations), round(float(cost), 6)

    @property
    def coloring(self) -> Ints:
        return self._layout.coloring.copy()

    def anneal(self, moves: int, hot: float, cold: float, farthest: int, clock: Clock) -> None:
        """Try `moves` swaps of vertices at most `farthest` apart, while cooling from `hot` to `cold`."""
        n = len(self._layout.coloring)
        jit.prepare("spacing", moves * self.work, clock)
        self.score()  # which counts the quotas
        for stage in range(_STAGES if n > 1 else 0):
            heat = hot * (cold / hot) ** (stage / (_STAGES - 1))
            for lo, hi in _swap.slices((stage + 1) * moves // _STAGES, self.work, clock, stage * moves // _STAGES):
                _swap(self._layout, *self._rules, heat, min(farthest, n - 1), lo, hi)
            if moves > 100 * n and self.score() == (0, 0):
                return


@jit.helper
def _unevenness(layout: _Layout, groups: Groups, group: int, lo: int, hi: int) -> float:
    """The cost of the steps to and from the group's `lo`-th to `hi`-th vertices."""
    places, base, n = layout.places, int(layout.first[group]), len(layout.coloring)
    total = int(layout.first[group + 1]) - base
    if layout.evenness[group] == 0 or total < 2:
        return 0.0
    ideal, cost = n / total, 0.0
    for k in range(base + max(0, lo - 1), base + min(hi + 1, total - 1)):
        off = abs(places[k + 1] - places[k] - ideal)
        cost += off + layout.curve * off * off / ideal
    if groups.around:
        off = abs(places[base] + n - places[base + total - 1] - ideal)
        cost += off + layout.curve * off * off / ideal
    return float(layout.evenness[group] * cost)


@jit.helper
def _excess(layout: _Layout, line: LineArrays, groups: Groups, group: int, lo: int, hi: int) -> int:
    """The part of the group's excess in which its `lo`-th to `hi`-th vertices share."""
    places, base, n = layout.places, int(layout.first[group]), len(layout.coloring)
    total, most, length = int(layout.first[group + 1]) - base, int(groups.at_most[group]), int(groups.length[group])
    windows = 0
    if total <= most or length <= most:
        return 0
    if length <= groups.around:
        for k in range(max(lo - most, hi + 1 - total), hi + 1):
            windows += max(0, length - (places[base + (k + most) % total] - places[base + k % total]) % n)
    else:
        for k in range(base + max(0, lo - most), base + min(hi + 1, total - most)):
            u, v = places[k], places[k + most]
            if v - u < length:
                width = min(length, line.stop[u] - line.start[u])
                windows += max(0, min(u, line.stop[u] - width) - max(v - width + 1, line.start[u]) + 1)
    return int(windows)


@jit.helper
def _shift(layout: _Layout, line: LineArrays, groups: Groups, group: int, old: int, new: int, costed: bool) -> float:
    """Move one of a group's vertices from `old` to `new`; return the change in cost, if that is asked for."""
    places, base, stop = layout.places, int(layout.first[group]), int(layout.first[group + 1])
    at = to = search_sorted(places, base, stop, old)
    while to + 1 < stop and places[to + 1] < new:
        to += 1
    while to > base and places[to - 1] > new:
        to -= 1
    lo, hi = min(at, to) - base, max(at, to) - base
    step, change = 1 if to > at else -1, 0.0
    for moved in range(2):
        if moved:
            for k in range(at, to, step):
                places[k] = places[k + step]
            places[to] = new
        if costed:
            excess = _excess(layout, line, groups, group, lo, hi)
            change = layout.price[group] * excess + _unevenness(layout, groups, group, lo, hi) - change
    return change


@jit.helper
def _exchange(layout: _Layout, line: LineArrays, groups: Groups, u: int, a: int, v: int, b: int, costed: bool) -> float:
    """`_shift` each group that has color `a` from `u` to `v`, and each that has `b` from `v` to `u`."""
    change = 0.0
    for side in range(2):
        own, other, old, new = (b, a, v, u) if side else (a, b, u, v)
        for k in range(groups.first[own], groups.first[own + 1]):
            if not in_group(groups, other, groups.of_color[k]):
                change += _shift(layout, line, groups, groups.of_color[k], old, new, costed)
    return change


@jit.kernel("spacing")
def _score(layout: _Layout, line: LineArrays, groups: Groups, quotas: Quotas) -> tuple[int, float]:
    violations, cost = 0, 0.0
    for quota in range(len(quotas.used)):
        quotas.used[quota] = 0
        violations += quotas.least[quota]
    for v in range(len(layout.coloring) if len(quotas.used) else 0):
        violations += tally(quotas, v, layout.coloring[v], 1)
    for group in range(len(groups.length)):
        last = layout.first[group + 1] - layout.first[group] - 1
        excess = _excess(layout, line, groups, group, 0, last)
        cost += _unevenness(layout, groups, group, 0, last)
        if layout.price[group] >= PRICE:
            violations += excess
        else:
            cost += layout.price[group] * excess
    return violations, cost


@jit.kernel("spacing")
def _swap(
    layout: _Layout, line: LineArrays, groups: Groups, quotas: Quotas, heat: float, farthest: int, lo: int, hi: int
) -> None:
    """Moves `lo` up to `hi`, which sweep along the vertices."""
    coloring, dice = layout.coloring, layout.dice
    n = len(coloring)
    u = lo % n - 1
    for _ in range(lo, hi):
        u = u + 1 if u + 1 < n else 0
        v = u + 1 + draw(dice, 1 + draw(dice, farthest))
        if v >= n:
            continue
        a, b = int(coloring[u]), int(coloring[v])
        if a == b or line.precoloring[u] >= 0 or line.precoloring[v] >= 0:
            continue
        for undoing in range(2 if allows(line, u, b) and allows(line, v, a) else 0):
            change = _exchange(layout, line, groups, u, a, v, b, not undoing) + PRICE * tally_swap(quotas, u, a, v, b)
            coloring[u], coloring[v], a, b = b, a, b, a
            if change <= 0 or (change < 20 * heat and draw(dice, CERTAIN) < CERTAIN * math.exp(-change / heat)):
                break
