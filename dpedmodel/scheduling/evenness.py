"""An order in which each value of each ruled column is evenly spread, and how near an order comes to that."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dpedmodel.engines.spreading import Families, Spacing
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.rules.windows import Window
from dpedmodel.model.values import steps
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.statement import colors_of, gap_of

# What the search is charged. A step that is one slot off the even step costs 1.
_CURVE = 0.3  # so that two steps a little off are better than one far off
WISH_PRICE = 100
_UNEVEN_RUNS_PRICE = 10


@dataclass(frozen=True)
class Achieved:
    """What an order does for one column. `least_gap` is None if no value occurs twice.

    `unevenness` is how far the steps between a value's rows are from equal, over their ideal length: 0 is perfect,
    and a shuffle has about 0.6.
    """

    column: str
    least_gap: int | None
    longest_run: int
    unevenness: float


def families(kinds: Kinds, gaps: Sequence[int]) -> Families:
    """A kind's family is the commonest of its values in the first column."""
    column, numbers = kinds.columns[0], dict[object, int]()
    leading = [max(kind.values[0], key=lambda value: value.total, default=None) for kind in kinds.kinds]
    family = [numbers.setdefault(value, len(numbers)) for value in leading]
    apart = {number: value and gap_of(column, value, gaps) for number, value in zip(family, leading, strict=True)}
    distances = np.array([min(gap or 0, kinds.size) for gap in apart.values()], dtype=np.int64)
    return Families(np.array(family, dtype=np.int64), distances, fillers=numbers.get(None, -1))


def repeated_values(kinds: Kinds) -> Iterator[tuple[Column, Value]]:
    return ((column, value) for column in kinds.columns for value in column.values.values() if value.total > 1)


def spacing(kinds: Kinds, value: Value, wished_gap: int, price: float = WISH_PRICE) -> Spacing:
    """A value's steps should be even, and not leave less than a gap."""
    return Spacing(colors_of(kinds, value), wished=wished_gap + 1, wish_price=price, evenness=1.0, curve=_CURVE)


def spacings(kinds: Kinds, gaps: Sequence[int]) -> list[Spacing]:
    return [spacing(kinds, value, gap_of(column, value, gaps)) for column, value in repeated_values(kinds)]


def even_runs(kinds: Kinds, gaps: Sequence[int]) -> Iterator[Window]:
    """Soft rules for the values that are too common for their gap or their longest run.

    Steps alone cannot tell runs of 1 and 3 from runs of 2 and 2. So these are the tightest windows of an even order.
    """
    for column, value in repeated_values(kinds):
        count, room = (value.total, kinds.size) if kinds.options.cyclic else (value.total - 1, kinds.size - 1)
        limits = [(1, gap_of(column, value, gaps) + 1), *([(k, k + 1)] if (k := column.max_run) else [])]
        if any(count // most * length + count % most > room for most, length in limits):
            step, longer = divmod(room, count)
            cluster = -(-value.total // max(1, longer + (not kinds.options.cyclic)))
            for most in (cluster, 2 * cluster, 4 * cluster):
                length = max(most * step + most // cluster - (most > cluster), most * step + 1)
                yield Window(colors=colors_of(kinds, value), at_most=most, length=length, weight=_UNEVEN_RUNS_PRICE)


def achieved(kinds: Kinds, instance: Instance, colorings: Sequence[Ints]) -> list[Achieved]:
    """Over several orders, the least gap, the longest run and the mean unevenness."""
    views, found = [ColoringView(instance, coloring) for coloring in colorings], []
    for column in kinds.columns:
        least, run, off, ideal = kinds.size, min(1, kinds.size), 0.0, 0.0
        for value in (value for value in column.values.values() if value.total > 1):
            for view in views:
                own = steps(view.vertices_of(colors_of(kinds, value)), instance.graph)
                least, off = min(least, int(own.min()) - 1), off + float(np.abs(own - kinds.size / value.total).sum())
                ideal += len(own) * kinds.size / value.total
                if own.min() == 1:
                    laps = np.tile(own, 1 + kinds.options.cyclic)
                    breaks = np.flatnonzero(np.concatenate([[True], laps > 1, [True]]))
                    run = max(run, min(value.total, int(np.diff(breaks).max())))
        found.append(Achieved(column.title, least if ideal else None, run, off / ideal if ideal else 0.0))
    return found
