"""Joins a call's keywords with its rules file, which has such keywords too, and the rules that have no keyword."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from dpedmodel.formats import calendars
from dpedmodel.formats.calendar_tables import DATE
from dpedmodel.formats.output import plain_suffix
from dpedmodel.formats.text import PathLike, display_name, read_text
from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling import option_values
from dpedmodel.scheduling.options import Option, Options, Sort, described
from dpedmodel.scheduling.rules import ENTRIES, TableRule

Own_co = TypeVar("Own_co", bound=Options, covariant=True)


@dataclass(frozen=True)
class Request(Generic[Own_co]):
    """The checked options of a call, and the `entries` of its rules file."""

    options: Own_co
    entries: tuple[TableRule, ...]

    def files(self) -> Iterator[PathLike]:
        """Those that are read beside the table."""
        for name, option in described(type(self.options)).items():
            value = getattr(self.options, name)
            if option.about.sort in (Sort.TABLE, Sort.RULES) and isinstance(value, str | os.PathLike):
                yield value


def requested(options: type[Own_co], given: Mapping[str, Any]) -> Request[Own_co]:
    """A keyword that is given wins over the file, even if it has its default value. None stands for not given."""
    known = described(options)
    keywords, entries = _read(given["rules"], known) if given.get("rules") is not None else ({}, [])
    for name, value in given.items():
        is_a_list = known[name].about.sort in (Sort.COLUMNS, Sort.PAIRS_OF_COLUMNS, Sort.GAPS) and isinstance(
            value, list | tuple
        )
        if value is None or (is_a_list and not value):
            continue
        value = option_values.checked(known[name], value, name)
        by_column = known[name].about.sort in (Sort.SEPARATORS_BY_COLUMN, Sort.NUMBERS_BY_COLUMN)
        keywords[name] = keywords.get(name, {}) | value if by_column else value
    slots = keywords.get("slots")
    if "dates" in keywords or (isinstance(slots, str | os.PathLike) and plain_suffix(slots) == calendars.SUFFIX):
        keywords.setdefault("when", DATE)
    return Request(options(**keywords), tuple(entries))


def _read(rules: PathLike | Mapping[str, Any], known: Mapping[str, Option]) -> tuple[dict[str, Any], list[TableRule]]:
    name, content = _content(rules)
    in_a_file = [key for key, option in known.items() if option.about.sort not in (Sort.RULES, Sort.FUNCTION)]
    checks.keys(content, (*in_a_file, *ENTRIES), (), name)
    keywords, entries = {}, list[TableRule]()
    for key, value in content.items():
        if key in ENTRIES:
            entries += _entries(key, value, name)
        else:
            keywords[key] = _keyword(known[key], value, f"{name}, {key}", rules)
    return keywords, entries


def _entries(key: str, value: object, source: str) -> Iterator[TableRule]:
    entries = [value] if isinstance(value, Mapping) else checks.sequence(value, f"{source}: {key}")
    for number, entry in enumerate(entries, 1):
        place = f"{source}, [[{key}]] {number}"
        yield ENTRIES[key].read(checks.mapping(entry, place), place)


def _content(rules: PathLike | Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
    if not isinstance(rules, str | os.PathLike):
        return "rules", checks.mapping(rules, "rules")
    text = read_text(rules).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return display_name(rules), tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        quotes = "straight quotes, not curly ones" if "\u201c" in text else 'quotes, as in at_least = "50m"'
        raise InputError(f"{display_name(rules)}: this is not TOML: {error}; text and times need {quotes}") from None


def _keyword(option: Option, value: Any, place: str, rules: PathLike | Mapping[str, Any]) -> Any:
    """A file is stricter about types than Python is, and the tables that it names are looked for beside it."""
    sort = option.about.sort
    if sort is Sort.SWITCH and not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, got {checks.show(value)}")
    if sort is Sort.SECONDS and (type(value) not in (int, float) or not value > 0):
        raise InputError(f"{place}: expected a number of seconds above 0, got {checks.show(value)}")
    if sort in (Sort.TABLE, Sort.OUTPUT) and isinstance(rules, str | os.PathLike):
        return Path(rules).parent / option_values.text(value, place)
    return option_values.checked(option, value, place)
