"""From a valid coloring to ever cheaper ones, in rounds that grow longer."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from dpedmodel.heuristics.local.search import RARELY_UPHILL, LocalSearch
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock, TimeLimitError

_FIRST_ROUND = 100  # moves for each vertex
_LONGEST_STAGE = 40_000_000  # work between two looks at the best coloring; some hundredths of a second
_LONGEST_ROUND = 20_000_000_000
_HEATS = 16  # in one cooling
_WARM, _HOT = 0.3, 0.6  # as shares of the middle price, and of the highest
_PENALTY = 2.0  # in highest prices: what a violation costs in a round that may pass through some


class Descent:
    """`stages` has no end. After each short stage, and when time runs out, it gives the best coloring if that is new.

    `moves` counts those that were tried.
    """

    def __init__(self, instance: Instance, coloring: Ints, seed: int, clock: Clock) -> None:
        self._search, self.moves = LocalSearch(instance, coloring, seed, clock), 0
        self.work, self._prices = self._search.work, sorted(filter(None, self._search.soft_prices)) or [1.0]
        self._has_hard_rules = instance.hard().rules != () or any(instance.indexed.distances)
        # Among windows and quotas of one price, level moves lead everywhere, and heat only loses time.
        counts_only = len(instance.windows) + len(instance.quotas) == len(instance.rules)
        self._level = (
            counts_only and self._prices[0] == self._prices[-1] and not (self._has_hard_rules or instance.objective)
        )
        self.stages = self._stages()

    def _stages(self) -> Iterator[Ints | None]:
        search, known = self._search, self._search.score
        for moves, heat, penalty in self._plan():
            try:
                search.descend(moves, heat, penalty=penalty)
            except TimeLimitError:
                yield search.best
                raise
            self.moves += moves
            yield search.best if search.score < known else None
            known = search.score

    def _plan(self) -> Iterator[tuple[int, float, float | None]]:
        """The moves, heat and penalty of each stage. Rounds take turns: warm, hot, and hot through violations."""
        length, prices = _FIRST_ROUND * self._search.size + _HEATS, self._prices
        cold = RARELY_UPHILL * prices[0]
        for number in itertools.count():
            hot = cold if self._level else _HOT * prices[-1] if number % 2 else _WARM * prices[len(prices) // 2]
            lenient = self._has_hard_rules and number % 4 == 3
            self._search.expect(length)
            parts = 1 + length * self.work // (_HEATS * _LONGEST_STAGE)
            for heat in np.geomspace(hot, cold, _HEATS * parts).tolist():
                penalty = _PENALTY * prices[-1] * (hot / heat) ** 0.5 if lenient else None
                yield length // (_HEATS * parts), heat, penalty
            length = max(length, min(2 * length, _LONGEST_ROUND // self.work))
