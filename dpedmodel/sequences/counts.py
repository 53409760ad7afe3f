"""What an automaton cannot follow, since it adds up over the whole coloring: quotas, linear terms and allowed colors.

A *cell* is a vertex with a color, numbered vertex * colors + color.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.terms import Terms


class CellSum(NamedTuple):
    """It gains `amounts[k]` if a coloring has `cells[k]`. No cell comes twice."""

    cells: Longs
    amounts: Longs

    @classmethod
    def of_rule(cls, instance: Instance, rule: Quota | Linear) -> CellSum:
        if isinstance(rule, Linear):
            return cls.of_terms(instance, rule.terms)
        first, stop = np.array(rule.spans_in(instance.graph), dtype=np.int64).reshape(-1, 2).T
        vertices = np.arange((stop - first).sum()) + np.repeat(stop - np.cumsum(stop - first), stop - first)
        colors = np.array([instance.color_index[name] for name in rule.colors], dtype=np.int64)
        cells = (vertices[:, None] * len(instance.colors) + colors).ravel()
        return cls(cells, np.ones(len(cells), dtype=np.int64))

    @classmethod
    def of_terms(cls, instance: Instance, terms: Terms) -> CellSum:
        cells = [vertex * len(instance.colors) + instance.color_index[color] for vertex, color, _ in terms]
        return cls(np.array(cells, dtype=np.int64), np.array([term[2] for term in terms], dtype=np.int64))


def cell_count(instance: Instance, rule: Quota | Linear) -> int:
    """How many cells a rule's sum has, by arithmetic."""
    if isinstance(rule, Linear):
        return len(rule.terms)
    return len(rule.colors) * sum(stop - first for first, stop in rule.spans_in(instance.graph))


def allowed_cells(instance: Instance) -> np.ndarray:
    """By vertex and color, whether the lists, the precoloring and a demand of 0 leave it."""
    _, precoloring, lists, demands = instance.indexed
    allowed = np.ones((instance.size, len(instance.colors)), dtype=bool)
    allowed[lists.vertices] = False
    allowed[np.repeat(lists.vertices, np.diff(lists.starts)), lists.colors] = True
    on_its_list = allowed[precoloring.vertices, precoloring.colors]
    if demands is not None:
        allowed[:, np.array(demands) <= 0] = False
    allowed[precoloring.vertices] = False
    allowed[precoloring.vertices, precoloring.colors] = on_its_list
    return allowed
