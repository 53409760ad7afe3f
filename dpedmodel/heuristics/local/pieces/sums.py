"""What adds up over the vertices that take given colors: quotas, linear constraints, and the objective's terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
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

_MOST_COPIES = 50_000  # of stretches that many colors have alike; past this, those colors share a track


class Sums(NamedTuple):
    """A track cuts the vertices into stretches on which it adds the same amounts to the same counters.

    Color `a` has the entries of `track` from `first_track[a]` up to the next, and multiplies their amounts by `factor`.
    Track `t` has the stretches from `first_stretch[t]` up to the next. Stretch `s` begins at vertex `stretch_start[s]`,
    and has the entries of `counter` and `amount` from `first_entry[s]` up to the next. Sum k has counter k.
    """

    first_track: Longs
    track: Longs
    factor: Longs
    first_stretch: Longs
    stretch_start: Longs
    first_entry: Longs
    counter: Longs
    amount: Longs
    needing: ColorSets  # the colors of each quota that has a least count

    @classmethod
    def of(cls, instance: Instance, quotas: Sequence[Quota], linear: Sequence[Linear]) -> Sums:
        tracks, span = _Tracks(instance, quotas, linear), instance.size + 1
        track, first, stop, counter, amount = np.concatenate(tracks.stretches).T
        origins = np.arange(tracks.count + 1) * span  # keys order the stretches by track, and then by vertex
        keys = np.unique(np.concatenate([origins, track * span + first, track * span + stop]))
        lo, hi = np.searchsorted(keys, track * span + first), np.searchsorted(keys, track * span + stop)
        require_at_most(int((hi - lo).sum()), MAX_MODEL_SIZE, "overlapping quotas for local search")
        owner = np.repeat(np.arange(len(lo)), hi - lo)
        stretch = np.arange(len(owner)) + np.repeat(hi - np.cumsum(hi - lo), hi - lo)
        owner = owner[order := np.argsort(stretch, kind="stable")]
        color, its_track, factor = np.array(sorted(tracks.of_colors), dtype=np.int64).T.copy()
        return cls(
            first_track=np.searchsorted(color, np.arange(len(instance.colors) + 2)),
            track=its_track,
            factor=factor,
            first_stretch=np.searchsorted(keys, origins),
            stretch_start=keys % span,
            first_entry=np.searchsorted(stretch[order], np.arange(len(keys) + 1)),
            counter=counter[owner],
            amount=amount[owner],
            needing=ColorSets.of(instance, [quota.colors if quota.at_least else () for quota in quotas]),
        )


class _Tracks:
    """Each color has a track of its own, and so has the blank one.

    `stretches` have the columns track, first vertex, end, sum and amount. `of_colors` has color, track and factor.
    """

    def __init__(self, instance: Instance, quotas: Sequence[Quota], linear: Sequence[Linear]) -> None:
        index, self.count = instance.color_index, len(instance.colors) + 1
        self.of_colors = [(color, color, 1) for color in range(self.count)]
        listed = ((k, rule) for k, rule in enumerate(linear, len(quotas)) if not isinstance(rule, WeightedQuota))
        terms = [(index[name], v, v + 1, k, amount) for k, rule in listed for v, name, amount in rule.terms]
        self.stretches = [np.array(terms, dtype=np.int64).reshape(-1, 5)]
        for amounts, spans in _alike(instance, quotas, linear):
            owners = [(index[name], amount) for name, amount in amounts.items()]
            if (len(owners) - 1) * (len(spans) - 1) > _MOST_COPIES:
                self.of_colors += [(color, self.count, amount) for color, amount in owners]
                owners, self.count = [(self.count, 1)], self.count + 1
            part = np.zeros((len(owners), len(spans), 5), dtype=np.int64)
            part[:, :, 1:4], part[:, :, ::4] = np.reshape(spans, (-1, 3)), np.reshape(owners, (-1, 1, 2))
            self.stretches.append(part.reshape(-1, 5))


def _alike(
    instance: Instance, quotas: Sequence[Quota], linear: Sequence[Linear]
) -> Iterator[tuple[Mapping[str, int], list[tuple[int, int, int]]]]:
    """The amounts of some colors, and all the stretches of sums that have them: a first vertex, an end and the sum."""
    amounts_of, spans = dict[Hashable, Mapping[str, int]](), defaultdict[Hashable, list[tuple[int, int, int]]](list)
    for k, quota in enumerate(quotas):
        if quota.colors not in amounts_of:
            amounts_of[quota.colors] = dict.fromkeys(quota.colors, 1)
        spans[quota.colors] += [(first, stop, k) for first, stop in quota.spans_in(instance.graph)]
    for k, rule in enumerate(linear, len(quotas)):
        for vertices, amounts in rule.weighings if isinstance(rule, WeightedQuota) else ():
            amounts_of[id(amounts)] = amounts
            spans[id(amounts)] += [(first, stop, k) for first, stop in vertices]
    return ((amounts, spans[key]) for key, amounts in amounts_of.items())


@jit.helper
def _stretch(sums: Sums, vertex: int, track: int) -> int:
    return search_sorted(sums.stretch_start, sums.first_stretch[track], sums.first_stretch[track + 1], vertex + 1) - 1


@jit.helper
def sums_change(sums: Sums, counters: Counters, vertex: int, color: int, sign: int) -> float:
    """The change in cost as a vertex takes (`sign` 1) or loses (-1) a color."""
    change = 0.0
    for at in range(sums.first_track[color], sums.first_track[color + 1]):
        stretch, factor = _stretch(sums, vertex, sums.track[at]), sign * sums.factor[at]
        for entry in range(sums.first_entry[stretch], sums.first_entry[stretch + 1]):
            change += add_to_counter(counters, sums.counter[entry], factor * sums.amount[entry])
    return change


@jit.helper
def is_needed_elsewhere(sums: Sums, counters: Counters, vertex: int, color: int) -> bool:
    """Whether a quota that does not have this vertex is short of its color."""
    short = 0
    for at in range(sums.needing.first[color], sums.needing.first[color + 1]):
        k = sums.needing.with_color[at]
        short += counters.total[k] < counters.least[k]
    for at in range(sums.first_track[color], sums.first_track[color + 1] if short else 0):
        stretch = _stretch(sums, vertex, sums.track[at])
        for entry in range(sums.first_entry[stretch], sums.first_entry[stretch + 1]):
            k = sums.counter[entry]
            short -= counters.total[k] < counters.least[k]
    return short > 0
