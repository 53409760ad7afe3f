"""A calendar as a published order."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from dpedmodel.formats import calendar_tables
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import folded, plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling import naming
from dpedmodel.scheduling.setting.setting import Setting


def with_the_rows_that_are_named(file: Table, setting: Setting, columns: Sequence[int], titles: Sequence[str]) -> Table:
    """An event that has only a summary gets the cells of the row of that name.

    `columns` are those of the table that describe a row, and `titles` what the file calls them.
    """
    assert file.events is not None
    table, names = setting.table, naming.naming_columns(setting, columns)
    named = defaultdict[str, dict[str, int]](dict)
    for row, cells in enumerate(table.rows):
        for length in range(1, len(names) + 1):
            named[folded(naming.name_of(cells, names[:length]))].setdefault(folded(naming.name_of(cells, names)), row)
    lacking = [title for title in titles if not file.has_column(title)]
    file = replace(file, header=[*file.header, *lacking], rows=[[*row, *[""] * len(lacking)] for row in file.rows])
    for number, cells in zip(file.numbers, file.rows, strict=True):
        assert file.events is not None
        event = file.events[number]
        described = calendar_tables.cells_in(event)[1]
        name = naming.name_of([described.get(title, "") for title in titles], [columns.index(at) for at in names])
        rows = list(named.get(folded(name if described else event.summary), {}).values())
        if len(rows) > 1 and not described:
            raise InputError(
                f"{file.name}, the event at {cells[0]}: {show(event.summary)} may be any of the table's "
                f"{setting.numbering(rows)}; name it as in {show(naming.name_of(table.rows[rows[0]], names))}"
            )
        for at, title in zip(columns, titles, strict=True):
            if len(rows) == 1 and (not described or title in lacking):
                cells[file.column(title)] = table.rows[rows[0]][at]
    return file


def on_those_that_span_slots(calendar: Table, setting: Setting) -> Iterator[str]:
    """Events of whole days, among slots that are days. At times, one slot may well begin before another ends."""
    moments = () if setting.slots is None else setting.slots.moments
    days = sorted({moment.wall_clock.date() for moment in moments if not moment.has_time})
    whole_days = (event for event in (calendar.events or {}).values() if type(event.start) is type(event.end) is date)
    if long := [x for x in whole_days if x.end and bisect_left(days, x.end) > bisect_right(days, x.start)]:
        yield (
            f"{plural(len(long), 'event')} would cover several slots, such as {show(long[0].summary)} on "
            f"{long[0].start}; each counts for its first day alone"
        )
