"""Where slots hold several rows, each slot's rows come before its empty places. So an order has one coloring."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.rules.rule import Breaks, Miss, TableRule


class RowsFirst(TableRule):
    name = "rows_first"
    breaks = Breaks.NEVER
    goes_without_saying = True

    def stated(self, layout: Layout) -> Iterator[Rule]:
        if layout.kinds.empty is not None:
            empty, subject = layout.kinds[layout.kinds.empty].name, self.subject("a slot's empty places come last")
            for first, stop in pairwise(layout.setting.first_places):
                for vertex in range(first + 1, stop):
                    yield subject.linear([(vertex - 1, empty, 1), (vertex, empty, -1)], at_most=0)

    def misses(self, view: OrderView) -> Iterable[Miss]:
        """An order has no empty places."""
        return ()
