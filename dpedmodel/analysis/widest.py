"""The largest distance at which an instance is feasible."""

from __future__ import annotations

from dataclasses import dataclass

from dpedmodel.engines.solving import solve_step
from dpedmodel.engines.widening import Widening
from dpedmodel.model import features
from dpedmodel.model.checking import names_of
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.result import Answer, Result
from dpedmodel.runtime.clock import Clock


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
    bound
        No distance above this works, or asks for more than this one does. None if not even 0 works.

    Examples
    --------
    >>> dm.widest_distance(dm.Instance({"path": 5}, ["a", "b"], 0)).proved
    True
    """

    distance: int | None
    result: Result
    proved: bool
    bound: int | None = None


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
    widening = _WideningOfTheDistance(features.hard_rules_for("widest_distance", instance))
    widening.widen(clock)
    best, is_late = widening.best, widening.best.status == "unknown" and not clock.remaining
    result = Result(
        best.status, names_of(instance, best), best.engine or "", clock.elapsed, best.reason, timed_out=is_late
    )
    distance, bound = (None if amount < 0 else amount for amount in (widening.gap, widening.ceiling))
    return Widest(distance, result, widening.is_proved(), bound)


class _WideningOfTheDistance(Widening):
    def __init__(self, instance: Instance) -> None:
        super().__init__(ceiling=max(0, instance.size - 1))
        self._instance = instance

    def instance_at(self, gap: int) -> Instance:
        return self._instance.evolve(distance=gap)

    def decide(self, gap: int, solvers_seconds: float, clock: Clock) -> Answer:
        found = solve_step(self.instance_at(gap), "auto", clock.within(solvers_seconds))
        return Answer(found.status, found.coloring, found.reason, engine=found.engine)
