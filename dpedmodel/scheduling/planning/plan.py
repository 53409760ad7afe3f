"""The stages in their order: the hard rules, the worth, the soft rules' cost, and then evenness or randomness."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.limits import require_at_most
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout.seating import order_of
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.planning import best_effort, random_orders
from dpedmodel.scheduling.planning.decision import Decision, decide, undecided
from dpedmodel.scheduling.planning.evenness import Evenness
from dpedmodel.scheduling.planning.least_cost import LeastCost
from dpedmodel.scheduling.planning.most_worth import MostWorth
from dpedmodel.scheduling.planning.random_orders import Colorings, Walker
from dpedmodel.scheduling.planning.shortlist import Shortlist
from dpedmodel.scheduling.planning.stages import Draft, Progress
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.setting.setting import MAX_SLOTS


@dataclass(frozen=True)
class Plan:
    """Without a feasible `decision`, any `orders` are a best effort. `uniform` and `mixed` are said of random ones.

    The decision's statement has the rows that were chosen. No choice is worth more than `worth_bound`.
    """

    decision: Decision
    orders: Sequence[Order] = ()
    worth_bound: int | None = None
    costs_least: bool = False
    uniform: bool | None = None
    mixed: bool = False


class Planner:
    def __init__(self, problem: Problem, options: ScheduleOptions, clock: Clock, notes: Notes) -> None:
        self._whole, self._options, self._clock, self._notes = problem, options, clock, notes
        self._amount = options.orders or 1
        self._seed = 0 if options.seed is None and options.orders else options.seed
        self._rng = random.Random(f"choice {self._seed}")
        self._shortlist = Shortlist(problem, self._rng)

    def plan(self) -> Plan:
        setting = self._whole.setting
        places = setting.least_uses if setting.length_is_open else setting.first_places[-1]
        if self._amount > 1:
            require_at_most(self._amount * max(1, places), MAX_SLOTS, "slots in all the orders")
        self._clock.note("looking for an order")
        may_break_rules = self._options.best_effort
        try:
            fallback = (
                best_effort.fallback(self._shortlist.problem, self._clock, self._rng) if may_break_rules else None
            )
            decision = decide(self._shortlist, self._clock, self._rng, may_break_rules, self._notes)
            if decision.draft is not None:
                return self._from_valid(decision, decision.draft)
            if fallback is not None:
                return self._best_effort(decision, self._settled(fallback))
        except TimeLimitError as error:
            return Plan(undecided(self._whole, error))
        if may_break_rules:
            self._notes.append(NotEvenABestEffort())
        return Plan(replace(decision, statement=decision.statement.at_leisure()))

    def _from_valid(self, decision: Decision, first: Draft) -> Plan:
        progress, most_worth, least_cost = Progress(first), None, None
        if self._whole.worth is not None:
            progress.run(most_worth := MostWorth(self._shortlist, self._seed or 0), self._clock)
        if self._whole.soft_rules:
            progress.run(least_cost := self._least_cost(progress, most_worth), self._clock)
        progress.best = self._settled(progress.best)
        decision = replace(decision, statement=progress.best.statement)
        if self._seed is None:
            progress.run(Evenness(), self._clock)
            plan = Plan(decision, [progress.best.order()])
        else:
            source = partial(random_orders.as_good_as, progress, self._amount, self._seed, self._clock)
            plan = self._shuffled(decision, progress.best.coloring, source)
        worth_bound = None if most_worth is None or most_worth.bound is None else -most_worth.bound
        return replace(
            plan, worth_bound=worth_bound, costs_least=least_cost is not None and progress.is_proved(least_cost)
        )

    def _least_cost(self, progress: Progress, most_worth: MostWorth | None) -> LeastCost:
        """The stage, with the draft made ready for it. It may choose other rows, if its rules can cost any choice."""
        if self._whole.setting.counts_are_open and not all(rule.costs_any_choice for rule in self._whole.soft_rules):
            progress.best = self._settled(progress.best)
            return LeastCost(0, sees_every_order=False)
        if most_worth is None:
            return LeastCost(0)
        progress.best = progress.best.restated(most_worth.holding(progress.best))
        return LeastCost(self._seed or 0, most_worth.rivals_of(progress.best), self._shortlist.is_whole)

    def _settled(self, draft: Draft) -> Draft:
        """Chance, if it is asked for, chooses among rows that are alike."""
        return draft.settled(None if self._seed is None else self._rng)

    def _best_effort(self, decision: Decision, fallback: Draft) -> Plan:
        statement, column = fallback.statement, decision.column
        if any(gap.is_widest for gap in statement.problem.gaps):
            self._notes.append(NoGapWorks(column.title))
        elif decision.widest is not None and decision.widest.amount:
            self._notes.append(GapThatHolds(column.title, decision.widest))
        self._clock.note(Evenness.doing)
        decision, effort = replace(decision, statement=statement), best_effort.BestEffort(statement)
        draft = Draft(statement, effort.from_fallback(fallback.coloring, self._clock))
        if decision.status == "unknown" and not values.violations(statement.instance.hard(), draft.coloring):
            return self._from_valid(replace(decision, status="feasible", reason=None), draft)
        if self._seed is None:
            return Plan(decision, [draft.order()])
        source = partial(Walker, effort.instance, draft.coloring, self._seed, self._clock, effort.spacings)
        return self._shuffled(decision, draft.coloring, source)

    def _shuffled(self, decision: Decision, known: Ints, source: Callable[[], Colorings]) -> Plan:
        self._clock.note("shuffling")
        layout, rng = decision.statement.layout, random.Random(f"rows {self._seed}")
        try:
            colorings = source()
            orders = random_orders.different_orders(layout, colorings, self._amount, rng, self._notes)
            saw_every_order = not self._whole.setting.counts_are_open
            return Plan(decision, orders, uniform=colorings.uniform and saw_every_order, mixed=colorings.mixed)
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
