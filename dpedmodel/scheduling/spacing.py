"""The rules of a table on how near or far a value's rows are: gaps, longest runs, `apart` and `window`."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property

from dpedmodel.formats.durations import SECOND
from dpedmodel.model.checks import plain, plural
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.timings import Durations
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import MAX_SLOTS, Kinds
from dpedmodel.scheduling.rulers import DateRuler, DurationRuler, RowRuler, Subject
from dpedmodel.scheduling.table_rules import Length, TableRule

_WITHIN_REACH = (1.0, 0.9, 0.75)  # shares of the widest gap in time that counting allows


def gap_of(column: Column, value: Value, gaps: Sequence[int]) -> Length:
    """The gap that `--gap` or `--gaps` gives a value. `gaps` has an amount for each `--by` column."""
    return Length(0) if column.by is None else value.gap or Length(gaps[column.by], column.gap_is_time)


def vertex_gap(kinds: Kinds, column: Column, value: Value, gaps: Sequence[int]) -> int:
    """The same, if it is a number of vertices, and otherwise 0."""
    gap = gap_of(column, value, gaps)
    return 0 if gap.in_time or kinds.has_room else gap.amount


def what(column: Column, value: Value) -> str:
    return f"{plain(value.name)} in the column {column.title!r}"


def subject(kinds: Kinds, column: Column, value: Value, says: str, rule: TableRule | None = None) -> Subject:
    own = f"{what(column, value)} {says}", kinds.colors_of(value), value.total, kinds.history.rows_with(column, value)
    return Subject(*own) if rule is None else Subject(*own, rule.weight, rule.place)


def time_step(kinds: Kinds) -> int:
    """Every time between two rows is a multiple of this."""
    if kinds.slots is not None and kinds.slots.times:
        return (
            math.gcd(*(time - kinds.slots.times[0] for time in (*kinds.slots.times, *kinds.history.starts))) or SECOND
        )
    return math.gcd(*(kind.duration for kind in kinds.kinds), *kinds.history.starts) or SECOND


def widest_time(kinds: Kinds, value: Value) -> int:
    """No gap in time above this leaves room for a value that has several rows."""
    if kinds.slots is not None and kinds.slots.times:
        return (kinds.slots.times[-1] - kinds.slots.times[0]) // (value.total - 1)
    return (kinds.total_time - value.duration) // (value.total - (not kinds.options.cyclic))


def widest_gap(kinds: Kinds, column: Column) -> int:
    """No gap of a `--by` column above this works, or asks for more than this one does."""
    repeated = [value for value in column.values.values() if value.gap is None and value.total > 1]
    if column.gap_is_time:
        times, before = kinds.slots.times if kinds.slots else [], kinds.history.starts
        whole = times[-1] - [*before, *times][0] if times else kinds.total_time - [*before, 0][0]
        return min((widest_time(kinds, value) for value in repeated), default=whole)
    rows, most = kinds.rows if kinds.has_room else kinds.size, max((value.total for value in repeated), default=0)
    if not most:
        return rows + kinds.history.size - 1
    return rows // most - 1 if kinds.options.cyclic else (rows - 1) // (most - 1) - 1


def fit_among_dates(times: Sequence[int], gap: int) -> int:
    """How many rows the slots hold at a gap above 0."""
    fit = slot = 0
    while slot < len(times):
        fit, slot = fit + 1, bisect_left(times, times[slot] + gap)
    return fit


class Spacings:
    """If `lenient`, a gap in time becomes a few that the value has room for, so that it keeps as much as it can."""

    def __init__(self, kinds: Kinds, gaps: Sequence[int], lenient: bool = False) -> None:
        self._kinds, self._gaps, self._lenient = kinds, gaps, lenient
        self._amounts = {kind.name: kind.total for kind in kinds.kinds}

    @cached_property
    def in_rows(self) -> RowRuler | DurationRuler:
        """Where slots have room, a row lasts 1, and the empty places between rows last nothing."""
        kinds = self._kinds
        if not kinds.has_room:
            return RowRuler(kinds.size, kinds.history.size)
        ones = {kind.name: 1 for kind in kinds.kinds if kind is not kinds.empty}
        return DurationRuler(Durations(ones), self._amounts, range(-kinds.history.size, 1), kinds.options.cyclic)

    @cached_property
    def in_time(self) -> DateRuler | DurationRuler:
        kinds = self._kinds
        if kinds.slots is not None and kinds.slots.times:
            return DateRuler(kinds.slots, kinds.history.starts, self.unit)
        lengths = {kind.name: kind.duration // self.unit for kind in kinds.kinds if kind.duration}
        return DurationRuler(Durations(lengths), self._amounts, kinds.history.starts, kinds.options.cyclic, self.unit)

    @cached_property
    def unit(self) -> int:
        """The instance counts seconds if all its times are whole ones, and otherwise milliseconds."""
        kinds, first = self._kinds, self._kinds.columns[0]
        if kinds.slots is not None and len(set(kinds.slots.times)) == 1:
            return 1
        asked = [x for rule in kinds.options.rules for x in (rule.at_least, rule.at_most, rule.span)]
        asked += [Length(self._gaps[x.by], x.gap_is_time) for x in kinds.columns if x.by is not None]
        asked += [value.gap for value in first.values.values()]
        return 1 if math.gcd(time_step(kinds), *(x.amount for x in asked if x and x.in_time)) % SECOND else SECOND

    def _ruler(self, length: Length) -> RowRuler | DurationRuler | DateRuler:
        return self.in_time if length.in_time else self.in_rows

    def rules(self) -> Iterator[Rule]:
        for made, rule in enumerate(self._rules()):
            require_at_most(made, MAX_SLOTS, "rules for each value and each stretch of the slots")
            yield rule

    def _rules(self) -> Iterator[Rule]:
        kinds = self._kinds
        for column in kinds.columns:
            for value in (value for value in column.values.values() if value.total):
                if (gap := gap_of(column, value, self._gaps)).amount:
                    yield from self._apart(subject(kinds, column, value, f"keeps gap {gap}"), value, gap)
                if (most := column.max_run) and (gap.in_time or not gap.amount):
                    runs = subject(kinds, column, value, f"has runs of at most {most}")
                    yield from self.in_rows.at_most_in(runs, most, most + 1)
            for rule in (rule for rule in column.rules if rule.table in ("apart", "window")):
                for value in column.values_under(rule):
                    yield from (self._entry_apart if rule.table == "apart" else self._window)(column, value, rule)

    def _apart(self, own: Subject, value: Value, gap: Length) -> Iterator[Rule]:
        amounts = [gap.amount]
        if self._lenient and gap.in_time and value.total > 1:
            widest = min(gap.amount, widest_time(self._kinds, value))
            amounts = [amount for share in _WITHIN_REACH if (amount := int(share * widest))]
        for amount in amounts:
            yield from self._ruler(gap).apart_at_least(own, amount)

    def _entry_apart(self, column: Column, value: Value, rule: TableRule) -> Iterator[Rule]:
        if (gap := rule.at_least) is not None and gap.amount:
            yield from self._apart(subject(self._kinds, column, value, f"keeps gap {gap}", rule), value, gap)
        if (gap := rule.at_most) is not None:
            own = subject(self._kinds, column, value, f"is never away for more than {gap.in_words}", rule)
            yield from self._ruler(gap).apart_at_most(own, gap.amount)

    def _window(self, column: Column, value: Value, rule: TableRule) -> Iterator[Rule]:
        assert rule.span is not None
        ruler, within = self._ruler(rule.span), f"in any {rule.span.in_words}"
        if rule.most is not None:
            own = subject(self._kinds, column, value, f"has at most {plural(rule.most, 'row')} {within}", rule)
            yield from ruler.at_most_in(own, rule.most, rule.span.amount)
        if rule.least:
            own = subject(self._kinds, column, value, f"has at least {plural(rule.least, 'row')} {within}", rule)
            yield from ruler.at_least_in(own, rule.least, rule.span.amount)
