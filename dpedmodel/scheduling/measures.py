"""What an order does: its gaps, runs and evenness, and the worst case of each rule."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dpedmodel.formats import durations
from dpedmodel.model import values as valuation
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.checks import plain, plural
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import ColoringView
from dpedmodel.scheduling import placing, succession
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import MAX_SLOTS, Kinds
from dpedmodel.scheduling.seating import Order
from dpedmodel.scheduling.table_rules import Length, TableRule

_MOST_CLASSES = 8  # of slots, that get a line each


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


@dataclass(frozen=True)
class WorstCase:
    """How near one rule came to being broken, or how far past that, in words. `cost` is None for a hard rule."""

    rule: str
    worst: str
    cost: int | None = None


@dataclass(frozen=True)
class _Scale:
    """Where each vertex starts and ends, in rows or in time; and where the whole ends."""

    starts: Longs
    ends: Longs
    end: int


class Measured:
    """One order, in rows and in time."""

    def __init__(self, kinds: Kinds, instance: Instance, order: Order) -> None:
        self._kinds, self.instance, self.order = kinds, instance, order
        self.view = ColoringView(instance, order.coloring)
        self.rows = _running([not (kinds.has_room and kind is kinds.empty) for kind in kinds.kinds], order.coloring)
        self.time: _Scale | None = None
        if kinds.slots is not None and kinds.slots.times:
            times = np.array(kinds.slots.times)[kinds.slots.of_vertex] - kinds.slots.times[0]
            self.time = _Scale(times, times, int(times[-1]))
        elif kinds.runs_on_durations:
            self.time = _running([kind.duration for kind in kinds.kinds], order.coloring)

    def scale(self, in_time: bool) -> _Scale:
        return self.time if in_time and self.time is not None else self.rows

    def uses(self, value: Value) -> Longs:
        return self.view.vertices_of(self._kinds.colors_of(value))

    def earlier(self, column: Column, value: Value) -> Longs:
        """The value's rows in the history, as vertices below 0."""
        return np.array(self._kinds.history.rows_with(column, value), dtype=np.int64) - self._kinds.history.size

    def _edges(self, uses: Longs, scale: _Scale) -> tuple[Longs, Longs]:
        """Where each use starts and ends. Earlier ones are left out if their times are not known."""
        history, old, new = self._kinds.history, uses[uses < 0], uses[uses >= 0]
        if scale is self.rows:
            starts, ends = old, old + 1
        elif not history.starts:
            starts = ends = old[:0]
        elif self._kinds.slots is not None and self._kinds.slots.times:
            starts = ends = np.array(history.starts)[old - 1] - self._kinds.slots.times[0]
        else:
            starts, ends = np.array(history.starts)[old - 1], np.array(history.starts)[old]
        return np.append(starts, scale.starts[new]), np.append(ends, scale.ends[new])

    def _origin(self, scale: _Scale) -> int:
        return int(np.append(self._edges(np.array([-self._kinds.history.size]), scale)[0], 0)[0])

    def between(self, uses: Longs, scale: _Scale, to_the_ends: bool = False) -> Longs:
        """From the end of each use to the start of the next, if that is new."""
        old = int((uses < 0).sum())
        starts, ends = self._edges(uses[max(0, old - 1) :], scale)
        if self._kinds.options.cyclic:
            return np.append(starts[1:], starts[:1] + scale.end) - ends
        if not to_the_ends:
            return starts[1:] - ends[:-1]
        return np.subtract(np.append(starts, scale.end), np.append(self._origin(scale), ends))[min(1, old) :]  # type: ignore[no-any-return]

    def runs(self, uses: Longs, cut_below: int = 0) -> Longs:
        """Those with a new row, and the one that the history ends with if it is shorter than `cut_below`."""
        starts, ends = self._edges(uses, self.rows)
        if not self._kinds.options.cyclic:
            edges = np.flatnonzero(np.concatenate([[True], starts[1:] != ends[:-1], [True]]))
            lengths, stops = np.diff(edges), ends[edges[1:] - 1]
            return lengths.compress((stops > 0) | ((stops == 0) & (lengths < cut_below)))
        last = np.flatnonzero(self.between(uses, self.rows))
        return np.diff(last, append=last[0] + len(uses)) if len(last) else np.array([len(uses)])

    def in_windows(self, uses: Longs, span: Length, bound: int) -> tuple[int | None, int]:
        """The fewest uses in any whole window that reaches a new row, if there is one, and the most."""
        scale, length, cyclic = self.scale(span.in_time), span.amount, self._kinds.options.cyclic
        own, new = self._edges(uses, scale)[0], int((uses >= 0).sum())
        every = np.append(own, own + scale.end) if cyclic else own
        ranks = np.arange(len(every))[-new:]
        most = min(len(own), int((ranks + 1 - np.searchsorted(every, every[ranks] - length, "right")).max()))
        had = int((own[:-new] > -length).sum())
        most = max(most, had) if had <= bound else most
        since = own + 1 if cyclic else np.maximum(np.append(self._origin(scale), own + 1), 1 - length)
        since = since[since + length <= scale.end + (scale.starts is scale.ends)] if not cyclic else since
        counts = np.searchsorted(every, since + length) - np.searchsorted(every, since)
        return (min(most, int(counts.min())) if len(counts) else None), most

    def places(self, sequence: Sequence[Value], column: Column | None = None) -> int:
        """With the column, the history counts too."""
        kinds = self._kinds
        old = 0 if column is None or kinds.has_room else min(kinds.history.size, len(sequence) - 1)
        found = np.ones(old + len(self.view.colors), dtype=bool)
        for offset, value in enumerate(sequence):
            had = np.isin(np.arange(-old, 0), [] if column is None else self.earlier(column, value))
            found &= np.roll(np.append(had, self.view.has(kinds.colors_of(value))), -offset)
        if len(sequence) > len(found):
            return 0
        return int(found[: None if kinds.options.cyclic else len(found) - len(sequence) + 1].sum())


