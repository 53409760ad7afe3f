"""Clauses in bulk: flat arrays of DIMACS literals, each clause ended by a 0."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from dpedmodel.model.arrays import Longs

Stream: TypeAlias = Iterator[Longs]

TRUE = 1 << 62  # a literal that always holds; -TRUE never does
BATCH = 200_000


class Pool:
    """Hands out variables."""

    def __init__(self, used: int) -> None:
        self.used = used

    def take(self, amount: int) -> Longs:
        self.used += amount
        return np.arange(self.used - amount + 1, self.used + 1)


def clauses(*columns: Longs | int) -> Stream:
    """A clause from each row of the columns, with the constant literals worked out."""
    wide = np.broadcast_arrays(*map(np.atleast_1d, columns))
    for at in range(0, len(wide[0]), BATCH):
        table = np.zeros((wide[0][at : at + BATCH].size, len(wide) + 1), dtype=np.int64)
        for k, column in enumerate(wide):
            table[:, k] = column[at : at + BATCH].ravel()
        flat = table[(table != TRUE).all(axis=1)].ravel()
        yield flat[flat != -TRUE]


def spans(literals: Longs, lo: Longs, heads: Longs | None = None) -> Stream:
    """A clause for each stretch of `literals` that starts at a `lo`, led by its literal of `heads`."""
    edges = np.append(lo, len(literals))
    for at in range(0, len(lo), BATCH):
        part = edges[at : at + BATCH + 1]
        flat = np.insert(literals[part[0] : part[-1]], part[1:] - part[0], 0)
        if heads is not None:
            flat = np.insert(flat, part[:-1] - part[0] + np.arange(len(part) - 1), heads[at : at + BATCH])
        yield flat


def gathered(literals: Longs, lo: Longs, hi: Longs) -> Stream:
    """A clause for each stretch of `literals` from a `lo` up to its `hi`."""
    lengths = hi - lo
    starts = np.cumsum(lengths) - lengths
    return spans(literals[np.arange(lengths.sum()) + np.repeat(lo - starts, lengths)], starts)


def split(flat: Longs) -> Iterator[list[int]]:
    """The clauses as lists."""
    literals, start = flat.tolist(), 0
    for end in np.flatnonzero(flat == 0).tolist():
        yield literals[start:end]
        start = end + 1
