"""CNF for "exactly k of these literals".

The sequential counter and the totalizer are our own, because PySAT's build a whole encoding in memory,
and build the two bounds apart. The others come from PySAT.
"""

from __future__ import annotations

import numpy as np

from dpedmodel.encodings.clauses import BATCH, TRUE, Pool, Stream, clauses
from dpedmodel.model.arrays import Longs

NAMES = ("totalizer", "seqcounter", "cardnetwrk", "sortnetwrk", "mtotalizer", "kmtotalizer")


def exactly(literals: Longs, k: int, name: str, pool: Pool) -> Stream:
    """Clauses that can be satisfied exactly when `k` of the literals hold."""
    if k > len(literals):
        yield from clauses(pool.take(1) * np.array([1, -1]))
    elif k in (0, len(literals)):
        yield from clauses(literals if k else -literals)
    elif name == "seqcounter":
        yield from _sequential(literals, k, pool)
    elif name == "totalizer":
        yield from _totalize(literals, _unary(k, k, pool), k, k, pool)
    else:
        yield from _from_pysat(literals, k, name, pool)


def estimate(m: int, k: int, name: str) -> int:
    """About how many clauses `exactly` makes for `m` literals."""
    k = max(0, min(k, m - k))
    if name == "seqcounter":
        return m + 4 * k * (m - k)
    if name == "totalizer":
        return m + 2 * m * k + 4 * m * k.bit_length()
    return m + (2 * m * m.bit_length() ** 2 if "netwrk" in name else 6 * m * int(m**0.5 + 1))


def _unary(least: int, most: int, pool: Pool) -> Longs:
    """Entry `j` is a literal for "at least j" of a count known to be from `least` to `most`."""
    return np.concatenate([np.full(least + 1, TRUE), pool.take(most - least), [-TRUE]])


def _sequential(literals: Longs, k: int, pool: Pool) -> Stream:
    """A unary count after each literal, kept to the values from which `k` can still be met."""
    m = len(literals)
    before, floor = np.array([TRUE, -TRUE]), 0  # `before[j]` says "at least floor + j"
    for i, x in enumerate(literals.tolist(), 1):
        least, most = max(0, k - (m - i)), min(i, k)
        after = _unary(0, most - least, pool)
        values = np.arange(least, most + 2) - floor
        same, lower = (before[np.clip(at, 0, len(before) - 1)] for at in (values, values - 1))
        yield np.concatenate(
            [*clauses(-same, after), *clauses(-lower, -x, after), *clauses(-after, same, x), *clauses(-after, lower)]
        )
        before, floor = after, least


def _totalize(literals: Longs, total: Longs, least: int, most: int, pool: Pool) -> Stream:
    """Tie `total`, a unary count from `least` to `most`, to the counts of the two halves."""
    half = len(literals) // 2
    parts = []
    for part in (literals[:half], literals[half:]):
        low, high = max(0, least - (len(literals) - len(part))), min(len(part), most)
        if len(part) == 1:
            parts.append((np.array([TRUE, part[0], -TRUE]), 0, 1))
        else:
            parts.append((_unary(low, high, pool), low, high))
            yield from _totalize(part, *parts[-1], pool)
    (left, left_low, left_high), (right, right_low, right_high) = parts
    j = np.arange(right_low, right_high + 1)
    step = max(1, BATCH // len(j))
    for at in range(left_low, left_high + 1, step):
        i = np.arange(at, min(at + step, left_high + 1))[:, None]
        rows, columns = np.nonzero((i + j > least) & (i + j <= most + 1))
        a, b = i[rows, 0], j[columns]
        yield from clauses(-left[a], -right[b], total[a + b])
        rows, columns = np.nonzero((i + j < most) & (i + j >= least - 1))
        a, b = i[rows, 0] + 1, j[columns] + 1
        yield from clauses(left[a], right[b], -total[a + b - 1])


def at_most(literals: Longs, k: int, name: str, pool: Pool) -> Stream:
    """Clauses for one long row with one bound. Our own two encodings need both, so a modulo totalizer stands in."""
    return _from_pysat(literals, k, "kmtotalizer" if name in NAMES[:2] else name, pool, exact=False)


def _from_pysat(literals: Longs, k: int, name: str, pool: Pool, exact: bool = True) -> Stream:
    from pysat.card import CardEnc, EncType

    for bound in (CardEnc.atmost, CardEnc.atleast)[: 1 + exact]:
        formula = bound(literals.tolist(), k, top_id=pool.used, encoding=getattr(EncType, name))
        pool.used = max(pool.used, formula.nv)
        for at in range(0, len(formula.clauses), BATCH):
            yield np.array([x for clause in formula.clauses[at : at + BATCH] for x in (*clause, 0)], np.int64)
