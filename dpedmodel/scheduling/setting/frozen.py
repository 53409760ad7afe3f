"""`Frozen`: the first slots of a published order, which stay as they are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Frozen:
    """Each use in the first `slots` is a row of its own in the setting's table, and counts 1.

    It stands just before the row that it is a use of, whose count is lower by that. `slot_of_row` has these rows, in
    the order of their lines. `origins` has, for every row, the row of the table as it was read.
    """

    slots: int = 0
    slot_of_row: Mapping[int, int] = field(default_factory=dict)
    origins: Sequence[int] = ()

    def __bool__(self) -> bool:
        return self.slots > 0

    @cached_property
    def rows_by_slot(self) -> Sequence[Sequence[int]]:
        found: list[list[int]] = [[] for _ in range(self.slots)]
        for row, slot in self.slot_of_row.items():
            found[slot].append(row)
        return found

    @cached_property
    def empty_slots(self) -> int:
        return sum(not rows for rows in self.rows_by_slot)

    def uses_of(self, row: int) -> range:
        """The frozen rows that are uses of one that is not frozen."""
        return range(row - self._uses[self.origins[row]], row) if self and row not in self.slot_of_row else range(0)

    @cached_property
    def _uses(self) -> Counter[int]:
        return Counter(self.origins[row] for row in self.slot_of_row)

    def open_rows(self, table_size: int) -> dict[int, int]:
        """The rows that are not frozen, each by the row that it was when the table was read."""
        origins = self.origins or range(table_size)
        return {origin: row for row, origin in enumerate(origins) if row not in self.slot_of_row}

    def for_each_row(self, as_read: Sequence[Item], lacking: Item) -> Sequence[Item]:
        """From something of each row as it was read. A row that has left the table is `lacking` it."""
        return tuple(as_read[row] if row < len(as_read) else lacking for row in self.origins) if self else as_read
