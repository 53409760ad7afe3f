"""`[[never]]`: some values never follow each other in one order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Self

from dpedmodel.model.checks import folded, plain, plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules.keys import COLUMN, WEIGHT, Blank, Key, Wording, texts
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.setting import Setting


def _sequence(value: object, place: str) -> tuple[str, ...]:
    if len(found := texts(value, place)) < 2:
        raise InputError(f"{place}: expected a list of two values or more, such as ['slow', 'fast']")
    return found


class Never(ColumnRule):
    """Forbids a sequence. `sequence = ["slow", "fast"]` forbids a fast song directly after a slow one.

    Where slots hold several rows, it holds within each slot.
    """

    name = "never"
    keys = (COLUMN, WEIGHT, Key("sequence", _sequence, required=True))
    wordings = (
        Wording(
            "Never follows",
            "In {column}, avoid the sequence {sequence}",
            {"sequence": Blank("values", "value")},
            is_common=True,
        ),
    )
    parts_the_slots = True

    sequence: Sequence[str]

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        """A value may be among the earlier rows alone."""
        column = self.column_in(setting)
        for name in self.sequence:
            if not setting.history.positions(column, folded(name)):
                column.value(name, f"{self.place}, sequence")
        if setting.holds_several and NeverWithinSlots() not in notes:
            notes.append(NeverWithinSlots())
        return super().in_setting(setting, notes)

    @property
    def _value_keys(self) -> list[str]:
        return [folded(name) for name in self.sequence]

    def allows_the_last_of(self, sequence: Sequence[Value], values: Sequence[Value]) -> bool:
        return [value.key for value in sequence[-len(self.sequence) :]] != self._value_keys

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, column, value_keys = layout.setting, self.column_in(layout.setting), self._value_keys
        steps = [layout.kinds.colors_of(column.values[key]) if key in column.values else () for key in value_keys]
        subject = self.subject(f"{in_turn(self.sequence)} never occurs in the column {column.title!r}")
        if all(steps):
            yield subject.pattern(steps, at_most=0)
        for begun in () if setting.holds_several else range(max(1, len(steps) - layout.size), len(steps)):
            if all(k - begun in setting.history.positions(column, value_keys[k]) for k in range(begun)):
                terms = ((vertex, color, 1) for vertex, step in enumerate(steps[begun:]) for color in step)
                yield subject.after_history.linear(terms, at_most=len(steps) - begun - 1)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        setting, column = view.setting, self.column_in(view.setting)
        in_the_order = {value.key: own for value, own in view.positions_by_value(column).items()}
        having = [{*setting.history.positions(column, key), *in_the_order.get(key, ())} for key in self._value_keys]
        for stretch in view.stretches(len(having), with_history=not setting.holds_several):
            occurs = all(position in own for position, own in zip(stretch, having, strict=True))
            if occurs and (not setting.holds_several or _is_within_a_slot(view, stretch)):
                yield Miss(ForbiddenSequence(self.sequence), self.sequence, stretch)

    def worst(self, views: Sequence[OrderView]) -> Remark:
        return Occurrences(self.sequence, max(len(list(self.misses(view))) for view in views))


def _is_within_a_slot(view: OrderView, stretch: Sequence[int]) -> bool:
    return stretch[0] < stretch[-1] and view.slots[stretch[0]] == view.slots[stretch[-1]]


def in_turn(names: Sequence[str]) -> str:
    return " then ".join(map(plain, names))


class NeverWithinSlots(Remark):
    def __str__(self) -> str:
        return "where slots hold several rows, a [[never]] holds within each slot, and not from one slot to the next"


class ForbiddenSequence(Remark):
    sequence: Sequence[str]

    def __str__(self) -> str:
        return f"{in_turn(self.sequence)} may never occur"


class Occurrences(Remark):
    sequence: Sequence[str]
    times: int

    def __str__(self) -> str:
        return f"{in_turn(self.sequence)} occurs {plural(self.times, 'time')}"
