"""Each option of a table, once. The keywords, their docstring, the flags and a rules file's keys are made from these.

The command line imports this file whenever it starts, so it imports nothing heavy.
"""

import datetime
import enum
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Annotated, Any, NamedTuple, TypeAlias, get_args

Source: TypeAlias = str | os.PathLike[str] | Iterable[Mapping[str, Any]]


class Sort(enum.Enum):
    """What an option's value is. That decides how it is checked, and how it is written on the command line."""

    COLUMN = enum.auto()
    COLUMNS = enum.auto()
    GAPS = enum.auto()
    SEPARATORS_BY_COLUMN = enum.auto()
    NUMBERS_BY_COLUMN = enum.auto()
    FROM_ZERO = enum.auto()
    FROM_ONE = enum.auto()
    SECONDS = enum.auto()
    SWITCH = enum.auto()
    TEXT = enum.auto()
    LENGTH = enum.auto()
    SLOT = enum.auto()
    PAIRS_OF_COLUMNS = enum.auto()
    OUTPUT = enum.auto()
    TABLE = enum.auto()
    RULES = enum.auto()
    FUNCTION = enum.auto()


class About(NamedTuple):
    """`help` is one line, for the flag and the keyword alike. `more` is added for the keyword.

    `opposite` has the flag, and its help, of a switch that is on by default.
    """

    sort: Sort
    help: str
    more: str = ""
    opposite: tuple[str, str] | None = None


