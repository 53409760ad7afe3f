"""Columns of decimal numbers, such as prices, seats and shares, read exactly."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from dpedmodel.formats.cells import plain_text
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

_CELL = re.compile(
    r"(?P<before>[$€£¥]?) ?\+?(?P<number>[0-9.,' ]{1,40}?)(?P<power>e[+-]?[0-9]{1,2})? ?(?P<after>[$€£¥%]?)"
)
_MAY_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_PLAIN = re.compile(r"([0-9]*)(?:([.,])([0-9]*))?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?")


def read_column(table: Table, title: str) -> list[Fraction]:
    """Numbers from 0, such as `12`, `12.5`, `12,5`, `$1,200.50` or `30%`.

    Whether `1,200` is a thousand or a decimal is settled by the column's other cells, or it is an error. Only a point
    is taken for a decimal one without that, where a file's commas are no decimal marks.
    """
    at = table.column(title)
    cells = [row[at] for row in table.rows]
    texts = [f"{Decimal(f'{x:.15g}'):f}" if isinstance(x, float) and x == x else plain_text(x).strip() for x in cells]
    first_row = {text: row for row, text in reversed(list(enumerate(texts)))}
    parts = {text: _CELL.fullmatch(text.lower()) for text in sorted(first_row, key=first_row.__getitem__)}
    marks = {mark for found in parts.values() if found and (mark := _decimal_mark(found["number"]))}
    if not marks and table.delimiter != ";":
        marks = {".", ""}  # a point is a decimal one, and a comma is still open
    known, currencies = {}, set[str]()
    for text, found in parts.items():
        place = table.place(first_row[text], at)
        if found is None or (digits := _digits(found["number"], marks, place)) is None:
            raise InputError(f"{place}: expected a number from 0, got {show(text) if text else 'an empty cell'}")
        currencies.update(found["before"] + found["after"].strip("%"))
        if len(currencies) > 1:
            raise InputError(f"{place}: {show(text)} is in another currency than a cell above it")
        known[text] = Fraction(digits + (found["power"] or "")) / (100 if found["after"] == "%" else 1)
    return [known[text] for text in texts]


def _decimal_mark(number: str) -> str | None:
    """The one that this number shows its column to have."""
    if _MAY_BE_THOUSANDS.fullmatch(number):
        return None
    if grouped := _GROUPED.fullmatch(number):
        return grouped[3] or {".": ",", ",": "."}.get(grouped[2])
    return plain[2] if (plain := _PLAIN.fullmatch(number)) else None


def _digits(number: str, marks: set[str], place: str) -> str | None:
    """With a decimal point, and nothing between the thousands."""
    if unsure := _MAY_BE_THOUSANDS.fullmatch(number):
        whole, rest = number.split(unsure[1])
        if unsure[1] in marks and not marks >= {".", ","}:
            return f"{whole}.{rest}"
        if len(marks) == 1:
            return whole + rest
        raise InputError(
            f"{place}: {show(number)} is ambiguous; write {whole}{rest}, or {whole}.{rest}0 for the decimal"
        )
    if grouped := _GROUPED.fullmatch(number):
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"
    if (plain := _PLAIN.fullmatch(number)) and (plain[1] or plain[3]):
        return f"{plain[1] or 0}.{plain[3] or 0}"
    return None


def scale_of(numbers: Iterable[Fraction]) -> int:
    """The least power of ten that makes them all whole."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        while scale % denominator:
            scale *= 10
    return scale


def scaled(numbers: Sequence[Fraction], scale: int) -> tuple[int, ...]:
    return tuple(number.numerator * (scale // number.denominator) for number in numbers)


def as_decimal(amount: int, scale: int) -> int | Decimal:
    """The inverse of `scaled`, with no zeros at the end."""
    if amount % scale == 0:
        return amount // scale
    return Decimal(f"{amount // scale}.{str(scale + amount % scale)[1:].rstrip('0')}")
