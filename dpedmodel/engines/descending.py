"""Local search in this process, for callers that have a valid coloring and want a cheaper one."""

from __future__ import annotations

import contextlib
import time

from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.heuristics.local.costs import FEATURES
from dpedmodel.heuristics.local.search import LocalSearch
from dpedmodel.model import features, values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock, TimeLimitError

_HOT, _COLD = 0.1, 0.015  # as shares of the middle price
_HEATS = 20  # in a cooling of so many moves
_WORK_BETWEEN_LOOKS = 20_000_000
_HANDING_OVER = 0.9  # of the time that is left, after which the best coloring is verified


class _Cooling:
    def __init__(self, best: Incumbent[int], seed: int, clock: Clock) -> None:
        assert best.coloring is not None
        self._best, self.search = best, LocalSearch(best.instance, best.coloring, (seed, best.cost), clock)
        prices = sorted(filter(None, self.search.soft_prices)) or [1.0]
        self._price, self._before = prices[len(prices) // 2], self.search.score
        self._goal = self._before.soft_cost - ((best.cost or 0) - (best.least or 0)) * self.search.scale

    def step(self, moves: int, progress: float) -> bool:
        """Return whether the bound is met."""
        self.search.descend(moves, self._price * _HOT * (_COLD / _HOT) ** progress, goal=self._goal)
        return self.search.score.soft_cost <= self._goal + self.search.scale / 2

    def hand_over(self) -> None:
        if self.search.score < self._before:
            self._best.offer(self.search.best, "local")


def _is_worth_trying(best: Incumbent[int]) -> bool:
    return not best.settled and not features.refusal(best.instance, FEATURES)


def descend(best: Incumbent[int], moves: int, seed: int, clock: Clock) -> None:
    """One cooling of so many moves, from the incumbent's coloring."""
    if _is_worth_trying(best):
        cooling = _Cooling(best, seed, clock)
        cooling.search.expect(moves)
        try:
            any(cooling.step(moves // _HEATS + 1, heat / (_HEATS - 1)) for heat in range(_HEATS))
        finally:
            cooling.hand_over()


def descended(instance: Instance, coloring: Ints, moves: int, clock: Clock) -> Ints:
    """The same for a caller that has no incumbent. When time runs out, the best so far comes back."""
    best = Incumbent(instance, values.cost)
    best.offer(coloring)
    best.prove(0)
    with contextlib.suppress(TimeLimitError):
        descend(best, moves, 0, clock)
    assert best.coloring is not None
    return best.coloring


def descend_in_time(best: Incumbent[int], seed: int, clock: Clock) -> None:
    """One cooling that takes the time that is left, which must be limited."""
    if _is_worth_trying(best):
        cooling, seconds, started = _Cooling(best, seed, clock), _HANDING_OVER * clock.remaining, time.perf_counter()
        moves = 1 + _WORK_BETWEEN_LOOKS // cooling.search.work
        try:
            while (progress := (time.perf_counter() - started) / max(seconds, 1e-9)) < 1:
                if cooling.step(moves, progress):
                    break
        finally:
            cooling.hand_over()
    if not best.settled:
        raise clock.expired()
