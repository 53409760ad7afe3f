"""Long moves, which cut the coloring into a few pieces and join those in another way. Only the cuts need costing."""

from __future__ import annotations

from typing import NamedTuple

from dpedmodel.model.arrays import Ints
from dpedmodel.runtime import jit


class Splice(NamedTuple):
    """The block from `lo` up to `left_stop` changes places with the one from `right_start` up to `hi`.

    If they touch, this shifts one past the other. If it is `reversed`, the stretch from `lo` up to `hi` is, and the two
    other fields equal `lo`. It lies on the path from `start` up to `stop`; or on a cycle of length `around`, and then
    does not pass the cycle's start.
    """

    lo: int
    left_stop: int
    right_start: int
    hi: int
    reversed: bool
    start: int
    stop: int
    around: int


@jit.helper
def cuts(splice: Splice, made: bool) -> tuple[int, int, int, int]:
    """The first vertex after each cut or, once it is `made`, after each joint. In order; some are equal."""
    lo, hi = splice.lo, splice.hi
    if made:
        return lo, lo + hi - splice.right_start, lo + hi - splice.left_stop, hi
    return lo, splice.left_stop, splice.right_start, hi


@jit.helper
def color_at(splice: Splice, made: bool, coloring: Ints, vertex: int) -> int:
    """A vertex's color as it is, or as it would be once the splice is `made`. On a cycle it may be one past an end."""
    lo, hi = splice.lo, splice.hi
    if not made or vertex < lo or vertex >= hi:
        source = vertex - splice.around if vertex >= splice.around else vertex
    elif splice.reversed:
        source = lo + hi - 1 - vertex
    elif vertex < lo + hi - splice.right_start:
        source = vertex - lo + splice.right_start
    elif vertex < lo + hi - splice.left_stop:
        source = vertex - lo - hi + splice.right_start + splice.left_stop
    else:
        source = vertex - hi + splice.left_stop
    return coloring[source] + 0


@jit.helper
def keeps_the_middle(splice: Splice) -> bool:
    """Whether it swaps two blocks of one length, so that the vertices between them stay."""
    return not splice.reversed and splice.left_stop - splice.lo == splice.hi - splice.right_start
