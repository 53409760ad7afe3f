"""An order is improved in stages, and none may worsen what an earlier one has reached."""

from __future__ import annotations

import random
from typing import NamedTuple

from dpedmodel.model.arrays import Ints
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.stating import Statement


class Draft(NamedTuple):
    """A coloring that keeps the hard rules of its statement."""

    statement: Statement
    coloring: Ints

    def order(self, rng: random.Random | None = None) -> Order:
        return seating.order_of(self.statement.layout, self.coloring, rng)

    def restated(self, problem: Problem) -> Draft:
        """Its order, for another problem that allows it."""
        if problem.setting.length_is_open:
            problem = problem.with_length(self.statement.setting.slot_count - problem.setting.fillers)
        return self._with_order(self.order(), problem)

    def settled(self, rng: random.Random | None) -> Draft:
        """With the counts that it has chosen as the only ones."""
        if not self.statement.setting.counts_are_open:
            return self
        return self._with_order(order := self.order(rng), self.statement.problem.settled_as_in(order))

    def _with_order(self, order: Order, problem: Problem) -> Draft:
        statement = Statement(problem, Clock())
        coloring = seating.coloring_of(statement.layout, order)
        assert coloring is not None
        return Draft(statement, coloring)


class Stage:
    """One aim. `bound` is a cost that `improved` has proved no draft to be below, given the earlier stages."""

    doing = ""  # what the caller is told

    def __init__(self, seed: int = 0) -> None:
        self.seed = seed
        self.bound: int | None = None

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        """Whether it spared the earlier stages is checked afterwards. When time is up, it gives its best so far."""
        raise NotImplementedError

    def cost(self, draft: Draft) -> int:
        """Exactly. It is 0 for a stage whose aim the later ones need not keep."""
        return 0


class Progress:
    """The `best` draft so far, and the cost that each stage has reached."""

    def __init__(self, first: Draft) -> None:
        self.best, self._reached = first, dict[Stage, int]()

    def run(self, stage: Stage, clock: Clock) -> None:
        if stage.doing:
            clock.note(stage.doing)
        if self.allows(draft := stage.improved(self.best, clock)):
            self.best = draft
        self._reached[stage] = stage.cost(self.best)

    def allows(self, draft: Draft) -> bool:
        return all(stage.cost(draft) <= cost for stage, cost in self._reached.items())

    def is_proved(self, stage: Stage) -> bool:
        return stage in self._reached and stage.cost(self.best) == stage.bound
