"""Lengths of time as people write them, and back. All are held in milliseconds."""

from __future__ import annotations

import datetime
import re
from fractions import Fraction

from dpedmodel.formats import header_units
from dpedmodel.formats.cells import as_elapsed, plain_text, text_of
from dpedmodel.formats.header_units import DAY, HOUR, MINUTE, SECOND, UNITS, WEEK, HeaderUnit, unit_name
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_TIME, require_at_most

__all__ = ["DAY", "HOUR", "MINUTE", "SECOND", "WEEK", "in_seconds", "read_column", "with_units", "written"]

_NUMBER = r"[0-9]{1,15}(?:[.,][0-9]{0,20})?"
_AMOUNT = re.compile(rf"({_NUMBER}) ?([a-z]+)\.? ?")
_ISO = re.compile(rf"p((?:{_NUMBER}[wd])*)(?:t((?:{_NUMBER}[hms])+))?")
_CLOCK = re.compile(r"(?:([0-9]{1,6}):)?([0-9]{0,6}):([0-5][0-9](?:[.,][0-9]{0,20})?)(?: ?([ap])m)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def with_units(text: str) -> int | None:
    """A time such as `90s`, `1h30m`, `1.5 hours` or `PT3M25S`; None for anything else, such as `1,500 ms`."""
    text = " ".join(text.lower().split())
    if iso := _ISO.fullmatch(text):
        text = iso[1] + (iso[2] or "")
    amounts = _AMOUNT.findall(text) if re.fullmatch(rf"(?:{_AMOUNT.pattern})+", text) else []
    sizes = [UNITS.get(unit, 0) for _, unit in amounts]
    if not sizes or 0 in sizes or len(set(sizes)) < len(sizes):
        return None
    if any(_THOUSANDS.fullmatch(amount) and ("," in amount or UNITS[unit] == 1) for amount, unit in amounts):
        return None
    return round(sum(_number(amount) * UNITS[unit] for amount, unit in amounts))


def written(time: int) -> str:
    """Such as `1h 5m`, `3m 25.5s` or `3d`. `with_units` reads it back."""
    words = []
    for size, unit in ((DAY, "d"), (HOUR, "h"), (MINUTE, "m")):
        amount, time = divmod(time, size)
        if amount:
            words.append(f"{amount}{unit}")
    if time or not words:
        words.append(f"{time / SECOND:g}s")
    return " ".join(words)


def in_seconds(time: int) -> int | float:
    return time / SECOND if time % SECOND else time // SECOND


def read_column(table: Table, title: str, notes: list[str]) -> list[int]:
    """Each row's duration. A plain number is in the unit that the header names, or else in seconds."""
    at = table.column(title)
    header, cells = text_of(table.header[at]).strip(), [row[at] for row in table.rows]
    of_strings = {cell: _as_text(cell) for cell in {cell for cell in cells if isinstance(cell, str)}}
    texts = [of_strings[cell] if isinstance(cell, str) else _as_text(cell) for cell in cells]
    unit, first_row = header_units.named_by(header), dict[str, int]()
    for row, text in enumerate(texts):
        first_row.setdefault(text, row)
    mistaken = _minutes_taken_for_hours(first_row)
    says_minutes, says_hours = unit.sizes == (MINUTE, SECOND), max(unit.sizes, default=0) >= HOUR
    if mistaken is not None and not (says_minutes or says_hours):
        hours, minutes = texts[mistaken].split(":")[:2]
        raise InputError(
            f"{table.place(mistaken, at)}: {show(texts[mistaken])} may be {int(hours)}m {int(minutes)}s that a "
            f"spreadsheet took for {int(hours)}h {int(minutes)}m, since no duration has seconds. Say which in the "
            f"header: name the column {show(header + ' (m:ss)')} or {show(header + ' (h:mm)')}"
        )
    known = {text: _duration(text, unit, table.place(row, at)) for text, row in first_row.items()}
    if mistaken is not None and says_minutes:
        known = {text: time // 60 if text.count(":") == 2 else time for text, time in known.items()}
    numbers = [text for text in first_row if re.fullmatch(_NUMBER, text) and _number(text)]
    if numbers and not unit.sizes and all(re.fullmatch(r"0[.,]0[0-9]{3,}", text) for text in numbers):
        raise InputError(
            f"{table.place(first_row[numbers[0]], at)}: {numbers[0]} looks like a spreadsheet's fraction of a day; "
            "format the column as a time, or give seconds"
        )
    if numbers:
        notes += _note_on_numbers(header, unit, min(known[text] for text in numbers))
    return [known[text] for text in texts]


def _note_on_numbers(header: str, unit: HeaderUnit, shortest: int) -> list[str]:
    if unit.sizes and unit.sizes[0] > SECOND:
        return [f"the numbers in the column {header!r} are {unit_name(unit.sizes[0])}, as its header says"]
    if unit.doubtful:
        advice = f"if {show(unit.doubtful)} is another unit, end the header with it in English, as in (minutes)"
        return [f"the column {header!r} is read as seconds; {advice}"]
    if not unit.sizes and shortest > 2 * HOUR:
        return [f"the column {header!r} is read as seconds; for milliseconds, put the word ms in its header"]
    return []


def _as_text(cell: object) -> str:
    cell = as_elapsed(cell)
    if isinstance(cell, datetime.timedelta):
        cell = datetime.timedelta(cell.days, cell.seconds, cell.microseconds)  # pandas writes its own differently
    if isinstance(cell, str) and re.fullmatch(r"\s*[0-9](?:[.,][0-9]{1,15})?[eE][+-]?[0-9]{1,2}\s*", cell):
        cell = float(cell.replace(",", "."))
    if isinstance(cell, float) and cell == cell and not cell.is_integer():
        return f"{cell:.9f}"
    return plain_text(cell).strip().lower()


def _minutes_taken_for_hours(first_row: dict[str, int]) -> int | None:
    """A spreadsheet turns `3:25` into `3:25:00`. So if no such time has seconds, the first row with one is suspect."""
    clocks = [(found, row) for text, row in first_row.items() if (found := _CLOCK.fullmatch(text)) and found[1]]
    if all(_number(found[3]) == 0 for found, _ in clocks):
        return min((row for found, row in clocks if int(found[1])), default=None)
    return None


def _duration(text: str, unit: HeaderUnit, place: str) -> int:
    if not text:
        raise InputError(f"{place}: the cell is empty; give the row a duration, or 0")
    if text.startswith(("-", "\u2212")):
        raise InputError(f"{place}: {show(text)} is negative; give a duration of 0 or more")
    if re.fullmatch(_NUMBER, text):
        time: int | None = _plain_number(text, unit, place)
    elif clock := _CLOCK.fullmatch(text):
        time = _with_hours(clock) if clock[1] else _in_two_parts(clock, unit, place)
    else:
        time = with_units(text)
    if time is None:
        raise InputError(f"{place}: expected a duration such as 3:25, 1:03:25, 205 or 3m 25s; got {show(text)}")
    require_at_most(time, MAX_TIME, f"{place}: the duration in milliseconds")
    return time


def _plain_number(text: str, unit: HeaderUnit, place: str) -> int:
    size = unit.sizes[0] if unit.sizes else SECOND
    if _number(text) and unit.unusable:
        raise InputError(
            f"{place}: the header has {show(unit.unusable)}, so it is not known how long {text} is; give the "
            f"numbers in ms, seconds, minutes, hours, days or weeks, and end the header with that word in brackets"
        )
    if _number(text) and len(unit.sizes) > 1:
        either = " or ".join(f"{text}{unit_name(part)[0]}" for part in unit.sizes)
        raise InputError(f"{place}: {text} is not of the form that the header names; write {either}")
    is_a_decimal = size > 1 and "." in text and len(text) > len("1.000")
    if _THOUSANDS.fullmatch(text) and not is_a_decimal:
        whole, rest = re.split("[.,]", text)
        raise InputError(f"{place}: {show(text)} is ambiguous; write {whole}{rest}, or {whole}.{rest}0 for the decimal")
    return round(_number(text) * size)


def _with_hours(clock: re.Match[str]) -> int | None:
    """A spreadsheet may show a duration as a time of day: 12:03:25 AM is 3m 25s."""
    hours, minutes, half = int(clock[1]), int(clock[2] or 60), clock[4]
    if minutes >= 60 or (half and hours > 12):
        return None
    if half:
        hours = hours % 12 + (12 if half == "p" else 0)
    return round(hours * HOUR + minutes * MINUTE + _number(clock[3]) * SECOND)


def _in_two_parts(clock: re.Match[str], unit: HeaderUnit, place: str) -> int | None:
    """Minutes and seconds, unless the header says hours."""
    larger, smaller = int(clock[2] or 0), _number(clock[3])
    if clock[4] == "p" or (clock[4] and larger >= 12):
        return None
    if len(unit.sizes) == 3 or max(unit.sizes, default=0) > HOUR:
        raise InputError(
            f"{place}: under this header, {show(clock[0])} may be hours and minutes, or minutes and seconds; "
            f"write {larger}:{clock[3]}:00, or {larger}m {clock[3]}s"
        )
    size = HOUR if HOUR in unit.sizes else MINUTE
    return round(larger * size + smaller * (size // 60))


def _number(text: str) -> Fraction:
    return Fraction(text.replace(",", ".").rstrip("."))
