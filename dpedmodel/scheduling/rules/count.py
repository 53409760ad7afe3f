"""`--count`: each row is used as often as it says, and a slot without room holds one row."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from dpedmodel.model.checks import plural
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.rule import Breaks, Miss, TableRule


class Count(TableRule):
    """Every problem has it. Without a column of counts, each row is used once."""

    name = "count"
    breaks = Breaks.NEVER

    def stated(self, layout: Layout) -> Iterable[Rule]:
        """The instance's vertices and demands say it."""
        return ()

    def misses(self, view: OrderView) -> Iterator[Miss]:
        setting, used = view.setting, Counter(view.rows)
        for row, count in enumerate(setting.counts):
            if used[row] != count and row < setting.own_rows:
                what = WrongCount(setting.naming_values([row]), setting.table.numbers[row], used[row], count)
                yield Miss(what, setting.value_names([row]), view.positions_by_row.get(row, ()), table_rows=[row])
        for row in (row for row in range(setting.own_rows, len(setting.counts)) if used[row]):
            yield Miss(
                NotInTheTable(setting.naming_values([row])), setting.value_names([row]), view.positions_by_row[row]
            )
        if not setting.has_room and view.size > setting.slot_count:
            for slot, rows in Counter(view.slots).items():
                if rows > 1:
                    names = setting.value_names(view.rows[position] for position in view.positions_in(slot))
                    yield Miss(SharedSlot(rows), names, view.positions_in(slot))


class WrongCount(Remark):
    who: str
    table_row: int
    used: int
    count: int

    def __str__(self) -> str:
        row = f"the table's row {self.table_row} ({self.who})"
        if not self.used and self.count == 1:
            return f"{row} is missing"
        return f"{row} is used {plural(self.used, 'time')}, and its count is {self.count:,}"


class NotInTheTable(Remark):
    who: str

    def __str__(self) -> str:
        return f"this row ({self.who}) is not in the table"


class SharedSlot(Remark):
    rows: int

    def __str__(self) -> str:
        return f"{self.rows:,} rows are in a slot that holds one"
