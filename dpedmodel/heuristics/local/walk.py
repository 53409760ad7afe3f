"""The kernels of local search: draw a move, ask the pieces what it costs, and keep or drop it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.costs import Costs, give_color, split
from dpedmodel.heuristics.local.moves import NO_COLOR, SHARES, Mix, Move, draw_move, exchange, is_allowed
from dpedmodel.heuristics.local.pieces.counters import end_move
from dpedmodel.heuristics.local.pieces.steps import has_short_step, step_cost, steps_swap
from dpedmodel.heuristics.local.pieces.sums import is_needed_elsewhere
from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays
from dpedmodel.runtime.primitives import CERTAIN, draw, new_dice

GROUP = "local"
NOW, BEST = range(2)
ROUNDING = 1e-4  # what floating point may add to a soft cost
NEVER = 18.0  # a move that is this many times the heat uphill is not taken
_SUSPECTS_TRIED = 3


class VertexSet(NamedTuple):
    """Its vertices are the first `size[0]` entries of `members`."""

    members: Ints
    has: Ints
    size: Longs

    @classmethod
    def of(cls, n: int, full: bool) -> VertexSet:
        return cls(np.arange(n, dtype=np.int32), np.full(n, full, dtype=np.int32), np.array([n * full], dtype=np.int64))


class Walk(NamedTuple):
    """`violations` and `soft_cost` have an entry for the coloring `NOW`, and one for the `BEST`."""

    coloring: Ints
    best: Ints
    violations: Longs
    soft_cost: Floats
    changed: VertexSet  # since the best coloring
    suspects: VertexSet  # each broke a rule when it was last looked at
    cursor: Longs  # the vertex that a sweep has come to
    dice: Longs

    @classmethod
    def blank(cls, first: Ints, colors: int, violations: int, soft_cost: float, seed: object) -> Walk:
        """A walk that `paint` must bring to the `first` coloring."""
        n, scores = len(first), (np.full(2, violations, dtype=np.int64), np.full(2, soft_cost, dtype=np.float64))
        sets = VertexSet.of(n, full=False), VertexSet.of(n, full=True)
        return cls(
            np.full(n, colors, np.int32), first.astype(np.int32), *scores, *sets, np.zeros(1, np.int64), new_dice(seed)
        )


class Plan(NamedTuple):
    """How to walk. A move goes uphill by its violations times `penalty`, plus its soft cost times `soft_share`."""

    mix: Mix
    heat: float
    penalty: float
    soft_share: float
    focus: int  # the share of the moves that start from a vertex that breaks a rule
    sweeping: bool  # whether the others go through the vertices in turn, and not at random
    goal_violations: int  # the walk ends once it is at both goals
    goal_soft_cost: float
    hopeless: float = math.inf  # a move that costs this much part of the way through its costing is dropped


@jit.helper
def add_vertex(vertices: VertexSet, vertex: int) -> None:
    if not vertices.has[vertex]:
        vertices.has[vertex], vertices.members[vertices.size[0]] = 1, vertex
        vertices.size[0] += 1


@jit.helper
def _advance(walk: Walk) -> int:
    walk.cursor[0] = walk.cursor[0] + 1 if walk.cursor[0] + 1 < len(walk.coloring) else 0
    return walk.cursor[0]


@jit.helper
def _is_to_blame(walk: Walk, costs: Costs, line: LineArrays, vertex: int) -> bool:
    """Whether a vertex would cost less blank; or, where a rule can lack a color, with another one at random."""
    color, trial = walk.coloring[vertex] + 0, len(line.distances)
    if costs.can_lack and draw(walk.dice, 2):
        trial = draw(walk.dice, trial)
    change = give_color(costs, line, walk.coloring, vertex, vertex, trial, math.inf)
    walk.coloring[vertex] = color
    end_move(costs.counters, False)
    if change < 0 or has_short_step(costs.steps, line, vertex, color):
        return True
    return is_needed_elsewhere(costs.sums, costs.counters, vertex, color)


@jit.helper
def _culprit(walk: Walk, costs: Costs, line: LineArrays) -> int:
    """A suspect that is still to blame, or else any vertex. A sweep adds a suspect each time, so none is missed."""
    suspects = walk.suspects
    add_vertex(suspects, _advance(walk))
    for _ in range(_SUSPECTS_TRIED):
        if suspects.size[0]:
            at = draw(walk.dice, suspects.size[0])
            vertex = suspects.members[at] + 0
            if _is_to_blame(walk, costs, line, vertex):
                return vertex
            suspects.size[0] -= 1
            suspects.has[vertex], suspects.members[at] = 0, suspects.members[suspects.size[0]]
    return draw(walk.dice, len(walk.coloring))


@jit.helper
def _is_taken(plan: Plan, dice: Longs, change: float) -> bool:
    violations, soft_cost = split(change)
    uphill = plan.penalty * violations + plan.soft_share * soft_cost
    if uphill <= ROUNDING * plan.soft_share:
        return True
    return uphill < NEVER * plan.heat and draw(dice, CERTAIN) < CERTAIN * math.exp(-uphill / plan.heat)


@jit.helper
def record(walk: Walk, change: float) -> None:
    """Account for a move that was made. The best coloring catches up only on the vertices that have changed."""
    violations, soft_cost = split(change)
    walk.violations[NOW] += violations
    walk.soft_cost[NOW] += soft_cost
    changed = walk.changed
    behind = walk.violations[NOW] - walk.violations[BEST]
    if behind < 0 or (behind == 0 and walk.soft_cost[NOW] < walk.soft_cost[BEST] - ROUNDING):
        walk.violations[BEST], walk.soft_cost[BEST] = walk.violations[NOW], walk.soft_cost[NOW]
        for at in range(changed.size[0]):
            vertex = changed.members[at]
            walk.best[vertex], changed.has[vertex] = walk.coloring[vertex], 0
        changed.size[0] = 0


@jit.helper
def _try(walk: Walk, costs: Costs, line: LineArrays, plan: Plan, move: Move) -> None:
    coloring, change, stepping = walk.coloring, 0.0, len(costs.steps.least) > 0
    a, b = coloring[move.u] + 0, coloring[move.v] + 0
    if stepping:
        change += steps_swap(costs.steps, line, move.u, a, move.v, b, False)
    for k in range(move.pairs):
        u, v = move.u + k, move.v + k * move.direction
        color = coloring[v] + 0 if move.color == NO_COLOR else move.color
        if color != coloring[u]:
            change += give_color(
                costs, line, coloring, u, v, color, plan.hopeless - change if k + 1 == move.pairs else math.inf
            )
    taken = change < plan.hopeless and _is_taken(plan, walk.dice, change)
    end_move(costs.counters, taken)
    if taken:
        if stepping:
            steps_swap(costs.steps, line, move.u, a, move.v, b, True)
        for k in range(move.pairs):
            add_vertex(walk.changed, move.u + k)
            add_vertex(walk.changed, move.v + k * move.direction)
        if change:
            add_vertex(walk.suspects, move.u)
            add_vertex(walk.suspects, move.v)
        record(walk, change)
    elif move.color == NO_COLOR:
        exchange(move, coloring)
    else:
        coloring[move.u] = a


@jit.kernel(GROUP, elementwise=True)
def paint(walk: Walk, costs: Costs, line: LineArrays, lo: int, hi: int) -> None:
    """Copy the first coloring onto the blank vertices from `lo` up to `hi`, and add up what it costs."""
    for vertex in range(lo, hi):
        violations, soft_cost = split(
            give_color(costs, line, walk.coloring, vertex, vertex, walk.best[vertex] + 0, math.inf)
        )
        walk.violations[NOW] += violations
        walk.soft_cost[NOW] += soft_cost
    end_move(costs.counters, True)
    steps = costs.steps
    for number in range(len(steps.least) if hi == len(walk.coloring) else 0):
        for at in range(steps.first[number] + 1, steps.first[number + 1] - 1):
            violations, soft_cost = split(step_cost(steps, line, number, steps.places[at], steps.places[at + 1]))
            walk.violations[NOW] += violations
            walk.soft_cost[NOW] += soft_cost
    walk.violations[BEST], walk.soft_cost[BEST] = walk.violations[NOW], walk.soft_cost[NOW]


@jit.kernel(GROUP, elementwise=True)
def take_moves(walk: Walk, costs: Costs, line: LineArrays, plan: Plan, moves: int) -> bool:
    """Try so many moves. Return whether the goals were reached."""
    for _ in range(moves):
        if walk.violations[NOW] <= plan.goal_violations and walk.soft_cost[NOW] <= plan.goal_soft_cost:
            return True
        if plan.focus and draw(walk.dice, SHARES) < plan.focus:
            u = _culprit(walk, costs, line)
        else:
            u = _advance(walk) if plan.sweeping else draw(walk.dice, len(walk.coloring))
        move = draw_move(plan.mix, line, walk.dice, u)
        if is_allowed(move, line, walk.coloring):
            _try(walk, costs, line, plan, move)
    return False
