"""`--length`: the most time, or the most rows, that an order without slots has."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.remarks import Reason, Remark
from dpedmodel.scheduling.rules.rule import Breaks, Capacity, Miss, TableRule
from dpedmodel.scheduling.setting.setting import EMPTY, Setting


class TotalLength(TableRule):
    name = "length"
    breaks = Breaks.NEVER

    at_most: Length

    @property
    def lengths(self) -> Iterable[Length]:
        return [self.at_most]

    def _sizes(self, setting: Setting) -> Sequence[int]:
        return setting.durations if self.at_most.in_time and setting.durations else [1] * len(setting.table.rows)

    def distinctions(self, setting: Setting) -> Distinctions:
        return Distinctions(sees_empty_slots=True)

    def capacity(self, setting: Setting) -> Capacity:
        return Capacity(self._sizes(setting), [self.at_most.amount])

    def stated(self, layout: Layout) -> Iterator[Rule]:
        """The number of vertices already keeps a number of rows, unless the rows that must be used are more."""
        setting, step = layout.setting, layout.time_step if self.at_most.in_time else 1
        if (setting.total_time if self.at_most.in_time else layout.size - setting.fillers) > self.at_most.amount:
            sizes = {color: size // step for color, size in layout.by_color(self._sizes(setting)).items()}
            subject = self.subject(f"the order has {self.at_most.in_words} at most")
            yield subject.weighted_quota([Weighing(layout.all_vertices, sizes)], at_most=self.at_most.amount // step)

    def shortage(self, layout: Layout) -> Reason | None:
        setting = layout.setting
        least = self.at_most._replace(amount=setting.least_time if self.at_most.in_time else setting.least_uses)
        return RequiredRowsTooLong(least, self.at_most) if least.amount > self.at_most.amount else None

    def _length_of(self, view: OrderView) -> Length:
        sizes = self._sizes(view.setting)
        return self.at_most._replace(amount=sum(sizes[row] for row in view.rows if row != EMPTY))

    def misses(self, view: OrderView) -> Iterator[Miss]:
        if self._length_of(view).amount > self.at_most.amount:
            yield Miss(LengthOfOrder(self._length_of(view), self.at_most))

    def worst(self, views: Sequence[OrderView]) -> Remark:
        return LengthOfOrder(max(map(self._length_of, views)), self.at_most)


class LengthOfOrder(Remark):
    length: Length
    at_most: Length

    def __str__(self) -> str:
        return f"the order has {self.length.in_words}, and may have {self.at_most.in_words}"


class RequiredRowsTooLong(Reason):
    least: Length
    at_most: Length

    def __str__(self) -> str:
        return (
            f"the rows that must be used come to {self.least.in_words}, and the order may have {self.at_most.in_words}"
        )
