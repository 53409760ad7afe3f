"""`carry` with `--fill`: the rows share the slots so as to even out what the earlier rows had."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dpedmodel.model.checks import plural
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.rule import Miss, TableRule
from dpedmodel.scheduling.setting.counts import Range
from dpedmodel.scheduling.setting.setting import Setting


class CarriedUses(TableRule):
    """It is soft, since the past must never make a table infeasible. `due` has each row's share."""

    name = "carry"

    weight: int | None = 1
    due: Sequence[Range]

    @property
    def is_summarized(self) -> bool:
        return True

    def distinctions(self, setting: Setting) -> Distinctions:
        return Distinctions(marks=[range(len(setting.table.rows))])

    def stated(self, layout: Layout) -> Iterator[Rule]:
        for row, due in enumerate(self.due):
            colors = layout.kinds.colors_of_row(row) if row in layout.kinds.of_row else ()
            name = f"{layout.setting.naming_rows([row])} is used {due.counting('time')}, to even out the earlier rows"
            yield self.subject(name, colors).quota(layout.all_vertices, due.least, due.most)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for row, due in enumerate(self.due):
            if missed := due.missed_by(used := len(view.positions_by_row.get(row, ()))):
                what = OffItsDue(view.setting.naming_values([row]), used, due)
                yield Miss(what, view.setting.value_names([row]), amount=missed, table_rows=[row])


class OffItsDue(Remark):
    who: str
    used: int
    due: Range

    def __str__(self) -> str:
        return f"{self.who} has {plural(self.used, 'slot')}, and after the earlier rows its share is {self.due}"
