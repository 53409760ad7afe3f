"""What planning comes to, and the part that chance has in it."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from dpedmodel.model.arrays import Ints
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout.seating import order_of
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.planning import random_orders
from dpedmodel.scheduling.planning.decision import Decision
from dpedmodel.scheduling.planning.random_orders import Colorings
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Notes, Remark


@dataclass(frozen=True)
class Planned:
    """Without a feasible `decision`, any `orders` are a best effort. `uniform` and `mixed` are said of random ones.

    The decision's statement has the rows that were chosen. No choice is worth more than `worth_bound`. Beside the
    frozen lines of a published order, so many are `kept`, and no order keeps more than `kept_bound`.
    """

    decision: Decision
    orders: Sequence[Order] = ()
    worth_bound: int | None = None
    costs_least: bool = False
    uniform: bool | None = None
    mixed: bool = False
    kept: int | None = None
    kept_bound: int | None = None


class Chance:
    """With a `seed`, the user has asked for random orders: so many, their `amount`. Searches draw from `rng` anyway."""

    def __init__(self, problem: Problem, options: ScheduleOptions, notes: Notes) -> None:
        self.amount = options.orders or 1
        self.seed = 0 if options.seed is None and options.orders else options.seed
        self.rng = random.Random(f"choice {self.seed}")
        self.rng_if_asked = None if self.seed is None else self.rng
        self._counts_were_open, self._notes = problem.setting.counts_are_open, notes

    def settled(self, draft: Draft) -> Draft:
        """Chance, if it is asked for, chooses among rows that are alike."""
        return draft.settled(self.rng_if_asked)

    def shuffled(self, planned: Planned, known: Ints, source: Callable[[], Colorings], clock: Clock) -> Planned:
        clock.note("shuffling")
        layout, rng = planned.decision.statement.layout, random.Random(f"rows {self.seed}")
        try:
            colorings = source()
            orders = random_orders.different_orders(layout, colorings, self.amount, rng, self._notes)
        except TimeLimitError as error:
            if self.amount > 1:
                raise TimeLimitError(f"{error} while the orders were being shuffled") from None
            self._notes.append(NotShuffled(str(error)))
            return replace(planned, orders=[order_of(layout, known, rng)], uniform=False)
        uniform = colorings.uniform and not self._counts_were_open
        return replace(planned, orders=orders, uniform=uniform, mixed=colorings.mixed)


class NotShuffled(Remark):
    cause: str

    def __str__(self) -> str:
        return f"{self.cause} before the order was shuffled; only rows of one kind are"
