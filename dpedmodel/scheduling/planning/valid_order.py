"""An order that keeps the hard rules, and the widest gap at which there is one."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dpedmodel.analysis import widest
from dpedmodel.bounds import counting
from dpedmodel.engines import spreading
from dpedmodel.engines.solving import solve_step
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, Result
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.planning import evenness
from dpedmodel.scheduling.rules.rule import Breaks
from dpedmodel.scheduling.setting.columns import Column
from dpedmodel.scheduling.stating import Statement

_HASTY_SECONDS = 0.7  # for the solvers, on each gap of a first pass
_SECONDS_FOR_A_TIME = 3.0  # with no time limit, how long one gap in time may stay undecided; there are many to try


def find(statement: Statement, instance: Instance, clock: Clock, solvers_seconds: float = math.inf) -> Result:
    """Decide an instance with the statement's layout, and some of its hard rules.

    Local search goes first, since it can start from the table's families, which `auto` does not know.
    """
    for rule in statement.problem.rules:
        if rule.breaks is Breaks.NEVER and (reason := rule.shortage(statement.layout)):
            return Result("infeasible", reason=str(reason))
    if instance.rules and not counting.refute(instance):
        first = spreading.even_start(instance, evenness.families(statement.problem, statement.kinds), clock)
        if (mended := spreading.quickly_mended(instance, seating.tidied(statement.layout, first), clock)) is not None:
            return Result("feasible", names_of(instance, checked(instance, Answer("feasible", mended), "local")))
    return solve_step(instance, "auto", clock.within(solvers_seconds))


class WidestGap(NamedTuple):
    """`gap` is None if not even 0 is known to work. `result` is that of `statement`, which has that gap, or else 0."""

    gap: Length | None
    proved: bool
    statement: Statement
    result: Result


def widest_gap(statement: Statement, column: Column, clock: Clock, below: int | None = None) -> WidestGap:
    """A hasty pass goes first, so that a good order is at hand when the work is cut short."""
    rule = statement.problem.gap_on(column)
    assert rule is not None
    in_time, ceiling = rule.at_least.in_time, rule.ceiling(statement.setting)
    step = statement.layout.time_step if in_time else 1
    least, most = 0, max(0, ceiling if below is None else min(ceiling, below - 1)) // step
    widest_that_works = statement.with_gap(column, 0)

    def attempt(solvers_seconds: float, steps_above_least: int, share: Clock) -> Result:
        nonlocal most, widest_that_works
        steps = least + steps_above_least
        clock.note(f"trying gap {Length(steps * step, in_time)}")
        tried = statement.with_gap(column, steps * step)
        result = find(tried, tried.instance.hard(), share, solvers_seconds)
        if result.status == "feasible":
            widest_that_works = tried
        elif result.status == "infeasible":
            most = steps - 1
        return result

    found = widest.bisect(partial(attempt, _HASTY_SECONDS), most, clock)
    if not found.proved:
        least = 0 if found.distance is None else found.distance + 1
        patience = _SECONDS_FOR_A_TIME if in_time and clock.user_limit == math.inf else math.inf
        wider = widest.bisect(partial(attempt, patience), most - least, clock)
        if wider.distance is not None:
            found = replace(wider, distance=least + wider.distance)
        else:
            found = wider if found.distance is None else replace(found, proved=wider.proved)
    gap = None if found.distance is None else Length(found.distance * step, in_time)
    return WidestGap(gap, found.proved, widest_that_works, found.result)
