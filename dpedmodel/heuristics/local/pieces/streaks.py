"""Streak rules, costed from the two streaks that a vertex would join."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.pieces.color_sets import ColorSets, in_set, wrapped
from dpedmodel.heuristics.local.pieces.counters import Counters, add_to_counter
from dpedmodel.heuristics.local.splices import Splice, color_at, cuts
from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays


class Streaks(NamedTuple):
    """Rule k has the color set k, and counts the vertices in that set in counter `first_counter + k`."""

    at_least: Longs
    at_most: Longs
    horizon: Longs  # from this length on, each further vertex of a streak costs the same
    price: Floats
    first_counter: int

    @classmethod
    def of(cls, rules: Sequence[Streak], prices: Sequence[float], size: int, first_counter: int) -> Streaks:
        least = np.array([min(rule.at_least, size + 1) for rule in rules], dtype=np.int64)
        most = np.array([size + 1 if x.at_most is None else min(x.at_most, size + 1) for x in rules], dtype=np.int64)
        horizon = np.maximum(1, np.where(most < size, most, least))
        return cls(least, most, horizon, np.array(prices, dtype=np.float64), first_counter)


@jit.helper
def _miss(streaks: Streaks, rule: int, length: int) -> int:
    return max(0, streaks.at_least[rule] - length, length - streaks.at_most[rule]) if length else 0


@jit.helper
def streak_change(
    streaks: Streaks,
    sets: ColorSets,
    counters: Counters,
    line: LineArrays,
    coloring: Ints,
    rule: int,
    vertex: int,
    sign: int,
) -> float:
    """The change in cost as a vertex, now blank, joins (`sign` 1) or leaves (-1) a rule's colors."""
    around = line.around
    others = counters.total[streaks.first_counter + rule] - (sign < 0)
    add_to_counter(counters, streaks.first_counter + rule, sign)
    if around and others == around - 1:  # it closes the cycle into one streak
        return sign * streaks.price[rule] * (_miss(streaks, rule, around) - _miss(streaks, rule, others))
    joined, missed_apart = 1, 0
    for direction in range(-1, 2, 2):
        room = around if around else vertex - line.start[vertex] if direction < 0 else line.stop[vertex] - vertex - 1
        length, longest = 0, min(room, streaks.horizon[rule])
        while length < longest and in_set(sets, coloring[wrapped(vertex + direction * (length + 1), around)], rule):
            length += 1
        joined, missed_apart = joined + length, missed_apart + _miss(streaks, rule, length)
    return sign * streaks.price[rule] * (_miss(streaks, rule, joined) - missed_apart)


@jit.helper
def _reach(sets: ColorSets, coloring: Ints, splice: Splice, made: bool, rule: int, vertex: int, end: int) -> int:
    """The last vertex of a streak, from `vertex` on toward `end`, which is not looked at."""
    step = 1 if end > vertex else -1
    while vertex + step != end and in_set(sets, color_at(splice, made, coloring, vertex + step), rule):
        vertex += step
    return vertex


@jit.helper
def streaks_splice_change(streaks: Streaks, sets: ColorSets, coloring: Ints, splice: Splice) -> float:
    """On a path, where `sets` has the streaks' colors alone. A streak counts for its first vertex beside a cut."""
    change = 0.0
    for made in range(2):
        previous = splice.start - 1
        for cut in cuts(splice, made > 0):
            for vertex in range(max(previous + 1, cut - 1), min(splice.stop, cut + 1)):
                color = color_at(splice, made > 0, coloring, vertex)
                for at in range(sets.first[color], sets.first[color + 1]):
                    rule = sets.with_color[at]
                    first = _reach(sets, coloring, splice, made > 0, rule, vertex, max(splice.start, previous) - 1)
                    if first > previous:
                        last = _reach(sets, coloring, splice, made > 0, rule, vertex, splice.stop)
                        change += (2 * made - 1) * streaks.price[rule] * _miss(streaks, rule, last - first + 1)
                previous = vertex
    return change
