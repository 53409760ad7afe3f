"""Gaps and windows as rules of the instance, when they are measured in rows or in the rows' durations.

The rows that came before may break a rule among themselves. Where they leave it overdue, it is met as soon as can be.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.quotas import Quota, Spans
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.timings import Durations, Timing
from dpedmodel.model.rules.weighted_quotas import Weighing, WeightedQuota
from dpedmodel.model.rules.windows import Window
from dpedmodel.scheduling.setting.setting import Setting


class Subject(NamedTuple):
    """What an instance's rule is called, and the rows that it holds for. They are used from `least` to `total` times.

    `offered_rows` are those of the table, and `earlier` their positions in the history. The name is in the table's own
    words, so that an explanation can quote it.
    """

    name: str
    weight: int | None = None
    place: str = ""
    colors: tuple[str, ...] = ()
    total: int = 0
    earlier: Sequence[int] = ()
    least: int = 0
    offered_rows: Sequence[int] = ()

    def further(self, words: str) -> Subject:
        return Subject(f"{self.name}, {words}", *self[1:])

    @property
    def after_history(self) -> Subject:
        return self.further("counting the rows that came before")

    def latest(self, amount: int) -> Iterator[tuple[int, int]]:
        """So many of its last positions in the history, the last first, each with its rank from 1."""
        return zip(range(1, amount + 1), reversed(self.earlier), strict=False)

    def window(self, length: int, at_least: int = 0, at_most: int | None = None) -> Window:
        return Window(
            name=self.name,
            weight=self.weight,
            place=self.place,
            colors=self.colors,
            length=length,
            at_least=at_least,
            at_most=max(length, at_least) if at_most is None else at_most,
        )

    def quota(self, vertices: Spans, at_least: int = 0, at_most: int | None = None) -> Quota:
        return Quota(
            name=self.name,
            weight=self.weight,
            place=self.place,
            colors=self.colors,
            spans=vertices,
            at_least=at_least,
            at_most=at_most,
        )

    def streak(self, at_least: int = 0, at_most: int | None = None) -> Streak:
        return Streak(
            name=self.name, weight=self.weight, place=self.place, colors=self.colors, at_least=at_least, at_most=at_most
        )

    def pattern(self, steps: Iterable[tuple[str, ...]], at_least: int = 0, at_most: int | None = None) -> Rule:
        """One with a step of no colors cannot occur."""
        if not all(steps := tuple(steps)):
            return self._replace(colors=()).quota((), at_least)
        return Pattern(
            name=self.name, weight=self.weight, place=self.place, steps=steps, at_least=at_least, at_most=at_most
        )

    def weighted_quota(
        self, weighings: Iterable[Weighing], at_least: int | None = None, at_most: int | None = None
    ) -> WeightedQuota:
        return WeightedQuota(
            name=self.name,
            weight=self.weight,
            place=self.place,
            weighings=tuple(weighings),
            at_least=at_least,
            at_most=at_most,
        )

    def linear(
        self, terms: Iterable[tuple[int, str, int]], at_least: int | None = None, at_most: int | None = None
    ) -> Linear:
        return Linear(
            name=self.name, weight=self.weight, place=self.place, terms=tuple(terms), at_least=at_least, at_most=at_most
        )


class Ruler(Protocol):
    """States how near or far a subject's rows are, by one measure."""

    def apart_at_least(self, subject: Subject, gap: int) -> Iterator[Rule]: ...

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]: ...

    def at_most_in(self, subject: Subject, most: int, length: int) -> Iterator[Rule]: ...

    def at_least_in(self, subject: Subject, least: int, length: int) -> Iterator[Rule]: ...


