"""`[[together]]`: a value's rows are side by side, or all in one block."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Self

from dpedmodel.model.checks import plain, plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import MAX_TERMS, Layout
from dpedmodel.scheduling.layout.rulers import Subject
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules.blocks import require_blocks
from dpedmodel.scheduling.rules.keep_order import comes_before
from dpedmodel.scheduling.rules.keys import COLUMN, VALUE, WEIGHT, Blank, Key, Wording
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.setting import Setting


def _is_block(value: object, place: str) -> bool:
    if value != "block":
        raise InputError(f"{place}: expected 'block', got {show(value)}")
    return True


class Together(ColumnRule):
    """A value's rows are side by side. With `within = "block"`, they need only be in the same block.

    Only the second form goes with slots that hold several rows. In it, each row that is in another block than the
    value's first row is a miss. Rows from `after` are ignored.
    """

    name = "together"
    keys = (COLUMN, VALUE, WEIGHT, Key("within", _is_block, field="within_block"))
    wordings = (
        Wording(
            "Keep together",
            "Keep the rows of {value} in {column} {within}",
            {"within": Blank("choice", "how close", "side by side", choices={"block": "in one block"})},
        ),
    )

    within_block: bool = False

    @property
    def gathers(self) -> bool:
        return not self.within_block

    @property
    def costs_any_choice(self) -> bool:
        return False

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        if self.within_block:
            require_blocks(setting, self.place)
        return super().in_setting(setting, notes)

    def distinctions(self, setting: Setting) -> Distinctions:
        if not self.within_block:
            return Distinctions()
        first_rows = {value.rows[0] for value in self.values(setting) if value.least == value.total > 0}
        return Distinctions(stand_ins=first_rows) if self.weight is None else Distinctions(singled_out=first_rows)

    def stated(self, layout: Layout) -> Iterator[Rule]:
        values = [value for value in self.values(layout.setting) if value.total > 1]
        if self.within_block:
            named = sum(len(layout.kinds.of_value[value]) for value in values)
            require_at_most(
                2 * named * layout.size, MAX_TERMS, f"{self.place}: slots x rows that it tells apart, twice"
            )
        for value in values:
            if value.least < value.total:
                subject = self.about(layout, value, "has its rows together")
                yield from (_any_rows_in_one_block if self.within_block else _any_rows_in_one_run)(layout, subject)
            elif self.within_block:
                yield from self._in_one_block(layout, value)
            else:
                yield self.about(layout, value, "has its rows side by side").streak(at_least=value.total)

    def _in_one_block(self, layout: Layout, value: Value) -> Iterator[Rule]:
        """A block has all of its rows if it has the first, and otherwise none."""
        subject = self.about(layout, value, f"has its {value.total} rows in one block")
        first, *later_copies = layout.kinds.colors_of_row(value.rows[0])
        factors = dict.fromkeys(subject.colors, 1) | {first: 1 - value.total}
        for block in layout.vertices(layout.setting.block_spans):
            terms = ((vertex, color, factor) for vertex in range(*block) for color, factor in factors.items())
            yield subject.linear(terms, at_most=0)
        for copy in later_copies if self.weight is not None else ():  # the cost counts from the earliest copy
            yield comes_before(layout, subject._replace(weight=None), first, copy)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for value, positions in self.values_and_positions(view, with_history=False):
            if len(positions) < 2:
                continue
            if self.within_block:
                yield from _outside_its_block(view, value, positions)
            elif len(runs := view.runs(positions)) > 1:
                yield Miss(
                    Scattered(value.name, len(runs), "run"), [value.name], positions, (len(runs) - 1) * len(positions)
                )

    def worst(self, views: Sequence[OrderView]) -> Remark:
        return SplitValues(len({miss.values[0] for view in views for miss in self.misses(view)}))


def _any_rows_in_one_run(layout: Layout, subject: Subject) -> Iterator[Rule]:
    """It starts once and ends once at most. If it has both ends of a path, it has all that lies between."""
    own, others, inner = subject.colors, layout.other_colors(subject.colors), layout.size - 2
    yield subject.pattern([others, own], at_most=1)
    if not layout.setting.cyclic and inner > 0:
        yield subject.pattern([own, others], at_most=1)
        ends = Weighing(((0, 1), (inner + 1, inner + 2)), dict.fromkeys(own, inner))
        yield subject.weighted_quota([ends, Weighing(((1, inner + 1),), dict.fromkeys(own, -1))], at_most=inner)


def _any_rows_in_one_block(layout: Layout, subject: Subject) -> Iterator[Rule]:
    """Wherever one is, no later block has any."""
    here, later = dict.fromkeys(subject.colors, subject.total), dict.fromkeys(subject.colors, 1)
    for first, stop in layout.vertices(layout.setting.block_spans[:-1]):
        for vertex in range(first, stop):
            weighings = Weighing(((vertex, vertex + 1),), here), Weighing(((stop, layout.size),), later)
            yield subject.weighted_quota(weighings, at_most=subject.total)


def _outside_its_block(view: OrderView, value: Value, positions: Sequence[int]) -> Iterator[Miss]:
    stops = [stop for _, stop in view.setting.block_spans]
    block_of = {position: bisect_right(stops, view.slots[position]) for position in positions}
    its_block = block_of[min(positions, key=lambda position: view.rows[position])]
    if outside := sum(block != its_block for block in block_of.values()):
        yield Miss(Scattered(value.name, len(set(block_of.values())), "block"), [value.name], positions, outside)


class Scattered(Remark):
    value: str
    parts: int
    sort_of_part: str

    def __str__(self) -> str:
        return f"the rows of {plain(self.value)} are in {plural(self.parts, self.sort_of_part)}, and belong in one"


class SplitValues(Remark):
    values: int

    def __str__(self) -> str:
        return f"{plural(self.values, 'value is', 'values are')} split" if self.values else "no value is split"
