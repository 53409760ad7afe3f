"""Counts that must stay in a range. Quotas, linear constraints, patterns and the objective's terms each keep one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Floats, Longs
from dpedmodel.runtime import jit


class Counter(NamedTuple):
    """Each `unit` by which the count misses its range, rounded up, costs `price`."""

    least: int
    most: int
    price: float
    unit: int = 1

    @property
    def miss_at_zero(self) -> int:
        return -(-max(0, self.least, -self.most) // self.unit)


class Counters(NamedTuple):
    """The first `journal_length[0]` entries of `journal` are the counters that the present move has changed."""

    total: Longs
    least: Longs
    most: Longs
    price: Floats
    unit: Longs
    before_move: Longs
    journal: Longs
    in_journal: Longs
    journal_length: Longs

    @classmethod
    def of(cls, counters: Sequence[Counter]) -> Counters:
        def zeros(size: int = len(counters)) -> Longs:
            return np.zeros(size, dtype=np.int64)

        least, most, unit = (np.array([x[k] for x in counters], dtype=np.int64) for k in (0, 1, 3))
        price = np.array([counter.price for counter in counters], dtype=np.float64)
        return cls(zeros(), least, most, price, unit, zeros(), zeros(), zeros(), zeros(1))


@jit.helper
def _miss(counters: Counters, k: int) -> int:
    miss, unit = max(0, counters.least[k] - counters.total[k], counters.total[k] - counters.most[k]), counters.unit[k]
    return miss if unit == 1 else (miss + unit - 1) // unit


@jit.helper
def add_to_counter(counters: Counters, k: int, amount: int) -> float:
    """Return the change in cost."""
    if not counters.in_journal[k]:
        counters.in_journal[k], counters.before_move[k] = 1, counters.total[k]
        counters.journal[counters.journal_length[0]] = k
        counters.journal_length[0] += 1
    missed = _miss(counters, k)
    counters.total[k] += amount
    return counters.price[k] * (_miss(counters, k) - missed)


@jit.helper
def end_move(counters: Counters, kept: bool) -> None:
    """Empty the journal. Unless the move is `kept`, the counts go back to what they were."""
    for at in range(counters.journal_length[0]):
        k = counters.journal[at]
        counters.in_journal[k] = 0
        if not kept:
            counters.total[k] = counters.before_move[k]
    counters.journal_length[0] = 0