@dataclass(frozen=True)
class Options:
    """What is asked of an order, and how its tables are read."""

    by: Annotated[
        str | Sequence[str] | None,
        About(Sort.COLUMNS, "Rows with one value in this column are kept apart.", "It may be a list of columns."),
    ] = None
    gap: Annotated[
        int | str | Sequence[int | str] | None,
        About(
            Sort.GAPS,
            "The fewest other rows, or the least time, between two such rows: one for all columns, or one for each.",
            'A time is written as `"50m"`. One gap may be `"max"`, which is in time if there is a `duration` or a '
            "`when`.",
        ),
    ] = None
    _: KW_ONLY
    split: Annotated[
        Mapping[str, str | Sequence[str]] | None,
        About(
            Sort.SEPARATORS_BY_COLUMN,
            "For a column whose cells hold several values, the text between them.",
            "It may be a list of such texts. Rows clash if they share a value.",
        ),
    ] = None
    max_run: Annotated[
        Mapping[str, int] | None, About(Sort.NUMBERS_BY_COLUMN, "For a column, the most rows in a row with one value.")
    ] = None
    blocks: Annotated[
        int | None,
        About(
            Sort.FROM_ONE,
            "This many blocks of equal length, which share each value equally.",
            "Lengths and shares may differ by one. With it, `gap` defaults to 0.",
        ),
    ] = None
    blocks_by: Annotated[
        str | Sequence[str] | None,
        About(
            Sort.COLUMNS,
            "A column whose values the blocks share.",
            "It may be a list. By default, they are the columns of `by` and `max_run`.",
        ),
    ] = None
    count: Annotated[
        str | None,
        About(
            Sort.COLUMN,
            "The column that says how many slots each row stands for.",
            "A cell may be a range, such as `2..5`, `..3` or `1..`. Without `fill` or `choose`, its lower end is used.",
        ),
    ] = None
    fill: Annotated[
        bool,
        About(Sort.SWITCH, "No slot stays empty.", "Without `count`, the rows share the slots equally, to within one."),
    ] = False
    share: Annotated[
        str | None, About(Sort.COLUMN, "The column in proportion to which the rows fill the slots, such as 0.5 or 30%.")
    ] = None
    choose: Annotated[
        bool,
        About(
            Sort.SWITCH,
            "Rows may be left out, and those of the greatest worth are taken.",
            "A plain count is then the most, and a range keeps its lower end.",
        ),
    ] = False
    worth: Annotated[
        str | None,
        About(
            Sort.COLUMN,
            "The column with what each use of a row is worth.",
            "By default that is its duration if there is one, and otherwise 1.",
        ),
    ] = None
    length: Annotated[
        int | str | None,
        About(Sort.LENGTH, "Without slots, the most rows or time that the order has.", "It implies `choose`."),
    ] = None
    pin: Annotated[str | None, About(Sort.COLUMN, "The column with a row's fixed positions, from 1, or dates.")] = None
    gaps: Annotated[
        str | None, About(Sort.COLUMN, "The column with a value's own gap, in place of the first column's gap.")
    ] = None
    forbid: Annotated[
        str | None, About(Sort.COLUMN, "The column with the positions or dates that a row may not take.")
    ] = None
    duration: Annotated[str | None, About(Sort.COLUMN, "The column with each row's length, such as 3:25.")] = None
    after: Annotated[
        Source | None,
        About(Sort.TABLE, "The rows that came just before.", "They restrict what follows, and are not written."),
    ] = None
    slots: Annotated[
        Source | None,
        About(
            Sort.TABLE,
            "A table with a row for each slot.",
            "Its columns come first in the result, and a slot may stay empty.",
        ),
    ] = None
    dates: Annotated[
        str | None,
        About(
            Sort.TEXT,
            "Make the slots from a range of dates, written FROM..TO.",
            "They have the columns `date`, `weekday` and `kind`, which is `weekday` or `weekend`.",
        ),
    ] = None
    every: Annotated[str | None, About(Sort.LENGTH, "The time between those slots; a day by default.")] = None
    match: Annotated[
        str | Sequence[str] | None,
        About(
            Sort.PAIRS_OF_COLUMNS,
            "A row takes only slots whose value in this column is one of its own.",
            'It may be `"ROWS=SLOTS"` for two columns of different names, or a list. A blank matches any.',
        ),
    ] = None
    when: Annotated[
        str | None,
        About(
            Sort.COLUMN,
            "The column of the slots with their dates or times.",
            "Gaps in time are between those, and `pin` and `forbid` take them.",
        ),
    ] = None
    fair: Annotated[
        str | None,
        About(
            Sort.COLUMN,
            "A column that sorts the slots into classes, to be shared fairly.",
            "Each value of the first `by` takes its share of each class, to within one.",
        ),
    ] = None
    carry: Annotated[
        bool,
        About(
            Sort.SWITCH,
            "Fair shares and filling count the earlier rows too, so that who had more gets less.",
            "The past never makes a table infeasible.",
        ),
    ] = False
    room: Annotated[
        str | None,
        About(
            Sort.COLUMN,
            "The column of the slots with the time that each holds.",
            "A slot takes any rows whose durations fit.",
        ),
    ] = None
    rules: Annotated[
        str | os.PathLike[str] | Mapping[str, Any] | None,
        About(
            Sort.RULES,
            "A TOML file with any of these options, and with further rules.",
            "It may be a dictionary. A keyword that is given here wins.",
        ),
    ] = None
    cyclic: Annotated[bool, About(Sort.SWITCH, "The last row is followed by the first.")] = False
    fillers: Annotated[int, About(Sort.FROM_ZERO, "Add this many empty slots.")] = 0
    header: Annotated[
        bool,
        About(
            Sort.SWITCH,
            'If false, the first row is data, and the columns are named "1", "2", ...',
            opposite=("--no-header", "The first row is data; columns are 1, 2, ..."),
        ),
    ] = True
    header_row: Annotated[int | None, About(Sort.FROM_ONE, "The header's row, if it is misjudged.")] = None
    sheet: Annotated[str | None, About(Sort.TEXT, "The table's sheet, if it is a workbook.")] = None
    slots_sheet: Annotated[str | None, About(Sort.TEXT, "The sheet with the slots.")] = None
    after_sheet: Annotated[str | None, About(Sort.TEXT, "The sheet with the rows that came before.")] = None
    encoding: Annotated[str | None, About(Sort.TEXT, "The table's code page, such as cp1251.")] = None
    slots_encoding: Annotated[str | None, About(Sort.TEXT, "The code page of the slots, if it differs.")] = None
    after_encoding: Annotated[str | None, About(Sort.TEXT, "The code page of the earlier rows, if it differs.")] = None
    delimiter: Annotated[str | None, About(Sort.TEXT, "The table's delimiter, if it is misjudged.")] = None
    time_limit: Annotated[float | None, About(Sort.SECONDS, "Seconds for all the work.")] = None
    progress: Annotated[
        Callable[[str], None] | None, About(Sort.FUNCTION, "Called with a few words at each new stage.")
    ] = None

    @property
    def chooses(self) -> bool:
        return self.choose or self.length is not None


