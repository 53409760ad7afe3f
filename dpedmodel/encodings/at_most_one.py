"""CNF for "at most one of each span", where spans may slide over each other."""

from __future__ import annotations

import numpy as np

from dpedmodel.encodings.clauses import Pool, Stream, clauses
from dpedmodel.encodings.rows import Rows
from dpedmodel.model.arrays import Longs


def _ends(rows: Rows) -> Longs:
    """Term `p` conflicts with those after it, up to `ends[p]`."""
    ends = np.arange(1, len(rows.variables) + 1)
    np.maximum.at(ends, rows.lo, rows.hi)
    return np.maximum.accumulate(ends)


def estimate(rows: Rows, name: str) -> int:
    """About how many clauses an encoding makes."""
    conflicts = _ends(rows) - np.arange(1, len(rows.variables) + 1)
    return int(conflicts.sum()) if name == "pairwise" else 3 * int(np.count_nonzero(conflicts))


def pairwise(rows: Rows, pool: Pool) -> Stream:
    """A clause for each pair in a span; no new variables."""
    ends = _ends(rows)
    first, step = np.arange(len(ends)), 1
    while len(first := first[first + step < ends[first]]):
        yield from clauses(-rows.variables[first], -rows.variables[first + step])
        step += 1


def ladder(rows: Rows, pool: Pool) -> Stream:
    """At most one new variable and four clauses for each term, however long the spans are.

    The terms are cut into blocks that each lie in a span, and `seen[p]` says that a term of its block
    up to `p` is true. A term then conflicts with one prefix of its own block and one of the next.
    """
    x, ends = rows.variables, _ends(rows)
    opens = np.zeros(len(x), dtype=bool)
    at, jump = 0, ends.tolist()
    while at < len(x):
        opens[at] = True
        at = jump[at]
    inner = np.flatnonzero(~opens)
    crossing = np.flatnonzero(ends > ends[opens][np.cumsum(opens) - 1])
    asked = np.zeros(len(x), dtype=bool)
    asked[inner - 1] = asked[ends[crossing] - 1] = True
    fresh = np.flatnonzero(asked & ~opens)
    seen = x.copy()
    seen[fresh] = pool.take(len(fresh))
    yield from clauses(-x[fresh], seen[fresh])
    yield from clauses(-seen[fresh - 1], seen[fresh])
    yield from clauses(-x[inner], -seen[inner - 1])
    yield from clauses(-x[crossing], -seen[ends[crossing] - 1])


ENCODINGS = {"ladder": ladder, "pairwise": pairwise}
