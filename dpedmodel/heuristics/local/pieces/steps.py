"""The steps between successive vertices of a set of colors: how short they are, and how uneven.

Each set's vertices are kept in order, so a swap is costed from two neighbors, however far apart they lie. A step counts
the same wherever it is, so nothing is gained by crowding a path's ends. Only swaps can be costed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.pieces.color_sets import ColorSets, in_set
from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays
from dpedmodel.runtime.primitives import search_sorted

_FAR = 1 << 40  # where the neighbors lie that a path's first and last vertex of a set do not have
_MOST_SOFT_COST = 2.0**24  # of one step, so that soft costs never add up to a violation


class Spacing(NamedTuple):
    """What is asked of the steps between the vertices of some colors.

    A step below `least` is a violation for each vertex that it is short. One that is k short of `wished` costs
    `wish_price` times 1 + 2 + ... + k, so that a shortfall is shared out. One that is k off the even step costs
    `evenness` times k, plus `curve` times the square of k over the even step. With `times`, which only a path may
    have, evenness is measured between those, on the scale of one for each vertex.
    """

    colors: tuple[str, ...]
    least: int = 0
    wished: int = 0
    wish_price: float = 0.0
    evenness: float = 0.0
    curve: float = 0.0
    times: Floats | None = None


class Steps(NamedTuple):
    """`places[first[s] + 1 : first[s + 1] - 1]` are the vertices of set `s`, in order.

    Before and after them stand their neighbors: on a cycle the last a lap earlier, and the first a lap later.
    """

    sets: ColorSets
    first: Longs
    places: Longs
    least: Longs
    wished: Longs
    wish_price: Floats
    even_step: Floats
    evenness: Floats
    curve: Floats
    violation_price: float
    times: Floats
    first_time: Longs  # of each set's own, or -1

    @classmethod
    def of(
        cls, instance: Instance, given: Sequence[Spacing], coloring: Ints, around: int, violation_price: float
    ) -> Steps:
        n, counts = instance.size, np.bincount(coloring, minlength=len(instance.colors)).tolist()
        spacings = [x for x in given if sum(counts[instance.color_index[name]] for name in x.colors) > 1]
        sets = ColorSets.of(instance, [spacing.colors for spacing in spacings])
        amounts = np.diff(sets.first)[coloring]
        vertices = np.repeat(np.arange(n), amounts)
        owners = sets.with_color[
            np.arange(len(vertices)) + np.repeat(sets.first[coloring] - np.cumsum(amounts) + amounts, amounts)
        ]
        totals = np.bincount(owners, minlength=len(spacings))
        first, order = np.append(0, np.cumsum(totals + 2)), np.argsort(owners, kind="stable")
        places = np.zeros(first[-1], dtype=np.int64)
        places[np.arange(len(order)) + 2 * owners[order] + 1] = vertices[order]
        places[first[:-1]] = places[first[1:] - 2] - around if around else -_FAR
        places[first[1:] - 1] = places[first[:-1] + 1] + around if around else _FAR
        least = np.array([min(spacing.least, n + 1) for spacing in spacings], dtype=np.int64)
        wished = np.array([min(spacing.wished, n + 1) for spacing in spacings], dtype=np.int64)
        wish_price, evenness, curve = (np.array([x[k] for x in spacings], dtype=np.float64) for k in (3, 4, 5))
        distinct = {id(x.times): x.times for x in spacings if x.times is not None}
        first_time = {key: number * n for number, key in enumerate(distinct)}
        return cls(
            sets,
            first,
            places,
            least,
            wished,
            wish_price,
            n / totals,
            evenness,
            curve * totals / max(1, n),
            violation_price,
            np.concatenate([np.zeros(0), *distinct.values()]),
            np.array([first_time.get(id(x.times), -1) for x in spacings], dtype=np.int64),
        )


@jit.helper
def step_cost(steps: Steps, line: LineArrays, number: int, before: int, after: int) -> float:
    step = after - before
    if step > _FAR // 2:
        return 0.0
    at = steps.first_time[number]
    off = abs((steps.times[at + after] - steps.times[at + before] if at >= 0 else step) - steps.even_step[number])
    cost = off * (steps.evenness[number] + steps.curve[number] * off)
    if (step >= steps.least[number] and step >= steps.wished[number]) or not (line.around or after < line.stop[before]):
        return cost if cost < _MOST_SOFT_COST else _MOST_SOFT_COST
    short = max(0, steps.wished[number] - step)
    cost += steps.wish_price[number] * short * (short + 1) / 2
    return min(cost, _MOST_SOFT_COST) + steps.violation_price * max(0, steps.least[number] - step)


@jit.helper
def _shift_cost(steps: Steps, line: LineArrays, number: int, old: int, new: int) -> float:
    """The change in cost if one vertex of a set moved from `old` to `new`."""
    places, lo, hi = steps.places, steps.first[number] + 1, steps.first[number + 1] - 1
    at = search_sorted(places, lo, hi, old)
    before, after = places[at - 1], places[at + 1]
    change = -step_cost(steps, line, number, before, old) - step_cost(steps, line, number, old, after)
    if line.around and not before < new < after:  # it may stay between its neighbors, across the cycle's start
        lapped = new - line.around if new > after else new + line.around
        new = lapped if before < lapped < after else new
    if not before < new < after:
        change += step_cost(steps, line, number, before, after)
        at = search_sorted(places, lo, hi, new)
        before, after = places[at - 1], places[at]
        change -= step_cost(steps, line, number, before, after)
    return change + step_cost(steps, line, number, before, new) + step_cost(steps, line, number, new, after)


@jit.helper
def _shift(steps: Steps, line: LineArrays, number: int, old: int, new: int) -> None:
    places, lo, hi = steps.places, steps.first[number] + 1, steps.first[number + 1] - 1
    at = search_sorted(places, lo, hi, old)
    while at + 1 < hi and places[at + 1] < new:
        places[at], at = places[at + 1], at + 1
    while at > lo and places[at - 1] > new:
        places[at], at = places[at - 1], at - 1
    places[at] = new
    if line.around:
        places[lo - 1], places[hi] = places[hi - 1] - line.around, places[lo] + line.around


@jit.helper
def steps_swap(steps: Steps, line: LineArrays, u: int, a: int, v: int, b: int, making_it: bool) -> float:
    """The change in cost if `u`, of color `a`, and `v`, of color `b`, swapped colors; or 0, when `making_it`."""
    sets, change = steps.sets, 0.0
    for _ in range(2):
        for at in range(sets.first[a], sets.first[a + 1]):
            number = sets.with_color[at]
            if in_set(sets, b, number):
                continue
            if making_it:
                _shift(steps, line, number, u, v)
            else:
                change += _shift_cost(steps, line, number, u, v)
        u, a, v, b = v, b, u, a
    return change


@jit.helper
def has_short_step(steps: Steps, line: LineArrays, vertex: int, color: int) -> bool:
    """Whether a step to or from a vertex is below what is asked or wished."""
    for k in range(steps.sets.first[color], steps.sets.first[color + 1]):
        number = steps.sets.with_color[k]
        at = search_sorted(steps.places, steps.first[number] + 1, steps.first[number + 1] - 1, vertex)
        shorter = min(vertex - steps.places[at - 1], steps.places[at + 1] - vertex)
        if shorter < max(steps.least[number], steps.wished[number]):
            return True
    return False
