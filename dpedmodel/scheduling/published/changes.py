"""What a new order has kept of the published one, and what to pass on: who or what, from when, and to when."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from dpedmodel.formats.table import Table
from dpedmodel.model.checks import plain
from dpedmodel.model.common_subsequence import longest_common
from dpedmodel.scheduling import naming, writing
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.published.revision import PublishedUse, Revision
from dpedmodel.scheduling.setting.setting import EMPTY


@dataclass(frozen=True)
class Change:
    """One use of a row that `moved`, `came` or `went`. `before` and `after` name its slots, or are its positions."""

    change: Literal["moved", "came", "went"]
    who: str
    before: str | int | None
    after: str | int | None

    def __str__(self) -> str:
        ends = [(word, end) for word, end in (("from", self.before), ("to", self.after)) if end is not None]
        where = (f"{word} position {end}" if isinstance(end, int) else f"{word} {plain(end)}" for word, end in ends)
        return f"{self.change}: {plain(self.who)} {' '.join(where)}"


class Changes(NamedTuple):
    """`table` has a row for each of those that are `listed`."""

    published: int
    kept: int
    listed: list[Change]
    table: Table


class _NewUse(NamedTuple):
    key: int
    slot: int
    row: int


def between(revision: Revision, order: Order) -> Changes:
    """This goes by the rows' keys alone, so it is also the second count of what is kept."""
    setting, keys, old = revision.problem.setting, revision.lines.keys, revision.uses
    placed = zip(*order, strict=True)
    new = [_NewUse(keys[row], slot, row) for row, slot in placed if row != EMPTY and slot >= setting.frozen.slots]
    if setting.slots is None:
        kept = longest_common([use.key for use in old], [use.key for use in new])
    else:
        kept = _in_their_slots(old, new)
    kept_old, kept_new = {at for at, _ in kept}, {at for _, at in kept}
    pairs = _paired(
        [use for at, use in enumerate(old) if at not in kept_old],
        [use for at, use in enumerate(new) if at not in kept_new],
    )
    pairs.sort(key=_when)
    frozen = len(setting.frozen.slot_of_row)
    return Changes(frozen + len(old), frozen + len(kept), *_described(revision, pairs))


Pair = tuple[PublishedUse | None, _NewUse | None]


def _in_their_slots(old: Sequence[PublishedUse], new: Sequence[_NewUse]) -> list[tuple[int, int]]:
    waiting = defaultdict[tuple[int, int | None], deque[int]](deque)
    for at, use in enumerate(old):
        waiting[use.key, use.slot].append(at)
    return [(waiting[key, slot].popleft(), at) for at, (key, slot, _) in enumerate(new) if waiting.get((key, slot))]


def _paired(old: Sequence[PublishedUse], new: Sequence[_NewUse]) -> list[Pair]:
    """A key's uses that have left their places and those that have new ones are the same, in their turns."""
    waiting = defaultdict[int, deque[PublishedUse]](deque)
    for use in old:
        waiting[use.key].append(use)
    moved_or_came = [(waiting[use.key].popleft() if waiting[use.key] else None, use) for use in new]
    return [*moved_or_came, *((use, None) for own in waiting.values() for use in own)]


def _when(pair: Pair) -> tuple[int, bool]:
    """By the slot that a use had, or else has. What goes from a slot is told before what comes to it."""
    old, new = pair
    slots = [use.slot for use in (old, new) if use is not None and use.slot is not None]
    return next(iter(slots), -1), old is None


def _described(revision: Revision, pairs: Sequence[Pair]) -> tuple[list[Change], Table]:
    table, place_of = revision.problem.setting.table, _Places(revision)
    row_with_key = {key: row for row, key in enumerate(revision.lines.keys)}
    rows = [new.row if new else row_with_key.get(old.key, EMPTY) if old else EMPTY for old, new in pairs]
    own = table.reordered(rows)
    cells = [
        revision.cells_of(old.line) if row == EMPTY and old else table.rows[row]
        for row, (old, _) in zip(rows, pairs, strict=True)
    ]
    names = naming.naming_columns(revision.problem.setting, revision.key_columns) if pairs else []
    listed = [
        Change(
            "came" if old is None else "went" if new is None else "moved",
            naming.name_of(row, names) or "a blank row",
            None if old is None else place_of.line(old),
            None if new is None else place_of.slot(new.slot),
        )
        for (old, new), row in zip(pairs, cells, strict=True)
    ]
    told = [[one.change, one.before or "", one.after or ""] for one in listed]
    both = writing.side_by_side(Table("", ["change", "from", "to"], told, [0] * len(told)), replace(own, rows=cells))
    return listed, replace(both, header=writing.without_repeats(both.header), headed=True)


class _Places:
    """Slots go by their dates, and by as few other cells as tell them apart; or else by their positions."""

    def __init__(self, revision: Revision) -> None:
        self._file, self._slots = revision.file, revision.problem.setting.slots
        self._names: Sequence[str] = ()
        if (slots := self._slots) is not None:
            dated = [] if slots.dates_column is None else [slots.dates_column]
            self._columns = naming.telling_columns(slots.table, [*dated, *range(len(slots.table.header))])
            self._names = [naming.name_of(row, self._columns, " ") for row in slots.table.rows]
        self._are_distinct = len(set(self._names)) == len(self._names)

    def slot(self, slot: int) -> str | int:
        if self._slots is None:
            return slot + 1
        return (
            self._names[slot]
            if self._are_distinct and self._names[slot]
            else f"{self._names[slot]} (slot {slot + 1})".strip()
        )

    def line(self, use: PublishedUse) -> str | int:
        if use.slot is not None:
            return self.slot(use.slot)
        in_the_file = [self._file.of_slots[at] for at in self._columns if at in self._file.of_slots]
        table = self._file.table
        return (
            naming.name_of(table.rows[use.line], in_the_file, " ") or f"row {table.numbers[use.line]} of {table.name}"
        )
