"""The rules of a table on where its rows go: forbidden slots, pins, rooms, blocks, fair shares and kept orders."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dpedmodel.formats import durations
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.quotas import Quota, Spans
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import MAX_SLOTS, Kind, Kinds
from dpedmodel.scheduling.spacing import what
from dpedmodel.scheduling.table_rules import TableRule

ROOMS = "the rows of each slot fit in its room"
MAX_TERMS = 10_000_000  # of the sums that one option or entry makes


def block_slots(kinds: Kinds) -> list[int]:
    """The first slot of each block, and the end of the last."""
    return [block * kinds.slot_count // kinds.options.blocks for block in range(kinds.options.blocks + 1)]


def where(kinds: Kinds, slots: Spans) -> str:
    """Some slots by their dates, or else as positions."""
    if kinds.slots is not None and kinds.slots.labels:
        return name_all([kinds.slots.stretch(*span) for span in slots])
    return name_all([f"{first + 1}" + f"-{stop}" * (stop > first + 1) for first, stop in slots])


def forbidden_slots(kinds: Kinds) -> Iterator[Quota]:
    by_spans = defaultdict(list)
    for kind in kinds.kinds:
        if kind.forbidden:
            by_spans[kind.forbidden].append(kind)
    for spans, own in by_spans.items():
        rows = {row for kind in own for row in kind.loose} or {row for row, kind in kinds.pins.values() if kind in own}
        slots = f"{'slots' if kinds.options.when else 'positions'} {where(kinds, spans)}"
        name = f"{_who(kinds, own, rows)} must keep out of the forbidden {slots}"
        yield Quota(name=name, colors=tuple(kind.name for kind in own), spans=kinds.vertices(spans), at_most=0)


def _who(kinds: Kinds, own: list[Kind], rows: set[int]) -> str:
    names = list(dict.fromkeys(plain(value.name) for kind in own for value in kind.values[0])) or ["a filler"]
    numbers = name_all([str(kinds.table.numbers[row]) for row in sorted(rows)])
    return f"{name_all(names)} in {'rows' if len(rows) > 1 else 'row'} {numbers}"


def pins_and_rooms(kinds: Kinds) -> Iterator[Rule]:
    """With the forbidden slots and the precoloring, these hold even in a best effort."""
    for row, slots in kinds.wanted:
        name = f"{_who(kinds, kinds.copies[row], {row})} is pinned to {'position ' * (not kinds.options.when)}"
        colors = tuple(kind.name for kind in kinds.copies[row])
        yield Quota(name=name + where(kinds, slots), colors=colors, spans=kinds.vertices(slots), at_least=1)
    if kinds.slots is None or kinds.slots.rooms is None:
        return
    lasting = [kind for kind in kinds.kinds if kind.duration]
    require_at_most(kinds.size * len(lasting), MAX_TERMS, "--room: places in the slots x kinds of row")
    unit = 1 if any(kind.duration % durations.SECOND for kind in lasting) else durations.SECOND
    for slot, (room, (first, stop)) in enumerate(zip(kinds.slots.rooms, pairwise(kinds.slots.edges), strict=True)):
        name = f"{ROOMS}: {kinds.slots.label(slot)} holds {durations.written(room)}"
        terms = tuple((v, kind.name, kind.duration // unit) for v in range(first, stop) for kind in lasting)
        yield Linear(name=name, terms=terms, at_most=room // unit)
        for v in range(first + 1, stop) if kinds.empty else ():  # its rows come first, and then the empty places
            empty = kinds.empty.name if kinds.empty else ""
            yield Linear(name=name, terms=((v - 1, empty, 1), (v, empty, -1)), at_most=0)


def tidied(kinds: Kinds, coloring: Ints) -> Ints:
    """The same coloring with what swaps are slow to bring about: kept orders, and each slot's empty places last."""
    coloring, numbers = coloring.copy(), {kind: number for number, kind in enumerate(kinds.kinds)}
    for k, column in enumerate(kinds.columns):
        for rows in kinds.rows_by_value(k).values() if any(x.table == "keep_order" for x in column.rules) else ():
            own = [numbers[kind] for row in rows for kind in kinds.copies.get(row, ()) if not kind.pinned]
            coloring[np.isin(coloring, own)] = own
    if kinds.slots is not None and kinds.has_room and kinds.empty is not None:
        return coloring[np.lexsort((coloring == numbers[kinds.empty], kinds.slots.of_vertex))]
    return coloring


