"""What Calamine does not tell about an xlsx file: formats, error values, and formulas never computed.

Tags are matched whatever their namespace or prefix, so that Excel's "Strict" files are read like the rest.
"""

from __future__ import annotations

import functools
import html
import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree

from dpedmodel.formats.cells import BuiltInFormat
from dpedmodel.model.errors import InputError

_PREFIX = rb"(?:\w+:)?"
_ROW_OR_CELL = re.compile(rb"<%brow\b([^>]*)>|<(%bc)\b([^>]*?)(?:/>|>(.*?)</\2>)" % (_PREFIX, _PREFIX), re.DOTALL)
_STYLED_CELL = re.compile(rb"""<%bc(?=[^>]*\ss=["'](\d+))[^>]*?\sr=["']([A-Z]{1,3})(\d+)""" % _PREFIX)
_FORMULA = re.compile(rb"<%bf[\s>/]" % _PREFIX)
_ERROR = re.compile(rb"""\st=["']e["']""")
_VALUE = re.compile(rb"<%bv(?:\s[^>]*)?>([^<]+)<" % _PREFIX)
_PLACE = re.compile(rb"""\sr=["']([A-Z]{0,3})(\d{1,9})["']""")
_WIDE_GAP = 64  # empty columns in a row, past which they are no part of the table's layout


class Cell(NamedTuple):
    """A cell's row and column, from 0, and its XML."""

    row: int
    column: int
    tag: bytes
    attributes: bytes
    body: bytes


@functools.cache
def column_index(letters: bytes) -> int:
    """`A` is 0."""
    return functools.reduce(lambda index, letter: 26 * index + letter - 64, letters, 0) - 1


def column_letters(index: int) -> str:
    """The inverse of `column_index`."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def filled_cells(xml: bytes) -> Iterator[Cell]:
    """The cells that hold something. One that does not state its place follows the one before."""
    row = column = -1
    for row_attributes, tag, attributes, body in _ROW_OR_CELL.findall(xml):
        place = _PLACE.search(attributes if tag else row_attributes)
        if not tag:
            row, column = int(place[2]) - 1 if place else row + 1, -1
            continue
        row, column = (int(place[2]) - 1, column_index(place[1])) if place else (row, column + 1)
        if body:
            yield Cell(row, column, tag, attributes, body)


class Package:
    """The parts of one xlsx file."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        workbook = next(path for kind, path in self._related("").values() if kind == "officeDocument")
        related, root = self._related(workbook), ElementTree.fromstring(self._read(workbook))
        self._sheets = {
            sheet.get("name"): related[next(value for key, value in sheet.items() if key.endswith("}id"))][1]
            for sheet in root.iterfind("{*}sheets/{*}sheet")
        }
        self._styles = next((path for kind, path in related.values() if kind == "styles"), "")
        # Programs that cannot compute formulas set this, and write 0 for every result.
        self._never_computed = any(x.get("fullCalcOnLoad") in ("1", "true") for x in root.iterfind("{*}calcPr"))

    def _read(self, path: str) -> bytes:
        return self._archive.read(self._members[path.lower()])

    def _related(self, part: str) -> dict[str | None, tuple[str, str]]:
        """The kind and the path of each part that `part` refers to, by its id."""
        folder, name = posixpath.split(part)
        return {
            entry.get("Id"): (
                entry.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, entry.get("Target", ""))).lstrip("/"),
            )
            for entry in ElementTree.fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels")))
        }

    def sheet(self, title: str) -> bytes:
        """A sheet's XML."""
        return self._read(self._sheets[title])

    def open_sheet(self, title: str) -> IO[bytes]:
        return self._archive.open(self._members[self._sheets[title].lower()])

    def with_sheet(self, title: str, xml: bytes) -> io.BytesIO:
        """The same file with one sheet replaced."""
        copy, replaced = io.BytesIO(), self._members[self._sheets[title].lower()]
        with zipfile.ZipFile(copy, "w") as archive:
            for name in self._members.values():
                archive.writestr(name, xml if name == replaced else self._archive.read(name))
        copy.seek(0)
        return copy

    def formats(self, xml: bytes) -> dict[int, dict[int, str]]:
        """The number formats that are not General, by row and column from 0."""
        if self._styles.lower() not in self._members:
            return {}
        root = ElementTree.fromstring(self._read(self._styles))
        written = {x.get("numFmtId"): x.get("formatCode", "") for x in root.iterfind("{*}numFmts/{*}numFmt")}
        ids = [style.get("numFmtId", "0") for style in root.iterfind("{*}cellXfs/{*}xf")]
        patterns = {b"%d" % k: written[x] if x in written else BuiltInFormat(int(x)) for k, x in enumerate(ids)}
        formats: dict[int, dict[int, str]] = defaultdict(dict)
        for style, letters, number in _STYLED_CELL.findall(xml):
            if (pattern := patterns.get(style, "General")) != "General":
                formats[int(number) - 1][column_index(letters)] = pattern
        return formats

    def check_formulas(self, xml: bytes, name: str) -> None:
        """Refuse a formula that has no result."""
        for cell in filled_cells(xml) if _FORMULA.search(xml) else ():
            value, text = _VALUE.search(cell.body), re.search(rb"""\st=["']str""", cell.attributes)
            stand_in = self._never_computed and (not value or value[1] == b"0")
            if _FORMULA.search(cell.body) and (stand_in or not (value or text)):
                raise InputError(
                    f"{name}, cell {column_letters(cell.column)}{cell.row + 1}: its formula was never computed; "
                    "open the workbook in a spreadsheet, recalculate it and save it"
                )


