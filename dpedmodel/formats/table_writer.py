"""Writing a table as CSV, TSV or xlsx, with no cell that runs as a formula."""

from __future__ import annotations

import csv
import io

from dpedmodel.formats.cells import inert, text_of
from dpedmodel.formats.output import check_output, plain_suffix, writing
from dpedmodel.formats.tables import Table, one_delimiter
from dpedmodel.formats.text import PathLike
from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError


def check_table_path(path: PathLike) -> None:
    """Refuse a name that promises a format we do not write."""
    if plain_suffix(path) in (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".json", ".pdf", ".html"):
        raise InputError(f"{path}: a schedule is written as .csv, .tsv or .xlsx")


def write_table(table: Table, path: PathLike, delimiter: str | None = None, bom: bool = False) -> list[str]:
    """Write xlsx, TSV or else CSV, by the extension; return notes on any cell that had to change."""
    check_table_path(path)
    check_output(path, [table.source])
    formats = [{}, *(table.formats.get(number, {}) for number in table.numbers)]
    if plain_suffix(path) == ".xlsx":
        from dpedmodel.formats import workbook_writer

        with writing(path) as file:
            workbook_writer.write([table.header, *table.rows], formats, file, str(path))
        return []
    text, changed = io.StringIO(newline=""), 0
    writer = csv.writer(text, delimiter=one_delimiter(delimiter or ("\t" if plain_suffix(path) == ".tsv" else ",")))
    unformatted = False
    for row, own in zip((table.header, *table.rows), formats, strict=True):
        cells = [inert(cell) if isinstance(cell, str) else text_of(cell) for cell in row]
        for k, pattern in own.items():
            if k < len(row) and type(row[k]) in (int, float):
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
    return [note] * bool(changed) + [plain] * unformatted
