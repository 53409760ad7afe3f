"""A start with the fewest changes that counting allows. Annealing is slow to empty a last short batch."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dpedmodel.bounds import batches
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance


def in_batches(instance: Instance, coloring: Ints) -> Ints:
    """The same uses in as few batches as can be, each kind of batch in its old order. It may break any other rule."""
    kinds, kind_of_color = list[batches.Batched](), np.full(len(instance.colors), -1)
    for one in sorted(batches.of(instance), key=lambda one: -one.price):
        colors = [instance.color_index[name] for name in one.colors]
        if colors and (kind_of_color[colors] < 0).all():
            kind_of_color[colors] = len(kinds)
            kinds.append(one)
    kind_of_color[kind_of_color < 0] = len(kinds)  # colors that may change for free
    free = np.delete(np.arange(instance.size), instance.indexed.precoloring.vertices)
    uses = [coloring[free][kind_of_color[coloring[free]] == kind] for kind in range(len(kinds) + 1)]
    amounts = _with_separators([*(one.batches for one in kinds), min(1, len(uses[-1]))], list(map(len, uses)))
    before = instance.colors[coloring[free[0] - 1]] if len(free) and free[0] else None
    continued = next((kind for kind, one in enumerate(kinds) if before in one.rule.steps[0]), None)
    pieces = [iter(np.array_split(own, max(1, amount))) for own, amount in zip(uses, amounts, strict=True)]
    batched = coloring.copy()
    batched[free] = np.concatenate([coloring[:0], *(next(pieces[kind]) for kind in _in_turn(amounts, continued))])
    return batched


def _with_separators(amounts: list[int], uses: list[int]) -> list[int]:
    """How many batches each kind gets. Others are split, if they are too few to part those of the commonest."""
    commonest = amounts.index(max(amounts))
    lacking = 2 * amounts[commonest] - 1 - sum(amounts)
    for kind in range(len(amounts)):
        if kind != commonest and lacking > 0:
            more = min(lacking, uses[kind] - amounts[kind])
            amounts[kind], lacking = amounts[kind] + more, lacking - more
    return amounts


def _in_turn(amounts: list[int], first: int | None) -> Iterator[int]:
    """Each kind so often, and not twice in a row. The `first` goes first, if the commonest can wait."""
    left, last = np.array(amounts), -1
    if first is not None and 2 * left.max() <= left.sum():
        left[first] -= 1
        yield (last := first)
    while left.any():
        behind = left / np.maximum(1, amounts) + (2 * left > left.sum())  # one that has most of them cannot wait
        behind[left == 0] = -2
        if last >= 0 and left[last]:
            behind[last] = -1
        left[last := int(behind.argmax())] -= 1
        yield last
