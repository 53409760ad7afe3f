"""From cells to moments. Where a cell can be read in two ways, its column decides, or it is an error."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from dpedmodel.formats import date_grammar
from dpedmodel.formats.cells import as_elapsed, plain_text
from dpedmodel.formats.date_grammar import WEEKDAYS, Span, Written
from dpedmodel.formats.durations import DAY, HOUR, WEEK
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

_EPOCH = datetime.datetime(1970, 1, 1)
_FIRST_MONDAY = 4 * DAY
_LONGEST_NIGHT = 12 * HOUR  # a time of day that falls back is on the next day if that is at most this much later
_ZONE_NAME = re.compile(r"\d:\d\d.*?\b((?!UTC|GMT|[AP]M)[A-Z]{2,5})$")
_NO_YEAR = re.compile(r"(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)

Place = Callable[[int], str]


class Moment(NamedTuple):
    """`local` is in milliseconds since 1970 on the wall clock.

    A moment with no date comes round every `cycle`, which is a day or a week; one with a date has the cycle 0.
    """

    local: int
    offset: int | None
    cycle: int
    has_time: bool

    @property
    def has_date(self) -> bool:
        return not self.cycle

    @property
    def instant(self) -> int:
        return self.local - (self.offset or 0)

    @property
    def last(self) -> Moment:
        """A day with no time lasts all day."""
        return self if self.has_time else self.later(DAY - 1)

    @property
    def wall_clock(self) -> datetime.datetime:
        return _EPOCH + datetime.timedelta(milliseconds=self.local)

    def later(self, time: int) -> Moment:
        return self._replace(local=self.local + time)


class Dates(NamedTuple):
    """A column of moments in order. If it `has_spans`, each moment is the start of one."""

    moments: list[Moment]
    day_first: bool | None
    has_spans: bool
    notes: list[str]


def as_text(cell: object, shows_time: bool = False) -> str:
    """A day and its midnight are the same value in a workbook, so only a format that `shows_time` tells them apart."""
    cell = as_elapsed(cell)
    if isinstance(cell, datetime.datetime) and cell == cell and cell.timetz() == datetime.time():
        cell = cell.date()
    if shows_time and type(cell) is datetime.date:
        return f"{cell} 00:00"
    return " ".join(plain_text(cell).replace("\u2212", "-").split())


def read_moments(texts: Sequence[str], place: Place, like: Dates | None = None) -> Dates:
    """A column whose cells are all of one sort and in order. What it leaves open is read `like` another column."""
    column = read_each(texts, place, like)
    return column._replace(moments=_in_order(column.moments, texts, place, column.notes))


def read_each(texts: Sequence[str], place: Place, like: Dates | None = None) -> Dates:
    """The same for cells in any order."""
    first_row = {text: row for row, text in reversed(list(enumerate(texts)))}
    distinct, notes = sorted(first_row, key=first_row.__getitem__), list[str]()

    def place_of(k: int) -> str:
        return place(first_row[distinct[k]])

    if like is None:
        dash_is_minus = _dashes_are_minus_signs(distinct, place_of, notes)
    else:
        dash_is_minus = like.moments[0].offset is not None
    read = [date_grammar.moment_or_span(text, dash_is_minus) for text in distinct]
    for k, one in enumerate(read):
        if one is None or (isinstance(one, Span) and None in one):
            raise unreadable(distinct[k], place_of(k))
    ends = [(k, end) for k, one in enumerate(read) for end in (one if isinstance(one, Span) else [one]) if end]
    day_first = day_comes_first(
        [end for _, end in ends], lambda k: place_of(ends[k][0]), like.day_first if like else None, rising=True
    )
    known = {}
    for k, (text, one) in enumerate(zip(distinct, read, strict=True)):
        try:
            known[text] = _start(one, day_first)
        except InputError as error:
            raise InputError(f"{place_of(k)}: {error}") from None
    return Dates([known[text] for text in texts], day_first, any(isinstance(one, Span) for one in read), notes)


def end_of(text: str, start: Moment, column: Dates) -> Moment | None:
    """The last moment that a text names, if that is after a start and of its sort. A time alone is the next such."""
    read = date_grammar.moment_or_span(text, dash_is_minus=start.offset is not None)
    try:
        end = (
            None
            if read is None
            else two_ends(read if isinstance(read, Span) else Span(read, read), column.day_first)[1]
        )
    except InputError:
        return None
    if end is not None and end.cycle == DAY and start.has_time:
        end = start.later((end.local - start.local) % DAY)
    is_alike = end is not None and end.has_date and end.has_time == start.has_time
    end = end._replace(offset=start.offset) if end is not None and None in (end.offset, start.offset) else end
    return end if end is not None and is_alike and end.instant > start.instant else None


def _start(read: Written | Span | None, day_first: bool | None) -> Moment:
    if isinstance(read, Written):
        return moment(read, day_first)
    assert read is not None
    first, last = two_ends(read, day_first)
    assert first is not None
    assert last is not None
    if first.has_date and last.has_date and last.last.instant < first.instant:
        raise InputError("the span ends before it starts")
    return first


def unreadable(text: str, place: str) -> InputError:
    """The error for a text that is not of the grammar."""
    if not text:
        return InputError(f"{place}: the cell is empty; give it a date or a time, such as 2027-01-31 or 18:10")
    if zone := _ZONE_NAME.search(text[:200]):
        return InputError(f"{place}: a zone's name such as {zone[1]} is ambiguous; write its offset, such as +01:00")
    if _NO_YEAR.search(text) and any(map(date_grammar.one_moment, (f"{text} 2000", f"1 {text}"))):
        return InputError(f"{place}: {show(text)} lacks its day or its year; write it as 2027-01-31")
    message = f"{place}: expected a date or a time, such as 2027-01-31, 31 Jan 2027, Sun or 18:10; got {show(text)}"
    if re.fullmatch(r"[0-9]+(?:[.,][0-9]+)?", text):
        message += "; if it is a spreadsheet's number for a date, format the column as dates"
    return InputError(message)


def moment(written: Written, day_first: bool | None) -> Moment:
    """Its errors name no place."""
    time, has_time = written.time or 0, written.time is not None
    if written.date is None and written.offset is not None:
        raise InputError(f"{show(written.text)} has an offset, but no date; leave the offset out")
    if written.date is None and written.weekday is None:
        return Moment(time, None, DAY, has_time)
    if time > DAY:
        raise InputError(f"{show(written.text)} is past 24:00; write it as a time of the next day")
    if written.date is None:
        return Moment(_FIRST_MONDAY + (written.weekday or 0) * DAY + time, None, WEEK, has_time)
    if (day := _day(written, day_first)) is None:
        raise InputError(f"expected a date or a time; got {show(written.text)}, and there is no such day")
    if written.weekday not in (None, day.weekday()):
        raise InputError(f"{show(written.text)} has the wrong weekday: {day} is a {WEEKDAYS[day.weekday()]}")
    return Moment((day.toordinal() - _EPOCH.toordinal()) * DAY + time, written.offset, 0, has_time)


def _day(written: Written, day_first: bool | None) -> datetime.date | None:
    assert written.date is not None
    year, month, day = written.date
    try:
        return datetime.date(year, day, month) if written.unsure_mark and day_first else datetime.date(year, month, day)
    except ValueError:
        return None


def two_ends(span: Span, day_first: bool | None) -> tuple[Moment | None, Moment | None]:
    """An end that has only a time belongs to the day of the start, and an offset after it holds for both."""
    first, last = span
    if first is not None and last is not None and first.time is not None and last.time is not None:
        if last.half == "p" and not first.half and HOUR <= first.time < last.time - 12 * HOUR:
            raise InputError(f"{show(first.text)} may be am or pm; say which")
        if first.date is not None and last.date is None and last.offset is not None:
            if first.offset is None:
                first = first._replace(offset=last.offset)
            last = last._replace(offset=None)
    return None if first is None else moment(first, day_first), None if last is None else moment(last, day_first)


def day_comes_first(
    dates: Sequence[Written], place: Place, elsewhere: bool | None = None, rising: bool = False
) -> bool | None:
    """Which way round dates such as 04/01/2027 are; None if it does not matter.

    A day above 12 settles it, and so do dots. Failing that, the habit `elsewhere` does, or else their weekdays, or that
    the dates are `rising`.
    """
    unsure = {k: written.date for k, written in enumerate(dates) if written.unsure_mark and written.date}
    day_first = [k for k, (_, first, second) in unsure.items() if first > 12 >= second]
    month_first = [k for k, (_, first, second) in unsure.items() if second > 12 >= first]
    if day_first and month_first:
        one, other = sorted((day_first[0], month_first[0]))
        raise InputError(
            f"{place(other)}: {show(dates[other].text)} has its day and month the other way round than "
            f"{show(dates[one].text)}; write the dates as 2027-01-31"
        )
    if day_first or month_first or (unsure and all(dates[k].unsure_mark == "." for k in unsure)):
        return not month_first
    open_ones = [k for k, (_, first, second) in unsure.items() if first != second and max(first, second) <= 12]
    if elsewhere is not None or not open_ones:
        return elsewhere
    readings = {way: [_day(dates[k], way) or datetime.date.min for k in unsure] for way in (True, False)}
    ways = [
        way
        for way, days in readings.items()
        if all(dates[k].weekday in (None, day.weekday()) for k, day in zip(unsure, days, strict=True))
    ]
    if rising and len(ways) != 1:
        ways = [way for way, days in readings.items() if days == sorted(days)]
    if len(ways) == 1:
        return ways[0]
    raise InputError(
        f"{place(open_ones[0])}: {show(dates[open_ones[0]].text)} may have its day or its month first, and no other "
        "date there settles it; write the dates as 2027-01-31, or with the month's name"
    )


def _dashes_are_minus_signs(texts: Sequence[str], place: Place, notes: list[str]) -> bool:
    """Whether a column's cells such as `2027-03-01 09:00-10:00` have offsets, and are no spans."""
    unsure = {k: times for k, text in enumerate(texts) if (times := date_grammar.offset_or_end(text))}
    if not unsure:
        return False
    for other in (date_grammar.moment_or_span(text, False) for k, text in enumerate(texts) if k not in unsure):
        if isinstance(other, Span) or (other is not None and other.offset is not None):
            return not isinstance(other, Span)
    k, (starts, ends) = next(iter(unsure)), map(set, zip(*unsure.values(), strict=True))
    lengths = {(end - start) % DAY for start, end in unsure.values()}
    are_offsets = max(lengths) > _LONGEST_NIGHT or len(ends) == 1 < len(starts)
    like_summer_time = len(ends) == 2 and max(ends) - min(ends) == HOUR and max(ends) <= 10 * HOUR
    advice = "write a span as 09:00..10:00, and an offset after a space, as 09:00 -10:00"
    if like_summer_time and not are_offsets and len(lengths) > 1:
        raise InputError(f"{place(k)}: {show(texts[k])} may be a span, or a time with an offset; {advice}")
    reading = "a time with an offset" if are_offsets else "a span, which counts from its start"
    notes.append(f"{place(k)}: {show(texts[k])} is read as {reading}; to be sure, {advice}")
    return are_offsets


