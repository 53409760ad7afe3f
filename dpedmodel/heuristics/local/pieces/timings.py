"""Timings. A new color changes only the clocks that run across its vertex, and those all start shortly before it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.pieces.color_sets import ColorSets, in_set, wrapped
from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_TIME
from dpedmodel.model.rules.timings import Timing
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays

_NO_LIMIT = 1 << 60
_BLANK = 4 * MAX_TIME  # how long a blank vertex lasts: no clock is followed past it


class Timings(NamedTuple):
    """An entry for each rule. `durations` has a line for each different set of them, with a place for each color.
    `longer` is empty, or has a line for each of those too, with a place for each vertex.

    A hard rule's clock counts once for each `unit` of time that it is off, so that the search sees a way out.
    """

    sets: ColorSets
    durations: Longs
    first_duration: Longs  # of each rule's line
    longer: Longs
    first_longer: Longs
    least: Longs
    most: Longs
    horizon: Longs  # how long a clock is followed
    unit: Longs
    nth: Longs
    from_start: Longs
    price: Floats
    farthest: Longs  # for each line of durations, the longest horizon
    earlier_rule: Longs  # an entry for each clock that starts before a path
    earlier_time: Longs
    earlier_nth: Longs

    @classmethod
    def of(cls, instance: Instance, rules: Sequence[Timing], prices: Sequence[float], coloring: Ints) -> Timings:
        lines = {own: k for k, own in enumerate(dict.fromkeys(rule.durations for rule in rules))}
        times = [np.append(own.by_color(instance), _BLANK) for own in lines]
        longer = [own.of_vertices(instance.size) for own in lines]
        lasting = [own[coloring] + more for own, more in zip(times, longer, strict=True)]
        usual = [max(1, int(own.mean())) if len(own) else 1 for own in lasting]
        line = _longs([lines[rule.durations] for rule in rules])
        horizon = _longs([rule.at_least if rule.at_most is None else 2 * rule.at_most + 1 for rule in rules])
        farthest = np.zeros(len(lines), dtype=np.int64)
        np.maximum.at(farthest, line, horizon)
        earlier = [
            (number, time, min(rule.nth, _NO_LIMIT) - later)
            for number, rule in enumerate(rules)
            for later, time in enumerate(reversed(rule.earlier))
        ]
        return cls(
            ColorSets.of(instance, [rule.colors for rule in rules]),
            np.concatenate([_longs([]), *times]),
            line * (len(instance.colors) + 1),
            np.concatenate(longer) if any(own.by_vertex for own in lines) else _longs([]),
            line * instance.size,
            _longs([rule.at_least for rule in rules]),
            _longs([_NO_LIMIT if rule.at_most is None else rule.at_most for rule in rules]),
            horizon,
            _longs([usual[lines[rule.durations]] if rule.weight is None else _NO_LIMIT for rule in rules]),
            _longs([min(rule.nth, _NO_LIMIT) for rule in rules]),
            _longs([rule.from_start for rule in rules]),
            np.array(prices, dtype=np.float64),
            farthest,
            *(_longs([clock[k] for clock in earlier]) for k in range(3)),
        )

    def excess_when_blank(self, line: LineArrays) -> list[tuple[float, int]]:
        """The price and the excess of each clock that starts before a path, over all paths."""
        paths = len(np.unique(line.start))
        return [
            (float(self.price[k]), paths * -int((self.most[k] - self.horizon[k]) // self.unit[k]))
            for k in self.earlier_rule.tolist()
            if self.most[k] < _NO_LIMIT
        ]

    def work(self, coloring: Ints) -> int:
        """About how many inner steps a swap takes."""
        total, stride = 0.0, len(self.sets.mask)
        for number, farthest in enumerate(self.farthest.tolist() if len(coloring) else ()):
            longer = self.longer[number * len(coloring) :][: len(coloring)].sum() / len(coloring)
            usual = max(1.0, self.durations[number * stride :][coloring].mean() + longer)
            ahead = np.minimum(len(coloring), self.horizon / usual + 1) * (self.first_duration == number * stride)
            total += 2 * self.sets.summed_by_color(ahead**2)[coloring].mean() + 8 * min(len(coloring), farthest / usual)
        return int(total)


def _longs(values: Sequence[int]) -> Longs:
    return np.array(values, dtype=np.int64)


@jit.helper
def _clock_cost(
    timings: Timings, coloring: Ints, around: int, rule: int, first: int, stop: int, time: int, nth: int
) -> float:
    """Follow a clock that shows `time` at the start of vertex `first`, and stops at the `nth` of the rule's."""
    durations, horizon = timings.first_duration[rule] + 0, timings.horizon[rule] + 0
    for v in range(first, stop):
        if time >= horizon:
            break
        color = coloring[wrapped(v, around)]
        nth -= in_set(timings.sets, color, rule)
        if nth == 0:
            break
        time += timings.durations[durations + color]
        if len(timings.longer):
            time += timings.longer[timings.first_longer[rule] + wrapped(v, around)]
    off = max(timings.least[rule] - time if nth == 0 else 0, min(time, horizon) - timings.most[rule])
    return timings.price[rule] * ((off - 1) // timings.unit[rule] + 1) if off > 0 else 0.0


@jit.helper
def cost_across(timings: Timings, line: LineArrays, coloring: Ints, vertex: int) -> float:
    """The cost of every clock that can depend on the color of a vertex, and of some others that do not."""
    sets, around, cost = timings.sets, line.around, 0.0
    first = vertex - around + 1 if around else line.start[vertex] + 0
    for number in range(len(timings.farthest)):
        durations, between, v = number * len(sets.mask), 0, vertex
        while v >= first and between <= timings.farthest[number]:
            at = wrapped(v, around)
            color, stop = coloring[at], at + around if around else line.stop[vertex] + 0
            own = timings.durations[durations + color]
            if len(timings.longer):
                own += timings.longer[number * len(coloring) + at]
            for k in range(sets.first[color], sets.first[color + 1]):
                rule = sets.with_color[k]
                if timings.first_duration[rule] == durations and between <= timings.horizon[rule]:
                    time = own * timings.from_start[rule]
                    cost += _clock_cost(timings, coloring, around, rule, at + 1, stop, time, timings.nth[rule] + 0)
            between += own if v < vertex else 0
            v -= 1
        for k in range(len(timings.earlier_rule) if v < first else 0):
            rule, time, nth = timings.earlier_rule[k], timings.earlier_time[k] + 0, timings.earlier_nth[k] + 0
            if timings.first_duration[rule] == durations:
                cost += _clock_cost(timings, coloring, 0, rule, first, line.stop[vertex] + 0, time, nth)
    return cost
