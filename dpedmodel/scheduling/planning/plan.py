"""The stages in turn: the hard rules, the published rows, the worth, the soft rules, and evenness or randomness."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.limits import MAX_SLOTS, require_at_most
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout.seating import order_of
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.planning import best_effort, last_touches, random_orders
from dpedmodel.scheduling.planning.decision import Decision, decide, undecided
from dpedmodel.scheduling.planning.evenness import Evenness
from dpedmodel.scheduling.planning.least_cost import LeastCost
from dpedmodel.scheduling.planning.most_kept import MostKept
from dpedmodel.scheduling.planning.most_of import MostOf
from dpedmodel.scheduling.planning.most_worth import MostWorth
from dpedmodel.scheduling.planning.random_orders import Colorings, Walker
from dpedmodel.scheduling.planning.shortlist import Shortlist
from dpedmodel.scheduling.planning.stages import Draft, Progress
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Notes, Remark


@dataclass(frozen=True)
class Plan:
    """Without a feasible `decision`, any `orders` are a best effort. `uniform` and `mixed` are said of random ones.

    The decision's statement has the rows that were chosen. No choice is worth more than `worth_bound`. Beside the
    frozen lines of a published order, so many are `kept`, and no order keeps more than `kept_bound`.
    """

    decision: Decision
    orders: Sequence[Order] = ()
    worth_bound: int | None = None
    costs_least: bool = False
    uniform: bool | None = None
    mixed: bool = False
    kept: int | None = None
    kept_bound: int | None = None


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
        progress, plan, seed = Progress(first), Plan(decision), self._seed or 0
        last: MostOf | None = None  # the latest stage that may have tried other lengths
        most_kept = MostKept(self._shortlist, seed)
        sees_every_order = True  # of those that the stages so far like as well
        if self._whole.setting.published is not None:
            progress.run(last := most_kept, self._clock)
            plan = replace(plan, kept=last.amount(progress.best), kept_bound=last.ceiling)
            sees_every_order = most_kept.holds_every_order_as_good(progress.best)
            progress.best = (last.held if self._whole.worth is None else most_kept.held_for_the_choice)(progress.best)
        if self._whole.worth is not None:
            progress.run(last := MostWorth(self._shortlist, seed), self._clock)
            plan = replace(plan, worth_bound=last.ceiling if sees_every_order else last.counted_ceiling)
            progress.best = progress.best if sees_every_order else most_kept.held(progress.best)
        is_as_published = _is_as_published(progress.best)
        if self._whole.soft_rules:
            least_cost = self._least_cost(progress, last, sees_every_order)
            if not is_as_published:
                progress.run(least_cost, self._clock)
            is_free = least_cost.cost(progress.best) == 0
            plan = replace(plan, costs_least=is_free or progress.is_proved(least_cost))
        progress.best = self._settled(progress.best)
        plan = replace(plan, decision=replace(decision, statement=progress.best.statement))
        return self._finished(plan, progress, is_as_published)

    def _least_cost(self, progress: Progress, last: MostOf | None, sees_every_order: bool) -> LeastCost:
        """The stage, with the draft made ready for it. It may choose other rows, if its rules can cost any choice."""
        if self._whole.setting.counts_are_open and not all(rule.costs_any_choice for rule in self._whole.soft_rules):
            progress.best = self._settled(progress.best)
            return LeastCost(0, sees_every_order=False)
        if last is None:
            return LeastCost(0)
        if isinstance(last, MostWorth):
            progress.best = last.held(progress.best)
        return LeastCost(self._seed or 0, last.rivals_of(progress.best), sees_every_order and self._shortlist.is_whole)

    def _finished(self, plan: Plan, progress: Progress, is_as_published: bool) -> Plan:
        """The last stages: evenness, or randomness."""
        setting, rng = self._whole.setting, None if self._seed is None else self._rng
        if setting.published is not None:
            stages = last_touches.stages(setting, is_as_published, rng)
        elif self._seed is None:
            stages = [Evenness()]
        else:
            source = partial(random_orders.as_good_as, progress, self._amount, self._seed, self._clock)
            return self._shuffled(plan, progress.best.coloring, source)
        for stage in stages:
            progress.run(stage, self._clock)
        return replace(plan, orders=[progress.best.order(rng)])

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
        if is_revised := statement.setting.published is not None:
            draft = best_effort.near_the_published(fallback, self._clock)
        else:
            draft = Draft(statement, effort.from_fallback(fallback.coloring, self._clock))
        if decision.status == "unknown" and not values.violations(statement.instance.hard(), draft.coloring):
            return self._from_valid(replace(decision, status="feasible", reason=None), draft)
        if self._seed is None or is_revised:
            return Plan(decision, [draft.order()])
        source = partial(Walker, effort.instance, draft.coloring, self._seed, self._clock, effort.spacings)
        return self._shuffled(Plan(decision), draft.coloring, source)

    def _shuffled(self, plan: Plan, known: Ints, source: Callable[[], Colorings]) -> Plan:
        self._clock.note("shuffling")
        layout, rng = plan.decision.statement.layout, random.Random(f"rows {self._seed}")
        try:
            colorings = source()
            orders = random_orders.different_orders(layout, colorings, self._amount, rng, self._notes)
            saw_every_order = not self._whole.setting.counts_are_open
            return replace(plan, orders=orders, uniform=colorings.uniform and saw_every_order, mixed=colorings.mixed)
        except TimeLimitError as error:
            if self._amount > 1:
                raise TimeLimitError(f"{error} while the orders were being shuffled") from None
            self._notes.append(NotShuffled(str(error)))
            return replace(plan, orders=[order_of(layout, known, rng)], uniform=False)


def _is_as_published(draft: Draft) -> bool:
    """Whether its rows are just the published ones that it keeps. Then nothing is left to improve."""
    statement = draft.statement
    if statement.setting.published is None:
        return False
    rows = int(np.count_nonzero(draft.coloring != statement.kinds.empty)) - len(statement.setting.frozen.slot_of_row)
    return rows == len(statement.layout.keeping.kept(draft.coloring))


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
