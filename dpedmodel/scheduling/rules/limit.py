"""`[[limit]]`: so many rows of a value in each slot, day, week or month, or in each class of slots."""

from __future__ import annotations

import calendar
import datetime
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Self

from dpedmodel.formats import numbers
from dpedmodel.formats.dates import Moment
from dpedmodel.formats.documents import naming
from dpedmodel.formats.durations import DAY, WEEK
from dpedmodel.model.checks import folded, plain, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import merged
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Notes, Reason
from dpedmodel.scheduling.rules.keys import (
    SUM,
    VALUE,
    WEIGHT,
    Blank,
    Key,
    Wording,
    column_name,
    number_or_column,
    one_text,
)
from dpedmodel.scheduling.rules.rule import Breaks, Capacity
from dpedmodel.scheduling.rules.summing import Period, Summing
from dpedmodel.scheduling.setting.columns import ALL_ROWS, Value
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.setting.slots import Slots

_PERIODS = {unit: f"each {unit}" for unit in ("slot", "day", "week", "month")}
_CYCLES_THAT_TELL = {"day": (0, WEEK, DAY), "week": (0, WEEK), "month": (0,)}  # a moment with a date has the cycle 0


class Limit(Summing):
    """Limits how often a value occurs in each period.

    `per` is `"slot"`, `"day"`, `"week"` (from Monday), `"month"`, or a slots' column such as `role`, to limit each role
    separately. Without it, the period is the whole order. `at_least` is not applied to a partial day, week or month.

    `sum` names a column to add up in place of counting rows; leave out `column` to limit the total of all rows. With
    `per = "slot"`, either of those lets a slot hold several rows, and `at_least` or `at_most` may name a slots' column.
    So `sum = "students"` and `at_most = "seats"` fill exam halls.

    Each row too many or too few is a miss. In a sum of amounts such as 1.25, each 0.01 is a miss.
    """

    name = "limit"
    keys = (
        Key("column", column_name),
        VALUE,
        WEIGHT,
        Key("at_least", number_or_column),
        Key("at_most", number_or_column),
        Key("per", one_text),
        SUM,
    )
    wordings = (
        Wording(
            "So many in a period",
            "Have at least {at_least} and at most {at_most} {sum} of {value} in {column} in {per}",
            {
                "at_most": Blank("amount", "at most", none="any", start=2),
                "per": Blank("choice", "period", "the whole order", choices=_PERIODS, of_slots=True),
            },
        ),
        Wording(
            "So many in a slot",
            "Have at most {at_most} of each value of {column} in {per}",
            {
                "at_most": Blank("number", "at most", start=1),
                "column": Blank("columns", "column"),
                "per": Blank("choice", "period", start="slot", choices={"slot": "each slot"}),
            },
            is_common=True,
        ),
    )

    per: str | None = None
    own_periods: Sequence[Period] = ()

    @property
    def title(self) -> str:
        return super().title if self.per is None else f"{super().title} per {plain(self.per)}"

    @property
    def _is_per_slot(self) -> bool:
        return folded(self.per or "") == "slot"

    @property
    def _is_per_calendar(self) -> bool:
        return folded(self.per or "") in _CYCLES_THAT_TELL

    @property
    def lets_slots_hold_several(self) -> bool:
        return self._is_per_slot and (self.sum_title is not None or self.column == ALL_ROWS)

    @property
    def _is_like_a_room(self) -> bool:
        return self._is_per_slot and self.column == ALL_ROWS and self.at_most is not None and self.weight is None

    @property
    def breaks(self) -> Breaks:  # type: ignore[override]
        return Breaks.NEVER if self._is_like_a_room and self.at_least is None else Breaks.IF_NEED_BE

    @property
    def counts_earlier_rows(self) -> bool:
        return not self._is_per_slot

    def bounds(self, setting: Setting) -> list[Fraction]:
        return [bound for side in (self.at_least, self.at_most) for bound in self._by_slot(setting, side) if bound]

    def _by_slot(self, setting: Setting, bound: Fraction | str | None) -> Sequence[Fraction | None]:
        if not isinstance(bound, str):
            return [bound] * (setting.slot_count if self._is_per_slot else 1)
        if not self._is_per_slot or setting.slots is None:
            raise InputError(f'the bound {show(bound)} is no number; it may name a column of the slots if per = "slot"')
        return numbers.read_column(setting.slots.table, bound)

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        if self.per is not None and setting.slots is None:
            raise InputError(f"{self.place}: per = {show(self.per)} is about slots, so give --slots FILE or --dates")
        rule = super().in_setting(setting, notes)
        with naming(f"{self.place}, per"):
            return (
                rule if setting.slots is None else replace(rule, own_periods=list(rule._among(setting, setting.slots)))
            )

    def periods(self, setting: Setting) -> Sequence[Period]:
        if self.per is not None:
            return self.own_periods
        bounds, earlier = (self.scaled(self.at_least), self.scaled(self.at_most)), range(-setting.history.size, 0)
        return [Period("in all", ((0, setting.slot_count),), *bounds, earlier)]

    def _among(self, setting: Setting, slots: Slots) -> Iterator[Period]:
        if self.per is None:
            return
        if self._is_per_slot:
            both = zip(self._by_slot(setting, self.at_least), self._by_slot(setting, self.at_most), strict=True)
            for slot, (least, most) in enumerate(both):
                if least is not None and most is not None and least > most:
                    raise InputError(f"at_least is above at_most in row {slots.table.numbers[slot]} of the slots")
                yield Period(
                    f"in {setting.naming_slot(slot)}", ((slot, slot + 1),), self.scaled(least), self.scaled(most)
                )
        elif self._is_per_calendar and (slots.moments or not slots.table.has_column(self.per)):
            yield from self._by_the_calendar(setting, slots, folded(self.per))
        else:
            earlier = _positions_by_key(setting.history.classes(self.per, "this rule"))
            for key, (name, own) in slots.classes(self.per).items():
                where = f"where {self.per!r} is {plain(name)}"
                yield Period(where, own, self.scaled(self.at_least), self.scaled(self.at_most), earlier.get(key, ()))

    def _by_the_calendar(self, setting: Setting, slots: Slots, unit: str) -> Iterator[Period]:
        """`at_least` skips a period that starts before the first slot's day, or ends after the last one's."""
        if not slots.moments or slots.moments[0].cycle not in _CYCLES_THAT_TELL[unit]:
            raise InputError(f"the slots have no dates that tell the {unit}; give --when, with a column of dates")
        earlier = _positions_by_key([_days_around(moment, unit) for moment in setting.history.moments])
        spans_by_days = defaultdict(list)
        for slot, moment in enumerate(slots.moments):
            spans_by_days[_days_around(moment, unit)].append((slot, slot + 1))
        first_day, last_day = (moment.wall_clock.date() for moment in (slots.moments[0], slots.moments[-1]))
        for days, spans in spans_by_days.items():
            at_least = self.scaled(self.at_least) if first_day <= days[0] and days[1] <= last_day else None
            where = (
                _naming(days[0], unit) if slots.moments[0].has_date else f"in the {unit} of {slots.label(spans[0][0])}"
            )
            yield Period(where, merged(spans), at_least, self.scaled(self.at_most), earlier.get(days, ()))

    def needs_earlier_times(self, setting: Setting) -> bool:
        return self._is_per_calendar and bool(setting.times)

    def capacity(self, setting: Setting) -> Capacity | None:
        return Capacity(self.amounts, [x.at_most or 0 for x in self.own_periods]) if self._is_like_a_room else None

    def most_of(self, setting: Setting, value: Value) -> int | None:
        if self.sum_title is not None or self.at_most is None or not self.holds_for(value):
            return None
        return sum(period.at_most or 0 for period in self.periods(setting))

    def shortage(self, layout: Layout) -> Reason | None:
        """The periods have every slot, and no two have the same."""
        setting, periods = layout.setting, self.periods(layout.setting)
        for value in self.values(setting) if self.at_most is not None else ():
            needed = sum(self.amounts[row] * setting.counts.least[row] for row in value.rows)
            allowed = [one.most or 0 for one in self.allowances(setting, value, periods)]
            largest, row = max(((self.amounts[x], x) for x in value.rows if setting.counts.least[x]), default=(0, 0))
            if needed > sum(allowed):
                has, fit = self.amount_in_words(needed), self.amount_in_words(sum(allowed))
                return PastTheLimit(value.name, has, f"{fit} in all", self.place)
            if largest > max(allowed):
                has, fit = self.amount_in_words(largest), self.amount_in_words(max(allowed))
                return PastTheLimit(setting.numbering([row]), has, f"{fit} at most", self.place)
        return None


def _days_around(moment: Moment, unit: str) -> tuple[datetime.date, datetime.date]:
    """The first and the last of its day, its week from Monday, or its month."""
    day = moment.wall_clock.date()
    if unit == "week":
        monday = day - datetime.timedelta(day.weekday())
        return monday, monday + datetime.timedelta(6)
    if unit == "month":
        return day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1])
    return day, day


def _naming(first_day: datetime.date, unit: str) -> str:
    return {"day": f"on {first_day}", "week": f"in the week of {first_day}", "month": f"in {first_day:%Y-%m}"}[unit]


def _positions_by_key(keys: Sequence[Hashable]) -> dict[Hashable, list[int]]:
    """From a key for each earlier row."""
    found = defaultdict(list)
    for position, key in enumerate(keys, -len(keys)):
        found[key].append(position)
    return dict(found)


class PastTheLimit(Reason):
    is_a_lack_of_room = True

    who: str
    has: str
    allowed: str
    place: str

    def __str__(self) -> str:
        return f"{plain(self.who)} has {self.has}, and {self.place} allows {self.allowed}"
