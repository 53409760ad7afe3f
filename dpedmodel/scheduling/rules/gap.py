"""`--by` with `--gap` and `--gaps`: an `[[apart]]` whose gap may be the widest, and may differ from value to value."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import field, replace
from typing import Self

from dpedmodel.formats import durations, header_units
from dpedmodel.formats.cells import text_of, whole_number
from dpedmodel.model.checks import plain, show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.lengths import Length, as_time
from dpedmodel.scheduling.remarks import Notes, Reason, Remark
from dpedmodel.scheduling.rules.apart import Apart, widest_time_for
from dpedmodel.scheduling.rules.fitting import AtGap, Fit, fit_among_dates, fit_in_windows, too_many_rows
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.setting import Setting


class Gap(Apart):
    """If it `is_widest`, planning settles `at_least`. `own` has the gaps in the column `own_title`, by value key."""

    name = "gap"

    at_least: Length = Length(0)
    is_widest: bool = False
    own_title: str | None = None
    own: Mapping[str, Length] = field(default_factory=dict)

    @property
    def lengths(self) -> Iterable[Length]:
        return {self.at_least, *self.own.values()}

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        """The widest gap is in time wherever time can be told."""
        at_least = Length(0, in_time=setting.knows_time) if self.is_widest else self.at_least
        own = {} if self.own_title is None else self._own_gaps(setting, self.own_title, notes)
        return replace(super().in_setting(setting, notes), at_least=at_least, own=own)

    def _own_gaps(self, setting: Setting, title: str, notes: Notes) -> dict[str, Length]:
        unit, found = _unit_of_plain_numbers(setting, title, notes), dict[str, Length]()
        for row, cell, place in setting.cells(title):
            if (time := durations.with_units(text_of(cell))) is not None:
                gap = as_time(time)
            else:
                gap = Length(whole_number(cell, place) * (unit or 1), in_time=unit is not None)
            setting.require_time(gap, place)
            values = self.column_in(setting).of_row[row]
            if gap.amount and not values:
                raise InputError(f"{place}: a row with a blank value is a filler; to space it, give it a value")
            for value in values:
                if found.setdefault(value.key, gap) != gap:
                    raise InputError(f"{place}: {show(value.name)} has the gap {found[value.key]} in an earlier row")
        return found

    def at(self, amount: int) -> Self:
        return replace(self, at_least=self.at_least._replace(amount=amount))

    def least_gap(self, value: Value) -> Length:
        return self.own.get(value.key, self.at_least)

    def values_without_their_own(self, setting: Setting) -> list[Value]:
        return [value for value in self.values(setting) if value.key not in self.own]

    def ceiling(self, setting: Setting) -> int:
        """No gap above this works, or asks for more than this one does."""
        repeated = [value for value in self.values_without_their_own(setting) if value.least > 1]
        if self.at_least.in_time:
            end = setting.times[-1] if setting.times else setting.total_time
            whole = end - min(setting.history.starts, default=0)
            return min((widest_time_for(setting, value) for value in repeated), default=whole)
        rows = setting.uses if setting.holds_several else setting.slot_count
        if not repeated:
            return rows + setting.history.size - 1
        most = max(value.least for value in repeated)
        return rows // most - 1 if setting.cyclic else (rows - 1) // (most - 1) - 1

    def shortage(self, layout: Layout) -> Reason | None:
        setting, fits, short_of_time = layout.setting, list[Fit](), list[Reason]()
        for value in (value for value in self.values(setting) if value.least > 1):
            gap = self.least_gap(value)
            under = AtGap(gap, is_its_own=value.key in self.own)
            if not gap.in_time:
                fits.append(Fit(value, fit_in_windows(setting, 1, gap.amount + 1), under))
            elif setting.times and gap.amount:
                fits.append(_fit_among_dates(layout, value, under))
            elif gap.amount > widest_time_for(setting, value):
                needed = gap.amount * (value.least if setting.cyclic else value.least - 1)
                others = setting.total_time - setting.time_of(value.rows)
                short_of_time.append(TooLittleTime(value.name, value.least, gap, as_time(needed), as_time(others)))
        return too_many_rows(setting, fits) or next(iter(short_of_time), None)


def _unit_of_plain_numbers(setting: Setting, title: str, notes: Notes) -> int | None:
    """None for rows. A header such as `rest days` may well mean rows, each of which is a day."""
    unit = header_units.named_by(text_of(setting.table.header[setting.table.column(title)]))
    if not unit.sizes:
        return None
    size, tells_time = unit.sizes[0], setting.durations is not None or bool(setting.times)
    in_time = tells_time and (unit.in_brackets or size < durations.DAY)
    if any(text_of(cell).strip().isdigit() for _, cell, _ in setting.cells(title)):
        notes.append(UnitOfOwnGaps(title, header_units.unit_name(size), in_time))
    return size if in_time else None


def _fit_among_dates(layout: Layout, value: Value, under: AtGap) -> Fit:
    setting, kinds = layout.setting, layout.kinds.with_value(value)
    open_times = [time for slot, time in enumerate(setting.times) if not all(x.is_barred_from(slot) for x in kinds)]
    fit = fit_among_dates(open_times, under.gap.amount)
    if fit < min(value.least, fit_among_dates(setting.times, under.gap.amount)):
        under = AtGap(under.gap, under.is_its_own, forbidden=setting.naming_slots(kinds[0].traits.barred))
    return Fit(value, fit, under, in_time=True)


class UnitOfOwnGaps(Remark):
    column: str
    unit: str
    is_honored: bool

    def __str__(self) -> str:
        if self.is_honored:
            return f"the numbers in the column {self.column!r} are {self.unit}, as its header says"
        return f"the numbers in the column {self.column!r} are rows; for a time, write a cell as 3 {self.unit}"


class TooLittleTime(Reason):
    value: str
    rows: int
    gap: Length
    needed: Length
    others_last: Length

    def __str__(self) -> str:
        return (
            f"{plain(self.value)} has {self.rows:,} rows, which at gap {self.gap} need {self.needed} between them, but "
            f"the other rows last only {self.others_last}"
        )
