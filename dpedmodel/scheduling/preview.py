"""A first look at a table: its columns and their values, and a guess at what is to be spaced."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from dpedmodel.formats import dates, durations
from dpedmodel.formats.cells import whole_number
from dpedmodel.formats.table import Table
from dpedmodel.formats.tables import read_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model.checks import folded, keys
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling import rules_file
from dpedmodel.scheduling.options import Options
from dpedmodel.scheduling.schedule import schedule
from dpedmodel.scheduling.setting.columns import Column, distinct_titles

_MOST_VALUES = 500  # of a column, the commonest
_SECONDS_FOR_THE_GAP = 1.5
_ROWS_TRIED = 200
_SPACED = re.compile(r"artist|advertiser|company|brand|sector|categor|person|team|condition|client|composer|show")
_COUNTS = re.compile(r"n|count|plays|times|spots|days|shifts|copies|quantity|qty|repeats|repetitions")
_LENGTHS = re.compile(r"length|duration|seconds|secs|minutes|runtime|\btime\b|\bms\b|room|holds")


@dataclass(frozen=True)
class SeenColumn:
    """`values` are the commonest first, and `distinct` counts them all."""

    title: str
    values: list[str]
    distinct: int


class Suggestion(NamedTuple):
    """The columns that seem to be meant for `by`, `count`, `duration` and `when`; and the widest gap found."""

    by: str | None
    repeats: str | None
    duration: str | None
    when: str | None
    widest: int | float | None = None
    proved: bool = False


class Preview(NamedTuple):
    table: Table
    columns: list[SeenColumn]
    suggestion: Suggestion


def look_at(path: PathLike, reading: Mapping[str, Any]) -> Preview:
    """`reading` has any of the keywords of `schedule` on how a file is read."""
    defaults = {"sheet": None, "encoding": None, "delimiter": None, "header": True}
    keys(reading, defaults, (), "options")
    options = rules_file.requested(Options, {"rules": reading}).options
    how = {name: getattr(options, name) for name in defaults}
    table = read_table(path, [], how["sheet"], how["encoding"], how["delimiter"], how["header"])
    columns = [_seen(table, title) for title in distinct_titles(table)]
    count = next((x.title for x in columns if _COUNTS.fullmatch(folded(x.title)) and _has_counts(table, x)), None)
    duration = next((x.title for x in columns if _LENGTHS.search(folded(x.title)) and _has_durations(table, x)), None)
    when = next((x.title for x in columns if x.title != duration and _has_dates(table, x)), None)
    candidates = [x for x in columns if x.title not in (count, duration) and x.distinct]
    by = max(candidates, key=lambda column: _promise(column, len(table.rows), count is not None), default=None)
    suggestion = Suggestion(None if by is None else by.title, count, duration, when)
    with contextlib.suppress(InputError):  # it will be said when the order is asked for
        if by is not None:
            found = schedule(path, by.title, "max", count=count, time_limit=_SECONDS_FOR_THE_GAP, **how)
            suggestion = suggestion._replace(widest=found.widest if found.gap_matters else None, proved=found.proved)
    return Preview(table, columns, suggestion)


def _seen(table: Table, title: str) -> SeenColumn:
    column = Column.plain(table, title)
    ranked = sorted(column.values.values(), key=lambda value: -value.total)
    return SeenColumn(title, [value.name for value in ranked[:_MOST_VALUES]], len(ranked))


def _promise(column: SeenColumn, rows: int, counted: bool) -> tuple[bool, bool, bool, bool, int]:
    """Values that repeat, under a telling name, in words; and of such columns the one with the most values."""
    in_words = any(re.search(r"[^\W\d]", value) for value in column.values[:10])
    repeats, often = 1 < column.distinct < rows, 1 < column.distinct <= 0.8 * rows
    return repeats or counted, bool(_SPACED.search(folded(column.title))), in_words, often, column.distinct


def _has_counts(table: Table, column: SeenColumn) -> bool:
    with contextlib.suppress(InputError):
        at = table.column(column.title)
        return any([whole_number(row[at], "") for row in table.rows])  # noqa: C419 - every cell must be read
    return False


def _has_durations(table: Table, column: SeenColumn) -> bool:
    with contextlib.suppress(InputError):
        return any(durations.read_column(table.reordered(range(min(_ROWS_TRIED, len(table.rows)))), column.title, []))
    return False


def _has_dates(table: Table, column: SeenColumn) -> bool:
    with contextlib.suppress(InputError):
        at = table.column(column.title)
        return bool(dates.read_moments([dates.as_text(row[at]) for row in table.rows[:_ROWS_TRIED]], str).moments)
    return False
