"""The objective `spread`: annealing, a bound, and for small instances a beam and an exhaustive search."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import Counter
from fractions import Fraction

from dpedmodel.algorithms import brute
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.plans import Plan, Step
from dpedmodel.heuristics.beam import spread as spread_beam
from dpedmodel.heuristics.local.pieces.steps import Spacing
from dpedmodel.heuristics.local.spreading import EvenSpread
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import Cycle
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.runtime.clock import Clock

_TINY, _SMALL = 13, 26  # vertices up to which an exhaustive search ends by itself, and with a good coloring to beat
_NODES = 60_000
_MOVES = 6_000_000  # in all, with no time limit


def improve(instance: Instance, best: Incumbent[Fraction], seed: int, clock: Clock) -> None:
    """From the incumbent's coloring, offer ever better ones."""
    best.prove(_floor(instance))
    SPREADING.follow(_Spreading(instance, best, seed), clock)


class _Spreading:
    def __init__(self, instance: Instance, best: Incumbent[Fraction], seed: int) -> None:
        assert best.coloring is not None
        self.instance, self.best, self._first, self._seed = instance, best, best.coloring, seed

    def try_every_coloring(self, clock: Clock) -> None:
        _search_all(self.instance, self.best, clock)

    def by_the_beam(self, clock: Clock) -> None:
        if (found := spread_beam.search(self.instance, clock)) is not None:
            self.best.offer(found)

    def anneal_from_an_even_start(self, clock: Clock) -> None:
        spacings = [Spacing((name,), evenness=1.0) for name in self.instance.colors]
        self._annealer = EvenSpread(self.instance, spacings, self._first, self._seed, clock, self.best.offer_if_valid)
        self._annealer.from_even_start()

    def anneal_again_and_again(self, clock: Clock) -> None:
        moves_left = math.inf if clock.limited else min(_MOVES, 3000 * self.instance.size**2)
        while moves_left > 0 and not self.best.settled:
            clock.check()
            self._annealer.again()
            moves_left -= self._annealer.moves


SPREADING = Plan[_Spreading, None](
    "spread",
    [
        Step("every coloring", _Spreading.try_every_coloring, when=lambda job: job.instance.size <= _TINY),
        Step("beam", _Spreading.by_the_beam, when=lambda job: spread_beam.suits(job.instance)),
        Step("annealing", _Spreading.anneal_from_an_even_start),
        Step("every coloring", _Spreading.try_every_coloring, when=lambda job: _TINY < job.instance.size <= _SMALL),
        Step("annealing again", _Spreading.anneal_again_and_again),
    ],
    is_done=lambda job: job.best.settled,
)


def _floor(instance: Instance) -> Fraction:
    """Each step is a whole number, and on one path or a cycle it is above the color's distance."""
    n, graph, floor = instance.size, instance.graph, Fraction()
    cyclic = isinstance(graph, Cycle)
    for name, total in (instance.totals or {}).items():
        if total > 1:
            ideal, rest = Fraction(n, total), n % total
            if cyclic:  # the steps add up to n
                floor += Fraction(2 * rest * (total - rest), total)
            else:
                least = instance.distances[name] + 1 if getattr(graph, "single", False) else 1
                floor += (total - 1) * abs(max(least, round(ideal)) - ideal)
    return floor


def _search_all(instance: Instance, best: Incumbent[Fraction], clock: Clock) -> None:
    """Go through every coloring whose start does not already cost too much, unless they are too many."""
    n, totals, nodes = instance.size, instance.totals, itertools.count()

    def hopeless(start: list[str]) -> bool:
        require_at_most(next(nodes), _NODES, "colorings")
        if totals is None:
            return False
        cost, last, used = 0.0, dict[str, int](), Counter(start)
        for v, name in enumerate(start):
            cost += abs(v - last[name] - n / totals[name]) if name in last else 0
            last[name] = v
        for name, total in totals.items():
            if total > used[name]:
                nearest, overdue = abs(n / total - round(n / total)), len(start) - last.get(name, n) - n / total
                cost += (total - used[name] - 1) * nearest + (max(nearest, overdue) if name in last else 0)
        return cost > (best.cost or 0) + 1e-9  # rounding may keep a start, and never drops one that could be better

    with contextlib.suppress(LimitError):
        for coloring in brute.colorings(instance, clock, hopeless):
            best.offer(coloring)
        best.prove(best.cost or Fraction())