def _in_order(moments: Sequence[Moment], texts: Sequence[str], place: Place, notes: list[str]) -> list[Moment]:
    """Times of day may pass midnight, and weekdays the end of the week."""
    found, added = list(moments[:1]), 0
    for k, (before, own) in enumerate(pairwise(moments), 1):
        if differs := difference_in_form(before, own):
            raise InputError(f"{place(k)}: of {show(texts[k - 1])} and {show(texts[k])}, {differs}; write all alike")
        if own.instant < before.instant:
            falls = f"{place(k)}: {show(texts[k])} is before {show(texts[k - 1])} in the row above"
            if not comes_round(before, own):
                advice = "" if own.has_date else ", or add the dates if it is on a later day"
                raise InputError(f"{falls}; sort the rows by this column{advice}")
            if not added:
                notes.append(f"{falls}, so it is read as in the next {'day' if own.cycle == DAY else 'week'}")
            added += own.cycle
        found.append(own.later(added) if added else own)
    return found


def comes_round(before: Moment, own: Moment) -> bool:
    """Whether a moment that is written as before another can be taken for the one in the next day or week."""
    if own.cycle == WEEK:
        return own.local // DAY < before.local // DAY
    return own.cycle == DAY and 0 <= own.local + DAY - before.local <= _LONGEST_NIGHT


def leading_up_to(earlier: Sequence[Moment], first: Moment) -> list[Moment] | None:
    """The moments, in the days or weeks before `first` if they have no dates. None if they do not come before it."""
    if first.has_date:
        return list(earlier) if earlier[-1].instant <= first.instant else None
    step = (first.local - earlier[-1].local) % first.cycle
    last = first.later(-step)
    same_round = (last.local - _FIRST_MONDAY) // first.cycle == (first.local - _FIRST_MONDAY) // first.cycle
    if not (same_round or comes_round(last.later(first.cycle), first)):
        return None
    return [one.later(last.local - earlier[-1].local) for one in earlier]


def difference_in_form(one: Moment, other: Moment) -> str | None:
    """Why no time can be measured between the two."""
    if one.cycle != other.cycle:
        return "only one has a date" if one.has_date or other.has_date else "only one has a weekday"
    return "only one has an offset" if (one.offset is None) != (other.offset is None) else None