@dataclass(frozen=True, kw_only=True)
class ScheduleOptions(Options):
    """And how an order is made."""

    best_effort: Annotated[
        bool,
        About(
            Sort.SWITCH,
            "If the rules cannot all hold, give every row all the same.",
            "A value that is too common for its gap keeps the widest one that it can, while the others keep theirs.",
        ),
    ] = False
    seed: Annotated[int | None, About(Sort.FROM_ZERO, "Shuffle: each seed gives a random valid order.")] = None
    orders: Annotated[
        int | None,
        About(
            Sort.FROM_ONE,
            "This many different random orders in one table, numbered in a new first column.",
            "If fewer exist, they come round again, and a note says so.",
        ),
    ] = None
    left_out: Annotated[
        str | os.PathLike[str] | None, About(Sort.OUTPUT, "Write what was not placed, and how often, to this file.")
    ] = None
    published: Annotated[
        Source | None,
        About(
            Sort.TABLE,
            "An earlier order, of which the new one keeps as much as the rules allow.",
            "It may be the table itself, or have only some of the table's columns and of the slots'.",
        ),
    ] = None
    freeze: Annotated[
        int | str | datetime.date | None,
        About(
            Sort.SLOT,
            "The published slots up to this position or date stay as they are, even where they break rules.",
            "They count toward counts and shares, and restrict what follows.",
        ),
    ] = None
    lock: Annotated[
        str | None, About(Sort.TEXT, "A column of the published order. A line that has a mark there stays where it is.")
    ] = None
    changes: Annotated[
        str | os.PathLike[str] | None, About(Sort.OUTPUT, "Write what moved, came or went to this file.")
    ] = None
    key: Annotated[
        str | Sequence[str] | None,
        About(
            Sort.COLUMNS,
            "A column that tells which row of the table a line of the order is.",
            "It may be a list. By default they are all that both have, but those of counts, shares, worths, "
            "pins, gaps and forbidden slots.",
        ),
    ] = None
    published_sheet: Annotated[str | None, About(Sort.TEXT, "The sheet with the published order.")] = None
    published_encoding: Annotated[str | None, About(Sort.TEXT, "Its code page, if it differs.")] = None
    on_step: Annotated[
        Callable[[str, float], None] | None,
        About(Sort.FUNCTION, "Called when a step of the search has ended, with its name and its seconds."),
    ] = None


@dataclass(frozen=True, kw_only=True)
class AuditOptions(ScheduleOptions):
    """And which order is judged. Whatever made it can be repeated here."""

    published: Annotated[
        Source | None,
        About(Sort.TABLE, "The order to judge.", "It may have only some of the table's columns, and of the slots'."),
    ] = None


class Option(NamedTuple):
    """`name` is the keyword, and the key of a rules file."""

    name: str
    annotation: Any
    default: Any
    about: About

    @property
    def flag(self) -> str:
        return self.about.opposite[0] if self.about.opposite else "--" + self.name.replace("_", "-")


def described(options: type[Options]) -> dict[str, Option]:
    """The options of one command, by name."""
    found = {}
    for field in fields(options):
        annotation, about = get_args(field.type)
        found[field.name] = Option(field.name, annotation, field.default, about)
    return found
