"""Linear constraints as rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dpedmodel.encodings.rows import UNBOUNDED, Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.rules.linear import Linear


def rows(rules: list[Linear], variables: Variables) -> Iterator[Rows]:
    """A row for each constraint, without the terms that other rules have made 0."""
    terms = [term for rule in rules for term in rule.terms]
    variables.charge(len(terms))
    found, weights = variables.choices.weighted(terms)
    bounds = (
        (-UNBOUNDED if x.at_least is None else x.at_least, UNBOUNDED if x.at_most is None else x.at_most) for x in rules
    )
    edges = np.append(0, np.cumsum(found > 0))[np.cumsum([0, *(len(rule.terms) for rule in rules)])]
    empty = Rows.listed("linear", (Row((), None, *pair) for pair in bounds))
    yield replace(empty, variables=found[found > 0], coefficients=weights[found > 0], lo=edges[:-1], hi=edges[1:])
