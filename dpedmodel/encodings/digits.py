"""Rows with large coefficients, restated with small ones, for back ends whose arithmetic is exact only so far.

A row's *heft* is the sum of its coefficients' sizes. A row that is too heavy is tightened and divided by its gcd. If
that is not enough, it is added up digit by digit, as on paper, with new variables for the carries.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TypeAlias

from dpedmodel.encodings.clauses import Pool
from dpedmodel.encodings.rows import Row, Rows

Sum: TypeAlias = dict[int, int]  # a coefficient for each variable

# However long a sum is, this much for each term is allowed: digits and their carries could not be lighter.
_LEAST_HEFT_PER_TERM = 16


def heft(terms: Sum) -> int:
    return sum(map(abs, terms.values()))


def allowed_heft(terms: Sum, heaviest: int) -> int:
    return max(heaviest, _LEAST_HEFT_PER_TERM * len(terms))


def binary_number(most: int, pool: Pool) -> Sum:
    """New variables, each with its place value, that can spell any number from 0 to `most`."""
    return {variable: 1 << place for place, variable in enumerate(pool.take(most.bit_length()).tolist())}


def lightened(rows: Rows, heaviest: int, pool: Pool) -> Iterator[Rows]:
    """Rows with the same solutions on the old variables, none of them heavier than is allowed."""
    lowest, highest = rows.extremes
    heavy = (highest - lowest > heaviest) & (highest - lowest > _LEAST_HEFT_PER_TERM * (rows.hi - rows.lo))
    if not heavy.any():
        yield rows
        return
    if not heavy.all():
        yield rows.where(~heavy)
    digit_rows: list[Row] = []
    for variables, coefficients, least, most in rows.where(heavy):
        terms = dict(zip(variables, coefficients or (), strict=True))
        for sign, bound in ((1, most), (-1, -least)):
            signed = {variable: sign * coefficient for variable, coefficient in terms.items()}
            if bound < sum(coefficient for coefficient in signed.values() if coefficient < 0):
                digit_rows.append(Row(pool.take(1).tolist(), None, 2, 2))  # it cannot hold, and neither can this
            elif bound < sum(coefficient for coefficient in signed.values() if coefficient > 0):
                digit_rows += _by_digits(*_tightened(signed, bound), heaviest, pool)
    yield Rows.listed(rows.name, digit_rows)


def _tightened(terms: Sum, most: int) -> tuple[Sum, int]:
    """No coefficient needs to be larger than the amount by which the sum could pass its bound."""
    overshoot = sum(coefficient for coefficient in terms.values() if coefficient > 0) - most
    cut = {variable: max(-overshoot, min(coefficient, overshoot)) for variable, coefficient in terms.items()}
    return cut, sum(coefficient for coefficient in cut.values() if coefficient > 0) - overshoot


def _by_digits(terms: Sum, most: int, heaviest: int, pool: Pool) -> Iterator[Row]:
    """A row for each digit of `terms <= most`, from the lowest digit up.

    An equation is two such chains. From a chain of equations, a presolver would put the large numbers together again.
    """
    while True:
        divisor = math.gcd(*terms.values())
        terms, most = {variable: coefficient // divisor for variable, coefficient in terms.items()}, most // divisor
        if heft(terms) <= allowed_heft(terms, heaviest):
            yield row_at_most(terms, most)
            return
        base = allowed_heft(terms, heaviest) // (4 * len(terms))  # the digits and the carry weigh up to 3 bases a term
        digits = {variable: coefficient % base for variable, coefficient in terms.items()}
        carry = binary_number(-((most % base - sum(digits.values())) // base), pool)
        yield row_at_most(digits | {variable: -base * value for variable, value in carry.items()}, most % base)
        higher = {variable: coefficient // base for variable, coefficient in terms.items() if coefficient // base}
        terms, most = higher | carry, most // base


def row_at_most(terms: Sum, most: int) -> Row:
    kept = {variable: coefficient for variable, coefficient in terms.items() if coefficient}
    return Row(list(kept), list(kept.values()), most=most)
