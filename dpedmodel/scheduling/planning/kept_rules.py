"""The rules that stop later stages from keeping less of a published order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.rules.rule import Miss, TableRule


class KeptAtLeast(TableRule):
    """As many lines are kept as these. Where slots hold several rows, no rule can count so, and it holds these."""

    name = "kept"
    goes_without_saying = True

    lines: Sequence[int]

    def stated(self, layout: Layout) -> Iterator[Rule]:
        keeping = layout.keeping
        if layout.setting.holds_several or (keeping.goes_by_slots and len(self.lines) == len(keeping.lines.rows)):
            yield from keeping.staying(self.lines)
        elif self.lines:
            yield keeping.so_many(len(self.lines))

    def misses(self, view: OrderView) -> Iterable[Miss]:
        return ()


class AsManyKeptInBreaks(TableRule):
    """While rows are chosen for slots that hold several: as many lines are kept, but they may be others.

    A sum counts them only if no slot has more of a group than it has lines. Those that do are the `settled` ones.
    """

    name = "kept"
    goes_without_saying = is_about_the_choice = True

    amount: int
    settled: Sequence[int]

    def stated(self, layout: Layout) -> Iterator[Rule]:
        keeping = layout.keeping
        others = sorted(set(range(len(keeping.lines.rows))).difference(self.settled))
        yield from keeping.staying(self.settled)
        yield from (replace(one, at_least=0, at_most=one.at_least) for one in keeping.staying(others))
        yield keeping.so_many(self.amount - len(self.settled), others)

    def misses(self, view: OrderView) -> Iterable[Miss]:
        return ()
