"""Sets of colors, as kernels look them up. One more color, which is in no set, stands for a blank vertex."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import jit
from dpedmodel.runtime.primitives import search_sorted

_MASK_BITS = 64


class ColorSets(NamedTuple):
    """`with_color[first[a]:first[a + 1]]` are the numbers of the sets that have color `a`, in order."""

    first: Longs
    with_color: Longs
    mask: Longs  # for each color, bit s % 64 of each of its sets s
    mask_is_exact: bool

    @classmethod
    def of(cls, instance: Instance, sets: Sequence[Sequence[str]]) -> ColorSets:
        index = instance.color_index
        colors = np.fromiter((index[name] for names in sets for name in names), np.int64)
        numbers = np.repeat(np.arange(len(sets)), np.array([len(names) for names in sets], dtype=np.int64))
        order, mask = np.argsort(colors, kind="stable"), np.zeros(len(index) + 1, dtype=np.int64)
        np.bitwise_or.at(mask, colors, 1 << numbers % _MASK_BITS)
        first = np.searchsorted(colors[order], np.arange(len(index) + 2))
        return cls(first, numbers[order], mask, len(sets) <= _MASK_BITS)

    def summed_by_color(self, amounts: Sequence[float] | np.ndarray) -> np.ndarray:
        """For each color, the sum of an amount over the sets that have it."""
        return np.diff(np.append(0, np.cumsum(np.asarray(amounts, dtype=float)[self.with_color]))[self.first])


@jit.helper
def in_set(sets: ColorSets, color: int, number: int) -> int:
    """1 if the set of this number has the color, and otherwise 0."""
    maybe = (sets.mask[color] >> (number & (_MASK_BITS - 1))) & 1
    if sets.mask_is_exact or not maybe:
        return maybe
    stop = sets.first[color + 1]
    at = search_sorted(sets.with_color, sets.first[color], stop, number)
    return 1 if at < stop and sets.with_color[at] == number else 0


@jit.helper
def wrapped(vertex: int, around: int) -> int:
    """A vertex that may lie up to one lap before or after a cycle of length `around`. On paths, `around` is 0."""
    if vertex < 0:
        return vertex + around
    return vertex - around if vertex >= around else vertex
