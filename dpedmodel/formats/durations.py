"""Lengths of time as people write them, and back. All are held in milliseconds."""

from __future__ import annotations

import datetime
import re
import unicodedata
from fractions import Fraction

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_TIME, require_at_most

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
_SPELLINGS = {
    1: "ms msec millis millisecond milliseconds",
    SECOND: "s sec secs second seconds",
    MINUTE: "m min mins minute minutes",
    HOUR: "h hr hrs hour hours",
    DAY: "d day days",
    7 * DAY: "w week weeks",
}
_UNITS = {word: size for size, words in _SPELLINGS.items() for word in words.split()}
_NUMBER = r"[0-9]{1,15}(?:[.,][0-9]{0,20})?"
_AMOUNT = re.compile(rf"({_NUMBER}) ?([a-z]+)\.? ?")
_CLOCK = re.compile(r"(?:([0-9]{1,6}):)?([0-9]{0,6}):([0-5][0-9](?:[.,][0-9]{0,20})?)(?: ?([ap])m)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPREADSHEET_DAY_ZERO = datetime.datetime(1899, 12, 31)


def with_units(text: str) -> int | None:
    """A time such as `90s`, `1h30m`, `1.5 hours` or `PT3M25S`; None for anything else."""
    text = " ".join(text.lower().removeprefix("pt").split())
    amounts = _AMOUNT.findall(text) if re.fullmatch(rf"(?:{_AMOUNT.pattern})+", text) else []
    if not amounts or any(unit not in _UNITS for _, unit in amounts):
        return None
    return round(sum(_number(amount) * _UNITS[unit] for amount, unit in amounts))


def written(time: int) -> str:
    """Such as `1h 5m`, `3m 25.5s` or `3d`. `with_units` reads it back."""
    words = []
    for size, unit in ((DAY, "d"), (HOUR, "h"), (MINUTE, "m")):
        amount, time = divmod(time, size)
        words += [f"{amount}{unit}"] * bool(amount)
    return " ".join(words + [f"{time / SECOND:g}s"] * bool(time or not words))


def in_seconds(time: int) -> int | float:
    return time / SECOND if time % SECOND else time // SECOND


def read_column(table: Table, title: str, notes: list[str]) -> list[int]:
    """Each row's duration. A plain number is in the unit that the header names, or else in seconds."""
    at = table.column(title)
    header, texts = text_of(table.header[at]).strip(), [_as_text(row[at]) for row in table.rows]
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", header).lower())
    clock_form = re.search(r"\b(h+|m+):(?:m+|s+)\b", header.lower())
    named = [] if clock_form else [_UNITS[x] for x in words if x in _UNITS and (len(x) > 1 or x == words[-1] != header)]
    unit = 1 if 1 in named else named[-1] if named and named[-1] < DAY else SECOND
    form = clock_form[1][0] if clock_form else "h" if unit == HOUR else None
    first_row = dict(zip(reversed(texts), range(len(texts) - 1, -1, -1), strict=True))
    mistaken = _minutes_taken_for_hours(first_row)
    if mistaken is not None and form is None:
        hours, minutes = texts[mistaken].split(":")[:2]
        raise InputError(
            f"{table.place(mistaken, at)}: {show(texts[mistaken])} may be {int(hours)}m {int(minutes)}s that a "
            f"spreadsheet took for {int(hours)}h {int(minutes)}m, since no duration has seconds. Say which in the "
            f"header: name the column {show(header + ' (m:ss)')} or {show(header + ' (h:mm)')}"
        )
    in_order = sorted(first_row.items(), key=lambda entry: entry[1])
    known = {text: _duration(text, unit, form, table.place(row, at)) for text, row in in_order}
    if mistaken is not None and form == "m":
        known = {text: time // 60 if text.count(":") == 2 else time for text, time in known.items()}
    numbers = [text for text, _ in in_order if re.fullmatch(_NUMBER, text)]
    if numbers and not named and all(re.fullmatch(r"0[.,]0[0-9]{3,}", text) for text in numbers):
        raise InputError(
            f"{table.place(first_row[numbers[0]], at)}: {numbers[0]} looks like a spreadsheet's fraction of a day; "
            "format the column as a time, or give seconds"
        )
    if numbers and unit > SECOND:
        notes.append(f"the numbers in the column {header!r} are {_SPELLINGS[unit].split()[-1]}, as its header says")
    elif numbers and not named and min(map(known.__getitem__, numbers)) > 2 * HOUR:
        notes.append(f"the column {header!r} is read as seconds; for milliseconds, put the word ms in its header")
    return [known[text] for text in texts]


def _as_text(cell: object) -> str:
    """A workbook holds a time of over a day as a date in 1900."""
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        since = cell.replace(tzinfo=None) - _SPREADSHEET_DAY_ZERO
        cell = cell.time() if since.days < 0 else since
    if isinstance(cell, str) and re.fullmatch(r"\s*[0-9](?:[.,][0-9]{1,15})?[eE][+-]?[0-9]{1,2}\s*", cell):
        cell = float(cell.replace(",", "."))
    if isinstance(cell, float) and cell == cell and not cell.is_integer():
        return f"{cell:.9f}"
    return unicodedata.normalize("NFKC", text_of(cell)).strip().lower()


def _minutes_taken_for_hours(first_row: dict[str, int]) -> int | None:
    """A spreadsheet turns `3:25` into `3:25:00`. So if no such time has seconds, the first row with one is suspect."""
    clocks = [(found, row) for text, row in first_row.items() if (found := _CLOCK.fullmatch(text)) and found[1]]
    if all(_number(found[3]) == 0 for found, _ in clocks):
        return min((row for found, row in clocks if int(found[1])), default=None)
    return None


def _duration(text: str, unit: int, form: str | None, place: str) -> int:
    if not text:
        raise InputError(f"{place}: the cell is empty; give the row a duration, or 0")
    if text.startswith(("-", "\u2212")):
        raise InputError(f"{place}: {show(text)} is negative; give a duration of 0 or more")
    if _THOUSANDS.fullmatch(text) and not (unit > 1 and "." in text and len(text) > len("1.000")):
        whole, rest = re.split("[.,]", text)
        raise InputError(f"{place}: {show(text)} is ambiguous; write {whole}{rest}, or {whole}.{rest}0 for the decimal")
    if re.fullmatch(_NUMBER, text):
        time = round(_number(text) * unit)
    elif (clock := _CLOCK.fullmatch(text)) and (not clock[1] or int(clock[2] or 60) < 60):
        hours = int(clock[1] or 0) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1] or 0)
        time = round(hours * HOUR + int(clock[2] or 0) * MINUTE + _number(clock[3]) * SECOND)
        time *= 60 if form == "h" and not clock[1] else 1
    elif (spelled := with_units(text)) is not None:
        time = spelled
    else:
        raise InputError(f"{place}: expected a duration such as 3:25, 1:03:25, 205 or 3m 25s; got {show(text)}")
    require_at_most(time, MAX_TIME, f"{place}: the duration in milliseconds")
    return time


def _number(text: str) -> Fraction:
    return Fraction(text.replace(",", ".").rstrip("."))
