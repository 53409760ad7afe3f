"""The flags of a table's options, made from their descriptions."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Annotated, Any

import typer

from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.options import Option, Options, Sort, described

FORMS: dict[Sort, tuple[Any, str | None]] = {  # the type that is parsed, and how the help shows a value
    Sort.COLUMN: (str, "COLUMN"),
    Sort.COLUMNS: (list[str], "COLUMN"),
    Sort.GAPS: (list[str], "N|50m|max"),
    Sort.SEPARATORS_BY_COLUMN: (list[str], "COLUMN=;"),
    Sort.NUMBERS_BY_COLUMN: (list[str], "COLUMN=N"),
    Sort.FROM_ZERO: (int, "N"),
    Sort.FROM_ONE: (int, "N"),
    Sort.SECONDS: (float, "S"),
    Sort.SWITCH: (bool, None),
    Sort.TEXT: (str, "TEXT"),
    Sort.LENGTH: (str, "N|TIME"),
    Sort.SLOT: (str, "N|DATE"),
    Sort.PAIRS_OF_COLUMNS: (list[str], "COLUMN[=COLUMN]"),
    Sort.OUTPUT: (str, "FILE"),
    Sort.TABLE: (str, "FILE"),
    Sort.RULES: (str, "TOML"),
}


def with_flags(
    options: type[Options], hidden: Collection[str] = ()
) -> Callable[[Callable[..., int]], Callable[..., int]]:
    """For a command whose first parameter is the table, and whose last is `**flags`."""

    def decorate(command: Callable[..., int]) -> Callable[..., int]:
        table, *own, _ = inspect.signature(command).parameters.values()
        with_a_flag = (option for option in described(options).values() if option.about.sort in FORMS)
        flags = [_parameter(option, is_hidden=option.name in hidden) for option in with_a_flag]
        vars(command)["__signature__"] = inspect.Signature([table, *flags, *own])
        return command

    return decorate


def _parameter(option: Option, is_hidden: bool) -> inspect.Parameter:
    parsed, shown = FORMS[option.about.sort]
    words = option.about.opposite[1] if option.about.opposite else option.about.help
    annotation: Any = Annotated[(parsed | None, typer.Option(option.flag, metavar=shown, help=words, hidden=is_hidden))]
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def keywords(options: type[Options], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the flags that were given. The others are left to the rules file."""
    known = described(options)
    return {name: _value(known[name], parsed) for name, parsed in flags.items() if parsed is not None}


def _value(option: Option, parsed: Any) -> Any:
    match option.about.sort:
        case Sort.SWITCH:
            return not option.default
        case Sort.GAPS:
            return [_gap(word, option.flag) for word in parsed]
        case Sort.NUMBERS_BY_COLUMN:
            return _numbers_by_column(parsed, option.flag)
        case Sort.SEPARATORS_BY_COLUMN:
            separators = defaultdict(list)
            for name, separator in _pairs(parsed, option.flag, example=";"):
                separators[name].append(separator)
            return separators
    return parsed


def _gap(word: str, flag: str) -> str | int:
    from dpedmodel.formats.cells import whole_number
    from dpedmodel.formats.durations import with_units

    if word.lower() == "max" or with_units(word) is not None:
        return word.lower()
    return whole_number(word, f"{flag} (a number, a time such as 50m, or max)")


def _numbers_by_column(words: list[str], flag: str) -> dict[str, int]:
    from dpedmodel.formats.cells import whole_number

    numbers: dict[str, int] = {}
    for name, text in _pairs(words, flag, example="3"):
        number = whole_number(text, flag)
        if numbers.setdefault(name, number) != number:
            raise InputError(f"{flag}: give it once for each column; {name!r} has it twice")
    return numbers


def _pairs(words: list[str], flag: str, example: str) -> Iterator[tuple[str, str]]:
    for word in words:
        at = word.rfind("=", 0, len(word) - 1)
        if at < 1:
            raise InputError(f"{flag}: write 'COLUMN={example}'; got {word!r}")
        yield word[:at], word[at + 1 :]
