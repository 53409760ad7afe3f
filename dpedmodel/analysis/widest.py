"""The largest distance at which an instance is feasible."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from dpedmodel.engines.solving import solve_step
from dpedmodel.model import features
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.result import Result
from dpedmodel.runtime.clock import Clock, TimeLimitError

STEP_SECONDS = 20.0  # with no time limit, how long one distance may stay undecided


@dataclass(frozen=True)
class Widest:
    """The outcome of `widest_distance`.

    Attributes
    ----------
    distance
        None if not even 0 is known to work.
    result
        It colors the instance at that distance.
    proved
        Whether the next distance is infeasible, or no two vertices are that far apart.

    Examples
    --------
    >>> dm.widest_distance(dm.Instance({"path": 5}, ["a", "b"], 0)).proved
    True
    """

    distance: int | None
    result: Result
    proved: bool


def widest_distance(instance: Instance, time_limit: float | None = None) -> Widest:
    """Find the largest `distance` at which an instance is feasible. A color that was given its own keeps it.

    Parameters
    ----------
    instance
        The instance.
    time_limit
        Seconds for the whole call. Without it, a distance that stays undecided for 20 s is passed over.

    Returns
    -------
    Widest
        The distance, a coloring, and whether it is proved the widest.

    Raises
    ------
    UnsupportedError
        For a rule that `auto` does not know.

    Examples
    --------
    >>> dm.widest_distance(dm.Instance({"path": 5}, list("abcd"), 0, demands={"a": 2, "b": 1, "c": 1, "d": 1})).distance
    3
    """
    clock = Clock(time_limit)
    require_instance(instance)
    instance = features.hard_rules_for("widest_distance", instance)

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
