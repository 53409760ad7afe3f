"""`--room`: the rows of a slot last no longer than the time that it holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Self

from dpedmodel.formats import durations
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.lengths import Extent, Length, as_time
from dpedmodel.scheduling.remarks import Notes, Reason, Remark, reading_notes
from dpedmodel.scheduling.rules.rule import Breaks, Capacity, Miss, TableRule
from dpedmodel.scheduling.setting.setting import Setting

IN_WORDS = "the rows of each slot fit in its room"


class Room(TableRule):
    name = "room"
    breaks = Breaks.NEVER

    rooms_title: str
    rooms: Sequence[int] = ()

    @property
    def lets_slots_hold_several(self) -> bool:
        return True

    @property
    def is_summarized(self) -> bool:
        return True

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        assert setting.slots is not None
        with reading_notes(notes) as texts:
            return replace(self, rooms=tuple(durations.read_column(setting.slots.table, self.rooms_title, texts)))

    def capacity(self, setting: Setting) -> Capacity:
        return Capacity(setting.durations or (), self.rooms)

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, lasting = layout.setting, layout.by_color(layout.setting.durations or ())
        assert setting.slots is not None
        unit = 1 if any(time % durations.SECOND for time in lasting.values()) else durations.SECOND
        amounts = {color: time // unit for color, time in lasting.items()}
        for slot, (room, places) in enumerate(zip(self.rooms, pairwise(setting.first_places), strict=True)):
            subject = self.subject(f"{IN_WORDS}: {setting.slots.label(slot)} holds {as_time(room)}")
            yield subject.weighted_quota([Weighing((places,), amounts)], at_most=room // unit)

    def shortage(self, layout: Layout) -> Reason | None:
        setting = layout.setting
        used = ((time, row) for row, time in enumerate(setting.durations or ()) if setting.counts.least[row])
        longest, row = max(used, default=(0, 0))
        if longest > max(self.rooms):
            return RowTooLong(setting.table.numbers[row], as_time(longest), as_time(max(self.rooms)))
        if setting.least_time > sum(self.rooms):
            return RowsTooLong(as_time(setting.least_time), as_time(sum(self.rooms)))
        return None

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for slot, (room, left) in enumerate(zip(self.rooms, self._time_left(view), strict=True)):
            if left < 0:
                positions = view.positions_in(slot)
                names = view.setting.value_names(view.rows[position] for position in positions)
                yield Miss(Overfull(as_time(room - left), as_time(room)), names, positions)

    def worst(self, views: Sequence[OrderView]) -> Remark:
        return TimeLeftInSlots(Extent.of((left for view in views for left in self._time_left(view)), in_time=True))

    def _time_left(self, view: OrderView) -> list[int]:
        left, lengths = list(self.rooms), view.setting.durations or ()
        for row, slot in zip(view.rows, view.slots, strict=True):
            left[slot] -= lengths[row]
        return left


class Overfull(Remark):
    rows_last: Length
    room: Length

    def __str__(self) -> str:
        return f"the rows last {self.rows_last}, and their slot holds {self.room}"


class TimeLeftInSlots(Remark):
    left: Extent

    def __str__(self) -> str:
        if self.left.least < 0:
            return f"a slot is overfull by {as_time(-self.left.least)}"
        return f"{self.left} left in a slot"


class RowTooLong(Reason):
    is_a_lack_of_room = True

    row: int
    lasts: Length
    largest_room: Length

    def __str__(self) -> str:
        return f"row {self.row} lasts {self.lasts}, and the largest slot holds {self.largest_room}"


class RowsTooLong(Reason):
    is_a_lack_of_room = True

    rows_last: Length
    rooms: Length

    def __str__(self) -> str:
        return f"the rows last {self.rows_last}, and the slots hold {self.rooms}"
