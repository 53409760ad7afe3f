"""The widest gap at which an instance has a coloring: a search climbs, and bounds come down from above.

A *gap* here is any whole number from 0 on, such that a coloring that is valid at one gap is valid at all below it.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from dpedmodel.bounds import cliques
from dpedmodel.engines import spreading
from dpedmodel.engines.plans import Plan, SideBySide, Solver, Step, Time
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import resolve
from dpedmodel.engines.steps import deciding, solvers
from dpedmodel.engines.steps.deciding import Deciding
from dpedmodel.heuristics.pairs import driver as pairs
from dpedmodel.model import features, gaps, values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checking import checked
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock, TimeLimitError

_SECONDS_FOR_A_GAP = 20.0  # with no time limit, how long one may stay undecided
_BRIEF_MOVES, _BRIEF_WORK = 1500, 100_000_000  # of the walk at one gap: for each vertex, and in all
_LONGEST_CLIMBED = 1_000_000  # vertices
_BRIEF_EFFORT = 0.4  # of CP-SAT on the stretches at one gap
_SMALL_MODEL = 200_000  # vertices x colors in gaps; up to these, a SAT solver is worth its memory


class Widening:
    """`best` is the answer at `gap`, which is -1 until one is known to work. No gap above `ceiling` works.

    While none works, `best` says why. If it `shares_gaps`, the gaps that widen overlap, as in the antibandwidth
    problem. A subclass says what the instance is at each gap.
    """

    patience = math.inf  # seconds for the solvers at one gap, if the clock allows

    def __init__(self, ceiling: int, shares_gaps: bool = False) -> None:
        self.gap, self.ceiling, self.shares_gaps = -1, ceiling, shares_gaps
        self.best = unknown("no gap was tried")

    def instance_at(self, gap: int) -> Instance:
        """Its vertices and colors are the same at every gap, and it has only hard rules."""
        raise NotImplementedError

    def decide(self, gap: int, solvers_seconds: float, clock: Clock) -> Answer:
        """A verified answer from scratch. With 0 seconds for the solvers, by counting and local search alone."""
        raise NotImplementedError

    def in_words(self, gap: int) -> str:
        return f"distance {gap:,}"

    def widen(self, clock: Clock) -> None:
        """Until the gap is proved the widest, the plan ends, or time is up."""
        with contextlib.suppress(TimeLimitError):
            WIDENING.follow(self, clock)
        if self.gap < 0 and not self.is_proved() and not clock.remaining:
            self.best = unknown(str(clock.expired()))

    def is_proved(self) -> bool:
        return self.gap == self.ceiling

    @property
    def _next(self) -> Instance:
        return self.instance_at(self.gap + 1)

    def can_climb(self) -> bool:
        if self.gap < 0 or isinstance(self._next.graph, General) or self._next.size > _LONGEST_CLIMBED:
            return False
        return features.refusal(self._next, features.SEARCHED) is None

    def has_overlapping_gaps(self) -> bool:
        return self.can_climb() and gaps.overlap(self._next)

    def is_all_pairs(self) -> bool:
        """Whether the walk over pairs and the stretches see the whole problem."""
        return self.shares_gaps and self.has_overlapping_gaps() and pairs.sees_all_of(self._next)

    @property
    def coloring(self) -> Ints:
        """The best, by color index."""
        found = self.best.coloring
        assert found is not None
        return found.astype(np.int32) if isinstance(found, np.ndarray) else values.indices(self._next, found)

    def _try(self, gap: int, attempt: Callable[[int, Clock], Answer], clock: Clock) -> bool:
        """Keep what an attempt at a gap finds or proves, and return whether the gap works."""
        clock.note(f"trying {self.in_words(gap)}")
        try:
            answer = attempt(gap, clock)
        except TimeLimitError as error:
            answer = unknown(str(error))
        if answer.status == "feasible":
            self.gap, self.best = gap, answer
            return True
        if answer.status == "infeasible":
            self.ceiling = gap - 1
        if self.gap < 0 and (answer.status == "unknown" or self.is_proved()):
            self.best = answer
        return False

    def halve(self, clock: Clock, solvers_seconds: float = math.inf) -> None:
        """Try the ceiling, and then halve the range that is left. A gap that stays undecided counts as too wide."""
        gap, too_wide = self.ceiling, self.ceiling + 1
        while self.gap + 1 < too_wide and clock.remaining:
            time = Time(share=1.0 if self.gap + 2 == too_wide else 0.5, otherwise=_SECONDS_FOR_A_GAP)
            if not self._try(gap, partial(self._decided, solvers_seconds), time.of(clock)):
                too_wide = gap
            gap = (self.gap + too_wide) // 2

    def _decided(self, solvers_seconds: float, gap: int, clock: Clock) -> Answer:
        return self.decide(gap, min(solvers_seconds, self.patience), clock)

    def _stride_upward(self, attempt: Callable[[int, Clock], Answer], clock: Clock) -> None:
        """Ever longer strides as long as they succeed, and shorter ones after a failure, until the next gap fails."""
        stride = 1
        while stride and not self.is_proved():
            clock.check()
            stride = min(stride, self.ceiling - self.gap)
            if self._try(self.gap + stride, attempt, clock):
                stride *= 2
            else:
                stride = max(1, stride // 4) if stride > 1 else 0

    def start_in_layers(self, clock: Clock) -> None:
        with contextlib.suppress(LimitError):
            layered = pairs.in_layers(self._next, self.coloring, 0, clock)
            self._stride_upward(partial(self._mended, layered), clock)

    def climb(self, clock: Clock) -> None:
        self._stride_upward(lambda gap, share: self._mended(self.coloring, gap, share), clock)

    def _mended(self, start: Ints, gap: int, clock: Clock) -> Answer:
        """A short search: the walk over pairs for the gaps, and then local search for any other rule."""
        instance = self.instance_at(gap)
        found: Ints | None = start
        with contextlib.suppress(LimitError):
            if gaps.of(instance):
                found = pairs.search(instance, start, _BRIEF_MOVES, _BRIEF_WORK, gap, clock)
        if found is not None and any(indexed_violations(instance, found)):
            found = spreading.quickly_mended(instance, found, clock)
        if found is None:
            return unknown("a short search gave up")
        return checked(instance, Answer("feasible", found, engine="local"), "local")

    def _bound(self, refute: Callable[[Instance, Clock], Answer | None], clock: Clock) -> None:
        """The next gap first, since to refute it is to prove the best. Then halve the range above it."""
        unrefuted, gap = self.gap, self.gap + 1
        while unrefuted < self.ceiling:
            clock.check()
            clock.note(f"{self.in_words(self.gap)} works, and none above {self.in_words(self.ceiling)}")
            if (answer := refute(self.instance_at(gap), clock)) is not None and answer.status == "infeasible":
                self.ceiling = gap - 1
            else:
                unrefuted = gap
            gap = (unrefuted + self.ceiling + 1) // 2

    def bound_by_cliques(self, clock: Clock) -> None:
        with contextlib.suppress(LimitError):
            self._bound(lambda instance, _: cliques.among_gaps(instance), clock)

    def bound_by_stretches(self, clock: Clock) -> None:
        def refute(instance: Instance, clock: Clock) -> Answer:
            return worker.call(clock, solvers.coarse_stretches, instance, Request(clock), _BRIEF_EFFORT)

        self._bound(refute, clock)

    def go_gap_by_gap(self, clock: Clock) -> None:
        time = Time(otherwise=_SECONDS_FOR_A_GAP)
        while not self.is_proved() and self._try(self.gap + 1, self._by_pairs_and_solvers, time.of(clock)):
            pass

    def _by_pairs_and_solvers(self, gap: int, clock: Clock) -> Answer:
        instance, request = self.instance_at(gap), Request(clock, gap, resolve("auto").options, hint=self.coloring)
        answer = NEXT_GAP.follow(Deciding(instance, request), clock)
        assert answer is not None
        return checked(instance, answer, "auto")

    def go_upward_with_solvers(self, clock: Clock) -> None:
        time = Time(share=0.5, otherwise=_SECONDS_FOR_A_GAP)
        self._stride_upward(lambda gap, share: self._decided(math.inf, gap, time.of(share)), clock)


def _is_small(job: Deciding) -> bool:
    return job.instance.size * sum(len(gap.colors) for gap in gaps.of(job.instance)) <= _SMALL_MODEL


NEXT_GAP = Plan[Deciding, Answer](
    "the next gap",
    [
        SideBySide(
            [
                Solver("stretches", solvers.ever_finer_stretches),
                Solver("sat:solver=cadical195", solvers.cadical, when=_is_small),
            ],
            wait=0.2,
            own_share=3.0,
        ),
        Step("brief pairs", partial(deciding.by_pairs, per_vertex=5000, work=3e8)),
        Step("beam over groups", deciding.by_group_beam),
        Step("pairs", partial(deciding.by_pairs, per_vertex=math.inf, work=math.inf)),
    ],
    passes_over_limits=True,
)

WIDENING = Plan[Widening, None](
    "widest",
    [
        Step("halving in haste", partial(Widening.halve, solvers_seconds=0.7), when=lambda job: not job.shares_gaps),
        Step("halving without solvers", partial(Widening.halve, solvers_seconds=0), when=lambda job: job.shares_gaps),
        Step("layers", Widening.start_in_layers, when=Widening.has_overlapping_gaps, time=Time(share=0.3)),
        Step("cliques", Widening.bound_by_cliques, when=Widening.has_overlapping_gaps, time=Time(share=0.2)),
        Step("climbing", Widening.climb, when=Widening.can_climb, time=Time(share=0.3)),
        Step("stretches", Widening.bound_by_stretches, when=Widening.has_overlapping_gaps, time=Time(0.2, most=5.0)),
        Step("gap by gap", Widening.go_gap_by_gap, when=Widening.is_all_pairs),
        Step("upward", Widening.go_upward_with_solvers, when=lambda job: job.shares_gaps and not job.is_all_pairs()),
        Step("halving with patience", Widening.halve, when=lambda job: not job.shares_gaps),
    ],
    is_done=Widening.is_proved,
)
