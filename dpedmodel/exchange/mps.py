"""The 0/1 program as MPS. Up to 9,999,999 rows and variables, it is valid as fixed and as free MPS."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import accumulate

import numpy as np

from dpedmodel.encodings.zero_one import Program

_COLUMNS_AT_ONCE = 2000


def lines(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Rows are `r1`, `r2`, ... in the order of the program's families."""
    yield from (f"* {line}\n" for line in comments)
    yield "NAME          dped\nROWS\n N  obj\n"
    firsts = list(accumulate(map(len, program.families), initial=1))
    for rows, first in zip(program.families, firsts, strict=False):
        yield from (f" {'E' if rows.exact else 'L'}  r{first + k}\n" for k in range(len(rows)))
    yield "COLUMNS\n    MARKER    'MARKER'                 'INTORG'\n"
    yield from (_entry(f"x{x}", row, value) for x, row, value in _by_column(program, firsts))
    yield "    MARKER    'MARKER'                 'INTEND'\nRHS\n"
    for rows, first in zip(program.families, firsts, strict=False):
        yield from (_entry("rhs", first + k, int(bound)) for k, bound in enumerate(rows.bound) if bound)
    yield "BOUNDS\n"
    yield from (f" UP bound     {f'x{x}':<8}  {1:>12}\n" for x in range(1, program.variables + 1))
    yield "ENDATA\n"


def _entry(name: str, row: int, value: int) -> str:
    return f"    {name:<8}  r{row:<7}  {value:>12}\n"


def _by_column(program: Program, firsts: list[int]) -> Iterator[tuple[int, int, int]]:
    """(variable, row, coefficient) by variable, a few columns at a time: the matrix is never held whole."""
    orders = [np.argsort(np.abs(rows.terms), kind="stable") for rows in program.families]
    ranked = [np.abs(rows.terms)[order] for rows, order in zip(program.families, orders, strict=True)]
    for at in range(1, program.variables + 1, _COLUMNS_AT_ONCE):
        terms, numbers = [], []
        for rows, first, order, variables in zip(program.families, firsts, orders, ranked, strict=False):
            places = order[slice(*np.searchsorted(variables, [at, at + _COLUMNS_AT_ONCE]))]
            lo, hi = np.searchsorted(rows.hi, places, "right"), np.searchsorted(rows.lo, places, "right")
            terms.append(np.repeat(rows.terms[places], hi - lo))
            numbers.append(first + np.arange(len(terms[-1])) + np.repeat(hi - np.cumsum(hi - lo), hi - lo))
        term, number = np.concatenate(terms), np.concatenate(numbers)
        order = np.lexsort((number, np.abs(term)))
        yield from zip(np.abs(term)[order].tolist(), number[order].tolist(), np.sign(term)[order].tolist(), strict=True)
