"""`[[streak]]`, and `--max-run`: the length of each run of consecutive rows with a value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Self

from dpedmodel.model.checks import plain, plural
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.rule import amount
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.layout.rulers import Subject
from dpedmodel.scheduling.lengths import Extent
from dpedmodel.scheduling.remarks import Reason, Remark
from dpedmodel.scheduling.rules.fitting import Fit, WithRuns, fit_in_windows, too_many_rows
from dpedmodel.scheduling.rules.keys import AT_LEAST, AT_MOST, COLUMN, VALUE, WEIGHT, Blank, Wording, check_bounds
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss, TableRule
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.setting import Setting


class RunLength(ColumnRule):
    """Limits the length of each run of consecutive rows with a value.

    Each row too many or too few is a miss.
    """

    name = "streak"
    keys = (COLUMN, VALUE, WEIGHT, AT_LEAST, AT_MOST)
    wordings = (
        Wording(
            "Runs",
            "Each run of {value} in {column} has at least {at_least} and at most {at_most} rows",
            {"at_most": Blank("number", "at most", none="any", start=2)},
            is_common=True,
        ),
    )

    at_least: int | None = None
    at_most: int | None = None
    beside: Sequence[ColumnRule] = ()

    def __post_init__(self) -> None:
        check_bounds(self.at_least, self.at_most, self.place)

    def among(self, rules: Sequence[TableRule]) -> Self:
        return replace(self, beside=self.hard_rules_beside(rules))

    @property
    def source(self) -> str:
        return self.place or "--max-run"

    @property
    def _least(self) -> int:
        return self.at_least or 0

    @property
    def gathers(self) -> bool:
        return self._least > 1

    def longest_run(self, value: Value) -> int | None:
        return self.at_most if self.holds_for(value) else None

    def most_of(self, setting: Setting, value: Value) -> int | None:
        return None if (most := self.longest_run(value)) is None else fit_in_windows(setting, most, most + 1)

    def allows_the_last_of(self, sequence: Sequence[Value], values: Sequence[Value]) -> bool:
        runs = [(value, len(list(run))) for value, run in groupby(sequence)]
        if (most := self.longest_run(sequence[-1])) is not None and runs[-1][1] > most:
            return False
        return not any(self.holds_for(value) and length < self._least for value, length in runs[1:-1])

    def stated(self, layout: Layout) -> Iterator[Rule]:
        """A longest run of k is also a window of k + 1 rows that holds k, which more engines and bounds take."""
        setting = layout.setting
        for value in self.values(setting):
            subject = self.about(layout, value, f"has runs of {amount(self._least, self.at_most)}")
            begun, most = setting.history.last_run(self.column_in(setting), value.key), self.at_most
            is_only_a_limit = self.weight is None and not self.gathers
            if most is not None and (begun or setting.holds_several or is_only_a_limit):
                if not (is_only_a_limit and most and self._is_kept_apart(value)):
                    yield from layout.in_rows.at_most_in(subject, most, most + 1)
                most = None
            if begun and self.gathers:
                going_on = _least_run_going_on if self.weight is None else _cost_of_each_short_run
                yield from going_on(layout, subject, self._least, begun)
            elif self.gathers or most is not None:
                yield subject.streak(self._least, most)

    def _is_kept_apart(self, value: Value) -> bool:
        return any(gap.amount and not gap.in_time for gap in (rule.least_gap(value) for rule in self.beside))

    def shortage(self, layout: Layout) -> Reason | None:
        if self.at_most is None:
            return None
        fit, under = fit_in_windows(layout.setting, self.at_most, self.at_most + 1), WithRuns(self.at_most)
        return too_many_rows(layout.setting, [Fit(value, fit, under) for value in self.values(layout.setting)])

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for value, positions in self.values_and_positions(view):
            for run in view.runs(positions):
                if missed := max(self._least - len(run), self._too_many_in(view, run), 0):
                    yield Miss(WrongRun(value.name, len(run), self._least, self.at_most), [value.name], run, missed)

    def _too_many_in(self, view: OrderView, run: Sequence[int]) -> int:
        """Earlier rows are never too many. Round a cycle of slots with room, an endless run is so at every row."""
        if self.at_most is None or len(run) <= self.at_most:
            return 0
        if len(run) == view.size and view.setting.cyclic and view.setting.holds_several:
            return len(run)
        return len(run) - max(self.at_most, sum(position < 0 for position in run))

    def worst(self, views: Sequence[OrderView]) -> Remark:
        runs = (run for view in views for _, own in self.values_and_positions(view) for run in view.runs(own))
        return RunLengths(Extent.of(len(run) for run in runs if run[-1] >= 0 or len(run) < self._least))


def _least_run_going_on(layout: Layout, subject: Subject, least: int, begun: int) -> Iterator[Rule]:
    """The first run may be shorter, since it began before the table."""
    size, own, others = layout.size, subject.colors, layout.other_colors(subject.colors)
    least = min(least, size + begun + 1)
    if least > begun:
        yield subject.after_history.quota(((0, min(size, least - begun)),), at_least=least - begun)
    for length in range(1, min(least, size)) if others else ():
        yield subject.pattern([others, *[own] * length, others], at_most=0)
        start = size - length  # no run starts this late
        terms = [*((start, color, 1) for color in own), *((start - 1, color, -1) for color in own)]
        yield subject.linear(terms, at_most=0)


def _cost_of_each_short_run(layout: Layout, subject: Subject, least: int, begun: int) -> Iterator[Rule]:
    """The same for a soft rule: a run of each length, first, last or between, costs what it lacks."""
    size, own, others = layout.size, subject.colors, layout.other_colors(subject.colors)

    def lacking(rows: int) -> Subject:
        return subject._replace(weight=rows * (subject.weight or 1))

    def run_at(inside: range, beside: int, lacks: int) -> Rule:
        terms = [(vertex, color, 1) for vertex in inside for color in own]
        terms += [(beside, color, -1) for color in own if beside < size]
        return lacking(lacks).linear(terms, at_most=len(inside) - 1)

    for length in range(min(least - begun, subject.total + 1)):
        yield run_at(range(length), length, least - begun - length)
    for length in range(1, min(least, subject.total + 1)) if others else ():
        yield lacking(least - length).pattern([others, *[own] * length, others], at_most=0)
        yield run_at(range(size - length, size), size - length - 1, least - length)


class WrongRun(Remark):
    value: str
    rows: int
    at_least: int
    at_most: int | None

    def __str__(self) -> str:
        allowed = amount(self.at_least, self.at_most)
        return f"{plain(self.value)} has a run of {plural(self.rows, 'row')}, and its runs must have {allowed}"


class RunLengths(Remark):
    rows: Extent

    def __str__(self) -> str:
        return f"runs of {self.rows}"
