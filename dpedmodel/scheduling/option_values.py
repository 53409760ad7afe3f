"""Checks the value of an option by its sort, whether it came as a keyword, as a flag or in a rules file."""

from __future__ import annotations

import datetime
import os
import re
from collections.abc import Callable, Mapping
from typing import Any

from dpedmodel.formats.cells import whole_number
from dpedmodel.model.checks import mapping, natural, positive, show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.lengths import read_length
from dpedmodel.scheduling.options import Option, Sort


def checked(option: Option, value: Any, place: str) -> Any:
    check = _CHECKS.get(option.about.sort)
    return value if check is None else check(value, place)


def listed(value: Any) -> tuple[Any, ...]:
    """For an option that takes one value or several."""
    if value is None:
        return ()
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text in quotes, got {show(value)}")
    return value


def _column(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected the name of one column, as text in quotes; got {show(value)}")
    return value


def _columns(value: object, place: str) -> tuple[str, ...]:
    return tuple(_column(name, place) for name in listed(value))


def _gaps(value: object, place: str) -> tuple[Any, ...]:
    for gap in listed(value):
        if not (isinstance(gap, str) and gap == "max"):
            read_length(gap, place)
    return listed(value)


def _length(value: object, place: str) -> object:
    read_length(value, place)
    return value


def _slot(value: object, place: str) -> object:
    """A position, or a date."""
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]+\s*", value):
        return whole_number(value, place)
    return value if isinstance(value, str | datetime.date) else natural(value, place)


def _pairs_of_columns(value: object, place: str) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        value = [f"{_column(one, place)}={_column(other, place)}" for one, other in value.items()]
    return _columns(value, place)


def _file_name(value: object, place: str) -> object:
    return value if isinstance(value, os.PathLike) else text(value, place)


def _numbers_by_column(value: object, place: str) -> dict[str, int]:
    given = mapping(value or {}, place)
    return {_column(name, place): positive(number, f"{place}[{name!r}]") for name, number in given.items()}


def _separators_by_column(value: object, place: str) -> dict[str, tuple[str, ...]]:
    found = {}
    for name, given in mapping(value or {}, place).items():
        separators = listed(given)
        if not separators or not all(isinstance(separator, str) and separator for separator in separators):
            raise InputError(f"{place}: expected the text that parts the values of {show(name)}, got {show(given)}")
        found[_column(name, place)] = separators
    return found


_CHECKS: dict[Sort, Callable[[Any, str], Any]] = {
    Sort.COLUMN: _column,
    Sort.COLUMNS: _columns,
    Sort.GAPS: _gaps,
    Sort.SEPARATORS_BY_COLUMN: _separators_by_column,
    Sort.NUMBERS_BY_COLUMN: _numbers_by_column,
    Sort.FROM_ZERO: natural,
    Sort.FROM_ONE: positive,
    Sort.SWITCH: lambda value, _: bool(value),
    Sort.TEXT: text,
    Sort.LENGTH: _length,
    Sort.SLOT: _slot,
    Sort.PAIRS_OF_COLUMNS: _pairs_of_columns,
    Sort.OUTPUT: _file_name,
}
