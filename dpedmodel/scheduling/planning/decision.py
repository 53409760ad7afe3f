"""The first stage: settle the gaps, and find a valid order or the reason why there is none."""

from __future__ import annotations

import random
from dataclasses import dataclass, replace

from dpedmodel.model.result import Status
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.planning import choice_bounds, valid_order
from dpedmodel.scheduling.planning.shortlist import Shortlist
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.planning.valid_order import Attempt
from dpedmodel.scheduling.planning.widest_gap import WidestGap, widest_gap
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Notes, Reason
from dpedmodel.scheduling.setting.columns import Column
from dpedmodel.scheduling.stating import Statement

_SIDE_SECONDS = 10.0  # for advice on a wider gap, for a shortlist, and for a valid order before a best effort
_ADVICE_SECONDS_BEFORE_A_BEST_EFFORT = 2.0
_SECONDS_FOR_A_LISTED_USE = 0.002
_SHARE_BEFORE_A_BEST_EFFORT = 0.4  # of the time
_SHARE_FOR_THE_WIDEST = 0.8


@dataclass(frozen=True)
class Decision:
    """`statement` has the gaps as they were settled. There is a `draft` if it is feasible, and otherwise a `reason`.

    `column` is the one whose gap is the widest, or is to blame, or else the first. `widest` is its widest gap that is
    known to work, if one was looked for, and `proved` says that no wider one does. None above `widest_bound` does.
    """

    statement: Statement
    status: Status
    column: Column
    draft: Draft | None = None
    reason: Reason | None = None
    widest: Length | None = None
    widest_bound: Length | None = None
    proved: bool = False

    def with_the_widest(self, found: WidestGap) -> Decision:
        return replace(self, widest=found.gap, widest_bound=found.bound, proved=found.proved)


class Undecided(Reason):
    """In the words of the clock or the engine that gave up."""

    words: str

    def __str__(self) -> str:
        return self.words


def undecided(problem: Problem, error: TimeLimitError) -> Decision:
    return _decision(problem, Attempt("unknown", gave_up=str(error)), Clock())


def decide(
    shortlist: Shortlist, clock: Clock, rng: random.Random, before_a_best_effort: bool, notes: Notes
) -> Decision:
    problem = shortlist.whole
    if before_a_best_effort:
        clock = clock.within(_SHARE_BEFORE_A_BEST_EFFORT * clock.remaining)
    open_gap = next((gap for gap in problem.gaps if gap.is_widest), None)
    if open_gap is None:
        share = clock.within(_SIDE_SECONDS) if before_a_best_effort else clock
        decision = _decision(problem, _among_ever_more_rows(shortlist, share, rng), clock)
    else:
        column, share = open_gap.column_in(problem.setting), clock.within(_SHARE_FOR_THE_WIDEST * clock.remaining)
        widest = widest_gap(Statement(problem, clock), column, share, rng)
        decision = replace(_decision(problem, widest.attempt, clock), column=column).with_the_widest(widest)
    if decision.status != "infeasible":
        return decision
    from dpedmodel.scheduling.planning.reasons import why

    has_one_length = not problem.setting.length_is_open or valid_order.shortest(problem) == choice_bounds.longest(
        problem
    )
    reason, blamed = why(decision.statement, has_one_length, clock, notes)
    decision = replace(decision, reason=reason)
    if open_gap is not None or blamed is None:
        return decision
    decision = replace(decision, column=blamed)
    if not has_one_length:
        return decision
    if before_a_best_effort:
        clock = clock.within(min(_ADVICE_SECONDS_BEFORE_A_BEST_EFFORT, clock.remaining / 4))
    return _with_advice(decision, clock.within(_SIDE_SECONDS), rng)


def _among_ever_more_rows(shortlist: Shortlist, clock: Clock, rng: random.Random) -> Attempt:
    while not shortlist.is_whole:
        seconds = _SIDE_SECONDS + _SECONDS_FOR_A_LISTED_USE * shortlist.problem.setting.uses
        attempt = _attempt(shortlist.problem, clock.within(min(seconds, clock.remaining / 2)), rng)
        if attempt.draft is not None:
            return attempt
        shortlist.widen()
    return _attempt(shortlist.whole, clock, rng)


def _attempt(problem: Problem, clock: Clock, rng: random.Random) -> Attempt:
    try:
        if problem.setting.length_is_open:
            return valid_order.find_at_any_length(problem, clock, rng)
        return valid_order.find(Statement(problem, clock), clock, rng)
    except TimeLimitError as error:
        return Attempt("unknown", gave_up=str(error))


def _decision(problem: Problem, attempt: Attempt, clock: Clock) -> Decision:
    """With no order, a length that is open is taken as the longest that counting allows."""
    if attempt.draft is not None:
        statement = attempt.draft.statement
        return Decision(statement, "feasible", problem.setting.columns[0], attempt.draft)
    if problem.setting.length_is_open:
        problem = problem.with_length(choice_bounds.longest(problem))
    return Decision(
        Statement(problem, clock), attempt.status, problem.setting.columns[0], None, Undecided(attempt.gave_up)
    )


def _with_advice(decision: Decision, clock: Clock, rng: random.Random) -> Decision:
    """The widest gap that would work in the column that is to blame."""
    statement = decision.statement
    if (gap := statement.problem.gap_on(decision.column)) is None:
        return decision
    if gap.at_least.amount == 0:
        return replace(decision, proved=len(statement.setting.columns) == 1)
    return decision.with_the_widest(widest_gap(statement, decision.column, clock, rng, below=gap.at_least.amount))
