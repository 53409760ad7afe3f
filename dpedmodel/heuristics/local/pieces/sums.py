"""What adds up over the vertices that take given colors: quotas, linear constraints, and the objective's terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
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
        color, first, stop, counter, amount = _entries(instance, quotas, linear)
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


def _entries(instance: Instance, quotas: Sequence[Quota], linear: Sequence[Linear]) -> Longs:
    """A column for each stretch of each color of each sum. Thousands of sums may have the same colors and amounts."""
    index, terms, weights = instance.color_index, list[tuple[int, ...]](), dict[Hashable, Mapping[str, int]]()
    spans = defaultdict[Hashable, list[tuple[int, int, int]]](list)
    for k, quota in enumerate(quotas):
        if quota.colors not in weights:
            weights[quota.colors] = dict.fromkeys(quota.colors, 1)
        spans[quota.colors] += [(first, stop, k) for first, stop in quota.spans_in(instance.graph)]
    for k, rule in enumerate(linear, len(quotas)):
        if isinstance(rule, WeightedQuota):
            for vertices, amounts in rule.weighings:
                weights[id(amounts)] = amounts
                spans[id(amounts)] += [(first, stop, k) for first, stop in vertices]
        else:
            terms += [(index[name], vertex, vertex + 1, k, amount) for vertex, name, amount in rule.terms]
    parts = [np.array(terms, dtype=np.int64).reshape(-1, 5)]
    for key, amounts in weights.items():
        part = np.zeros((len(amounts), len(spans[key]), 5), dtype=np.int64)
        part[:, :, 1:4] = np.reshape(spans[key], (-1, 3))
        part[:, :, ::4] = np.reshape([(index[name], amount) for name, amount in amounts.items()], (-1, 1, 2))
        parts.append(part.reshape(-1, 5))
    return np.concatenate(parts).T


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
