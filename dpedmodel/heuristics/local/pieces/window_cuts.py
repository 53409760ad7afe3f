"""Window rules under a splice: only the windows that span a cut change, since a window reads the same backward."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.pieces.windows import Windows
from dpedmodel.heuristics.local.splices import Splice, cuts, keeps_the_middle
from dpedmodel.model.arrays import Floats, Ints, Longs, LongTable
from dpedmodel.runtime import jit
from dpedmodel.runtime.primitives import INDEX

MOST_RULES = 63  # each needs a bit of its own in a color's mask


class WindowCuts(NamedTuple):
    """`later_gain` is the highest soft price among what is costed after a rule.

    `masks` has the mask of each vertex's color, and then the same after a splice, near its joints. Vertex 0 is at
    `margin`, and on a cycle the margins repeat the ends.
    """

    mask_of_color: Longs
    at_least: Longs
    at_most: Longs
    length: Longs
    price: Floats
    later_gain: Floats
    masks: LongTable
    margin: int

    @classmethod
    def of(cls, windows: Windows, size: int, soft_prices: Sequence[float]) -> WindowCuts:
        """`soft_prices` has each rule's, or 0 if it is hard; and then the highest of what is costed after them all."""
        margin, later_gain = int(windows.length.max(initial=0)), np.maximum.accumulate(soft_prices[::-1])[-2::-1]
        masks = np.zeros((2, size + 2 * margin), dtype=np.int64)
        return cls(windows.sets.mask, *windows[1:], later_gain.astype(np.float64), masks, margin)

    def read(self, coloring: Ints) -> None:
        """Bring `masks` up to date, after other moves."""
        self.masks[0] = np.pad(self.mask_of_color[coloring], self.margin, mode="wrap")


@jit.helper
def note_color(windows: WindowCuts, around: int, vertex: int, color: int) -> None:
    at = vertex + windows.margin
    windows.masks[0, at] = windows.mask_of_color[color]
    if around and at >= around:
        windows.masks[0, at - around] = windows.mask_of_color[color]
    if around and vertex < windows.margin:
        windows.masks[0, at + around] = windows.mask_of_color[color]


@jit.helper
def _copy_masks(masks: LongTable, margin: int, splice: Splice, copied: int, reach: int) -> None:
    """Widen what `masks[1]` has around each joint, from `copied` vertices to each side to `reach`."""
    joints = cuts(splice, True)
    for k in range(copied, reach):
        before, after = (splice.lo + margin - 1 - k) & INDEX, (splice.hi + margin + k) & INDEX
        masks[1, before], masks[1, after] = masks[0, before], masks[0, after]
    sources = splice.hi - 1 if splice.reversed else splice.right_start, splice.left_stop, splice.lo
    step = -1 if splice.reversed else 1
    for piece in range(3):
        first, last, source = joints[piece] + margin, joints[piece + 1] + margin - 1, sources[piece] + margin
        for k in range(copied, min(reach, (last - first + 2) >> 1)):
            masks[1, (first + k) & INDEX] = masks[0, (source + step * k) & INDEX]
            masks[1, (last - k) & INDEX] = masks[0, (source + step * (last - first - k)) & INDEX]


@jit.helper
def _excess_over_cuts(windows: WindowCuts, splice: Splice, made: int, rule: int) -> int:
    """A window counts for the first cut that it spans."""
    length, at_least, at_most = windows.length[rule], windows.at_least[rule], windows.at_most[rule]
    masks, margin, bit, excess = windows.masks, windows.margin, rule & MOST_RULES, 0
    least_start, greatest_start = (-margin, splice.around) if splice.around else (splice.start, splice.stop - length)
    for cut in cuts(splice, made > 0):
        first, last = max(least_start, cut - length + 1) + margin, min(greatest_start, cut - 1) + margin
        least_start, inside = max(least_start, cut), 0
        for at in range(first, first + length - 1 if first <= last else first):
            inside += (masks[made, at & INDEX] >> bit) & 1
        for at in range(first, last + 1):
            inside += (masks[made, (at + length - 1) & INDEX] >> bit) & 1
            excess += max(0, inside - at_most) + max(0, at_least - inside)
            inside -= (masks[made, at & INDEX] >> bit) & 1
    return excess


@jit.helper
def windows_splice_change(windows: WindowCuts, splice: Splice, tolerated: float, most_gain: float) -> float:
    """The change in cost, the dearest rule first. It is infinite once a later gain would not make it `tolerated`.

    No gain can pass `most_gain`. The change is also infinite if one window could meet both ends round a cycle.
    """
    change, copied, differing, masks = 0.0, 0, -1, windows.masks
    if keeps_the_middle(splice):
        differing = 0
        for at in range(splice.lo + windows.margin, splice.left_stop + windows.margin):
            differing |= masks[0, at] ^ masks[0, at + splice.right_start - splice.lo]
    for rule in range(len(windows.length)):
        length = windows.length[rule]
        if (differing >> rule) & 1 and length <= splice.stop - splice.start:
            if splice.around and splice.hi - splice.lo + length > splice.around:
                return math.inf
            if copied < length - 1:
                _copy_masks(masks, windows.margin, splice, copied, length - 1)
                copied = length - 1
            for made in range(0 if most_gain >= windows.price[rule] else 1, 2):
                change += (2 * made - 1) * windows.price[rule] * _excess_over_cuts(windows, splice, made, rule)
        if change > tolerated + min(most_gain, windows.later_gain[rule]):
            return math.inf
    return change
