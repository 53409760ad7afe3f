"""Local search as an engine."""

from __future__ import annotations

from dpedmodel.bounds import counting
from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.mending import Mender
from dpedmodel.heuristics.local.spacing import Aim, Spacer
from dpedmodel.model import classes, features
from dpedmodel.model.checks import plural
from dpedmodel.model.instance import Instance
from dpedmodel.model.objectives import windows_and_distances
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime.clock import Clock

FEATURES = features.WINDOWS_AND_QUOTAS
UPHILL = 1e-4
# From this cost of a move, annealing gets every other turn: its moves cost the same for windows of any length.
_LONG_WINDOWS = 200
_MOST_WORK = 20_000_000_000


def solve(instance: Instance, clock: Clock, seed: int = 0, moves: int = 0) -> Answer:
    """A coloring, or "unknown" after `moves` moves; 0 chooses their number by the instance's size."""
    classes.require("local", features.refusal(instance, FEATURES) or classes.on_line(instance))
    if reason := counting.refute(instance):
        return unknown(f"local search has nothing to find, though it proves nothing itself: {reason}")
    if (coloring := start.even(instance, clock)) is None:
        return unknown("local search found no coloring that meets both the lists and the demands")
    mender = Mender(instance, coloring, seed, clock)
    left, turn = moves or usual_moves(instance.size, mender.cost), 100 * instance.size + 1
    while mender.violations and left > 0:
        mender.mend(min(left, turn), clock, uphill=UPHILL)
        left -= turn
        if mender.violations and left > 0 and mender.cost > _LONG_WINDOWS:
            aims = [Aim(window, 1.0, 0.0) for window in windows_and_distances(instance)]
            spacer = Spacer(instance, aims, coloring, (seed, turn))
            spacer.anneal(turn * mender.cost // spacer.work, 0.45, 0.1, 8, clock)
            if spacer.score() == (0, 0):
                return Answer("feasible", spacer.coloring)
        turn *= 2
    if mender.violations:
        return unknown(f"local search gave up with {plural(mender.violations, 'violation')} left")
    return Answer("feasible", mender.coloring)


def usual_moves(size: int, cost: int) -> int:
    """A bounded effort: a moment for a dozen vertices, and some tens of seconds at most."""
    return max(100 * size, min(size**4 // 4, _MOST_WORK // cost))
