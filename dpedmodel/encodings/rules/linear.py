"""Linear constraints as rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dpedmodel.encodings.rows import UNBOUNDED, Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.rules.linear import Linear


def rows(rules: list[Linear], variables: Variables) -> Iterator[Rows]:
    """A row for each constraint, without the terms that other rules have made 0."""
    hard = [rule for rule in rules if rule.weight is None]
    terms = [term for rule in hard for term in rule.terms]
    variables.charge(sum(len(rule.terms) for rule in rules))
    found, weights = variables.choices.weighted(terms)
    edges = np.append(0, np.cumsum(found > 0))[np.cumsum([0, *(len(rule.terms) for rule in hard)])]
    empty = Rows.listed("linear", (_row(rule, {}) for rule in hard))
    yield replace(empty, variables=found[found > 0], coefficients=weights[found > 0], lo=edges[:-1], hi=edges[1:])
    soft = ((_row(x, variables.choices.costs(x.terms)), x.weight) for x in rules if x.weight is not None)
    yield Rows.listed("linear", (part for row, weight in soft for part in variables.bounded(row, weight)))


def _row(rule: Linear, terms: dict[int, int]) -> Row:
    least = -UNBOUNDED if rule.at_least is None else rule.at_least
    return Row(list(terms), list(terms.values()), least, UNBOUNDED if rule.at_most is None else rule.at_most)