def restore_errors(xml: bytes, rows: list[list[Any]]) -> None:
    """Put values such as `#N/A` back, for which Calamine gives an empty cell."""
    for cell in filled_cells(xml) if _ERROR.search(xml) else ():
        if _ERROR.search(cell.attributes) and (value := _VALUE.search(cell.body)):
            rows.extend([] for _ in range(cell.row + 1 - len(rows)))
            rows[cell.row].extend([""] * (cell.column + 1 - len(rows[cell.row])))
            rows[cell.row][cell.column] = html.unescape(value[1].decode())


def merged_cells(xml: bytes) -> list[tuple[int, int, int]]:
    """The first and last row number, and the first column, of each merged cell that spans rows."""
    found = re.findall(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,9}):[A-Z]+(\d{1,9})""", xml)
    return [(int(top), int(bottom), column_index(left)) for left, top, bottom in found if top != bottom]


def compact(xml: bytes) -> tuple[bytes, list[int], dict[int, int]] | None:
    """For a sheet that is mostly empty: its XML without the empty parts, the number that each row had, and
    where each column went. Calamine would spend memory on the whole rectangle."""
    last = max(map(int, re.findall(rb"""row\s[^>]*?\br=["'](\d{1,9})""", xml)), default=0)
    far = set(re.findall(rb"""\sr=["']([A-Z]{2,3})\d""", xml))
    width = 1 + max(map(column_index, far), default=25)
    if last * width <= 200_000 + 15 * (xml.count(b"v>") + xml.count(b"is>")):
        return None
    cells = list(filled_cells(xml))
    columns, skipped, before = {}, 0, -1
    for column in sorted({cell.column for cell in cells}):
        skipped += column - before - 1 if column - before > _WIDE_GAP else 0
        columns[column], before = column - skipped, column
    by_row = defaultdict(list)
    for cell in cells:
        by_row[cell.row + 1].append(cell)
    lines = []
    for number, own in enumerate(by_row.values(), 1):
        lines.append(b'<row r="%d">' % number)
        for _, column, tag, attributes, body in own:
            place = b' r="%b%d"' % (column_letters(columns[column]).encode(), number)
            lines.append(b"<%b%b%b>%b</%b>" % (tag, place, _PLACE.sub(b"", attributes), body, tag))
        lines.append(b"</row>")
    return b"<worksheet><sheetData>%b</sheetData></worksheet>" % b"".join(lines), list(by_row), columns
