"""Text into rows of cells: which character parts them, and whether quotes are markup or text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

_DELIMITERS = ",;\t|"
_SAMPLE_ROWS = 100
_QUOTED_CELL = re.compile(r'(?<![^\t\r\n])"((?:[^"]|"")*+)"(?![^\t\r\n])')


class Parsed(NamedTuple):
    """`quoted` is false if the quotes in the text were taken as text."""

    rows: list[list[str]]
    quoted: bool
    notes: list[str]


def one_delimiter(given: str) -> str:
    """The character that the user means."""
    delimiter = "\t" if given in ("tab", "\\t") else given
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"delimiter: expected one character or 'tab', got {show(given)}")
    return delimiter


def parse(text: str, delimiter: str, name: str) -> Parsed:
    """The rows of CSV or of tab-separated text."""
    if delimiter == "\t" and '"' in text and _quotes_are_text(text):
        rows = [line.split("\t") for line in re.split(r"\r\n?|\n", text)]
        return Parsed(rows, False, ["this tab-separated file does not quote its cells, so quotes are kept as text"])
    rows = _read_rows(text, delimiter, name, strict=True)
    return Parsed(rows, True, _swallowed_rows(rows, delimiter) if '"' in text else [])


def _read_rows(text: str, delimiter: str, name: str, strict: bool) -> list[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    padded = re.search(re.escape(delimiter) + ' +"', text) is not None and delimiter + '"' not in text
    rows: list[list[str]] = []
    try:
        rows += csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=strict, skipinitialspace=padded)
    except csv.Error as error:
        cause = "a quote is never closed" if "end of data" in str(error) else "there is text after a closing quote"
        raise InputError(
            f"{name}, row {len(rows) + 1}: {cause}; a quote inside a quoted cell is written twice"
        ) from error
    return rows


def _quotes_are_text(text: str) -> bool:
    """Music players write tab files with no quoting. A program that quotes leaves no quote bare, and quotes
    either whole columns or just the cells that need it."""
    if '"' in _QUOTED_CELL.sub("", text):
        return True
    lines = [line for line in re.split(r"[\r\n]+", text) if line.strip()]
    quoted = _QUOTED_CELL.findall(text)
    width = max(line.count("\t") for line in lines)
    if width and any(re.search(r"\t.*[\r\n]|[\r\n].*\t", cell) for cell in quoted):
        return all(line.count("\t") == width for line in lines)  # then each line is a row of its own
    header = next(line for line in lines if line.count("\t") == width)
    return not (_QUOTED_CELL.search(header) or all(not cell or re.search(r'[\t\r\n",;]', cell) for cell in quoted))


def _swallowed_rows(rows: list[list[str]], delimiter: str) -> list[str]:
    """A stray quote makes one cell of every line up to the next stray quote."""
    numbers = [
        str(number)
        for number, row in enumerate(rows, 1)
        if any(("\n" in cell or "\r" in cell) and (delimiter in cell or len(row) == 1) for cell in row)
    ]
    more = f" and {len(numbers) - 20:,} more" if len(numbers) > 20 else ""
    note = f"row {', '.join(numbers[:20])}{more}: a quoted cell spans several lines; if they are rows, mend its quotes"
    return [note] if numbers else []


def sniff(text: str, find_header: Callable[[Sequence[Sequence[str]]], int | None]) -> str:
    """The delimiter under which a header appears; failing that, the one that gives the widest rows.

    Under a delimiter that the text lacks, every line is one cell. That never beats one that parts all rows alike.
    """

    def merit(delimiter: str) -> tuple[bool, bool, int, int]:
        rows = [row for row in _read_rows(text[:200_000], delimiter, "", strict=False)[:_SAMPLE_ROWS] if row]
        widths = [len(row) for row in rows]
        alike = len(set(widths[:-1] or widths)) == 1 and widths[0] > 1
        if (at := find_header(rows)) is None:
            return alike, False, sum(widths), 0
        return alike or widths[at] > 1, True, widths[at], widths[at:].count(widths[at])

    return max(_DELIMITERS, key=merit)
