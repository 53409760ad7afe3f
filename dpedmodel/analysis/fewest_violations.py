"""The objective `violations`: local search, bounds, and for small instances CP-SAT."""

from __future__ import annotations

import contextlib
import math

from dpedmodel.analysis import soft_rows
from dpedmodel.analysis.incumbent import UNLIMITED_STEP, Incumbent, hard_part, indices
from dpedmodel.bounds import rule_counting
from dpedmodel.engines.solving import solve_step
from dpedmodel.heuristics.local import driver, start
from dpedmodel.heuristics.local.search import RARELY_UPHILL, LocalSearch
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Result
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock, TimeLimitError

_ORACLE_CELLS = 600  # vertices x colors up to which CP-SAT may well find a proof
_WORK = 6_000_000_000  # with no time limit; up to half a minute


def improve(
    instance: Instance, best: Incumbent, seed: int, clock: Clock, first: Ints | None = None, patient: bool = True
) -> Result | None:
    """Offer ever better colorings; return the result that says why there is none, if there is none.

    If `patient`, it uses all of a time limit.
    """
    step = clock if clock.limited else clock.within(UNLIMITED_STEP)
    kept = solve_step(hard_part(instance), "auto:workers=1", step)
    if kept.coloring is None:
        return kept
    windows = [*instance.windows, *instance.distance_windows]
    best.floor = sum(rule_counting.least_excess(instance, window) for window in windows)
    best.floor += sum(rule_counting.least_miss(instance, quota) for quota in instance.quotas)
    for candidate in (start.even(instance, clock) if first is None else first, indices(instance, kept.coloring)):
        if candidate is not None:
            best.offer(candidate)
    if not (best.settled or best.floor or instance.rules):  # the beam finds tight colorings that local search does not
        found = solve_step(instance, "search:width=256", clock)
        best.floor = int(found.status == "infeasible")
        if found.coloring is not None:
            best.offer(indices(instance, found.coloring))
    if not best.settled:
        _search(instance, best, seed, clock, math.inf if patient and clock.limited else _WORK // (1 if patient else 3))
    return None


def _search(instance: Instance, best: Incumbent, seed: int, clock: Clock, work: float) -> None:
    assert best.coloring is not None
    mender, small = (
        LocalSearch(instance.softened(), best.coloring, seed, clock),
        instance.size * len(instance.colors) <= _ORACLE_CELLS,
    )
    left, moves = min(driver.usual_moves(instance.size, mender.work), work / mender.work), 100 * instance.size
    while not best.settled and (left > 0 or work == math.inf):
        try:
            mender.descend(int(moves), RARELY_UPHILL)
        finally:
            best.offer(mender.best)
        left, moves = left - moves, min(2 * moves, 200_000_000 // mender.work + 1)
        if small and not best.settled and (left <= 0 or moves > 2000 * instance.size):
            small = False
            with contextlib.suppress(TimeLimitError):
                coloring, floor = worker.call(
                    clock, soft_rows.fewest_violations, instance, best.coloring, clock.early()
                )
                best.offer(coloring)
                best.floor = max(best.floor, floor)
