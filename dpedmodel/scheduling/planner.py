"""Finding the orders: a first valid one, or the least bad, and from it an even one or random ones."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dpedmodel.analysis import fewest_violations, widest
from dpedmodel.analysis.incumbent import Incumbent, indices
from dpedmodel.analysis.sampling.drawing import sample_from
from dpedmodel.bounds import counting
from dpedmodel.engines.solving import solve_step
from dpedmodel.heuristics.local import driver, start
from dpedmodel.heuristics.local.mending import Mender
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, Result
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling import evenness
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.statement import forbidden_as_lists, instance_of

_UNIFORM_MOVES = 120_000  # the largest counting program to try; it takes about a third of a second
_QUICK_WORK = 2_000_000_000


class Planner:
    """`gaps` has the gap of each `--by` column, as last set."""

    def __init__(self, kinds: Kinds, clock: Clock) -> None:
        self.kinds, self.clock = kinds, clock
        self.gaps = [gap or 0 for gap in kinds.options.gaps]
        self._instances: dict[tuple[int, ...], Instance] = {}

    def instance(self, gaps: Sequence[int] | None = None) -> Instance:
        key = tuple(self.gaps if gaps is None else gaps)
        if key not in self._instances:
            self._instances = {key: instance_of(self.kinds, key)}
        return self._instances[key]

    def attempt(self, gaps: Sequence[int], clock: Clock) -> Result:
        """Local search goes first where it can start from the table's families, which `auto` does not know."""
        instance = self.instance(gaps)
        if instance.rules and not counting.refute(instance):
            first = self._even_start(instance, gaps)
            assert first is not None  # it has no lists
            mender = Mender(instance, first, 0, clock)
            mender.mend(min(100 * instance.size, _QUICK_WORK // mender.cost), clock, uphill=driver.UPHILL)
            if not mender.violations:
                return Result(
                    "feasible", names_of(instance, checked(instance, Answer("feasible", mender.coloring), "local"))
                )
        return solve_step(instance, "auto", clock)

    def _even_start(self, instance: Instance, gaps: Sequence[int]) -> Ints | None:
        return start.even(instance, self.clock, *evenness.families(self.kinds, gaps))

    def widest(self, by: int, below: int | None, clock: Clock) -> widest.Widest:
        """The widest gap of one column, from the most that its commonest value leaves room for."""
        n, values = self.kinds.size, self.kinds.columns[by].values.values()
        most = max((value.total for value in values if value.gap is None), default=0)
        ceiling = max(
            0, n - 1 if most < 2 else n // most - 1 if self.kinds.options.cyclic else (n - 1) // (most - 1) - 1
        )

        def attempt(gap: int, step: Clock) -> Result:
            return self.attempt([*self.gaps[:by], gap, *self.gaps[by + 1 :]], step)

        return widest.bisect(attempt, ceiling if below is None else min(ceiling, below - 1), clock)

    @cached_property
    def lenient(self) -> Instance:
        """The instance of a best effort. Forbidden slots that can all be kept are lists, and so hold as pins do."""
        listed = forbidden_as_lists(self.instance())
        with contextlib.suppress(TimeLimitError):
            if listed is not None and self._even_start(listed, self.gaps) is not None:
                return listed
        return self.instance()

    def least_bad(self) -> Ints:
        """The order with the fewest violations found."""
        instance = self.lenient
        best, first = Incumbent(instance, "violations", self.clock), self._even_start(instance, self.gaps)
        assert first is not None
        best.offer(first)
        with contextlib.suppress(TimeLimitError):
            step = self.clock.within(0.6 * self.clock.remaining)
            fewest_violations.improve(instance, best, 0, step, first, patient=False)
        return first if best.coloring is None else best.coloring

    def shuffles(self, known: Ints, amount: int, seed: int, valid: bool) -> tuple[list[Ints], bool]:
        """Random orders with no more violations than `known`, and whether they are uniform."""
        instance, rng = self.instance() if valid else self.lenient, random.Random(seed)
        if valid:
            names = np.array(instance.colors, dtype=object).take(known).tolist()
            drawn = sample_from(instance, names, amount, seed, self.clock, _UNIFORM_MOVES)
            return [indices(instance, coloring) for coloring in drawn.colorings], drawn.uniform
        orders = []
        for _ in range(amount):
            walk = Mender(instance, known, rng.random(), self.clock)
            walk.wander(min(200 * instance.size, _QUICK_WORK // walk.cost), self.clock)
            own = rng.randrange(2**31)
            orders.append(evenness.spread_out(self.kinds, instance, self.gaps, walk.coloring, self.clock, own))
        return orders, False
