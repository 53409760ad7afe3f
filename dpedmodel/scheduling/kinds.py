"""A table's rows as kinds: rows that no rule tells apart."""

from __future__ import annotations

import contextlib
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from dpedmodel.formats import durations, header_units
from dpedmodel.formats.cells import positions, text_of, whole_number
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules.quotas import Spans, merged
from dpedmodel.scheduling import sum_rows
from dpedmodel.scheduling.asked import Options
from dpedmodel.scheduling.columns import Value, ruled_columns, shared_values
from dpedmodel.scheduling.history import History
from dpedmodel.scheduling.slots import Slots
from dpedmodel.scheduling.table_rules import Length

MAX_SLOTS = 1_000_000
EMPTY = -1  # in place of a row


class Traits(NamedTuple):
    """What rules can see of a row. `values` has those of each ruled column, and `forbidden` is in slots."""

    values: tuple[tuple[Value, ...], ...]
    forbidden: Spans = ()
    duration: int = 0


@dataclass(eq=False)
class Kind:
    """`loose` has a row's index once for each copy that is not pinned. If they are `in_order`, they stay so."""

    values: tuple[tuple[Value, ...], ...]
    forbidden: Spans = ()
    duration: int = 0
    name: str = ""
    loose: list[int] = field(default_factory=list)
    pinned: int = 0
    in_order: bool = False
    singled_out: bool = False

    @property
    def total(self) -> int:
        return len(self.loose) + self.pinned

    def forbids(self, slot: int) -> bool:
        return any(first <= slot < stop for first, stop in self.forbidden)


