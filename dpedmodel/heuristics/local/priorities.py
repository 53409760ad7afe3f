"""Weights that differ by orders of magnitude are priorities: each is settled before the next is even costed."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dpedmodel.bounds.costs import least_cost
from dpedmodel.heuristics.local.costs import least_changes, objective_as_rule
from dpedmodel.heuristics.local.search import LocalSearch
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock, TimeLimitError

_APART = 50  # the ratio of two prices from which they are different priorities
_FAR_APART = 1000  # a greater ratio is brought down to this, so that floating point still tells the lowest apart
_MOST_LEVELS = 4
_FIRST_PASS = 300  # moves for each vertex and priority
_MOST_MOVES = 10**9
_GROWTH = 6  # from one pass to the next
_LONGEST_STAGE = 40_000_000  # work between two looks at the best coloring
_LONGEST_PASS = 300.0  # seconds; a pass is stretched to end at the time limit, if that is no further away
_SHARE_OF_THE_REST = 0.45  # of the time, for each priority but the last
_COOLING = 0.3, 0.09  # the first heat as a share of a priority's highest price, and the last as one of its lowest
_LEVEL = 0.125, 0.08  # among windows alone, level moves lead everywhere, and more heat only loses time
_ROUNDING = 0.1


def _price(rule: Rule) -> int:
    return (rule.weight or 0) * max(least_changes(rule), default=1)


def levels(instance: Instance) -> list[list[Rule]]:
    """The soft rules and the objective by priority, the highest first."""
    found: list[list[Rule]] = []
    for rule in sorted(
        (x for x in (*instance.rules, *objective_as_rule(instance)) if x.weight), key=_price, reverse=True
    ):
        if not found or (_price(found[-1][-1]) >= _APART * _price(rule) and len(found) < _MOST_LEVELS):
            found.append([])
        found[-1].append(rule)
    return found


def _down_to_last(instance: Instance, priorities: Sequence[list[Rule]]) -> Instance:
    """With the hard rules, and those of the priorities."""
    rules, divisor = list(priorities[-1]), 1
    for lower, higher in itertools.pairwise(priorities[::-1]):
        divisor *= max(1, _price(higher[-1]) // (_FAR_APART * _price(lower[0])))
        rules += [replace(rule, weight=max(1, (rule.weight or 0) // divisor)) for rule in higher]
    return instance.with_indexed(rules=(*instance.hard().rules, *rules), objective=None)


class _Priority(NamedTuple):
    """`instance` has it and those above. Its heats are in its lowest price, and so is `floor`, a bound on its cost."""

    instance: Instance
    hot: float
    cold: float
    floor: float

    @classmethod
    def of(cls, instance: Instance, priorities: Sequence[list[Rule]]) -> _Priority:
        own, rules = _down_to_last(instance, priorities), priorities[-1]
        hot, cold = _LEVEL if len(priorities) == 1 and all(isinstance(x, Window) for x in rules) else _COOLING
        return cls(own, hot * _price(rules[0]) / _price(rules[-1]), cold, least_cost(own) / _price(rules[-1]))


class DescentByPriority:
    """Like `Descent`. A pass anneals one priority after the other, and each pass is longer than the one before."""

    def __init__(self, instance: Instance, coloring: Ints, seed: int, clock: Clock) -> None:
        found = levels(instance)
        self._priorities = [_Priority.of(instance, found[: k + 1]) for k in range(len(found))]
        self._coloring, self._seed, self._clock, self.moves = coloring, seed, clock, 0
        self.work = LocalSearch(instance, coloring, seed, clock).work
        self.stages = self._stages()

    def _stages(self) -> Iterator[Ints | None]:
        moves, timed = _FIRST_PASS * len(self._coloring) + 1, False
        while True:
            started = time.perf_counter()
            for number, priority in enumerate(self._priorities):
                search = LocalSearch(priority.instance, self._coloring, (self._seed, self.moves), self._clock)
                share = _SHARE_OF_THE_REST if number + 1 < len(self._priorities) else 1.0
                yield from self._anneal(search, priority, moves, share * self._clock.remaining if timed else 0.0)
                self._coloring = search.best
            next_two = (time.perf_counter() - started) * (_GROWTH + _GROWTH**2)
            moves, timed = min(moves * _GROWTH, _MOST_MOVES), self._clock.remaining < min(next_two, _LONGEST_PASS)

    def _anneal(self, search: LocalSearch, priority: _Priority, moves: int, seconds: float) -> Iterator[Ints | None]:
        """One cooling, which takes so many `seconds` if that is not 0, and otherwise so many `moves`."""
        price, known = min(filter(None, search.soft_prices), default=1.0), search.score
        stage, progress = 1 + min(moves // 16, _LONGEST_STAGE // search.work), 0.0
        search.expect(moves)
        started = time.perf_counter()
        while progress < 1 and search.score.soft_cost > (priority.floor + _ROUNDING) * price:
            try:
                search.descend(stage, price * priority.hot * (priority.cold / priority.hot) ** progress)
            except TimeLimitError:
                yield search.best
                raise
            self.moves += stage
            progress = (time.perf_counter() - started) / seconds if seconds else progress + stage / moves
            yield search.best if search.score < known else None
            known = search.score
        self.moves += int(moves * max(0.0, 1 - progress))  # what was not needed counts as spent
        yield search.best
