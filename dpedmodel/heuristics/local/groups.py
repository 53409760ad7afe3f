"""Window rules and quotas as the arrays that the kernels read. Their size is that of the rules as written."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.model.graphs import Cycle
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import CountingRule
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime import jit
from dpedmodel.runtime.primitives import search_sorted

MASK_BITS = 32


def _by_color(rules: Sequence[CountingRule], index: Mapping[str, int]) -> tuple[Longs, Longs]:
    """`first` and `rules`, such that `rules[first[a]:first[a + 1]]` are the numbers of those that name color `a`."""
    colors = np.fromiter((index[name] for rule in rules for name in rule.colors), np.int64)
    numbers = np.repeat(np.arange(len(rules)), np.array([len(rule.colors) for rule in rules], dtype=np.int64))
    order = np.argsort(colors, kind="stable")
    return np.searchsorted(colors[order], np.arange(len(index) + 2)), numbers[order]


class Groups(NamedTuple):
    """A group is the colors of one window rule. One more color, which is in no group, stands for a blank vertex."""

    at_most: Longs
    length: Longs
    first: Longs
    of_color: Longs
    mask: Longs  # for each color, bit g % MASK_BITS of each of its groups g
    around: int  # the length of a cycle, or 0

    @classmethod
    def of(cls, instance: Instance, windows: Sequence[Window]) -> Groups:
        n, (first, of_color) = instance.size, _by_color(windows, instance.color_index)
        mask = np.zeros(len(first) - 1, dtype=np.int64)
        np.bitwise_or.at(mask, np.repeat(np.arange(len(mask)), np.diff(first)), 1 << of_color % MASK_BITS)
        at_most = np.array([min(rule.at_most, n) for rule in windows], dtype=np.int64)
        length = np.array([min(rule.length, n + 1) for rule in windows], dtype=np.int64)
        return cls(at_most, length, first, of_color, mask, n if isinstance(instance.graph, Cycle) else 0)


class Quotas(NamedTuple):
    """`ends[first_end[q]:first_end[q + 1]]` are where quota q's spans start and stop. Kernels keep `used` true."""

    least: Longs
    most: Longs
    first_end: Longs
    ends: Longs
    first: Longs
    of_color: Longs
    used: Longs

    @classmethod
    def of(cls, instance: Instance) -> Quotas:
        quotas, n = instance.quotas, instance.size
        spans = [quota.spans_in(instance.graph) for quota in quotas]
        return cls(
            np.array([min(quota.at_least, n + 1) for quota in quotas], dtype=np.int64),
            np.array([n + 1 if x.at_most is None else min(x.at_most, n + 1) for x in quotas], dtype=np.int64),
            np.cumsum([0, *(2 * len(own) for own in spans)], dtype=np.int64),
            np.fromiter(chain.from_iterable(chain.from_iterable(spans)), np.int64),
            *_by_color(quotas, instance.color_index),
            np.zeros(len(quotas), dtype=np.int64),
        )


@jit.helper
def in_group(groups: Groups, color: int, group: int) -> int:
    """1 if the group has the color, and otherwise 0."""
    found = (groups.mask[color] >> (group & (MASK_BITS - 1))) & 1
    if len(groups.length) <= MASK_BITS or not found:
        return int(found)
    stop = groups.first[color + 1]
    at = search_sorted(groups.of_color, groups.first[color], stop, group)
    return 1 if at < stop and groups.of_color[at] == group else 0


@jit.helper
def covers(quotas: Quotas, quota: int, vertex: int) -> bool:
    return search_sorted(quotas.ends, quotas.first_end[quota], quotas.first_end[quota + 1], vertex + 1) % 2 == 1


@jit.helper
def miss(quotas: Quotas, quota: int) -> int:
    return int(max(0, quotas.least[quota] - quotas.used[quota], quotas.used[quota] - quotas.most[quota]))


@jit.helper
def tally(quotas: Quotas, vertex: int, color: int, step: int) -> int:
    """Count a vertex in or out of its color's quotas; return the change in how far they are missed."""
    change = 0
    for k in range(quotas.first[color], quotas.first[color + 1]):
        quota = quotas.of_color[k]
        if covers(quotas, quota, vertex):
            change -= miss(quotas, quota)
            quotas.used[quota] += step
            change += miss(quotas, quota)
    return change


@jit.helper
def tally_swap(quotas: Quotas, u: int, a: int, v: int, b: int) -> int:
    """`tally` for `u` turning from color `a` to `b` and, unless it is `u`, `v` from `b` to `a`."""
    change = 0
    for k in range(0 if len(quotas.used) == 0 else 2 if u == v else 4):
        change += tally(quotas, v if k >= 2 else u, b if k == 1 or k == 2 else a, 2 * (k % 2) - 1)
    return change
