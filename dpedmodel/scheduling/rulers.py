"""Gaps and windows as rules of the instance, by each of three measures: rows, durations, and the slots' dates.

The rows that came before may break a rule among themselves. Where they leave it overdue, it is met as soon as can be.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.timings import Durations, Timing
from dpedmodel.model.rules.windows import Window
from dpedmodel.scheduling.slots import Slots


class Subject(NamedTuple):
    """What a rule is called, and the value that it holds for. `earlier` are its rows in the history."""

    name: str
    colors: tuple[str, ...]
    total: int
    earlier: Sequence[int]
    weight: int | None = None
    place: str = ""

    def window(self, length: int, at_least: int = 0, at_most: int | None = None) -> Window:
        most = max(length, at_least) if at_most is None else at_most
        return Window(
            name=self.name, weight=self.weight, place=self.place, colors=self.colors, length=length,
            at_least=at_least, at_most=most,
        )  # fmt: skip

    def quota(self, first: int, stop: int, where: str, at_least: int = 0, at_most: int | None = None) -> Quota:
        return Quota(
            name=f"{self.name}, {where}", weight=self.weight, place=self.place, colors=self.colors,
            spans=((first, stop),), at_least=at_least, at_most=at_most,
        )  # fmt: skip

    def latest(self, amount: int) -> Iterator[tuple[int, int]]:
        """So many of its last rows in the history, the last first, each with its rank from 1."""
        return zip(range(1, amount + 1), reversed(self.earlier), strict=False)


AFTER_HISTORY = "counting the rows that came before"


class RowRuler:
    def __init__(self, size: int, history_size: int) -> None:
        self._size, self._before = size, history_size

    def apart_at_least(self, subject: Subject, gap: int) -> Iterator[Rule]:
        return self.at_most_in(subject, 1, gap + 1)

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]:
        return self.at_least_in(subject, 1, gap + 1)

    def at_most_in(self, subject: Subject, most: int, length: int) -> Iterator[Rule]:
        if subject.weight is not None and self._before:
            yield from self._each_window_at_most(subject, most, length)
            return
        if most < min(length, subject.total):
            yield subject.window(length, at_most=most)
        for rank, row in subject.latest(most):
            if (reach := min(self._size, row + length - self._before)) > most - rank:
                yield subject.quota(0, reach, AFTER_HISTORY, at_most=most - rank)

    def _each_window_at_most(self, subject: Subject, most: int, length: int) -> Iterator[Rule]:
        """A soft rule pays for every window, so none is left out for being implied by another."""
        length = min(length, self._before + self._size)
        if most < min(length, subject.total) and length <= self._size:
            yield subject.window(length, at_most=most)
        for reach, had in self._windows_with_earlier_rows(subject, length):
            allowed = max(0, most - had)
            if allowed < min(reach, subject.total):
                yield subject.quota(0, reach, AFTER_HISTORY, at_most=allowed)

    def at_least_in(self, subject: Subject, least: int, length: int) -> Iterator[Rule]:
        yield subject.window(length, at_least=least)
        implied = 0
        for reach, had in self._windows_with_earlier_rows(subject, length):
            needed = min(reach, least - had)
            if needed > implied:
                yield subject.quota(0, reach, AFTER_HISTORY, at_least=needed)
                implied = needed if subject.weight is None else 0

    def _windows_with_earlier_rows(self, subject: Subject, length: int) -> Iterator[tuple[int, int]]:
        """For each, how many new rows it has, and how many of its earlier rows have the value."""
        for reach in range(max(1, length - self._before), min(length, self._size + 1)):
            yield reach, len(subject.earlier) - bisect_left(subject.earlier, self._before + reach - length)


class DurationRuler:
    """A row starts when the one before it ends. `starts` is that of `History`.

    Times are divided by `unit`, which goes into them all. `amounts` has how many rows each color stands for.
    """

    def __init__(
        self, durations: Durations, amounts: Mapping[str, int], starts: Sequence[int], cyclic: bool, unit: int = 1
    ) -> None:
        self._durations, self._amounts, self._cyclic, self._unit = durations, amounts, cyclic, unit
        self._ago = [-start // unit for start in starts or [0]]

    def _timing(self, subject: Subject, earlier: Sequence[int], nth: int | None, least: int, most: int | None) -> Rule:
        """With `nth`, time runs from start to start."""
        return Timing(
            name=subject.name,
            weight=subject.weight,
            place=subject.place,
            colors=subject.colors,
            durations=self._durations,
            nth=nth or 1,
            from_start=nth is not None,
            at_least=least,
            at_most=most,
            earlier=() if self._cyclic else tuple(min(time, least if most is None else most) for time in earlier),
        )

    def apart_at_least(self, subject: Subject, gap: int) -> Iterator[Rule]:
        earlier = [ago for row in subject.earlier[-1:] if (ago := self._ago[row + 1]) < gap // self._unit]
        if subject.total + len(earlier) > 1:
            yield self._timing(subject, earlier, None, gap // self._unit, None)

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]:
        since = subject.earlier[-1] + 1 if subject.earlier else 0
        yield self._timing(subject, [self._ago[since]], None, 0, gap // self._unit)

    def at_most_in(self, subject: Subject, most: int, length: int) -> Iterator[Rule]:
        earlier = [ago for row in subject.earlier[-most:] if (ago := self._ago[row]) < length // self._unit]
        if not most:
            yield subject.window(1, at_most=0)
        elif subject.total + len(earlier) > most:
            yield self._timing(subject, earlier, most, length // self._unit, None)

    def at_least_in(self, subject: Subject, least: int, length: int) -> Iterator[Rule]:
        """The first window is the one that follows a start just before all the rows."""
        length //= self._unit
        earlier = [self._ago[0] + 1, *(self._ago[row] for row in subject.earlier[-least:])][-least:]
        if len(self._ago) > 1:
            soonest = self._soonest_starts(subject)
            for k, rank in enumerate(range(least - len(earlier), least)):
                earlier[k] = max(0, min(earlier[k], length - soonest[min(rank, len(soonest) - 1)]))
        yield self._timing(subject, earlier, least, 0, length)

    def _soonest_starts(self, subject: Subject) -> list[int]:
        """When the value's first row, its second and so on can start at the earliest."""
        by_name = self._durations.by_name
        lengths = sorted(by_name.get(color, 0) for color in subject.colors for _ in range(self._amounts[color]))
        return list(accumulate(lengths, initial=0))


