"""From a published file to orders of the table's rows."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dpedmodel.formats import durations
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.published.file import Line, PublishedFile, rows_by_order, with_empty_slots
from dpedmodel.scheduling.published.rows_of_lines import RowFinder
from dpedmodel.scheduling.published.slots_of_lines import slots_of
from dpedmodel.scheduling.setting.setting import EMPTY, Setting
from dpedmodel.scheduling.sources import asking_titles


class Placement(NamedTuple):
    """Where the rows of a file are: in which of `slot_count` slots, or in none if they are `homeless`."""

    slot_of_row: Mapping[int, int]
    slot_count: int
    homeless: Sequence[int] = ()

    @classmethod
    def in_turn(cls, lines: Sequence[Line], slot_count: int) -> Placement:
        slot_of_row = {row: slot for slot, row in enumerate(lines[:slot_count]) if row is not None}
        return cls(slot_of_row, slot_count, [row for row in lines[slot_count:] if row is not None])


class TiedOrder(NamedTuple):
    """`lines` has the file's row for each line of the order."""

    order: Order
    lines: Sequence[Line]
    homeless: Sequence[int]

    def filled(self) -> list[tuple[int, int, int]]:
        """The row, the slot and the line of each use that has all three."""
        uses = zip(self.order.rows, self.order.slots, self.lines, strict=True)
        return [(row, slot, line) for row, slot, line in uses if line is not None and row != EMPTY]


class Tied(NamedTuple):
    """`problem` has the file's rows that the table lacks too, as strangers."""

    problem: Problem
    file: Table
    orders: Sequence[TiedOrder]


def row_finder(problem: Problem, file: PublishedFile, options: ScheduleOptions) -> RowFinder:
    return RowFinder(problem, file, _key_columns(problem.setting.table, file, options))


def tie(problem: Problem, file: PublishedFile, options: ScheduleOptions, finder: RowFinder) -> Tied:
    setting = problem.setting
    strangers: dict[Hashable, int] = {}  # by key, their rows in the table that has them
    stranger_lines, orders = list[int](), list[TiedOrder]()
    for rows in [file.filled_rows()] if options.orders is None else rows_by_order(file, options.orders):
        placement = place(setting, file, options, rows)
        row_of = finder.rows_of(placement.slot_of_row)
        for line in placement.slot_of_row:
            if line not in row_of:
                if (key := finder.line_keys[line]) not in strangers:
                    strangers[key] = len(setting.table.rows) + len(stranger_lines)
                    stranger_lines.append(line)
                row_of[line] = strangers[key]
        homeless = [line for line in placement.homeless if any(finder.line_keys[line])]
        orders.append(tied_order(placement._replace(homeless=homeless), row_of))
    if stranger_lines:
        setting = _with_strangers(setting, file, stranger_lines, options)
    if setting.slots is None:
        setting = replace(setting, slot_count=max(len(one.lines) for one in orders))
    return Tied(replace(problem, setting=setting), file.table, orders)


def _key_columns(table: Table, file: PublishedFile, options: ScheduleOptions) -> list[int]:
    """By default all that both have, but those which say what is asked of a row, and may have been changed since."""
    for title in listed(options.key):
        if table.column(title) not in file.of_table:
            raise InputError(f"{file.table.name}: it has no column {show(title)}, which --key names")
    if options.key:
        return [table.column(title) for title in listed(options.key)]
    asking = {table.column(title) for title in asking_titles(options)}
    if not (columns := [at for at in file.of_table if at not in asking]):
        raise InputError(f"{file.table.name}: none of its columns tells which row of the table a line is; give --key")
    return columns


def place(setting: Setting, file: PublishedFile, options: ScheduleOptions, rows: Sequence[int]) -> Placement:
    slots = setting.slots
    if slots is not None and file.of_slots:
        slot_of_row = slots_of(file, setting, options.when, rows)
        return Placement(slot_of_row, len(slots), [row for row in rows if row not in slot_of_row])
    if setting.holds_several:
        raise InputError(f"{file.table.name}: it has no column of the slots, so nothing says which slot a row is in")
    empty_slots = options.fillers if slots is None else max(0, setting.slot_count - setting.least_uses)
    lines: Sequence[Line] = rows if options.orders else with_empty_slots(file.table, rows, empty_slots)
    return Placement.in_turn(lines, len(lines) if slots is None else len(slots))


def tied_order(placement: Placement, row_of: Mapping[int, int]) -> TiedOrder:
    lines_of_slots: list[list[int]] = [[] for _ in range(placement.slot_count)]
    for line, slot in placement.slot_of_row.items():
        lines_of_slots[slot].append(line)
    rows, slots, lines = list[int](), list[int](), list[Line]()
    for slot, own in enumerate(lines_of_slots):
        with_a_row: list[Line] = [line for line in own if row_of[line] != EMPTY]
        for kept in with_a_row or [next(iter(own), None)]:
            rows.append(EMPTY if kept is None else row_of[kept])
            slots.append(slot)
            lines.append(kept)
    return TiedOrder(Order(rows, slots), lines, placement.homeless)


def _with_strangers(setting: Setting, file: PublishedFile, lines: Sequence[int], options: ScheduleOptions) -> Setting:
    """They have the values and the durations that the file gives them."""
    table, own = setting.table, file.table.reordered(lines)
    columns = [file.of_table.get(at) for at in range(len(table.header))]
    added = [["" if at is None else cells[at] for at in columns] for cells in own.rows]
    longer = replace(table, rows=[*table.rows, *added], numbers=[*table.numbers, *[0] * len(added)])
    counts, lengths = setting.counts.with_unused(len(added)), setting.durations
    if lengths is not None and options.duration is not None:
        lengths = (*lengths, *_durations(own, file.of_table.get(table.column(options.duration))))
    return setting.with_table(longer, counts, lengths, strangers=len(added))


def _durations(lines: Table, at: int | None) -> list[int]:
    """A stranger whose duration is not given takes no time."""
    found = [0] * len(lines.rows)
    if at is not None:
        given = [row for row, cells in enumerate(lines.rows) if text_of(cells[at]).strip()]
        read = durations.read_column(lines.reordered(given), text_of(lines.header[at]), [])
        for row, time in zip(given, read, strict=True):
            found[row] = time
    return found
