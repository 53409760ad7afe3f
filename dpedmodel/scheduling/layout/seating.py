"""From a coloring, which gives each vertex a kind, to an order of rows; and back."""

from __future__ import annotations

import heapq
import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from dpedmodel.model.arrays import Indices, Ints
from dpedmodel.scheduling.layout.kinds import Kind, in_rotation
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
    is_revised = layout.setting.published is not None
    kept: dict[int, int] = {}
    if is_revised:
        kept = {vertex: layout.keeping.lines.rows[line] for line, vertex in layout.keeping.kept(coloring)}
    for number, kind in enumerate(kinds):
        seated = _with_spare_copies(kind, len(free_vertices[number]), rng) if kind.spare else kind.loose
        if rng is not None and len(seated) > 1 and not kind.in_order:
            seated = rng.sample(seated, len(seated))
        if kept and not kind.in_order:
            seated = _around_the_kept(seated, [kept.get(vertex) for vertex in free_vertices[number]])
        for row, vertex in zip(seated, free_vertices[number], strict=True):
            rows[vertex] = row
    may_be_shuffled = not is_revised and (kinds.singled_out or any(kind.traits.barred for kind in kinds))
    if rng is None and may_be_shuffled and not layout.setting.counts_are_open:
        _restore_the_tables_order(layout, rows, free_vertices)
    if not layout.setting.holds_several:
        return Order.in_turn(rows)
    places = pairwise(layout.setting.first_places)
    return Order.by_slot([row for row in rows[first:stop] if row != EMPTY] for first, stop in places)


def _with_spare_copies(kind: Kind, uses: int, rng: random.Random | None) -> list[int]:
    """So many of a kind's rows. The one that has the fewest uses gets the next."""
    rows, used = list(kind.loose), Counter([*kind.loose, *kind.pinned])
    waiting = [(used[row], row if rng is None else rng.random(), row, spare) for row, spare in kind.spare.items()]
    heapq.heapify(waiting)
    while len(rows) < uses:
        times, turn, row, spare = heapq.heappop(waiting)
        rows.append(row)
        if spare > 1:
            heapq.heappush(waiting, (times + 1, turn, row, spare - 1))
    return sorted(rows) if kind.in_order else in_rotation(rows)


def _around_the_kept(seated: Sequence[int], wanted: Sequence[int | None]) -> list[int]:
    """The same rows, so that each vertex that keeps a line has its row, or else another row of its key.

    A kind that keeps a line has a row for it: see `keeping.distinctions`.
    """
    left, found = Counter(seated), list(wanted)
    for at, row in enumerate(wanted):
        if row is not None and left[row]:
            left[row] -= 1
        else:
            found[at] = None
    others = left.elements()
    return [next(others) if row is None else row for row in found]


def _restore_the_tables_order(layout: Layout, rows: list[int], free_vertices: Mapping[int, Sequence[int]]) -> None:
    """Rows that differ only in their barred slots, or in being stand-ins, take the table's order where they can."""
    kinds, alike = layout.kinds, defaultdict(list)
    for number, kind in enumerate(kinds):
        if kind.exchangeable:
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
    allowed = enumerate(zip(setting.counts.least, setting.counts.most, strict=True))
    if any(not least <= used[row] <= most for row, (least, most) in allowed):
        return None
    capacities = setting.capacities or (1,) * setting.slot_count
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
        free = np.array([number for number in copies if not kinds[number].pinned], dtype=coloring.dtype)
        theirs = np.isin(coloring, free)
        coloring[theirs] = np.repeat(free, np.bincount(coloring[theirs], minlength=len(kinds))[free])
    return empty_places_last(layout, coloring)


def empty_places_last(layout: Layout, coloring: Ints) -> Ints:
    if not layout.setting.holds_several or layout.kinds.empty is None:
        return coloring
    return coloring[np.lexsort((coloring == layout.kinds.empty, layout.slot_of_vertex))]
