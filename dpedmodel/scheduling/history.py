"""The rows that came just before the table's. They become limits on its first slots, and are no part of the order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from dpedmodel.formats import dates, durations
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.asked import Options
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.slots import Slots


class History:
    """`starts` has when each row started, and then when the last ended: in instants if the slots are dated, and
    otherwise in the time before the table's first row, which is negative. It is empty if it is not known.
    """

    def __init__(self, table: Table | None, columns: Sequence[Column], notes: list[str]) -> None:
        self._table, self._notes = table, notes
        self.size, self.starts = 0 if table is None else len(table.rows), list[int]()
        self._uses = defaultdict[tuple[Column, str], list[int]](list)
        if table is not None:
            notes += [f"{table.name}: {note}" for note in table.notes]
            for column in (column for column in columns if not column.crossed):
                for row, keys in enumerate(column.keys_in(table)):
                    for key in keys:
                        self._uses[column, key].append(row)

    def read_times(self, options: Options, slots: Slots | None) -> None:
        if (table := self._table) is None or not table.rows:
            return
        title = options.when or options.duration or ""
        try:
            at = table.column(title)
        except InputError as error:
            raise InputError(f"{error}; a rule in time needs it for the rows that came before") from None
        if slots is None or not slots.moments:
            lengths = durations.read_column(table, title, self._notes)
            self.starts = list(accumulate(lengths, initial=-sum(lengths)))
            return
        texts = [dates.as_text(row[at]) for row in table.rows]
        written = dates.read_moments(texts, lambda row: table.place(row, at), like=slots.dates)
        place, both = table.place(self.size - 1, at), f"{show(texts[-1])} and the first slot, {slots.label(0)}"
        if differs := dates.difference_in_form(written.moments[-1], slots.moments[0]):
            raise InputError(f"{place}: of {both}, {differs}; write them alike")
        if (moments := dates.leading_up_to(written.moments, slots.moments[0])) is None:
            raise InputError(f"{place}: {both}, are in the wrong order; these rows must come before the slots")
        self._notes += written.notes
        self.starts = [moment.instant for moment in (*moments, moments[-1])]

    def rows_with(self, column: Column, value: Value | str) -> list[int]:
        """The rows, from 0, that have a value or the value of this key."""
        return self._uses.get((column, value if isinstance(value, str) else value.key), [])

    def last_run(self, column: Column, value: Value) -> int:
        """How many of the last rows have the value."""
        rows = self.rows_with(column, value)
        return sum(row == self.size - len(rows) + k for k, row in enumerate(rows))

    def last_keys(self, column: Column) -> set[str]:
        """Those of the last row's values."""
        return {key for (owner, key), rows in self._uses.items() if owner is column and rows[-1] == self.size - 1}
