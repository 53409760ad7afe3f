"""The ways to write one moment, or a span from one to another. Every character must fit; nothing is guessed here.

A moment has a date, a time and a weekday, each at most once and in any order. docs/files.md lists their forms.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from dpedmodel.formats.durations import DAY, HOUR, MINUTE, SECOND

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY_NUMBERS = {
    spelling: number
    for number, name in enumerate(map(str.lower, WEEKDAYS))
    for spelling in (name[:2], name[:3], name[:4], name[:5], name, f"{name}s")
} | {"weds": 2}
_MONTH_NUMBERS = {
    spelling: number for number, name in enumerate(_MONTHS.split(), 1) for spelling in (name[:3], name)
} | {"sept": 9}
_LAST_SHORT_YEAR = 75  # 75 is 2075, and 76 is 1976
_LONGEST_CELL = 200


def _pattern(source: str) -> re.Pattern[str]:
    return re.compile(source, re.IGNORECASE | re.ASCII)


_WEEKDAY = _pattern(rf"(\()?(?P<name>{'|'.join(_WEEKDAY_NUMBERS)})(?![a-z])(?:\.(?!\.))?(?(1)\))")
_MONTH = rf"(?P<month>{'|'.join(_MONTH_NUMBERS)})(?![a-z])\.?"
_DAY = r"(?P<day>\d\d?)(?!\d)(?:st|nd|rd|th)?"
_YEAR = r"'?(?P<year>[12]\d{3}|\d\d(?!:| ?[ap]\.?m|h))(?!\d)"
_BETWEEN = r"(?:[,.]? ?|[-/]| - )"
_DATES = [
    _pattern(r"(?P<year>\d{4})(?P<mark>[-./]) ?(?P<month>\d\d?)(?P=mark) ?(?P<day>\d\d?)(?!\d)"),
    _pattern(r"(?P<first>\d\d?)(?P<mark>[-./]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)(?![\d:])"),
    _pattern(rf"(?P<year>\d{{4}}){_BETWEEN}{_MONTH}{_BETWEEN}{_DAY}(?!:)"),
    _pattern(rf"{_DAY}(?: of |{_BETWEEN}){_MONTH}{_BETWEEN}{_YEAR}"),
    _pattern(rf"{_MONTH}{_BETWEEN}{_DAY}{_BETWEEN}{_YEAR}"),
]
_FRACTION = r"(?:[.,](?P<fraction>\d+))?"
_HALF = r" ?(?P<half>[ap])(?:\.? ?m)?(?![a-z])(?:\.(?!\.))?"
_TIMES = [
    _pattern(rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d){_FRACTION})?(?!\d)(?:{_HALF}| ?h(?![a-z]))?"),
    _pattern(rf"(?P<hour>\d\d?)(?:\.(?P<minute>\d\d))?{_HALF}"),
    _pattern(r"(?P<hour>\d\d?) ?h(?: ?(?P<minute>\d\d)(?:m(?: ?(?P<second>\d\d)s)?)?)?(?![a-y\d])"),
]
_TIME_IN_DIGITS = _pattern(rf"(?P<hour>\d\d)(?:(?P<minute>\d\d)(?:(?P<second>\d\d){_FRACTION})?)?(?![\d:.])")
_ZONE_NAME = r" (?:\([a-z ]+\)|utc|gmt|(?!SAT)(?-i:[A-Z]{1,4}T)\b)"  # beside an offset, which is what counts
_ZONES = [
    _pattern(r" ?(?:utc|gmt) ?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?!\d)(?: \([a-z ]+\))?"),
    _pattern(rf"(?:{_ZONE_NAME} | )?(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>\d\d))?(?![\d:])(?:{_ZONE_NAME})?"),
    _pattern(r" ?(?:z|utc|gmt)(?![a-z+])"),
]
_SEPARATOR = _pattern(r"(?:\.?[,;]? (?:at |on |- |@ ?)?|,|(?<=\d)\.? ?t ?(?=\d))")
_BETWEEN_DAY_AND_TIME = _pattern(r"\.?[-/](?=\d\d?:\d\d)")
_YEAR_AFTER_THE_TIME = _pattern(rf"(?P<day>.*{_MONTH} \d\d?) (?P<time>\d\d?:\d\d.*) (?P<year>\d{{4}})")
_DAY_THEN_TIME = _pattern(r"(?P<day>[^:]*\d)[ T](?P<time>\d\d?:\d\d(?::\d\d)?(?: [ap]m)?)")
_THROUGH = _pattern(r" ?(?:\.\.\.?|[-\u2013\u2014]) ?| to | until ")
_LIKE_AN_OFFSET = r"-(?P<hours>\d\d):(?P<minutes>\d\d)$"
_OFFSET_OR_END = _pattern(rf" (?:\d\d?[:h]?\d\d|[\d:.]+ ?[ap]\.?m\.?){_LIKE_AN_OFFSET}")


class Written(NamedTuple):
    """A moment as a cell has it. `time` and `offset` are in milliseconds, and Monday is the `weekday` 0.

    `date` has the year, the month and the day. In a date such as 04/01/2027, the last two are in the order of the
    cell, and `unsure_mark` is the character between them. `half` is "a" or "p" for a time with am or pm.
    """

    text: str
    date: tuple[int, int, int] | None = None
    unsure_mark: str = ""
    time: int | None = None
    half: str = ""
    offset: int | None = None
    weekday: int | None = None

    @property
    def has_day(self) -> bool:
        return self.date is not None or self.weekday is not None


class Span(NamedTuple):
    """An end that is None is open."""

    first: Written | None
    last: Written | None


class _Reader:
    """Takes one part after another from a text."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    @property
    def rest(self) -> str:
        return self.text[self.at :]

    def take(self, *patterns: re.Pattern[str]) -> dict[str, str] | None:
        """The named parts that the first pattern to match here has found."""
        for pattern in patterns:
            if found := pattern.match(self.text, self.at):
                self.at = found.end()
                return {name: part for name, part in found.groupdict().items() if part}
        return None


