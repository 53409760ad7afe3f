"""Finding the orders: a first valid one, or the least bad, and from it an even one or random ones."""

from __future__ import annotations

import random
from collections.abc import Sequence
from functools import cached_property

from dpedmodel.analysis import widest
from dpedmodel.analysis.sampling.drawing import Sampler
from dpedmodel.bounds import counting
from dpedmodel.engines import spreading
from dpedmodel.engines.solving import solve_step
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, Result
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling import best_effort, evenness
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.statement import instance_of

_UNIFORM_MOVES = 120_000  # the largest counting program to try; it takes about a third of a second
_UNIFORM_MOVES_IF_TIGHT = 3_000_000
_SECONDS_TO_FINISH_A_SLOT = 1.5e-5  # to seat a row, verify and measure the order, and write it


class Planner:
    """`gaps` has the gap of each `--by` column, as last set."""

    def __init__(self, kinds: Kinds, clock: Clock) -> None:
        self.kinds, self.clock = kinds, clock
        self.gaps = [gap or 0 for gap in kinds.options.gaps]
        self._instances: dict[tuple[int, ...], Instance] = {}

    def instance(self, gaps: Sequence[int] | None = None) -> Instance:
        key = tuple(self.gaps if gaps is None else gaps)
        if key not in self._instances:
            self._instances = {key: instance_of(self.kinds, key, self.clock)}
        return self._instances[key]

    def attempt(self, gaps: Sequence[int], clock: Clock) -> Result:
        """Local search goes first where it can start from the table's families, which `auto` does not know."""
        instance = self.instance(gaps)
        if instance.rules and not counting.refute(instance):
            first = spreading.even_start(instance, evenness.families(self.kinds, gaps), clock)
            if (mended := spreading.quickly_mended(instance, first, clock)) is not None:
                return Result("feasible", names_of(instance, checked(instance, Answer("feasible", mended), "local")))
        return solve_step(instance, "auto", clock)

    def widest(self, by: int, below: int | None, clock: Clock) -> widest.Widest:
        """The widest gap of one column, from the most that its commonest value leaves room for."""
        n, values = self.kinds.size, self.kinds.columns[by].values.values()
        most = max((value.total for value in values if value.gap is None), default=0)
        ceiling = n - 1 if most < 2 else n // most - 1 if self.kinds.options.cyclic else (n - 1) // (most - 1) - 1

        def attempt(gap: int, step: Clock) -> Result:
            return self.attempt([*self.gaps[:by], gap, *self.gaps[by + 1 :]], step)

        return widest.bisect(attempt, max(0, ceiling if below is None else min(ceiling, below - 1)), clock)

    @property
    def _wished_gaps(self) -> list[int]:
        """Even at gap 0, two rows of a value are better apart."""
        return [max(1, gap) for gap in self.gaps]

    def _early(self) -> Clock:
        """A clock that leaves the time to turn a coloring into a table."""
        early = self.clock.early()
        return early.within(max(0.0, early.remaining - self.kinds.size * _SECONDS_TO_FINISH_A_SLOT))

    def evened(self, valid: Ints) -> Ints:
        """A valid order that is evenly spread."""
        instance, wished = self.instance(), self._wished_gaps
        wishing = instance.with_indexed(rules=(*instance.rules, *evenness.even_runs(self.kinds, wished)))
        spacings, families = evenness.spacings(self.kinds, wished), evenness.families(self.kinds, wished)
        return spreading.spread_out(wishing, spacings, valid, families, self._early())

    def sampler(self, valid: Ints, amount: int, seed: int) -> Sampler:
        return Sampler(self.instance(), valid, amount, seed, self.clock, _UNIFORM_MOVES, _UNIFORM_MOVES_IF_TIGHT)

    @cached_property
    def fallback(self) -> Ints:
        """An order that keeps the pins and the forbidden slots. A best effort makes sure of it before anything else."""
        families = evenness.families(self.kinds, self._wished_gaps)
        return spreading.even_start(self.instance(), families, self.clock, strictly=True)

    def best_effort(self) -> BestEffort:
        wished = self._wished_gaps
        instance, spacings = (
            best_effort.lenient(self.kinds, self.instance(), wished),
            best_effort.spacings(self.kinds, wished),
        )
        families = evenness.families(self.kinds, wished)
        even = spreading.spread_out(instance, spacings, self.fallback, families, self._early(), crowded=True)
        return BestEffort(instance, spacings, even, self.clock)


class BestEffort:
    """The `even` order of a table whose rules do not all hold, and a source of random ones that are as good."""

    def __init__(self, instance: Instance, spacings: Sequence[spreading.Spacing], even: Ints, clock: Clock) -> None:
        self._instance, self._spacings, self.even, self._clock = instance, spacings, even, clock
        self.rng = random.Random(0)
        self.total: int | None = None

    def draw(self) -> Ints:
        return spreading.shuffled_alike(self._instance, self._spacings, self.even, self.rng.random(), self._clock)

    def draw_unseen(self) -> None:
        """No solver knows which orders are as good."""
