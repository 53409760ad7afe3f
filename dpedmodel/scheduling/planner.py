"""Finding the orders: a first valid one, or the least bad, and from it an even one or random ones."""

from __future__ import annotations

import contextlib
import math
import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

from dpedmodel.analysis import widest
from dpedmodel.analysis.sampling.drawing import Sampler
from dpedmodel.bounds import counting
from dpedmodel.engines import spreading
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, Result
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling import best_effort, evenness, placing, spacing
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.statement import instance_of
from dpedmodel.scheduling.table_rules import Length

_UNIFORM_MOVES = 120_000  # the largest counting program to try; it takes about a third of a second
_UNIFORM_MOVES_IF_TIGHT = 3_000_000
_SECONDS_TO_FINISH_A_SLOT = 1.5e-5  # to seat a row, verify and measure the order, and write it
_HASTY_SECONDS = 0.7  # for the solvers, on each gap of a first pass
_SECONDS_FOR_A_TIME = 3.0  # with no time limit, how long one gap in time may stay undecided; there are many to try
_SECONDS_FOR_SOFT_RULES = 10.0  # with no time limit
_BEFORE_EVENNESS = 10_000  # how many times a soft rule's weight counts against the prices of evenness


class Planner:
    """`gaps` has the gap of each `--by` column as last set, in rows or in milliseconds."""

    def __init__(self, kinds: Kinds, clock: Clock) -> None:
        self.kinds, self.clock = kinds, clock
        self.gaps = [0 if gap is None else gap.amount for gap in kinds.options.gaps]
        self._instances: dict[tuple[int, ...], Instance] = {}
        self._feasible: dict[tuple[int, ...], Instance] = {}

    def instance(self, gaps: Sequence[int] | None = None) -> Instance:
        key = tuple(self.gaps if gaps is None else gaps)
        if key not in self._instances:
            self._instances = {key: self._feasible.get(key) or instance_of(self.kinds, key, self.clock)}
        return self._instances[key]

    def attempt(self, gaps: Sequence[int], clock: Clock, solvers_seconds: float = math.inf) -> Result:
        """An order that keeps the hard rules."""
        return self._solve(self.instance(gaps).hard(), gaps, clock, solvers_seconds)

    def _solve(
        self, instance: Instance, gaps: Sequence[int], clock: Clock, solvers_seconds: float = math.inf
    ) -> Result:
        """Local search goes first where it can start from the table's families, which `auto` does not know."""
        if reason := placing.too_little_room(self.kinds):
            return Result("infeasible", reason=reason)
        if instance.rules and not counting.refute(instance):
            first = spreading.even_start(instance, evenness.families(self.kinds, gaps), clock)
            if (mended := spreading.quickly_mended(instance, placing.tidied(self.kinds, first), clock)) is not None:
                return Result("feasible", names_of(instance, checked(instance, Answer("feasible", mended), "local")))
        return solve_step(instance, "auto", clock.within(solvers_seconds))

    def widest(self, by: int, below: int | None, clock: Clock) -> widest.Widest:
        """The widest gap of one column, from the most that its values leave room for.

        A hasty pass goes first, so that a good order is at hand when the work is cut short.
        """
        column = self.kinds.columns[by]
        step = spacing.time_step(self.kinds) if column.gap_is_time else 1
        ceiling = spacing.widest_gap(self.kinds, column)
        least, most = 0, max(0, ceiling if below is None else min(ceiling, below - 1)) // step

        def attempt(seconds: float, above_least: int, share: Clock) -> Result:
            nonlocal most
            gaps = (*self.gaps[:by], (least + above_least) * step, *self.gaps[by + 1 :])
            self.clock.note(f"trying gap {Length(gaps[by], column.gap_is_time)}")
            if (result := self.attempt(gaps, share, seconds)).status == "feasible":
                self._feasible = {gaps: self.instance(gaps)}  # there may be no time left to state it again
            most = least + above_least - 1 if result.status == "infeasible" else most
            return result

        found = widest.bisect(partial(attempt, _HASTY_SECONDS), most, clock)
        if not found.proved:
            least = 0 if found.distance is None else found.distance + 1
            patience = _SECONDS_FOR_A_TIME if column.gap_is_time and not self.clock.limited else math.inf
            wider = widest.bisect(partial(attempt, patience), most - least, clock)
            if wider.distance is not None:
                found = replace(wider, distance=least + wider.distance)
            else:
                found = wider if found.distance is None else replace(found, proved=wider.proved)
        return replace(found, distance=found.distance and found.distance * step)

    def cheapest(self, valid: Ints) -> tuple[Ints, bool]:
        """The order whose soft rules cost least, of those found, and whether none costs less."""
        best = Incumbent(self.instance(), values.cost, self.clock, "the cost")
        best.offer(valid)
        best.prove(0)
        seconds = 0.7 * self.clock.remaining if self.clock.limited else _SECONDS_FOR_SOFT_RULES
        with contextlib.suppress(TimeLimitError):
            if not best.settled:
                solve_step(self.instance(), "auto", self.clock.within(seconds), best=best)
        return valid if best.coloring is None else best.coloring, best.settled

    @property
    def _wished_gaps(self) -> list[int]:
        """Even at gap 0, two rows of a value are better apart."""
        return [max(1, gap) for gap in self.gaps]

    def _early(self) -> Clock:
        """A clock that leaves the time to turn a coloring into a table."""
        early = self.clock.early()
        return early.within(max(0.0, early.remaining - self.kinds.size * _SECONDS_TO_FINISH_A_SLOT))

    def _weighty(self) -> Instance:
        instance = self.instance()
        rules = (replace(x, weight=x.weight * _BEFORE_EVENNESS) if x.weight else x for x in instance.rules)
        return instance.with_indexed(rules=tuple(rules))

    def evened(self, valid: Ints) -> Ints:
        """A valid order that is evenly spread, and whose soft rules cost no more."""
        instance, wished = self._weighty(), self._wished_gaps
        if not (spacings := evenness.spacings(self.kinds, wished)):
            return valid
        wishing = instance.with_indexed(rules=(*instance.rules, *evenness.wishes(self.kinds, wished)))
        even = spreading.spread_out(wishing, spacings, valid, evenness.families(self.kinds, wished), self._early())
        return even if values.cost(instance, even) <= values.cost(instance, valid) else valid

    def as_cheap(self, valid: Ints) -> Walker:
        """A source of random valid orders whose soft rules cost no more."""
        return Walker(self._weighty(), (), valid, self.clock)

    def sampler(self, valid: Ints, amount: int, seed: int) -> Sampler:
        return Sampler(self.instance().hard(), valid, amount, seed, self.clock, _UNIFORM_MOVES, _UNIFORM_MOVES_IF_TIGHT)

    @cached_property
    def fallback(self) -> Ints | None:
        """An order that keeps what a best effort keeps, if there is one. It makes sure of that before anything else."""
        fixed, wished = best_effort.fixed(self.kinds, self.instance()), self._wished_gaps
        if not (self.kinds.wanted or self.kinds.has_room):
            return spreading.even_start(fixed, evenness.families(self.kinds, wished), self.clock, strictly=True)
        found = self._solve(fixed, wished, self.clock).coloring
        return None if found is None else values.indices(fixed, found)

    def best_effort(self) -> Walker:
        wished, known = self._wished_gaps, self.fallback
        assert known is not None
        instance = best_effort.lenient(self.kinds, self.instance(), wished)
        spacings, families = best_effort.spacings(self.kinds, wished), evenness.families(self.kinds, wished)
        even = spreading.spread_out(instance, spacings, known, families, self._early(), crowded=True)
        return Walker(instance, spacings, even, self.clock)


class Walker:
    """An order that is `known`, and a source of random ones that keep the soft rules and the wishes as well."""

    def __init__(self, instance: Instance, spacings: Sequence[spreading.Spacing], known: Ints, clock: Clock) -> None:
        self._instance, self._spacings, self.known, self._clock = instance, spacings, known, clock
        self.rng = random.Random(0)
        self.total: int | None = None

    def draw(self) -> Ints:
        found = spreading.shuffled_alike(self._instance, self._spacings, self.known, self.rng.random(), self._clock)
        dearer = not self._spacings and values.cost(self._instance, found) > values.cost(self._instance, self.known)
        return self.known if dearer else found

    def draw_unseen(self) -> None:
        """No solver knows which orders are as good."""
