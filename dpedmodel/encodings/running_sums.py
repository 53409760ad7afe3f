"""Long rows that slide over each other, for back ends that write each row out.

Each row's sum gets variables of its own, in binary, and follows from the sum before it by what enters and leaves.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.encodings.variables import Variables

_OVERLAP = 24  # up to these many rows to a term, the rows themselves are small enough, and propagate better


def written_out(rows: Rows, variables: Variables) -> Iterator[Rows]:
    """The same conditions, with the family's `total` as a row of its own."""
    if rows.total is not None and rows:
        weights = None if rows.coefficients is None else rows.coefficients.tolist()
        yield Rows.listed("total", [Row(rows.variables.tolist(), weights, rows.total, rows.total)])
    if rows.coefficients is not None or rows.size <= _OVERLAP * len(rows.variables):
        variables.charge(rows.size)
        yield replace(rows, total=None)
    else:
        yield Rows.listed(rows.name, _chained(rows, variables))


def _chained(rows: Rows, variables: Variables) -> Iterator[Row]:
    terms, before, last_lo, last_hi = rows.variables.tolist(), dict[int, int](), 0, 0
    for lo, hi, least, most in zip(*(x.tolist() for x in (rows.lo, rows.hi, rows.least, rows.most)), strict=True):
        bits = {x: 1 << k for k, x in enumerate(variables.take(min(most, hi - lo).bit_length()).tolist())}
        if lo >= last_hi:
            before, last_lo, last_hi = {}, lo, lo
        step = {**before, **{x: -weight for x, weight in bits.items()}}
        for sign, changed in ((1, terms[last_hi:hi]), (-1, terms[last_lo:lo])):
            for x in changed:
                step[x] = step.get(x, 0) + sign
        step = {x: weight for x, weight in step.items() if weight}
        variables.charge(len(step) + len(bits))
        yield Row(list(step), list(step.values()), 0, 0)
        yield Row(list(bits), list(bits.values()), least, most)
        before, last_lo, last_hi = bits, lo, hi
