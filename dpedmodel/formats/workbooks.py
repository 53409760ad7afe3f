"""Reading workbooks. Calamine reads the values, since openpyxl is too slow for 100,000 rows."""

from __future__ import annotations

import html
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from dpedmodel.model.checks import show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most

MAX_UNPACKED = 1 << 30
_MAX_CELLS = 50_000_000
_SAMPLED_ROWS = 200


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

    def choose(self, sheet: str | None, suits: Callable[[list[list[Any]]], bool]) -> str:
        """The sheet of this name, or else the only one that suits."""
        if sheet is not None:
            for title in sorted(self.sheets, key=lambda title: title != sheet):
                if title.strip().casefold() == sheet.strip().casefold():
                    return title
            raise InputError(f"{self._name}: there is no sheet {show(sheet)}{suggest(sheet, self.sheets)}")
        found = [title for title in self.sheets if suits(self._values(title))]
        if len(found) > 1:
            raise InputError(
                f"{self._name}: the sheets {', '.join(map(show, found))} all have that column; give --sheet"
            )
        return (found or self.sheets)[0]

    def _xml(self, sheet: str) -> bytes:
        return self._archive.read(self._styled[sheet]._worksheet_path)  # type: ignore[attr-defined]

    def _values(self, sheet: str) -> list[list[Any]]:
        if sheet not in self._rows:
            try:
                found = self._book.get_sheet_by_name(sheet)
                require_at_most(found.total_height * found.total_width, _MAX_CELLS, f"{self._name}: cells")
                self._rows[sheet] = found.to_python(skip_empty_area=False)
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

    def formats(self, sheet: str, numbers: Sequence[int]) -> dict[int, str]:
        """The number format of each column whose first numbers and dates all have the same one."""
        seen, wanted = defaultdict(set), set(numbers[:_SAMPLED_ROWS])
        with warnings.catch_warnings(action="ignore"):
            for number, row in enumerate(self._styled[sheet].iter_rows(max_row=max(wanted, default=1)), 1):
                for column, cell in enumerate(row if number in wanted else ()):
                    if cell.value is not None and cell.data_type in "ndf":
                        seen[column].add(cell.number_format)
        return {column: own.pop() for column, own in seen.items() if len(own) == 1 and "General" not in own}
