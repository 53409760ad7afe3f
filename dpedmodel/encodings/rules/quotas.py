"""Quotas as rows."""

from collections.abc import Iterator

import numpy as np

from dpedmodel.encodings.rows import UNBOUNDED, Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.rules.quotas import Quota


def rows(rules: list[Quota], variables: Variables) -> Iterator[Rows]:
    """A row for each quota."""

    def row(rule: Quota) -> Row:
        vertices, members = variables.of_colors(rule.colors) if rule.at_most == 0 else variables.group(rule.colors)
        ends = np.array(rule.spans_in(variables.instance.graph), dtype=np.int64).ravel()
        inside = members[np.searchsorted(ends, vertices, "right") % 2 == 1].tolist()
        return Row(inside, None, rule.at_least or -UNBOUNDED, UNBOUNDED if rule.at_most is None else rule.at_most)

    yield Rows.listed("quota", (part for rule in rules for part in variables.bounded(row(rule), rule.weight)))
