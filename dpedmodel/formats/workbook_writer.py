"""Writing one sheet of plain values as xlsx (ECMA-376).

openpyxl and XlsxWriter both take over five seconds for 100,000 rows, so the XML is written here.
"""

from __future__ import annotations

import datetime
import math
import numbers
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import IO, Any, TypeAlias

from dpedmodel.formats.cells import BuiltInFormat, text_of
from dpedmodel.formats.xlsx import column_letters
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most

_MAX_TEXT = 32_767
_TIMES = {
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}
_UNSAFE = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_SHEET = "worksheets/sheet1.xml"

Formats: TypeAlias = Sequence[Mapping[int, str]]  # number formats by row and column


def write(rows: Sequence[Sequence[Any]], formats: Formats, file: IO[bytes], name: str) -> None:
    """Text stays text, whatever it starts with; numbers and dates keep their type and their format."""
    require_at_most(len(rows[0]), 16_384, f"{name}: columns in a workbook")
    patterns = list(dict.fromkeys([*_TIMES.values(), *(pattern for row in formats for pattern in row.values())]))
    styles = {pattern: k for k, pattern in enumerate(patterns, 1)}
    parts = {**_package(), "xl/styles.xml": _styles(patterns), f"xl/{_SHEET}": _sheet(rows, formats, styles, name)}
    with zipfile.ZipFile(file, "w") as archive:
        for path, xml in parts.items():  # a bare ZipInfo has a fixed date, so that a run can be repeated exactly
            archive.writestr(zipfile.ZipInfo(path), _DECLARATION + xml, zipfile.ZIP_DEFLATED, 3)


def _relationships(**targets: str) -> str:
    entries = (f'<Relationship Id="{kind}" Type="{_RELATION}/{kind}" Target="{to}"/>' for kind, to in targets.items())
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(entries)}</Relationships>'


def _package() -> dict[str, str]:
    kinds = {"workbook.xml": "sheet.main", _SHEET: "worksheet", "styles.xml": "styles"}
    overrides = (f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>' for part, kind in kinds.items())
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(overrides)}</Types>',
        "_rels/.rels": _relationships(officeDocument="xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": _relationships(worksheet=_SHEET, styles="styles.xml"),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}">'
        '<sheets><sheet name="Schedule" sheetId="1" r:id="worksheet"/></sheets></workbook>',
    }


def _styles(patterns: list[str]) -> str:
    """Style 0 is the plain one, and style k has the k-th pattern. Numbers below 164 are Excel's own."""
    written = {pattern: k for k, pattern in enumerate((x for x in patterns if not isinstance(x, BuiltInFormat)), 164)}
    numbers = "".join(f'<numFmt numFmtId="{k}" formatCode="{escape(x)}"/>' for x, k in written.items())
    look = 'fontId="0" fillId="0" borderId="0"'
    ids = [0, *(x.number if isinstance(x, BuiltInFormat) else written[x] for x in patterns)]
    cells = "".join(f'<xf numFmtId="{k}" {look} xfId="0" applyNumberFormat="1"/>' for k in ids)
    return (
        f'<styleSheet {_MAIN}><numFmts count="{len(written)}">{numbers}</numFmts>'
        '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
        '<fills count="2"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills>'
        '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
        f'<cellStyleXfs count="1"><xf numFmtId="0" {look}/></cellStyleXfs>'
        f'<cellXfs count="{len(ids)}">{cells}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    )


def _sheet(rows: Sequence[Sequence[Any]], formats: Formats, styles: Mapping[str, int], name: str) -> str:
    letters = [column_letters(k) for k in range(len(rows[0]))]

    def cells(r: int, row: Sequence[Any]) -> Iterator[str]:
        for k, cell in enumerate(row):
            if type(cell) is not str and (number := _number(cell)) is not None:
                style = styles.get(formats[r - 1].get(k) or _time_format(cell), 0)
                kind = ' t="b"' if isinstance(cell, bool) else f' s="{style}"'
                yield f'<c r="{letters[k]}{r}"{kind}><v>{number}</v></c>'
            elif text := text_of(cell):
                if len(text) > _MAX_TEXT:
                    raise InputError(f"{name}, row {r}, column {k + 1}: too long for a workbook; write CSV")
                inline = f'<is><t xml:space="preserve">{_UNSAFE.sub(_escaped, text)}</t></is>'
                yield f'<c r="{letters[k]}{r}" t="inlineStr">{inline}</c>'

    body = "".join(f'<row r="{r}">{"".join(cells(r, row))}</row>' for r, row in enumerate(rows, 1))
    return (
        f'<worksheet {_MAIN}><dimension ref="A1:{letters[-1]}{len(rows)}"/>'
        f'<cols><col min="1" max="{len(letters)}" width="20" customWidth="1"/></cols>'
        f"<sheetData>{body}</sheetData></worksheet>"
    )


def _number(cell: Any) -> float | None:
    """The number that a spreadsheet holds for a cell, if one holds it whole."""
    if isinstance(cell, float):
        return float(cell) if math.isfinite(cell) else None
    if isinstance(cell, numbers.Integral):
        return int(cell) if abs(int(cell)) < 10**15 else None
    if isinstance(cell, Decimal):
        return float(cell) if cell.is_finite() and Decimal(repr(float(cell))) == cell else None
    if _time_format(cell) and cell == cell and getattr(cell, "tzinfo", None) is None:
        from openpyxl.utils.datetime import to_excel

        return float(to_excel(cell))  # type: ignore[no-untyped-call]
    return None


def _time_format(cell: Any) -> str:
    return "" if type(cell) is float else next((x for kind, x in _TIMES.items() if isinstance(cell, kind)), "")


def _escaped(match: re.Match[str]) -> str:
    return _ENTITIES.get(match[0]) or f"_x{ord(match[0]):04X}_"
