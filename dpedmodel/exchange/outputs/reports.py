"""What a reader makes of a solver's output, and the steps that the readers share."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

_TOLERANCE = 1e-4  # how far a floating-point solver's 0 or 1 may be off
# A line in which a solver says that it failed. After "unknown" or "unsat", SMT solvers say that they have no model.
_FAILURE = re.compile(
    r"^(?![^\n]*model is not available|[^\n]*cannot get (?:value|model))"
    r"(?:[ \t*c(]*(?:\w+: *)?(?:fatal |parse |syntax )?error\b[ :!\"]|.*(?:bad_alloc|Segmentation fault)"
    r"|(?:Model +status *: *)?(?:Load|Model|Presolve|Solve|Postsolve) error$).*",
    re.IGNORECASE | re.MULTILINE,
)


class OutOfRangeError(InputError):
    """A solver gave a 0/1 variable a value such as 2 or -1."""


class DeclinedError(InputError):
    """A solver says that it does not take this kind of model."""


class Assignment(NamedTuple):
    """Names such as `c[3]`, `c[0..2]` or `c[]`, and their values in turn. A value such as `2x5` stands for five."""

    names: list[str]
    values: list[str]


@dataclass(frozen=True)
class SolverReport:
    """`said` is the solver's own wording of its verdict, and `optimal` is its word that no solution is better.

    For a global model it has `colors` in place of `true`. A solver that was stopped may have either of them.
    """

    verdict: Literal["yes", "no", "unknown"]
    said: str
    true: list[int] = field(default_factory=list)
    warning: str = ""
    colors: Assignment | None = None
    optimal: bool = False

    @property
    def has_values(self) -> bool:
        return self.verdict == "yes" or bool(self.true or self.colors)


def plain(text: str) -> str:
    """Without a terminal's colors, and with one kind of line ending."""
    return re.sub(r"\r+\n?", "\n", re.sub(r"\x1b\[[\d;]*m", "", text))


def failure(text: str) -> str | None:
    """The first line in which a solver says that it failed."""
    found = _FAILURE.search(text)
    return found and found[0].strip()[:300]


def status_line(pattern: str, text: str) -> re.Match[str] | None:
    """The line that matches. An output in which two of them differ in their first group is of several runs."""
    found = list(re.finditer(rf"^[ \t]*(?:{pattern})[ \t]*$", text, re.MULTILINE))
    if len({match[1] for match in found}) > 1:
        raise InputError(f"it holds the verdicts of several runs: {show(found[0][1])} and {show(found[-1][1])}")
    return found[-1] if found else None


def has_line(pattern: str, text: str) -> bool:
    return re.search(rf"^[ \t]*(?:{pattern})[ \t]*$", text, re.MULTILINE) is not None


def cut_short(what: str) -> InputError:
    """Only for an output whose style is known, and which lacks its end."""
    return InputError(f"the output is truncated: {what}")


def ones(values: Iterable[tuple[str, str]]) -> list[int]:
    """The variables that are 1, from pairs of a variable's number and its value, as they were printed."""
    true = []
    for variable, written in values:
        try:
            value = float(written)
        except ValueError:
            raise InputError(f"x{variable} has the value {show(written)}, which is not a number") from None
        if not -_TOLERANCE < value < 1 + _TOLERANCE:
            raise OutOfRangeError(f"x{variable} is {written}, but it must be 0 or 1: the solver broke its bounds")
        if _TOLERANCE <= value <= 1 - _TOLERANCE:
            raise InputError(f"x{variable} is {written}: this solves the linear relaxation, not the 0/1 program")
        if value > 0.5:
            true.append(int(variable))
    return true


def stopped(said: str, values: Iterable[tuple[str, str]]) -> SolverReport:
    """A solver that was stopped may have printed a solution, or the values of a linear relaxation."""
    try:
        return SolverReport("unknown", said, ones(values))
    except OutOfRangeError:
        raise
    except InputError:
        return SolverReport("unknown", said)
