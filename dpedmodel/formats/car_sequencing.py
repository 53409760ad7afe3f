"""Car sequencing files, as in CSPLib's problem 1. Classes are colors at distance 0, and options are window rules."""

from __future__ import annotations

import re

from dpedmodel.formats.text import unix_newlines
from dpedmodel.model.checks import plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance

_COMMENT = re.compile(r"[#%].*")


def looks_like_cars(text: str) -> bool:
    """Whether the first line that is no comment has three numbers."""
    return bool(re.match(r"\s*\d+[ \t]+\d+[ \t]+\d+[ \t]*\n", _COMMENT.sub("", unix_newlines(text[:100_000]))))


def parse_cars(text: str, name: str) -> Instance:
    """The lines are `cars options classes`, each option's p, each one's q, then `id count flags...` for each class."""
    numbered = enumerate(unix_newlines(text).split("\n"), 1)
    lines = iter([(number, words) for number, line in numbered if (words := _COMMENT.sub("", line).split())])

    def numbers(amount: int, what: str) -> tuple[str, list[int]]:
        number, words = next(lines, (0, [])) if amount else (1, [])
        if not number:
            raise InputError(f"{name}: the file ends before {what}")
        if len(words) != amount or not all(re.fullmatch(r"[0-9]{1,18}", word) for word in words):
            expected = f"{plural(amount, 'whole number')} for {what}"
            raise InputError(f"{name}, line {number}: expected {expected}, got {show(' '.join(words))}")
        return f"{name}, line {number}", list(map(int, words))

    _, (cars, options, classes) = numbers(3, "the cars, options and classes")
    _, at_most = numbers(options, "each option's most cars")
    place, lengths = numbers(options, "each option's window")
    if 0 in lengths:
        raise InputError(f"{place}: a window must have at least 1 car")
    demands, having = dict[str, int](), [list[str]() for _ in range(options)]
    for k in range(classes):
        place, (label, count, *flags) = numbers(2 + options, f"class {k + 1} of {classes}")
        if str(label) in demands or max(flags, default=0) > 1:
            cause = f"the class {label} appears twice" if str(label) in demands else "an option's flag must be 0 or 1"
            raise InputError(f"{place}: {cause}")
        demands[str(label)] = count
        for option, flag in enumerate(flags):
            having[option] += [str(label)] * flag
    for number, _ in lines:
        raise InputError(f"{name}, line {number}: the first line declares only {plural(classes, 'class', 'classes')}")
    windows = [
        {"name": f"option {k + 1}", "colors": having[k], "at_most": at_most[k], "in": lengths[k]}
        for k in range(options)
    ]
    return Instance({"path": cars}, list(demands), 0, demands=demands, windows=windows)
