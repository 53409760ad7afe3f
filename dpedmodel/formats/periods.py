"""Cells that name some of a column's moments: `2027-01-04..2027-01-17, Feb 6, 2027`, `Sat, Sun`, `Sun 00:00..12:30`."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from dpedmodel.formats import date_grammar, dates
from dpedmodel.formats.date_grammar import Span, Written
from dpedmodel.formats.dates import Dates, Moment
from dpedmodel.formats.documents import naming
from dpedmodel.formats.durations import DAY, WEEK
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

_FOREVER = 10**18
_COMMA_WITHIN_A_DATE = re.compile(r",(?= ?[0-9]{4}(?![0-9]|[./-][0-9]{1,2}[./-]))|(?<=[0-9]{4}),(?= ?[0-9]{1,2}:)")
_LONGEST_ENTRY = 200
_SEMICOLON = "if they are two entries, put a semicolon between them"


class _Entry(NamedTuple):
    """One entry of a list, as it is written: a `span`, and perhaps the `hours` that count on each of its days."""

    text: str
    span: Span
    hours: Span | None = None

    @property
    def ends(self) -> list[Written]:
        return [end for end in (*self.span, *(self.hours or ())) if end is not None]

    @property
    def is_only_weekdays(self) -> bool:
        return all(end.date is None and end.time is None for end in self.ends)


@dataclass(frozen=True)
class Period:
    """From `first` to `last`, both inclusive: once, or if there is a `cycle`, in every day or week.

    `hours` has the first and the last time that count on each of its days; the last may be on the day after.
    `like` is one of its ends, and tells how it was written.
    """

    text: str
    first: int
    last: int
    like: Moment
    hours: tuple[int, int] | None = None

    @property
    def has_time(self) -> bool:
        return self.like.has_time or self.hours is not None

    def round_of(self, moment: Moment) -> int | None:
        """None if the moment is not in the period. Otherwise a number that it shares with those of the same time; or
        of the same day, if the period is of whole days or of weekdays.
        """
        time = moment.local if self.like.offset is None else moment.instant
        since = time
        if self.hours is not None:
            opens, closes = self.hours
            since = time - (time - opens) % DAY
            if time - since > closes - opens:
                return None
        if self.like.cycle:
            inside = (since - self.first) % self.like.cycle <= self.last - self.first
        else:
            inside = self.first <= since <= self.last
        if not inside:
            return None
        return since // DAY if self.like.cycle == WEEK or not self.has_time else time


class Calendar:
    """Finds the moments of a column that a period names."""

    def __init__(self, column: Dates, first_label: str) -> None:
        self._column, self._first_label = column, first_label
        self._local = [moment.local for moment in column.moments]
        self._has_times = any(moment.has_time for moment in column.moments)
        self._offsets = {moment.offset for moment in column.moments} - {None}

    def read(self, cells: Mapping[str, str], notes: list[str]) -> dict[str, list[Period]]:
        """`cells` has each distinct text of a column, and the place where it first stands."""
        listed = {text: list(self._entries(text, place)) for text, place in cells.items()}
        ends = [
            (end, cells[text])
            for text, lists in listed.items()
            for entries in lists
            for entry in entries
            for end in entry.ends
        ]
        day_first = dates.day_comes_first([end for end, _ in ends], lambda k: ends[k][1], self._column.day_first)
        found = {}
        for text, lists in listed.items():
            own_notes = list[str]()
            with naming(cells[text]):
                entries = [one for own in lists for one in _without_labels(own, day_first, own_notes)]
                found[text] = [self._period(entry, day_first) for entry in entries]
            notes += [f"{cells[text]}: {note}" for note in own_notes]
        return found

    def _entries(self, text: str, place: str) -> Iterator[list[_Entry]]:
        """The entries between each two semicolons. Commas part them, unless they are within a date."""
        for section in re.split("[;|]", _COMMA_WITHIN_A_DATE.sub(" ", text)):
            pieces = (" ".join(piece.split()) for piece in section.split(","))
            yield [self._entry(piece, place) for piece in pieces if piece]

    def _entry(self, text: str, place: str) -> _Entry:
        spaces = re.finditer(" ", text) if len(text) <= _LONGEST_ENTRY else ()
        unsure = date_grammar.offset_or_end(text)
        read = date_grammar.moment_or_span(text, dash_is_minus=unsure is not None and -unsure[1] in self._offsets)
        if isinstance(read, Written):
            return _Entry(text, Span(read, read))
        for space in spaces:
            days, hours = _span(text[: space.start()]), _span(text[space.end() :])
            if days and hours and _is_days_with_hours(days, hours, is_also_one_span=read is not None):
                return _Entry(text, days, hours)
        if read is None:
            raise dates.unreadable(text, place)
        return _Entry(text, read)

    def _period(self, entry: _Entry, day_first: bool | None) -> Period:
        first, last = dates.two_ends(entry.span, day_first)
        like = first or last
        assert like is not None
        if first and last and (differs := dates.difference_in_form(first, last)):
            raise InputError(f"of the two ends of {show(entry.text)}, {differs}; write them alike")
        if like.cycle == WEEK and not (first and last):
            raise InputError(f"{show(entry.text)} has an open end, and a week has none; write it as Fri..Sun")
        if like.cycle == DAY:
            since, until = self._hours(entry.span)
        else:
            since, until = first.instant if first else -_FOREVER, last.last.instant if last else _FOREVER
            if like.cycle == WEEK and until < since:
                until += WEEK
            if until < since:
                raise InputError(f"{show(entry.text)} ends before it starts")
            if self._column.has_spans and since < until and last and last.has_time:
                until -= 1
        period = Period(entry.text, since, until, like, entry.hours and self._hours(entry.hours))
        self._require_a_fit(period)
        return period

    def _hours(self, span: Span) -> tuple[int, int]:
        """They may pass midnight. A span's end is no part of them where the slots are spans too, and nor is 24:00."""
        first, last = dates.two_ends(span, None)
        opens, closes = first.local if first else 0, last.local if last else DAY
        if opens == closes:
            return opens, closes
        ends_before = self._column.has_spans or closes == DAY
        closes += DAY if closes < opens else 0
        return opens, closes - 1 if ends_before else closes

    def _require_a_fit(self, period: Period) -> None:
        slots = self._column.moments[0]
        sort = None
        if slots.cycle == DAY and period.like.cycle != DAY:
            sort = "times of day"
        elif slots.cycle == WEEK and period.like.has_date:
            sort = "weekdays"
        elif period.has_time and not self._has_times and (period.hours or period.first % DAY or period.like.cycle):
            sort = "whole days"
        if sort is not None:
            raise InputError(
                f"{show(period.text)} does not go with the slots, which are {sort}, such as {self._first_label}"
            )
        if period.like.offset is not None and slots.offset is None:
            raise InputError(f"{show(period.text)} has an offset, and the slots have none; leave it out")

    def groups(self, period: Period) -> list[list[int]]:
        """The numbers of the moments in a period, parted by `Period.round_of`."""
        near: Sequence[int] = range(len(self._local))
        if period.like.has_date and not self._offsets:
            near = range(bisect_left(self._local, period.first), bisect_right(self._local, period.last + DAY))
        rounds = ((period.round_of(self._column.moments[k]), k) for k in near)
        inside = (pair for pair in rounds if pair[0] is not None)
        return [[k for _, k in own] for _, own in groupby(inside, lambda pair: pair[0])]

    def moments_until(self, period: Period) -> int:
        """How many come no later than the end of a period; of its first round, if it has no date."""
        if not period.like.has_date:
            return next((own[-1] + 1 for own in self.groups(period)), 0)
        return sum(time <= period.last for time in self._times_as_in(period))

    def _times_as_in(self, period: Period) -> list[int]:
        return [x.local if period.like.offset is None else x.instant for x in self._column.moments]

    def is_outside(self, period: Period) -> bool:
        """Whether a period with dates lies before or after all the moments."""
        times = self._times_as_in(period)
        return period.like.has_date and (period.last < min(times) or period.first > max(times))


