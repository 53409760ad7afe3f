"""`LocalSearch`: one walk over the colorings of paths or a cycle, and the ways to move it along."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local import splicing, walk
from dpedmodel.heuristics.local.costs import VIOLATION, Costs, Pricing
from dpedmodel.heuristics.local.moves import SHARES, Mix
from dpedmodel.heuristics.local.pieces.steps import Spacing
from dpedmodel.heuristics.local.splicing import Splicing
from dpedmodel.heuristics.local.walk import BEST, NEVER, NOW, ROUNDING, Plan, Walk
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

RARELY_UPHILL = 0.1086  # the heat at which a move that costs 1 is taken once in 10,000 times
_GENTLE_HEAT = 0.005  # as a share of the penalty
_FORBIDDING = 1e9  # a penalty at which no move that adds a violation is taken
_ELEMENTWISE_SPEED_UP = 4  # of these kernels in the interpreter, over those that read arrays
_STAGES = 24  # heats in one cooling
_SHORT_WINDOWS = 120  # the windows' lengths together, up to which a reversal is worth costing
_LONG_GAP = 12  # from this mean length, a gap is quicker to cost by steps than by windows
_FARTHEST_SPLICE = 200  # beside short moves
_MOST_FOR_SPLICES_ALONE = 3000  # vertices
_TURN = 20_000  # moves, of which splices take their share first, and short moves the rest
_MANY_VERTICES = 1000  # among these many, violations are rare, so most moves should start from one


class Score(NamedTuple):
    """Lower is better. The soft cost is in the search's own prices, and only compares its colorings."""

    violations: int
    soft_cost: float


