"""Checks on JSON-like values, with messages that name the place."""

import difflib
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from dpedmodel.model.errors import InputError


def show(value: object) -> str:
    """A short, single-line rendering of a user's value."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def plain(name: str) -> str:
    """A name as it reads in a sentence: bare, unless that would hide something."""
    return name if name and name.isprintable() and name == name.strip() else repr(name)


def plural(amount: int, noun: str, nouns: str = "") -> str:
    """`1 slot`, `2 slots`."""
    return f"{amount:,} {noun if amount == 1 else nouns or noun + 's'}"


def suggest(word: object, known: Collection[str]) -> str:
    """The tail of an error message: the near miss, or else the choices when they are few."""
    if len(known) <= 20_000:
        folded = {name.casefold(): name for name in known}
        if near := difflib.get_close_matches(str(word)[:200].casefold(), folded, n=1):
            return f"; did you mean {folded[near[0]]!r}?"
    return f"; expected one of {', '.join(map(plain, known))}" if 0 < len(known) <= 16 else ""


def natural(value: object, place: str) -> int:
    """`value` as an integer that is at least 0."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{place}: expected a whole number, got {show(value)}")
    if int(value) < 0:
        raise InputError(f"{place}: must not be negative, got {value}")
    return int(value)


def mapping(value: object, place: str) -> Mapping[Any, Any]:
    """`value` as a JSON object."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected an object, got {show(value)}")
    return value


def sequence(value: object, place: str) -> list[Any]:
    """`value` as a JSON array."""
    if not isinstance(value, list | tuple | range | np.ndarray):
        raise InputError(f"{place}: expected a list, got {show(value)}")
    return list(value)


def names(value: object, place: str) -> tuple[str, ...]:
    """`value` as a list of distinct strings."""
    seen: dict[str, None] = {}
    for index, name in enumerate(sequence(value, place)):
        if not isinstance(name, str):
            raise InputError(f"{place}[{index}]: a name must be text in quotes, got {show(name)}")
        if name in seen:
            raise InputError(f"{place}[{index}]: {show(name)} appears twice")
        seen[str(name)] = None
    return tuple(seen)


def keys(value: Mapping[Any, Any], known: Collection[str], required: Iterable[str], place: str) -> None:
    """Refuse unknown keys and missing ones."""
    for key in value:
        if key not in known:
            raise InputError(f"{place}: unknown key {show(key)}{suggest(key, known)}")
    for key in required:
        if key not in value:
            raise InputError(f"{place}: the key {key!r} is missing")
