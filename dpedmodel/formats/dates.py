"""Dates and times of day as people write them."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.durations import DAY
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

_EPOCH = datetime.datetime(1970, 1, 1)
_MILLISECOND = datetime.timedelta(milliseconds=1)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_IN_FIGURES = re.compile(r"([0-9]{1,2})([./-]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9])")
_YEAR_FIRST = re.compile(r"[0-9]{4}([./-])[0-9]{1,2}\1[0-9]{1,2}(?![0-9])")
_MONTH = re.compile(r"(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"[0-9]{1,2}(?::[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?(?: ?[ap]m)?| ?[ap]m)", re.IGNORECASE)
_ZONE_NAME = re.compile(r"\b(?!UTC|GMT|[AP]M)[A-Z]{2,5}$")
_FILL_INS = datetime.datetime(2000, 1, 1), datetime.datetime(2004, 3, 3, 1)  # a part that is not given differs


class Moment(NamedTuple):
    """`local` is in milliseconds since 1970 on the wall clock, or with no date since midnight."""

    local: int
    offset: int | None
    has_date: bool
    has_time: bool

    @property
    def instant(self) -> int:
        return self.local - (self.offset or 0)

    @property
    def last(self) -> Moment:
        """A date with no time lasts all day."""
        return self if self.has_time else self._replace(local=self.local + DAY - 1)

    @property
    def wall_clock(self) -> datetime.datetime:
        return _EPOCH + self.local * _MILLISECOND


def as_text(cell: object) -> str:
    """A workbook's date with no time is at midnight, and its time with no date is in 1899."""
    if isinstance(cell, datetime.datetime) and cell == cell:
        cell = cell.time() if cell.year < 1900 else cell.date() if cell.timetz() == datetime.time() else cell
    return " ".join(unicodedata.normalize("NFKC", text_of(cell)).split())


def day_comes_first(
    texts: Sequence[str], place: Callable[[int], str], elsewhere: bool | None = None, rising: bool = False
) -> bool | None:
    """Which way round dates such as 04/01/2027 are; None if it does not matter.

    A day above 12 settles it, and so do dots. Failing that, the habit `elsewhere` does, or that the dates are `rising`.
    """
    found = [(k, x) for k, text in enumerate(texts) if (x := _IN_FIGURES.match(_WEEKDAY.sub("", text)))]
    day_first, month_first = ([k for k, x in found if int(x[part]) > 12 >= int(x[4 - part])] for part in (1, 3))
    if day_first and month_first:
        one, other = sorted((day_first[0], month_first[0]))
        raise InputError(
            f"{place(other)}: {show(texts[other])} has its day and month the other way round than {show(texts[one])}; "
            "write the dates as 2027-01-31"
        )
    if day_first or month_first or (found and all(x[2] == "." for _, x in found)):
        return not month_first
    open_ones = [k for k, x in found if int(x[1]) != int(x[3]) and max(int(x[1]), int(x[3])) <= 12]
    if elsewhere is not None or not open_ones:
        return elsewhere
    readings = [[(x[4], int(x[month]), int(x[4 - month])) for _, x in found] for month in (3, 1)]
    in_order = [all(a <= b for a, b in pairwise(dates)) for dates in readings]
    if rising and sum(in_order) == 1:
        return in_order[0]
    raise InputError(
        f"{place(open_ones[0])}: {show(texts[open_ones[0]])} may have its day or its month first, and no other date "
        "there settles it; write the dates as 2027-01-31, or with the month's name"
    )


def moment(text: str, place: str, day_first: bool | None) -> Moment:
    from dateutil import parser

    if not text:
        raise InputError(f"{place}: the cell is empty; give it a date or a time, such as 2027-01-31 or 18:10")
    bare = _WEEKDAY.sub("", text)
    if found := _IN_FIGURES.match(bare):
        day, month = (found[1], found[3]) if day_first else (found[3], found[1])
        bare = f"{'20' * (len(found[4]) == 2)}{found[4]}-{month}-{day}{bare[found.end() :]}"
    year_first, only_time = _YEAR_FIRST.match(bare), bool(_TIME_OF_DAY.fullmatch(bare))
    if zone := _ZONE_NAME.search(bare) if ":" in bare else None:
        raise InputError(f"{place}: a zone's name such as {zone[0]} is ambiguous; write its offset, such as +01:00")
    try:
        if year_first:
            datetime.date(*map(int, year_first[0].split(year_first[1])))  # the parser would swap a 13th month
            bare = year_first[0].replace(year_first[1], "-") + bare[year_first.end() :]
        elif not (only_time or _MONTH.search(bare)):
            raise ValueError
        one, other = (parser.parse(bare, default=fill_in) for fill_in in _FILL_INS)
        offset = one.utcoffset()
    except (ValueError, OverflowError):
        serial = "; if it is a spreadsheet's number for a date, format the column as dates" * text.isdigit()
        raise InputError(
            f"{place}: expected a date or a time, such as 2027-01-31, 31 Jan 2027 or 18:10; got {show(text)}{serial}"
        ) from None
    if one.date() != other.date() and not only_time:
        raise InputError(f"{place}: {show(text)} lacks its day or its year; write it as 2027-01-31")
    local = (one.replace(tzinfo=None) - _EPOCH) // _MILLISECOND
    return Moment(
        local % DAY if only_time else local,
        None if offset is None else offset // _MILLISECOND,
        has_date=not only_time,
        has_time=one.hour == other.hour,
    )


def read_moments(
    texts: Sequence[str], place: Callable[[int], str], elsewhere: bool | None = None
) -> tuple[list[Moment], bool | None]:
    """A column of dates or times that are all of one sort and in order, and whether its days come first."""
    day_first, known = day_comes_first(texts, place, elsewhere, rising=True), dict[str, Moment]()
    found = [known.get(x) or known.setdefault(x, moment(x, place(k), day_first)) for k, x in enumerate(texts)]
    for k, (before, own) in enumerate(pairwise(found), 1):
        if differs := difference_in_form(before, own):
            raise InputError(f"{place(k)}: of {show(texts[k - 1])} and {show(texts[k])}, {differs}; write all alike")
        if own.instant < before.instant:
            advice = "sort the rows by this column" + ("" if own.has_date else ", or past midnight add the dates")
            raise InputError(f"{place(k)}: {show(texts[k])} is before {show(texts[k - 1])} in the row above; {advice}")
    return found, day_first


def difference_in_form(one: Moment, other: Moment) -> str | None:
    """Why no time can be measured between the two."""
    if one.has_date != other.has_date:
        return "only one has a date"
    return "only one has an offset" if (one.offset is None) != (other.offset is None) else None


def stretches(text: str) -> list[tuple[str, str | None]]:
    """A list such as `2027-01-04..2027-01-17, Feb 6, 2027`, as each item's two ends. A single one has no second."""
    text = re.sub(r",(?= ?[0-9]{4}(?![0-9./-]))|(?<=[0-9]{4}),(?= ?[0-9]{1,2}:)", " ", text)
    items = (x.strip() for x in re.split(r"[,;|\n]", text))
    ends = (
        re.split(r" *(?:\.\.| to | - |\u2013) *", x, maxsplit=1) for x in items if x and not _WEEKDAY.fullmatch(x + " ")
    )
    return [(pair[0], pair[1] if pair[1:] else None) for pair in ends]
