"""Reading tables as people save them: CSV, TSV and xlsx."""

from __future__ import annotations

import bisect
import csv
import difflib
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.text import PathLike, decode_text, display_name, read_bytes
from dpedmodel.model.checks import mapping, plural, show, suggest
from dpedmodel.model.errors import InputError

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 100


@dataclass(frozen=True)
class Table:
    """Rows as wide as the header. `numbers` are their row numbers in the file, for messages, and `formats`
    a workbook's number formats by row number and column. `source` is the file, which is never written over."""

    name: str
    header: list[Any]
    rows: list[list[Any]]
    numbers: list[int]
    notes: list[str] = field(default_factory=list)
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    source: Path | None = None

    def column(self, name: str) -> int:
        """The index of a column, whatever its case and padding."""
        titles = [text_of(title) for title in self.header]
        near = [k for k, title in enumerate(titles) if _folded(title) == _folded(name)]
        found = [k for k in near if titles[k].strip() == name.strip()] or near
        if not found:
            raise InputError(f"{self.name}: there is no column {show(name)}{suggest(name, [t for t in titles if t])}")
        if len(found) > 1:
            raise InputError(f"{self.name}: columns {found[0] + 1} and {found[1] + 1} are both named {show(name)}")
        return found[0]

    def place(self, row: int, column: int) -> str:
        """How messages name a cell."""
        return f"{self.name}, row {self.numbers[row]}, column {show(text_of(self.header[column]).strip())}"

    def reordered(self, order: Sequence[int]) -> Table:
        """The rows at these indices; -1 is an empty row."""
        rows, numbers = [*self.rows, [""] * len(self.header)], [*self.numbers, 0]
        return replace(self, rows=[rows[k] for k in order], numbers=[numbers[k] for k in order])


def _folded(title: str) -> str:
    return " ".join(title.split()).casefold()


def from_records(records: Iterable[Mapping[str, Any]]) -> Table:
    """A table from dictionaries, or from a pandas DataFrame."""
    if hasattr(records, "columns") and hasattr(records, "to_dict"):
        records = records.to_dict("records")
    listed = [mapping(record, f"row {k}") for k, record in enumerate(records, 1)]
    header = list(dict.fromkeys(title for record in listed for title in record))
    rows = [[record.get(title, "") for title in header] for record in listed]
    return Table("the table", header, rows, list(range(1, len(rows) + 1)))


def read_table(
    path: PathLike,
    columns: Sequence[str],
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Table:
    """Read a table whose header is the first row that names `columns`."""
    name, data = display_name(path), read_bytes(path)
    source = None if str(path) == "-" else Path(path).resolve()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from dpedmodel.formats import workbooks

        book = workbooks.Reader(data, name)
        sheet = book.choose(sheet, lambda rows: _likeness(rows, columns))
        table = _frame(f"{name}, sheet {show(sheet)}" if len(book.sheets) > 1 else name, book.rows(sheet), columns)
        _unmerge(table, book.merged(sheet))
        return replace(table, formats=book.formats(sheet), source=source)
    if sheet is not None:
        raise InputError(f"{name}: --sheet is for workbooks, and this is a text file")
    text = decode_text(data, name, encoding, "give --encoding, or save it as CSV UTF-8")
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=\r|\n)', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = _sniff(text, columns) if delimiter is None else one_delimiter(delimiter)
    return replace(_frame(name, _parse(text, delimiter, name), columns), source=source)


def _likeness(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> float:
    """1 for a sheet with the first column; otherwise how near it comes, so that a typo's message is about it."""
    if _find_header(rows, columns) is not None:
        return 1
    titles = (_folded(text_of(cell))[:100] for row in rows[:10] for cell in row[:100])
    return max((difflib.SequenceMatcher(None, _folded(columns[0]), x).ratio() for x in titles), default=0) / 2


def _unmerge(table: Table, merged: Iterable[tuple[int, int, int]]) -> None:
    """A merged cell holds its value in its first row alone, and the rows are about to be parted."""
    copied = 0
    for first, last, column in merged:
        lo, hi = bisect.bisect_left(table.numbers, first), bisect.bisect_right(table.numbers, last)
        if hi - lo > 1 and table.numbers[lo] == first and column < len(table.header):
            copied += 1
            for row in table.rows[lo + 1 : hi]:
                row[column] = table.rows[lo][column]
    if copied:
        table.notes.append(f"copied the value of {plural(copied, 'merged cell')} into every row that it spans")


def one_delimiter(given: str) -> str:
    """The character that the user means."""
    delimiter = "\t" if given in ("tab", "\\t") else given
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"delimiter: expected one character or 'tab', got {show(given)}")
    return delimiter


