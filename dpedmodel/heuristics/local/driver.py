"""Local search as an engine: a valid coloring first, and then ever lower costs."""

from __future__ import annotations

from collections.abc import Callable

from dpedmodel.bounds import counting
from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.costs import FEATURES as FEATURES
from dpedmodel.heuristics.local.descent import Descent
from dpedmodel.heuristics.local.priorities import DescentByPriority, levels
from dpedmodel.heuristics.local.search import LocalSearch
from dpedmodel.model import classes, features
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checks import plural
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime.clock import Clock

_MOST_WORK = 20_000_000_000
_FEW_VERTICES = 30  # up to these, one walk soon meets every coloring that matters
_FEWEST_MOVES = 100  # for each vertex


def find_valid(instance: Instance, clock: Clock, seed: int = 0, moves: int = 0, first: Ints | None = None) -> Answer:
    """A coloring that meets the hard rules, or "unknown" after `moves` moves; 0 chooses their number by the size."""
    classes.require("local", features.refusal(instance, FEATURES) or classes.on_line(instance))
    instance = instance.hard()
    if reason := counting.refute(instance):
        return unknown(f"local search has nothing to find, though it proves nothing itself: {reason}")
    if first is None and (first := start.even(instance, clock)) is None:
        return unknown("local search found no coloring that meets both the lists and the demands")
    search = LocalSearch(instance, first, seed, clock)
    if search.score.violations:
        search.mend(moves or usual_moves(instance.size, search.work))
    if search.score.violations:
        return unknown(f"local search gave up with {plural(search.score.violations, 'violation')} left")
    return Answer("feasible", search.best)


def descent_from(instance: Instance, first: Ints, seed: int, clock: Clock) -> Descent | DescentByPriority:
    by_priority = instance.size > _FEW_VERTICES and len(levels(instance)) > 1
    return (DescentByPriority if by_priority else Descent)(instance, first, seed, clock)


def minimize(
    instance: Instance, first: Ints, clock: Clock, seed: int, moves: int, will_do: Callable[[Ints], bool]
) -> None:
    """Show `will_do` ever cheaper valid colorings, until it says so or `moves` are used up."""
    descent = descent_from(instance, first, seed, clock)
    while descent.moves < (moves or usual_moves(instance.size, descent.work)):
        if (coloring := next(descent.stages)) is not None and will_do(coloring):
            return


def usual_moves(size: int, work: int) -> int:
    """A bounded effort: a moment for a dozen vertices, and some tens of seconds at most."""
    return max(_FEWEST_MOVES * size, min(size**4 // 4, _MOST_WORK // work))
