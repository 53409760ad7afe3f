"""Reading workbooks: xlsx, ods, xls and xlsb. Calamine reads the values, being quick enough for 100,000 rows."""

from __future__ import annotations

import contextlib
import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

from dpedmodel.formats import xlsx
from dpedmodel.formats.text import MAX_BYTES, PathLike
from dpedmodel.model.checks import folded, show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most

_MAX_CELLS = 50_000_000
_MAX_ROWS = 1_048_576  # of a sheet, as in Excel
_CHUNK = 1 << 22
_ROW_TAG = re.compile(rb"<((?:\w+:)?)(row|table-row)[\s/>]")


@dataclass(frozen=True)
class Sheet:
    """`numbers` are the rows' numbers in the file; `formats` and `merged` go by those numbers.

    Each of `merged` is the first and last row number, and the first column, of a cell that spans rows.
    """

    rows: list[list[Any]]
    numbers: Sequence[int]
    merged: list[tuple[int, int, int]]
    formats: dict[int, dict[int, str]] = field(default_factory=dict)


class Workbook:
    """A formula is read as the value that was last computed for it."""

    def __init__(self, data: bytes, name: str, sheet_option: str = "--sheet") -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self._name, self._sheet_option, self._package, self._cells = name, sheet_option, None, 0
        with self._reading("it as an xlsx, ods or xls workbook"):
            if data.startswith(b"PK"):
                archive = zipfile.ZipFile(io.BytesIO(data))
                size = sum(member.file_size for member in archive.infolist())
                require_at_most(size, MAX_BYTES, f"{name}: unpacked bytes")
                if any(member.lower().endswith("workbook.xml") for member in archive.namelist()):
                    self._package = xlsx.Package(archive)
                elif "content.xml" in archive.namelist():
                    self._count_rows_and_cells(archive.open("content.xml"))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.titles = [one.name for one in self._book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        if not self.titles:
            raise InputError(f"{name}: it has no sheet of cells")
        self._sheets: dict[str, Sheet] = {}

    @contextlib.contextmanager
    def _reading(self, what: str) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # each library has errors of its own, and Rust's panic is no Exception
            cause = "it is password-protected" if type(error).__name__ == "PasswordError" else error
            raise InputError(f"{self._name}: cannot read {what}: {cause}") from error

    def _count_rows_and_cells(self, xml: IO[bytes]) -> None:
        """Empty ones take time and memory too, so they count before anything is parsed."""
        rows, row_tag, cell_tag = 0, b"", b""
        with xml:
            while chunk := xml.read(_CHUNK):
                if not row_tag and (first := _ROW_TAG.search(chunk)):
                    row_tag = b"<" + first[1] + first[2]
                    cell_tag = b"<" + first[1] + (b"c" if first[2] == b"row" else b"table-cell")
                if row_tag:
                    more_rows = chunk.count(row_tag) - chunk.count(row_tag + b"Breaks")
                    rows += more_rows
                    self._cells += more_rows + chunk.count(cell_tag)
                    require_at_most(rows, _MAX_ROWS, f"{self._name}: rows of a sheet, empty ones too")
                    require_at_most(self._cells, _MAX_CELLS, f"{self._name}: rows and cells, empty ones too")

    def choose(self, title: str | None, likeness: Callable[[list[list[Any]]], float]) -> str:
        """The sheet of this name, or else the only one whose `likeness` is 1, or else the likest."""
        if title is not None:
            for known in sorted(self.titles, key=lambda known: known != title):
                if folded(known) == folded(title):
                    return known
            raise InputError(f"{self._name}: there is no sheet {show(title)}{suggest(title, self.titles)}")
        scores = {known: likeness(self._sheet(known).rows) for known in self.titles}
        found = [known for known, score in scores.items() if score == 1]
        if len(found) > 1:
            raise InputError(
                f"{self._name}: the table may be in any of the sheets {', '.join(map(show, found))}; "
                f"give {self._sheet_option}"
            )
        return max(scores, key=scores.__getitem__)

    def notes(self, chosen: str) -> list[str]:
        """What of the workbook is not in the chosen sheet's table."""
        others = [show(title) for title, sheet in self._sheets.items() if title != chosen and sheet.rows]
        left_out = f"read the sheet {show(chosen)}, and not {', '.join(others)}"
        plain = "number formats and error values such as #N/A are read from xlsx only"
        return [left_out] * bool(others) + [plain] * (self._package is None)

    def read(self, title: str) -> Sheet:
        """A sheet whose formulas all have results, with rows of one width."""
        sheet = self._sheet(title)
        if self._package is not None:
            self._package.check_formulas(self._package.sheet(title), self._name)
        width = max(map(len, sheet.rows), default=0)
        for row in sheet.rows:
            row.extend([""] * (width - len(row)))
        return sheet

    def _sheet(self, title: str) -> Sheet:
        if title not in self._sheets:
            with self._reading(f"the sheet {show(title)}"):
                self._sheets[title] = self._plain(title) if self._package is None else self._xlsx(self._package, title)
        return self._sheets[title]

    def _values(self, cells: Any) -> list[list[Any]]:
        require_at_most(cells.total_height * cells.total_width, _MAX_CELLS, f"{self._name}: cells")
        rows: list[list[Any]] = cells.to_python(skip_empty_area=False)
        return rows

    def _plain(self, title: str) -> Sheet:
        cells = self._book.get_sheet_by_name(title)
        rows, spans = self._values(cells), cells.merged_cell_ranges or []
        return Sheet(rows, range(1, len(rows) + 1), [(top + 1, low + 1, left) for (top, left), (low, _) in spans])

    def _xlsx(self, package: xlsx.Package, title: str) -> Sheet:
        self._count_rows_and_cells(package.open_sheet(title))
        book, xml = self._book, package.sheet(title)
        merged, numbers = xlsx.merged_cells(xml), None
        if compacted := xlsx.compact(xml):
            xml, numbers, columns = compacted
            width = 1 + max(columns.values(), default=0)
            require_at_most(len(numbers) * width, _MAX_CELLS, f"{self._name}: cells")
            book = type(book).from_filelike(package.with_sheet(title, xml))
            merged = [(top, bottom, columns[left]) for top, bottom, left in merged if left in columns]
        rows = self._values(book.get_sheet_by_name(title))
        xlsx.restore_errors(xml, rows)
        numbers = numbers or list(range(1, len(rows) + 1))
        formats = {numbers[row]: own for row, own in package.formats(xml).items() if row < len(numbers)}
        return Sheet(rows, numbers[: len(rows)], merged, formats)


def unpacked_size(path: PathLike) -> int:
    """Of an xlsx, ods or xlsb file; 0 for any other."""
    with contextlib.suppress(OSError, ValueError, zipfile.BadZipFile):
        if os.path.isfile(path):
            with zipfile.ZipFile(path) as archive:
                return sum(member.file_size for member in archive.infolist())
    return 0
