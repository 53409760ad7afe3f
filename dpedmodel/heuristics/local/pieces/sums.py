"""What adds up over the vertices that take given colors: quotas, linear constraints, and the objective's terms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.pieces.color_sets import ColorSets
from dpedmodel.heuristics.local.pieces.counters import Counters, add_to_counter
from dpedmodel.model.arrays import Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, require_at_most
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.weighted_quotas import WeightedQuota
from dpedmodel.runtime import jit
from dpedmodel.runtime.primitives import search_sorted


class Sums(NamedTuple):
    """For each color, the vertices are cut into stretches on which it adds the same amounts to the same counters.

    Color `a` has the stretches from `first_stretch[a]` up to the next. Stretch `s` begins at vertex `stretch_start[s]`,
    and has the entries of `counter` and `amount` from `first_entry[s]` up to the next. Sum k has counter k.
    """

    first_stretch: Longs
    stretch_start: Longs
    first_entry: Longs
    counter: Longs
    amount: Longs
    needing: ColorSets  # the colors of each quota that has a least count

    @classmethod
    def of(cls, instance: Instance, quotas: Sequence[Quota], linear: Sequence[Linear]) -> Sums:
        index, span = instance.color_index, instance.size + 1
        listed = [
            (index[name], first, stop, k, 1)
            for k, quota in enumerate(quotas)
            for first, stop in quota.spans_in(instance.graph)
            for name in quota.colors
        ]
        for k, rule in enumerate(linear, len(quotas)):
            listed += [(index[name], first, stop, k, amount) for first, stop, name, amount in stretches(rule)]
        color, first, stop, counter, amount = np.array(listed, dtype=np.int64).reshape(-1, 5).T
        origins = np.arange(len(index) + 2) * span  # keys order the stretches by color, and then by vertex
        keys = np.unique(np.concatenate([origins, color * span + first, color * span + stop]))
        lo, hi = np.searchsorted(keys, color * span + first), np.searchsorted(keys, color * span + stop)
        require_at_most(int((hi - lo).sum()), MAX_MODEL_SIZE, "overlapping quotas for local search")
        owner = np.repeat(np.arange(len(lo)), hi - lo)
        stretch = np.arange(len(owner)) + np.repeat(hi - np.cumsum(hi - lo), hi - lo)
        owner = owner[order := np.argsort(stretch, kind="stable")]
        first_entry = np.searchsorted(stretch[order], np.arange(len(keys) + 1))
        needing = ColorSets.of(instance, [quota.colors if quota.at_least else () for quota in quotas])
        return cls(np.searchsorted(keys, origins), keys % span, first_entry, counter[owner], amount[owner], needing)


def stretches(rule: Linear) -> Iterator[tuple[int, int, str, int]]:
    """Its terms, for a stretch of vertices at a time: the first, one past the last, the color and the coefficient."""
    if not isinstance(rule, WeightedQuota):
        return ((vertex, vertex + 1, color, coefficient) for vertex, color, coefficient in rule.terms)
    weighings = rule.weighings
    return ((*span, *item) for vertices, amounts in weighings for span in vertices for item in amounts.items())


@jit.helper
def _stretch(sums: Sums, vertex: int, color: int) -> int:
    return search_sorted(sums.stretch_start, sums.first_stretch[color], sums.first_stretch[color + 1], vertex + 1) - 1


@jit.helper
def sums_change(sums: Sums, counters: Counters, vertex: int, color: int, sign: int) -> float:
    """The change in cost as a vertex takes (`sign` 1) or loses (-1) a color."""
    stretch, change = _stretch(sums, vertex, color), 0.0
    for entry in range(sums.first_entry[stretch], sums.first_entry[stretch + 1]):
        change += add_to_counter(counters, sums.counter[entry], sign * sums.amount[entry])
    return change


@jit.helper
def is_needed_elsewhere(sums: Sums, counters: Counters, vertex: int, color: int) -> bool:
    """Whether a quota that does not have this vertex is short of its color."""
    short, stretch = 0, _stretch(sums, vertex, color)
    for at in range(sums.needing.first[color], sums.needing.first[color + 1]):
        k = sums.needing.with_color[at]
        short += counters.total[k] < counters.least[k]
    for entry in range(sums.first_entry[stretch], sums.first_entry[stretch + 1] if short else 0):
        k = sums.counter[entry]
        short -= counters.total[k] < counters.least[k]
    return short > 0
