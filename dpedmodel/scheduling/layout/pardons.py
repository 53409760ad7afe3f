"""What is frozen stays, even if it breaks a rule. So a hard rule that it breaks is stated anew, to ask only for what
can still be. A rule that the frozen vertices leave possible stays as it is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import TypeVar

import numpy as np

from dpedmodel.model import values
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import ColoringView, Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.quotas import Quota, Spans, merged
from dpedmodel.model.rules.rule import miss
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.timings import Durations, Timing
from dpedmodel.model.rules.weighted_quotas import WeightedQuota
from dpedmodel.model.rules.windows import Window
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.layout.rulers import Subject

Bounded = TypeVar("Bounded", Quota, Linear, Pattern)


class Pardons:
    """The first `_stop` vertices are frozen. A frozen row's color is found at no other vertex."""

    def __init__(self, layout: Layout, instance: Instance) -> None:
        setting, precoloring = layout.setting, instance.precoloring
        self._instance, self._size, self._cyclic = instance, layout.size, setting.cyclic
        self._stop = setting.first_places[setting.frozen.slots]
        self._names = [precoloring[vertex] for vertex in range(self._stop)]
        self._frozen_colors = {kind.name for kind in layout.kinds if kind.traits.is_frozen}
        self._counts_before: dict[tuple[str, ...], list[int]] = {}

    def of(self, rule: Rule) -> Sequence[Rule] | None:
        """What stands in its place, or None if it needs no pardon."""
        if self._stop == self._size:
            return [] if rule.excess(self._whole_coloring) else None
        found: Sequence[Rule]
        match rule:
            case Quota():
                found = [self._quota(rule)]
            case Linear():
                found = [self._linear(rule)]
            case Pattern():
                found = [self._pattern(rule)]
            case Window():
                found = self._window(rule)
            case Streak():
                found = self._streak(rule)
            case Timing():
                found = [self._timing(rule)]
            case _:
                raise AssertionError(f"no pardon is known for a {rule.kind}")
        return None if len(found) == 1 and found[0] is rule else found

    @cached_property
    def _whole_coloring(self) -> ColoringView:
        return ColoringView(self._instance, values.indices(self._instance, self._names))

    def _free(self, colors: Iterable[str]) -> tuple[str, ...]:
        return tuple(color for color in colors if color not in self._frozen_colors)

    def _has(self, colors: Iterable[str]) -> list[bool]:
        """For each frozen vertex."""
        named = set(colors)
        return [name in named for name in self._names]

    def _had(self, colors: tuple[str, ...], spans: Spans) -> int:
        if colors not in self._counts_before:
            self._counts_before[colors] = [0, *np.cumsum(self._has(colors)).tolist()]
        before = self._counts_before[colors]
        return sum(before[min(stop, self._stop)] - before[first] for first, stop in spans if first < self._stop)

    def _open_vertices(self, spans: Spans) -> int:
        return sum(stop - max(first, self._stop) for first, stop in spans if stop > self._stop)

    def _quota(self, rule: Quota) -> Quota:
        spans = rule.spans_in(self._instance.graph)
        if not spans or spans[0][0] >= self._stop:
            return rule
        had = self._had(rule.colors, spans)
        return _within_reach(rule, had, had + self._open_vertices(spans))

    def _linear(self, rule: Linear) -> Linear:
        if isinstance(rule, WeightedQuota):
            parts = [(spans, amounts) for spans, amounts in rule.weighings if spans]
        else:
            by_vertex = defaultdict[int, dict[str, int]](dict)
            for vertex, color, factor in rule.terms:
                by_vertex[vertex][color] = by_vertex[vertex].get(color, 0) + factor
            parts = [(((vertex, vertex + 1),), amounts) for vertex, amounts in by_vertex.items()]
        if all(spans[0][0] >= self._stop for spans, _ in parts):
            return rule
        lowest = highest = 0
        for spans, amounts in parts:
            had = sum(amounts.get(name, 0) for first, stop in spans for name in self._names[first:stop])
            lowest, highest = lowest + had, highest + had
            if vertices := self._open_vertices(spans):
                possible = [0, *(amounts[color] for color in self._free(amounts))]
                lowest, highest = lowest + vertices * min(possible), highest + vertices * max(possible)
        return _within_reach(rule, lowest, highest)

    def _pattern(self, rule: Pattern) -> Pattern:
        length, steps = len(rule.steps), [self._has(step) for step in rule.steps]
        had = possible = 0
        for first in range(self._size if self._cyclic and length <= self._size else self._size - length + 1):
            vertices = [(first + offset) % self._size for offset in range(length)]
            if all(step[vertex] for step, vertex in zip(steps, vertices, strict=True) if vertex < self._stop):
                had, possible = had + (max(vertices) < self._stop), possible + 1
        return _within_reach(rule, had, possible)

    def _window(self, rule: Window) -> list[Rule]:
        """Each window with a frozen vertex becomes a quota. So do the others, if the rule asks for some rows."""
        subject, uses = _subject_of(rule, rule.colors), np.flatnonzero(self._has(rule.colors))
        if not rule.at_least and len(uses) <= rule.at_most:
            return [rule]
        quotas = [subject.quota(spans, least, rule.at_most) for spans, least in self._windows(rule)]
        pardoned = [self._quota(quota) for quota in quotas]
        if all(new is old for new, old in zip(pardoned, quotas, strict=True)):
            return [rule]
        open_ones: list[Rule] = [quota for quota in pardoned if self._open_vertices(quota.spans or ())]
        return open_ones if rule.at_least else [replace(rule, colors=self._free(rule.colors)), *open_ones]

    def _windows(self, rule: Window) -> Iterator[tuple[Spans, int]]:
        """The vertices of each that `_window` needs, and the fewest rows that it must have."""
        size, length = self._size, rule.length
        if length > size:
            yield ((0, size),), 0
            return
        for first in range(size if self._cyclic else size - length + 1):
            if rule.at_least or first < self._stop or first + length > size:
                yield merged([(first, min(size, first + length)), (0, first + length - size)]), rule.at_least

    def _streak(self, rule: Streak) -> list[Rule]:
        subject, has = _subject_of(rule, rule.colors), self._has(rule.colors)
        longest = [] if rule.at_most is None else [subject.window(rule.at_most + 1, at_most=rule.at_most)]
        pardoned = [new for window in longest for new in self._window(window)]
        can_grow, edges = bool(self._free(rule.colors)), np.flatnonzero(np.diff([0, *has, 0])).tolist()
        ended = (
            stop - first
            for first, stop in zip(edges[::2], edges[1::2], strict=True)
            if not can_grow or (stop < self._stop and (first > 0 or not self._cyclic))
        )
        if pardoned == longest and min(ended, default=rule.at_least) >= rule.at_least:
            return [rule]
        return [*pardoned, *(self._long_enough(subject, rule.at_least, has) if can_grow else ())]

    def _long_enough(self, subject: Subject, least: int, has: Sequence[bool]) -> Iterator[Rule]:
        """Where a streak starts, the next vertices go on with it, unless the frozen ones alone say otherwise."""
        size = self._size

        def terms(vertex: int, factor: int) -> list[tuple[int, str, int]]:
            is_there = self._cyclic or 0 <= vertex < size
            return [(vertex % size, color, factor) for color in subject.colors] if is_there else []

        for first in range(size):
            is_settled = first < self._stop and (first > 0 or not self._cyclic)
            for later in range(first + 1, first + (min(least, size - 1) if self._cyclic else least)):
                if not is_settled or all(has[first : later + 1]):
                    yield subject.linear([*terms(first, 1), *terms(first - 1, -1), *terms(later, -1)], at_most=0)

    def _timing(self, rule: Timing) -> Timing:
        """The frozen vertices become what came before the path, so they take no time, and start no clock."""
        lasts, nth = rule.durations.by_name, rule.nth
        starts = [0, *accumulate(lasts.get(name, 0) for name in self._names)]
        uses = np.flatnonzero(self._has(rule.colors)).tolist()
        started = [*(-time for time in rule.earlier), *(starts[use + (not rule.from_start)] for use in uses)]
        stopped = zip(started, uses[nth - len(rule.earlier) :], strict=False)
        has_failed = any(miss(starts[use] - since, rule.at_least, rule.at_most) for since, use in stopped)
        running = [starts[-1] - since for since in started[-nth:]]
        in_time = running
        if rule.at_most is not None:  # one that is overdue is stopped as soon as can be
            shortest = min((lasts.get(color, 0) for color in self._free(rule.colors)), default=0)
            to_come = enumerate(running, nth - len(running))
            in_time = [max(0, min(time, rule.at_most - others * shortest)) for others, time in to_come]
        if not has_failed and in_time == running:
            return rule
        if self._cyclic:
            raise InputError(
                f"--freeze: the frozen rows break the rule that {rule.name}. On a cycle, no such rule can be broken "
                "there and hold elsewhere, so freeze fewer slots"
            )
        durations = Durations({color: lasts[color] for color in self._free(lasts)})
        return replace(rule, colors=self._free(rule.colors), durations=durations, earlier=tuple(in_time))


def _subject_of(rule: Rule, colors: tuple[str, ...]) -> Subject:
    return Subject(rule.name or "", rule.weight, rule.place, colors)


def _within_reach(rule: Bounded, lowest: int, highest: int) -> Bounded:
    """For a rule whose count is known to be from `lowest` to `highest`."""
    least = rule.at_least if rule.at_least is None else min(rule.at_least, highest)
    most = rule.at_most if rule.at_most is None else max(rule.at_most, lowest)
    return rule if (least, most) == (rule.at_least, rule.at_most) else replace(rule, at_least=least, at_most=most)
