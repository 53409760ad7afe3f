"""A first look at a table: its columns and their values, and guesses at what they are for."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from dpedmodel.formats import dates, durations
from dpedmodel.formats.cells import text_of, whole_number
from dpedmodel.formats.table import Table
from dpedmodel.formats.tables import read_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model.checks import folded
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.options import Options
from dpedmodel.scheduling.setting.columns import Column, distinct_titles

_MOST_VALUES = 500  # of a column, the commonest
_ROWS_TRIED, _FIRST_ROWS = 200, 8
_SPACED_FIRST = re.compile(r"artist[aes]?|interpret|k\u00fcnstler|performer|sector|person|condition")
_SPACED = re.compile(r"artist|advertiser|company|brand|sector|categor|person|team|condition|client|composer|show")
_COUNTS = re.compile(r"n|count|plays|times|spots|days|shifts|copies|quantity|qty|repeats|repetitions")
_LENGTHS = re.compile(r"length|duration|dauer|seconds|secs|minutes|runtime|\btime\b|\bms\b|room|holds")
_MOMENTS = re.compile(r"date|datum|day|time|starts?|when|begins?")
_OTHER_TITLES = re.compile(r"title|titel|name|album|id")


@dataclass(frozen=True)
class SeenColumn:
    """`values` are the commonest first, and `distinct` counts them all."""

    title: str
    values: list[str]
    distinct: int


class Guesses(NamedTuple):
    """The columns that may be meant for `by`, `count`, `duration` and `when`. Of slots, a duration is their room."""

    by: str | None
    count_column: str | None
    duration: str | None
    when: Sequence[str]


class Preview(NamedTuple):
    """`first_rows` are those of the file, by their numbers, of which one may be the header."""

    table: Table
    first_rows: Mapping[int, str]
    columns: list[SeenColumn]
    guesses: Guesses


def look_at(path: PathLike, options: Options, are_slots: bool = False) -> Preview:
    """Of the `options`, only those on how the table is read count."""
    how = options.sheet, options.encoding, options.delimiter
    table = whole = read_table(path, [], *how, headed=False)
    first_rows = dict(zip(whole.numbers[:_FIRST_ROWS], whole.rows, strict=False)) if not whole.headed else {}
    if options.header and not whole.headed:
        table = read_table(path, [], *how, header_row=options.header_row or _likely_header(first_rows))
    columns = [_seen(table, title) for title in distinct_titles(table)]
    shown = {number: ", ".join(filter(None, map(text_of, row)))[:60] for number, row in first_rows.items()}
    return Preview(table, shown, columns, _guesses(table, columns, are_slots))


def _likely_header(rows: Mapping[int, Sequence[Any]]) -> int | None:
    """A row with familiar names, below rows that are less full and have none."""
    fullest = 0
    for number, row in rows.items():
        cells = [text for cell in row if (text := folded(text_of(cell)))]
        if any(names.fullmatch(cell) for cell in cells for names in (_SPACED_FIRST, _SPACED, _MOMENTS, _OTHER_TITLES)):
            return number if len(cells) > max(1, fullest) and fullest else None
        fullest = max(fullest, len(cells))
    return None


def _guesses(table: Table, columns: Sequence[SeenColumn], are_slots: bool) -> Guesses:
    def named(pattern: Callable[[str], object]) -> list[str]:
        return [column.title for column in columns if pattern(folded(column.title))]

    sample = table.reordered(range(min(_ROWS_TRIED, len(table.rows))))
    dated = [column.title for column in columns if are_slots and _has_dates(sample, column.title)]
    by_name = [title for title in named(_MOMENTS.fullmatch) if are_slots and _has_dates(sample.reordered([0]), title)]
    when = by_name or [title for title in dated if not _LENGTHS.search(folded(title))]
    count = next((title for title in named(_COUNTS.fullmatch) if _has_counts(sample, title)), None)
    duration = next((x for x in named(_LENGTHS.search) if x not in when and _has_durations(sample, x)), None)
    candidates = [x for x in columns if x.title not in (count, duration) and x.distinct]
    by = max(candidates, key=lambda column: _promise(column, len(table.rows), count is not None), default=None)
    return Guesses(None if by is None else by.title, count, duration, when)


def _seen(table: Table, title: str) -> SeenColumn:
    column = Column.plain(table, title)
    ranked = sorted(column.values.values(), key=lambda value: -value.total)
    return SeenColumn(title, [value.name for value in ranked[:_MOST_VALUES]], len(ranked))


def _promise(column: SeenColumn, rows: int, counted: bool) -> tuple[int, ...]:
    """Values that repeat, under a telling name, in words; and of such columns the one with the most values."""
    in_words, title = any(re.search(r"[^\W\d]", value) for value in column.values[:10]), folded(column.title)
    repeats, often = 1 < column.distinct < rows, 1 < column.distinct <= 0.8 * rows
    is_telling = bool(_SPACED_FIRST.fullmatch(title)) + bool(_SPACED_FIRST.fullmatch(title) or _SPACED.search(title))
    return repeats or counted, is_telling, in_words, often, column.distinct


def _has_counts(table: Table, title: str) -> bool:
    """A blank one will be named when they are used."""
    cells = (row[table.column(title)] for row in table.rows)
    with contextlib.suppress(InputError):
        return (
            sum(1 if ".." in text_of(cell) else whole_number(cell, "") for cell in cells if text_of(cell).strip()) > 0
        )
    return False


def _has_durations(table: Table, title: str) -> bool:
    with contextlib.suppress(InputError):
        return any(durations.read_column(table.reordered(table.rows_with_a_cell_in([table.column(title)])), title, []))
    return False


def _has_dates(table: Table, title: str) -> bool:
    with contextlib.suppress(InputError):
        return bool(dates.read_moments([dates.as_text(row[table.column(title)]) for row in table.rows], str).moments)
    return False
