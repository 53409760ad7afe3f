"""Constraints with comparisons and maxima in them, as rows."""

from collections.abc import Iterator

from dpedmodel.encodings.parts import PartEncoder
from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.rules.formulas import Formula


def rows(rules: list[Formula], variables: Variables) -> Iterator[Rows]:
    """A row for each constraint, on the variables of its parts."""
    encoder = PartEncoder(variables)

    def own_rows(rule: Formula) -> Iterator[Row]:
        row = encoder.total(rule.total, rule.define).row(rule.at_least, rule.at_most)
        return variables.bounded(row, rule.weight)

    yield Rows.listed("formula", (row for rule in rules for row in own_rows(rule)))
