"""Variables and constraints of CP-SAT's `CpModelProto`, in protobuf text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dpedmodel.encodings.rows import Rows

BOOLEAN = "variables { domain: [0, 1] }\n"


def linear(variables: list[int], value: int, when: int | None = None) -> str:
    """The variables add up to `value`; if `when` is given, only where that literal holds."""
    guard = "" if when is None else f"enforcement_literal: {when} "
    terms = f"vars: {variables} coeffs: {[1] * len(variables)}"
    return f"constraints {{ {guard}linear {{ {terms} domain: [{value}, {value}] }} }}\n"


def boolean(kind: str, literals: list[int]) -> str:
    """A `bool_or`, `at_most_one` or `exactly_one`."""
    return f"constraints {{ {kind} {{ literals: {literals} }} }}\n"


def row_lines(rows: Rows) -> Iterator[str]:
    """Each row as the most specific constraint that says the same."""
    if rows.name == "order":  # x - y - ... <= 0 is a clause; the negation of variable k is -k - 1
        for literals, _ in replace(rows, terms=np.where(rows.terms > 0, -rows.terms, -rows.terms - 1)):
            yield boolean("bool_or", literals)
        return
    for variables, bound in replace(rows, terms=rows.terms - 1):
        if bound == 1:
            yield boolean("exactly_one" if rows.exact else "at_most_one", variables)
        else:
            yield linear(variables, bound)
