"""The stage of the soft rules."""

from __future__ import annotations

import contextlib

from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import values
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.planning.stages import Draft, Stage

_SECONDS = 10.0  # with no time limit
_SHARE_OF_THE_TIME = 0.7


class LeastCost(Stage):
    def improved(self, draft: Draft, clock: Clock) -> Draft:
        instance = draft.statement.instance
        best = Incumbent(instance, values.cost, clock, "the cost")
        best.offer(draft.coloring)
        best.prove(0)
        seconds = _SHARE_OF_THE_TIME * clock.remaining if clock.limited else _SECONDS
        with contextlib.suppress(TimeLimitError):
            if not best.settled:
                solve_step(instance, "auto", clock.within(seconds), best=best)
        self.bound = best.least
        return draft if best.coloring is None else draft._replace(coloring=best.coloring)

    def cost(self, draft: Draft) -> int:
        return values.cost(draft.statement.instance, draft.coloring)
