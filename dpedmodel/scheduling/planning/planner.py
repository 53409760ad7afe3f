"""From a problem to its orders: a valid one and the later stages, or else a best effort."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from dpedmodel.model import values
from dpedmodel.model.limits import MAX_SLOTS, require_at_most
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.planning import best_effort
from dpedmodel.scheduling.planning.decision import Decision, decide, undecided
from dpedmodel.scheduling.planning.evenness import Evenness
from dpedmodel.scheduling.planning.later_stages import STAGES, LaterStages
from dpedmodel.scheduling.planning.planned import Chance, Planned
from dpedmodel.scheduling.planning.random_orders import Walker
from dpedmodel.scheduling.planning.shortlist import Shortlist
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Notes, Remark


class Planner:
    def __init__(self, problem: Problem, options: ScheduleOptions, clock: Clock, notes: Notes) -> None:
        self._whole, self._may_break_rules, self._clock, self._notes = problem, options.best_effort, clock, notes
        self._chance = Chance(problem, options, notes)
        self._shortlist = Shortlist(problem, self._chance.rng)

    def plan(self) -> Planned:
        setting, clock, rng = self._whole.setting, self._clock, self._chance.rng
        places = setting.least_uses if setting.length_is_open else setting.first_places[-1]
        if self._chance.amount > 1:
            require_at_most(self._chance.amount * max(1, places), MAX_SLOTS, "slots in all the orders")
        clock.note("looking for an order")
        try:
            fallback = best_effort.fallback(self._shortlist.problem, clock, rng) if self._may_break_rules else None
            decision = decide(self._shortlist, clock, rng, self._may_break_rules, self._notes)
            if decision.draft is not None:
                return self._from_valid(decision, decision.draft)
            if fallback is not None:
                return self._best_effort(decision, self._chance.settled(fallback))
        except TimeLimitError as error:
            return Planned(undecided(self._whole, error))
        if self._may_break_rules:
            self._notes.append(NotEvenABestEffort())
        return Planned(replace(decision, statement=decision.statement.at_leisure()))

    def _from_valid(self, decision: Decision, first: Draft) -> Planned:
        planned = STAGES.follow(LaterStages(Planned(decision), first, self._shortlist, self._chance), self._clock)
        assert planned is not None
        return planned

    def _best_effort(self, decision: Decision, fallback: Draft) -> Planned:
        statement, column, seed = fallback.statement, decision.column, self._chance.seed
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
        if seed is None or is_revised:
            return Planned(decision, [draft.order()])
        source = partial(Walker, effort.instance, draft.coloring, seed, self._clock, effort.spacings)
        return self._chance.shuffled(Planned(decision), draft.coloring, source, self._clock)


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
