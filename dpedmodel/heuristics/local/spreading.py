"""From a coloring to one that is evenly spread, and has no more violations."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence

import numpy as np

from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.mending import Mender
from dpedmodel.heuristics.local.spacing import Aim, Spacer
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

_MOST_WORK = 250_000_000  # in one cooling; about a second
_NEAR = 24
_NEARLY = 2.5


class Spreader:
    """`best` is the best coloring so far, by violations and then by the cost under `aims`.

    The aims at `spacing.PRICE` must be the instance's distances and window rules. `on_better` gets each new best.
    """

    def __init__(
        self,
        instance: Instance,
        aims: Sequence[Aim],
        known: Ints,
        seed: int,
        clock: Clock,
        curve: float = 0.0,
        on_better: Callable[[Ints], object] = lambda coloring: None,
    ) -> None:
        free = np.delete(known, instance.indexed.precoloring.vertices)
        self._instance = instance.with_indexed(
            demands=tuple(np.bincount(free, minlength=len(instance.colors)).tolist())
        )
        self._aims, self._clock, self._curve, self._on_better = aims, clock, curve, on_better
        self._rng, self.best = random.Random(seed), known
        spacer, n = self._spacer(known), instance.size
        self.moves = min(300 * n, 80 * n + 100_000, max(10 * n, _MOST_WORK // spacer.work))
        jit.prepare("spacing", self.moves * spacer.work, clock)
        self.score, self._last = spacer.score(), spacer

    def _spacer(self, coloring: Ints) -> Spacer:
        return Spacer(self._instance, self._aims, coloring, self._rng.random(), self._curve)

    def _offer(self, spacer: Spacer) -> bool:
        """Keep its coloring if it is better; say whether it has as few violations as the best."""
        if (score := spacer.score()) < self.score:
            self.best, self.score = spacer.coloring, score
            self._on_better(self.best)
        return score[0] <= self.score[0]

    def _cool(self, spacer: Spacer, moves: int, hot: float, farthest: int = _NEAR, cold: float = 0.05) -> bool:
        try:
            if spacer.score() != (0, 0):
                spacer.anneal(moves, hot, cold, farthest, self._clock)
        finally:  # also when the time limit or Ctrl-C cuts in
            fits = self._offer(spacer)
        return fits

    def from_even_start(self, family: Longs | None = None, apart: Longs | None = None) -> None:
        """Start from where each use would like to be, which no number of near swaps would reach on a long path."""
        if (first := start.even(self._instance, self._clock, family, apart)) is not None:
            self._offer(spacer := self._spacer(first))
            if self._cool(spacer, self.moves, 1.0):
                return
            mender = Mender(self._instance, spacer.coloring, self._rng.random(), self._clock, reversing=False)
            mender.mend(min(4 * self.moves, 8 * _MOST_WORK // mender.cost), self._clock, self.score[0])
            if self._cool(self._spacer(mender.coloring), self.moves, 1.0):
                return
        self._cool(self._spacer(self.best), 2 * self.moves, 4.0, 4 * _NEAR)

    def again(self) -> int:
        """One more cooling, from the last if that was nearly the best; return its moves.

        A hot one with far swaps finds another pattern for the commonest colors, and mild ones polish it.
        """
        rng, (violations, cost) = self._rng, self._last.score()
        spacer = self._last if (violations, cost - _NEARLY) <= self.score else self._spacer(self.best)
        hot, farthest = (
            (rng.uniform(0.8, 2), 12) if rng.random() < 0.15 else (rng.uniform(0.3, 0.7), rng.choice((3, 8, 16)))
        )
        self._cool(spacer, self.moves, hot, farthest, cold=0.12)
        self._last = spacer
        return self.moves
