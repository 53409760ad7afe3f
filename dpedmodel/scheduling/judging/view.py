"""`OrderView`: where each value's rows are, and how far apart."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.setting.columns import Column, Value
from dpedmodel.scheduling.setting.setting import EMPTY, Setting


class Scale(NamedTuple):
    """Where each position starts and ends, in rows or in time. The order itself runs from 0 to `end`.

    The earlier rows are last in the lists, so that their negative positions index them. They begin at `origin`.
    """

    starts: Sequence[int]
    ends: Sequence[int]
    origin: int
    end: int

    @classmethod
    def of_edges(cls, earlier: Sequence[int], own: Sequence[int]) -> Scale:
        """Each row ends where the next starts."""
        return cls([*own[:-1], *earlier[:-1]], [*own[1:], *earlier[1:]], earlier[0] if earlier else 0, own[-1])


class Interval(NamedTuple):
    """From one row of a value to its next. `before` or `after` is None at an end of the order."""

    before: int | None
    after: int | None
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def positions(self) -> list[int]:
        return [position for position in dict.fromkeys((self.before, self.after)) if position is not None]


class OrderView:
    """Positions count from 0, and those of the earlier rows are negative. `rows` and `slots` have each position's.

    An empty slot takes a position, unless slots have room. `lines` has each position's line in the order.
    """

    def __init__(self, setting: Setting, order: Order) -> None:
        self.setting, self.order = setting, order
        self.lines: Sequence[int] = range(len(order.rows))
        self.rows, self.slots = order
        if setting.holds_several:
            self.lines = [line for line, row in enumerate(order.rows) if row != EMPTY]
            self.rows = [order.rows[line] for line in self.lines]
            self.slots = [order.slots[line] for line in self.lines]
        self.size = len(self.rows)
        self._positions_by_value: dict[Column, dict[Value, list[int]]] = {}

    def values_at(self, column: Column, position: int) -> tuple[Value, ...]:
        row = self.rows[position]
        return () if row == EMPTY else column.of_row[row]

    def positions_by_value(self, column: Column) -> dict[Value, list[int]]:
        """For the values that the order has."""
        if column not in self._positions_by_value:
            found, of_row = defaultdict(list), column.of_row
            for position, row in enumerate(self.rows):
                if row != EMPTY:
                    for value in of_row[row]:
                        found[value].append(position)
            self._positions_by_value[column] = dict(found)
        return self._positions_by_value[column]

    @cached_property
    def positions_by_row(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for position, row in enumerate(self.rows):
            found[row].append(position)
        return dict(found)

    def positions(self, column: Column, value: Value) -> list[int]:
        return self.positions_by_value(column).get(value, [])

    def positions_since_history(self, column: Column, value: Value) -> list[int]:
        """With those among the earlier rows."""
        return [*self.setting.earlier(column, value), *self.positions(column, value)]

    def positions_in(self, slot: int) -> range:
        return range(bisect_left(self.slots, slot), bisect_left(self.slots, slot + 1))

    def scale(self, in_time: bool) -> Scale:
        return self.in_time if in_time else self.in_rows

    @cached_property
    def in_rows(self) -> Scale:
        return Scale.of_edges(range(-self.setting.history.size, 1), range(self.size + 1))

    @cached_property
    def in_time(self) -> Scale:
        """Among dated slots, a row takes no time."""
        setting, earlier = self.setting, self.setting.history.starts
        if setting.times:
            times = [*(setting.times[slot] for slot in self.slots), *earlier[:-1]]
            return Scale(times, times, earlier[0] if earlier else 0, setting.times[-1])
        assert setting.durations is not None
        lengths = (0 if row == EMPTY else setting.durations[row] for row in self.rows)
        return Scale.of_edges(earlier, list(accumulate(lengths, initial=0)))

    def successive(self, positions: Sequence[int]) -> list[tuple[int, int]]:
        """Each two that follow each other, unless both are earlier rows. On a cycle the first follows the last."""
        since_the_last_earlier = positions[max(0, bisect_left(positions, 0) - 1) :]
        pairs = list(pairwise(since_the_last_earlier))
        if self.setting.cyclic and len(positions) > 1:
            pairs.append((positions[-1], positions[0]))
        return pairs

    def gaps(self, positions: Sequence[int], scale: Scale) -> list[int]:
        """From the end of one row to the start of the other, for each `successive` two."""
        starts, ends, lap = scale.starts, scale.ends, scale.end
        return [
            starts[after] - ends[before] + (lap if after < before else 0)
            for before, after in self.successive(positions)
        ]

    def absences(self, positions: Sequence[int], scale: Scale) -> list[Interval]:
        """The same gaps, and those before the first row and after the last."""
        if not positions:
            return [Interval(None, None, scale.origin, scale.end)]
        first, last = positions[0], positions[-1]
        inner = (pair for pair in pairwise(positions) if pair[1] >= 0)
        found = [Interval(before, after, scale.ends[before], scale.starts[after]) for before, after in inner]
        if self.setting.cyclic:
            return [*found, Interval(last, first, scale.ends[last], scale.end + scale.starts[first])]
        if first >= 0:
            found.insert(0, Interval(None, first, scale.origin, scale.starts[first]))
        return [*found, Interval(last, None, scale.ends[last], scale.end)]

    def runs(self, positions: Sequence[int]) -> list[list[int]]:
        """The positions of each run that has a new row, or that the history ends with."""
        runs: list[list[int]] = []
        for position in positions:
            if runs and runs[-1][-1] == position - 1:
                runs[-1].append(position)
            else:
                runs.append([position])
        if self.setting.cyclic and len(runs) > 1 and positions[0] == 0 and positions[-1] == self.size - 1:
            runs = [*runs[1:-1], runs[-1] + runs[0]]
        return [run for run in runs if run[-1] >= -1]

    def stretches(self, length: int, with_history: bool = False) -> list[list[int]]:
        """The positions of each so many rows in a row, of which one at least is new."""
        if self.setting.cyclic:
            starts = range(self.size if length <= self.size else 0)
            return [[(first + k) % self.size for k in range(length)] for first in starts]
        earlier = min(self.setting.history.size, length - 1) if with_history else 0
        return [list(range(first, first + length)) for first in range(-earlier, self.size - length + 1)]
