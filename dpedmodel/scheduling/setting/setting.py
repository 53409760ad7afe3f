"""`Setting`: what the rules of a table problem are about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, islice, pairwise, repeat

from dpedmodel.formats import numbers
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.setting.columns import ALL_ROWS, Column, ColumnName, Value
from dpedmodel.scheduling.setting.counts import Counts
from dpedmodel.scheduling.setting.frozen import Frozen
from dpedmodel.scheduling.setting.history import History
from dpedmodel.scheduling.setting.lines import Lines
from dpedmodel.scheduling.setting.slots import Slots

MAX_AMOUNT = 10**12  # of a worth, or of a number that is summed, as a whole number
EMPTY = -1  # in place of a row


@dataclass(frozen=True, eq=False)
class Setting:
    """Rows and slots count from 0, and times are in milliseconds.

    `named_columns` has the ruled columns, by each name that a rule gives them. Without a table of `slots`, there are
    still `slot_count` of them, of which `fillers` stay empty. If its `length_is_open`, that is only the most.

    A slot holds one row, unless there are `capacities`: then at most so many. If `slots_are_parted`, nothing follows
    across the end of such a slot.

    The slots of an order that is being judged may be all that is known of them; the setting then `may_lack_slots` that
    a cell names. Such an order may also have rows that the table lacks. These `strangers` are the last rows of
    `table`, and count 0.

    Where the rows are to fill the slots, `aimed_counts` has each row's exact share.

    When an order is revised, its first slots may be `frozen`, and its other lines are `published`. Strangers are then
    frozen rows, which count 1 though the table does not offer them.
    """

    table: Table
    counts: Counts
    durations: Sequence[int] | None
    named_columns: Mapping[ColumnName, Column]
    slots: Slots | None
    slot_count: int
    history: History = field(default_factory=History)
    capacities: Sequence[int] | None = None
    cyclic: bool = False
    blocks: int = 1
    fillers: int = 0
    length_is_open: bool = False
    slots_are_parted: bool = False
    may_lack_slots: bool = False
    strangers: int = 0
    aimed_counts: Sequence[Fraction] | None = None
    frozen: Frozen = field(default_factory=Frozen)
    published: Lines | None = None

    def with_table(self, table: Table, counts: Counts, durations: Sequence[int] | None, strangers: int) -> Setting:
        """With other rows in the same columns."""
        read = {old: Column.read(table, old.name, old.separators, counts) for old in set(self.named_columns.values())}
        columns = {name: read[old] for name, old in self.named_columns.items()}
        return replace(
            self, table=table, counts=counts, durations=durations, named_columns=columns, strangers=strangers
        )

    def with_counts(self, counts: Counts) -> Setting:
        renewed = {column: column.with_counts(counts) for column in set(self.named_columns.values())}
        return replace(self, counts=counts, named_columns={name: renewed[x] for name, x in self.named_columns.items()})

    def with_length(self, rows: int) -> Setting:
        """For one whose length is open."""
        return replace(self, slot_count=rows + self.fillers, length_is_open=False)

    @property
    def own_rows(self) -> int:
        return len(self.table.rows) - self.strangers

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The ruled columns, those of `by` first."""
        return tuple(column for column in dict.fromkeys(self.named_columns.values()) if column.name != ALL_ROWS)

    @cached_property
    def uses(self) -> int:
        """How many rows an order has, at most."""
        return sum(self.counts.most)

    @cached_property
    def least_uses(self) -> int:
        return sum(self.counts.least)

    @cached_property
    def planned_counts(self) -> Sequence[Fraction]:
        """How often each row is expected to be used."""
        ranges = zip(self.counts.least, self.counts.most, strict=True)
        return self.aimed_counts or [Fraction(least + most, 2) for least, most in ranges]

    @property
    def counts_are_open(self) -> bool:
        return self.least_uses < self.uses

    @cached_property
    def total_time(self) -> int:
        return self.time_of(range(len(self.table.rows)))

    @property
    def least_time(self) -> int:
        return sum(time * count for time, count in zip(self.durations or (), self.counts.least, strict=False))

    def time_of(self, rows: Iterable[int]) -> int:
        """How long all the uses of some rows last, at most."""
        return 0 if self.durations is None else sum(self.durations[row] * self.counts.most[row] for row in rows)

    @property
    def holds_several(self) -> bool:
        return self.capacities is not None

    def soonest_starts(self, rows: Iterable[int], in_time: bool, amount: int) -> Sequence[int]:
        """When a first use of these rows, a second and so on could start at the earliest: so many, or all there are."""
        if in_time and self.times:
            capacities = self.capacities or [1] * self.slot_count
            each = (repeat(time, max(1, most)) for time, most in zip(self.times, capacities, strict=True))
            return list(islice(chain.from_iterable(each), amount))
        lengths = self.durations if in_time and self.durations else [1] * len(self.table.rows)
        each = (repeat(lengths[row], self.counts.offered[row]) for row in sorted(rows, key=lengths.__getitem__))
        return list(islice(accumulate(chain.from_iterable(each), initial=0), amount))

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
        if self.capacities is None:
            return range(self.slot_count + 1)
        parting = 1 if self.slots_are_parted else 0
        widths = [max(1, rows) + parting for rows in self.capacities]
        widths[-1] += max(0, self.least_uses - sum(widths))  # then the rooms are too small, which their rule will show
        return tuple(accumulate(widths, initial=0))

    @property
    def block_spans(self) -> Spans:
        """The first slot of each block, and one past its last."""
        return tuple(pairwise(block * self.slot_count // self.blocks for block in range(self.blocks + 1)))

    def earlier(self, column: Column, value: Value) -> Sequence[int]:
        """The value's positions in the history."""
        return self.history.positions(column, value.key)

    def cells(self, title: str) -> Iterator[tuple[int, object, str]]:
        """Each row that asks for something in a column, with that cell and its place. A frozen row asks nothing."""
        at = self.table.column(title)
        for row, cells in enumerate(self.table.rows):
            if text_of(cells[at]).strip() and row not in self.frozen.slot_of_row:
                yield row, cells[at], self.table.place(row, at)

    def numbers_in(self, title: str) -> list[Fraction]:
        """Each row's. A stranger that has none counts 0."""
        table, at = self.table, self.table.column(title)
        given = [row for row, cells in enumerate(table.rows) if row < self.own_rows or text_of(cells[at]).strip()]
        read = dict(zip(given, numbers.read_column(table.reordered(given), title), strict=True))
        return [read.get(row, Fraction(0)) for row in range(len(table.rows))]

    def frozen_uses(self, value: Value) -> list[int]:
        """The slot of each."""
        slot_of_row = self.frozen.slot_of_row
        return [slot_of_row[row] for row in value.rows if row in slot_of_row] if self.frozen else []

    @property
    def extent(self) -> str:
        """How long an order is, to a rule in rows."""
        return plural(self.uses, "row") if self.holds_several else plural(self.slot_count, "slot")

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

    def naming_slot(self, slot: int) -> str:
        """The same for one, with its number if others have its date."""
        name, times = self.naming_position(((slot, slot + 1),)), self.times
        is_one_of_several = times and times[slot] in (*times[max(0, slot - 1) : slot], *times[slot + 1 : slot + 2])
        return f"slot {slot + 1} ({name})" if is_one_of_several else name

    def numbering(self, rows: Iterable[int]) -> str:
        """`rows 2 and 3`, as the table numbers them."""
        own = [str(number) for number in sorted({self.table.numbers[row] for row in rows} - {0})]
        return f"{'rows' if len(own) > 1 else 'row'} {name_all(own)}" if own else "a row that has left the table"

    def value_names(self, rows: Iterable[int]) -> tuple[str, ...]:
        """The values of some rows in the first ruled column."""
        return tuple(dict.fromkeys(value.name for row in rows for value in self.columns[0].of_row[row]))

    def naming_values(self, rows: Iterable[int]) -> str:
        return name_all([plain(name) for name in self.value_names(rows)] or ["a filler"])

    def naming_rows(self, rows: Sequence[int]) -> str:
        """`Ada in rows 2 and 3`."""
        return f"{self.naming_values(rows)} in {self.numbering(rows)}"
