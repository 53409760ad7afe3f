"""Quotas as rows."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from dpedmodel.encodings.rows import UNBOUNDED, Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.rules.quotas import Quota


def rows(rules: list[Quota], variables: Variables) -> Iterator[Rows]:
    """A row for each quota. There may be thousands on the same colors, each of a few vertices."""
    of_colors, group = cache(variables.of_colors), cache(variables.group)

    def row(rule: Quota) -> Row:
        vertices, members = of_colors(rule.colors) if rule.at_most == 0 else group(rule.colors)
        cuts = np.searchsorted(vertices, rule.spans_in(variables.instance.graph)).tolist()
        inside = [member for first, stop in cuts for member in members[first:stop].tolist()]
        variables.charge(len(inside))
        return Row(inside, None, rule.at_least or -UNBOUNDED, UNBOUNDED if rule.at_most is None else rule.at_most)

    yield Rows.listed("quota", (part for rule in rules for part in variables.bounded(row(rule), rule.weight)))