class Kinds:
    """`size` counts the vertices. `pins` maps a vertex to its row and kind; vertices and rows count from 0.

    A row that a rule names by itself is singled out: `copies` has a kind for each of its copies. `wanted` has the pins
    that name no single vertex or kind, each as a row and the slots of which it takes one.
    """

    def __init__(self, table: Table, options: Options, slots: Table | None = None, after: Table | None = None) -> None:
        self.table, self.options, self.notes = table, options, list(table.notes)
        self.columns, self.pins = ruled_columns(table, options), dict[int, tuple[int, Kind]]()
        self.copies, self.wanted = dict[int, list[Kind]](), list[tuple[int, Spans]]()
        self.counts = self._read_counts()
        self.rows = sum(self.counts)
        require_at_most(self.rows + options.fillers, MAX_SLOTS, f"{table.name}: slots in the schedule")
        self.durations = [0] * len(table.rows)
        if options.duration is not None:
            self.durations = durations.read_column(table, options.duration, self.notes)
        lengths = [length for length, count in zip(self.durations, self.counts, strict=True) for _ in range(count)]
        self.total_time = sum(lengths)
        self.slots = None if slots is None else Slots(slots, options, lengths, self.notes)
        self.size = self.rows + options.fillers if self.slots is None else self.slots.edges[-1]
        self.slot_count = self.size if self.slots is None else len(self.slots)
        require_at_most(self.size, MAX_SLOTS, f"{table.name}: slots in the schedule")
        if options.blocks > max(1, self.slot_count):
            raise InputError(f"blocks: {options.blocks:,} blocks are more than the {plural(self.slot_count, 'slot')}")
        self.row_values = list(zip(*(column.read(table) for column in self.columns), strict=True))
        self.empty: Kind | None = None
        self.kinds = [kind for kind in self._group() if kind.total]
        self._name()
        repeated = sum(value.total > 1 for column in self.columns for value in column.values.values())
        require_at_most(options.blocks * repeated, MAX_SLOTS, "blocks x values")
        self.history = History(after, self.columns, self.notes)
        own_gaps = (value.gap for value in self.columns[0].values.values())
        if any(x.gap_is_time or any(rule.in_time for rule in x.rules) for x in self.columns) or any(
            gap and gap.in_time for gap in own_gaps
        ):
            self.history.read_times(options, self.slots)
        elif options.knows_time:
            with contextlib.suppress(InputError):  # no rule needs them, so the summary can do without
                self.history.read_times(options, self.slots)

    @property
    def has_room(self) -> bool:
        return self.options.room is not None

    @property
    def runs_on_durations(self) -> bool:
        """Whether a row starts when the one before it ends."""
        return self.options.duration is not None and self.options.when is None

    def vertices(self, slots: Spans) -> Spans:
        return slots if self.slots is None else self.slots.vertices(slots)

    def _read_counts(self) -> list[int]:
        table, title, counts = self.table, self.options.count, [1] * len(self.table.rows)
        if title is not None:
            counts = [whole_number(cell, place) for cell, place in self._cells(title, blanks=True).values()]
            if 0 in counts:
                numbers = [str(number) for number, count in zip(table.numbers, counts, strict=True) if not count]
                rows = f"row {', '.join(numbers[:20])}{', ...' * (len(numbers) > 20)}"
                self.notes.append(f"left out {plural(len(numbers), 'row')} with a count of 0: {rows}")
        at = None if title is None else table.column(title)
        self.notes += sum_rows.check(table, table.column(self.columns[0].parts[0]), at, counts)
        return counts

    def _cells(self, column: str | None, blanks: bool = False) -> dict[int, tuple[object, str]]:
        """A column's cells by row, each with its place for messages."""
        if column is None:
            return {}
        at, table = self.table.column(column), self.table
        return {
            r: (row[at], table.place(r, at)) for r, row in enumerate(table.rows) if blanks or text_of(row[at]).strip()
        }

    def _forbidden(self) -> dict[int, Spans]:
        if self.slots is None or self.options.forbid is None:
            return {r: positions(*cell, self.size) for r, cell in self._cells(self.options.forbid).items()}
        named = self.slots.named_in(self.table, self.options.forbid, must_exist=False)
        return {r: merged(chain(*groups)) for r, groups in named.items()}

    def _pinned(self) -> dict[int, list[Spans]]:
        """For each row, the slots among which each of its pinned copies goes."""
        cells = self._cells(self.options.pin)
        found = (
            self.slots.named_in(self.table, self.options.pin, must_exist=True)
            if self.slots and self.options.pin
            else {}
        )
        for r, (cell, place) in cells.items():
            spans = () if r in found else positions(cell, place, self.size)
            if (amount := len(found.get(r, ())) + sum(stop - first for first, stop in spans)) > self.counts[r]:
                raise InputError(f"{place}: {plural(amount, 'position')}, but the row counts {self.counts[r]}")
            found.setdefault(r, [((k, k + 1),) for span in spans for k in range(*span)])
        return found

    def _group(self) -> list[Kind]:
        options, forbidden, pinned = self.options, self._forbidden(), self._pinned()
        lengths = self.durations if self.runs_on_durations or self.has_room else [0] * len(self.durations)
        traits = [Traits(values, forbidden.get(r, ()), lengths[r]) for r, values in enumerate(self.row_values)]
        unit = self._unit_of_own_gaps()
        for r, cell in self._cells(options.own_gaps).items():
            self._set_own_gap(traits[r].values[0], *cell, unit)
        vague = {r for r, groups in pinned.items() if any(self._only_vertex(own) is None for own in groups)}
        singled_out, in_order = self._single_out(traits, vague, set(pinned))
        found = dict[object, Kind]()
        for r, own in enumerate(traits):
            if r in singled_out:
                self.copies[r] = [
                    Kind(*own, loose=[r], in_order=r in in_order, singled_out=True) for _ in range(self.counts[r])
                ]
                found |= {(r, k): copy for k, copy in enumerate(self.copies[r])}
            else:
                kind = found.get(own) or found.setdefault(own, Kind(*own, in_order=r in in_order))
                kind.loose += [r] * (self.counts[r] - len(pinned.get(r, ())))
            for group in pinned.get(r, ()):
                self._pin(r, self.copies[r][0] if r in singled_out else found[own], group)
        for kind in found.values() if len(self.table.rows) < self.rows else ():
            kind.loose = kind.loose if kind.in_order else in_rotation(kind.loose)
        if self.size > self.rows:
            nothing = Traits(((),) * len(self.columns))
            self.empty = found.setdefault(EMPTY if self.has_room else nothing, Kind(*nothing))
            self.empty.loose += [EMPTY] * (self.size - self.rows)
        self.notes += [note for column in self.columns for note in column.note()] + shared_values(self.columns)
        if blank := sum(not any(own.values) for own in traits):
            self.notes.append(f"{plural(blank, 'row is a filler', 'rows are fillers')}: the value is blank")
        return list(found.values())

    def rows_by_value(self, number: int) -> dict[Value, list[int]]:
        """For the values of one of `columns`, the rows that are scheduled."""
        found = defaultdict(list)
        for r, values in enumerate(self.row_values):
            for value in values[number] if self.counts[r] else ():
                found[value].append(r)
        return found

    def _single_out(self, traits: list[Traits], rows: set[int], pinned: set[int]) -> tuple[set[int], set[int]]:
        """The rows that rules must name, besides these; and those that keep their order without that."""
        ordered = []
        for number, column in enumerate(self.columns):
            for rule in (rule for rule in column.rules if rule.within_block or rule.table == "keep_order"):
                named = None if rule.value is None else column.value(rule.value, f"{rule.place}, value")
                groups = [own for value, own in self.rows_by_value(number).items() if named in (None, value)]
                rows |= {own[0] for own in groups if rule.within_block}
                ordered += [own for own in groups if own[1:] and not rule.within_block]
        while mixed := [
            own
            for own in ordered
            if not rows.issuperset(own) and any(r in rows or r in pinned or traits[r] != traits[own[0]] for r in own)
        ]:
            rows |= set(chain(*mixed))
        return rows, set(chain(*ordered))

    def _only_vertex(self, slots: Spans) -> int | None:
        (first, stop), *others = self.vertices(slots)
        return None if others or stop > first + 1 or self.has_room else first

    def _pin(self, row: int, kind: Kind, slots: Spans) -> None:
        place = self.table.place(row, self.table.column(self.options.pin or ""))
        where = self.slots.label(slots[0][0]) if self.slots else f"position {slots[0][0] + 1}"
        if all(kind.forbids(slot) for span in slots for slot in range(*span)):
            raise InputError(f"{place}: {where} is also forbidden for this row")
        if (vertex := self._only_vertex(slots)) is None or (kind.singled_out and self.counts[row] > 1):
            self.wanted.append((row, slots))
            return
        if vertex in self.pins:
            raise InputError(f"{place}: row {self.table.numbers[self.pins[vertex][0]]} is pinned to {where} too")
        self.pins[vertex], kind.pinned = (row, kind), kind.pinned + 1
        if kind.singled_out:
            kind.loose = []

    def _header(self, title: str) -> str:
        return text_of(self.table.header[self.table.column(title)])

    def _unit_of_own_gaps(self) -> int | None:
        """None for rows. A header such as `rest days` may well mean rows, each of which is a day."""
        if (title := self.options.own_gaps) is None or not (unit := header_units.named_by(self._header(title))).sizes:
            return None
        size, name = unit.sizes[0], header_units.unit_name(unit.sizes[0])
        in_time = self.options.knows_time and (unit.in_brackets or size < durations.DAY)
        if any(text_of(cell).strip().isdigit() for cell, _ in self._cells(title).values()):
            meaning = f"{name}, as its header says" if in_time else f"rows; for a time, write a cell as 3 {name}"
            self.notes.append(f"the numbers in the column {title!r} are {meaning}")
        return size if in_time else None

    def _set_own_gap(self, values: tuple[Value, ...], cell: object, place: str, unit: int | None) -> None:
        if (time := durations.with_units(text_of(cell))) is not None:
            gap = Length(time, in_time=True)
        else:
            gap = Length(whole_number(cell, place) * (unit or 1), in_time=unit is not None)
        self.options.require_clock(gap, place)
        if gap.amount and not values:
            raise InputError(f"{place}: a row with a blank value is a filler; to space it, give it a value")
        for value in values:
            if value.gap not in (None, gap):
                raise InputError(f"{place}: {show(value.name)} has the gap {value.gap} in an earlier row")
            value.gap = gap

    def _name(self) -> None:
        """Name each kind for its values, and tell each value its kinds."""
        taken: set[str] = set()
        repeats: Counter[str] = Counter()
        for number, kind in enumerate(self.kinds):
            name = " | ".join("; ".join(value.name for value in own) for own in kind.values)
            name = name if any(kind.values) else "(filler)"
            kind.name = name = f"{name} | {durations.written(kind.duration)}" if kind.duration else name
            while kind.name in taken:
                repeats[name] += 1
                kind.name = f"{name} ({repeats[name] + 1})"
            taken.add(kind.name)
            for value in (value for own in kind.values for value in own):
                value.kinds.append(number)
                value.total += kind.total
                value.duration += kind.total * kind.duration

    def colors_of(self, value: Value) -> tuple[str, ...]:
        return tuple(self.kinds[number].name for number in value.kinds)


def in_rotation(copies: list[int]) -> list[int]:
    """The same rows, with the copies of each spread evenly among the others."""
    turns = [((k + 0.5) / count, row) for row, count in Counter(copies).items() for k in range(count)]
    return [row for _, row in sorted(turns)]
