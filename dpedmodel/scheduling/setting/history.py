"""The rows that came just before the table's. They restrict its first slots, and are no part of the order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

from dpedmodel.formats import dates, durations
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import folded, show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.setting.columns import Column, ColumnName
from dpedmodel.scheduling.setting.slots import Slots


@dataclass(frozen=True)
class History:
    """Its rows have the positions from `-size` up to -1, so that the order's own follow from 0.

    `starts` has when each row started, and then when the last one ended. Time 0 is that of the first slot, or of the
    order's first row. It is empty if the times are not known. Among dated slots, `moments` has their dates.
    """

    table: Table = field(default_factory=lambda: Table("", [], [], []))
    positions_of: Mapping[tuple[ColumnName, str], Sequence[int]] = field(default_factory=dict)
    starts: Sequence[int] = ()
    moments: Sequence[dates.Moment] = ()

    @classmethod
    def read(cls, table: Table, columns: Iterable[Column]) -> History:
        positions_of = defaultdict(list)
        for column in dict.fromkeys(columns):
            if not column.name.crossed:
                for position, keys in enumerate(column.keys_in(table), -len(table.rows)):
                    for key in keys:
                        positions_of[column.name, key].append(position)
        return cls(table, dict(positions_of))

    @property
    def size(self) -> int:
        return len(self.table.rows)

    def positions(self, column: Column, key: str) -> Sequence[int]:
        """Of the rows that have the value with this key."""
        return self.positions_of.get((column.name, key), ())

    def classes(self, title: str, needed_by: str) -> list[str]:
        """Each row's key in a column that the slots have too."""
        if not self.size:
            return []
        try:
            at = self.table.column(title)
        except InputError as error:
            raise InputError(f"{error}; {needed_by} needs it for the rows that came before") from None
        return [folded(text_of(cells[at])) for cells in self.table.rows]

    def last_run(self, column: Column, key: str) -> int:
        """How many of the last rows have the value."""
        positions = self.positions(column, key)
        return sum(position == unbroken for unbroken, position in enumerate(positions, -len(positions)))

    def last_keys(self, column: Column) -> set[str]:
        """Those of the last row's values."""
        return {key for (name, key), own in self.positions_of.items() if name == column.name and own[-1] == -1}


def with_times(history: History, title: str, slots: Slots | None, notes: list[str]) -> History:
    """From a column of dates if the slots have dates, and otherwise from one of durations."""
    table = history.table
    try:
        at = table.column(title)
    except InputError as error:
        raise InputError(f"{error}; a rule in time needs it for the rows that came before") from None
    if slots is None or not slots.moments:
        lengths = durations.read_column(table, title, notes)
        return replace(history, starts=tuple(accumulate(lengths, initial=-sum(lengths))))
    texts, first_slot = [dates.as_text(row[at]) for row in table.rows], slots.moments[0]
    written = dates.read_moments(texts, lambda row: table.place(row, at), like=slots.dates)
    place, both = table.place(len(texts) - 1, at), f"{show(texts[-1])} and the first slot, {slots.label(0)}"
    if differs := dates.difference_in_form(written.moments[-1], first_slot):
        raise InputError(f"{place}: of {both}, {differs}; write them alike")
    if (moments := dates.leading_up_to(written.moments, first_slot)) is None:
        raise InputError(f"{place}: {both}, are in the wrong order; these rows must come before the slots")
    notes += written.notes
    starts = tuple(moment.instant - first_slot.instant for moment in (*moments, moments[-1]))
    return replace(history, starts=starts, moments=tuple(moments))
