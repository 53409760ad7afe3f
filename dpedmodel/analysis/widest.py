"""The largest distance at which an instance is feasible."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from dpedmodel.engines.solving import solve_step
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.result import Result
from dpedmodel.runtime.clock import Clock, TimeLimitError

STEP_SECONDS = 20.0  # with no time limit, how long one distance may stay undecided


@dataclass(frozen=True)
class Widest:
    """`result` colors the instance at `distance`, which is None if not even 0 is known to work.

    `proved` says that the next distance is infeasible, or that no two vertices are that far apart.
    """

    distance: int | None
    result: Result
    proved: bool


def widest_distance(instance: Instance, time_limit: float | None = None) -> Widest:
    """Vary `distance`; a color that was given its own distance keeps it.

    >>> widest_distance(Instance({"path": 5}, list("abcd"), 0, demands={"a": 2, "b": 1, "c": 1, "d": 1})).distance
    3
    """
    clock = Clock(time_limit)
    require_instance(instance)

    def attempt(distance: int, step: Clock) -> Result:
        return solve_step(instance.evolve(distance=distance), "auto", step)

    return bisect(attempt, max(0, instance.size - 1), clock)


def bisect(attempt: Callable[[int, Clock], Result], most: int, clock: Clock) -> Widest:
    """The largest distance up to `most` at which `attempt` is feasible. `most` is tried first."""
    lo, hi, refuted = -1, most + 1, most + 1
    best = last = Result("unknown", reason=str(clock.expired()), timed_out=True)
    while lo + 1 < hi and clock.remaining:
        distance = most if hi > most else (lo + hi) // 2
        step = clock.within(clock.remaining / (1 if hi - lo == 2 else 2) if clock.limited else STEP_SECONDS)
        try:
            last = attempt(distance, step)
        except TimeLimitError as error:
            last = Result("unknown", reason=str(error), timed_out=True)
        if last.status == "feasible":
            lo, best = distance, last
        else:
            hi = distance
            refuted = distance if last.status == "infeasible" else refuted
    return Widest(lo, best, refuted == lo + 1) if lo >= 0 else Widest(None, last, refuted == 0)
