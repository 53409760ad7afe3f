"""The entries of a rules file, such as `[[apart]]`, as they were written."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from dpedmodel.formats import durations
from dpedmodel.formats.cells import text_of
from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_TIME, require_at_most

_BOUNDS = ("at_least", "at_most")
KEYS = {  # beside `column`
    "apart": ("value", "weight", *_BOUNDS),
    "window": ("value", "weight", *_BOUNDS, "in"),
    "streak": ("value", "weight", *_BOUNDS),
    "never": ("weight", "sequence"),
    "balance": ("weight", "length"),
    "together": ("value", "weight", "within"),
    "fewest_changes": ("value", "weight"),
    "keep_order": ("value", "weight"),
    "cross": ("weight",),
}
_MOST_WEIGHT = 10**6


class Length(NamedTuple):
    """A number of rows, or `in_time` of milliseconds."""

    amount: int
    in_time: bool = False

    def __str__(self) -> str:
        return durations.written(self.amount) if self.in_time else str(self.amount)

    @property
    def in_words(self) -> str:
        return str(self) if self.in_time else checks.plural(self.amount, "row")


def read_length(value: object, place: str) -> Length:
    if isinstance(value, datetime.timedelta):
        value = f"{value.total_seconds():f}s"
    if not isinstance(value, str) or re.fullmatch("[0-9]{1,18}", value):
        return Length(checks.natural(int(value) if isinstance(value, str) else value, place))
    if (time := durations.with_units(value)) is None:
        raise InputError(
            f"{place}: expected a number of rows, or a time such as '90s', '50m' or '3d'; got {checks.show(value)}"
        )
    require_at_most(time, MAX_TIME, f"{place}: the time in milliseconds")
    return Length(time, in_time=True)


@dataclass(frozen=True)
class TableRule:
    """`table` is its sort, and `place` names it in messages. `span` is the key `in`, or that of `length`."""

    table: str
    place: str
    columns: tuple[str, ...]
    value: str | None = None
    weight: int | None = None
    at_least: Length | None = None
    at_most: Length | None = None
    span: Length | None = None
    sequence: tuple[str, ...] = ()
    within_block: bool = False

    @property
    def least(self) -> int:
        return 0 if self.at_least is None else self.at_least.amount

    @property
    def most(self) -> int | None:
        return None if self.at_most is None else self.at_most.amount

    @property
    def in_time(self) -> bool:
        return any(length is not None and length.in_time for length in (self.at_least, self.at_most, self.span))

    @property
    def gathers(self) -> bool:
        """Whether it wants equal values side by side, so that spreading them would work against it."""
        side_by_side = self.table in ("together", "fewest_changes") and not self.within_block
        return side_by_side or (self.table == "streak" and self.least > 1)


def read_entries(table: str, entries: object, source: str) -> Iterator[TableRule]:
    listed = [entries] if isinstance(entries, Mapping) else checks.sequence(entries, f"{source}: {table}")
    for number, entry in enumerate(listed, 1):
        place = f"{source}, [[{table}]] {number}"
        yield _read_entry(table, checks.mapping(entry, place), place)


def _read_entry(table: str, entry: Mapping[str, Any], place: str) -> TableRule:
    required = ["column", *(key for key in ("in", "sequence") if key in KEYS[table])]
    checks.keys(entry, ("column", *KEYS[table]), required, place)
    if "at_least" in KEYS[table] and not entry.keys() & _BOUNDS:
        raise InputError(f"{place}: give at_least, at_most or both")
    least, most = (_read_bound(table, entry[key], f"{place}, {key}") if key in entry else None for key in _BOUNDS)
    if least and most and least.in_time == most.in_time and least > most:
        raise InputError(f"{place}: at_least is {least}, which is above at_most, {most}")
    span = read_length(entry["in"], f"{place}, in") if "in" in entry else None
    if table == "balance":
        span = Length(checks.positive(entry.get("length", 2), f"{place}, length"))
    if span is not None and not span.amount:
        raise InputError(f"{place}, in: it must be more than 0")
    if entry.get("within", "block") != "block":
        raise InputError(f"{place}, within: expected 'block', got {checks.show(entry['within'])}")
    weight = checks.positive(entry["weight"], f"{place}, weight") if "weight" in entry else None
    require_at_most(weight or 0, _MOST_WEIGHT, f"{place}, weight")
    return TableRule(
        table, place, _texts(entry["column"], f"{place}, column"),
        _one_text(entry["value"], f"{place}, value") if "value" in entry else None,
        weight or (1 if table == "fewest_changes" else None), least, most, span,
        _sequence(entry["sequence"], f"{place}, sequence") if "sequence" in entry else (), "within" in entry,
    )  # fmt: skip


def _read_bound(table: str, value: object, place: str) -> Length:
    return read_length(value, place) if table == "apart" else Length(checks.natural(value, place))


def _one_text(value: object, place: str) -> str:
    if isinstance(value, Mapping | list | tuple) or not text_of(value).strip():
        raise InputError(f"{place}: expected one name or value, got {checks.show(value)}")
    return text_of(value)


def _texts(value: object, place: str) -> tuple[str, ...]:
    return tuple(_one_text(one, place) for one in (value if isinstance(value, list | tuple) and value else [value]))


def _sequence(value: object, place: str) -> tuple[str, ...]:
    if len(found := _texts(value, place)) < 2:
        raise InputError(f"{place}: expected a list of two values or more, such as ['slow', 'fast']")
    return found
