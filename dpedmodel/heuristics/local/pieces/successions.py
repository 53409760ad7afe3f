"""Patterns of two steps that should never occur, all in one table: what each color costs after each other one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.pieces.color_sets import wrapped
from dpedmodel.heuristics.local.splices import Splice, color_at, cuts
from dpedmodel.model.arrays import FloatTable, Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays

_MOST_CLASSES = 1000


class Successions(NamedTuple):
    """Colors that are in the same steps are one class. Class 0 is in none, as a blank vertex is."""

    class_of: Longs
    price: FloatTable

    @classmethod
    def of(cls, instance: Instance, rules: Sequence[Pattern], prices: Sequence[float]) -> Successions:
        class_of = _classes(instance, rules)
        table = np.zeros((class_of.max() + 1,) * 2)
        for rule, price in zip(rules, prices, strict=True):
            table[np.ix_(*(np.unique(class_of[[instance.color_index[x] for x in step]]) for step in rule.steps))] += (
                price
            )
        return cls(class_of, table)

    def are_symmetric(self, colors: Longs) -> bool:
        """Whether two of these colors cost the same in either order."""
        classes = np.unique(self.class_of[colors])
        return bool(((own := self.price[np.ix_(classes, classes)]) == own.T).all())


def successions_among(instance: Instance) -> tuple[list[Pattern], list[Pattern]]:
    """The patterns that fit into the table, and the others."""

    def fits(rule: Pattern) -> bool:
        return len(rule.steps) == 2 <= instance.size and rule.at_most == 0

    if _classes(instance, pairs := list(filter(fits, instance.patterns))).max() >= _MOST_CLASSES:
        return [], list(instance.patterns)
    return pairs, [rule for rule in instance.patterns if not fits(rule)]


def _classes(instance: Instance, rules: Sequence[Pattern]) -> Longs:
    class_of = np.zeros(len(instance.colors) + 1, dtype=np.int64)
    for step in dict.fromkeys(step for rule in rules for step in rule.steps):
        class_of[[instance.color_index[name] for name in step]] += class_of.max() + 1
        class_of = np.unique(class_of, return_inverse=True)[1]
    return class_of


@jit.helper
def succession_price(successions: Successions, first: int, second: int) -> float:
    return successions.price[successions.class_of[first], successions.class_of[second]]


@jit.helper
def successions_change(
    successions: Successions, line: LineArrays, coloring: Ints, vertex: int, old: int, new: int
) -> float:
    """The change in cost as a vertex turns from one color to another."""
    change = 0.0
    if line.around or vertex > line.start[vertex]:
        before = coloring[wrapped(vertex - 1, line.around)]
        change += succession_price(successions, before, new) - succession_price(successions, before, old)
    if line.around or vertex + 1 < line.stop[vertex]:
        after = coloring[wrapped(vertex + 1, line.around)]
        change += succession_price(successions, new, after) - succession_price(successions, old, after)
    return change


@jit.helper
def successions_splice_change(successions: Successions, coloring: Ints, splice: Splice) -> float:
    change = 0.0
    for made in range(2):
        previous = -1
        for cut in cuts(splice, made > 0):
            if cut != previous and (splice.around or splice.start < cut < splice.stop):
                first, second = color_at(splice, made > 0, coloring, cut - 1), color_at(splice, made > 0, coloring, cut)
                change += (2 * made - 1) * succession_price(successions, first, second)
            previous = cut
    return change
