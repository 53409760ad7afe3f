"""What the search is asked for, so that each value of each ruled column is evenly spread."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from dpedmodel.engines.spreading import MOST_SPREAD_WITH_TIMINGS, Families, Spacing
from dpedmodel.model.arrays import Floats
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.windows import Window
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.rulers import Subject
from dpedmodel.scheduling.spacing import Spacings, gap_of

# What the search is charged. A step that is one slot off the even step costs 1.
_CURVE = 0.3  # so that two steps a little off are better than one far off
WISH_PRICE = 100
_UNEVEN_RUNS_PRICE = 10
_SHARES_OF_AN_EVEN_TIME = (0.4, 0.55, 0.7, 0.85, 1.0)  # a step costs for each of these that it falls short of
_LONGEST_EVEN_TIME = 30  # rows; over more, the durations average out, and even in rows is even in time


def wished_gap(kinds: Kinds, column: Column, value: Value, gaps: Sequence[int]) -> int:
    """In vertices: the widest of a value's least gaps. One in time is only an estimate, and is kept within reach."""
    asked = [gap_of(column, value, gaps)]
    for rule in (rule for rule in column.rules if rule.table == "apart" and rule.weight is None):
        if rule.at_least and (rule.value is None or value in column.values_under(rule)):
            asked.append(rule.at_least)
    times = kinds.slots.times if kinds.slots is not None else None
    whole, even = times[-1] - times[0] if times else kinds.total_time, kinds.size // max(1, value.total) - 1
    return max(
        min(gap.amount, max(1, min(even, gap.amount * kinds.size // max(1, whole)))) if gap.in_time else gap.amount
        for gap in asked
    )


def families(kinds: Kinds, gaps: Sequence[int]) -> Families:
    """A kind's family is the commonest of its values in the first column."""
    column, numbers = kinds.columns[0], dict[object, int]()
    leading = [max(kind.values[0], key=lambda value: value.total, default=None) for kind in kinds.kinds]
    family = [numbers.setdefault(value, len(numbers)) for value in leading]
    apart = [min(wished_gap(kinds, column, x, gaps), kinds.size) if isinstance(x, Value) else 0 for x in numbers]
    return Families(np.array(family, dtype=np.int64), np.array(apart, dtype=np.int64), fillers=numbers.get(None, -1))


def repeated_values(kinds: Kinds) -> Iterator[tuple[Column, Value]]:
    """Those that are to be spread."""
    spread = (column for column in kinds.columns if column.is_spread)
    return ((column, value) for column in spread for value in column.values.values() if value.total > 1)


def vertex_times(kinds: Kinds) -> Floats | None:
    """Where slots are dated or hold several rows, how far along the way each vertex is."""
    if (slots := kinds.slots) is None or kinds.options.cyclic or not (slots.times or kinds.has_room):
        return None
    times = np.array(slots.times or range(len(slots)), dtype=np.int64)[slots.of_vertex]
    return np.asarray((times - times[0]) / max(1, times[-1] - times[0]) * (kinds.size - 1))


def spacing(kinds: Kinds, value: Value, gap: int, times: Floats | None, price: float = WISH_PRICE) -> Spacing:
    """A value's steps should be even, and not leave less than a gap."""
    evenness = 0.25 if _is_evened_by_timings(kinds, value) else 1.0
    return Spacing(kinds.colors_of(value), 0, gap + 1, price, evenness, _CURVE * evenness, times)


def spacings(kinds: Kinds, gaps: Sequence[int]) -> list[Spacing]:
    """The estimate in rows of a gap in time is only a mild wish, except in a long table of durations."""
    times = vertex_times(kinds)
    return [
        spacing(kinds, value, wished_gap(kinds, column, value, gaps), times, _wish_price(kinds, column))
        for column, value in repeated_values(kinds)
    ]


def _wish_price(kinds: Kinds, column: Column) -> float:
    short = kinds.size <= MOST_SPREAD_WITH_TIMINGS
    return 1 if column.gap_is_time and (short or not kinds.runs_on_durations) else WISH_PRICE


def _is_evened_by_timings(kinds: Kinds, value: Value) -> bool:
    short = kinds.size <= min(MOST_SPREAD_WITH_TIMINGS, _LONGEST_EVEN_TIME * value.total)
    return short and kinds.runs_on_durations and min(kinds.durations) < max(kinds.durations)


def wishes(kinds: Kinds, gaps: Sequence[int]) -> Iterator[Rule]:
    """Soft rules for what steps in rows cannot see."""
    ruler = Spacings(kinds, gaps)
    for column, value in repeated_values(kinds):
        yield from _even_runs(kinds, column, value, wished_gap(kinds, column, value, gaps))
        if _is_evened_by_timings(kinds, value):
            own = Subject("", kinds.colors_of(value), value.total, (), weight=max(2, kinds.size // value.total // 2))
            for share in _SHARES_OF_AN_EVEN_TIME:
                yield from ruler.in_time.at_most_in(own, 1, int(share * kinds.total_time / value.total))


def _even_runs(kinds: Kinds, column: Column, value: Value, gap: int) -> Iterator[Window]:
    """For a value that is too common for its gap or its longest run.

    Steps alone cannot tell runs of 1 and 3 from runs of 2 and 2. So these are the tightest windows of an even order.
    """
    count, room = (value.total, kinds.size) if kinds.options.cyclic else (value.total - 1, kinds.size - 1)
    limits = [(1, gap + 1), *([(k, k + 1)] if (k := column.max_run) else [])]
    if any(count // most * length + count % most > room for most, length in limits):
        step, longer = divmod(room, count)
        cluster = -(-value.total // max(1, longer + (not kinds.options.cyclic)))
        for most in (cluster, 2 * cluster, 4 * cluster):
            length = max(most * step + most // cluster - (most > cluster), most * step + 1)
            yield Window(colors=kinds.colors_of(value), at_most=most, length=length, weight=_UNEVEN_RUNS_PRICE)
