"""`--fair`: a column sorts the slots into classes, and each value takes its share of each class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, replace
from fractions import Fraction
from typing import Self

from dpedmodel.model.checks import plain
from dpedmodel.model.limits import MAX_SLOTS, require_at_most
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.lengths import Extent
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules.shares import Part, SharedAmongParts
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.counts import Range, apportioned
from dpedmodel.scheduling.setting.setting import Setting

_MOST_SUMMARIZED = 8  # classes that get a line each


class Fair(SharedAmongParts):
    """If it `carries`, a value may have its plain share, the one that evens out the earlier rows, or any between."""

    name = "fair"

    class_title: str
    carries: bool = False
    classes: Mapping[str, Part] = field(default_factory=dict)

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        assert setting.slots is not None
        classes = {}
        for key, (name, slots) in setting.slots.classes(self.class_title).items():
            where, size = f"where {self.class_title!r} is {plain(name)}", sum(stop - first for first, stop in slots)
            classes[key] = Part(name, where, slots, Fraction(size, setting.slot_count))
        values = len(self.column_in(setting).values)
        require_at_most(len(classes) * values, MAX_SLOTS, "--fair: classes of slots x values")
        rule = replace(self, classes=classes)
        rule = replace(rule, shares=rule.shares_after_history(setting)) if self.carries else rule
        return super(Fair, rule).in_setting(setting, notes)

    def shares_after_history(self, setting: Setting) -> dict[str, list[Range]]:
        def plain_share(value: Value, part: Part) -> Range:
            return Range.around(value.least * part.fraction).widened_to(Range.around(value.total * part.fraction))

        due, parts = self.due_shares(setting), self.classes.values()
        return {
            value.key: [
                plain_share(value, part).widened_to(own) for part, own in zip(parts, due[value.key], strict=True)
            ]
            for value in self.values(setting)
        }

    def due_shares(self, setting: Setting) -> dict[str, list[Range]]:
        """With these, each class is shared in proportion to all the rows that a value has had and will have."""
        column, values = self.column_in(setting), self.values(setting)
        earlier = setting.history.classes(self.class_title, "carry")
        had = [Counter(earlier[position] for position in setting.earlier(column, value)) for value in values]
        planned = [sum((setting.planned_counts[row] for row in value.rows), Fraction(0)) for value in values]
        weights = [coming + sum(own[key] for key in self.classes) for coming, own in zip(planned, had, strict=True)]
        found: dict[str, list[Range]] = {value.key: [] for value in values}
        for key, part in self.classes.items():
            shares = apportioned(sum(planned) * part.fraction, weights, [Fraction(own[key]) for own in had], planned)
            for value, share in zip(values, shares, strict=True):
                found[value.key].append(Range.around(share))
        return found

    def parts(self, setting: Setting) -> Sequence[Part]:
        return list(self.classes.values())

    @property
    def is_summarized(self) -> bool:
        return True

    def worst_cases(self, views: Sequence[OrderView]) -> Iterator[tuple[str, Remark]]:
        by_value = [by_class for view in views for _, by_class in self.positions_by_part(view)]
        for number, part in enumerate(list(self.classes.values())[:_MOST_SUMMARIZED]):
            counts = Extent.of(len(by_class[number]) for by_class in by_value)
            yield f"fair {plain(part.name)}", CountsInClass(str(self.column), counts)


class CarriedShares(Fair):
    """The shares that even out the earlier rows. It is soft, since the past must never make a table infeasible."""

    name = "carry"

    weight: int | None = 1
    carries: bool = True

    @property
    def costs_any_choice(self) -> bool:
        return True

    def shares_after_history(self, setting: Setting) -> dict[str, list[Range]]:
        return self.due_shares(setting)

    def worst_cases(self, views: Sequence[OrderView]) -> Iterator[tuple[str, Remark]]:
        yield f"carry in {plain(self.class_title)}", self.worst(views)


class CountsInClass(Remark):
    column: str
    rows: Extent

    def __str__(self) -> str:
        return f"{self.rows} for each {plain(self.column)}"
