"""Families of linear rows, held as spans over one array so that sliding windows are never written out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from dpedmodel.model.arrays import Longs

_CHUNK = 100_000


@dataclass(frozen=True)
class Rows:
    """Row `k` says that `terms[lo[k]:hi[k]]` add up to exactly, or to at most, `bound[k]`.

    A term is a variable, counted from 1, and a negative term is subtracted. `lo` and `hi` never fall.
    """

    name: str
    exact: bool
    terms: Longs
    lo: Longs
    hi: Longs
    bound: Longs

    @classmethod
    def spans(cls, name: str, exact: bool, terms: Longs, lo: Longs, hi: Longs, bound: int) -> Rows:
        return cls(name, exact, terms, lo, hi, np.full(len(lo), bound, dtype=np.int64))

    @classmethod
    def listed(cls, name: str, exact: bool, rows: Sequence[Sequence[int]], bound: int) -> Rows:
        edges = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        terms = np.fromiter(chain.from_iterable(rows), dtype=np.int64)
        return cls.spans(name, exact, terms, edges[:-1], edges[1:], bound)

    def where(self, kept: np.ndarray) -> Rows:
        return Rows(self.name, self.exact, self.terms, self.lo[kept], self.hi[kept], self.bound[kept])

    def __len__(self) -> int:
        return len(self.lo)

    def __iter__(self) -> Iterator[tuple[list[int], int]]:
        """Each row's terms and bound."""
        for at in range(0, len(self), _CHUNK):
            lo, hi = self.lo[at : at + _CHUNK], self.hi[at : at + _CHUNK]
            terms = self.terms[lo[0] : hi[-1]].tolist()
            bounds = self.bound[at : at + _CHUNK].tolist()
            for start, stop, bound in zip((lo - lo[0]).tolist(), (hi - lo[0]).tolist(), bounds, strict=True):
                yield terms[start:stop], bound
