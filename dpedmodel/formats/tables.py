"""Tables as people save them: CSV, TSV and xlsx."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dpedmodel.formats.cells import inert, text_of
from dpedmodel.formats.output import plain_suffix, writing
from dpedmodel.formats.text import PathLike, decode_text, display_name, read_bytes
from dpedmodel.model.checks import mapping, plural, show, suggest
from dpedmodel.model.errors import InputError

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 100


@dataclass(frozen=True)
class Table:
    """Rows as wide as the header. `numbers` are their row numbers in the file, for messages, and `formats`
    a workbook's number formats by column."""

    name: str
    header: list[Any]
    rows: list[list[Any]]
    numbers: list[int]
    notes: list[str] = field(default_factory=list)
    formats: dict[int, str] = field(default_factory=dict)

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
    """A table from dictionaries."""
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
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from dpedmodel.formats import workbooks

        book = workbooks.Reader(data, name)
        sheet = book.choose(sheet, lambda rows: _find_header(rows, columns) is not None)
        table = _frame(f"{name}, sheet {show(sheet)}" if len(book.sheets) > 1 else name, book.rows(sheet), columns)
        return replace(table, formats=book.formats(sheet, table.numbers))
    if sheet is not None:
        raise InputError(f"{name}: --sheet is for workbooks, and this is a text file")
    text = decode_text(data, name, encoding, "give --encoding, or save it as CSV UTF-8")
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=\r|\n)', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = _sniff(text, columns) if delimiter is None else _delimiter(delimiter)
    return _frame(name, _parse(text, delimiter, name), columns)


def _delimiter(given: str) -> str:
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
    wanted = _folded(columns[0])
    found = [k for k, row in enumerate(rows[:_HEADER_WITHIN]) if wanted in (_folded(text_of(cell)) for cell in row)]
    if len(found) > 1 and max(map(_filled, rows[found[0] : found[1]])) == 1 < _filled(rows[found[1]]):
        return found[1]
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


def check_table_path(path: PathLike) -> None:
    """Refuse a name that promises a format we do not write."""
    if plain_suffix(path) in (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".json", ".pdf", ".html"):
        raise InputError(f"{path}: a schedule is written as .csv, .tsv or .xlsx")


def write_table(table: Table, path: PathLike, delimiter: str | None = None, bom: bool = False) -> list[str]:
    """Write xlsx, TSV or else CSV, by the extension; return notes on any cell that had to change."""
    check_table_path(path)
    if plain_suffix(path) == ".xlsx":
        from dpedmodel.formats import workbook_writer

        with writing(path) as file:
            workbook_writer.write([table.header, *table.rows], table.formats, file, str(path))
        return []
    text, changed = io.StringIO(newline=""), 0
    writer = csv.writer(text, delimiter=_delimiter(delimiter or ("\t" if plain_suffix(path) == ".tsv" else ",")))
    for row in (table.header, *table.rows):
        cells = [inert(cell) if isinstance(cell, str) else text_of(cell) for cell in row]
        if cells != row:
            changed += sum(isinstance(old, str) and new != old for new, old in zip(cells, row, strict=True))
        writer.writerow(cells)
    with writing(path) as file:
        file.write(text.getvalue().encode("utf-8-sig" if bom else "utf-8", "backslashreplace"))
    note = f"put an apostrophe before {plural(changed, 'cell')} that would run as a formula; xlsx output needs none"
    return [note] if changed else []
