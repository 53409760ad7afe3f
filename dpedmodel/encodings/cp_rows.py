"""Rows as CP-SAT's constraints, each as the most specific one that says the same."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from dpedmodel.encodings.rows import Rows
from dpedmodel.runtime.proto_text import boolean, linear


def row_lines(rows: Rows, zero_one: bool = True) -> Iterator[str]:
    """`zero_one` is false if some of the variables are integers."""
    for variables, weights, least, most in replace(rows, variables=rows.variables - 1):
        literals, offset = variables, 0
        if weights is not None and (offset := weights.count(-1)) + weights.count(1) == len(weights):
            literals = [x if w > 0 else -x - 1 for x, w in zip(variables, weights, strict=True)]
        elif weights is not None:
            literals = []
        fewest, most_true = least + offset, most + offset
        if not literals or not zero_one:
            yield linear(variables, weights, least, most)
        elif most_true == 1 and fewest <= 1 and (fewest == 1 or weights is None):
            yield boolean("exactly_one" if fewest == 1 else "at_most_one", literals)
        elif fewest <= 0 and most_true == len(literals) - 1 and least < most:
            yield boolean("bool_or", [-x - 1 for x in literals])
        elif fewest == 1 and most_true >= len(literals):
            yield boolean("bool_or", literals)
        else:
            yield linear(variables, weights, least, most)
