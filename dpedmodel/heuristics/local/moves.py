"""The short moves, and how they are drawn. None changes a precolored vertex or leaves a list."""

from __future__ import annotations

from typing import NamedTuple

from dpedmodel.heuristics.local.pieces.color_sets import wrapped
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays, allows
from dpedmodel.runtime.primitives import draw

SHARES = 64  # the shares of the kinds of move are out of this many
_MOST_PAIRS = 8  # of a move that is costed vertex by vertex
NO_COLOR = -1


class Mix(NamedTuple):
    """How often each kind of move is drawn. The rest are swaps of vertices at most `farthest` apart."""

    short_reversals: int = 0
    block_swaps: int = 0
    recolorings: int = 0
    far_swaps: int = 0
    farthest: int = 32


class Move(NamedTuple):
    """For each k below `pairs`, vertices `u + k` and `v + k * direction` swap colors.

    So a `direction` of -1 reverses a stretch. With a `color`, `u` alone takes that.
    """

    u: int
    v: int
    pairs: int
    direction: int
    color: int


@jit.helper
def draw_move(mix: Mix, line: LineArrays, dice: Longs, u: int) -> Move:
    """A move that involves vertex `u`. One that does not fit the line has no pairs."""
    n, roll = len(line.precoloring), draw(dice, SHARES) - mix.far_swaps
    if roll < 0:
        return Move(u, draw(dice, n), 1, 1, NO_COLOR)
    roll -= mix.recolorings
    if roll < 0:
        return Move(u, u, 1, 1, draw(dice, len(line.distances)))
    side = 1 if roll & 1 else -1
    roll -= mix.short_reversals
    if roll < 0:
        longest = 2 * _MOST_PAIRS - 1
        v = wrapped(u + side * (1 + draw(dice, min(n, longest + 1) // 2)), n)
        return Move(min(u, v), max(u, v), (abs(u - v) + 1) // 2 if abs(u - v) <= longest else 0, -1, NO_COLOR)
    if roll < mix.block_swaps:
        pairs = 2 + draw(dice, 1 + draw(dice, _MOST_PAIRS - 1))
        u, v = u - draw(dice, pairs), draw(dice, n)
        fits = u >= 0 and max(u, v) + pairs <= n and abs(u - v) >= pairs
        return Move(u, v, pairs if fits else 0, 1, NO_COLOR)
    v = u + side * (1 + draw(dice, 1 + draw(dice, mix.farthest)))
    return Move(u, v if 0 <= v < n else v % n, 1, 1, NO_COLOR)


@jit.helper
def is_allowed(move: Move, line: LineArrays, coloring: Ints) -> bool:
    """Whether a move changes something, and keeps the precoloring and the lists."""
    changes = False
    for k in range(move.pairs):
        u, v = move.u + k, move.v + k * move.direction
        a, b = coloring[u], coloring[v] if move.color == NO_COLOR else move.color
        if a != b:
            if line.precoloring[u] >= 0 or line.precoloring[v] >= 0:
                return False
            if len(line.list_colors) and not (allows(line, u, b) and allows(line, v, a)):
                return False
            changes = True
    return changes


@jit.helper
def exchange(move: Move, coloring: Ints) -> None:
    """Swap a move's pairs, with no costing. To do it twice changes nothing."""
    for k in range(move.pairs):
        u, v = move.u + k, move.v + k * move.direction
        coloring[u], coloring[v] = coloring[v], coloring[u]
