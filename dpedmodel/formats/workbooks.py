"""Reading workbooks. Calamine reads the values, since openpyxl is too slow for 100,000 rows."""

from __future__ import annotations

import contextlib
import functools
import html
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from dpedmodel.model.checks import show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most

MAX_UNPACKED = 1 << 30
_MAX_CELLS = 50_000_000
_STYLED_CELL = re.compile(rb'<(?:\w+:)?c(?=[^>]* s="(\d+)")[^>]*? r="([A-Z]{1,3})(\d+)"')


class Reader:
    """The sheets of an xlsx workbook. A formula is read as the value that was last computed for it."""

    def __init__(self, data: bytes, name: str) -> None:
        import openpyxl
        from python_calamine import CalamineWorkbook

        self._name = name
        if not data.startswith(b"PK"):
            raise InputError(f"{name}: this is an old or password-protected workbook; save it as plain .xlsx")
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            size = sum(member.file_size for member in self._archive.infolist())
            require_at_most(size, MAX_UNPACKED, f"{name}: unpacked bytes")
            with warnings.catch_warnings(action="ignore"):
                self._styled = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except InputError:
            raise
        except Exception as error:  # each library has errors of its own for a damaged file
            raise InputError(f"{name}: cannot read it as an xlsx workbook: {error}") from error
        self.sheets = [sheet.title for sheet in self._styled.worksheets]
        self._rows: dict[str, list[list[Any]]] = {}
        self._unpacked: dict[str, bytes] = {}
        self._merged: dict[str, list[tuple[tuple[int, int], tuple[int, int]]]] = {}

    def choose(self, sheet: str | None, likeness: Callable[[list[list[Any]]], float]) -> str:
        """The sheet of this name, or else the only one whose `likeness` is 1, or else the likest."""
        if sheet is not None:
            for title in sorted(self.sheets, key=lambda title: title != sheet):
                if title.strip().casefold() == sheet.strip().casefold():
                    return title
            raise InputError(f"{self._name}: there is no sheet {show(sheet)}{suggest(sheet, self.sheets)}")
        scores = {title: likeness(self._values(title)) for title in self.sheets}
        found = [title for title, score in scores.items() if score == 1]
        if len(found) > 1:
            raise InputError(
                f"{self._name}: the sheets {', '.join(map(show, found))} all have that column; give --sheet"
            )
        return max(scores, key=scores.__getitem__)

    def _xml(self, sheet: str) -> bytes:
        if sheet not in self._unpacked:
            self._unpacked[sheet] = self._archive.read(self._styled[sheet]._worksheet_path)  # type: ignore[attr-defined]
        return self._unpacked[sheet]

    def _values(self, sheet: str) -> list[list[Any]]:
        if sheet not in self._rows:
            try:
                found = self._book.get_sheet_by_name(sheet)
                require_at_most(found.total_height * found.total_width, _MAX_CELLS, f"{self._name}: cells")
                self._rows[sheet] = found.to_python(skip_empty_area=False)
                self._merged[sheet] = found.merged_cell_ranges or []
            except InputError:
                raise
            except Exception as error:
                raise InputError(f"{self._name}: cannot read the sheet {show(sheet)}: {error}") from error
        return self._rows[sheet]

    def rows(self, sheet: str) -> list[list[Any]]:
        """Every row from the first, all of one width."""
        from openpyxl.utils.cell import coordinate_to_tuple

        rows, xml = self._values(sheet), self._xml(sheet)
        if b"<f" in xml or b't="e"' in xml:  # Calamine gives an empty cell for both of these
            for attributes, body in re.findall(rb"<c ([^>]*)(?<!/)>((?:<f|<v>#).*?)</c>", xml, re.DOTALL):
                cell, value = re.search(rb'\br="(\w+)"', attributes), re.search(rb"<v>([^<]+)</v>", body)
                if cell and not value and b't="str"' not in attributes:
                    raise InputError(
                        f"{self._name}, cell {cell[1].decode()}: its formula was never computed; "
                        "open the workbook in a spreadsheet and save it"
                    )
                if cell and value and b't="e"' in attributes:
                    row, column = coordinate_to_tuple(cell[1].decode())
                    rows[row - 1][column - 1] = html.unescape(value[1].decode())
        return rows

    def merged(self, sheet: str) -> list[tuple[int, int, int]]:
        """The first and last row number and the first column of each merged cell that spans rows."""
        return [(top + 1, bottom + 1, left) for (top, left), (bottom, _) in self._merged[sheet] if top < bottom]

    def formats(self, sheet: str) -> dict[int, dict[int, str]]:
        """The number formats that are not General, by row number and column."""
        from openpyxl.cell.read_only import ReadOnlyCell
        from openpyxl.utils.cell import column_index_from_string

        @functools.cache
        def pattern(style: bytes) -> str | None:
            with contextlib.suppress(IndexError):
                found = ReadOnlyCell(self._styled[sheet], 1, 1, None, style_id=int(style)).number_format
                return None if found == "General" else found
            return None

        column = functools.cache(lambda letters: column_index_from_string(letters.decode()) - 1)
        formats: dict[int, dict[int, str]] = defaultdict(dict)
        for style, letters, number in _STYLED_CELL.findall(self._xml(sheet)):
            if own := pattern(style):
                formats[int(number)][column(letters)] = own
        return dict(formats)
