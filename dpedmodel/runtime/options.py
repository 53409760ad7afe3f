"""Options of engines, encodings and generators, written as `name=value,name=value`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dpedmodel.model.checks import show, suggest
from dpedmodel.model.errors import InputError

_SWITCHES = dict.fromkeys(("on", "true", "yes", "1"), True) | dict.fromkeys(("off", "false", "no", "0"), False)


@dataclass(frozen=True)
class Option:
    """One option of an engine.

    Attributes
    ----------
    default
        It also fixes the option's type.
    help
        A few words for `dpedmodel engines`.
    choices
        For text, the values allowed; by default, any.
    least
        For a number, the lowest allowed.
    most
        For a number, the highest allowed.

    Examples
    --------
    >>> dm.Option(8, "the beam's width").read("16", "width")
    16
    """

    default: bool | int | float | str
    help: str
    choices: tuple[str, ...] = ()
    least: float = 0
    most: float = 10**18

    def read(self, value: object, place: str) -> Any:
        """Check a value.

        Parameters
        ----------
        value
            One of the option's type, or its text.
        place
            What an error calls it.

        Returns
        -------
        bool, int, float or str
            The value.

        Raises
        ------
        InputError
            If it is not allowed.
        """
        text = str(value).strip()
        if isinstance(self.default, bool):
            if text.lower() not in _SWITCHES:
                raise InputError(f"{place}: expected on or off, got {show(value)}")
            return _SWITCHES[text.lower()]
        if isinstance(self.default, str):
            if self.choices and text not in self.choices:
                raise InputError(f"{place}: unknown value {show(value)}{suggest(text, self.choices)}")
            return text
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        whole = isinstance(self.default, int)
        if not self.least <= number <= self.most or (whole and not number.is_integer()):
            kind = "a whole number" if whole else "a number"
            span = f"from {self.least:,}" + (f" to {self.most:,}" if self.most < 10**18 else " up")
            raise InputError(f"{place}: expected {kind} {span}, got {show(value)}")
        return int(number) if whole else number


def split_options(text: str, owner: str) -> dict[str, str]:
    """`a=1,b=2` as a dictionary."""
    given: dict[str, str] = {}
    for part in filter(None, map(str.strip, text.split(","))):
        name, equals, value = map(str.strip, part.partition("="))
        if not equals:
            raise InputError(f"{owner}: write the option {show(part)} as name=value")
        if name in given:
            raise InputError(f"{owner}: the option {show(name)} is given twice")
        given[name] = value
    return given


def read_options(known: Mapping[str, Option], given: Mapping[str, object], owner: str) -> dict[str, Any]:
    """Every option's value: the one given, checked, or else its default."""
    for name in given:
        if name not in known:
            hint = suggest(name, known) if known else "; it takes none"
            raise InputError(f"{owner}: unknown option {show(name)}{hint}")
    return {
        name: option.read(given[name], f"{owner}: {name}") if name in given else option.default
        for name, option in known.items()
    }


def format_value(value: object) -> str:
    """A value as `Option.read` takes it."""
    return ("on" if value else "off") if isinstance(value, bool) else str(value)


def join_options(options: Mapping[str, object]) -> str:
    """The inverse of `split_options`."""
    return ",".join(f"{name}={format_value(value)}" for name, value in options.items())