class _SoftDateRuler(DurationRuler):
    """Each gap or window that fails is one miss, which timings count and quotas do not.

    A vertex lasts until the time of the next, and the last one lasts `tail` units.
    """

    def __init__(self, slots: Slots, starts: Sequence[int], unit: int, tail: int) -> None:
        self._times = [(slots.times[slot] - slots.times[0]) // unit for slot in slots.of_vertex]
        steps = (*(later - time for time, later in pairwise(self._times)), tail)
        super().__init__(Durations({}, steps), {}, [time - slots.times[0] for time in starts], False, unit)

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]:
        since = subject.earlier[-1] if subject.earlier else 0
        yield self._timing(subject, [self._ago[since]], 1, 0, gap // self._unit)

    def _soonest_starts(self, subject: Subject) -> list[int]:
        return self._times


class DateRuler:
    """`starts` is that of `History`. Evenly spaced slots make one window rule of what would be many quotas."""

    def __init__(self, slots: Slots, starts: Sequence[int], unit: int) -> None:
        self._slots, self._times, self._starts, self._unit = slots, slots.times, starts, unit
        steps = {later - time for time, later in pairwise(slots.times)}
        self._least_step = min(steps - {0}, default=1)
        self._step = self._least_step if steps == {self._least_step} and slots.rooms is None else None

    @cached_property
    def _soft(self) -> _SoftDateRuler:
        return _SoftDateRuler(self._slots, self._starts, self._unit, tail=0)

    @cached_property
    def _soft_through_the_last_slot(self) -> _SoftDateRuler:
        """A window that ends with the last slot counts, so its clock must be able to run past that."""
        return _SoftDateRuler(self._slots, self._starts, self._unit, tail=1)

    def _quota(self, subject: Subject, first: int, stop: int, least: int = 0, most: int | None = None) -> Quota:
        where = f"{'at' if self._times[first] == self._times[stop - 1] else 'from'} {self._slots.stretch(first, stop)}"
        return subject.quota(self._slots.edges[first], self._slots.edges[stop], where, least, most)

    def apart_at_least(self, subject: Subject, gap: int) -> Iterator[Rule]:
        return self.at_most_in(subject, 1, gap)

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]:
        """Time is counted from the first slot and up to the last, so only a stretch that ends before it needs one."""
        if subject.weight is not None:
            yield from self._soft.apart_at_most(subject, gap)
            return
        start = self._starts[subject.earlier[-1] if subject.earlier else 0] if self._starts else self._times[0]
        since = max(start, self._times[0] - gap)
        if since + gap < self._times[-1]:
            yield self._quota(subject, 0, bisect_left(self._times, since + gap + 1), least=1)
        yield from self._after_each_slot(subject, 1, gap, self._times[-1] - 1)

    def at_most_in(self, subject: Subject, most: int, length: int) -> Iterator[Rule]:
        if subject.weight is not None:
            yield from self._soft.at_most_in(subject, most, length)
            return
        times, edges, reached = self._times, self._slots.edges, 0
        if self._step and subject.total > most:
            yield subject.window(-(-length // self._step), at_most=most)
        for first, time in enumerate(times) if subject.total > most and not self._step else ():
            if (stop := bisect_left(times, time + length)) > reached and edges[stop] - edges[first] > most:
                yield self._quota(subject, first, reached := stop, most=most)
        for rank, row in subject.latest(most):
            if stop := bisect_left(times, self._starts[row] + length):
                yield self._quota(subject._replace(name=f"{subject.name}, {AFTER_HISTORY}"), 0, stop, most=most - rank)

    def at_least_in(self, subject: Subject, least: int, length: int) -> Iterator[Rule]:
        """A window counts if it starts with the first row or slot, or just after any, and ends by the last slot."""
        times, origin = self._times, self._starts[0] if self._starts else self._times[0]
        had = len(subject.earlier)
        last_slot_fills_it = times[-1] + self._unit < origin + length <= times[-1] + self._least_step
        if last_slot_fills_it and had + subject.total < least:
            yield self._quota(
                subject, 0, len(times), least=least - had if subject.weight is None else subject.total + 1
            )
        if subject.weight is not None:
            yield from self._soft_through_the_last_slot.at_least_in(subject, least, length)
            return
        opened = [origin - self._unit, *(self._starts[row] for row in subject.earlier[-least:])][-least:]
        for needed, since in enumerate(opened, least - len(opened) + 1):
            due = since + length
            if self._starts:
                soonest = times[self._slots.of_vertex[min(needed, self._slots.edges[-1]) - 1]]
                due = max(due, min(soonest, times[0] + length))
            if due <= times[-1]:
                yield self._quota(subject, 0, bisect_left(times, due + 1), least=needed)
        yield from self._after_each_slot(subject, least, length, times[-1])

    def _after_each_slot(self, subject: Subject, least: int, length: int, latest_end: int) -> Iterator[Rule]:
        times, reached = self._times, None
        for time in reversed(dict.fromkeys(time for time in times if time + length <= latest_end)):
            first, stop = bisect_left(times, time + 1), bisect_left(times, time + length + 1)
            if first == stop:
                where = f"though no slot comes that soon after {self._slots.label(first - 1)}"
                yield replace(subject.quota(0, 1, where, least), spans=())
            elif stop != reached:  # a stretch that holds the last one says nothing new
                yield self._quota(subject, first, reached := stop, least=least)