class RowRuler:
    def __init__(self, size: int, history_size: int) -> None:
        self._size, self._history_size = size, history_size

    def apart_at_least(self, subject: Subject, gap: int) -> Iterator[Rule]:
        return self.at_most_in(subject, 1, gap + 1)

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]:
        return self.at_least_in(subject, 1, gap + 1)

    def at_most_in(self, subject: Subject, most: int, length: int) -> Iterator[Rule]:
        if subject.weight is not None and self._history_size:
            yield from self._each_window_at_most(subject, most, length)
            return
        if most < min(length, subject.total):
            yield subject.window(length, at_most=most)
        for rank, position in subject.latest(most):
            if (reach := min(self._size, position + length)) > most - rank:
                yield subject.after_history.quota(((0, reach),), at_most=most - rank)

    def _each_window_at_most(self, subject: Subject, most: int, length: int) -> Iterator[Rule]:
        """A soft rule pays for every window, so none is left out for being implied by another."""
        length = min(length, self._history_size + self._size)
        if most < min(length, subject.total) and length <= self._size:
            yield subject.window(length, at_most=most)
        for reach, had in self._windows_with_earlier_rows(subject, length):
            allowed = max(0, most - had)
            if allowed < min(reach, subject.total):
                yield subject.after_history.quota(((0, reach),), at_most=allowed)

    def at_least_in(self, subject: Subject, least: int, length: int) -> Iterator[Rule]:
        yield subject.window(length, at_least=least)
        implied = 0
        for reach, had in self._windows_with_earlier_rows(subject, length):
            needed = min(reach, least - had)
            if needed > implied:
                yield subject.after_history.quota(((0, reach),), at_least=needed)
                implied = needed if subject.weight is None else 0

    def _windows_with_earlier_rows(self, subject: Subject, length: int) -> Iterator[tuple[int, int]]:
        """For each, how many new rows it has, and how many of its earlier rows have the value."""
        for reach in range(max(1, length - self._history_size), min(length, self._size + 1)):
            yield reach, len(subject.earlier) - bisect_left(subject.earlier, reach - length)


class DurationRuler:
    """A row starts when the one before it ends. Times are divided by `unit`, which goes into them all.

    Unless it measures `in_time`, each row lasts 1.
    """

    def __init__(self, setting: Setting, durations: Durations, in_time: bool, unit: int = 1) -> None:
        self._setting, self._durations, self._in_time, self._unit = setting, durations, in_time, unit
        self._cyclic = setting.cyclic
        earlier_starts = setting.history.starts if in_time else range(-setting.history.size, 1)
        ago = [-start // unit for start in earlier_starts or [0]]
        self._history_ago, self._started_ago, self._ended_ago = ago[0], ago[:-1], ago[1:]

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
        gap //= self._unit
        earlier = [ago for position in subject.earlier[-1:] if (ago := self._ended_ago[position]) < gap]
        if subject.total + len(earlier) > 1:
            yield self._timing(subject, earlier, None, gap, None)

    def apart_at_most(self, subject: Subject, gap: int) -> Iterator[Rule]:
        since = self._ended_ago[subject.earlier[-1]] if subject.earlier else self._history_ago
        yield self._timing(subject, [since], None, 0, gap // self._unit)
        yield from self._used_at_all(subject)

    def at_most_in(self, subject: Subject, most: int, length: int) -> Iterator[Rule]:
        length //= self._unit
        earlier = [ago for position in subject.earlier[-most:] if (ago := self._started_ago[position]) < length]
        if not most:
            yield subject.window(1, at_most=0)
        elif subject.total + len(earlier) > most:
            yield self._timing(subject, earlier, most, length, None)

    def at_least_in(self, subject: Subject, least: int, length: int) -> Iterator[Rule]:
        """The first window is the one that follows a start just before all the rows."""
        length //= self._unit
        earlier = [self._history_ago + 1, *(self._started_ago[position] for position in subject.earlier)][-least:]
        if self._started_ago:
            soonest = self._setting.soonest_starts(subject.offered_rows, self._in_time, least)
            for k, rank in enumerate(range(least - len(earlier), least)):
                earlier[k] = max(0, min(earlier[k], length - soonest[min(rank, len(soonest) - 1)] // self._unit))
        yield self._timing(subject, earlier, least, 0, length)
        yield from self._used_at_all(subject)

    def _used_at_all(self, subject: Subject) -> Iterator[Rule]:
        """On a cycle, a value with no rows has no clock that could run out."""
        if self._cyclic and not subject.least:
            yield subject.quota(((0, self._setting.first_places[-1]),), at_least=1)
