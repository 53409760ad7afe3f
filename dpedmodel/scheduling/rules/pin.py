"""`--pin`: the slots that a row must take."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, replace
from typing import Self

from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans, merged
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Notes, Reason, Remark, reading_notes
from dpedmodel.scheduling.rules.rule import Breaks, Miss, TableRule
from dpedmodel.scheduling.setting import named_slots
from dpedmodel.scheduling.setting.setting import Setting


class Pin(TableRule):
    """A row has a copy in each of its `groups` of slots. `lacking` has the pins that name no slot."""

    name = "pin"
    breaks = Breaks.NEVER

    cells_title: str
    groups: Mapping[int, Sequence[Spans]] = field(default_factory=dict)
    lacking: Mapping[int, Sequence[str]] = field(default_factory=dict)

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        with reading_notes(notes) as texts:
            cells = named_slots.read(setting, self.cells_title, are_pins=True, notes=texts)
        for row, named in cells.items() if not setting.frozen else ():  # it was read once before it was frozen
            if named.group_count > setting.counts.most[row]:
                positions = plural(named.group_count, "position")
                raise InputError(
                    f"{self._place_of(setting, row)}: {positions}, but the row counts {setting.counts.most[row]}"
                )
        return replace(
            self,
            groups={row: _still_open(setting, row, named.groups) for row, named in cells.items()},
            lacking={row: named.lacking for row, named in cells.items() if named.lacking},
        )

    def _place_of(self, setting: Setting, row: int) -> str:
        """A pin with no column is a locked line of a published order."""
        if not self.cells_title:
            return f"{setting.naming_rows([row])} is locked"
        return setting.table.place(row, setting.table.column(self.cells_title))

    @property
    def least_length(self) -> int:
        """The fewest slots that have all the pins."""
        return max((group[0][0] + 1 for groups in self.groups.values() for group in groups), default=0)

    def shortage(self, layout: Layout) -> Reason | None:
        setting = layout.setting
        past = [(row, lacking[0]) for row, lacking in self.lacking.items()]
        for row, groups in self.groups.items():
            past += [(row, setting.naming_position(group)) for group in groups if group[0][0] >= setting.slot_count]
        return PinPastTheEnd(setting.naming_rows([past[0][0]]), past[0][1]) if past else None

    def distinctions(self, setting: Setting) -> Distinctions:
        """A pin to one slot that holds one row is a precolored vertex. Any other must name the row."""
        pinned, row_in = dict[int, list[int]](), dict[int, int]()
        for row, groups in self.groups.items():
            slots = [group[0][0] for group in groups]
            if (
                not setting.holds_several
                and all(map(_is_one_slot, groups))
                and max(slots, default=0) < setting.slot_count
            ):
                pinned[row] = slots
            for slot in pinned.get(row, ()):
                if row_in.setdefault(slot, row) != row:
                    other, where = setting.table.numbers[row_in[slot]], setting.naming_position(((slot, slot + 1),))
                    raise InputError(f"{self._place_of(setting, row)}: row {other} is pinned to {where} too")
        return Distinctions(pinned=pinned, singled_out=self.groups.keys() - pinned.keys())

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, kinds = layout.setting, layout.kinds
        precolored_rows = set(kinds.precolored.values())
        if (reason := self.shortage(layout)) is not None:
            yield self.subject(str(reason), layout.other_colors(())).quota((), at_least=1)
        for row, groups in self.groups.items():
            for group in groups:
                if all(kinds[kinds.of_row[row][0]].is_barred_from(slot) for span in group for slot in range(*span)):
                    where = setting.naming_position(((group[0][0], group[0][0] + 1),))
                    raise InputError(f"{self._place_of(setting, row)}: {where} is also forbidden for this row")
                if row not in precolored_rows:
                    name = f"{setting.naming_rows([row])} is pinned to {setting.naming_position(group)}"
                    yield self.subject(name, kinds.colors_of_row(row)).quota(layout.vertices(group), at_least=1)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        setting = view.setting
        for row, groups in self.groups.items():
            positions, names, who = (
                view.positions_by_row.get(row, []),
                setting.value_names([row]),
                setting.naming_values([row]),
            )
            taken = {view.slots[position] for position in positions}
            named = {slot for group in groups for span in group for slot in range(*span)}
            astray = [position for position in positions if view.slots[position] not in named]
            blamed = astray if setting.counts.most[row] == 1 else []
            for group in groups:
                if not any(slot in taken for span in group for slot in range(*span)):
                    there = [x for span in group for slot in range(*span) for x in view.positions_in(slot)]
                    what = NotAtItsPin(who, setting.naming_position(group))
                    yield Miss(what, names, [*blamed, *there], slots=group, table_rows=[row])
            for where in self.lacking.get(row, ()):
                yield Miss(NotAtItsPin(who, where), names, blamed, table_rows=[row])


def _still_open(setting: Setting, row: int, groups: Sequence[Spans]) -> Sequence[Spans]:
    """What is left of some pins after the frozen slots. If the frozen uses leave too few, the earliest pins go."""
    frozen, found = setting.frozen, []
    taken = [frozen.slot_of_row[use] for use in frozen.uses_of(row)]
    for group in groups:
        if not any(first <= slot < stop for first, stop in group for slot in taken):
            found.append(merged((max(first, frozen.slots), stop) for first, stop in group))
    found = [group for group in found if group]
    return found[max(0, len(found) - setting.counts.most[row]) :]


def _is_one_slot(group: Spans) -> bool:
    return len(group) == 1 and group[0][1] == group[0][0] + 1


class PinPastTheEnd(Reason):
    who: str
    pinned_to: str

    def __str__(self) -> str:
        return f"{self.who} is pinned to {self.pinned_to}, and no order can be so long"


class NotAtItsPin(Remark):
    who: str
    pinned_to: str

    def __str__(self) -> str:
        return f"{self.who} is pinned to {self.pinned_to}, and is not there"
