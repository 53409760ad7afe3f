"""`--room`: the rows of a slot last no longer than the time that it holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from dpedmodel.formats.durations import SECOND
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import MAX_TERMS, Layout
from dpedmodel.scheduling.lengths import Extent, Length, as_time
from dpedmodel.scheduling.remarks import Reason, Remark
from dpedmodel.scheduling.rules.rule import Breaks, Miss, TableRule

IN_WORDS = "the rows of each slot fit in its room"


class Room(TableRule):
    name = "room"
    breaks = Breaks.NEVER

    @property
    def is_summarized(self) -> bool:
        return True

    def stated(self, layout: Layout) -> Iterator[Rule]:
        """A slot's rows come first, and then its empty places."""
        setting, kinds = layout.setting, layout.kinds
        assert setting.slots is not None
        lasting = {kind.name: kind.traits.duration for kind in kinds if kind.traits.duration}
        require_at_most(layout.size * len(lasting), MAX_TERMS, "--room: places in the slots x kinds of row")
        unit = 1 if any(time % SECOND for time in lasting.values()) else SECOND
        for slot, (room, (first, stop)) in enumerate(
            zip(setting.rooms or (), pairwise(setting.first_places), strict=True)
        ):
            subject = self.subject(f"{IN_WORDS}: {setting.slots.label(slot)} holds {as_time(room)}")
            terms = ((vertex, color, time // unit) for vertex in range(first, stop) for color, time in lasting.items())
            yield subject.linear(terms, at_most=room // unit)
            if kinds.empty is not None:
                empty = kinds[kinds.empty].name
                for vertex in range(first + 1, stop):
                    yield subject.linear([(vertex - 1, empty, 1), (vertex, empty, -1)], at_most=0)

    def shortage(self, layout: Layout) -> Reason | None:
        setting = layout.setting
        assert setting.slots is not None
        rooms, used = setting.rooms or (), [(time, row) for row, time in enumerate(setting.durations or ())]
        longest, row = max(((time, row) for time, row in used if setting.counts[row]), default=(0, 0))
        if longest > max(rooms):
            return RowTooLong(setting.table.numbers[row], as_time(longest), as_time(max(rooms)))
        if setting.total_time > sum(rooms):
            return RowsTooLong(as_time(setting.total_time), as_time(sum(rooms)))
        if setting.uses > sum(setting.slots.capacities):
            return RowsTooMany(setting.uses, sum(setting.slots.capacities))
        return None

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for slot, (room, left) in enumerate(zip(view.setting.rooms or (), _time_left(view), strict=True)):
            if left < 0:
                positions = view.positions_in(slot)
                names = view.setting.value_names(view.rows[position] for position in positions)
                yield Miss(Overfull(as_time(room - left), as_time(room)), names, positions)

    def worst(self, views: Sequence[OrderView]) -> Remark:
        return TimeLeftInSlots(Extent.of((left for view in views for left in _time_left(view)), in_time=True))


def _time_left(view: OrderView) -> list[int]:
    left, durations = list(view.setting.rooms or ()), view.setting.durations or ()
    for row, slot in zip(view.rows, view.slots, strict=True):
        left[slot] -= durations[row]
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
    best_effort_may_help = False

    row: int
    lasts: Length
    largest_room: Length

    def __str__(self) -> str:
        return f"row {self.row} lasts {self.lasts}, and the largest slot holds {self.largest_room}"


class RowsTooLong(Reason):
    best_effort_may_help = False

    rows_last: Length
    rooms: Length

    def __str__(self) -> str:
        return f"the rows last {self.rows_last}, and the slots hold {self.rooms}"


class RowsTooMany(Reason):
    best_effort_may_help = False

    rows: int
    fit: int

    def __str__(self) -> str:
        return f"the rows are {self.rows:,}, and even of the shortest, the slots hold only {self.fit:,}"
