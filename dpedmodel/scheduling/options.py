"""Each option of a table, once. Keywords, flags, a rules file's keys and docs/options.md are made from these.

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


class Topic(enum.Enum):
    """The headings under which the manual lists the options."""

    SPACING = "Spacing"
    SINGLE_ROWS = "Rules for single rows"
    COUNTS = "Counting and choosing"
    TIME = "Time and slots"
    REVISING = "Revising"
    SEARCH = "The search"
    READING = "Reading"


class About(NamedTuple):
    """`help` is one line, for the flag and the keyword alike. `more` is added for the keyword, and in the manual.

    `opposite` has the flag, and its help, of a switch that is on by default.
    """

    topic: Topic
    sort: Sort
    help: str
    more: str = ""
    opposite: tuple[str, str] | None = None


@dataclass(frozen=True)
class Options:
    """What is asked of an order, and how its tables are read."""

    by: Annotated[
        str | Sequence[str] | None,
        About(
            Topic.SPACING,
            Sort.COLUMNS,
            "Rows with the same value in this column are kept apart.",
            "It may be given for several columns. A row whose value is blank may stand anywhere.",
        ),
    ] = None
    gap: Annotated[
        int | str | Sequence[int | str] | None,
        About(
            Topic.SPACING,
            Sort.GAPS,
            "The fewest other rows, or the least time, between two such rows.",
            "Give one for all `by` columns, or one for each. A time is written as `90s`, `50m`, `1h30m` or `3d`, "
            "and needs `duration` or `when`. `max` finds the widest gap that works, for one column only; with "
            "`duration` or `when`, that is a time. The summary says that it is proved the widest, or gives an upper "
            "limit. Without `time_limit`, each gap is tried for at most 20 s.",
        ),
    ] = None
    _: KW_ONLY
    split: Annotated[
        Mapping[str, str | Sequence[str]] | None,
        About(
            Topic.SPACING,
            Sort.SEPARATORS_BY_COLUMN,
            "The separator in a column whose cells hold several values.",
            "Rows are kept apart if they have any value in common. A column may have several separators.",
        ),
    ] = None
    max_run: Annotated[
        Mapping[str, int] | None,
        About(
            Topic.SPACING,
            Sort.NUMBERS_BY_COLUMN,
            "The most consecutive rows with the same value in a column.",
            "It is short for a `[[streak]]`, and needs no `by`.",
        ),
    ] = None
    blocks: Annotated[
        int | None,
        About(
            Topic.SPACING,
            Sort.FROM_ONE,
            "Cut the order into this many equal blocks, with each value equally often in each.",
            "Their lengths and counts may differ by one. It needs no `gap`. If you give only this and `count`, each "
            "row's repeats are divided evenly among the blocks.",
        ),
    ] = None
    blocks_by: Annotated[
        str | Sequence[str] | None,
        About(
            Topic.SPACING,
            Sort.COLUMNS,
            "A column to balance across the blocks.",
            "It may be given for several columns. By default they are those of `by` and `max_run`.",
        ),
    ] = None
    count: Annotated[
        str | None,
        About(
            Topic.COUNTS,
            Sort.COLUMN,
            "The column that says how many times each row appears.",
            "Rows of one kind, such as two car ads, alternate. A cell may be a range, such as `2..5`, `..3` or "
            "`1..`. Without `fill` or `choose`, its lower end is used.",
        ),
    ] = None
    fill: Annotated[
        bool,
        About(
            Topic.COUNTS,
            Sort.SWITCH,
            "No slot stays empty.",
            "Without `count`, each row gets equally many slots, give or take one. With `room`, counts do not "
            "change, and each slot gets at least one row.",
        ),
    ] = False
    share: Annotated[
        str | None,
        About(
            Topic.COUNTS,
            Sort.COLUMN,
            "The column with each row's load: 0.5 gets half as many slots as 1.",
            "It needs `fill`, and is met to within one slot. If a row also has a count, that must allow so many slots.",
        ),
    ] = None
    choose: Annotated[
        bool,
        About(
            Topic.COUNTS,
            Sort.SWITCH,
            "Rows may be left out, and those of the greatest worth are taken.",
            "A count of 5 then means 0 to 5, `2..5` means at least 2, and a pinned row is always used. The summary "
            "says that the worth is proved the most, or gives an upper limit. It does not go with the gap `max`, "
            "since fewer rows always allow a wider gap.",
        ),
    ] = False
    worth: Annotated[
        str | None,
        About(
            Topic.COUNTS,
            Sort.COLUMN,
            "The column with what each use of a row is worth.",
            "By default that is its duration if there is one, and otherwise 1.",
        ),
    ] = None
    length: Annotated[
        int | str | None,
        About(
            Topic.COUNTS,
            Sort.LENGTH,
            "Limit the order to this many rows, or this much time.",
            "It implies `choose`, and does not go with `slots`.",
        ),
    ] = None
    pin: Annotated[
        str | None,
        About(
            Topic.SINGLE_ROWS,
            Sort.COLUMN,
            "The column that says where a row must go: a position, from 1, or a date.",
            "A row with a count may list several, as in `1, 7-9`. A blank cell sets no rule.",
        ),
    ] = None
    gaps: Annotated[
        str | None,
        About(
            Topic.SINGLE_ROWS,
            Sort.COLUMN,
            "The column with a value's own gap, in place of the gap of the first spaced column.",
            "It may be a time. To space one value only, fill in its cell, leave the others blank, and give 0 as `gap`.",
        ),
    ] = None
    forbid: Annotated[
        str | None,
        About(
            Topic.SINGLE_ROWS,
            Sort.COLUMN,
            "The column with the positions or dates that a row may not take.",
            "Cells are written as for `pin`, and `7-` runs to the end.",
        ),
    ] = None
    duration: Annotated[
        str | None,
        About(
            Topic.TIME,
            Sort.COLUMN,
            "The column with each row's length, such as 3:25.",
            "A gap in time then runs from the end of one row to the start of the next with its value. An empty slot "
            "lasts nothing.",
        ),
    ] = None
    after: Annotated[
        Source | None,
        About(
            Topic.TIME,
            Sort.TABLE,
            "The rows that came just before.",
            "Rules carry over from them, but they are not checked and are not in the output. The file needs every "
            "column that your rules use, including lengths or dates. If a rule's greatest gap has already passed, "
            "the value comes as early as it can. It does not go with `cyclic`.",
        ),
    ] = None
    slots: Annotated[
        Source | None,
        About(
            Topic.TIME,
            Sort.TABLE,
            "A table with a row for each slot.",
            "Its columns come first in the result, and a slot may stay empty. A position is then the number of a slot.",
        ),
    ] = None
    dates: Annotated[
        str | None,
        About(
            Topic.TIME,
            Sort.TEXT,
            "Make the slots from a range of dates, written FROM..TO.",
            "They have the columns `date`, `weekday` and `kind`, which is `weekday` or `weekend`. You need no `when`.",
        ),
    ] = None
    every: Annotated[
        str | None,
        About(Topic.TIME, Sort.LENGTH, "The time between the slots that are made from dates; a day by default."),
    ] = None
    match: Annotated[
        str | Sequence[str] | None,
        About(
            Topic.TIME,
            Sort.PAIRS_OF_COLUMNS,
            "A row takes only slots that have one of its values in this column.",
            "If the columns' names differ, write the table's and then the slots', as in `can=role`. A blank on "
            "either side matches any. It may be given for several columns.",
        ),
    ] = None
    when: Annotated[
        str | None,
        About(
            Topic.TIME,
            Sort.COLUMN,
            "The slots' column of dates or times.",
            "Gaps in time are measured between those, so a Monday and the next Thursday meet a gap of `3d`. Cells "
            "of `pin` and `forbid` may then name dates, weekdays and hours. With `cyclic`, gaps must be in rows.",
        ),
    ] = None
    fair: Annotated[
        str | None,
        About(
            Topic.TIME,
            Sort.COLUMN,
            "A slots' column, such as weekday or weekend, whose classes are shared fairly.",
            "Each value of the first `by` column gets its part of each class, to within one slot. It needs no `gap`.",
        ),
    ] = None
    carry: Annotated[
        bool,
        About(
            Topic.TIME,
            Sort.SWITCH,
            "Whoever had more in the earlier rows gets less now.",
            "It changes `fair` and `fill`, and needs `after`. The past is evened out as far as the other rules "
            "allow, so it never makes a table infeasible. Each row by which that fails costs 1, as under a soft "
            "rule.",
        ),
    ] = False
    room: Annotated[
        str | None,
        About(
            Topic.TIME,
            Sort.COLUMN,
            "The slots' column with the time that each holds.",
            "A slot takes any rows whose durations fit. For gaps in time, they all count as being at the slot's "
            "start. Gaps and windows in rows carry on from one slot to the next.",
        ),
    ] = None
    rules: Annotated[
        str | os.PathLike[str] | Mapping[str, Any] | None,
        About(
            Topic.SEARCH,
            Sort.RULES,
            "A TOML file with any of these options, and with further rules.",
            "The command line and keywords override the file. Paths in the file are relative to its folder.",
        ),
    ] = None
    cyclic: Annotated[
        bool, About(Topic.SPACING, Sort.SWITCH, "The order loops, so the rules also hold from its end to its start.")
    ] = False
    fillers: Annotated[
        int,
        About(
            Topic.SPACING,
            Sort.FROM_ZERO,
            "Add this many empty slots.",
            "That makes room for a wider gap. It does not go with `slots`.",
        ),
    ] = 0
    header: Annotated[
        bool,
        About(
            Topic.READING,
            Sort.SWITCH,
            'If false, the first row is data, and the columns are named "1", "2", ...',
            opposite=("--no-header", "The first row is data; columns are 1, 2, ..."),
        ),
    ] = True
    header_row: Annotated[
        int | None, About(Topic.READING, Sort.FROM_ONE, "The header's row, if it is detected wrongly.")
    ] = None
    sheet: Annotated[str | None, About(Topic.READING, Sort.TEXT, "The table's sheet, if it is a workbook.")] = None
    slots_sheet: Annotated[str | None, About(Topic.READING, Sort.TEXT, "The sheet with the slots.")] = None
    after_sheet: Annotated[str | None, About(Topic.READING, Sort.TEXT, "The sheet with the rows that came before.")] = (
        None
    )
    encoding: Annotated[str | None, About(Topic.READING, Sort.TEXT, "The table's code page, such as cp1251.")] = None
    slots_encoding: Annotated[
        str | None, About(Topic.READING, Sort.TEXT, "The code page of the slots, if it differs.")
    ] = None
    after_encoding: Annotated[
        str | None, About(Topic.READING, Sort.TEXT, "The code page of the earlier rows, if it differs.")
    ] = None
    delimiter: Annotated[
        str | None, About(Topic.READING, Sort.TEXT, "The table's delimiter, if it is detected wrongly.")
    ] = None
    time_limit: Annotated[
        float | None,
        About(
            Topic.SEARCH,
            Sort.SECONDS,
            "Seconds for all the work.",
            "If an order has been found by then, you get it, though it may be less even. With `orders`, you may get "
            "fewer than you asked for. If a plot or another extra file is not written in time, a note says so. By "
            "default, up to 10 s each are spent on the fewest changes, the most worth and the least cost.",
        ),
    ] = None
    progress: Annotated[
        Callable[[str], None] | None, About(Topic.SEARCH, Sort.FUNCTION, "Called with a few words at each new stage.")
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
            Topic.SEARCH,
            Sort.SWITCH,
            "If the rules cannot all hold, still place every row.",
            "A value that is too common for its gap gets the widest one that fits, and other values keep the gap "
            "that you asked for. Pins, counts, `room` and `length` always hold; if they cannot, there is no order. "
            "`forbid` is broken only if it is impossible by itself. It prefers an even spread to the fewest "
            "breaches, which would pile a common value up at the two ends.",
        ),
    ] = False
    seed: Annotated[
        int | None,
        About(
            Topic.SEARCH,
            Sort.FROM_ZERO,
            "Shuffle: each seed gives a random valid order.",
            "The summary says whether every valid order was equally likely. With `choose`, each seed also gives "
            "another choice of the same worth. Without a seed, the order is evenly spread, and rows of one kind "
            "keep their order where the rules allow.",
        ),
    ] = None
    orders: Annotated[
        int | None,
        About(
            Topic.SEARCH,
            Sort.FROM_ONE,
            "This many different random orders in one table, numbered in a new first column.",
            "If fewer exist, some repeat, and a note says so. The summary covers them all, and a plot shows the "
            "first. With `choose`, they all have the same rows.",
        ),
    ] = None
    left_out: Annotated[
        str | os.PathLike[str] | None,
        About(Topic.COUNTS, Sort.OUTPUT, "Write what was not placed, and how often, to this file."),
    ] = None
    published: Annotated[
        Source | None,
        About(
            Topic.REVISING,
            Sort.TABLE,
            "An earlier order, of which the new one keeps as much as the rules allow.",
            "It may be a table, a calendar, a playlist or the input table itself, and needs only some of the "
            "columns. It is never written over. It does not go with `orders` or the gap `max`.",
        ),
    ] = None
    freeze: Annotated[
        int | str | datetime.date | None,
        About(
            Topic.REVISING,
            Sort.SLOT,
            "The published slots up to this position or date stay as they are, even where they break rules.",
            "They count toward counts and shares, and restrict what follows.",
        ),
    ] = None
    lock: Annotated[
        str | None,
        About(
            Topic.REVISING,
            Sort.TEXT,
            "A column of the published order. A line that has a mark there stays where it is.",
            "A mark is anything but a blank, `0`, `false` or `no`.",
        ),
    ] = None
    changes: Annotated[
        str | os.PathLike[str] | None,
        About(Topic.REVISING, Sort.OUTPUT, "Write what moved, came or went to this file."),
    ] = None
    key: Annotated[
        str | Sequence[str] | None,
        About(
            Topic.REVISING,
            Sort.COLUMNS,
            "A column by which the published lines are matched to the table's rows.",
            "It may be given for several columns. By default, every column that both files have is used, except "
            "those of counts, shares, worths, pins, gaps and forbidden slots. A row whose key was edited counts as "
            "one removed and one added.",
        ),
    ] = None
    published_sheet: Annotated[str | None, About(Topic.READING, Sort.TEXT, "The sheet with the published order.")] = (
        None
    )
    published_encoding: Annotated[
        str | None, About(Topic.READING, Sort.TEXT, "The code page of the published order, if it differs.")
    ] = None
    on_step: Annotated[
        Callable[[str, float], None] | None,
        About(
            Topic.SEARCH, Sort.FUNCTION, "Called when a step of the search has ended, with its name and its seconds."
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class AuditOptions(ScheduleOptions):
    """And which order is judged. Whatever made it can be repeated here."""

    published: Annotated[
        Source | None,
        About(
            Topic.REVISING,
            Sort.TABLE,
            "The order to judge.",
            "It may have only some of the table's columns, and of the slots'.",
        ),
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