def _running(by_color: Sequence[int], coloring: Ints) -> _Scale:
    edges = np.append(0, np.cumsum(np.array(by_color, dtype=np.int64)[coloring]))
    return _Scale(edges[:-1], edges[1:], int(edges[-1]))


def achieved(kinds: Kinds, orders: Sequence[Measured]) -> list[Achieved]:
    """Over several orders, the least gap, the longest run and the mean unevenness."""
    found, timed = [], orders[0].time is not None and not (kinds.options.when and kinds.options.cyclic)
    last_slot_too = 1 + 1 / max(1, kinds.slot_count - 1) if timed and kinds.options.when else 1
    for column in kinds.columns:
        gaps, times, run, off, ideal = list[int](), list[int](), min(1, kinds.size), 0.0, 0.0
        for value in column.values.values():
            if not value.total or value.total + len(kinds.history.rows_with(column, value)) < 2:
                continue
            for order in orders:
                uses, scale = order.uses(value), order.scale(timed)
                every = np.append(order.earlier(column, value), uses)
                gaps.append(int(order.between(every, order.rows).min()))
                times += order.between(every, scale).tolist() if timed else []
                starts, even = scale.starts[uses], scale.end * last_slot_too / value.total
                steps = np.diff(starts, append=starts[0] + scale.end) if kinds.options.cyclic else np.diff(starts)
                off, ideal = off + float(np.abs(steps - even).sum()), ideal + len(steps) * even
                run = run if gaps[-1] else max(run, int(order.runs(every).max()))
        seconds = durations.in_seconds(min(times)) if times else None
        found.append(Achieved(column.title, min(gaps, default=None), run, off / ideal if ideal else 0.0, seconds))
    return found


def worst_cases(kinds: Kinds, gaps: Sequence[int], orders: Sequence[Measured]) -> Iterator[WorstCase]:
    """Over all the orders."""
    costs = [Counter[str]() for _ in orders]
    for own, order in zip(costs, orders, strict=True):
        for rule, _, cost in valuation.soft_costs(order.instance, order.order.coloring):
            own[rule.place] += cost
    for column, entry in ((one, rule) for one in kinds.columns for rule in one.rules):
        title = f"{entry.table} {'' if entry.value is None else f'{plain(entry.value)} '}in {plain(column.title)}"
        paid = None if entry.weight is None else max(own[entry.place] for own in costs)
        yield WorstCase(title, _Worst(kinds, column, entry, gaps, orders).in_words(), paid)
    if (slots := kinds.slots) is None:
        return
    if kinds.options.fair is not None:
        for name, spans in list(slots.classes(kinds.options.fair).items())[:_MOST_CLASSES]:
            edges, column = np.ravel(kinds.vertices(spans)), kinds.columns[0]
            counts = [
                int((np.searchsorted(edges, order.uses(value), "right") % 2).sum())
                for order in orders
                for value in column.values.values()
                if value.total
            ]
            yield WorstCase(f"fair {plain(name)}", f"{_range(counts)} for each {plain(column.title)}")
    if slots.rooms is not None:
        lengths = np.array([kind.duration for kind in kinds.kinds])
        left = np.array([slots.rooms - np.add.reduceat(lengths[x.order.coloring], slots.edges[:-1]) for x in orders])
        yield WorstCase("room", f"{_range(left.ravel().tolist(), in_time=True)} left in a slot")


def _range(amounts: Sequence[int], in_time: bool = False) -> str:
    ends = (min(amounts, default=0), max(amounts, default=0))
    return " to ".join(dict.fromkeys(str(Length(end, in_time)) for end in ends))


