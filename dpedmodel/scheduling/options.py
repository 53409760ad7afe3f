"""What the user asks of a table: the columns that carry rules, and the gaps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dpedmodel.model.checks import mapping, natural, plural, positive, show
from dpedmodel.model.errors import InputError


@dataclass(frozen=True)
class Options:
    """`gaps` has a gap for each column of `by`, of which one may be None for the widest. The rest name columns."""

    by: list[str]
    gaps: list[int | None]
    split: Mapping[str, Sequence[str]] = field(default_factory=dict)
    max_run: Mapping[str, int] = field(default_factory=dict)
    count: str | None = None
    pin: str | None = None
    own_gaps: str | None = None
    forbid: str | None = None
    cyclic: bool = False
    fillers: int = 0
    blocks: int = 1

    def __post_init__(self) -> None:
        single = {"count": self.count, "pin": self.pin, "gaps": self.own_gaps, "forbid": self.forbid}
        named = [
            *(("by", x) for x in self.by),
            *(("max_run", x) for x in self.max_run),
            *(("split", x) for x in self.split),
        ]
        for option, name in (*named, *(pair for pair in single.items() if pair[1] is not None)):
            if not isinstance(name, str):
                raise InputError(f"{option}: expected the name of one column, got {show(name)}")
        if not self.by and not self.max_run:
            raise InputError("give a column to keep rows apart by: --by COLUMN with --gap, or --max-run COLUMN=N")
        if self.own_gaps is not None and not self.by:
            raise InputError("--gaps goes with the first --by column, and there is none")

    @property
    def columns(self) -> list[str]:
        """Every column that is named, a ruled one first."""
        others = (self.count, self.pin, self.own_gaps, self.forbid)
        return [*self.by, *self.max_run, *self.split, *(name for name in others if name is not None)]


def read_by(by: object, gap: object, has_blocks: bool) -> tuple[list[str], list[int | None]]:
    """The columns, and a gap for each. Blocks are a rule by themselves, so with them the gap may be left out."""
    columns: list[Any] = [] if by is None else list(by) if isinstance(by, list | tuple) else [by]
    given: Sequence[object] = [] if gap is None else gap if isinstance(gap, list | tuple) else [gap]
    given = [0] * len(columns) if has_blocks and not given else given
    if len(given) != len(columns) and not (len(given) == 1 and columns):
        wanted = "give --gap once, or once for each --by" if columns else "--gap needs a --by column"
        raise InputError(f"{wanted}; got {plural(len(given), 'gap')} for {plural(len(columns), 'column')}")
    gaps = [None if isinstance(x, str) and x == "max" else natural(x, "gap") for x in given] * (
        len(columns) // max(1, len(given))
    )
    if gaps.count(None) > 1:
        raise InputError("only one gap can be max; give a number for each other column")
    return columns, gaps


def read_max_run(value: object) -> dict[str, int]:
    return {name: positive(most, f"max_run[{name!r}]") for name, most in mapping(value or {}, "max_run").items()}


def read_split(value: object) -> dict[str, Sequence[str]]:
    """For each column, one separator or several."""
    found = {}
    for name, given in mapping(value or {}, "split").items():
        found[name] = separators = given if isinstance(given, list | tuple) else [given]
        if not separators or not all(isinstance(separator, str) and separator for separator in separators):
            raise InputError(f"split: expected the text that parts the values of {show(name)}, got {show(given)}")
    return dict(found)
