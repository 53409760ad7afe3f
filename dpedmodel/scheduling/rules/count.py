"""`--count`: each row is used as often as it says, and a slot without room holds one row."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from dpedmodel.model.checks import plural
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Reason, Remark
from dpedmodel.scheduling.rules.rule import Breaks, Miss, TableRule
from dpedmodel.scheduling.setting.counts import Range
from dpedmodel.scheduling.setting.setting import EMPTY


class Count(TableRule):
    """Every problem has it. Without a column of counts, each row is used once."""

    name = "count"
    breaks = Breaks.NEVER
    goes_without_saying = True

    def stated(self, layout: Layout) -> Iterator[Rule]:
        """Where counts are settled, the instance's demands say it."""
        setting = layout.setting
        for kind in layout.kinds if setting.counts_are_open else ():
            if kind.some_row != EMPTY or setting.slots is None:
                who = "a filler" if kind.some_row == EMPTY else setting.naming_rows(kind.rows)
                name = f"{who} is used {Range(kind.least, kind.total).counting('time')}"
                name += " after the frozen slots" if setting.frozen else ""
                quota = self.subject(name, (kind.name,)).quota(layout.all_vertices, kind.least, kind.total)
                yield replace(quota, name=None) if kind.traits.is_frozen else quota  # no conflict need mention those

    def shortage(self, layout: Layout) -> Reason | None:
        """A pin may ask for a row that its count does not."""
        setting, kinds = layout.setting, layout.kinds
        fit = setting.slot_count - setting.fillers if setting.capacities is None else sum(setting.capacities)
        fit -= setting.frozen.empty_slots if setting.slots is not None and not setting.holds_several else 0
        rows = sum(row != EMPTY for kind in kinds for row in (*kind.loose, *kind.pinned))
        return RowsTooMany(rows, fit, setting.holds_several) if rows > fit else None

    def misses(self, view: OrderView) -> Iterator[Miss]:
        setting, used = view.setting, Counter(view.rows)
        for row, (least, most) in enumerate(zip(setting.counts.least, setting.counts.most, strict=True)):
            if not least <= used[row] <= most:
                who, names = setting.naming_values([row]), setting.value_names([row])
                positions = view.positions_by_row.get(row, ())
                if row < setting.own_rows:
                    what = WrongCount(who, setting.table.numbers[row], used[row], Range(least, most))
                    yield Miss(what, names, positions, table_rows=[row])
                else:
                    yield Miss(NotInTheTable(who), names, positions)
        if not setting.holds_several and view.size > setting.slot_count:
            for slot, rows in Counter(view.slots).items():
                if rows > 1:
                    names = setting.value_names(view.rows[position] for position in view.positions_in(slot))
                    yield Miss(SharedSlot(rows), names, view.positions_in(slot))


class WrongCount(Remark):
    who: str
    table_row: int
    used: int
    count: Range

    def __str__(self) -> str:
        row = f"the table's row {self.table_row} ({self.who})"
        if not self.used and self.count.most == 1:
            return f"{row} is missing"
        return f"{row} is used {plural(self.used, 'time')}, and its count is {self.count}"


class NotInTheTable(Remark):
    who: str

    def __str__(self) -> str:
        return f"this row ({self.who}) is not in the table"


class RowsTooMany(Reason):
    is_a_lack_of_room = True

    rows: int
    fit: int
    slots_hold_several: bool

    def __str__(self) -> str:
        if self.slots_hold_several:
            return f"the rows are {self.rows:,}, and even of the shortest, the slots hold only {self.fit:,}"
        return f"{plural(self.rows, 'row')} must be used, and there are only {plural(self.fit, 'slot')}"


class SharedSlot(Remark):
    rows: int

    def __str__(self) -> str:
        return f"{self.rows:,} rows are in a slot that holds one"