def _parse(text: str, delimiter: str, name: str, strict: bool = True) -> list[list[Any]]:
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    padded = re.search(re.escape(delimiter) + ' +"', text) is not None and delimiter + '"' not in text
    rows: list[list[Any]] = []
    try:
        rows += csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=strict, skipinitialspace=padded)
    except csv.Error as error:
        cause = "a quote is never closed" if "end of data" in str(error) else "there is text after a closing quote"
        raise InputError(
            f"{name}, row {len(rows) + 1}: {cause}; a quote inside a quoted cell is written twice"
        ) from error
    return rows


def _sniff(text: str, columns: Sequence[str]) -> str:
    """The delimiter under which a header with these columns appears; failing that, the widest rows."""

    def merit(delimiter: str) -> tuple[bool, int, int]:
        rows = _parse(text[:200_000], delimiter, "", strict=False)[:_HEADER_WITHIN]
        at = _find_header(rows, columns)
        if at is None:
            return False, sum(map(len, rows)), 0
        return (True, len(rows[at]), sum(len(row) == len(rows[at]) for row in rows[at:]) if len(rows[at]) > 1 else 0)

    return max(_DELIMITERS, key=merit)


def _filled(row: Sequence[Any]) -> int:
    return sum(bool(text_of(cell).strip()) for cell in row)


def _find_header(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> int | None:
    """The first row that names the first column, unless it is a title above a fuller one."""
    wanted = [_folded(column) for column in columns]
    titles = [{_folded(text_of(cell)) for cell in row} for row in rows[:_HEADER_WITHIN]]
    found = [k for k, own in enumerate(titles) if wanted[0] in own]
    if len(found) > 1:
        first, second = found[:2]
        alone = max(map(_filled, rows[first:second])) == 1 < _filled(rows[second])
        caption = text_of(rows[first][0]).rstrip().endswith(":") and titles[first] - {""} != titles[second] - {""}
        fuller = titles[second].issuperset(wanted) and not titles[first].issuperset(wanted)
        if alone or fuller or (caption and _folded(text_of(rows[first][0])) not in wanted):
            return second
    return found[0] if found else None


def _frame(name: str, rows: list[list[Any]], columns: Sequence[str]) -> Table:
    at = _find_header(rows, columns)
    if at is None:
        if not any(map(_filled, rows)):
            raise InputError(f"{name}: it is empty")
        at = max(range(min(len(rows), 10)), key=lambda k: _filled(rows[k]))  # its names go into the message
    header, kept, numbers = rows[at], list[list[Any]](), list[int]()
    titles = sum(_filled(row) > 0 for row in rows[:at])
    table = Table(name, header, kept, numbers, [f"skipped {plural(titles, 'title row')}"] if titles else [])
    for column in columns:
        table.column(column)
    width = len(header)
    for number, row in enumerate(rows[at + 1 :], at + 2):
        if not any(cell.strip() if isinstance(cell, str) else cell is not None for cell in row):
            continue
        if len(row) != width:
            if _filled(row[width:]):
                raise InputError(
                    f"{name}, row {number}, column {len(row)}: the header has only {plural(width, 'column')}; "
                    "put quotes around a cell that holds the delimiter, or name the column"
                )
            row = (row + [""] * width)[:width]
        if row == header and width > 1:
            raise InputError(f"{name}, row {number}: the header appears again; delete this row")
        kept.append(row)
        numbers.append(number)
    while header and header[-1] == "" and all(row[-1] == "" for row in kept):
        for row in (header, *kept):
            row.pop()
    return table