def one_moment(text: str) -> Written | None:
    """None if the text is not of the grammar. Whether its day exists is not checked."""
    if not text or len(text) > _LONGEST_CELL:
        return None
    if parts := _DAY_THEN_TIME.fullmatch(text):
        day, time = _known_part(parts["day"]), _known_part(parts["time"])
        if day and time and day.date and day.time is None and time.time is not None:
            return Written(text, day.date, day.unsure_mark, time.time, time.half, None, day.weekday)
    return _part_by_part(text)


@functools.lru_cache(maxsize=100_000)
def _known_part(text: str) -> Written | None:
    """A long column of moments has few days, and few times of day."""
    return _part_by_part(text)


def _part_by_part(text: str) -> Written | None:
    moved = _YEAR_AFTER_THE_TIME.fullmatch(text) if text[0].isalpha() else None  # as in Mon Mar 1 10:00:00 2027
    reader = _Reader(moved.expand(r"\g<day> \g<year> \g<time>") if moved else text)
    found = _with_the_next_part(Written(text), reader)
    while found is not None and reader.rest not in ("", "."):
        separators = [_SEPARATOR, _BETWEEN_DAY_AND_TIME] if found.time is None else [_SEPARATOR]
        found = None if reader.take(*separators) is None else _with_the_next_part(found, reader)
    return found


def _with_the_next_part(found: Written, reader: _Reader) -> Written | None:
    if found.date is None and (parts := reader.take(*_DATES)):
        return _with_date(found, parts)
    if found.time is None:
        is_iso = reader.text[reader.at - 1 : reader.at] in ("T", "t")
        if parts := reader.take(*_TIMES):
            minus_may_be_a_dash = "half" in parts or reader.text[: reader.at].rpartition(" ")[2].count(":") == 0
            return _with_time(found, parts, reader, minus_may_be_a_dash)
        after_figures = found.date is not None and not any(map(str.isalpha, reader.text[: reader.at - 1]))
        has_four_digits = found.date is not None and reader.rest[:4].isdigit()
        if (is_iso or after_figures or has_four_digits) and (parts := reader.take(_TIME_IN_DIGITS)):
            return _with_time(found, parts, reader, minus_may_be_a_dash=not is_iso)
    if found.weekday is None and (parts := reader.take(_WEEKDAY)):
        return found._replace(weekday=_WEEKDAY_NUMBERS[parts["name"].lower()])
    return None


