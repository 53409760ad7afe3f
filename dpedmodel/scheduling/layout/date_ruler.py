"""Gaps and windows as rules of the instance, when they are measured between the slots' dates."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import pairwise

from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota, Spans
from dpedmodel.model.rules.timings import Durations
from dpedmodel.scheduling.layout.rulers import DurationRuler, Subject
from dpedmodel.scheduling.setting.setting import Setting


class DateRuler:
    """A hard rule becomes a quota for each stretch of the slots, or one window rule if they are evenly spaced."""

    def __init__(self, setting: Setting, slot_of_vertex: Sequence[int], unit: int) -> None:
        assert setting.slots is not None
        self._setting, self._slots, self._slot_of_vertex, self._unit = setting, setting.slots, slot_of_vertex, unit
        self._times, self._earlier_starts = setting.times, setting.history.starts[:-1]
        self._stretch = cache(self._described_stretch)  # each value has the same ones
        steps = {later - time for time, later in pairwise(self._times)}
        self._least_step = min(steps - {0}, default=1)
        self._even_step = self._least_step if steps == {self._least_step} and not setting.holds_several else None

    @cached_property
    def _soft(self) -> _SoftDateRuler:
        return _SoftDateRuler(self._setting, self._slot_of_vertex, self._unit, tail=0)

    @cached_property
    def _soft_through_the_last_slot(self) -> _SoftDateRuler:
        """A window that ends with the last slot counts, so its clock must be able to run past that."""
        return _SoftDateRuler(self._setting, self._slot_of_vertex, self._unit, tail=1)

    def _quota(self, subject: Subject, first: int, stop: int, least: int = 0, most: int | None = None) -> Quota:
        words, vertices = self._stretch(first, stop)
        return subject.further(words).quota(vertices, least, most)

    def _described_stretch(self, first: int, stop: int) -> tuple[str, Spans]:
        preposition = "at" if self._times[first] == self._times[stop - 1] else "from"
        vertices = self._setting.first_places[first], self._setting.first_places[stop]
        return f"{preposition} {self._slots.stretch(first, stop)}", (vertices,)

    def _slots_until(self, time: int) -> int:
        """How many are at that time or before it."""
        return bisect_left(self._times, time + 1)

    def apart_at_least(self, subject: Subject, gap: int) -> Iterator[Rule]:
        return self.at_most_in(subject, 1, gap)

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]:
        """Time is counted from the first slot and up to the last, so only a stretch that ends before it needs one."""
        if subject.weight is not None:
            yield from self._soft.apart_at_most(subject, gap)
            return
        since = self._earlier_starts[subject.earlier[-1] if subject.earlier else 0] if self._earlier_starts else 0
        if (due := max(0, since + gap)) < self._times[-1]:
            yield self._quota(subject, 0, self._slots_until(due), least=1)
        yield from self._after_each_slot(subject, 1, gap, self._times[-1] - 1)

    def at_most_in(self, subject: Subject, most: int, length: int) -> Iterator[Rule]:
        if subject.weight is not None:
            yield from self._soft.at_most_in(subject, most, length)
            return
        if subject.total > most and self._even_step:
            yield subject.window(-(-length // self._even_step), at_most=most)
        elif subject.total > most:
            yield from (self._quota(subject, *stretch, most=most) for stretch in self._stretches(length, most))
        for rank, position in subject.latest(most):
            if stop := bisect_left(self._times, self._earlier_starts[position] + length):
                yield self._quota(subject.after_history, 0, stop, most=most - rank)

    def _stretches(self, length: int, most: int) -> Iterator[tuple[int, int]]:
        """The slots of each window that lies in no other, and has places for too many rows."""
        first_places, reached = self._setting.first_places, 0
        for first, time in enumerate(self._times):
            stop = bisect_left(self._times, time + length)
            if stop > reached and first_places[stop] - first_places[first] > most:
                reached = stop
                yield first, stop

    def at_least_in(self, subject: Subject, least: int, length: int) -> Iterator[Rule]:
        """A window counts if it starts with the first row or slot, or just after any, and ends by the last slot."""
        times, origin, had = self._times, self._earlier_starts[0] if self._earlier_starts else 0, len(subject.earlier)
        last_slot_fills_it = times[-1] + self._unit < origin + length <= times[-1] + self._least_step
        if last_slot_fills_it and had + subject.least < least:
            one_miss = subject.total + 1
            yield self._quota(subject, 0, len(times), least=least - had if subject.weight is None else one_miss)
        if subject.weight is not None:
            yield from self._soft_through_the_last_slot.at_least_in(subject, least, length)
            return
        opened = [origin - self._unit, *(self._earlier_starts[position] for position in subject.earlier)][-least:]
        for needed, since in enumerate(opened, least - len(opened) + 1):
            due = since + length
            if self._earlier_starts:
                due = max(due, min(self._setting.soonest_starts((), True, needed)[-1], length))
            if due <= times[-1]:
                yield self._quota(subject, 0, self._slots_until(due), least=needed)
        yield from self._after_each_slot(subject, least, length, times[-1])

    def _after_each_slot(self, subject: Subject, least: int, length: int, latest_end: int) -> Iterator[Rule]:
        reached = None
        for time in reversed(dict.fromkeys(time for time in self._times if time + length <= latest_end)):
            first, stop = self._slots_until(time), self._slots_until(time + length)
            if first == stop:
                unmet = subject.further(f"though no slot comes that soon after {self._slots.label(first - 1)}")
                yield unmet.quota((), least)
            elif stop != reached:  # a stretch that holds the last one says nothing new
                reached = stop
                yield self._quota(subject, first, stop, least=least)


class _SoftDateRuler(DurationRuler):
    """Each gap or window that fails is one miss, which timings count and quotas do not.

    A vertex lasts until the time of the next, and the last one lasts `tail` units.
    """

    def __init__(self, setting: Setting, slot_of_vertex: Sequence[int], unit: int, tail: int) -> None:
        times = [setting.times[slot] // unit for slot in slot_of_vertex]
        steps = (*(later - time for time, later in pairwise(times)), tail)
        super().__init__(setting, Durations({}, steps), in_time=True, unit=unit)

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]:
        since = self._started_ago[subject.earlier[-1]] if subject.earlier else self._history_ago
        yield self._timing(subject, [since], 1, 0, gap // self._unit)
