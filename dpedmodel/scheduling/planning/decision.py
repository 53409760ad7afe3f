"""The first stage: settle the gaps, and find a valid order or the reason why there is none."""

from __future__ import annotations

from dataclasses import dataclass, replace

from dpedmodel.model import values
from dpedmodel.model.result import Result, Status
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.planning import valid_order
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.remarks import Notes, Reason
from dpedmodel.scheduling.setting.columns import Column
from dpedmodel.scheduling.stating import Statement

_SIDE_SECONDS = 10.0  # for advice on a wider gap, and for a valid order before a best effort
_ADVICE_SECONDS_BEFORE_A_BEST_EFFORT = 2.0
_SHARE_BEFORE_A_BEST_EFFORT = 0.4  # of the time
_SHARE_FOR_THE_WIDEST = 0.8


@dataclass(frozen=True)
class Decision:
    """`statement` has the gaps as they were settled. There is a `draft` if it is feasible, and otherwise a `reason`.

    `column` is the one whose gap is the widest, or is to blame, or else the first. `widest` is its widest gap that is
    known to work, if one was looked for, and `proved` says that no wider one does.
    """

    statement: Statement
    status: Status
    column: Column
    draft: Draft | None = None
    reason: Reason | None = None
    widest: Length | None = None
    proved: bool = False


class Undecided(Reason):
    """In the words of the clock or the engine that gave up."""

    words: str

    def __str__(self) -> str:
        return self.words


def undecided(statement: Statement, error: TimeLimitError) -> Decision:
    return Decision(statement.at_leisure(), "unknown", statement.setting.columns[0], reason=Undecided(str(error)))


def decide(statement: Statement, clock: Clock, before_a_best_effort: bool, notes: Notes) -> Decision:
    if before_a_best_effort:
        clock = clock.within(_SHARE_BEFORE_A_BEST_EFFORT * clock.remaining)
    open_gap = next((gap for gap in statement.problem.gaps if gap.is_widest), None)
    if open_gap is None:
        result = _attempt(statement, clock.within(_SIDE_SECONDS) if before_a_best_effort else clock)
        decision = _decision(statement, result, statement.setting.columns[0])
    else:
        column = open_gap.column_in(statement.setting)
        widest = valid_order.widest_gap(statement, column, clock.within(_SHARE_FOR_THE_WIDEST * clock.remaining))
        decision = replace(_decision(widest.statement, widest.result, column), widest=widest.gap, proved=widest.proved)
    if decision.status != "infeasible":
        return decision
    from dpedmodel.scheduling.planning.reasons import why

    reason, blamed = why(decision.statement, clock, notes)
    decision = replace(decision, reason=reason)
    if open_gap is not None or blamed is None:
        return decision
    if before_a_best_effort:
        clock = clock.within(min(_ADVICE_SECONDS_BEFORE_A_BEST_EFFORT, clock.remaining / 4))
    return _with_advice(replace(decision, column=blamed), clock.within(_SIDE_SECONDS))


def _attempt(statement: Statement, clock: Clock) -> Result:
    try:
        return valid_order.find(statement, statement.instance.hard(), clock)
    except TimeLimitError as error:
        return Result("unknown", reason=str(error))


def _decision(statement: Statement, result: Result, column: Column) -> Decision:
    if result.coloring is None:
        return Decision(statement, result.status, column, reason=Undecided(str(result.reason)))
    return Decision(
        statement, "feasible", column, Draft(statement, values.indices(statement.instance, result.coloring))
    )


def _with_advice(decision: Decision, clock: Clock) -> Decision:
    """The widest gap that would work in the column that is to blame."""
    statement = decision.statement
    if (gap := statement.problem.gap_on(decision.column)) is None:
        return decision
    if gap.at_least.amount == 0:
        return replace(decision, proved=len(statement.setting.columns) == 1)
    widest = valid_order.widest_gap(statement, decision.column, clock, below=gap.at_least.amount)
    return replace(decision, widest=widest.gap, proved=widest.proved)
