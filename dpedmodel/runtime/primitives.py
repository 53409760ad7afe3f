"""Small pieces that several kernels share."""

from __future__ import annotations

import random

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.runtime import jit

INDEX = 2**31 - 1  # `k & INDEX` is `k`, and spares a compiled kernel the test for a negative index
CERTAIN = 1 << 31  # `draw(dice, CERTAIN) < chance * CERTAIN` happens with that chance


def new_dice(seed: object) -> Longs:
    """The state of a random number generator, for `draw`."""
    return np.array([random.Random(str(seed)).randrange(1, 2**31 - 1)], dtype=np.int64)


@jit.helper
def draw(dice: Longs, bound: int) -> int:
    """A random number below `bound`, from Park and Miller's generator, which never overflows."""
    state = int(dice[0]) * 48271 % 2147483647
    dice[0] = state
    return (state * int(bound)) >> 31


@jit.helper
def search_sorted(values: Longs, lo: int, hi: int, value: int) -> int:
    """The first place from `lo` up to `hi` that holds `value` or more."""
    while lo < hi:
        middle = (lo + hi) >> 1
        if values[middle] < value:
            lo = middle + 1
        else:
            hi = middle
    return lo
