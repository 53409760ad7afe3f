"""Evenly spread colorings of paths and cycles, for callers that say which steps should be even."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.costs import with_lesser_wishes
from dpedmodel.heuristics.local.pieces.steps import Spacing
from dpedmodel.heuristics.local.search import LocalSearch
from dpedmodel.heuristics.local.spreading import EvenSpread, with_the_totals_of
from dpedmodel.heuristics.local.start import Families
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.timings import Timing
from dpedmodel.runtime.clock import Clock, TimeLimitError

__all__ = [
    "MOST_SPREAD_WITH_TIMINGS",
    "Families",
    "Spacing",
    "even_start",
    "gently_mended",
    "quickly_mended",
    "shuffled_alike",
    "spread_among_slots",
    "spread_out",
    "with_lesser_wishes",
]

_QUICK_MOVES, _QUICK_WORK = 100, 2_000_000_000  # for each vertex, and in all
_SHUFFLING_MOVES = 200
MOST_SPREAD_WITH_TIMINGS = 300  # vertices; a longer line is spread without its timings
_PENALTIES = (100.0, 1000.0, 10_000.0)  # for a violation, against the prices of evenness
_PENALTIES_AGAINST_SOFT_RULES = (0.6, 1.2, 3.0, 10.0)  # as weights


def even_start(instance: Instance, families: Families, clock: Clock, strictly: bool = False) -> Ints:
    """For an instance with no lists: a coloring that meets the precoloring and the demands, and may break any rule.

    `strictly`, it keeps every color off the vertices that quotas bar it from, if any coloring does.
    """
    coloring = start.even(instance, clock, families, strictly)
    assert coloring is not None
    return coloring


def quickly_mended(instance: Instance, coloring: Ints, clock: Clock) -> Ints | None:
    """A valid coloring near this one, if a short local search finds it. Each color's total is kept if it can be."""
    search = _mending(with_the_totals_of(coloring, instance), coloring, clock)
    if search.score.violations and instance.demands is None:
        search = _mending(instance, search.best, clock)
    return None if search.score.violations else search.best


def gently_mended(instance: Instance, coloring: Ints, clock: Clock) -> Ints | None:
    """The same, by moves that spare the instance's soft rules as long as that leads anywhere."""
    search = LocalSearch(instance, coloring, 0, clock)
    moves = min(_QUICK_MOVES * instance.size, _QUICK_WORK // search.work)
    search.expect(moves)
    for penalty in _PENALTIES_AGAINST_SOFT_RULES:
        if search.score.violations:
            search.mend_gently(moves // 2, penalty * search.scale)
    return quickly_mended(instance.hard(), search.best, clock) if search.score.violations else search.best


def _mending(instance: Instance, coloring: Ints, clock: Clock) -> LocalSearch:
    search = LocalSearch(instance, coloring, 0, clock)
    moves = min(_QUICK_MOVES * instance.size, _QUICK_WORK // search.work)
    if search.score.violations:
        search.expect(moves)  # it may end far sooner, but the spreading that follows needs the same kernels
        search.mend(moves)
    return search


def spread_out(
    instance: Instance,
    spacings: Sequence[Spacing],
    known: Ints,
    families: Families,
    clock: Clock,
    crowded: bool = False,
) -> Ints:
    """An even coloring with no more violations than `known`. When time runs out, the best so far comes back.

    If it is `crowded`, many of the wishes and soft rules will fail, and more effort goes into those.
    """
    found = [known]
    with contextlib.suppress(TimeLimitError):
        if not crowded and (even := _spread_and_then_timed(instance, spacings, known, families, clock)) is not None:
            return even
        spread = EvenSpread(instance, spacings, known, 0, clock, found.append)
        spread.from_even_start(families)
        if crowded:
            spread.toward_wishes(max((spacing.wish_price for spacing in spacings), default=1.0))
    return found[-1]


def spread_among_slots(
    instance: Instance, spacings: Sequence[Spacing], known: Ints, reach: int, foremost: Sequence[Rule], clock: Clock
) -> Ints:
    """The same from the known coloring itself, for slots that differ too much for an even start to be of use.

    Swaps `reach` so many vertices. More effort goes into the `foremost` of the instance's soft rules.
    """
    found = [known]
    with contextlib.suppress(TimeLimitError):
        EvenSpread(instance, spacings, known, 0, clock, found.append).among_slots(reach, foremost)
    return found[-1]


def _spread_and_then_timed(
    instance: Instance, spacings: Sequence[Spacing], known: Ints, families: Families, clock: Clock
) -> Ints | None:
    """Timings are slow to cost. So a long line is spread without them, and the few that it then breaks are mended."""
    if (
        not instance.timings
        or instance.size <= MOST_SPREAD_WITH_TIMINGS
        or any(rule.weight for rule in instance.timings)
    ):
        return None
    untimed = instance.with_indexed(rules=tuple(rule for rule in instance.rules if not isinstance(rule, Timing)))
    search = LocalSearch(instance, spread_out(untimed, spacings, known, families, clock), 0, clock, _unwished(spacings))
    for penalty in _PENALTIES:
        search.mend_gently(min(_QUICK_MOVES * instance.size, _QUICK_WORK // search.work) // len(_PENALTIES), penalty)
    return None if search.score.violations else search.best


def _unwished(spacings: Sequence[Spacing]) -> list[Spacing]:
    return [spacing._replace(wished=0) for spacing in spacings]


def shuffled_alike(instance: Instance, spacings: Sequence[Spacing], known: Ints, seed: object, clock: Clock) -> Ints:
    """A random coloring that keeps the rules and the wishes as well as `known`, or better."""
    wishes = [spacing._replace(evenness=0.0, curve=0.0) for spacing in spacings]
    search = LocalSearch(instance, known, seed, clock, wishes)
    search.shuffle(min(_SHUFFLING_MOVES * instance.size, _QUICK_WORK // search.work))
    return search.current
