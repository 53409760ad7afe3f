"""What the user asks of a table: the columns that carry rules, the gaps, and the files beside it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dpedmodel.model.checks import natural, plural, positive
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.table_rules import Length, TableRule, read_length


@dataclass(frozen=True)
class Options:
    """`gaps` has a gap for each column of `by`, of which one may be None for the widest. Texts name columns."""

    by: list[str]
    gaps: list[Length | None]
    split: Mapping[str, Sequence[str]] = field(default_factory=dict)
    max_run: Mapping[str, int] = field(default_factory=dict)
    count: str | None = None
    pin: str | None = None
    own_gaps: str | None = None
    forbid: str | None = None
    cyclic: bool = False
    fillers: int = 0
    blocks: int = 1
    duration: str | None = None
    when: str | None = None
    fair: str | None = None
    room: str | None = None
    rules: Sequence[TableRule] = ()
    has_slots: bool = False
    has_history: bool = False

    @classmethod
    def read(cls, given: Mapping[str, Any], rules: Sequence[TableRule]) -> Options:
        """From the keywords of `schedule`."""
        gap_is_optional = any(given[key] is not None for key in ("blocks", "fair"))
        return cls(
            *read_by(given["by"], given["gap"], gap_is_optional), given["split"] or {},
            given["max_run"] or {}, own_gaps=given["gaps"], fillers=natural(given["fillers"], "fillers"),
            blocks=1 if given["blocks"] is None else positive(given["blocks"], "blocks"), rules=rules,
            has_slots=given["slots"] is not None, has_history=given["after"] is not None,
            **{key: given[key] for key in ("count", "pin", "forbid", "cyclic", "duration", "when", "fair", "room")},
        )  # fmt: skip

    def __post_init__(self) -> None:
        if not (self.by or self.max_run or self.rules or self.room or (self.blocks > 1 and self.count)):
            raise InputError("give a column to keep rows apart by: --by COLUMN with --gap, or --max-run COLUMN=N")
        for flag, name in (("--gaps", self.own_gaps), ("--fair", self.fair)):
            if name is not None and not self.by:
                raise InputError(f"{flag} goes with the first --by column, and there is none")
        for flag, name in (("--when", self.when), ("--fair", self.fair), ("--room", self.room)):
            if name is not None and not self.has_slots:
                raise InputError(f"{flag} names a column of the slots, so give --slots FILE too")
        for wrong, why in self._clashes():
            if wrong:
                raise InputError(why)
        for gap in self.gaps:
            self.require_clock(gap, "--gap")
        for rule in self.rules:
            for length in (rule.at_least, rule.at_most, rule.span):
                self.require_clock(length, rule.place)

    def _clashes(self) -> list[tuple[object, str]]:
        return [
            (self.room and not self.duration, "--room is filled by the rows' durations, so give --duration too"),
            (self.has_slots and self.fillers, "--fillers does not go with --slots: slots that get no row stay empty"),
            (
                self.has_history and self.cyclic,
                "--after does not go with --cyclic: what comes before a cycle is its end",
            ),
        ]

    def require_clock(self, length: Length | None, place: str) -> None:
        """Refuse a time where nothing says when a row happens."""
        if length is not None and length.in_time:
            if not self.knows_time:
                raise InputError(f"{place}: {length} is a time, so give --duration, or --slots with --when")
            if self.when and self.cyclic:
                raise InputError(
                    f"{place}: with --cyclic and --when, nothing says how long it is from the last slot to the first; "
                    "give a number of rows"
                )

    @property
    def knows_time(self) -> bool:
        return self.duration is not None or self.when is not None

    def gap_is_time(self, by: int) -> bool:
        """The widest gap is in time wherever time can be told."""
        gap = self.gaps[by]
        return self.knows_time and not (self.when and self.cyclic) if gap is None else gap.in_time

    @property
    def columns(self) -> list[str]:
        """Every column that an option names, a ruled one first."""
        others = (self.count, self.pin, self.own_gaps, self.forbid, self.duration)
        return [*self.by, *self.max_run, *self.split, *(name for name in others if name is not None)]


def read_by(by: object, gap: object, gap_is_optional: bool) -> tuple[list[str], list[Length | None]]:
    """The columns, and a gap for each. Blocks and fair shares are rules by themselves, and need no gap."""
    columns: list[Any] = [] if by is None else list(by) if isinstance(by, list | tuple) else [by]
    given: Sequence[object] = [] if gap is None else gap if isinstance(gap, list | tuple) else [gap]
    given = [0] * len(columns) if gap_is_optional and not given else given
    if len(given) != len(columns) and not (len(given) == 1 and columns):
        wanted = "give --gap once, or once for each --by" if columns else "--gap needs a --by column"
        raise InputError(f"{wanted}; got {plural(len(given), 'gap')} for {plural(len(columns), 'column')}")
    gaps = [None if isinstance(x, str) and x == "max" else read_length(x, "gap") for x in given] * (
        len(columns) // max(1, len(given))
    )
    if gaps.count(None) > 1:
        raise InputError("only one gap can be max; give a number for each other column")
    return columns, gaps
