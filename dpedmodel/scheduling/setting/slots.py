"""The slots that a table's rows go into, and their dates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from dpedmodel.formats import dates
from dpedmodel.formats.calendar_tables import END
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.dates import Dates, Moment
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import folded, plain
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans, merged


@dataclass(frozen=True, eq=False)
class Slots:
    """A row of `table` for each. `labels` are their dates as written, if they have any."""

    table: Table
    labels: Sequence[str]
    dates: Dates
    dates_column: int | None = None

    @classmethod
    def read(cls, table: Table, when: str | None, notes: list[str]) -> Slots:
        if not table.rows:
            raise InputError(f"{table.name}: it has no slots, only a header")
        notes += (f"{table.name}: {note}" for note in table.notes)
        if when is None:
            return cls(table, (), Dates([], None, False, []))
        at = table.column(when)
        labels = tuple(dates.as_text(row[at]) for row in table.rows)
        read = dates.read_moments(labels, lambda row: table.place(row, at))
        notes += read.notes
        return cls(table, labels, read, at)

    def __len__(self) -> int:
        return len(self.table.rows)

    @property
    def moments(self) -> Sequence[Moment]:
        return self.dates.moments

    @cached_property
    def times(self) -> Sequence[int]:
        """How long after the first each one is, if they are dated."""
        return tuple(moment.instant - self.moments[0].instant for moment in self.moments)

    def ends(self) -> list[Moment | None]:
        """Of each slot whose date is a span, or that has a later one in a column `end`."""
        has_ends = self.table.has_column(END) and self.table.column(END) != self.dates_column
        texts = [dates.as_text(row[self.table.column(END)]) for row in self.table.rows] if has_ends else self.labels
        return [dates.end_of(text, start, self.dates) for text, start in zip(texts, self.moments, strict=True)]

    @cached_property
    def _shown_labels(self) -> Sequence[str]:
        return [plain(label) for label in self.labels]

    def label(self, slot: int) -> str:
        return self._shown_labels[slot] if self.labels else f"slot {slot + 1}"

    def stretch(self, first: int, stop: int) -> str:
        """How messages name some successive slots."""
        start, end = self.label(first), self.label(stop - 1)
        return start if start == end else f"{start} to {end}"

    def classes(self, title: str) -> dict[str, tuple[str, Spans]]:
        """For the key of each value of a column, its name and its slots. Blank cells are a class too."""
        at, found, names = self.table.column(title), defaultdict(list), dict[str, str]()
        for slot, row in enumerate(self.table.rows):
            text = text_of(row[at]).strip()
            names.setdefault(key := folded(text), text or "(blank)")
            found[key].append((slot, slot + 1))
        return {key: (names[key], merged(own)) for key, own in found.items()}
