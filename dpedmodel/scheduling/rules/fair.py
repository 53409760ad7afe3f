"""`--fair`: a column sorts the slots into classes, and each value takes its share of each class."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Self

from dpedmodel.model.checks import plain
from dpedmodel.model.limits import require_at_most
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.lengths import Extent
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules.shares import Part, SharedAmongParts
from dpedmodel.scheduling.setting.setting import MAX_SLOTS, Setting

_MOST_SUMMARIZED = 8  # classes that get a line each


class Fair(SharedAmongParts):
    name = "fair"

    class_title: str
    classes: Sequence[Part] = ()

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        assert setting.slots is not None
        classes = []
        for name, slots in setting.slots.classes(self.class_title).items():
            where, size = f"where {self.class_title!r} is {plain(name)}", sum(stop - first for first, stop in slots)
            classes.append(Part(name, where, slots, size, setting.slot_count))
        values = len(self.column_in(setting).values)
        require_at_most(len(classes) * values, MAX_SLOTS, "--fair: classes of slots x values")
        return replace(super().in_setting(setting, notes), classes=tuple(classes))

    def parts(self, setting: Setting) -> Sequence[Part]:
        return self.classes

    @property
    def is_summarized(self) -> bool:
        return True

    def worst_cases(self, views: Sequence[OrderView]) -> Iterator[tuple[str, Remark]]:
        by_value = [by_class for view in views for _, by_class in self.positions_by_part(view)]
        for number, part in enumerate(self.classes[:_MOST_SUMMARIZED]):
            counts = Extent.of(len(by_class[number]) for by_class in by_value)
            yield f"fair {plain(part.name)}", CountsInClass(str(self.column), counts)


class CountsInClass(Remark):
    column: str
    rows: Extent

    def __str__(self) -> str:
        return f"{self.rows} for each {plain(self.column)}"
