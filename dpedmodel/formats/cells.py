"""What a table's cell says, whether it came as text or as a spreadsheet's number."""

from __future__ import annotations

import datetime
import re
import unicodedata

from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans, merged

# A signed number, amount or telephone number. Anything else that starts like a formula may be one.
_ORDINARY = re.compile(r"[+-][ $€£]?(?:[\d .,:/()\-\u00a0]*%?|\d[\d.,]*[eE][+-]?\d+)")
_BUILT_IN = {0: "General", 1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 49: "@"}
_BUILT_IN_TIMES = (18, 19, 20, 21, 22, 32, 33, 45, 46, 47)
_SPREADSHEET_DAY_ZERO = datetime.datetime(1899, 12, 31)
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


class BuiltInFormat(str):
    """A number format that a workbook names by its `number`, and that each spreadsheet shows in its user's locale."""

    number: int

    def __new__(cls, number: int) -> BuiltInFormat:
        pattern = super().__new__(cls, _BUILT_IN.get(number, f"built-in format {number}"))
        pattern.number = number
        return pattern

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return BuiltInFormat, (self.number,)


def text_of(cell: object) -> str:
    """A cell as it is written in CSV."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if _missing(cell):
        return ""
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    if isinstance(cell, datetime.timedelta):
        hours, rest = divmod(abs(cell), datetime.timedelta(hours=1))
        return f"{'-' if cell.days < 0 else ''}{hours}{str(rest)[1:]}"
    return str(cell)


def plain_text(cell: object) -> str:
    """With ordinary digits and spaces in place of wide ones. A footnote's raised digit stays what it is."""
    if (text := text_of(cell)).isascii():
        return text
    return "".join(x if unicodedata.category(x) == "No" else unicodedata.normalize("NFKC", x) for x in text)


def as_elapsed(cell: object) -> object:
    """A workbook holds a time of 24 hours or more as a date in 1900. This gives that time, and leaves other cells."""
    if not isinstance(cell, datetime.date) or _missing(cell) or cell.year not in (1899, 1900):
        return cell
    time = cell.time() if isinstance(cell, datetime.datetime) else datetime.time()
    since = datetime.datetime.combine(cell, time) - _SPREADSHEET_DAY_ZERO
    if since.days < 0:
        return time
    return since + datetime.timedelta(days=1) if cell.month > 2 else since  # spreadsheets have a 29 February 1900


def shows_time(number_format: str) -> bool:
    """Whether a workbook's format has hours or seconds."""
    if isinstance(number_format, BuiltInFormat):
        return number_format.number in _BUILT_IN_TIMES
    codes = re.sub(r'"[^"]*"|\\.|\[(?![hs]+\])[^]]*\]', "", number_format.lower())
    return "h" in codes or "s" in codes


def _missing(cell: object) -> bool:
    try:
        return cell is None or bool(cell != cell)
    except TypeError:  # pandas.NA is neither equal nor unequal to itself
        return True


def one_line(text: str) -> str:
    """With a space in place of each run of line breaks, blanks and control characters."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())


def inert(text: str) -> str:
    """Text for CSV, led by an apostrophe if a spreadsheet would otherwise run it as a formula."""
    return "'" + text if _FORMULA.match(text) and not _ORDINARY.fullmatch(text.strip()) else text


def whole_number(cell: object, place: str) -> int:
    """A count or a gap, such as `3`, `3.0`, `3,0` or `3E+00`."""
    text = plain_text(cell).strip()
    _refuse_thousands(text, place)
    if re.fullmatch(r"[0-9](?:\.[0-9]{1,9})?[eE]\+?0?[0-9]", text):
        text = text_of(float(text))
    if found := re.fullmatch(r"\+?([0-9]{1,18})(?:[.,]0*)?", text):
        return int(found[1])
    raise InputError(f"{place}: expected a whole number from 0, got {show(text) if text else 'an empty cell'}")


def positions(cell: object, place: str, size: int) -> Spans:
    """Positions from 1, such as `4`, `4.0`, `1, 7-9` or `7-` (to the end), as spans of slots from 0."""
    text = text_of(cell).strip()
    if isinstance(cell, datetime.date):
        raise InputError(f"{place}: the spreadsheet made a date of this cell ({text}); format the column as text")
    _refuse_thousands(text, place)
    spans = []
    joined = re.sub(r"\s*(?:[-\u2013]|\.\.)\s*", "-", re.sub(r"^(\d+),0+$", r"\1", text))
    for part in filter(None, re.split(r"[\s,;|]+", joined)):
        found = re.fullmatch(r"([0-9]{1,18})(?:\.0*|-([0-9]{0,18}))?", part)
        if found is None:
            raise InputError(f"{place}: expected positions such as 4 or 1, 7-9 or 7- (to the end); got {show(text)}")
        first, last = int(found[1]), size if found[2] == "" else int(found[2] or found[1])
        if not 1 <= first <= last <= size:
            raise InputError(f"{place}: {part} is not within the positions 1 to {size:,}")
        spans.append((first - 1, last))
    return merged(spans)


def _refuse_thousands(text: str, place: str) -> None:
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", text):
        raise InputError(f"{place}: {show(text)} is ambiguous; write numbers without a thousands separator")
