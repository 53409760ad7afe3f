"""From a table and its published order to the problem of revising that."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from dpedmodel.model.checks import name_all, plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.published import file as published_file
from dpedmodel.scheduling.published import freezing, locking, tying
from dpedmodel.scheduling.published.file import PublishedFile
from dpedmodel.scheduling.published.rows_of_lines import RowFinder
from dpedmodel.scheduling.published.tying import Tied
from dpedmodel.scheduling.reading import problem_of
from dpedmodel.scheduling.remarks import Notes, ReadingNote, Remark
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.setting.lines import Lines
from dpedmodel.scheduling.setting.setting import EMPTY
from dpedmodel.scheduling.sources import Sources


class PublishedUse(NamedTuple):
    """`line` is its row in the file. Its `slot` is None if there is no such slot any more."""

    key: int
    slot: int | None
    line: int


class Revision(NamedTuple):
    """`problem` is what the planner gets, and `tied` is the published order as an audit would see it.

    `uses` are the published lines that are not frozen, and `key_columns` those of the table that give them their keys.
    """

    problem: Problem
    tied: Tied
    file: PublishedFile
    uses: Sequence[PublishedUse]
    key_columns: Sequence[int]

    @property
    def lines(self) -> Lines:
        assert self.problem.setting.published is not None
        return self.problem.setting.published

    def cells_of(self, line: int) -> list[Any]:
        """A line of the file in the table's columns."""
        columns = map(self.file.of_table.get, range(len(self.problem.setting.table.header)))
        return ["" if at is None else self.file.table.rows[line][at] for at in columns]


@not_collected()
def read_revision(sources: Sources, options: ScheduleOptions, rules: Sequence[TableRule], clock: Clock) -> Revision:
    problem = problem_of(sources, options, rules)
    file = published_file.read(problem, options, clock)
    notes = Notes(ReadingNote(f"{file.table.name}: {note}") for note in file.table.notes)
    finder = tying.row_finder(problem, file, options)
    tied = tying.tie(problem, file, options, finder)
    _require_common_ground(tied, finder)
    if homeless := tied.orders[0].homeless:
        notes.append(SlotsAreGone(len(homeless), file.table.numbers[homeless[0]]))
    clock.check()
    if slots := 0 if options.freeze is None else freezing.frozen_slots(options.freeze, tied, notes):
        problem = problem_of(sources, options, rules, freeze=partial(freezing.with_frozen_rows, tied, slots, notes))
    problem = problem if options.lock is None else locking.with_locks(problem, tied, options.lock)
    numbers: dict[Hashable, int] = {}
    row_keys = [numbers.setdefault(key, len(numbers)) for key in finder.row_keys]
    line_keys = [numbers.setdefault(key, len(numbers)) for key in finder.line_keys]
    setting = replace(problem.setting, published=_lines(problem, tied, row_keys, line_keys))
    uses = [PublishedUse(line_keys[line], slot, line) for line, slot in _open_lines(tied, slots)]
    return Revision(replace(problem, setting=setting, notes=(*problem.notes, *notes)), tied, file, uses, finder.key)


def _require_common_ground(tied: Tied, finder: RowFinder) -> None:
    setting, homeless = tied.problem.setting, tied.orders[0].homeless
    filled = [line for _, _, line in tied.orders[0].filled()]
    if set(finder.row_keys).isdisjoint(finder.line_keys[line] for line in (*filled, *homeless)):
        titles = name_all([show(str(setting.table.header[at])) for at in finder.key])
        raise InputError(
            f"{tied.file.name}: by {titles}, none of its rows is a row of {setting.table.name}; if other columns tell "
            "which row a line is, give --key; for a fresh start, leave out --published"
        )
    if not filled:
        raise InputError(
            f"{tied.file.name}: none of its rows is in one of the slots; if it came before them, give it as --after"
        )


def _open_lines(tied: Tied, frozen_slots: int) -> Iterator[tuple[int, int | None]]:
    yield from ((line, slot) for _, slot, line in tied.orders[0].filled() if slot >= frozen_slots)
    yield from ((line, None) for line in tied.orders[0].homeless)


def _lines(problem: Problem, tied: Tied, row_keys: Sequence[int], line_keys: Sequence[int]) -> Lines:
    frozen, (order, lines, _) = problem.setting.frozen, tied.orders[0]
    origins = frozen.origins or range(len(row_keys))
    now = frozen.open_rows(len(row_keys))
    key_of = {row: line_keys[line] for row, line in zip(order.rows, lines, strict=True) if line is not None}
    key_of.update(enumerate(row_keys))
    still_open = [(row, slot) for row, slot in zip(*order, strict=True) if slot >= frozen.slots]
    return Lines(
        rows=[now[row] for row, _ in still_open if row in now],
        slots=[slot for row, slot in still_open if row in now],
        empty_slots=[slot for row, slot in still_open if row == EMPTY],
        keys=[key_of[origin] for origin in origins],
    )


class SlotsAreGone(Remark):
    rows: int
    first: int

    def __str__(self) -> str:
        rows = plural(self.rows, "published row is", "published rows are")
        return f"{rows} in no slot that there is now, and cannot be kept; the first is row {self.first}"
