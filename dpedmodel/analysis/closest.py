"""The valid coloring that misses the demands by least, in the paper's measure of error."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dpedmodel.analysis import soft_totals
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.plans import Plan, Step, Time
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import features, values
from dpedmodel.model.arrays import Longs
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.objective import Objective
from dpedmodel.model.relabel import restore, straighten
from dpedmodel.model.result import Answer, Result
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.runtime.clock import Clock, TimeLimitError


@dataclass(frozen=True)
class Closest(Result):
    """The `Result` of `closest`.

    Attributes
    ----------
    deviations
        Count minus demand, for each color that is off.
    lower_bound
        No valid coloring has a lower `error`.
    optimal
        Whether this one meets that bound.

    Examples
    --------
    >>> found = dm.closest(dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 3}))
    >>> found.error, found.optimal
    (2, True)
    """

    deviations: Mapping[str, int] = field(default_factory=dict)
    lower_bound: int = 0
    optimal: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Give result JSON.

        Returns
        -------
        dict
            With three more keys when there is a coloring.
        """
        more = {"deviations": dict(self.deviations), "lower_bound": self.lower_bound, "optimal": self.optimal}
        return {**super().to_dict(), **(more if self.coloring is not None else {})}


def closest(instance: Instance, time_limit: float | None = None) -> Closest:
    """Keep every other rule, and meet the demands as nearly as can be.

    Parameters
    ----------
    instance
        The instance.
    time_limit
        Seconds for the whole call. When they run out, the best coloring so far comes back.

    Returns
    -------
    Closest
        Its status is "infeasible" only if no coloring is valid whatever the demands.

    Raises
    ------
    UnsupportedError
        For a rule that states no rows, or a model past the limit.

    Examples
    --------
    >>> dm.closest(dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 3})).deviations
    {'a': -1, 'b': 1}
    """
    clock = Clock(time_limit)
    require_instance(instance)
    instance = features.hard_rules_for("closest", instance)
    features.require("closest", instance, STATED)
    require_at_most(instance.size, MAX_LISTED, "vertices in a listed coloring")
    straight, order = straighten(instance)
    free = straight.with_indexed(demands=None)
    try:
        first = solve_step(free, "auto", clock)
    except TimeLimitError as error:
        return Closest("unknown", None, "closest", clock.elapsed, str(error), timed_out=True)
    if first.coloring is None:
        return Closest(first.status, None, "closest", clock.elapsed, first.reason)
    totals = _counts(free, first.coloring) if instance.totals is None else np.array(list(instance.totals.values()))
    aimed = _with_error_as_value(free, totals.tolist())
    best = Incumbent(aimed, values.cost)
    best.offer(first.coloring)
    best.prove(0)
    with contextlib.suppress(TimeLimitError, LimitError):
        NEARING.follow(_Nearing(best, straight, totals), clock)
    assert best.coloring is not None
    answer = checked(instance, Answer("approximate", restore(best.coloring, order)), "closest")
    off = (np.bincount(best.coloring, minlength=len(totals)) - totals).tolist()
    return Closest(
        answer.status,
        names_of(instance, answer),
        "closest",
        clock.elapsed,
        error=answer.error or 0,
        deviations={name: amount for name, amount in zip(instance.colors, off, strict=True) if amount},
        lower_bound=best.least or 0,
        optimal=best.settled,
    )


def _counts(instance: Instance, coloring: Sequence[str]) -> Longs:
    return np.bincount(values.indices(instance, coloring), minlength=len(instance.colors))


def _with_error_as_value(free: Instance, totals: list[int]) -> Instance:
    """Shortfalls and excesses differ by a constant, so the error is that plus twice the excesses."""
    quotas = (Quota(colors=(name,), at_most=total, weight=2) for name, total in zip(free.colors, totals, strict=True))
    return free.with_indexed(rules=(*free.rules, *quotas), objective=Objective(constant=sum(totals) - free.size))


class _Nearing:
    """`best` has the error as its cost."""

    def __init__(self, best: Incumbent[int], instance: Instance, totals: Longs) -> None:
        self.best, self._instance, self._totals = best, instance, totals

    def by_capacities(self, clock: Clock) -> None:
        """They give a bound. Aim at the nearest totals that they allow, and then ever farther inside them."""
        free, totals, size = self._instance.with_indexed(demands=None), self._totals, self._instance.size
        least, most = soft_totals.limits(free, clock)
        nearest = np.clip(totals, least, most)
        self.best.prove(int(np.abs(totals - nearest).sum() + abs(nearest.sum() - size)))
        margin = 0
        while not self.best.settled:
            if (aim := soft_totals.spread(totals, least, np.maximum(least, most - margin), size)) is None:
                return
            if (coloring := soft_totals.quick_coloring(free, aim, clock)) is not None:
                self.best.offer(coloring)
                return
            margin = max(1, 2 * margin)

    def meet_the_demands(self, clock: Clock) -> None:
        exact = solve_step(self._instance, "auto", clock)
        if exact.coloring is not None:
            self.best.offer(exact.coloring)
        elif exact.status == "infeasible":
            self.best.prove(2)  # one color short leaves another over

    def minimize_the_error(self, clock: Clock) -> None:
        solve_step(self.best.instance, "auto", clock, best=self.best)


NEARING = Plan[_Nearing, None](
    "closest",
    [
        Step("capacities", _Nearing.by_capacities),
        Step(
            "the demands as they are", _Nearing.meet_the_demands, when=lambda job: job.best.least == 0, time=Time(0.5)
        ),
        Step("the least error", _Nearing.minimize_the_error),
    ],
    is_done=lambda job: job.best.settled,
)
