"""CNF for a row with coefficients of any size, from the library Pindakaas."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dpedmodel.encodings.clauses import BATCH, Pool, Stream, clauses
from dpedmodel.encodings.rows import Row

_LARGEST_DIAGRAM = 300_000  # nodes; a decision diagram propagates fully, and an adder is small
_CLAUSES_PER_NODE = 2
_CLAUSES_PER_BIT = 14  # of a full adder


def _diagram_nodes(coefficients: Sequence[int], least: int, most: int) -> int:
    """At most how many: a layer has no more than the sums that lead to it, that can follow it, or that matter."""
    lowest, highest = (sum(pick(0, coefficient) for coefficient in coefficients) for pick in (min, max))
    sides = [min(bound - lowest, highest - bound) + 1 for bound in (least, most) if lowest <= bound <= highest]
    halfway = min(len(coefficients) // 2 + 1, 40)
    return sum(len(coefficients) * min(sums, 1 << halfway) for sums in sides)


def estimate(row: Row) -> int:
    """About how many clauses `encode` makes."""
    coefficients = row.coefficients or ()
    if (nodes := _diagram_nodes(coefficients, row.least, row.most)) <= _LARGEST_DIAGRAM:
        return _CLAUSES_PER_NODE * nodes
    return _CLAUSES_PER_BIT * sum(coefficient.bit_count() for coefficient in coefficients)


def encode(row: Row, pool: Pool) -> Stream:
    """A decision diagram where that is small, and otherwise binary adders."""
    import pindakaas

    coefficients, formula = row.coefficients or (), pindakaas.CNF()
    literals = list(formula.new_vars(len(coefficients)))
    total = coefficients[0] * literals[0]
    for coefficient, literal in zip(coefficients[1:], literals[1:], strict=True):
        total += coefficient * literal
    lowest, highest = (sum(pick(0, coefficient) for coefficient in coefficients) for pick in (min, max))
    small = _diagram_nodes(coefficients, row.least, row.most) <= _LARGEST_DIAGRAM
    encoder = pindakaas.Encoder.DECISION_DIAGRAM if small else pindakaas.Encoder.ADDER
    try:
        if row.least == row.most and not small:
            formula.add_encoding(total == row.most, encoder)
        else:
            if row.least > lowest:
                formula.add_encoding(total >= row.least, encoder)
            if row.most < highest:
                formula.add_encoding(total <= row.most, encoder)
    except pindakaas.Unsatisfiable:
        yield from clauses(pool.take(1) * np.array([1, -1]))
        return
    flat = np.array(formula.to_dimacs().split("\n", 1)[1].split(), dtype=np.int64)  # without the `p cnf` line
    helpers = max(0, int(np.abs(flat).max(initial=0)) - len(literals))
    our_number = np.concatenate([[0], row.variables, pool.take(helpers)]).astype(np.int64)
    flat = np.sign(flat) * our_number[np.abs(flat)]
    yield from np.split(flat, np.flatnonzero(flat == 0)[BATCH:-1:BATCH] + 1)
