"""The 0/1 program as MPS. It is valid as free MPS, and as fixed MPS too unless its header says otherwise."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import accumulate

import numpy as np

from dpedmodel.encodings.rows import Rows
from dpedmodel.encodings.zero_one import Program

_COLUMNS_AT_ONCE = 2000
_NAME_WIDTH, _NUMBER_WIDTH = 8, 12  # of the fields in fixed MPS
_TYPES = {"=": "E", "<=": "L", ">=": "G"}


def lines(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Rows are `r1`, `r2`, ... in the order of the program's families."""
    if too_wide := _too_wide(program):
        yield f"* free MPS, not fixed MPS: {too_wide}\n"
    yield from (f"* {line}\n" for line in comments)
    yield "NAME          dped\nROWS\n N  obj\n"
    parts = program.inequalities
    firsts = list(accumulate((len(rows) for _, rows in parts), initial=1))
    for (relation, rows), first in zip(parts, firsts, strict=False):
        yield from (f" {_TYPES[relation]}  r{first + k}\n" for k in range(len(rows)))
    yield "COLUMNS\n    MARKER    'MARKER'                 'INTORG'\n"
    costs = dict(program.objective)
    for x, row, value in _by_column([rows for _, rows in parts], firsts, program.variables):
        if x in costs:
            yield _entry(f"x{x}", "obj", costs.pop(x))
        yield _entry(f"x{x}", f"r{row}", value)
    yield "    MARKER    'MARKER'                 'INTEND'\nRHS\n"
    for (relation, rows), first in zip(parts, firsts, strict=False):
        bounds = (rows.least if relation == ">=" else rows.most).tolist()
        yield from (_entry("rhs", f"r{first + k}", bound) for k, bound in enumerate(bounds) if bound)
    yield "BOUNDS\n"
    yield from (f" UP bound     {f'x{x}':<8}  {1:>12}\n" for x in range(1, program.variables + 1))
    yield "ENDATA\n"


def _too_wide(program: Program) -> str | None:
    """What does not fit the fields of fixed MPS."""
    parts, numbers = program.inequalities, [0, *program.objective.values()]
    for relation, rows in parts:
        bounds = rows.least if relation == ">=" else rows.most
        coefficients = bounds if rows.coefficients is None else rows.coefficients[rows.in_some_row]
        numbers += [int(extreme(column)) for column in (bounds, coefficients) for extreme in (np.min, np.max)]
    if max(len(str(min(numbers))), len(str(max(numbers)))) > _NUMBER_WIDTH:
        return f"a number has more than {_NUMBER_WIDTH} characters"
    if len(f"x{max(program.variables, sum(len(rows) for _, rows in parts))}") > _NAME_WIDTH:
        return f"a name has more than {_NAME_WIDTH} characters"
    return None


def _entry(name: str, row: str, value: int) -> str:
    return f"    {name:<8}  {row:<8}  {value:>12}\n"


def _by_column(families: list[Rows], firsts: list[int], variables: int) -> Iterator[tuple[int, int, int]]:
    """(variable, row, coefficient) by variable, a few columns at a time: the matrix is never held whole."""
    orders = [np.argsort(rows.variables, kind="stable") for rows in families]
    ranked = [rows.variables[order] for rows, order in zip(families, orders, strict=True)]
    for at in range(1, variables + 1, _COLUMNS_AT_ONCE):
        columns, numbers, values = [], [], []
        for rows, first, order, sorted_variables in zip(families, firsts, orders, ranked, strict=False):
            places = order[slice(*np.searchsorted(sorted_variables, [at, at + _COLUMNS_AT_ONCE]))]
            lo, hi = np.searchsorted(rows.hi, places, "right"), np.searchsorted(rows.lo, places, "right")
            places = np.repeat(places, hi - lo)
            columns.append(rows.variables[places])
            numbers.append(first + np.arange(len(places)) + np.repeat(hi - np.cumsum(hi - lo), hi - lo))
            values.append(np.ones_like(places) if rows.coefficients is None else rows.coefficients[places])
        column, number, value = map(np.concatenate, (columns, numbers, values))
        order = np.lexsort((number, column))
        yield from zip(column[order].tolist(), number[order].tolist(), value[order].tolist(), strict=True)
