"""Gaps and stretches, which are measured in rows or in time."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from dpedmodel.formats import durations
from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_TIME, require_at_most


class Length(NamedTuple):
    """A number of rows or, `in_time`, of milliseconds."""

    amount: int
    in_time: bool = False

    def __str__(self) -> str:
        return durations.written(self.amount) if self.in_time else str(self.amount)

    @property
    def in_words(self) -> str:
        return str(self) if self.in_time else checks.plural(self.amount, "row")

    @property
    def rows_or_seconds(self) -> int | float:
        return durations.in_seconds(self.amount) if self.in_time else self.amount

    def to_dict(self) -> dict[str, int | float]:
        return {"seconds" if self.in_time else "rows": self.rows_or_seconds}


def as_time(milliseconds: int) -> Length:
    return Length(milliseconds, in_time=True)


def read_length(value: object, place: str) -> Length:
    if isinstance(value, datetime.timedelta):
        value = f"{value.total_seconds():f}s"
    if not isinstance(value, str):
        return Length(checks.natural(value, place))
    if re.fullmatch("[0-9]{1,18}", value):
        return Length(int(value))
    if (time := durations.with_units(value)) is None:
        raise InputError(
            f"{place}: expected a number of rows, or a time such as '90s', '50m' or '3d'; got {checks.show(value)}"
        )
    require_at_most(time, MAX_TIME, f"{place}: the time in milliseconds")
    return as_time(time)


class Extent(NamedTuple):
    """The least and the greatest of some numbers, or of some times."""

    least: int
    most: int
    in_time: bool = False

    @classmethod
    def of(cls, amounts: Iterable[int], in_time: bool = False) -> Extent:
        listed = list(amounts)
        return cls(min(listed, default=0), max(listed, default=0), in_time)

    def __str__(self) -> str:
        least, most = Length(self.least, self.in_time), Length(self.most, self.in_time)
        return str(least) if least == most else f"{least} to {most}"

    def to_dict(self) -> dict[str, int | float]:
        return {
            "least": Length(self.least, self.in_time).rows_or_seconds,
            "most": Length(self.most, self.in_time).rows_or_seconds,
        }
