"""The uses of a coloring, and the pairs of them that must be apart."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.barred import barred_spans
from dpedmodel.model import gaps
from dpedmodel.model.arrays import ByteTable, Ints, Longs
from dpedmodel.model.graphs import Cycle
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.runtime import jit

MOST_PAIRS = 500_000
_MOST_CELLS = 50_000_000  # vertices x colors, if any color is barred anywhere


class Network(NamedTuple):
    """Use `u` has the color that vertex `u` had in the first coloring. A search only moves the uses about.

    Each pair is listed from both its sides: `other[first[u]:first[u + 1]]` must be `needed` vertices from `u` or more,
    and `pair` has the numbers of those pairs.
    """

    color: Ints
    first: Longs
    other: Ints
    needed: Ints
    pair: Ints
    is_precolored: Ints  # by vertex, and so by use
    is_barred: ByteTable  # by color and vertex; it has no rows if no color is barred anywhere
    around: int  # the length of a cycle; 0 on a path

    @classmethod
    def of(cls, instance: Instance, coloring: Ints) -> Network:
        """It raises `LimitError` if the pairs are too many."""
        ones, others, needed = _pairs(instance, coloring)
        sides = np.concatenate([ones, others])
        order = np.argsort(sides, kind="stable")
        is_precolored = np.zeros(instance.size, dtype=np.int32)
        is_precolored[instance.indexed.precoloring.vertices] = 1
        return cls(
            color=coloring.astype(np.int32),
            first=np.searchsorted(sides[order], np.arange(instance.size + 1)),
            other=np.concatenate([others, ones])[order].astype(np.int32),
            needed=np.tile(needed, 2)[order].astype(np.int32),
            pair=(order % max(1, len(ones))).astype(np.int32),
            is_precolored=is_precolored,
            is_barred=_barred(instance),
            around=instance.size if isinstance(instance.graph, Cycle) else 0,
        )

    @property
    def size(self) -> int:
        return len(self.color)

    @property
    def pairs(self) -> int:
        return len(self.other) // 2

    def coloring(self, use_at: Ints) -> Ints:
        return self.color[use_at]


@jit.helper
def apart(network: Network, one: int, other: int) -> int:
    """The distance of two vertices."""
    distance = abs(one - other)
    return min(distance, network.around - distance) if network.around else distance


def _pairs(instance: Instance, coloring: Ints) -> tuple[Longs, Longs, Longs]:
    """The two uses of each, and the longest gap that they share."""
    uses_of = defaultdict(list)
    for use, color in enumerate(coloring.tolist()):
        uses_of[instance.colors[color]].append(use)
    by_amount = defaultdict(list)  # for so many uses: those of each gap, and then its length
    for gap in gaps.of(instance):
        uses = sorted(use for name in gap.colors for use in uses_of[name])
        by_amount[len(uses)].append([*uses, min(gap.length, instance.size)])
    pairs = sum(amount * (amount - 1) // 2 * len(own) for amount, own in by_amount.items())
    require_at_most(pairs, MOST_PAIRS, "pairs of uses that must be apart")
    found = [np.zeros((3, 0), dtype=np.int64)]
    for amount, own in by_amount.items():
        table, (lower, upper) = np.array(own), np.triu_indices(amount, 1)
        found.append(np.stack([table[:, lower].ravel(), table[:, upper].ravel(), np.repeat(table[:, -1], len(lower))]))
    ones, others, lengths = np.concatenate(found, axis=1)
    longest_first = np.argsort(-lengths, kind="stable")
    kept = longest_first[np.unique((ones * instance.size + others)[longest_first], return_index=True)[1]]
    return ones[kept], others[kept], lengths[kept]


def _barred(instance: Instance) -> ByteTable:
    spans, lists = barred_spans(instance), instance.indexed.lists
    colors = len(instance.colors) if spans or lists else 0
    require_at_most(colors * instance.size, _MOST_CELLS, "vertices x colors")
    table = np.zeros((colors, instance.size), dtype=np.uint8)
    for vertex, allowed in lists.items():
        table[:, vertex] = 1
        table[list(allowed), vertex] = 0
    for color, own in spans.items():
        for first, stop in own:
            table[color, first:stop] = 1
    return table
