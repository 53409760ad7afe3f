"""What `--forbid` and `--match` have in common: each row has some slots that it may not take."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field

from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.rule import Breaks, Miss, TableRule
from dpedmodel.scheduling.setting.setting import Setting


class Barring(TableRule):
    breaks = Breaks.LAST

    slots_of_row: Mapping[int, Spans] = field(default_factory=dict)

    @property
    def barred(self) -> Mapping[int, Spans]:
        return self.slots_of_row

    def asks(self, setting: Setting, rows: Sequence[int]) -> str:
        """What it asks of some rows that have the same slots barred, as the end of a sentence."""
        raise NotImplementedError

    def breach(self, setting: Setting, row: int, slot: int, barred: tuple[int, int]) -> Remark:
        raise NotImplementedError

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, rows_by_slots = layout.setting, defaultdict(list)
        for row, slots in self.slots_of_row.items():
            if setting.counts.most[row]:
                rows_by_slots[slots].append(row)
        for slots, rows in rows_by_slots.items():
            colors = tuple(dict.fromkeys(color for row in rows for color in layout.kinds.colors_of_row(row)))
            subject = self.subject(f"{setting.naming_rows(rows)} {self.asks(setting, rows)}", colors)
            yield subject.quota(layout.vertices(slots), at_most=0)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for row, positions in view.positions_by_row.items():
            slots = self.slots_of_row.get(row, ())
            for position in positions if slots else ():
                slot = view.slots[position]
                span = slots[bisect_right(slots, slot, key=lambda span: span[0]) - 1]
                if span[0] <= slot < span[1]:
                    what = self.breach(view.setting, row, slot, span)
                    yield Miss(what, view.setting.value_names([row]), [position], table_rows=[row])
