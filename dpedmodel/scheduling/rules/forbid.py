"""`--forbid`: the slots that a row may not take."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import field, replace
from typing import Self

from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Notes, Remark, reading_notes
from dpedmodel.scheduling.rules.rule import Breaks, Miss, TableRule
from dpedmodel.scheduling.setting import named_slots
from dpedmodel.scheduling.setting.setting import Setting


class Forbid(TableRule):
    name = "forbid"
    breaks = Breaks.LAST

    cells_title: str
    slots_of_row: Mapping[int, Spans] = field(default_factory=dict)

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        with reading_notes(notes) as texts:
            cells = named_slots.read(setting, self.cells_title, are_pins=False, notes=texts)
        return replace(self, slots_of_row={row: named.slots for row, named in cells.items() if named.slots})

    def distinctions(self, setting: Setting) -> Distinctions:
        return Distinctions(barred=self.slots_of_row)

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, rows_by_slots = layout.setting, defaultdict(list)
        for row, slots in self.slots_of_row.items():
            if setting.counts[row]:
                rows_by_slots[slots].append(row)
        for slots, rows in rows_by_slots.items():
            colors = tuple(dict.fromkeys(color for row in rows for color in layout.kinds.colors_of_row(row)))
            where = f"{'slots' if setting.times else 'positions'} {setting.naming_slots(slots)}"
            subject = self.subject(f"{setting.naming_rows(rows)} must keep out of the forbidden {where}", colors)
            yield subject.quota(layout.vertices(slots), at_most=0)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        setting = view.setting
        for row, slots in self.slots_of_row.items():
            edges = [edge for span in slots for edge in span]
            for position in view.positions_by_row.get(row, ()):
                if (passed := bisect_right(edges, view.slots[position])) % 2:
                    names, span = setting.value_names([row]), slots[passed // 2]
                    what = InForbiddenSlot(setting.naming_values([row]), setting.naming_position((span,)))
                    yield Miss(what, names, [position], table_rows=[row])


class InForbiddenSlot(Remark):
    who: str
    forbidden: str

    def __str__(self) -> str:
        return f"{self.who} must keep out of {self.forbidden}"
