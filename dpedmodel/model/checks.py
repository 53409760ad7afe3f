"""Checks on JSON-like values, with messages that name the place."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from dpedmodel.model.errors import InputError

if TYPE_CHECKING:
    from fractions import Fraction

# Curly and slanted apostrophes and quotes, dashes, the ellipsis, and characters of no width.
_TYPOGRAPHY = {
    **dict.fromkeys([0x2018, 0x2019, 0x201A, 0x201B, 0x02BC, 0x00B4, 0x2032], "'"),
    **dict.fromkeys([0x201C, 0x201D, 0x201E, 0x201F, 0x2033], '"'),
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-"),
    **dict.fromkeys([0x00AD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF], ""),
    0x2026: "...",
}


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


def figure(value: int | float | Fraction) -> str:
    """A whole number in full, and any other to four decimals; never as a power of ten."""
    return f"{int(value):,}" if value == int(value) else f"{float(value):,.4f}".rstrip("0").rstrip(".")


def folded(text: str) -> str:
    """What stays of a text without its case, its padding, its Unicode form and the shapes of its punctuation."""
    plainer = text if text.isascii() else unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)
    return " ".join(plainer.split()).casefold()


def suggest(word: object, known: Collection[str]) -> str:
    """The tail of an error message: the near miss, or else the choices when they are few."""
    if len(known) <= 20_000:
        by_folded = {folded(name): name for name in known}
        if near := difflib.get_close_matches(folded(str(word)[:200]), by_folded, n=1):
            name = by_folded[near[0]]
            if name != word and unicodedata.normalize("NFC", name) == unicodedata.normalize("NFC", str(word)):
                return f"; it is written {word!a} here and {name!a} elsewhere, in two Unicode forms"
            return f"; did you mean {name!r}?"
    return f"; expected one of {', '.join(map(plain, known))}" if 0 < len(known) <= 16 else ""


def name_all(names: Sequence[str], last: str = "and") -> str:
    """`a, b and c`, cut short when there are many."""
    if len(names) > 12:
        return f"{', '.join(names[:10])} {last} {len(names) - 10:,} more"
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def natural(value: object, place: str) -> int:
    """`value` as an integer that is at least 0."""
    if (number := whole(value, place)) < 0:
        raise InputError(f"{place}: must not be negative, got {value}")
    return number


def positive(value: object, place: str) -> int:
    """`value` as an integer that is at least 1."""
    if (number := whole(value, place)) < 1:
        raise InputError(f"{place}: must be at least 1, got {number}")
    return number


def whole(value: object, place: str) -> int:
    """`value` as an integer."""
    if type(value) is int:
        return value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{place}: expected a whole number, got {show(value)}")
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
