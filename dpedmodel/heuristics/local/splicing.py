"""The walk's long moves: reversals, shifts and exchanges of blocks. They have a kernel of their own."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.costs import VIOLATION, Pricing, split
from dpedmodel.heuristics.local.moves import SHARES
from dpedmodel.heuristics.local.pieces.color_sets import ColorSets
from dpedmodel.heuristics.local.pieces.streaks import Streaks, streaks_splice_change
from dpedmodel.heuristics.local.pieces.successions import Successions, succession_price, successions_splice_change
from dpedmodel.heuristics.local.pieces.window_cuts import WindowCuts, note_color, windows_splice_change
from dpedmodel.heuristics.local.splices import Splice, color_at, keeps_the_middle
from dpedmodel.heuristics.local.walk import NOW, ROUNDING, Plan, Walk, add_vertex, record
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays, allows
from dpedmodel.runtime.primitives import CERTAIN, draw

GROUP = "splices"
_NEAR = 32  # how far apart the ends of half the splices are at most
_LONGEST_BLOCK = 12
_LONGEST_RUN = 64  # how far a cut is moved to meet a costly succession
_NEAR_IN_PRICE = 20  # a rule that is dearer than this many successions was settled first, so it promises no gain
_AFTER, _FAR_AWAY, _BOTH_AIMED, _BLOCK, _WHOLE_RUN, _AIMED = 1, 2, 4, 8, 16, 96  # bits of one draw


class Splicing(NamedTuple):
    """The pieces that can cost a splice, and which to draw: of `SHARES`, so many reversals and shifts, and exchanges.

    All lie from vertex `first` up to `stop`, since those outside are precolored.
    """

    windows: WindowCuts
    successions: Successions
    streaks: Streaks
    streak_sets: ColorSets
    gain_after_successions: float
    reversals: int
    shifts: int
    farthest: int  # how far apart a splice's ends can be; to make one takes so many steps
    first: int
    stop: int
    new_colors: Ints

    @classmethod
    def of(cls, pricing: Pricing, line: LineArrays, reversals: int, shifts: int, farthest: int) -> Splicing:
        costs, free = pricing.costs, np.flatnonzero(line.precoloring < 0)
        later = [*pricing.window_prices, max(pricing.streak_prices, default=0.0)]
        near = _NEAR_IN_PRICE * max(pricing.succession_prices, default=0.0) or math.inf
        if not costs.successions.are_symmetric(np.flatnonzero(line.demands)):
            reversals, shifts = 0, shifts + reversals // 2
        return cls(
            WindowCuts.of(costs.windows, line.size, later),
            costs.successions,
            costs.streaks,
            costs.sets,
            max((price for price in later if price <= near), default=0.0),
            reversals,
            shifts,
            farthest,
            int(free.min(initial=line.size)),
            int(free.max(initial=0)) + 1,
            np.zeros(line.size, dtype=np.int32),
        )


@jit.helper
def _at_a_change(successions: Successions, coloring: Ints, cut: int, stop: int) -> int:
    """The next cut at which a succession costs something, if one is near."""
    for later in range(max(1, cut), min(stop, cut + _LONGEST_RUN)):
        if succession_price(successions, coloring[later - 1], coloring[later]):
            return later
    return cut


@jit.helper
def _drawn(splicing: Splicing, line: LineArrays, coloring: Ints, dice: Longs) -> Splice:
    """One that does not fit the line is empty. Where successions cost something, most cuts are aimed at those."""
    u, successions = splicing.first + draw(dice, splicing.stop - splicing.first), splicing.successions
    first, stop = max(splicing.first, line.start[u] + 0), min(splicing.stop, line.stop[u] + 0)
    roll, coins = divmod(draw(dice, 128 * SHARES), 128)
    cut, reach = u + (coins & _AFTER), splicing.farthest if coins & _FAR_AWAY else _NEAR
    other = max(first, cut - reach)
    other += draw(dice, min(stop, cut + reach) + 1 - other)
    aimed = len(successions.price) > 1 and coins & _AIMED > 0
    if aimed:
        cut = _at_a_change(successions, coloring, cut, stop)
        other = _at_a_change(successions, coloring, other, stop) if coins & _BOTH_AIMED else other
    lo, hi = min(cut, other), max(cut, other)
    left_stop = right_start = lo
    if roll >= splicing.reversals:
        end = cut + (1 + draw(dice, 1 + draw(dice, _LONGEST_BLOCK)) if coins & _BLOCK else 1)
        end = _at_a_change(successions, coloring, end, stop) if aimed and coins & _WHOLE_RUN else end
        if roll >= splicing.reversals + splicing.shifts:
            left_stop, right_start, hi = lo + end - cut, hi, hi + end - cut
        elif other > cut:
            left_stop = right_start = end
        else:
            left_stop, right_start, hi = cut, cut, end
    fits = cut != other and left_stop <= right_start < hi <= stop and 1 < hi - lo != line.around
    path = line.start[u] + 0, line.stop[u] + 0
    return Splice(
        lo, left_stop, right_start, hi if fits else lo, roll < splicing.reversals, path[0], path[1], line.around
    )


@jit.helper
def _change(splicing: Splicing, coloring: Ints, splice: Splice, tolerated: float, most_gain: float) -> float:
    """The change in cost, the quickest piece first. It is infinite as soon as it is unlikely to be `tolerated`."""
    change = 0.0
    if len(splicing.successions.price) > 1:
        change = successions_splice_change(splicing.successions, coloring, splice)
        if change > tolerated + min(most_gain, splicing.gain_after_successions):
            return math.inf
    change += windows_splice_change(splicing.windows, splice, tolerated - change, most_gain)
    if change < math.inf and len(splicing.streaks.price):
        change += streaks_splice_change(splicing.streaks, splicing.streak_sets, coloring, splice)
    return change


@jit.helper
def _make(walk: Walk, splicing: Splicing, line: LineArrays, splice: Splice) -> bool:
    """Unless it would change a precolored vertex, or leave a list."""
    skipped = splice.right_start - splice.left_stop if keeps_the_middle(splice) else 0
    for at in range(splice.lo, splice.hi - skipped):
        vertex = at if at < splice.left_stop else at + skipped
        color = splicing.new_colors[at] = color_at(splice, True, walk.coloring, vertex)
        barred = line.precoloring[vertex] >= 0 or (len(line.list_colors) > 0 and not allows(line, vertex, color))
        if barred and color != walk.coloring[vertex]:
            return False
    for at in range(splice.lo, splice.hi - skipped):
        vertex = at if at < splice.left_stop else at + skipped
        walk.coloring[vertex] = splicing.new_colors[at]
        add_vertex(walk.changed, vertex)
        note_color(splicing.windows, line.around, vertex, splicing.new_colors[at] + 0)
    return True


@jit.kernel(GROUP, elementwise=True)
def take_splices(walk: Walk, splicing: Splicing, line: LineArrays, plan: Plan, moves: int) -> bool:
    """Try so many. How far uphill each may go is drawn first, so that most are given up early.

    Return whether the goals were reached.
    """
    for _ in range(moves):
        broken, soft_cost = walk.violations[NOW], walk.soft_cost[NOW]
        if broken <= plan.goal_violations and soft_cost <= plan.goal_soft_cost:
            return True
        splice = _drawn(splicing, line, walk.coloring, walk.dice)
        if splice.lo < splice.hi:
            uphill = -plan.heat * math.log((1 + draw(walk.dice, CERTAIN)) / CERTAIN) + ROUNDING
            more_broken = int(uphill / plan.penalty) + (1 if broken else 0)
            tolerated = uphill if plan.soft_share and not more_broken else VIOLATION * (more_broken + 0.5)
            change = _change(splicing, walk.coloring, splice, tolerated, VIOLATION * broken + soft_cost + 1)
            if change < math.inf:
                violations, soft_change = split(change)
                taken = plan.penalty * violations + plan.soft_share * soft_change <= uphill
                if taken and _make(walk, splicing, line, splice):
                    add_vertex(walk.suspects, splice.lo)
                    add_vertex(walk.suspects, splice.hi - 1)
                    record(walk, change)
    return False
