"""Rows that are too close, in a sequence that grows and shrinks. One more row between two never brings them closer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.timings import Durations, Timing
from dpedmodel.model.rules.windows import Window

_FAR = 2**61


class Limit(NamedTuple):
    """From a use of `colors` to the `nth` next, at `least` so much lies. Each color adds its entry of `lengths`."""

    colors: Sequence[int]
    nth: int
    least: int
    from_start: bool
    lengths: Longs


class Crowds(NamedTuple):
    """Each has the positions of its `first` and `last` row, and is `lacking` about so many rows between them.

    On a cycle, a last position may be a lap further on.
    """

    first: Longs
    last: Longs
    lacking: Longs

    def only(self, chosen: np.ndarray) -> Crowds:
        return Crowds(self.first[chosen], self.last[chosen], self.lacking[chosen])

    def after_a_row_at(self, position: int) -> Crowds:
        """Those that are left when a row is put in there."""
        inside = (self.first < position) & (position <= self.last)
        first, last = self.first + (self.first >= position), self.last + (self.last >= position)
        return Crowds(first, last, self.lacking - inside).only(self.lacking > inside)


def positions_of(colors: Sequence[int], sequence: Ints) -> Longs:
    return np.flatnonzero(sequence == colors[0] if len(colors) == 1 else np.isin(sequence, colors, kind="table"))


class Crowding:
    """It knows an instance's distances, and those of its hard windows and timings that keep colors apart."""

    def __init__(self, instance: Instance, cyclic: bool) -> None:
        self._cyclic, self._limits_of_color = cyclic, defaultdict(list)
        by_lengths = defaultdict(list)
        for limit in limits_of(instance):
            by_lengths[id(limit.lengths)].append(limit)
            for color in limit.colors:
                self._limits_of_color[color].append(limit)
        self._measures = [_Measure(limits) for limits in by_lengths.values()]

    def crowds(self, sequence: Ints, margin: int = 0) -> Crowds:
        """With a `margin`, also the rows that would be too close with so many fewer between them."""
        size, none = len(sequence), np.zeros(0, dtype=np.int64)
        laps = np.tile(sequence, 2) if self._cyclic else sequence
        each = [Crowds(none, none, none), *(measure.crowds(laps, margin) for measure in self._measures)]
        found = Crowds(*map(np.concatenate, zip(*each, strict=True)))
        return found.only((found.first < size) & (found.last - found.first < size))

    def fits(self, color: int, sequence: Ints, positions: Longs) -> np.ndarray:
        """For each position, whether a row of a color would be in no crowd if it were put in there."""
        fits: np.ndarray = self.lacking_at(color, sequence, positions) == 0
        return fits

    def lacking_at(self, color: int, sequence: Ints, positions: Longs) -> Longs:
        """About how many rows its crowds would lack."""
        lacking = np.zeros(len(positions), dtype=np.int64)
        for colors, nth, least, from_start, lengths in self._limits_of_color[color]:
            uses, edges = positions_of(colors, sequence), np.append(0, np.cumsum(lengths[sequence]))
            starts, ends = edges[uses], edges[uses + (not from_start)]
            before, after = np.full(nth, -_FAR), np.full(nth, _FAR)
            if self._cyclic and len(uses) >= nth:
                before, after = ends[-nth:] - edges[-1], starts[:nth] + edges[-1]
            starts, ends = np.append(starts, after) + lengths[color], np.append(before, ends)
            earlier, start = np.searchsorted(uses, positions), edges[positions]
            for rank in range(nth + 1):  # how many of the crowd come before it
                since = ends[earlier + nth - rank] if rank else start + (0 if from_start else lengths[color])
                until = starts[earlier + nth - rank - 1] if rank < nth else start
                lacking += -(-np.maximum(0, least - (until - since)) // max(1, int(edges[-1]) // max(1, len(sequence))))
        return lacking


class _Measure:
    """Limits with the same lengths, as arrays."""

    def __init__(self, limits: Sequence[Limit]) -> None:
        self._lengths = limits[0].lengths
        self._nth, self._least, self._from_end = np.array([(x.nth, x.least, not x.from_start) for x in limits]).T
        pairs = np.array(sorted((color, number) for number, x in enumerate(limits) for color in x.colors))
        self._limits, self._amounts = pairs[:, 1], np.bincount(pairs[:, 0], minlength=len(self._lengths))

    def crowds(self, sequence: Ints, margin: int) -> Crowds:
        amounts, edges = self._amounts[sequence], np.append(0, np.cumsum(self._lengths[sequence]))
        positions = np.repeat(np.arange(len(sequence)), amounts)
        ranks = np.arange(len(positions)) - np.repeat(np.cumsum(amounts) - amounts, amounts)
        limits = self._limits[(np.cumsum(self._amounts) - self._amounts)[sequence[positions]] + ranks]
        positions, limits = positions[order := np.argsort(limits, kind="stable")], limits[order]
        partners = np.arange(len(limits)) + self._nth[limits]
        paired = np.append(limits, -1)[np.minimum(partners, len(limits))] == limits
        first, last, limits = positions[paired], positions[partners[paired]], limits[paired]
        shortfall = self._least[limits] - (edges[last] - edges[first + self._from_end[limits]])
        usual_length = max(1, int(edges[-1]) // max(1, len(sequence)))
        lacking = -(-shortfall // usual_length) + margin
        return Crowds(first, last, lacking).only(lacking > 0)


def limits_of(instance: Instance) -> Iterator[Limit]:
    ones, known = np.ones(len(instance.colors), dtype=np.int64), dict[Durations, Longs]()
    for color, distance in enumerate(instance.indexed.distances):
        if distance:
            yield Limit([color], 1, distance + 1, True, ones)
    for rule in instance.rules:
        if isinstance(rule, Window | Timing) and rule.weight is None and rule.colors:
            colors = [instance.color_index[name] for name in rule.colors]
            if isinstance(rule, Window) and 0 < rule.at_most < rule.length:
                yield Limit(colors, rule.at_most, rule.length, True, ones)
            elif isinstance(rule, Timing) and rule.at_least:
                if rule.durations not in known:
                    known[rule.durations] = rule.durations.by_color(instance)
                yield Limit(colors, rule.nth, rule.at_least, rule.from_start, known[rule.durations])
