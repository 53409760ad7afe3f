"""CNF for "at most k" over spans that may slide over each other, with counters that the spans share."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from dpedmodel.encodings.clauses import TRUE, Pool, Stream, clauses
from dpedmodel.encodings.rows import Rows
from dpedmodel.model.arrays import Longs

_NARROW = 1_000_000  # values of all running totals together, up to which one counter serves the spans and the total


def estimate(rows: Rows) -> int:
    """About how many clauses `at_most` makes."""
    return 6 * len(rows.variables) * min(int(rows.most.max()) + 1, int((rows.hi - rows.lo - rows.most).max()))


def at_most(rows: Rows, pool: Pool) -> Stream:
    """The literals are cut into blocks such that each span is the end of one block and the start of the next.

    Each block is counted from both sides, as far as the bound. Where that is shorter, the false literals are counted.
    """
    ends, boundary = [0], np.zeros(len(rows), dtype=np.int64)
    for k, (lo, hi) in enumerate(zip(rows.lo.tolist(), rows.hi.tolist(), strict=True)):
        if lo >= ends[-1]:
            ends.append(hi)
        boundary[k] = ends[-1]
    cut = np.zeros(len(rows.variables) + 1, dtype=bool)
    cut[[*ends, -1]] = True
    false_needed = rows.hi - rows.lo - rows.most
    flipped = false_needed.max() < rows.most.max() + 1
    literals, needed = (-rows.variables, false_needed) if flipped else (rows.variables, rows.most + 1)
    top = int(needed.max())
    left = (yield from _count(literals[::-1], cut[:0:-1], top, flipped, pool))[::-1][rows.lo]
    right = np.tile(_none(top), (len(rows), 1))
    if (crossing := rows.hi > boundary).any():
        right[crossing] = (yield from _count(literals, cut[:-1], top, flipped, pool))[rows.hi[crossing] - 1]
    row, share = np.nonzero(np.arange(top + 1) <= needed[:, None])
    if flipped:  # however the needed ones are shared out, one side has more than the rest leaves to it
        row, share = row[share > 0], share[share > 0]
        yield from clauses(left[row, share], right[row, needed[row] + 1 - share])
    else:
        yield from clauses(-left[row, share], -right[row, needed[row] - share])


def _none(top: int) -> Longs:
    return np.array([TRUE, *[-TRUE] * top], dtype=np.int64)


def _count(literals: Longs, opens: np.ndarray, top: int, justified: bool, pool: Pool) -> Generator[Longs, None, Longs]:
    """Entry [p, j] of the result says "at least j of the block's literals up to p". If `justified`, it is true only
    when that holds; otherwise it is true whenever that holds."""
    counts = np.column_stack([np.full(len(literals), TRUE), pool.take(len(literals) * top).reshape(-1, top)])
    before = np.roll(counts, 1, axis=0)
    before[opens] = _none(top)
    now, same, lower, x = counts[:, 1:], before[:, 1:], before[:, :-1], literals[:, None]
    for clause in ((-now, same, x), (-now, lower)) if justified else ((-same, now), (-lower, -x, now)):
        yield from clauses(*(column.ravel() for column in np.broadcast_arrays(*clause)))
    return counts


def running_totals(rows: Rows) -> tuple[Longs, Longs] | None:
    """Bounds on the true literals among the first 0, 1, 2, ..., if the total is known and they lie close enough."""
    if rows.total is None:
        return None
    m, spans = len(rows.variables), list(zip(rows.lo.tolist(), rows.hi.tolist(), rows.most.tolist(), strict=True))
    ending, starting = {hi: (lo, most) for lo, hi, most in spans}, {lo: (hi, most) for lo, hi, most in spans}
    low, high = [rows.total] * (m + 1), [0] * (m + 1)
    for i in range(1, m + 1):
        lo, most = ending.get(i, (i - 1, 1))
        high[i] = min(rows.total, high[i - 1] + 1, high[lo] + most)
        hi, most = starting.get(m - i, (m - i + 1, 1))
        low[m - i] = max(0, low[m - i + 1] - 1, low[hi] - most)
    bounds = np.maximum.accumulate(np.array(low)), np.minimum.accumulate(np.array(high[::-1]))[::-1]
    return bounds if (bounds[1] - bounds[0]).clip(0).sum() <= _NARROW else None


def with_total(rows: Rows, low: Longs, high: Longs, pool: Pool) -> Stream:
    """One counter over all the literals, in which a span's bound links the counts at its two ends.

    This is the idea of Artigues and others, "SAT and hybrid models of the car sequencing problem", 2014.
    """
    if (low > high).any():
        yield from clauses(pool.take(1) * np.array([1, -1]))
        return
    first = pool.used + 1 + np.append(0, np.cumsum(high - low))
    pool.take(int((high - low).sum()))

    def at_least(i: Longs, j: Longs) -> Longs:
        return np.where(j <= low[i], TRUE, np.where(j > high[i], -TRUE, first[i] + j - low[i] - 1))

    def values(lowest: Longs, highest: Longs) -> tuple[Longs, Longs]:
        """Each index with each value from its `lowest` to its `highest`."""
        amounts = np.maximum(0, highest - lowest + 1)
        index = np.repeat(np.arange(len(amounts)), amounts)
        return index, np.arange(len(index)) + (lowest - np.cumsum(amounts) + amounts)[index]

    i, j = values(low[:-1], high[1:] + 1)
    x, now, same, lower = rows.variables[i], at_least(i + 1, j), at_least(i, j), at_least(i, j - 1)
    for clause in ((-same, now), (-lower, -x, now), (-now, same, x), (-now, lower)):
        yield from clauses(*clause)
    k, j = values(low[rows.lo] + rows.most + 1, high[rows.hi])
    yield from clauses(-at_least(rows.hi[k], j), at_least(rows.lo[k], j - rows.most[k]))
