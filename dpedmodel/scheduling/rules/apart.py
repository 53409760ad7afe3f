"""`[[apart]]`: the rows, or the time, between two rows of a value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from dpedmodel.model.checks import plain
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging import windows
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.lengths import Length, read_length
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.fitting import fit_among_dates, fit_in_windows
from dpedmodel.scheduling.rules.keys import COLUMN, VALUE, WEIGHT, Blank, Key, Wording, check_bounds
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.setting import Setting

_WITHIN_REACH = (1.0, 0.9, 0.75)  # shares of the widest gap in time that counting allows


class Apart(ColumnRule):
    """Sets the least or the greatest gap between two rows of a value, in rows or in time.

    With `at_most`, the value must also appear that near the order's start and end. A gap in rows has a miss for each
    row by which it fails, or fewer near the order's ends. A gap in time, or with `room`, has one miss for each failure.
    """

    name = "apart"
    keys = (COLUMN, VALUE, WEIGHT, Key("at_least", read_length), Key("at_most", read_length))
    wordings = (
        Wording(
            "Gap for one value",
            "Two rows of {value} in {column} have at least {at_least} and at most {at_most}",
            {"at_least": Blank("between", "at least", none="0", start=5)},
        ),
    )

    at_least: Length | None = None
    at_most: Length | None = None

    def __post_init__(self) -> None:
        check_bounds(self.at_least, self.at_most, self.place)

    @property
    def lengths(self) -> Iterable[Length]:
        return [length for length in (self.at_least, self.at_most) if length is not None]

    def least_gap(self, value: Value) -> Length:
        return self.at_least if self.at_least is not None and self.holds_for(value) else Length(0)

    def most_of(self, setting: Setting, value: Value) -> int | None:
        gap = self.least_gap(value)
        if not gap.in_time:
            return fit_in_windows(setting, 1, gap.amount + 1)
        return fit_among_dates(setting.times, gap.amount) if setting.times and gap.amount else None

    def allows_the_last_of(self, sequence: Sequence[Value], values: Sequence[Value]) -> bool:
        gap = self.least_gap(sequence[-1])
        if not gap.in_time and sequence[-gap.amount - 1 :].count(sequence[-1]) > 1:
            return False
        if self.at_most is None or self.at_most.in_time or len(sequence) <= self.at_most.amount:
            return True
        return all(value in sequence[-self.at_most.amount - 1 :] for value in values if self.holds_for(value))

    def stated(self, layout: Layout) -> Iterator[Rule]:
        for value in self.values(layout.setting):
            yield from self._stated_for(layout, value, [self.least_gap(value).amount])

    def eased(self, layout: Layout) -> Iterator[Rule]:
        """A gap in time becomes a few that the value has room for, so that it keeps as much of it as it can."""
        for value in self.values(layout.setting):
            gap = self.least_gap(value)
            amounts = [gap.amount]
            if gap.in_time and value.least > 1:
                widest = min(gap.amount, widest_time_for(layout.setting, value))
                amounts = [int(share * widest) for share in _WITHIN_REACH]
            yield from self._stated_for(layout, value, amounts)

    def _stated_for(self, layout: Layout, value: Value, least_amounts: Sequence[int]) -> Iterator[Rule]:
        gap = self.least_gap(value)
        could_clash = value.total > 1 or (value.total and layout.setting.history.size)
        for amount in filter(None, least_amounts if could_clash else ()):
            yield from layout.ruler(gap).apart_at_least(self.about(layout, value, f"keeps gap {gap}"), amount)
        if self.at_most is not None:
            subject = self.about(layout, value, f"is never away for more than {self.at_most.in_words}")
            yield from layout.ruler(self.at_most).apart_at_most(subject, self.at_most.amount)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for value, positions in self.values_and_positions(view):
            if len(positions) > 1:
                yield from _too_close(view, value, positions, self.least_gap(value))
            if self.at_most is not None and value.offered_rows:
                yield from _too_far(view, value, positions, self.at_most)

    def worst(self, views: Sequence[OrderView]) -> Remark:
        narrow, wide = list[GapOf](), list[GapOf]()
        for view in views:
            for value, positions in self.values_and_positions(view):
                if self.at_least is not None and (gaps := view.gaps(positions, view.scale(self.at_least.in_time))):
                    narrow.append(GapOf(value.name, Length(min(gaps), self.at_least.in_time)))
                if self.at_most is not None and value.offered_rows:
                    longest = max(one.length for one in view.absences(positions, view.scale(self.at_most.in_time)))
                    wide.append(GapOf(value.name, Length(longest, self.at_most.in_time)))
        return ExtremeGaps(min(narrow, key=_gap, default=None), max(wide, key=_gap, default=None))


def widest_time_for(setting: Setting, value: Value) -> int:
    """No gap in time above this leaves room for a value that must have several rows."""
    if setting.times:
        return setting.times[-1] // (value.least - 1)
    gaps = value.least if setting.cyclic else value.least - 1
    return (setting.total_time - setting.time_of(value.rows)) // gaps


def _too_close(view: OrderView, value: Value, positions: Sequence[int], least: Length) -> Iterator[Miss]:
    gaps = view.gaps(positions, view.scale(least.in_time)) if least.amount else []
    if min(gaps, default=least.amount) >= least.amount:
        return
    for (before, after), gap in zip(view.successive(positions), gaps, strict=True):
        amount = 1
        if gap < least.amount and windows.counts_each_window(view, least):
            if after < before and least.amount >= view.size:
                continue  # a cycle that is shorter than the gap is one window, which does not go round
            amount = windows.windows_around(view, before, after, least.amount + 1)
        if gap < least.amount:
            yield Miss(TooClose(value.name, Length(gap, least.in_time), least), [value.name], [before, after], amount)


def _too_far(view: OrderView, value: Value, positions: Sequence[int], most: Length) -> Iterator[Miss]:
    """A value that the earlier rows leave overdue must come first of all."""
    for absence in view.absences(positions, view.scale(most.in_time)):
        overdue = absence.end - max(0, absence.start + most.amount)
        is_never_there = not positions and view.setting.cyclic and not windows.counts_each_window(view, most)
        if overdue > 0 or is_never_there:
            what = TooFar(value.name, Length(absence.length, most.in_time), most)
            amount = overdue if windows.counts_each_window(view, most) else 1
            spans_the_start = absence.before is None or view.setting.cyclic
            yield Miss(what, [value.name], absence.positions, amount, spans_the_start=spans_the_start)


class TooClose(Remark):
    value: str
    gap: Length
    at_least: Length

    def __str__(self) -> str:
        return f"{plain(self.value)} comes again after {self.gap.in_words}, and needs {self.at_least.in_words}"


class TooFar(Remark):
    value: str
    gap: Length
    at_most: Length

    def __str__(self) -> str:
        return f"{plain(self.value)} is away for {self.gap.in_words}, and may be for {self.at_most.in_words} at most"


class GapOf(Remark):
    value: str
    gap: Length

    def __str__(self) -> str:
        return f"{self.gap} ({plain(self.value)})"


def _gap(one: GapOf) -> int:
    return one.gap.amount


class ExtremeGaps(Remark):
    least: GapOf | None
    widest: GapOf | None

    def __str__(self) -> str:
        known = [f"{side} gap {gap}" for side, gap in (("least", self.least), ("widest", self.widest)) if gap]
        return ", ".join(known) or "no value occurs twice"