class LocalSearch:
    """A walk from a coloring that meets the precoloring, lists and demands. Those then always hold.

    With `spacings`, their steps are costed too, and each color's total stays as it is.
    `work` is that of one move, and `scale` turns a weight into a price.
    """

    def __init__(
        self, instance: Instance, coloring: Ints, seed: object, clock: Clock, spacings: Sequence[Spacing] | None = None
    ) -> None:
        self._line, self._clock, self.size = LineArrays.of(instance), clock, instance.size
        if spacings is None and _has_long_gaps(instance, coloring):
            spacings = []
        pricing = Pricing(instance, self._line, coloring, spacings)
        self._costs, self.soft_prices, self.work = pricing.costs, pricing.soft_prices, pricing.work(coloring)
        self.scale = float(pricing.scale)
        self._walk = Walk.blank(coloring, self._line.colors, *pricing.blank, seed)
        self.swaps_only, self._has_hard_rules = spacings is not None, pricing.has_hard_rules
        self._mix, (self._splicing, self._splice_share) = (
            self._usual_mix(instance),
            self._usual_splices(instance, pricing),
        )
        jit.prepare(walk.GROUP, self.size * self._interpreted_work, clock)
        for lo, hi in walk.paint.slices(self.size, self.work, clock):
            walk.paint(self._walk, self._costs, self._line, lo, hi)

    def _usual_mix(self, instance: Instance) -> Mix:
        if self.swaps_only:
            return Mix(far_swaps=SHARES // 2)
        recolorings, in_blocks = (
            SHARES // 4 * (not self._line.counted),
            SHARES // 8 * bool(instance.streaks or instance.patterns),
        )
        return Mix(in_blocks, in_blocks, recolorings, far_swaps=(SHARES - recolorings - 2 * in_blocks) // 2)

    def _usual_splices(self, instance: Instance, pricing: Pricing) -> tuple[Splicing | None, float]:
        """And their share of the moves. Short moves can recolor, pass from path to path, and start from a violation."""
        if not pricing.can_splice or len(instance.indexed.precoloring) == self.size:
            return None, 0.0
        if instance.streaks or instance.patterns or len(set(pricing.soft_prices)) > 1:
            alone = self._line.counted and self._line.stop[0] == self.size <= _MOST_FOR_SPLICES_ALONE
            reversals = SHARES // 2 if instance.patterns or len(set(pricing.soft_prices)) > 1 else 3 * SHARES // 4
            farthest, share = (self.size, 1.0) if alone else (_FARTHEST_SPLICE, 0.5)
            return Splicing.of(pricing, self._line, reversals, (SHARES - reversals) // 4, farthest), share
        if self._costs.windows.length.sum() <= _SHORT_WINDOWS:
            return Splicing.of(pricing, self._line, SHARES, 0, _FARTHEST_SPLICE), 0.5
        return None, 0.0

    @property
    def score(self) -> Score:
        """That of the best coloring so far."""
        return Score(int(self._walk.violations[BEST]), round(float(self._walk.soft_cost[BEST]), 3))

    @property
    def best(self) -> Ints:
        return self._walk.best.copy()

    @property
    def current(self) -> Ints:
        return self._walk.coloring.copy()

    @property
    def current_score(self) -> Score:
        return Score(int(self._walk.violations[NOW]), round(float(self._walk.soft_cost[NOW]), 3))

    @property
    def _focus(self) -> int:
        return SHARES // 8 if self.size < _MANY_VERTICES else 3 * SHARES // 4

    @property
    def _interpreted_work(self) -> int:
        """That of one move, as `jit` weighs it against loading and compiling."""
        return self.work // _ELEMENTWISE_SPEED_UP

    def expect(self, moves: int) -> None:
        """Say that so many moves are coming, so that the kernels are loaded or compiled if that pays.

        Numba is loaded once for both groups, so each is weighed against all the moves.
        """
        for group, share in ((splicing.GROUP, self._splice_share), (walk.GROUP, 1 - self._splice_share)):
            if share:
                jit.expect(group, moves * self._interpreted_work, self._clock)

    def mend(self, moves: int, heat: float = RARELY_UPHILL, goal: int = 0) -> None:
        """Lessen the violations, until `goal` are left. Soft costs play no part."""
        self._run(Plan(self._mix, heat, 1.0, 0.0, self._focus, False, goal, math.inf), moves)

    def mend_gently(self, moves: int, penalty: float) -> None:
        """Lessen the violations, which count `penalty` each, with moves that start from one and spare the soft cost."""
        self._run(
            Plan(Mix(far_swaps=SHARES // 8), _GENTLE_HEAT * penalty, penalty, 1.0, SHARES, False, 0, math.inf), moves
        )

    def descend(self, moves: int, heat: float, penalty: float | None = None, goal: float = 0.0) -> None:
        """Lessen the soft cost to a `goal` at one heat, with every kind of move. A violation may count `penalty`."""
        self._run(Plan(self._mix, heat, penalty or _FORBIDDING, 1.0, self._focus, False, 0, goal + ROUNDING), moves)

    def shuffle(self, moves: int) -> None:
        """Walk at random among the colorings that are no worse."""
        self._run(Plan(self._mix, 0.0, _FORBIDDING, 1.0, 0, False, -1, 0.0), moves)

    def anneal(self, moves: int, hot: float, cold: float, farthest: int) -> None:
        """Sweep along with swaps of vertices at most `farthest` apart, while cooling from `hot` to `cold`."""
        self.expect(moves)
        near = Mix(farthest=max(1, min(farthest, self.size - 1)))
        for stage, heat in enumerate(np.geomspace(hot, cold, _STAGES).tolist()):
            share = (stage + 1) * moves // _STAGES - stage * moves // _STAGES
            self._run(Plan(near, heat, _FORBIDDING, 1.0, 0, True, 0, ROUNDING), share)

    def _hopeless(self, plan: Plan) -> float:
        """A move is given up when it is too far uphill to be taken, and one gain would not make it level."""
        if self._has_hard_rules:
            return (max(2, math.ceil(NEVER * plan.heat / plan.penalty)) - 0.5) * VIOLATION
        return math.inf if self.swaps_only else max(NEVER * plan.heat, 1.5 * max(self.soft_prices, default=1.0))

    def _run(self, plan: Plan, moves: int) -> None:
        plan = plan._replace(hopeless=self._hopeless(plan))
        share = 0.0 if plan.sweeping else min(self._splice_share, 0.5 if self._walk.violations[NOW] else 1.0)
        turn = max(_TURN, self.size) if 0 < share < 1 else max(1, moves)
        for done in range(0, moves if self.size else 0, turn):
            some = min(turn, moves - done)
            if self._splices(plan, int(some * share)) or self._take(
                walk.take_moves, self._costs, plan, some - int(some * share)
            ):
                return

    def _splices(self, plan: Plan, moves: int) -> bool:
        if self._splicing is None or not moves:
            return False
        self._splicing.windows.read(self._walk.coloring)
        return self._take(splicing.take_splices, self._splicing, plan, moves)

    def _take(self, kernel: jit.Kernel[..., bool], costs: Costs | Splicing, plan: Plan, moves: int) -> bool:
        """Return whether the plan's goals were reached."""
        for lo, hi in kernel.slices(moves, self.work, self._clock):
            jit.prepare(kernel.group.name, (hi - lo) * self._interpreted_work, self._clock)
            if kernel(self._walk, costs, self._line, plan, hi - lo):
                return True
        return False


def _has_long_gaps(instance: Instance, coloring: Ints) -> bool:
    """Whether totals are fixed, and the gaps so long and many that windows would be slow and reversals useless."""
    gaps = [rule for rule in (*instance.windows, *instance.distance_windows) if rule.is_gap]
    lengths = sum(min(rule.length, instance.size) for rule in gaps)
    return instance.demands is not None and lengths > max(_SHORT_WINDOWS, _LONG_GAP * len(gaps))
