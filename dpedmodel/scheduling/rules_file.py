"""A rules file: the keywords of `schedule`, and the rules that have no keyword."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dpedmodel.formats.text import PathLike, display_name, read_text
from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling import table_rules
from dpedmodel.scheduling.options import read_max_run, read_split
from dpedmodel.scheduling.table_rules import TableRule

_FILES = ("after", "slots")
_TEXTS = ("count", "pin", "gaps", "forbid", "duration", "when", "fair", "room", "sheet", "encoding", "delimiter")
_SWITCHES = {"cyclic": False, "header": True, "best_effort": False}
_NUMBERS = {"fillers": checks.natural, "seed": checks.natural, "blocks": checks.positive, "orders": checks.positive}
_KEYWORDS = ("by", "gap", "split", "max_run", "time_limit", *_FILES, *_TEXTS, *_SWITCHES, *_NUMBERS)


def merged(
    rules: PathLike | Mapping[str, Any] | None, given: Mapping[str, Any]
) -> tuple[dict[str, Any], list[TableRule]]:
    """The keywords, of which those that were `given` win, and the entries. Files are looked for beside the rules."""
    if rules is None:
        return dict(given), []
    name, content = _read(rules)
    checks.keys(content, (*_KEYWORDS, *table_rules.KEYS), (), name)
    keywords, entries = dict(given), list[TableRule]()
    for key, value in content.items():
        if key in table_rules.KEYS:
            entries += table_rules.read_entries(key, value, name)
            continue
        _check(key, value, name)
        if key in _FILES and isinstance(rules, str | os.PathLike):
            value = Path(rules).parent / value
        if key in ("split", "max_run"):
            keywords[key] = {**value, **(given[key] or {})}
        elif _is_default(key, given[key]):
            keywords[key] = value
    return keywords, entries


def _is_default(key: str, value: object) -> bool:
    if key in _SWITCHES:
        return value == _SWITCHES[key]
    return value is None or (key in ("by", "gap") and value == []) or (key == "fillers" and value == 0)


def _read(rules: PathLike | Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
    if not isinstance(rules, str | os.PathLike):
        return "rules", checks.mapping(rules, "rules")
    text = read_text(rules).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return display_name(rules), tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        quotes = "straight quotes, not curly ones" if "\u201c" in text else 'quotes, as in at_least = "50m"'
        raise InputError(f"{display_name(rules)}: this is not TOML: {error}; text and times need {quotes}") from None


def _check(key: str, value: Any, name: str) -> None:
    """A mistake is named as the file's, and not as an option's."""
    place, listed = f"{name}, {key}", value if isinstance(value, list | tuple) else [value]
    if key in _NUMBERS:
        _NUMBERS[key](value, place)
    elif key in _SWITCHES and not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, got {checks.show(value)}")
    elif key == "time_limit" and (type(value) not in (int, float) or not value > 0):
        raise InputError(f"{place}: expected a number of seconds above 0, got {checks.show(value)}")
    elif key == "gap":
        for gap in (gap for gap in listed if gap != "max"):
            table_rules.read_length(gap, place)
    elif key in ("split", "max_run"):
        try:
            (read_split if key == "split" else read_max_run)(checks.mapping(value, key))
        except InputError as error:
            raise InputError(f"{name}, {error}") from None
    elif key in _TEXTS or key == "by" or (key in _FILES and name != "rules"):
        for one in (one for one in (listed if key == "by" else [value]) if not isinstance(one, str)):
            raise InputError(f"{place}: expected text in quotes, got {checks.show(one)}")
