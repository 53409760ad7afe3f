"""What an order does for each ruled column: its least gap, its longest run and its evenness."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate, pairwise

from dpedmodel.formats import durations
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.setting.columns import Column, Value


@dataclass(frozen=True)
class Achieved:
    """What an order does for one column. `least_gap` is None if no value occurs twice, and so is `least_seconds`.

    `unevenness` is how far the steps between a value's rows are from equal, over their ideal length: 0 is perfect,
    and a shuffle has about 0.6. Where there is time, it is measured in time.
    """

    column: str
    least_gap: int | None
    longest_run: int
    unevenness: float
    least_seconds: float | None = None


def achieved_in(column: Column, views: Sequence[OrderView], barred_to: Callable[[Value], Spans]) -> Achieved:
    """Over several orders, the least gap, the longest run and the mean unevenness."""
    gaps, times, runs = list[int](), list[int](), [min(1, views[0].size)]
    for view in views:
        setting = view.setting
        for value, new in view.positions_by_value(column).items():
            positions = view.positions_since_history(column, value)
            if len(positions) < 2:
                continue
            gaps.append(min(view.gaps(positions, view.in_rows)))
            if gaps[-1] == 0:
                runs += (len(run) for run in view.runs(positions) if run[-1] >= 0)
            if setting.knows_time:
                times += view.gaps(positions if setting.history.starts else new, view.in_time)
    seconds = durations.in_seconds(min(times)) if times else None
    return Achieved(column.title, min(gaps, default=None), max(runs), _unevenness(column, views, barred_to), seconds)


def _unevenness(column: Column, views: Sequence[OrderView], barred_to: Callable[[Value], Spans]) -> float:
    """A value that may not take some slots is measured over the others, as if those were all."""
    off = ideal = 0.0
    ranks_of = cache(partial(ranks_outside, slots=max(view.setting.slot_count for view in views)))
    for view in views:
        setting, scale = view.setting, view.scale(view.setting.knows_time)
        whole: float = scale.end
        if setting.knows_time and setting.times:
            whole += scale.end / max(1, setting.slot_count - 1)  # the last slot lasts as long as the others do
        for value, positions in view.positions_by_value(column).items():
            if len(positions) < 2:
                continue
            starts: list[float] = [scale.starts[position] for position in positions]
            if (barred := barred_to(value)) and (ranks := ranks_of(barred))[-1]:
                starts = [ranks[view.slots[position]] * whole / ranks[-1] for position in positions]
            if setting.cyclic:
                starts.append(starts[0] + scale.end)
            even_step = whole / len(positions)
            off += sum(abs(later - start - even_step) for start, later in pairwise(starts))
            ideal += (len(starts) - 1) * even_step
    return off / ideal if ideal else 0.0


def ranks_outside(barred: Spans, slots: int) -> list[int]:
    """For each slot, and for the end, how many before it are not barred."""
    is_open = [1] * slots
    for first, stop in barred:
        is_open[first:stop] = [0] * len(is_open[first:stop])
    return list(accumulate(is_open, initial=0))
