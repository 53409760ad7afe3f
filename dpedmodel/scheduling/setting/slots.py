"""The slots that a table's rows go into: their dates, and their room."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from dpedmodel.formats import dates, durations
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.dates import Dates, Moment
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import folded, plain
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans, merged


@dataclass(frozen=True, eq=False)
class Slots:
    """A row of `table` for each. `labels` are their dates as written, if they have any.

    With `rooms`, a slot holds several rows: at most its entry of `capacities`, which is how many of the shortest fit.
    """

    table: Table
    labels: Sequence[str]
    dates: Dates
    rooms: Sequence[int] | None
    capacities: Sequence[int]

    @classmethod
    def read(cls, table: Table, when: str | None, room: str | None, lengths: Sequence[int], notes: list[str]) -> Slots:
        """`lengths` has the duration of each use of a row."""
        if not table.rows:
            raise InputError(f"{table.name}: it has no slots, only a header")
        labels, read = list[str](), Dates([], None, False, [])
        if when is not None:
            at = table.column(when)
            labels = [dates.as_text(row[at]) for row in table.rows]
            read = dates.read_moments(labels, lambda row: table.place(row, at))
            notes += read.notes
        if room is None:
            return cls(table, tuple(labels), read, None, (1,) * len(table.rows))
        rooms, shortest_first = durations.read_column(table, room, notes), list(accumulate(sorted(lengths)))
        capacities = tuple(bisect_right(shortest_first, time) for time in rooms)
        return cls(table, tuple(labels), read, tuple(rooms), capacities)

    def __len__(self) -> int:
        return len(self.table.rows)

    @property
    def moments(self) -> Sequence[Moment]:
        return self.dates.moments

    @cached_property
    def times(self) -> Sequence[int]:
        """How long after the first each one is, if they are dated."""
        return tuple(moment.instant - self.moments[0].instant for moment in self.moments)

    @cached_property
    def soonest_times(self) -> Sequence[int]:
        """When a first row, a second and so on can be at the earliest."""
        return tuple(time for time, rows in zip(self.times, self.capacities, strict=True) for _ in range(max(1, rows)))

    def label(self, slot: int) -> str:
        return plain(self.labels[slot]) if self.labels else f"slot {slot + 1}"

    def stretch(self, first: int, stop: int) -> str:
        """How messages name some successive slots."""
        start, end = self.label(first), self.label(stop - 1)
        return start if start == end else f"{start} to {end}"

    def classes(self, title: str) -> dict[str, Spans]:
        """The slots that have each value of a column. Blank cells are a class too."""
        at, found, names = self.table.column(title), defaultdict(list), dict[str, str]()
        for slot, row in enumerate(self.table.rows):
            text = text_of(row[at]).strip()
            found[names.setdefault(folded(text), text or "(blank)")].append((slot, slot + 1))
        return {name: merged(own) for name, own in found.items()}
