"""`[[window]]`: how often a value occurs in any stretch of rows, or of time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from dpedmodel.model.checks import plain, plural
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging import windows
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.fitting import fit_in_windows
from dpedmodel.scheduling.rules.keys import (
    AT_LEAST,
    AT_MOST,
    COLUMN,
    SPAN,
    SUM,
    VALUE,
    WEIGHT,
    Blank,
    Wording,
    check_bounds,
)
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss, TableRule
from dpedmodel.scheduling.rules.window_sum import SumInAnyWindow
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.setting import Setting


class InAnyWindow(ColumnRule):
    """Limits how often a value occurs in any stretch. `in = 10` with `at_most = 2` allows two in any ten rows.

    `in` may be a time, such as `"1h"`; it then counts the rows that start in any such period. Each row too many or too
    few is a miss. A window in time, or with `room`, has one miss for each failure.

    `sum` names a column to add up in place of counting rows; leave out `column` to limit the total of all rows. With
    `sum`, a window in rows needs one row per slot, and a window in time needs dated slots.
    """

    name = "window"
    keys = (COLUMN, VALUE, WEIGHT, AT_LEAST, AT_MOST, SPAN, SUM)
    wordings = (
        Wording(
            "So many in any stretch",
            "Any {in} have at least {at_least} and at most {at_most} {sum} of {value} in {column}",
            {
                "at_most": Blank("number", "at most", none="any", start=2),
                "column": Blank("columns", "column", none="all rows"),
            },
        ),
    )

    span: Length
    at_least: int | None = None
    at_most: int | None = None

    def __post_init__(self) -> None:
        check_bounds(self.at_least, self.at_most, self.place)

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str) -> TableRule:
        return SumInAnyWindow.read(entry, place) if "sum" in entry else super().read(entry, place)

    @property
    def costs_any_choice(self) -> bool:
        return not (self.at_least and self.span.in_time)

    def most_of(self, setting: Setting, value: Value) -> int | None:
        if self.at_most is None or self.span.in_time or not self.holds_for(value):
            return None
        return fit_in_windows(setting, self.at_most, self.span.amount)

    @property
    def lengths(self) -> Iterable[Length]:
        return [self.span]

    def allows_the_last_of(self, sequence: Sequence[Value], values: Sequence[Value]) -> bool:
        if self.span.in_time:
            return True
        window = sequence[-self.span.amount :]
        unseen = self.span.amount - len(window)
        counts = [window.count(value) for value in values if self.holds_for(value)]
        too_many = self.at_most is not None and max(counts, default=0) > self.at_most
        return not too_many and all(count + unseen >= (self.at_least or 0) for count in counts)

    def stated(self, layout: Layout) -> Iterator[Rule]:
        ruler, within = layout.ruler(self.span), f"in any {self.span.in_words}"
        for value in self.values(layout.setting):
            if self.at_most is not None:
                subject = self.about(layout, value, f"has at most {plural(self.at_most, 'row')} {within}")
                yield from ruler.at_most_in(subject, self.at_most, self.span.amount)
            if self.at_least:
                subject = self.about(layout, value, f"has at least {plural(self.at_least, 'row')} {within}")
                yield from ruler.at_least_in(subject, self.at_least, self.span.amount)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for value, positions in self.values_and_positions(view):
            if self.at_most is not None:
                crowded = Crowded(value.name, self.span, self.at_most)
                for crowd in windows.crowds(view, positions, self.at_most, self.span):
                    yield Miss(crowded, [value.name], crowd.positions, crowd.misses)
            if self.at_least and value.offered_rows:
                for lull in windows.lulls(view, value, positions, self.at_least, self.span):
                    ends = [position for position in (lull.first, lull.last) if position is not None]
                    what = Sparse(value.name, lull.fewest, self.span, self.at_least, len(ends))
                    at_the_start = lull.first is None or view.setting.cyclic
                    yield Miss(what, [value.name], list(dict.fromkeys(ends)), lull.misses, spans_the_start=at_the_start)

    def worst(self, views: Sequence[OrderView]) -> Remark:
        fewest, most = list[tuple[int, str]](), list[tuple[int, str]]()
        for view in views:
            for value, positions in self.values_and_positions(view):
                most.append((windows.most_in_a_window(view, positions, self.span, self.at_most), value.name))
                if self.at_least and (count := windows.fewest_in_a_window(view, positions, self.span)) is not None:
                    fewest.append((count, value.name))
        shows_the_most = self.at_most is not None or not fewest
        greatest = max(most, key=lambda one: one[0]) if shows_the_most else None
        return ExtremeWindows(self.span, min(fewest, default=None), greatest)


class Crowded(Remark):
    value: str
    span: Length
    at_most: int

    def __str__(self) -> str:
        rows = plural(self.at_most + 1, "row")
        return f"{plain(self.value)} has {rows} within {self.span.in_words}, and may have {self.at_most:,} at most"


class Sparse(Remark):
    """`known_ends` is how many of the stretch's two ends the breach has."""

    value: str
    fewest: int
    span: Length
    at_least: int
    known_ends: int

    def __str__(self) -> str:
        span = self.span.in_words
        where = (f"the first {span}", f"the {span} after it", f"some {span} between these")[self.known_ends]
        return f"{plain(self.value)} has {plural(self.fewest, 'row')} in {where}, and needs {self.at_least:,}"


class ExtremeWindows(Remark):
    """Each extreme is a count and its value."""

    span: Length
    fewest: tuple[int, str] | None
    most: tuple[int, str] | None

    def __str__(self) -> str:
        sides = (("at least", self.fewest), ("at most", self.most))
        known = [f"{side} {extreme[0]} ({plain(extreme[1])})" for side, extreme in sides if extreme]
        return f"{' and '.join(known)} in any {self.span.in_words}"
