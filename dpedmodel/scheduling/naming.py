"""The few cells by which a person knows a row."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from dpedmodel.formats import dates
from dpedmodel.formats.calendar_tables import BETWEEN_NAMES
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.scheduling.setting.setting import Setting

_MOST_COLUMNS = 3


def naming_columns(setting: Setting, among: Sequence[int]) -> list[int]:
    """The first ruled column, and as few others as tell the rows apart."""
    ruled = [setting.table.column(title) for title in setting.columns[0].name.parts]
    return telling_columns(setting.table, [*(at for at in ruled if at in among), *among])


def telling_columns(table: Table, columns: Sequence[int]) -> list[int]:
    """The first of some columns, and each further one that tells more rows apart."""
    found, told_apart = list[int](), 0
    for at in dict.fromkeys(columns):
        if told_apart < len(table.rows) and len(found) < _MOST_COLUMNS:
            distinct = len({tuple(text_of(row[one]) for one in (*found, at)) for row in table.rows})
            found, told_apart = ([*found, at], distinct) if distinct > told_apart else (found, told_apart)
    return found


def name_of(row: Sequence[Any], columns: Sequence[int], separator: str = BETWEEN_NAMES) -> str:
    return separator.join(filter(None, (dates.as_text(row[at]) for at in columns)))