def _span(text: str) -> Span | None:
    read = date_grammar.moment_or_span(text, dash_is_minus=False)
    return Span(read, read) if isinstance(read, Written) else read


def _is_days_with_hours(days: Span, hours: Span, is_also_one_span: bool) -> bool:
    """`2027-03-01..2027-03-05 12:00` and `2027-03-01 12:00..` are one span each, but `Mon..Fri 12:00` is five times."""
    if any(end.time is not None for end in days if end):
        return False
    if any(end.date is not None or end.weekday is not None or end.offset is not None for end in hours if end):
        return False
    has_dates = any(end.date is not None for end in days if end)
    has_two_times = None not in hours and hours.first != hours.last
    return has_two_times or not (has_dates and is_also_one_span)


def _without_labels(entries: list[_Entry], day_first: bool | None, notes: list[str]) -> Iterator[_Entry]:
    """Entries that commas part. A weekday beside a date, as in `Sat, 6 March 2027`, may only be that date's label."""
    for k, entry in enumerate(entries):
        before, after = entries[k - 1] if k else None, entries[k + 1] if k + 1 < len(entries) else None
        only_weekday = entry.span.first if entry.is_only_weekdays and entry.span.first == entry.span.last else None
        among_weekdays = any(other is not None and other.is_only_weekdays for other in (before, after))
        if only_weekday is not None and after is not None and (start := _day_of(after.span.first, day_first)):
            agrees = start.wall_clock.weekday() == only_weekday.weekday
            both = show(f"{entry.text}, {after.text}")
            if agrees and not among_weekdays:
                continue
            if agrees:
                raise InputError(f"{both} may be one day or two entries; {_SEMICOLON}, and otherwise no comma")
            if not among_weekdays and not _labels(only_weekday, before, day_first):
                raise InputError(f"{both} has the wrong weekday: that is a {start.wall_clock:%A}; {_SEMICOLON}")
        if only_weekday is not None and not among_weekdays and _labels(only_weekday, before, day_first):
            continue
        is_whole_days = all(end.time is None for end in entry.ends)
        if is_whole_days and after and all(end.date is None and end.weekday is None for end in after.ends):
            notes.append(
                f"{show(entry.text)} and {show(after.text)} are read as two entries; for one, leave out the comma"
            )
        yield entry


def _day_of(written: Written | None, day_first: bool | None) -> Moment | None:
    """Of a date that has no weekday yet."""
    if written is None or written.date is None or written.weekday is not None:
        return None
    return dates.moment(written, day_first)


def _labels(weekday: Written, before: _Entry | None, day_first: bool | None) -> bool:
    """Whether a weekday is that of the date just before it."""
    day = None if before is None else _day_of(before.span.last, day_first)
    return day is not None and day.wall_clock.weekday() == weekday.weekday
