"""When a cell of one file says the same as a cell of another, which may have been through a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from functools import lru_cache

from dpedmodel.formats import date_grammar, dates
from dpedmodel.formats.cells import inert, text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import folded

_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]{1,3})?")
_CLOCK = re.compile(r"([0-9]+):([0-9]{2})(?::([0-9]{2}))?(?: am)?")


def exact(cell: object) -> str:
    """Without case, padding, and the apostrophe that we put before what looks like a formula."""
    return _exact_text(text_of(cell))


@lru_cache(maxsize=2**16)  # an order has the same cells as its table, and the page judges it again and again
def _exact_text(text: str) -> str:
    return folded(text[1:] if text.startswith("'") and inert(text[1:]) == text else text)


def loose(cell: object) -> Hashable:
    """Also without what a spreadsheet changes: a number's zeros, the form of a date, and `3:25` for `3:25:00`."""
    text = exact(dates.as_text(cell))
    if _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "."))
    if clock := _CLOCK.fullmatch(text):
        parts = [int(part) for part in clock.groups() if part is not None]
        if text.endswith("am"):
            parts[0] %= 12
        return "clock", ":".join(str(part or "") for part in parts).strip(":")
    if (moment := date_grammar.one_moment(text)) is not None and moment.date is not None:
        year, *month_and_day = moment.date
        return year, frozenset(month_and_day), moment.time or 0
    return text


def of_rows(table: Table, columns: Sequence[int], key: Callable[[object], Hashable]) -> list[tuple[Hashable, ...]]:
    """Each row's keys in some columns."""
    by_column = []
    for at in columns:
        texts = [text_of(row[at]) for row in table.rows]
        distinct = dict(zip(texts, (row[at] for row in table.rows), strict=True))
        known = {text: key(cell) for text, cell in distinct.items()}
        by_column.append([known[text] for text in texts])
    return list(zip(*by_column, strict=True)) if columns else [()] * len(table.rows)
