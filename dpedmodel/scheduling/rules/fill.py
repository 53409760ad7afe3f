"""`--fill`: no slot stays empty."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from dpedmodel.model.checks import plural
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Reason, Remark
from dpedmodel.scheduling.rules.rule import Miss, TableRule
from dpedmodel.scheduling.setting.setting import EMPTY, Setting


class Fill(TableRule):
    name = "fill"

    def distinctions(self, setting: Setting) -> Distinctions:
        return Distinctions(sees_empty_slots=True)

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, kinds = layout.setting, layout.kinds
        if kinds.empty is None:
            return
        empty = (kinds[kinds.empty].name,)
        if not setting.holds_several:
            yield self.subject("no slot stays empty", empty).quota(layout.all_vertices, at_most=0)
            return
        colors = layout.other_colors(empty)
        for slot, places in enumerate(pairwise(setting.first_places)):
            name = f"{setting.naming_position(((slot, slot + 1),))} does not stay empty"
            yield self.subject(name, colors).quota((places,), at_least=1)

    def shortage(self, layout: Layout) -> Reason | None:
        setting = layout.setting
        if setting.uses < setting.slot_count:
            return TooFewRows(setting.uses, setting.slot_count)
        takers = {kind.traits.barred for number, kind in enumerate(layout.kinds) if number != layout.kinds.empty}
        if () not in takers:
            shut = set.intersection(*({slot for span in barred for slot in range(*span)} for barred in takers))
            if shut := {slot for slot in shut if slot < setting.slot_count}:
                return NoRowMayTake(setting.naming_slot(min(shut)))
        return None

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for row, slot in zip(*view.order, strict=True):
            if row == EMPTY:
                yield Miss(EmptySlot(), positions=view.positions_in(slot), slots=((slot, slot + 1),))


class EmptySlot(Remark):
    def __str__(self) -> str:
        return "a slot is empty"


class TooFewRows(Reason):
    rows: int
    slots: int

    def __str__(self) -> str:
        return f"the counts allow {plural(self.rows, 'row')} at most, which cannot fill {plural(self.slots, 'slot')}"


class NoRowMayTake(Reason):
    slot: str

    def __str__(self) -> str:
        return f"no slot may stay empty, and no row may take {self.slot}"
