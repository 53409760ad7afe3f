"""`Setting`: what the rules of a table problem are about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.setting.columns import Column, ColumnName, Value
from dpedmodel.scheduling.setting.history import History
from dpedmodel.scheduling.setting.slots import Slots

MAX_SLOTS = 1_000_000
EMPTY = -1  # in place of a row


@dataclass(frozen=True, eq=False)
class Setting:
    """Rows and slots count from 0, and times are in milliseconds.

    Each row of `table` is to be used as often as `counts` says. `named_columns` has the ruled columns, by each name
    that a rule gives them. Without a table of `slots`, there are still `slot_count` of them, which hold one row each.

    If `slots_are_parted`, nothing follows across the end of a slot with room. The slots of an order that is being
    judged may be all that is known of them; the setting then `may_lack_slots` that a cell names. Such an order may also
    have rows that the table lacks. These `strangers` are the last rows of `table`, and count 0.
    """

    table: Table
    counts: Sequence[int]
    durations: Sequence[int] | None
    named_columns: Mapping[ColumnName, Column]
    slots: Slots | None
    slot_count: int
    history: History
    cyclic: bool = False
    blocks: int = 1
    slots_are_parted: bool = False
    may_lack_slots: bool = False
    strangers: int = 0

    @property
    def own_rows(self) -> int:
        return len(self.counts) - self.strangers

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The ruled columns, those of `by` first."""
        return tuple(dict.fromkeys(self.named_columns.values()))

    @cached_property
    def uses(self) -> int:
        """How many rows an order has."""
        return sum(self.counts)

    @cached_property
    def total_time(self) -> int:
        return self.time_of(range(len(self.counts)))

    def time_of(self, rows: Iterable[int]) -> int:
        """How long all the uses of some rows last."""
        return 0 if self.durations is None else sum(self.durations[row] * self.counts[row] for row in rows)

    @property
    def rooms(self) -> Sequence[int] | None:
        return None if self.slots is None else self.slots.rooms

    @property
    def has_room(self) -> bool:
        return self.rooms is not None

    @property
    def times(self) -> Sequence[int]:
        """Those of the slots, if they are dated."""
        return () if self.slots is None else self.slots.times

    @property
    def runs_on_durations(self) -> bool:
        """Whether a row starts when the one before it ends."""
        return self.durations is not None and not self.times

    @property
    def knows_time(self) -> bool:
        """Whether there is a time between any two rows. Dates do not say how long the step round a cycle is."""
        return not self.cyclic if self.times else self.durations is not None

    def require_time(self, length: Length, place: str) -> None:
        if not length.in_time or self.knows_time:
            return
        if self.times:
            raise InputError(
                f"{place}: with --cyclic and --when, nothing says how long it is from the last slot to the first; "
                "give a number of rows"
            )
        raise InputError(f"{place}: {length} is a time, so give --duration, or --slots with --when")

    @cached_property
    def first_places(self) -> Sequence[int]:
        """A slot has a place for each row that it could hold. This has each slot's first, and the end of the last."""
        if self.slots is None or not self.has_room:
            return range(self.slot_count + 1)
        parting = 1 if self.slots_are_parted else 0
        widths = [max(1, rows) + parting for rows in self.slots.capacities]
        widths[-1] += max(0, self.uses - sum(widths))  # then the rooms are too small, which their rule will show
        return tuple(accumulate(widths, initial=0))

    @property
    def block_spans(self) -> Spans:
        """The first slot of each block, and one past its last."""
        return tuple(pairwise(block * self.slot_count // self.blocks for block in range(self.blocks + 1)))

    def earlier(self, column: Column, value: Value) -> Sequence[int]:
        """The value's positions in the history."""
        return self.history.positions(column, value.key)

    def cells(self, title: str) -> Iterator[tuple[int, object, str]]:
        """Each row that has a cell in a column, with that cell and its place for messages."""
        at = self.table.column(title)
        for row, cells in enumerate(self.table.rows):
            if text_of(cells[at]).strip():
                yield row, cells[at], self.table.place(row, at)

    @property
    def extent(self) -> str:
        """How long an order is, to a rule in rows."""
        return plural(self.uses, "row") if self.has_room else plural(self.slot_count, "slot")

    def naming_slots(self, slots: Spans) -> str:
        """By their dates, or else as positions."""
        if self.slots is not None and self.slots.labels:
            return name_all([self.slots.stretch(*span) for span in slots])
        return name_all([f"{first + 1}-{stop}" if stop > first + 1 else f"{stop}" for first, stop in slots])

    def naming_position(self, slots: Spans) -> str:
        """`position 4`, or a date."""
        if self.times:
            return self.naming_slots(slots)
        is_one = len(slots) == 1 and slots[0][1] == slots[0][0] + 1
        return f"{'position' if is_one else 'positions'} {self.naming_slots(slots)}"

    def numbering(self, rows: Iterable[int]) -> str:
        """`rows 2 and 3`, as the table numbers them."""
        numbers = [str(self.table.numbers[row]) for row in sorted(set(rows))]
        return f"{'rows' if len(numbers) > 1 else 'row'} {name_all(numbers)}"

    def value_names(self, rows: Iterable[int]) -> tuple[str, ...]:
        """The values of some rows in the first ruled column."""
        return tuple(dict.fromkeys(value.name for row in rows for value in self.columns[0].of_row[row]))

    def naming_values(self, rows: Iterable[int]) -> str:
        return name_all([plain(name) for name in self.value_names(rows)] or ["a filler"])

    def naming_rows(self, rows: Sequence[int]) -> str:
        """`Ada in rows 2 and 3`."""
        return f"{self.naming_values(rows)} in {self.numbering(rows)}"
