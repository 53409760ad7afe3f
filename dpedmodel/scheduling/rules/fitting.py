"""How many of a value's rows fit in the slots under one rule, and the reason that there are too many."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from dpedmodel.bounds.rule_counting import room
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.remarks import Reason, Remark
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.setting import Setting


class Fit(NamedTuple):
    value: Value
    most: int
    under: Remark
    in_time: bool = False


def fit_in_windows(setting: Setting, most: int, length: int) -> int:
    """With at most so many in any window of rows."""
    rows = setting.uses if setting.holds_several else setting.slot_count
    return room(Cycle(rows) if setting.cyclic else Paths((rows,)), most, length)


def fit_among_dates(times: Sequence[int], gap: int) -> int:
    """For a gap above 0."""
    rows = slot = 0
    while slot < len(times):
        rows, slot = rows + 1, bisect_left(times, times[slot] + gap)
    return rows


def too_many_rows(setting: Setting, fits: Sequence[Fit]) -> TooManyRows | None:
    if not (misfits := [fit for fit in fits if fit.value.least > fit.most]):
        return None
    worst = max(misfits, key=lambda fit: fit.value.least - fit.most)
    extent = setting.extent
    if setting.times and (worst.in_time or not setting.holds_several):
        extent = f"the {plural(setting.slot_count, 'slot')} from {setting.naming_slots(((0, setting.slot_count),))}"
    return TooManyRows(
        value=worst.value.name,
        rows=worst.value.least,
        under=worst.under,
        fit=worst.most,
        extent=extent,
        others=[fit.value.name for fit in misfits if fit is not worst],
    )


class AtGap(Remark):
    gap: Length
    is_its_own: bool
    forbidden: str = ""

    def __str__(self) -> str:
        words = f"at its own gap {self.gap}" if self.is_its_own else f"at gap {self.gap}"
        return f"{words} and outside the forbidden slots {self.forbidden}" if self.forbidden else words


class WithRuns(Remark):
    at_most: int

    def __str__(self) -> str:
        return f"with runs of at most {self.at_most}"


class TooManyRows(Reason):
    value: str
    rows: int
    under: Remark
    fit: int
    extent: str
    others: Sequence[str]

    def __str__(self) -> str:
        has = f"{plain(self.value)} has {plural(self.rows, 'row')}"
        words = f"{has}, but {self.under} at most {self.fit:,} fit in {self.extent}"
        if not self.others:
            return words
        verb = "do" if len(self.others) > 1 else "does"
        return f"{words} ({name_all([plain(name) for name in self.others])} {verb} not fit either)"
