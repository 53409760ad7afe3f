"""`[[keep_order]]`: a value's rows stay in the table's order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from dpedmodel.model.checks import plain, plural
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import MAX_TERMS, Layout
from dpedmodel.scheduling.layout.rulers import Subject
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.keys import COLUMN, VALUE, WEIGHT, Wording
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.setting import Setting


class KeepOrder(ColumnRule):
    """A value's rows stay in the table's order, as a show's episodes must, also with a seed.

    A row that comes three places too early among them has three misses. Rows from `after` are ignored.
    """

    name = "keep_order"
    keys = (COLUMN, VALUE, WEIGHT)
    wordings = (Wording("Keep the order", "Keep the rows of {value} in {column} in the table's order"),)

    @property
    def costs_any_choice(self) -> bool:
        return False

    @property
    def sees_empty_places(self) -> bool:
        return self.weight is not None

    def distinctions(self, setting: Setting) -> Distinctions:
        return Distinctions(ordered=[rows for x in self.values(setting) if len(rows := _in_the_table(setting, x)) > 1])

    def stated(self, layout: Layout) -> Iterator[Rule]:
        """Rows of one kind need no rule: they are seated in order."""
        kinds, numbers = layout.kinds, layout.setting.table.numbers
        rows_of = {value: _in_the_table(layout.setting, value) for value in self.values(layout.setting)}
        values = [value for value, rows in rows_of.items() if len(rows) > 1 and rows[0] in kinds.singled_out]
        named = sum(value.total for value in values)
        require_at_most(2 * named * layout.size, MAX_TERMS, f"{self.place}: slots x rows that it tells apart, twice")
        for value in values:
            if value.least < value.total:
                yield from self._for_any_choice(layout, value)
                continue
            copies = [(row, color) for row in rows_of[value] for color in kinds.colors_of_row(row)]
            for (row, color), (later_row, later_color) in pairwise(copies):
                first, then = numbers[row], numbers[later_row]
                keeps = "its order" if first == then else f"row {first} before row {then}"
                yield comes_before(layout, self.about(layout, value, f"keeps {keeps}"), color, later_color)

    def _for_any_choice(self, layout: Layout, value: Value) -> Iterator[Rule]:
        """Wherever a row is, none that the table has above it follows."""
        above: dict[str, int] = {}
        for row in _in_the_table(layout.setting, value):
            subject = self.about(layout, value, f"keeps row {layout.setting.table.numbers[row]} after those above it")
            colors = layout.kinds.colors_of_row(row)
            here = dict.fromkeys(colors, len(above))
            for vertex in range(layout.size - 1) if above else ():
                weighings = Weighing(((vertex, vertex + 1),), here), Weighing(((vertex + 1, layout.size),), above)
                yield subject.weighted_quota(weighings, at_most=len(above))
            above = above | dict.fromkeys(colors, 1)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        numbers = view.setting.table.numbers
        for value, positions in self.values_and_positions(view, with_history=False):
            in_the_table = (position for position in positions if view.setting.counts.offered[view.rows[position]])
            for position, following in pairwise(sorted(in_the_table, key=lambda one: view.rows[one])):
                if following < position:
                    what = OutOfOrder(value.name, numbers[view.rows[following]], numbers[view.rows[position]])
                    amount = _place(view, position) - _place(view, following) + 1
                    yield Miss(what, [value.name], [following, position], amount)

    def worst(self, views: Sequence[OrderView]) -> Remark:
        return ValuesOutOfOrder(len({miss.values[0] for view in views for miss in self.misses(view)}))


def _in_the_table(setting: Setting, value: Value) -> list[int]:
    return [row for row in value.rows if setting.counts.offered[row]]


def comes_before(layout: Layout, subject: Subject, color: str, later_color: str) -> Rule:
    """For two colors that are used once each."""
    terms = (term for v in range(1, layout.size) for term in ((v, color, -v), (v, later_color, v)))
    return subject.linear(terms, at_least=1)


def _place(view: OrderView, position: int) -> int:
    slot = view.slots[position]
    return view.setting.first_places[slot] + position - view.positions_in(slot).start


class OutOfOrder(Remark):
    value: str
    early_row: int
    late_row: int

    def __str__(self) -> str:
        return f"{plain(self.value)} has the table's row {self.early_row} before its row {self.late_row}"


class ValuesOutOfOrder(Remark):
    values: int

    def __str__(self) -> str:
        if not self.values:
            return "every value is in order"
        return f"{plural(self.values, 'value is', 'values are')} out of order"
