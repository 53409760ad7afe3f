"""`--forbid`: the slots that a row may not take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from dpedmodel.scheduling.remarks import Notes, Remark, reading_notes
from dpedmodel.scheduling.rules.barring import Barring
from dpedmodel.scheduling.setting import named_slots
from dpedmodel.scheduling.setting.setting import Setting


class Forbid(Barring):
    name = "forbid"

    cells_title: str

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        with reading_notes(notes) as texts:
            cells = named_slots.read(setting, self.cells_title, are_pins=False, notes=texts)
        return replace(self, slots_of_row={row: named.slots for row, named in cells.items() if named.slots})

    def asks(self, setting: Setting, rows: Sequence[int]) -> str:
        noun = "slots" if setting.times else "positions"
        return f"must keep out of the forbidden {noun} {setting.naming_slots(self.slots_of_row[rows[0]])}"

    def breach(self, setting: Setting, row: int, slot: int, barred: tuple[int, int]) -> Remark:
        return InForbiddenSlot(setting.naming_values([row]), setting.naming_position((barred,)))


class InForbiddenSlot(Remark):
    who: str
    forbidden: str

    def __str__(self) -> str:
        return f"{self.who} must keep out of {self.forbidden}"
