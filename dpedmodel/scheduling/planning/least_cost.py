"""The stage of the soft rules."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Sequence

from dpedmodel.model import values
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.planning import cheapest, valid_order
from dpedmodel.scheduling.planning.stages import Draft, Stage
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.stating import Statement


class LeastCost(Stage):
    """`rivals` have the orders of other lengths that the earlier stages like as well.

    Unless it `sees_every_order` that they like as well, it proves no more than that nothing costs less than 0.
    """

    def __init__(self, seed: int, rivals: Sequence[Problem] = (), sees_every_order: bool = True) -> None:
        super().__init__(seed)
        self._rivals, self._sees_every_order = rivals, sees_every_order

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        self.bound = 0
        found = [self._cheapest_from(draft, clock.within(clock.remaining / 2) if self._rivals else clock)]
        with contextlib.suppress(TimeLimitError):
            for rival in self._rivals:
                if min(one.cost for one in found) == 0:
                    break
                attempt = valid_order.find(Statement(rival, clock), clock, random.Random(self.seed))
                if attempt.draft is not None:
                    found.append(self._cheapest_from(attempt.draft, clock))
                self._sees_every_order &= attempt.status != "unknown"
            self.bound = min(one.bound for one in found) if self._sees_every_order else 0
        return min(found, key=lambda one: one.cost).draft

    def _cheapest_from(self, draft: Draft, clock: Clock) -> cheapest.Cheapest:
        soft = [rule for rule in draft.statement.instance.rules if rule.weight is not None]
        search = cheapest.Search(draft, soft, self.seed, clock=clock)
        if draft.statement.setting.holds_several:
            search.briefly(clock)
        return search.thoroughly(clock)

    def cost(self, draft: Draft) -> int:
        return values.cost(draft.statement.instance, draft.coloring)
