"""`--match`: a row takes only slots whose value in a column is one of its own. A blank matches any."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from typing import Self

from dpedmodel.model.checks import folded, name_all, plain, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import SharedSpans, Spans, merged
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Notes, Reason, Remark
from dpedmodel.scheduling.rules.barring import Barring
from dpedmodel.scheduling.setting.columns import Column, Value
from dpedmodel.scheduling.setting.setting import Setting

_MOST_NOTED = 5  # values that match no slot


class Match(Barring):
    """`separators` are those of `--split`."""

    name = "match"

    row_title: str
    slot_title: str
    separators: Mapping[str, Sequence[str]] = field(default_factory=dict)
    of_rows: Sequence[tuple[Value, ...]] = ()
    of_slots: Sequence[tuple[Value, ...]] = ()

    @property
    def title(self) -> str:
        return f"match {plain(self.row_title)}"

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        if setting.slots is None:
            raise InputError("--match names a column of the slots, so give --slots FILE too")
        split = {folded(title): own for title, own in self.separators.items()}
        rows = Column.plain(setting.table, self.row_title, split.get(folded(self.row_title), ()))
        slots = Column.plain(setting.slots.table, self.slot_title, split.get(folded(self.slot_title), ()))
        barred = {own: SharedSpans(_slots_without(slots, own)) for own in set(rows.of_row) if own}
        unmatched = [value for key, value in rows.values.items() if key not in slots.values]
        notes += (self._on_a_value(setting, value, slots.of_row) for value in unmatched[:_MOST_NOTED])
        slots_of_row = {row: barred[own] for row, own in enumerate(rows.of_row) if own and barred[own]}
        return replace(self, slots_of_row=slots_of_row, of_rows=rows.of_row, of_slots=slots.of_row)

    def _on_a_value(self, setting: Setting, value: Value, of_slots: Sequence[tuple[Value, ...]]) -> MatchesNoSlot:
        known = {one.key: one.name for own in of_slots for one in own}
        nearest = difflib.get_close_matches(value.key, known, n=1, cutoff=0)
        place = setting.table.place(value.rows[0], setting.table.column(self.row_title))
        return MatchesNoSlot(place, value.name, known[nearest[0]] if nearest else None)

    def shortage(self, layout: Layout) -> Reason | None:
        setting = layout.setting
        for row, barred in self.slots_of_row.items():
            if setting.counts.least[row] and barred == ((0, setting.slot_count),):
                return self._on_a_value(setting, self.of_rows[row][0], self.of_slots)
        return None

    def asks(self, setting: Setting, rows: Sequence[int]) -> str:
        names = dict.fromkeys(plain(value.name) for row in rows for value in self.of_rows[row])
        return f"may take only slots whose {self.slot_title!r} is {name_all(list(names), 'or')}"

    def breach(self, setting: Setting, row: int, slot: int, barred: tuple[int, int]) -> Remark:
        own, asked = ([value.name for value in values] for values in (self.of_rows[row], self.of_slots[slot]))
        return Mismatch(setting.naming_values([row]), own, asked)


def _slots_without(slots: Column, values: Sequence[Value]) -> Spans:
    keys = {value.key for value in values}
    matches = {own: not own or any(value.key in keys for value in own) for own in set(slots.of_row)}
    return merged((slot, slot + 1) for slot, own in enumerate(slots.of_row) if not matches[own])


class MatchesNoSlot(Reason):
    place: str
    value: str
    nearest: str | None

    def __str__(self) -> str:
        words = f"{self.place}: {show(self.value)} is the value of no slot"
        return words if self.nearest is None else f"{words}; the nearest is {show(self.nearest)}"


class Mismatch(Remark):
    who: str
    has: Sequence[str]
    slot_has: Sequence[str]

    def __str__(self) -> str:
        has, asked = (name_all([plain(name) for name in own], "or") for own in (self.has, self.slot_has))
        return f"{self.who} is in a slot for {asked}, and may take only {has}"
