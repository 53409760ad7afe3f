"""Writing a table as CSV, TSV or xlsx, with no cell that runs as a formula."""

from __future__ import annotations

import csv
import datetime
import io
import re
from typing import Any

from dpedmodel.formats import calendars, playlists
from dpedmodel.formats.cells import as_elapsed, inert, shows_time, text_of
from dpedmodel.formats.delimited import one_delimiter
from dpedmodel.formats.output import check_output, plain_suffix, writing
from dpedmodel.formats.table import Table
from dpedmodel.formats.text import PathLike
from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError

_PLAIN_NUMBER = re.compile(r"(?!-0(?:\.0*)?$)-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def check_table_path(path: PathLike, is_an_order: bool = False) -> None:
    """Refuse a name that promises a format we do not write."""
    if plain_suffix(path) in (calendars.SUFFIX, *playlists.SUFFIXES) and not is_an_order:
        raise InputError(f"{path}: only an order can be a calendar or a playlist; write this as .csv, .tsv or .xlsx")
    if plain_suffix(path) in (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".json", ".pdf", ".html"):
        raise InputError(f"{path}: a schedule is written as .csv, .tsv, .xlsx, .ics or .m3u")


def write_table(table: Table, path: PathLike, delimiter: str | None = None, bom: bool = False) -> list[str]:
    """Write xlsx, TSV or else CSV, by the extension; return notes on any cell that had to change."""
    check_table_path(path)
    check_output(path, [table.source, *table.other_sources])
    rows, formats = table.rows, [table.formats.get(number, {}) for number in table.numbers]
    workbook = plain_suffix(path) == ".xlsx"
    if workbook and table.delimiter is not None:
        rows, formats = _with_numbers(table)
    if table.headed:
        rows, formats = [table.header, *rows], [{}, *formats]
    if workbook:
        from dpedmodel.formats import workbook_writer

        with writing(path) as file:
            workbook_writer.write(rows or [[""]], formats, file, str(path))
        return []
    text, changed = io.StringIO(newline=""), 0
    delimiter = one_delimiter(delimiter or ("\t" if plain_suffix(path) == ".tsv" else ","))
    quoted = table.quoted or delimiter != table.delimiter
    writer = csv.writer(text, delimiter=delimiter, quotechar='"' if quoted else "\0")
    unformatted = False
    for row, own in zip(rows, formats, strict=True):
        cells = [inert(cell) if isinstance(cell, str) else text_of(cell) for cell in row]
        for k, pattern in own.items():
            if k < len(row) and isinstance(row[k], datetime.date) and shows_time(pattern):
                cells[k] = _with_its_time(row[k])
            elif k < len(row) and type(row[k]) in (int, float):
                if not pattern.strip("0") and cells[k].isdigit():
                    cells[k] = cells[k].zfill(len(pattern))
                else:
                    unformatted = True
        if cells != row:
            changed += sum(isinstance(old, str) and new != old for new, old in zip(cells, row, strict=True))
        writer.writerow(cells)
    with writing(path) as file:
        file.write(text.getvalue().encode("utf-8-sig" if bom else "utf-8", "backslashreplace"))
    note = f"put an apostrophe before {plural(changed, 'cell')} that would run as a formula; xlsx output needs none"
    plain = "numbers are written without their formats, such as % or a currency; xlsx output keeps them"
    unknown = f"{path} is written as CSV; the suffixes that we know are .csv, .tsv, .xlsx, .ics, .m3u and .m3u8"
    has_unknown_suffix = plain_suffix(path) not in ("", ".csv", ".tsv")
    notes = ((note, changed), (plain, unformatted), (unknown, has_unknown_suffix))
    return [words for words, applies in notes if applies]


def _with_its_time(cell: datetime.date) -> str:
    """A workbook gives a midnight as its day alone."""
    shown = as_elapsed(cell)
    return f"{shown} 00:00:00" if type(shown) is datetime.date else text_of(shown)


def _with_numbers(table: Table) -> tuple[list[list[Any]], list[dict[int, str]]]:
    """A text file's rows, with numbers in each column that has nothing else, and formats that keep their look."""

    def is_number(text: str) -> bool:
        ambiguous = table.delimiter != "," and _THOUSANDS.fullmatch(text)  # where commas may be decimal points
        return bool(_PLAIN_NUMBER.fullmatch(text)) and sum(map(str.isdigit, text)) <= 15 and not ambiguous

    rows, formats = [list(row) for row in table.rows], [dict[int, str]() for _ in table.rows]
    for k in range(len(table.header)):
        if all(is_number(text) for text in {text_of(row[k]).strip() for row in rows} - {""}):
            for row, own in zip(rows, formats, strict=True):
                whole, _, decimals = text_of(row[k]).strip().partition(".")
                row[k] = float(f"{whole}.{decimals}") if decimals else int(whole) if whole else ""
                if decimals.endswith("0"):
                    own[k] = "0." + "0" * len(decimals)
                elif len(whole) > 11:  # the General format would show it as 1.23E+11
                    own[k] = "0" + "." * bool(decimals) + "0" * len(decimals)
    return rows, formats
