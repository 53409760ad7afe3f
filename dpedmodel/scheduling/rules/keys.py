"""The keys of an entry in a rules file, and how their values are read."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

from dpedmodel.formats.cells import text_of
from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.scheduling.lengths import Length, read_length
from dpedmodel.scheduling.setting.columns import ColumnName

_MOST_WEIGHT = 10**6


class Blank(NamedTuple):
    """How a form asks for a value: by which `control` of the page, under which `label`, and what it has at the `start`.

    One that may be left out has words for that, as `none`. A choice has its `choices`, by what a rules file says; if it
    is `of_slots`, the slots' columns are choices too. With `start_ruled`, it starts at the columns of the other rules.
    """

    control: str
    label: str
    none: str = ""
    start: object = None
    choices: Mapping[str, str] = {}
    of_slots: bool = False
    start_ruled: bool = False
    example: str = ""


class Wording(NamedTuple):
    """A sentence for a form, with each key in braces. `blanks` has those that are not as their keys suggest."""

    name: str
    text: str
    blanks: Mapping[str, Blank] = {}
    is_common: bool = False


class Key(NamedTuple):
    """`read` gets the value and its place. What it returns goes to the rule's `field`, by default of the same name."""

    name: str
    read: Callable[[Any, str], object]
    required: bool = False
    field: str = ""

    @property
    def blank(self) -> Blank:
        label = self.name.replace("_", " ")
        usual = _BLANKS.get(self.name) or Blank(
            _CONTROLS.get(self.read, "amount"), label, none="0" if self.name == "at_least" else "any"
        )
        return usual._replace(none="") if self.required else usual


def one_text(value: object, place: str) -> str:
    if isinstance(value, Mapping | list | tuple) or not text_of(value).strip():
        raise InputError(f"{place}: expected one name or value, got {checks.show(value)}")
    return text_of(value)


def texts(value: object, place: str) -> tuple[str, ...]:
    listed = value if isinstance(value, list | tuple) and value else [value]
    return tuple(one_text(one, place) for one in listed)


def column_name(value: object, place: str) -> ColumnName:
    return ColumnName(texts(value, place))


def length_above_zero(value: object, place: str) -> Length:
    if not (length := read_length(value, place)).amount:
        raise InputError(f"{place}: it must be more than 0")
    return length


def number(value: object, place: str) -> Fraction:
    """From 0, exactly as it was written."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not 0 <= float(value) < math.inf:
        raise InputError(f"{place}: expected a number from 0, got {checks.show(value)}")
    return Fraction(str(value))


def number_or_column(value: object, place: str) -> Fraction | str:
    return one_text(value, place) if isinstance(value, str) else number(value, place)


def _weight(value: object, place: str) -> int:
    require_at_most(weight := checks.positive(value, place), _MOST_WEIGHT, place)
    return weight


def check_bounds(at_least: Any, at_most: Any, place: str) -> None:
    """For two numbers, or two lengths."""
    if at_least is None and at_most is None:
        raise InputError(f"{place}: give at_least, at_most or both")
    if at_least is not None and at_most is not None:
        are_comparable = not isinstance(at_least, Length) or at_least.in_time == at_most.in_time
        if are_comparable and at_least > at_most:
            least, most = (x if isinstance(x, Length) else checks.figure(x) for x in (at_least, at_most))
            raise InputError(f"{place}: at_least is {least}, which is above at_most, {most}")


_CONTROLS: dict[object, str] = {
    checks.natural: "number",
    checks.positive: "number",
    number: "number",
    read_length: "between",
    length_above_zero: "span",
    column_name: "columns",
    one_text: "text",
    texts: "values",
}
_BLANKS = {
    "column": Blank("columns", "column", none="all rows"),
    "value": Blank("value", "value", none="each value"),
    "weight": Blank("weight", "how firm", none="always"),
    "sum": Blank("column", "column to add up", none="rows"),
    "in": Blank("span", "length of the stretch", start=10),
}

COLUMN = Key("column", column_name, required=True)
VALUE = Key("value", one_text)
WEIGHT = Key("weight", _weight)
SPAN = Key("in", length_above_zero, required=True, field="span")
SUM = Key("sum", one_text, field="sum_title")
AT_LEAST = Key("at_least", checks.natural)
AT_MOST = Key("at_most", checks.natural)
