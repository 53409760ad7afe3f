"""How many of a value's rows lie in each window of an order, and which windows have too many or too few."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.setting.columns import Value


class Crowd(NamedTuple):
    """Rows of a value that are one too many for a window."""

    positions: Sequence[int]
    misses: int


class Lull(NamedTuple):
    """A stretch in which a window has only `fewest` rows of a value. It runs from one position to another.

    `last` is None if the stretch is known only by its start; `first` is None at the very beginning.
    """

    first: int | None
    last: int | None
    fewest: int
    misses: int


def counts_each_window(view: OrderView, length: Length) -> bool:
    """A window of plain rows costs what it has too many or too few. Otherwise one that fails is one miss."""
    return not length.in_time and not view.setting.holds_several


def windows_around(view: OrderView, first: int, last: int, length: int) -> int:
    """How many windows of rows have both positions. If all the rows are too few for one window, they are one."""
    earlier = view.setting.history.size
    if length > earlier + view.size:
        return 1
    if view.setting.cyclic:
        return length - (last - first) % view.size
    return min(first, view.size - length) - max(last - length + 1, -earlier) + 1


def crowds(view: OrderView, positions: Sequence[int], most: int, span: Length) -> Iterator[Crowd]:
    """Each `most + 1` successive rows that start within the span, and of which the last is new."""
    scale, count = view.scale(span.in_time), len(positions)
    if count <= most:
        return
    is_one_window = counts_each_window(view, span) and span.amount > view.size
    goes_round = view.setting.cyclic and not is_one_window
    for last in range(0 if goes_round else max(most, bisect_left(positions, 0)), count):
        first = last - most
        apart = scale.starts[positions[last]] - scale.starts[positions[first]] + (scale.end if first < 0 else 0)
        if apart < span.amount:
            misses = 1
            if counts_each_window(view, span):
                misses = windows_around(view, positions[first], positions[last], span.amount)
            yield Crowd([positions[k] for k in range(first, last + 1)], misses)


def lulls(view: OrderView, value: Value, positions: Sequence[int], least: int, span: Length) -> Iterator[Lull]:
    if counts_each_window(view, span):
        return _lulls_in_rows(view, positions, least, span.amount)
    if view.setting.cyclic:
        return _lulls_on_a_cycle(view, positions, least, span)
    return _lulls_in_time(view, value, positions, least, span)


def _lulls_in_rows(view: OrderView, positions: Sequence[int], least: int, length: int) -> Iterator[Lull]:
    """Successive windows that fail are one lull. One with earlier rows lacks no more than its new rows could give."""
    size, earlier = view.size, min(view.setting.history.size, length - 1)
    if length > size + earlier:
        return
    every = [*positions, *(position + size for position in positions)] if view.setting.cyclic else positions

    def count(first: int, stop: int) -> int:
        return bisect_left(every, stop) - bisect_left(every, first)

    def lack(first: int) -> int:
        lacking, stop = max(0, least - count(first, first + length)), first + length
        return min(lacking, stop - count(0, stop)) if first < 0 else lacking

    starts = range(size) if view.setting.cyclic else range(-earlier, size - length + 1)
    for fails, own in groupby(starts, key=lambda first: lack(first) > 0):
        if fails:
            firsts = list(own)
            fewest = min(count(first, first + length) for first in firsts)
            yield Lull(firsts[0], (firsts[-1] + length - 1) % size, fewest, sum(map(lack, firsts)))


def _lulls_on_a_cycle(view: OrderView, positions: Sequence[int], least: int, span: Length) -> Iterator[Lull]:
    """The window after each row's start needs so many more, or all the others and that row again."""
    scale, count = view.scale(span.in_time), len(positions)
    if not positions:
        yield Lull(None, None, 0, 1)
    starts = [scale.starts[position] + lap for lap in (0, scale.end) for position in positions]
    for k, position in enumerate(positions):
        due = starts[k] + span.amount
        if starts[k + min(least, count)] > due:
            yield Lull(position, None, bisect_right(starts, due) - k - 1, 1)


def _lulls_in_time(view: OrderView, value: Value, positions: Sequence[int], least: int, span: Length) -> Iterator[Lull]:
    """There is a window at the very beginning, and one just after each row's start. It counts if it is whole.

    One that the earlier rows leave overdue lasts until the row that it needs could start.
    """
    scale, had = view.scale(span.in_time), bisect_left(positions, 0)
    starts = [scale.starts[position] for position in positions]
    is_dated = span.in_time and bool(view.setting.times)
    soonest = view.setting.soonest_starts(value.offered_rows, span.in_time, least) if view.setting.history.size else []
    for k in range(max(-1, had - least), len(starts)):
        due, needed = (starts[k] if k >= 0 else scale.origin - 1) + span.amount, k + least
        is_filled_by_the_last_slot = k < 0 and is_dated and scale.end < due < scale.end + _least_step(view)
        if k < had and soonest:
            due = max(due, min(span.amount, soonest[min(needed - had, len(soonest) - 1)]))
        is_whole = due < scale.end or (is_dated and due == scale.end) or is_filled_by_the_last_slot
        if is_whole and (needed >= len(starts) or starts[needed] > due):
            yield Lull(positions[k] if k >= 0 else None, None, bisect_right(starts, due) - k - 1, 1)


def _least_step(view: OrderView) -> int:
    """The last slot is taken to last as long as the shortest step between two slots."""
    return min((later - time for time, later in pairwise(view.setting.times) if later > time), default=1)


def most_in_a_window(view: OrderView, positions: Sequence[int], span: Length, allowed: int | None) -> int:
    """Earlier rows alone count too, unless they are more than `allowed`, which is then no fault of the order."""
    scale, had = view.scale(span.in_time), bisect_left(positions, 0)
    starts = [scale.starts[position] for position in positions]
    every = [*(start - scale.end for start in starts), *starts] if view.setting.cyclic else starts
    new = range(len(every) - len(starts) + had, len(every))
    most = min(len(starts), max((k + 1 - bisect_right(every, every[k] - span.amount) for k in new), default=0))
    earlier_alone = sum(start > -span.amount for start in starts[:had])
    return most if allowed is not None and earlier_alone > allowed else max(most, earlier_alone)


def fewest_in_a_window(view: OrderView, positions: Sequence[int], span: Length) -> int | None:
    """Among the whole windows that reach a new row, if there are any."""
    scale = view.scale(span.in_time)
    starts = [scale.starts[position] for position in positions]
    opens = [start + 1 for start in starts]
    if view.setting.cyclic:
        starts += [start + scale.end for start in starts]
    else:
        latest = scale.end - span.amount + (1 if span.in_time and view.setting.times else 0)
        opens = [since for time in (scale.origin, *opens) if (since := max(time, 1 - span.amount)) <= latest]
    counts = (bisect_left(starts, since + span.amount) - bisect_left(starts, since) for since in opens)
    return min((min(count, len(positions)) for count in counts), default=None)