def _with_date(found: Written, parts: dict[str, str]) -> Written:
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    if "first" in parts:
        return found._replace(date=(year, int(parts["first"]), int(parts["second"])), unsure_mark=parts["mark"])
    month = int(parts["month"]) if parts["month"].isdigit() else _MONTH_NUMBERS[parts["month"].lower()]
    return found._replace(date=(year, month, int(parts["day"])))


def _with_time(found: Written, parts: dict[str, str], reader: _Reader, minus_may_be_a_dash: bool) -> Written | None:
    """With the zone that follows it. A time with no date may run on into the next day, as 25:10 does."""
    hour, minute, second = int(parts["hour"]), int(parts.get("minute", 0)), int(parts.get("second", 0))
    if half := parts.get("half", "").lower():
        if hour > 12 or (hour == 0 and half == "p"):
            return None
        hour = hour % 12 + (12 if half == "p" else 0)
    time = hour * HOUR + minute * MINUTE + second * SECOND + int(parts.get("fraction", "").ljust(3, "0")[:3])
    if minute > 59 or second > 59 or time >= 2 * DAY:
        return None
    found = found._replace(time=time, half=half)
    may_be_an_offset = found.date is not None and re.match(_LIKE_AN_OFFSET, reader.rest)
    if minus_may_be_a_dash and reader.rest.startswith("-") and not may_be_an_offset:
        return found
    if (zone := reader.take(*_ZONES)) is None:
        return found
    offset = _offset(zone)
    return None if offset is None else found._replace(offset=offset)


def _offset(zone: dict[str, str]) -> int | None:
    """None if no place on earth has it."""
    minutes = int(zone.get("minutes", 0))
    offset = int(zone.get("hours", 0)) * HOUR + minutes * MINUTE
    if zone.get("sign") == "-":
        return -offset if offset <= 12 * HOUR and minutes in (0, 30) else None
    return offset if offset <= 14 * HOUR and minutes in (0, 30, 45) else None


def spans(text: str) -> Iterator[Span]:
    """Each way to read a text as two moments with `..`, a dash or `to` between them. Only `..` leaves an end open."""
    for mark in _THROUGH.finditer(text) if len(text) <= _LONGEST_CELL else ():
        before, after = text[: mark.start()], text[mark.end() :]
        first, last = one_moment(before), one_moment(after)
        has_two_ends = first is not None and last is not None and _are_alike(first, last)
        has_an_open_end = ".." in mark[0] and ((first and not after) or (last and not before))
        if has_two_ends or has_an_open_end:
            yield Span(first, last)


def _are_alike(first: Written, last: Written) -> bool:
    """No span runs between a whole day and a time on no day."""
    return (first.has_day and last.has_day) or (first.time is not None and last.time is not None)


def offset_or_end(text: str) -> tuple[int, int] | None:
    """For a text such as `2027-03-01 09:00-10:00`, which is a span or has an offset: its two times."""
    found = _OFFSET_OR_END.search(text)
    if found is None or (whole := one_moment(text)) is None or whole.date is None or whole.time is None:
        return None
    return whole.time, int(found["hours"]) * HOUR + int(found["minutes"]) * MINUTE


def moment_or_span(text: str, dash_is_minus: bool) -> Written | Span | None:
    """`dash_is_minus` settles a text that `offset_or_end` finds to be both."""
    whole = one_moment(text)
    if whole is not None and whole.offset is None:
        return whole
    if whole is not None and whole.date is not None and (dash_is_minus or offset_or_end(text) is None):
        return whole
    return next(spans(text), None)
