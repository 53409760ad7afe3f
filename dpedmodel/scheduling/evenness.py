"""An order in which each value of each ruled column is evenly spread, and how near an order comes to that."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dpedmodel.heuristics.local.spacing import PRICE, Aim
from dpedmodel.heuristics.local.spreading import Spreader
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.objectives import steps, windows_and_distances
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.statement import colors_of, gap_of

_CURVE = 0.3  # so that two steps a little off are better than one far off
_WISHED_GAP, _EVEN_BREAKS = PRICE / 10, PRICE / 100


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


def families(kinds: Kinds, gaps: Sequence[int]) -> tuple[Longs, Longs]:
    """For each kind, the commonest of its values in the first column; and for each of those, its gap."""
    column, numbers = kinds.columns[0], dict[object, int]()
    leading = [max(kind.values[0], key=lambda value: value.total, default=None) for kind in kinds.kinds]
    family = [numbers.setdefault(value, len(numbers)) for value in leading]
    apart = {number: value and gap_of(column, value, gaps) for number, value in zip(family, leading, strict=True)}
    return np.array(family, dtype=np.int64), np.array([min(x or 0, kinds.size) for x in apart.values()], dtype=np.int64)


def spread_out(
    kinds: Kinds, instance: Instance, gaps: Sequence[int], known: Ints, clock: Clock, seed: int | None = None
) -> Ints:
    """An even order with no more violations than `known`; with a seed, only its violations are spread.

    `gaps` may be wider than those of `instance`, and are then wishes. When time runs out, the best so far comes back.
    """
    if kinds.size < 2:
        return known
    spreader = Spreader(instance, _aims(kinds, instance, gaps, seed is None), known, seed or 0, clock, _CURVE)
    with contextlib.suppress(TimeLimitError):
        if seed is None:
            spreader.from_even_start(*families(kinds, gaps))
        elif spreader.score[1]:
            spreader.again()
    return spreader.best


def _aims(kinds: Kinds, instance: Instance, gaps: Sequence[int], even: bool) -> list[Aim]:
    binding = [Aim(window, PRICE, 0) for window in windows_and_distances(instance)]
    with_gap = {aim.window.colors: k for k, aim in enumerate(binding) if aim.window.at_most == 1}
    wishes: list[Aim] = []
    for column in kinds.columns:
        for value in column.values.values():
            if value.total < 2:
                continue
            window = Window(colors=colors_of(kinds, value), at_most=1, length=gap_of(column, value, gaps) + 1)
            at = with_gap.get(window.colors)
            if at is not None and binding[at].window.length >= window.length:
                binding[at] = binding[at]._replace(evenness=binding[at].evenness + even)
            else:
                wishes.append(Aim(window, _WISHED_GAP, even))
            for rule in (window, *([replace(window, at_most=k, length=k + 1)] if (k := column.max_run) else [])):
                wishes += _even_breaks(rule, value.total, kinds.size, kinds.options.cyclic)
    return binding + wishes


def _even_breaks(rule: Window, total: int, size: int, cyclic: bool) -> Iterator[Aim]:
    """For a value with too many rows for its rule: the tightest windows that an even order of them would keep."""
    count, room = (total, size) if cyclic else (total - 1, size - 1)
    if count // rule.at_most * rule.length + count % rule.at_most > room:
        step, longer = divmod(room, count)
        cluster = -(-total // max(1, longer + (not cyclic)))
        for most in (cluster, 2 * cluster, 4 * cluster):
            length = most * step + most // cluster - (most > cluster)
            yield Aim(replace(rule, at_most=most, length=max(length, most * step + 1)), _EVEN_BREAKS, 0)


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
