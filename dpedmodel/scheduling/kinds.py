"""A table's rows as kinds: rows that agree in every ruled column and in their forbidden slots."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from dpedmodel.formats.cells import positions, text_of, whole_number
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling import sum_rows
from dpedmodel.scheduling.columns import Value, ruled_columns, shared_values
from dpedmodel.scheduling.options import Options

MAX_SLOTS = 1_000_000


@dataclass(eq=False)
class Kind:
    """`values` has those of each ruled column. `loose` has a row's index once for each copy that is not pinned, and
    -1 for an empty slot."""

    values: tuple[tuple[Value, ...], ...]
    forbidden: Spans = ()
    name: str = ""
    loose: list[int] = field(default_factory=list)
    pinned: int = 0

    @property
    def total(self) -> int:
        return len(self.loose) + self.pinned

    def forbids(self, slot: int) -> bool:
        return any(first <= slot < stop for first, stop in self.forbidden)


class Kinds:
    """`pins` maps a slot to its row and kind; slots and rows count from 0."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options, self.notes = table, options, list(table.notes)
        self.columns = ruled_columns(table, options)
        self.pins: dict[int, tuple[int, Kind]] = {}
        counts = [1] * len(table.rows)
        if options.count is not None:
            counts = [whole_number(cell, place) for cell, place in self._cells(options.count, blanks=True).values()]
            if 0 in counts:
                numbers = [str(number) for number, count in zip(table.numbers, counts, strict=True) if not count]
                rows = f"row {', '.join(numbers[:20])}{', ...' * (len(numbers) > 20)}"
                self.notes.append(f"left out {plural(len(numbers), 'row')} with a count of 0: {rows}")
        at = None if options.count is None else table.column(options.count)
        self.notes += sum_rows.check(table, self.columns[0].index, at, counts)
        self.size = sum(counts) + options.fillers
        require_at_most(self.size, MAX_SLOTS, f"{table.name}: slots in the schedule")
        if options.blocks > max(1, self.size):
            raise InputError(f"blocks: {options.blocks:,} blocks are more than the {plural(self.size, 'slot')}")
        self.kinds = [kind for kind in self._group(counts) if kind.total]
        self._name()
        repeated = sum(value.total > 1 for column in self.columns for value in column.values.values())
        require_at_most(options.blocks * repeated, MAX_SLOTS, "blocks x values")

    def _cells(self, column: str | None, blanks: bool = False) -> dict[int, tuple[object, str]]:
        """A column's cells by row, each with its place for messages."""
        if column is None:
            return {}
        at, table = self.table.column(column), self.table
        return {
            r: (row[at], table.place(r, at)) for r, row in enumerate(table.rows) if blanks or text_of(row[at]).strip()
        }

    def _group(self, counts: list[int]) -> list[Kind]:
        options, found, blank = self.options, dict[object, Kind](), 0
        pins, gaps, forbids = self._cells(options.pin), self._cells(options.own_gaps), self._cells(options.forbid)
        for r, values in enumerate(zip(*(column.read(self.table) for column in self.columns), strict=True)):
            key = values, positions(*forbids[r], self.size) if r in forbids else ()
            kind = found.get(key) or found.setdefault(key, Kind(*key))
            blank += not any(values)
            if r in gaps:
                _set_own_gap(values[0], *gaps[r])
            pinned = self._pin(r, kind, counts[r], *pins[r]) if r in pins else 0
            kind.loose += [r] * (counts[r] - pinned)
        if len(self.table.rows) < sum(counts):
            for kind in found.values():
                kind.loose = in_rotation(kind.loose)
        if options.fillers:
            nothing = ((),) * len(self.columns)
            found.setdefault((nothing, ()), Kind(nothing)).loose += [-1] * options.fillers
        self.notes += [note for column in self.columns for note in column.note()] + shared_values(self.columns)
        if blank:
            self.notes.append(f"{plural(blank, 'row is a filler', 'rows are fillers')}: the value is blank")
        return list(found.values())

    def _pin(self, row: int, kind: Kind, count: int, cell: object, place: str) -> int:
        spans = positions(cell, place, self.size)
        if (amount := sum(stop - first for first, stop in spans)) > count:
            raise InputError(f"{place}: {plural(amount, 'position')}, but the row counts {count}")
        for slot in (slot for span in spans for slot in range(*span)):
            if slot in self.pins:
                other = self.table.numbers[self.pins[slot][0]]
                raise InputError(f"{place}: row {other} is pinned to position {slot + 1} too")
            if kind.forbids(slot):
                raise InputError(f"{place}: position {slot + 1} is also forbidden for this row")
            self.pins[slot] = row, kind
        kind.pinned += amount
        return amount

    def _name(self) -> None:
        """Name each kind for its values, and tell each value its kinds."""
        taken: set[str] = set()
        repeats: Counter[str] = Counter()
        for number, kind in enumerate(self.kinds):
            name = " | ".join("; ".join(value.name for value in own) for own in kind.values)
            kind.name = name = name if any(kind.values) else "(filler)"
            while kind.name in taken:
                repeats[name] += 1
                kind.name = f"{name} ({repeats[name] + 1})"
            taken.add(kind.name)
            for value in (value for own in kind.values for value in own):
                value.kinds.append(number)
                value.total += kind.total


def _set_own_gap(values: tuple[Value, ...], cell: object, place: str) -> None:
    if (gap := whole_number(cell, place)) and not values:
        raise InputError(f"{place}: a row with a blank value is a filler; to space it, give it a value")
    for value in values:
        if value.gap not in (None, gap):
            raise InputError(f"{place}: {show(value.name)} has the gap {value.gap} in an earlier row")
        value.gap = gap


def in_rotation(copies: list[int]) -> list[int]:
    """The same rows, with the copies of each spread evenly among the others."""
    turns = [((k + 0.5) / count, row) for row, count in Counter(copies).items() for k in range(count)]
    return [row for _, row in sorted(turns)]
