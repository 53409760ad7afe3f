"""Reading tables as people save them. Every row that is not blank comes back, or a note or an error names it."""

from __future__ import annotations

import bisect
import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dpedmodel.formats import calendar_tables, calendars, delimited, playlists
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.output import plain_suffix
from dpedmodel.formats.table import NO_HEADER, Table
from dpedmodel.formats.text import PathLike, decode_text, display_name, read_bytes
from dpedmodel.model.checks import folded, plural, show
from dpedmodel.model.errors import InputError

_HEADER_WITHIN = 100
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(
    path: PathLike,
    columns: Sequence[str],
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    headed: bool = True,
    sheet_option: str = "--sheet",
    header_row: int | None = None,
) -> Table:
    """The header is `header_row`, or the first row that names `columns`; if not `headed`, they are numbers."""
    name, data = display_name(path), read_bytes(path)
    source = None if str(path) == "-" else Path(path).resolve()
    if data.startswith(_WORKBOOK_MARKS):
        from dpedmodel.formats.workbooks import Workbook

        book = Workbook(data, name, sheet_option)
        title = book.choose(sheet, lambda rows: _likeness(rows, columns) if headed else any(map(_filled, rows)))
        found, place = book.read(title), f"{name}, sheet {show(title)}" if len(book.titles) > 1 else name
        table = _frame(place, found.rows, found.numbers, columns, headed, header_row)
        table.notes.extend(book.notes(title))
        _unmerge(table, found.merged)
        return replace(table, formats=found.formats, source=source)
    if sheet is not None:
        raise InputError(f"{name}: {sheet_option} is for workbooks, and this is a text file")
    start = data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").upper()
    if start.startswith(calendars.MARK.encode()):
        return replace(calendar_tables.read(data, name, encoding), source=source)
    if start.startswith(playlists.MARK.encode()) or plain_suffix(path) in playlists.SUFFIXES:
        table = playlists.read(data, name, encoding)
        for column in columns[:1]:
            table.column(column)
        return replace(table, source=source)
    text = decode_text(data, name, encoding, "give --encoding, or save it as CSV UTF-8")
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=\r|\n)', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if delimiter is None:
        delimiter = delimited.sniff(text, lambda rows: _find_header(rows, columns) if headed else None)
    delimiter = delimited.one_delimiter(delimiter)
    rows, quoted, notes = delimited.parse(text, delimiter, name)
    table = _frame(name, rows, range(1, len(rows) + 1), columns, headed, header_row)
    return replace(table, notes=table.notes + notes, source=source, delimiter=delimiter, quoted=quoted)


def sheets_of(path: PathLike) -> list[str]:
    """The names of a workbook's sheets. A text file has none."""
    if not (data := read_bytes(path)).startswith(_WORKBOOK_MARKS):
        return []
    from dpedmodel.formats.workbooks import Workbook

    return Workbook(data, display_name(path)).titles


def _likeness(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> float:
    """1 for a sheet with the first column; otherwise how near it comes, so that a typo's message is about it."""
    if not columns or _find_header(rows, columns) is not None:
        return any(map(_filled, rows))
    titles = (folded(text_of(cell))[:100] for row in rows[:10] for cell in row[:100])
    return max((difflib.SequenceMatcher(None, folded(columns[0]), x).ratio() for x in titles), default=0) / 2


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


def _filled(row: Sequence[Any]) -> int:
    return sum(bool(text_of(cell).strip()) for cell in row)


def _find_header(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> int | None:
    """The first row that names the first column, unless it is a title above a fuller one."""
    wanted = [folded(column) for column in columns]
    titles = [{folded(text_of(cell)) for cell in row} for row in rows[:_HEADER_WITHIN]]
    found = [k for k, own in enumerate(titles) if wanted and wanted[0] in own]
    if len(found) > 1:
        first, second = found[:2]
        alone = max(map(_filled, rows[first:second])) == 1 < _filled(rows[second])
        caption = text_of(rows[first][0]).rstrip().endswith(":") and titles[first] - {""} != titles[second] - {""}
        fuller = titles[second].issuperset(wanted) and not titles[first].issuperset(wanted)
        if alone or fuller or (caption and folded(text_of(rows[first][0])) not in wanted):
            return second
    return found[0] if found else None


def _first_below_the_titles(rows: Sequence[Sequence[Any]], width: int) -> int:
    """The header, where no column is named. It may lack a name or two, as above a column of row numbers."""
    for number, row in enumerate(rows):
        first, filled = text_of(row[0]).strip() if row else "", _filled(row)
        if filled and not first.endswith(":") and (2 * filled > width or (not first and filled + 1 == width)):
            return number
    return 0


def _titles(name: str, rows: Sequence[Sequence[Any]], numbers: Sequence[int], at: int, is_sure: bool) -> list[str]:
    """A note on the rows above the header. One that is as full as the header is data, unless it is a caption."""
    shown = []
    for number, row in zip(numbers, rows[:at], strict=False):
        cells = [text for cell in row if (text := text_of(cell).strip())]
        if len(cells) >= _filled(rows[at]) and not cells[0].endswith(":") and not is_sure:
            raise InputError(
                f"{name}, row {numbers[at]}: this looks like the header, but row {number} above it is as full; "
                f"if that row is a title, delete it or give --header-row; {NO_HEADER}"
            )
        shown += [f"row {number}, {show(' '.join(cells))}"] if cells else []
    return [f"skipped {plural(len(shown), 'title row')}: {'; '.join(shown)}"] if shown else []


def _frame(
    name: str,
    rows: list[list[Any]],
    places: Sequence[int],
    columns: Sequence[str],
    headed: bool,
    header_row: int | None,
) -> Table:
    """The table in a file's rows, which have the numbers `places`."""
    if not any(map(_filled, rows)):
        raise InputError(f"{name}: it is empty")
    if not headed:
        at, header = -1, [str(k + 1) for k in range(max(map(len, rows)))]
    elif header_row is not None:
        if header_row not in places or not _filled(header := rows[at := places.index(header_row)]):
            raise InputError(f"{name}: row {header_row} is empty, so it cannot be the header")
    else:
        fullest = max(range(min(len(rows), 10)), key=lambda k: _filled(rows[k]))  # its names go into the message
        fullest = fullest if columns else _first_below_the_titles(rows, _filled(rows[fullest]))
        at = fullest if (found := _find_header(rows, columns)) is None else found
        header = rows[at]
    kept, numbers = list[list[Any]](), list[int]()
    table = Table(name, header, kept, numbers, headed=headed, header_number=places[at] if headed else 0)
    for column in columns[:1]:
        table.column(column)
    table.notes.extend(_titles(name, rows, places, at, header_row is not None) if headed else ())
    named = 1 + max(map(table.column, columns), default=0)
    width = len(header)
    for number, row in zip(places[at + 1 :], rows[at + 1 :], strict=True):
        if not any(cell.strip() if isinstance(cell, str) else cell is not None for cell in row):
            continue
        if len(row) != width:
            if _filled(row[width:]):
                raise InputError(
                    f"{name}, row {number}, column {len(row)}: the header has only {plural(width, 'column')}; "
                    "put quotes around a cell that holds the delimiter, or name the column"
                )
            row = (row + [""] * width)[:width]
        if row == header and width > 1 and headed:
            raise InputError(f"{name}, row {number}: the header appears again; delete this row")
        kept.append(row)
        numbers.append(number)
    while len(header) > named and not (headed and _filled(header[-1:])) and not any(_filled(x[-1:]) for x in kept):
        for row in (header, *kept):
            row.pop()
    return table
