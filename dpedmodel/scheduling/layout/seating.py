"""From a coloring, which gives each vertex a kind, to an order of rows; and back."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from dpedmodel.model.arrays import Indices, Ints
from dpedmodel.scheduling.layout.kinds import in_rotation
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.setting.setting import EMPTY


def order_of(layout: Layout, coloring: Indices, rng: random.Random | None = None) -> Order:
    """Rows that are alike keep the table's order, unless there is an `rng`."""
    kinds, rows, free_vertices = layout.kinds, [EMPTY] * layout.size, defaultdict(list)
    for vertex, number in enumerate(coloring.tolist()):
        if vertex in kinds.precolored:
            rows[vertex] = kinds.precolored[vertex]
        else:
            free_vertices[number].append(vertex)
    for number, kind in enumerate(kinds):
        seated = kind.loose
        if rng is not None and len(seated) > 1 and not kind.in_order:
            seated = rng.sample(seated, len(seated))
        for row, vertex in zip(seated, free_vertices[number], strict=True):
            rows[vertex] = row
    if rng is None and (kinds.singled_out or any(kind.traits.barred for kind in kinds)):
        _restore_the_tables_order(layout, rows, free_vertices)
    if not layout.setting.has_room:
        return Order.in_turn(rows)
    places = pairwise(layout.setting.first_places)
    return Order.by_slot([row for row in rows[first:stop] if row != EMPTY] for first, stop in places)


def _restore_the_tables_order(layout: Layout, rows: list[int], free_vertices: Mapping[int, Sequence[int]]) -> None:
    """Rows that differ only in their barred slots, or in being stand-ins, take the table's order where they can."""
    kinds, alike = layout.kinds, defaultdict(list)
    for number, kind in enumerate(kinds):
        if kind.exchangeable and not (number == kinds.empty and layout.setting.has_room):
            alike[kind.traits._replace(barred=())].append(number)
    for numbers in alike.values():
        if len(numbers) > 1:
            kind_of = {row: kinds[number] for number in numbers for row in kinds[number].loose}
            vertices = sorted(vertex for number in numbers for vertex in free_vertices[number])
            seats = list(zip(in_rotation(row for k in numbers for row in kinds[k].loose), vertices, strict=True))
            if not any(kind_of[row].is_barred_from(layout.slot_of_vertex[vertex]) for row, vertex in seats):
                for row, vertex in seats:
                    rows[vertex] = row


def coloring_of(layout: Layout, order: Order) -> Ints | None:
    """None if no coloring stands for the order: its rows are not the table's, or a slot has more than it could hold."""
    setting, kinds, used = layout.setting, layout.kinds, Counter(order.rows)
    used.pop(EMPTY, None)
    if used != {row: count for row, count in enumerate(setting.counts) if count}:
        return None
    capacities = (1,) * setting.slot_count if setting.slots is None else setting.slots.capacities
    coloring, copies_seen, vertex = [kinds.empty or 0] * layout.size, Counter[int](), -1
    for row, slot in zip(order.rows, order.slots, strict=True):
        if row == EMPTY:
            continue
        vertex = max(vertex + 1, first := setting.first_places[slot])
        if vertex - first >= capacities[slot]:
            return None
        coloring[vertex] = kinds.of_row[row][copies_seen[row]]
        if row in kinds.singled_out:
            copies_seen[row] += 1
    return np.array(coloring, dtype=np.int32)


def tidied(layout: Layout, coloring: Ints) -> Ints:
    """The same coloring with what swaps are slow to bring about: kept orders, and each slot's empty places last."""
    coloring, kinds = coloring.copy(), layout.kinds
    for group in kinds.ordered:
        copies = (number for row in group if row in kinds.singled_out for number in kinds.of_row[row])
        free = [number for number in copies if not kinds[number].pinned]
        coloring[np.isin(coloring, free)] = free
    if layout.setting.has_room and kinds.empty is not None:
        return coloring[np.lexsort((coloring == kinds.empty, layout.slot_of_vertex))]
    return coloring
