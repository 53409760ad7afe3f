"""The widest gap of a column at which there is a valid order."""

from __future__ import annotations

import math
import random
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dpedmodel.analysis import widest
from dpedmodel.model.result import Result
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.planning.valid_order import Attempt, find
from dpedmodel.scheduling.setting.columns import Column
from dpedmodel.scheduling.stating import Statement

_HASTY_SECONDS = 0.7  # for the solvers, on each gap of a first pass
_SECONDS_FOR_A_TIME = 3.0  # with no time limit, how long one gap in time may stay undecided; there are many to try


class WidestGap(NamedTuple):
    """`gap` is None if not even 0 is known to work. `attempt` is that at the gap, or else at 0."""

    gap: Length | None
    proved: bool
    attempt: Attempt


def widest_gap(
    statement: Statement, column: Column, clock: Clock, rng: random.Random, below: int | None = None
) -> WidestGap:
    """A hasty pass goes first, so that a good order is at hand when the work is cut short."""
    rule = statement.problem.gap_on(column)
    assert rule is not None
    in_time, ceiling = rule.at_least.in_time, rule.ceiling(statement.setting)
    step = statement.layout.time_step if in_time else 1
    least, most = 0, max(0, ceiling if below is None else min(ceiling, below - 1)) // step
    widest_that_works: Attempt | None = None

    def attempt(solvers_seconds: float, steps_above_least: int, share: Clock) -> Result:
        nonlocal most, widest_that_works
        steps = least + steps_above_least
        clock.note(f"trying gap {Length(steps * step, in_time)}")
        tried = find(statement.with_gap(column, steps * step), share, rng, solvers_seconds)
        if tried.status == "feasible":
            widest_that_works = tried
        elif tried.status == "infeasible":
            most = steps - 1
        return Result(tried.status, reason=tried.gave_up)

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
    return WidestGap(
        gap, found.proved, widest_that_works or Attempt(found.result.status, None, found.result.reason or "")
    )
