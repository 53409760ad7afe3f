"""What the search is asked for, so that each value of each ruled column is evenly spread."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dpedmodel.engines.spreading import MOST_SPREAD_WITH_TIMINGS, Families, Spacing
from dpedmodel.model.arrays import Floats
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.judging.achieved import ranks_outside
from dpedmodel.scheduling.layout.kinds import Kinds
from dpedmodel.scheduling.layout.rulers import Subject
from dpedmodel.scheduling.planning import even_slots
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules import ColumnRule
from dpedmodel.scheduling.setting.columns import Column, Value
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.stating import Statement

# What the search weighs against each other within this stage. A step that is one slot off the even step costs 1.
_CURVE = 0.3  # so that two steps a little off are better than one far off
SHORT_STEP_PRICE = 100
_UNEVEN_RUNS_PRICE = 10
_SHARES_OF_AN_EVEN_TIME = (0.4, 0.55, 0.7, 0.85, 1.0)  # a step costs for each of these that it falls short of
_LONGEST_EVEN_TIME = 30  # rows; over more, the durations average out, and even in rows is even in time
_STEPS_FROM_AN_END, _MOST_VALUES_AT_THE_ENDS = (1.4, 2.0), 500
_SLOTS_IN_REACH, _LEAST_OPEN_SHARE = 8, 0.1
_MOST_TIMES = 20_000_000  # entries, for all the values that have barred slots
_SECONDS_TO_FINISH_A_SLOT = 1.5e-5  # to seat a row, verify and judge the order, and write it


class Spread(NamedTuple):
    """A value that is to be spread, with its least `gap` in vertices and its `longest_run`."""

    column: Column
    value: Value
    gap: int
    longest_run: int | None


class EvenAims:
    """What the search is asked for. Even at gap 0, two rows of a value of `by` are better apart."""

    def __init__(self, statement: Statement) -> None:
        for gap in statement.problem.gaps:
            if gap.at_least.amount == 0:
                statement = statement.with_gap(gap.column_in(statement.setting), 1)
        self.statement, self._setting, self._size = statement, statement.setting, statement.layout.size
        self._known_times: dict[Spans, Floats] = {}

    @cached_property
    def values(self) -> list[Spread]:
        problem, found = self.statement.problem, list[Spread]()
        for column in self._setting.columns:
            if problem.gap_on(column) or not any(rule.gathers for rule in problem.rules_on(column)):
                rules = _hard_rules_on(problem, column)
                for value in column.repeated_values:
                    runs = [most for rule in rules if (most := rule.longest_run(value))]
                    found.append(Spread(column, value, _gap(self._setting, rules, value), min(runs, default=None)))
        return found

    @property
    def families(self) -> Families:
        return families(self.statement.problem, self.statement.kinds)

    def in_good_time(self, clock: Clock) -> Clock:
        """A clock that leaves the time to turn a coloring into a table."""
        early = clock.early()
        return early.within(max(0.0, early.remaining - self._size * _SECONDS_TO_FINISH_A_SLOT))

    def spacing(self, spread: Spread, gap: int, short_step_price: float) -> Spacing:
        """A value's steps should be even, and not leave less than a gap."""
        evenness = 0.25 if self._is_evened_by_timings(spread.value) else 1.0
        return Spacing(
            colors=self.statement.kinds.colors_of(spread.value),
            wished=gap + 1,
            wish_price=short_step_price,
            evenness=evenness,
            curve=_CURVE * evenness,
            times=self._times_outside(self.statement.problem.barred_to_all(spread.value.rows)),
        )

    def short_step_price(self, column: Column) -> float:
        """The estimate in rows of a gap in time is only a mild wish, except in a long table of durations."""
        gap = self.statement.problem.gap_on(column)
        is_long_in_durations = self._size > MOST_SPREAD_WITH_TIMINGS and self._setting.runs_on_durations
        return 1 if gap is not None and gap.at_least.in_time and not is_long_in_durations else SHORT_STEP_PRICE

    @property
    def reach(self) -> int:
        """How many vertices a use must pass, to come to a few slots that it may take."""
        open_share = 1 - self.statement.layout.barred_share
        return round(_SLOTS_IN_REACH * self._size / self._setting.slot_count / max(_LEAST_OPEN_SHARE, open_share))

    def _times_outside(self, barred: Spans) -> Floats | None:
        """How far along the way each vertex is, to a value that may not take some slots: those do not count."""
        if not barred or self._setting.cyclic or len(self._known_times) * self._size > _MOST_TIMES:
            return self._vertex_times
        if barred not in self._known_times:
            ranks = np.array(ranks_outside(barred, self._setting.slot_count))
            self._known_times[barred] = ranks[self.statement.layout.slot_of_vertex] * (self._size / max(1, ranks[-1]))
        return self._known_times[barred]

    @cached_property
    def _vertex_times(self) -> Floats | None:
        """Where slots are dated or hold several rows, how far along the way each vertex is."""
        setting = self._setting
        if setting.cyclic or not (setting.times or setting.holds_several):
            return None
        times = np.array(setting.times or range(setting.slot_count))[self.statement.layout.slot_of_vertex]
        return np.asarray(times / max(1, times[-1]) * (self._size - 1))

    @cached_property
    def _durations_differ(self) -> bool:
        return self._setting.runs_on_durations and len(set(self._setting.durations or ())) > 1

    def _is_evened_by_timings(self, value: Value) -> bool:
        return self._durations_differ and self._size <= min(MOST_SPREAD_WITH_TIMINGS, _LONGEST_EVEN_TIME * value.total)

    @cached_property
    def even_days(self) -> list[Rule]:
        """For the values of the first column, where slots hold several rows."""
        values = [spread.value for spread in self.values if spread.column is self._setting.columns[0]]
        return list(even_slots.even_days(self.statement, values)) if self._setting.holds_several else []

    def wishes(self) -> Iterator[Rule]:
        """Soft rules for what steps in rows cannot see."""
        if self._setting.holds_several:
            yield from self.even_days
            yield from even_slots.even_fullness(self.statement)
        elif self.statement.problem.barred and self._setting.times and len(self.values) <= _MOST_VALUES_AT_THE_ENDS:
            yield from (wish for spread in self.values for wish in self._near_both_ends(spread.value))
        for spread in self.values:
            yield from self._even_runs(spread)
            if self._is_evened_by_timings(value := spread.value):
                colors, weight = self.statement.kinds.colors_of(value), max(2, self._size // value.total // 2)
                subject = Subject("", weight, colors=colors, total=value.total)
                for share in _SHARES_OF_AN_EVEN_TIME:
                    time = int(share * self._setting.total_time / value.total)
                    yield from self.statement.layout.in_time.at_most_in(subject, 1, time)

    def _near_both_ends(self, value: Value) -> Iterator[Rule]:
        """Where some are away, not all steps can be even. Steps alone would then let a value start late."""
        times = self._times_outside(self.statement.problem.barred_to_all(value.rows))
        for steps in _STEPS_FROM_AN_END if times is not None and value.total > 2 else ():
            assert times is not None
            reach, colors = steps * self._size / value.total, self.statement.kinds.colors_of(value)
            first, last = np.searchsorted(times, [reach, times[-1] - reach]).tolist()
            for vertices in ((0, first + 1), (last, self._size)):
                yield Subject("", max(1, round(reach / 2)), colors=colors).quota((vertices,), at_least=1)

    def _even_runs(self, spread: Spread) -> Iterator[Window]:
        """For a value that is too common for its gap or its longest run.

        Steps alone cannot tell runs of 1 and 3 from runs of 2 and 2. These are the tightest windows of an even order.
        """
        total, ends = spread.value.total, 0 if self._setting.cyclic else 1
        steps, room = total - ends, self._size - ends
        limits = [(1, spread.gap + 1)]
        if spread.longest_run is not None:
            limits.append((spread.longest_run, spread.longest_run + 1))
        if all(steps // most * length + steps % most <= room for most, length in limits):
            return
        step, longer_steps = divmod(room, steps)
        cluster, colors = -(-total // max(1, longer_steps + ends)), self.statement.kinds.colors_of(spread.value)
        for clusters, longer_steps_within in ((1, 1), (2, 1), (4, 3)):
            most = clusters * cluster
            yield Window(
                colors=colors, at_most=most, length=most * step + longer_steps_within, weight=_UNEVEN_RUNS_PRICE
            )


def families(problem: Problem, kinds: Kinds) -> Families:
    """A kind's family is the commonest of its values in the first column."""
    setting, numbers = problem.setting, dict[Value | None, int]()
    leading = [max(kind.traits.values[0], key=lambda value: value.total, default=None) for kind in kinds]
    family = [numbers.setdefault(value, len(numbers)) for value in leading]
    rules, size = _hard_rules_on(problem, setting.columns[0]), setting.first_places[-1]
    apart = [0 if value is None else min(_gap(setting, rules, value), size) for value in numbers]
    return Families(np.array(family, dtype=np.int64), np.array(apart, dtype=np.int64), fillers=numbers.get(None, -1))


def _hard_rules_on(problem: Problem, column: Column) -> list[ColumnRule]:
    return [rule for rule in problem.rules_on(column) if rule.weight is None]


def _gap(setting: Setting, rules: Sequence[ColumnRule], value: Value) -> int:
    """In vertices: the widest of a value's least gaps. One in time is only an estimate, and is kept within reach."""
    widest, size = 0, setting.first_places[-1]
    for rule in rules:
        amount, in_time = rule.least_gap(value)
        if in_time:
            whole, even = setting.times[-1] if setting.times else setting.total_time, size // max(1, value.total) - 1
            amount = min(amount, max(1, min(even, amount * size // max(1, whole))))
        widest = max(widest, amount)
    return widest
