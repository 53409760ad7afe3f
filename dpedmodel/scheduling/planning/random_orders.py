"""The last stage, in place of evenness: random orders that all differ, as long as there are so many."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import cycle, islice
from typing import Protocol

import numpy as np

from dpedmodel.analysis.sampling.drawing import Sampler
from dpedmodel.engines import spreading
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.arrays import Indices, Ints
from dpedmodel.model.checks import plural
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout.kinds import Kinds
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.layout.seating import order_of
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.planning.stages import Progress
from dpedmodel.scheduling.remarks import Notes, Remark

_UNIFORM_MOVES = 120_000  # the largest counting program to try; it takes about a third of a second
_UNIFORM_MOVES_IF_TIGHT = 3_000_000
_REPEATS_IN_A_ROW = 8  # after so many, a new coloring is looked for on purpose
_PATIENCE = 30  # repeats in a row, for each order that there is
_COUNTLESS = 10**18


class Colorings(Protocol):
    """A source of random colorings. `total` is their number, once that is known."""

    total: int | None
    mixed: bool

    @property
    def uniform(self) -> bool: ...

    def draw(self) -> Indices: ...

    def draw_unseen(self) -> Indices | None: ...


class Walker:
    """Colorings that keep an instance's soft rules and the `spacings` as well as the `known` one, and are `allowed`."""

    total: int | None = None
    mixed = uniform = False

    def __init__(
        self,
        instance: Instance,
        known: Ints,
        seed: int,
        clock: Clock,
        spacings: Sequence[spreading.Spacing] = (),
        allowed: Callable[[Ints], bool] = lambda _: True,
    ) -> None:
        self._instance, self._spacings, self._known, self._allowed = instance, spacings, known, allowed
        self._rng, self._clock = random.Random(seed), clock

    def draw(self) -> Ints:
        found = spreading.shuffled_alike(self._instance, self._spacings, self._known, self._rng.random(), self._clock)
        return found if self._allowed(found) else self._known

    def draw_unseen(self) -> None:
        """No solver knows which orders are as good."""


def as_good_as(progress: Progress, amount: int, seed: int, clock: Clock) -> Colorings:
    """Colorings that give up nothing that a stage has reached."""
    best, instance = progress.best, progress.best.statement.instance
    if not instance.optimizing:
        return Sampler(instance, best.coloring, amount, seed, clock, _UNIFORM_MOVES, _UNIFORM_MOVES_IF_TIGHT)
    return Walker(
        instance, best.coloring, seed, clock, allowed=lambda new: progress.allows(best._replace(coloring=new))
    )


def different_orders(
    layout: Layout, colorings: Colorings, amount: int, rng: random.Random, notes: Notes
) -> list[Order]:
    """So many orders. If fewer different ones are found, those come round again, and there is a note."""
    if amount == 1:
        return [order_of(layout, colorings.draw(), rng)]
    looks = _looks(layout.setting.table)
    found, repeats, seatings = dict[bytes, Order](), 0, _seatings(layout.kinds, looks)
    while len(found) < amount and (colorings.total is None or len(found) < colorings.total * seatings):
        if colorings.total is not None and repeats > _PATIENCE * colorings.total * seatings:
            break  # rows that are singled out may look the same, so there are fewer orders than were counted
        stuck = repeats >= _REPEATS_IN_A_ROW and colorings.total is None
        try:
            coloring = colorings.draw_unseen() if stuck else colorings.draw()
        except TimeLimitError as error:
            if not found:
                raise
            notes.append(FewerInTheTime(len(found), amount, str(error)))
            return list(found.values())
        if coloring is None:
            if colorings.total is None:
                break
            continue
        order, before = order_of(layout, coloring, rng), len(found)
        found.setdefault(np.append(looks[list(order.rows)], order.slots).tobytes(), order)
        repeats = repeats + 1 if len(found) == before else 0
    if len(found) < amount:
        notes.append(TooFewOrders(len(found), amount, are_all=colorings.total is not None))
    return list(islice(cycle(found.values()), amount))


def _looks(table: Table) -> np.ndarray:
    """For each row a number, which rows with the same cells share. The last is that of an empty slot."""
    numbers: dict[tuple[str, ...], int] = {}
    rows = [*table.rows, [""] * len(table.header)]
    return np.array([numbers.setdefault(tuple(map(text_of, row)), len(numbers)) for row in rows], dtype=np.int32)


def _seatings(kinds: Kinds, looks: np.ndarray) -> int:
    """How many orders that look different each coloring has, unless they are countless."""
    ways = 1
    for kind in (kind for kind in kinds if not kind.in_order):
        placed = 0
        for copies in Counter(looks[list(kind.loose)].tolist()).values():
            placed += copies
            fewer = min(copies, placed - copies)
            if ways >= _COUNTLESS or fewer > _COUNTLESS.bit_length():
                return _COUNTLESS
            ways *= math.comb(placed, fewer)
    return ways


class FewerInTheTime(Remark):
    found: int
    wanted: int
    cause: str

    def __str__(self) -> str:
        return f"{self.cause} after {self.found:,} of the {self.wanted:,} orders"


class TooFewOrders(Remark):
    different: int
    asked: int
    are_all: bool

    def __str__(self) -> str:
        orders = plural(self.different, "different order")
        so_few = f"the rules allow only {orders}" if self.are_all else f"only {orders} could be found"
        return f"{so_few}, so the {self.asked:,} have repeats"