class _Worst:
    """A method for each table of the rules file."""

    def __init__(
        self, kinds: Kinds, column: Column, rule: TableRule, gaps: Sequence[int], orders: Sequence[Measured]
    ) -> None:
        self._kinds, self._column, self._rule, self._gaps, self._orders = kinds, column, rule, gaps, orders
        self._uses = [(value, order, order.uses(value)) for value in column.values_under(rule) for order in orders]
        self._every = [(x, order, np.append(order.earlier(column, x), uses)) for x, order, uses in self._uses]

    def in_words(self) -> str:
        return str(getattr(self, self._rule.table)()) if self._uses else "no row has a value"

    def apart(self) -> str:
        found = []
        for length, pick, word in ((self._rule.at_least, min, "least"), (self._rule.at_most, max, "widest")):
            gaps = [
                (int(pick(own)), value.name)
                for value, order, uses in (self._every if length else ())
                if len(own := order.between(uses, order.scale(bool(length and length.in_time)), pick is max))
                if pick is max or len(uses) > 1
            ]
            if length and gaps:
                gap, name = pick(gaps, key=lambda entry: entry[0])
                found.append(f"{word} gap {Length(gap, length.in_time)} ({plain(name)})")
        return ", ".join(found) or "no value occurs twice"

    def window(self) -> str:
        span = self._rule.span or Length(1)
        bound = MAX_SLOTS if self._rule.most is None else self._rule.most
        counts = [(*order.in_windows(uses, span, bound), plain(value.name)) for value, order, uses in self._every]
        fewest = min(((x[0], x[2]) for x in counts if x[0] is not None and self._rule.least), default=None)
        most = max(((x[1], x[2]) for x in counts), key=lambda entry: entry[0])
        found = [] if fewest is None else [f"at least {fewest[0]} ({fewest[1]})"]
        found += [f"at most {most[0]} ({most[1]})"] * (self._rule.most is not None or not found)
        return f"{' and '.join(found)} in any {span.in_words}"

    def streak(self) -> str:
        runs = [run for _, order, uses in self._every for run in order.runs(uses, self._rule.least).tolist()]
        return f"runs of {_range(runs)}"

    def never(self) -> str:
        sequence = succession.sequence_of(self._kinds, self._column, self._rule)
        times = plural(max(order.places(sequence, self._column) for order in self._orders), "time")
        return f"{' then '.join(map(plain, self._rule.sequence))} occurs {times}"

    def balance(self) -> str:
        sequences = succession.balanced_sequences(self._kinds, self._column, self._rule, self._gaps)
        counts = [order.places(sequence) for sequence in sequences for order in self._orders]
        return f"each of {plural(len(sequences), 'sequence')} occurs {_range(counts)} times"

    def _by_block(self, uses: Longs) -> Longs:
        edges = [stop for _, stop in self._kinds.vertices(tuple(pairwise(placing.block_slots(self._kinds))))]
        return np.bincount(np.searchsorted(edges, uses, "right"), minlength=len(edges))

    def together(self) -> str:
        def parts(order: Measured, uses: Longs) -> int:
            return int(np.count_nonzero(self._by_block(uses))) if self._rule.within_block else len(order.runs(uses))

        split = {value for value, order, uses in self._uses if parts(order, uses) > 1}
        return f"{plural(len(split), 'value is', 'values are')} split" if split else "no value is split"

    def cross(self) -> str:
        counts = [count for _, _, uses in self._uses for count in self._by_block(uses).tolist()]
        return f"each combination occurs {_range(counts)} times in each block"

    def fewest_changes(self) -> str:
        number, numbers = self._kinds.columns.index(self._column), dict[object, int]()
        named = None if self._rule.value is None else self._uses[0][0]
        own = (kind.values[number] if named is None else named in kind.values[number] for kind in self._kinds.kinds)
        marks, first = np.array([numbers.setdefault(x, len(numbers)) for x in own]), int(not self._kinds.options.cyclic)
        last = {key for key in self._kinds.history.last_keys(self._column) if named is None or key == named.key}

        def changes(coloring: Ints) -> int:
            opening = {x.key for x in self._kinds.kinds[coloring[0]].values[number] if named in (None, x)}
            at_the_start = bool(self._kinds.history.size) and opening != last
            return int((marks[coloring] != np.roll(marks[coloring], 1))[first:].sum()) + at_the_start

        return plural(max(changes(order.order.coloring) for order in self._orders), "change")

    def keep_order(self) -> str:
        mixed = {
            x
            for x, order, uses in self._uses
            if any(order.order.rows[a] > order.order.rows[b] for a, b in pairwise(uses))
        }
        return f"{plural(len(mixed), 'value is', 'values are')} out of order" if mixed else "every value is in order"
