"""Two-sided rows with integer coefficients, held as spans over one array so that sliding windows stay small."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Longs

UNBOUNDED = 1 << 60
_CHUNK = 100_000


class Row(NamedTuple):
    """`least <= sum(coefficients * variables) <= most`. Coefficients of None are all 1."""

    variables: Sequence[int]
    coefficients: Sequence[int] | None = None
    least: int = -UNBOUNDED
    most: int = UNBOUNDED


@dataclass(frozen=True)
class Rows:
    """Row `k` bounds the terms from `lo[k]` up to `hi[k]` by `least[k]` and `most[k]`. `lo` and `hi` never fall.

    Variables count from 1, and no row has one twice. `total`, if known, is what all the terms add up to. `name` only
    labels rows in files, and `counted` only asks CNF for a counter where it has a choice: neither changes a meaning.
    """

    name: str
    variables: Longs
    lo: Longs
    hi: Longs
    least: Longs
    most: Longs
    coefficients: Longs | None = None
    total: int | None = None
    counted: bool = False

    @classmethod
    def spans(
        cls, name: str, variables: Longs, lo: Longs, hi: Longs, *, least: int = -UNBOUNDED, most: int = UNBOUNDED
    ) -> Rows:
        """Rows with coefficients of 1, and the same bounds."""
        return cls(name, variables, lo, hi, np.full(len(lo), _clipped(least)), np.full(len(lo), _clipped(most)))

    @classmethod
    def listed(cls, name: str, given: Iterable[Row]) -> Rows:
        """Rows of any shape."""
        rows = list(given)
        edges = np.cumsum([0, *(len(row.variables) for row in rows)], dtype=np.int64)
        variables = np.fromiter(chain.from_iterable(row.variables for row in rows), np.int64)
        weights = (row.coefficients or [1] * len(row.variables) for row in rows)
        coefficients = np.fromiter(chain.from_iterable(weights), np.int64)
        least = np.array([_clipped(row.least) for row in rows], dtype=np.int64)
        most = np.array([_clipped(row.most) for row in rows], dtype=np.int64)
        return cls(
            name, variables, edges[:-1], edges[1:], least, most, None if (coefficients == 1).all() else coefficients
        )

    def where(self, kept: np.ndarray) -> Rows:
        return replace(self, lo=self.lo[kept], hi=self.hi[kept], least=self.least[kept], most=self.most[kept])

    @cached_property
    def extremes(self) -> tuple[Longs, Longs]:
        """The least and the greatest sum of each row, for variables of 0 and 1."""
        if self.coefficients is None:
            return np.zeros_like(self.lo), self.hi - self.lo
        low, high = (np.append(0, np.cumsum(side(self.coefficients, 0))) for side in (np.minimum, np.maximum))
        return low[self.hi] - low[self.lo], high[self.hi] - high[self.lo]

    @property
    def in_some_row(self) -> np.ndarray:
        """For each term, whether a row has it. `where` drops rows, and leaves their terms in the arrays."""
        depth = np.zeros(len(self.variables) + 1, dtype=np.int64)
        np.add.at(depth, self.lo, 1)
        np.add.at(depth, self.hi, -1)
        return np.cumsum(depth[:-1]) > 0

    @property
    def size(self) -> int:
        """The terms of all rows, if they were written out."""
        return int((self.hi - self.lo).sum())

    def one_sided(self) -> Iterator[tuple[str, Rows]]:
        """The rows by their relation, `=`, `<=` or `>=`. A row with two different bounds comes twice."""
        exact = self.least == self.most
        for relation, kept in (
            ("=", exact),
            ("<=", ~exact & (self.most < UNBOUNDED)),
            (">=", ~exact & (self.least > -UNBOUNDED)),
        ):
            if kept.any():
                yield relation, self.where(kept)

    def __len__(self) -> int:
        return len(self.lo)

    def __iter__(self) -> Iterator[tuple[list[int], list[int] | None, int, int]]:
        """Each row, with the fields of `Row`."""
        for at in range(0, len(self), _CHUNK):
            part = slice(at, at + _CHUNK)
            first, last = self.lo[at], self.hi[part][-1]
            variables = self.variables[first:last].tolist()
            weights = None if self.coefficients is None else self.coefficients[first:last].tolist()
            columns = (self.lo[part] - first, self.hi[part] - first, self.least[part], self.most[part])
            for lo, hi, least, most in zip(*(column.tolist() for column in columns), strict=True):
                yield variables[lo:hi], weights and weights[lo:hi], least, most


def _clipped(bound: int) -> int:
    return max(-UNBOUNDED, min(bound, UNBOUNDED))
