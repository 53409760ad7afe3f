"""Rows that add up other rows, which would be scheduled like any other."""

from __future__ import annotations

import re

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.remarks import Remark

_WORD = r"(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|totale|totaal|ergebnis)"
_TOTAL = re.compile(rf"\s*{_WORD}\s*:?\s*", re.IGNORECASE)
_MENTION = re.compile(rf"\b{_WORD}\b", re.IGNORECASE)


def check(table: Table, by: int, count: int | None, counts: list[int]) -> list[Remark]:
    """Refuse a row that is plainly a total or a subtotal; return a note on a last row that may be one."""
    if len(counts) < 2:
        return []
    last = [text_of(cell) for cell in table.rows[-1]]
    label = next(filter(_TOTAL.fullmatch, last), None)
    if count is not None:
        _refuse_subtotals(table, by, count, counts)
        if counts[-1] == sum(counts[:-1]):
            if label:
                raise _refusal(table, len(counts) - 1, count, label)
            if counts[2:] and (not last[by].strip() or any(map(_MENTION.search, last))):
                return [CountsLikeTotal(table.numbers[-1])]
    return [NamedLikeTotal(table.numbers[-1], label)] if label else []


def _refuse_subtotals(table: Table, by: int, count: int, counts: list[int]) -> None:
    """A spreadsheet writes `cars Total` under a run of `cars`."""
    kind, run = "", 0
    for r, row in enumerate(table.rows):
        value = text_of(row[by]).strip()
        if value != kind:
            if kind and counts[r] == run and value.startswith(kind) and _TOTAL.fullmatch(value[len(kind) :]):
                raise _refusal(table, r, count, value)
            kind, run = value, 0
        run += counts[r]


def _refusal(table: Table, row: int, count: int, label: str) -> InputError:
    return InputError(f"{table.place(row, count)}: this {show(label)} row is the sum of those above it; delete it")


class CountsLikeTotal(Remark):
    row: int

    def __str__(self) -> str:
        return f"row {self.row} counts as much as all the others; if it is a total, delete it"


class NamedLikeTotal(Remark):
    row: int
    label: str

    def __str__(self) -> str:
        return f"row {self.row} says {show(self.label)}, and is scheduled like any other row"
