"""The stages in their order: the hard rules, the soft rules' cost, and then evenness or randomness."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout.seating import order_of
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.planning import best_effort, random_orders
from dpedmodel.scheduling.planning.decision import Decision, decide, undecided
from dpedmodel.scheduling.planning.evenness import Evenness
from dpedmodel.scheduling.planning.least_cost import LeastCost
from dpedmodel.scheduling.planning.random_orders import Colorings, Walker
from dpedmodel.scheduling.planning.stages import Draft, Progress
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.stating import Statement


@dataclass(frozen=True)
class Plan:
    """Without a feasible `decision`, any `orders` are a best effort. `uniform` and `mixed` are said of random ones."""

    decision: Decision
    orders: Sequence[Order] = ()
    costs_least: bool = False
    uniform: bool | None = None
    mixed: bool = False


class Planner:
    def __init__(self, options: ScheduleOptions, clock: Clock, notes: Notes) -> None:
        self._options, self._clock, self._notes = options, clock, notes
        self._amount = options.orders or 1
        self._seed = 0 if options.seed is None and options.orders else options.seed

    def plan(self, statement: Statement) -> Plan:
        self._clock.note("looking for an order")
        try:
            fallback = best_effort.fallback(statement, self._clock) if self._options.best_effort else None
            decision = decide(statement, self._clock, self._options.best_effort, self._notes)
            statement = decision.statement
            if decision.draft is not None:
                return self._from_valid(decision, decision.draft)
            if fallback is not None:
                return self._best_effort(decision, fallback)
        except TimeLimitError as error:
            return Plan(undecided(statement, error))
        if self._options.best_effort:
            self._notes.append(NotEvenABestEffort())
        return Plan(replace(decision, statement=statement.at_leisure()))

    def _from_valid(self, decision: Decision, first: Draft) -> Plan:
        progress, least_cost = Progress(first), LeastCost()
        if first.statement.problem.soft_rules:
            progress.run(least_cost, self._clock)
        if self._seed is None:
            progress.run(Evenness(), self._clock)
            plan = Plan(decision, [order_of(first.statement.layout, progress.best.coloring)])
        else:
            source = partial(random_orders.as_good_as, progress, self._amount, self._seed, self._clock)
            plan = self._shuffled(decision, progress.best.coloring, source)
        return replace(plan, costs_least=progress.is_proved(least_cost))

    def _best_effort(self, decision: Decision, fallback: Ints) -> Plan:
        statement, column = decision.statement, decision.column
        if any(gap.is_widest for gap in statement.problem.gaps):
            self._notes.append(NoGapWorks(column.title))
        elif decision.widest is not None and decision.widest.amount:
            self._notes.append(GapThatHolds(column.title, decision.widest))
        self._clock.note(Evenness.doing)
        instance, effort = statement.instance.hard(), best_effort.BestEffort(statement)
        coloring = effort.from_fallback(fallback, self._clock)
        if decision.status == "unknown" and not values.violations(instance, coloring):
            return self._from_valid(replace(decision, status="feasible", reason=None), Draft(statement, coloring))
        if self._seed is None:
            return Plan(decision, [order_of(statement.layout, coloring)])
        source = partial(Walker, effort.instance, coloring, self._seed, self._clock, effort.spacings)
        return self._shuffled(decision, coloring, source)

    def _shuffled(self, decision: Decision, known: Ints, source: Callable[[], Colorings]) -> Plan:
        self._clock.note("shuffling")
        layout, rng = decision.statement.layout, random.Random(f"rows {self._seed}")
        try:
            colorings = source()
            orders = random_orders.different_orders(layout, colorings, self._amount, rng, self._notes)
            return Plan(decision, orders, uniform=colorings.uniform, mixed=colorings.mixed)
        except TimeLimitError as error:
            if self._amount > 1:
                raise TimeLimitError(f"{error} while the orders were being shuffled") from None
            self._notes.append(NotShuffled(str(error)))
            return Plan(decision, [order_of(layout, known, rng)], uniform=False)


class NotEvenABestEffort(Remark):
    def __str__(self) -> str:
        return "even a best effort keeps the pins and the rooms, and none was found that does"


class NoGapWorks(Remark):
    column: str

    def __str__(self) -> str:
        return f"no gap works for {self.column!r}, so its values are only spread out"


class GapThatHolds(Remark):
    column: str
    gap: Length

    def __str__(self) -> str:
        return f"gap {self.gap} in {self.column!r} breaks no rule"


class NotShuffled(Remark):
    cause: str

    def __str__(self) -> str:
        return f"{self.cause} before the order was shuffled; only rows of one kind are"
