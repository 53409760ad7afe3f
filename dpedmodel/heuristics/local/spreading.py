"""From a coloring to one that is evenly spread, and has no more violations."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence

import numpy as np

from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.pieces.steps import Spacing
from dpedmodel.heuristics.local.search import LocalSearch
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import ColoringView, Rule
from dpedmodel.runtime.clock import Clock

_MOST_WORK = 250_000_000  # in one cooling; about a second
_NEAR = 24  # how far apart the vertices of a swap usually are at most
_SHORT = 200  # vertices up to which a whole cooling is over in a moment
_COLD = 0.05
_HEATS_FOR_A_REACH = (2.5, 1.5, 0.7, 0.0125)  # for each vertex of it
_FAR_REACHES, _FAR_ROUNDS = 32, 2
_POLISH_SHARE = 6  # a polish is this many times shorter than a cooling
_LITTLE_GAIN = 0.8  # of the cost before
_NEARLY = 2.5  # a cooling that ends this close to the best cost is worth going on from
_HOT_RESTARTS = 0.15  # the share of further coolings that look for another pattern


def with_the_totals_of(coloring: Ints, instance: Instance) -> Instance:
    demands = np.bincount(np.delete(coloring, instance.indexed.precoloring.vertices), minlength=len(instance.colors))
    return instance.with_indexed(demands=tuple(demands.tolist()))


class EvenSpread:
    """`best` is the best coloring so far, by violations and then by the cost of `spacings` and any soft rules.

    Each color's total stays that of `known`. `on_better` gets each new best, also when time runs out.
    """

    def __init__(
        self,
        instance: Instance,
        spacings: Sequence[Spacing],
        known: Ints,
        seed: int,
        clock: Clock,
        on_better: Callable[[Ints], object],
    ) -> None:
        self._instance, self._spacings = with_the_totals_of(known, instance), spacings
        self._clock, self._on_better, self._rng = clock, on_better, random.Random(seed)
        self._last = self._search_from(known)
        self.best, self.score, n = known, self._last.score, instance.size
        self.moves = min(300 * n, 80 * n + 100_000, max(10 * n, _MOST_WORK // self._last.work))

    def _search_from(self, coloring: Ints) -> LocalSearch:
        return LocalSearch(self._instance, coloring, self._rng.random(), self._clock, self._spacings)

    def _keep_if_better(self, search: LocalSearch) -> None:
        if search.score < self.score:
            self.best, self.score = search.best, search.score
            self._on_better(self.best)

    def _cool(self, search: LocalSearch, moves: int, hot: float, farthest: int = _NEAR, cold: float = _COLD) -> bool:
        """Return whether it came to as few violations as the best has; and with soft rules, to as low a cost."""
        try:
            search.anneal(moves, hot, cold, farthest)
        finally:  # also when the time limit or Ctrl-C cuts in
            self._keep_if_better(search)
        if self._instance.optimizing:
            return search.score <= self.score
        return search.score.violations <= self.score.violations

    def from_even_start(self, families: start.Families | None = None) -> None:
        """Start from where each use would like to be, which no number of near swaps would reach on a long path."""
        if (first := start.even(self._instance, self._clock, families)) is not None:
            search = self._search_from(first)
            if (
                families is not None
                and _SHORT < self._instance.size <= start.MOST_FOR_GRIDS
                and self._polish_suffices(search)
            ):
                return
            if self._cool(search, self.moves, hot=1.0):
                return
            search.mend(min(4 * self.moves, 8 * _MOST_WORK // search.work), heat=0.0, goal=self.score.violations)
            if self._cool(search, self.moves, hot=1.0):
                return
        self._cool(self._search_from(self.best), 2 * self.moves, hot=4.0, farthest=4 * _NEAR)

    def among_slots(self, reach: int, foremost: Sequence[Rule]) -> None:
        """Where a use must `reach` so many vertices to come to a few slots that it may take.

        If slots are nearly full, the room that it needs may be far away. So far swaps come first, until the
        `foremost` of the soft rules hold, if there are any.
        """
        search, (hot, warm, mild, cold) = self._last, (heat * reach for heat in _HEATS_FOR_A_REACH)
        for _ in range(_FAR_ROUNDS):
            view = ColoringView(self._instance, search.current)
            if not foremost or any(rule.excess(view) for rule in foremost):
                self._cool(search, self.moves // 2, hot, _FAR_REACHES * reach, warm)
        self._cool(search, self.moves // 2, mild, reach, cold)

    def _polish_suffices(self, search: LocalSearch) -> bool:
        """A start on grids is often nearly the best. Then a mild cooling gains little, and a long one no more.

        It is also short enough to be interpreted, so that a first small table need not wait for the compiler.
        """
        before = search.score
        self._cool(search, self.moves // _POLISH_SHARE, hot=0.5)
        return not search.score.violations and search.score.soft_cost >= _LITTLE_GAIN * before.soft_cost

    def toward_wishes(self, price: float) -> None:
        """Where many wishes of up to this price fail, near swaps are not enough: try far ones, and then more heat."""
        search = self._search_from(self.best)
        try:
            search.descend(self.moves // 2, heat=1.0)
        finally:
            self._keep_if_better(search)
        self._cool(search, self.moves, hot=price / 10)

    def again(self) -> None:
        """One more cooling, from the last if that was nearly the best.

        A hot one with far swaps finds another pattern for the commonest colors, and mild ones polish it.
        """
        rng, (violations, cost) = self._rng, self._last.current_score
        if (violations, cost - _NEARLY) > self.score:
            self._last = self._search_from(self.best)
        if rng.random() < _HOT_RESTARTS:
            self._cool(self._last, self.moves, rng.uniform(0.8, 2), farthest=12, cold=0.12)
        else:
            self._cool(self._last, self.moves, rng.uniform(0.3, 0.7), rng.choice((3, 8, 16)), cold=0.12)
