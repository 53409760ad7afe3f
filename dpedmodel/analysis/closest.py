"""The valid coloring that misses the demands by least, in the paper's measure of error."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dpedmodel.analysis import soft_rows, soft_totals
from dpedmodel.analysis.incumbent import indices
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import features
from dpedmodel.model.arrays import Indices
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.relabel import restore, straighten
from dpedmodel.model.result import Answer, Result
from dpedmodel.runtime import worker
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
    best = _Best(straight, first.coloring)
    with contextlib.suppress(TimeLimitError, LimitError):
        if best.error:
            _improve(best, straight, free, clock)
    answer = checked(instance, Answer("approximate", restore(best.coloring, order)), "closest")
    return Closest(
        answer.status,
        names_of(instance, answer),
        "closest",
        clock.elapsed,
        error=best.error,
        deviations={name: int(off) for name, off in zip(instance.colors, best.off, strict=True) if off},
        lower_bound=best.floor,
        optimal=best.floor == best.error,
    )


class _Best:
    """The best coloring so far, and the greatest lower bound."""

    def __init__(self, instance: Instance, coloring: Sequence[str]) -> None:
        self._instance = instance
        self.coloring: Indices = indices(instance, coloring)
        counts = np.bincount(self.coloring, minlength=len(instance.colors))
        self.totals = counts if instance.totals is None else np.array(list(instance.totals.values()), np.int64)
        self.off, self.floor = counts - self.totals, 0

    @property
    def error(self) -> int:
        return int(np.abs(self.off).sum())

    def offer(self, coloring: Sequence[str] | Indices | None) -> bool:
        """Keep a coloring if it is better; say whether there was one."""
        if coloring is not None:
            colors = coloring if isinstance(coloring, np.ndarray) else indices(self._instance, coloring)
            off = np.bincount(colors, minlength=len(self.totals)) - self.totals
            if np.abs(off).sum() < self.error:
                self.coloring, self.off = colors, off
        return coloring is not None


def _improve(best: _Best, instance: Instance, free: Instance, clock: Clock) -> None:
    least, most = soft_totals.limits(free, clock)
    nearest = np.clip(best.totals, least, most)
    best.floor = int(np.abs(best.totals - nearest).sum() + abs(nearest.sum() - instance.size))
    margin = 0  # aim at the nearest totals that the capacities allow, then ever farther inside them
    while best.error > best.floor:
        aim = soft_totals.spread(best.totals, least, np.maximum(least, most - margin), instance.size)
        if aim is None or best.offer(soft_totals.quick_coloring(free, aim, clock)):
            break
        margin = max(1, 2 * margin)
    if best.error > best.floor == 0:
        with contextlib.suppress(TimeLimitError):
            exact = solve_step(instance, "auto", clock.within(clock.remaining / 2))
            best.offer(exact.coloring)
            best.floor = 2 if exact.status == "infeasible" else 0  # one color short leaves another over
    if best.error > best.floor:
        early = clock.early()
        found = worker.call(clock, soft_rows.nearest_totals, free, best.totals, best.floor, best.coloring, early)
        best.offer(found[0])
        best.floor = max(best.floor, found[1])
