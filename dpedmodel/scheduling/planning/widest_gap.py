"""The widest gap of a column at which there is a valid order."""

from __future__ import annotations

import math
import random
from typing import NamedTuple

from dpedmodel.engines.widening import Widening
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.planning import valid_order
from dpedmodel.scheduling.planning.valid_order import Attempt
from dpedmodel.scheduling.setting.columns import Column
from dpedmodel.scheduling.stating import Statement

_SECONDS_FOR_A_TIME = 3.0  # with no time limit, how long one gap in time may stay undecided; there are many to try


class WidestGap(NamedTuple):
    """`gap` is None if not even 0 is known to work, and no gap above `bound` does. `attempt` is at the gap, or at 0."""

    gap: Length | None
    bound: Length | None
    proved: bool
    attempt: Attempt


class _WideningOfAColumn(Widening):
    """It counts a gap in time by the steps of which every time between two rows is a multiple."""

    def __init__(self, statement: Statement, column: Column, rng: random.Random, below: int | None) -> None:
        rule = statement.problem.gap_on(column)
        assert rule is not None
        self._statement, self._column, self._rng = statement, column, rng
        self.in_time = rule.at_least.in_time
        self._step = statement.layout.time_step if self.in_time else 1
        self._statements: dict[int, Statement] = {}
        ceiling = rule.ceiling(statement.setting)
        if below is not None:
            ceiling = min(ceiling, below - 1)
        shares_values = any(len(values) > 1 for values in column.of_row)
        super().__init__(max(0, ceiling) // self._step, shares_values)

    def length(self, gap: int) -> Length | None:
        return None if gap < 0 else Length(gap * self._step, self.in_time)

    def in_words(self, gap: int) -> str:
        return f"gap {self.length(gap)}"

    def statement_at(self, gap: int) -> Statement:
        """Those of the best gap and of the last are kept, since stating the rules takes time."""
        if gap not in self._statements:
            self._statements = {own: one for own, one in self._statements.items() if own == self.gap}
            self._statements[gap] = self._statement.with_gap(self._column, gap * self._step)
        return self._statements[gap]

    def instance_at(self, gap: int) -> Instance:
        return self.statement_at(gap).for_search.hard()

    def decide(self, gap: int, solvers_seconds: float, clock: Clock) -> Answer:
        found = valid_order.find(self.statement_at(gap), clock, self._rng, solvers_seconds)
        return Answer(found.status, None if found.draft is None else found.draft.coloring, found.gave_up)


def widest_gap(
    statement: Statement, column: Column, clock: Clock, rng: random.Random, below: int | None = None
) -> WidestGap:
    """`below` is a gap that is known not to work."""
    widening = _WideningOfAColumn(statement, column, rng, below)
    if widening.in_time and clock.user_limit == math.inf:
        widening.patience = _SECONDS_FOR_A_TIME
    widening.widen(clock)
    if widening.gap < 0:
        attempt = Attempt(widening.best.status, gave_up=widening.best.reason or "")
    else:
        attempt = valid_order.feasible(widening.statement_at(widening.gap), widening.coloring)
    return WidestGap(widening.length(widening.gap), widening.length(widening.ceiling), widening.is_proved(), attempt)
