"""From a coloring, which gives each slot a kind, to the row in each slot."""

from __future__ import annotations

import random
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Indices, Ints
from dpedmodel.scheduling.kinds import EMPTY, Kinds, in_rotation


class Order(NamedTuple):
    """The row at each vertex, or `EMPTY`; and the coloring that they make."""

    rows: list[int]
    coloring: Ints


def seat(kinds: Kinds, coloring: Indices, rng: random.Random | None) -> Order:
    """Rows keep the table's order, unless there is an `rng`."""
    order, slots_of = [EMPTY] * kinds.size, defaultdict(list)
    for slot, number in enumerate(coloring.tolist()):
        if slot in kinds.pins:
            order[slot] = kinds.pins[slot][0]
        else:
            slots_of[number].append(slot)
    for number, kind in enumerate(kinds.kinds):
        rows = (
            kind.loose
            if rng is None or len(kind.loose) < 2 or kind.in_order
            else rng.sample(kind.loose, len(kind.loose))
        )
        for row, slot in zip(rows, slots_of[number], strict=True):
            order[slot] = row
    seated = coloring.astype(np.int32)
    if rng is None and (kinds.options.forbid is not None or kinds.copies):
        _restore_order(kinds, order, seated, slots_of)
    return Order(order, seated)


def _restore_order(kinds: Kinds, order: list[int], coloring: Ints, slots_of: dict[int, list[int]]) -> None:
    """Rows that differ only in their forbidden slots, or in standing for their block, take the table's order too.

    They do not if that would put one in a forbidden slot.
    """
    alike, pinned = defaultdict(list), {row for row, _ in kinds.wanted}
    priced = any(rule.within_block and rule.weight for rule in kinds.options.rules)
    for number, kind in enumerate(kinds.kinds):
        named = kind.singled_out and any(priced or row in pinned or kinds.counts[row] > 1 for row in kind.loose)
        if not (named or kind.in_order):
            alike[kind.values, kind.duration].append(number)
    for numbers in (numbers for numbers in alike.values() if len(numbers) > 1):
        kind_of = {row: number for number in numbers for row in kinds.kinds[number].loose}
        rows = in_rotation([row for number in numbers for row in kinds.kinds[number].loose])
        seats = list(zip(rows, sorted(slot for number in numbers for slot in slots_of[number]), strict=True))
        slot_of = range(kinds.size) if kinds.slots is None else kinds.slots.of_vertex
        if not any(kinds.kinds[kind_of[row]].forbids(slot_of[vertex]) for row, vertex in seats):
            for row, slot in seats:
                order[slot], coloring[slot] = row, kind_of[row]