def too_little_room(kinds: Kinds) -> str | None:
    if kinds.slots is None or (rooms := kinds.slots.rooms) is None:
        return None
    longest, row = max(((time, r) for r, time in enumerate(kinds.durations) if kinds.counts[r]), default=(0, 0))
    if longest > max(rooms):
        lasts = f"row {kinds.table.numbers[row]} lasts {durations.written(longest)}"
        return f"{lasts}, and the largest slot holds {durations.written(max(rooms))}"
    if kinds.total_time > sum(rooms):
        return (
            f"the rows last {durations.written(kinds.total_time)}, and the slots hold {durations.written(sum(rooms))}"
        )
    if kinds.rows > (fit := kinds.slots.most_rows):
        return f"the rows are {kinds.rows:,}, and even of the shortest, the slots hold only {fit:,}"
    return None


def shares(kinds: Kinds) -> Iterator[Quota]:
    """Each value's part of each block, and of each class of slots."""
    blocks = [kinds.vertices((span,)) for span in pairwise(block_slots(kinds))]
    for column in kinds.columns:
        entries: list[TableRule | None] = [rule for rule in column.rules if rule.table == "cross"]
        entries += [None] * (column.by is not None or column.max_run is not None or not column.rules)
        for rule in entries:
            _require_blocks(kinds, rule)
            for value in (value for value in column.values.values() if value.total > 1 and blocks[1:]):
                for number, spans in enumerate(blocks, 1):
                    yield _share(kinds, column, value, spans, (1, len(blocks)), f"in block {number}", rule)
    if kinds.slots is not None and (title := kinds.options.fair) is not None:
        classes, column = kinds.slots.classes(title), kinds.columns[0]
        require_at_most(len(classes) * len(column.values), MAX_SLOTS, "--fair: classes of slots x values")
        for name, slots in classes.items() if len(classes) > 1 else ():
            part, spans = (sum(stop - first for first, stop in slots), kinds.slot_count), kinds.vertices(slots)
            for value in (value for value in column.values.values() if value.total > 1):
                yield _share(kinds, column, value, spans, part, f"where {title!r} is {plain(name)}", None)


def _share(
    kinds: Kinds, column: Column, value: Value, spans: Spans, part: tuple[int, int], there: str, rule: TableRule | None
) -> Quota:
    least, most = value.total * part[0] // part[1], -(-value.total * part[0] // part[1])
    rows = plural(most, "row") if least == most else f"{least} or {most} rows"
    return Quota(
        name=f"{what(column, value)} has {rows} {there}", colors=kinds.colors_of(value), spans=spans, at_least=least,
        at_most=most, weight=rule.weight if rule else None, place=rule.place if rule else "",
    )  # fmt: skip


def _require_blocks(kinds: Kinds, rule: TableRule | None) -> None:
    if rule is not None and kinds.options.blocks == 1:
        raise InputError(f"{rule.place}: this rule is about blocks, so give --blocks N too")


def kept_rows(kinds: Kinds) -> Iterator[Rule]:
    """The rules `keep_order`, and `together` within a block. Both name rows that are singled out."""
    for number, column in enumerate(kinds.columns):
        for rule in (rule for rule in column.rules if rule.within_block or rule.table == "keep_order"):
            rows_of, values = kinds.rows_by_value(number), [x for x in column.values_under(rule) if x.total > 1]
            named = sum(len(value.kinds) for value in values if rows_of[value][0] in kinds.copies)
            require_at_most(2 * named * kinds.size, MAX_TERMS, f"{rule.place}: slots x rows that it tells apart, twice")
            _require_blocks(kinds, rule if rule.within_block else None)
            for value in values:
                yield from (_in_one_block if rule.within_block else _in_order)(
                    kinds, column, value, rows_of[value], rule
                )


def _in_one_block(kinds: Kinds, column: Column, value: Value, rows: list[int], rule: TableRule) -> Iterator[Rule]:
    """A block has all of its rows if it has the first, and otherwise none."""
    factors = dict.fromkeys(kinds.colors_of(value), 1) | {kinds.copies[rows[0]][0].name: 1 - value.total}
    for first, stop in kinds.vertices(tuple(pairwise(block_slots(kinds)))):
        terms = tuple((v, color, factor) for v in range(first, stop) for color, factor in factors.items())
        name = f"{what(column, value)} has its {value.total} rows in one block"
        yield Linear(name=name, weight=rule.weight, place=rule.place, terms=terms, at_most=0)


def _in_order(kinds: Kinds, column: Column, value: Value, rows: list[int], rule: TableRule) -> Iterator[Rule]:
    """Rows of one kind need no rule: they are seated in order."""
    copies = [(row, kind) for row in rows for kind in kinds.copies.get(row, ())] if rows[1:] else []
    for (row, one), (later, other) in pairwise(copies):
        terms = tuple(term for v in range(1, kinds.size) for term in ((v, one.name, -v), (v, other.name, v)))
        numbers = f"row {kinds.table.numbers[row]} before row {kinds.table.numbers[later]}"
        name = f"{what(column, value)} keeps {numbers if row != later else 'its order'}"
        yield Linear(name=name, weight=rule.weight, place=rule.place, terms=terms, at_least=1)
