"""An order is improved in stages, and none may worsen what an earlier one has reached."""

from __future__ import annotations

from typing import NamedTuple

from dpedmodel.model.arrays import Ints
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.stating import Statement


class Draft(NamedTuple):
    """A coloring that keeps the hard rules of its statement."""

    statement: Statement
    coloring: Ints


class Stage:
    """One aim. `bound` is a cost that `improved` has proved no draft to be below, given the earlier stages."""

    doing = ""  # what the caller is told
    bound: int | None = None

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
