"""Random orders of a table that all differ, as long as there are so many."""

from __future__ import annotations

import math
import random
from collections import Counter
from itertools import cycle, islice
from typing import Protocol

import numpy as np

from dpedmodel.formats.cells import text_of
from dpedmodel.model.arrays import Indices
from dpedmodel.model.checks import plural
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.seating import Order, seat

_REPEATS_IN_A_ROW = 8  # after so many, a new coloring is looked for on purpose
_PATIENCE = 30  # repeats in a row, for each order that there is
_COUNTLESS = 10**18


class Colorings(Protocol):
    """A source of random colorings. `total` is their number, once that is known."""

    total: int | None

    def draw(self) -> Indices: ...

    def draw_unseen(self) -> Indices | None: ...


def different_orders(kinds: Kinds, colorings: Colorings, amount: int, rng: random.Random) -> list[Order]:
    """So many orders. If fewer different ones are found, those come round again, and `kinds` gets a note."""
    if amount == 1:
        return [seat(kinds, colorings.draw(), rng)]
    looks = _looks(kinds)
    found, repeats, seatings = dict[bytes, Order](), 0, _seatings(kinds, looks)
    while len(found) < amount and (colorings.total is None or len(found) < colorings.total * seatings):
        if colorings.total is not None and repeats > _PATIENCE * colorings.total * seatings:
            break  # rows that are singled out may look the same, so there are fewer orders than were counted
        stuck = repeats >= _REPEATS_IN_A_ROW and colorings.total is None
        if (coloring := colorings.draw_unseen() if stuck else colorings.draw()) is None:
            if colorings.total is None:
                break
            continue
        order, before = seat(kinds, coloring, rng), len(found)
        found.setdefault(looks[order.rows].tobytes(), order)
        repeats = repeats + 1 if len(found) == before else 0
    if len(found) < amount:
        orders = plural(len(found), "different order")
        so_few = f"only {orders} could be found" if colorings.total is None else f"the rules allow only {orders}"
        kinds.notes.append(f"{so_few}, so the {amount:,} have repeats")
    return list(islice(cycle(found.values()), amount))


def _looks(kinds: Kinds) -> np.ndarray:
    """For each row a number, which rows with the same cells share. The last is that of an empty slot."""
    numbers: dict[tuple[str, ...], int] = {}
    rows = [*kinds.table.rows, [""] * len(kinds.table.header)]
    return np.array([numbers.setdefault(tuple(map(text_of, row)), len(numbers)) for row in rows], dtype=np.int32)


def _seatings(kinds: Kinds, looks: np.ndarray) -> int:
    """How many orders that look different each coloring has, unless they are countless."""
    ways = 1
    for kind in (kind for kind in kinds.kinds if not kind.in_order):
        placed = 0
        for copies in Counter(looks[kind.loose].tolist()).values():
            placed += copies
            fewer = min(copies, placed - copies)
            if ways >= _COUNTLESS or fewer > _COUNTLESS.bit_length():
                return _COUNTLESS
            ways *= math.comb(placed, fewer)
    return ways
