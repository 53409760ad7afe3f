"""A table that is its own order: each of its lines is one use of a row, and it may have its own slots' columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import groupby

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import folded, name_all
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.published import cell_keys, tying
from dpedmodel.scheduling.published.file import with_columns, with_empty_slots
from dpedmodel.scheduling.published.tying import Placement, Tied
from dpedmodel.scheduling.reading import problem_of
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.setting.setting import EMPTY
from dpedmodel.scheduling.sources import Sources, matched_titles, titles_in_options, titles_of_slots


def tie(sources: Sources, options: ScheduleOptions, rules: Sequence[TableRule]) -> Tied:
    if options.orders is not None:
        raise InputError("to judge several orders, give the table that they were made from, and them as --published")
    file, notes = sources.table, Notes()
    of_rows = _columns_of_rows(file, options, rules)
    holds_several = any(rule.lets_slots_hold_several for rule in rules)
    of_slots = _columns_of_slots(sources, options, of_rows)
    filled = file.rows_with_a_cell_in(of_rows) if of_rows else list(range(len(file.rows)))
    first_line_of = {line: line for line in filled}
    if options.count is not None:
        first_line_of = _first_lines(file, filled, options, of_rows, of_slots, notes)
    row_numbers = {line: row for row, line in enumerate(dict.fromkeys(first_line_of.values()))}
    row_of = dict.fromkeys(range(len(file.rows)), EMPTY) | {line: row_numbers[first_line_of[line]] for line in filled}
    sources = sources._replace(table=file.reordered(list(row_numbers)))
    if sources.slots is not None:
        problem = problem_of(sources, options, rules)
        published = with_columns(file, problem)
        placement = tying.place(problem.setting, published, options, published.filled_rows())
        placement = placement._replace(homeless=[line for line in placement.homeless if row_of[line] != EMPTY])
    else:
        placement, slots = _own_slots(file, options.fillers, holds_several, of_slots, filled)
        problem = problem_of(sources._replace(slots=slots), options, rules, lines=placement.slot_count)
    return Tied(replace(problem, notes=(*problem.notes, *notes)), file, [tying.tied_order(placement, row_of)])


def _columns_of_rows(file: Table, options: ScheduleOptions, rules: Sequence[TableRule]) -> list[int]:
    """Those that the rules use. A line in which they are all blank is an empty slot."""
    titles = {folded(text_of(title)) for title in file.header}
    in_rules = [title for rule in rules for name in rule.ruled_columns for title in name.parts]
    in_rules += (title for rule in rules for title in rule.named_titles)
    known = [title for title in in_rules if folded(title) in titles]  # any other gets its error with its rule's place
    named = [*titles_in_options(options), *known]
    return sorted({file.column(title) for title in named}) if known or options.duration or options.count else []


def _as_slots(file: Table) -> Table:
    """Where the rows and the slots had a column of one name, our output marks that of the slots."""
    titles = [text_of(title).strip() for title in file.header]
    header = [f"{title} (row)" if f"{title} (slot)" in titles else title.removesuffix(" (slot)") for title in titles]
    return replace(file, header=header)


def _columns_of_slots(sources: Sources, options: ScheduleOptions, of_rows: Sequence[int]) -> list[int]:
    file = sources.table
    if sources.slots is not None:
        titles = {folded(text_of(title)) for title in sources.slots.header}
        return [at for at, title in enumerate(file.header) if folded(text_of(title)) in titles and at not in of_rows]
    named = [_as_slots(file).column(title) for title in titles_of_slots(options)]
    for row_title, slot_title in matched_titles(options):
        if file.column(row_title) == _as_slots(file).column(slot_title):
            raise InputError(f"{file.name}: --match needs the slots' {slot_title!r} too; give --slots FILE")
    if options.room is not None and options.when is None:
        named += range(max(named)) if max(named) < min(of_rows) else ()  # what stands first may name the slots
        if set(named) == {file.column(options.room)}:
            raise InputError(f"{file.name}: nothing tells where one slot ends and the next begins; give --when too")
    return sorted(set(named))


def _own_slots(
    file: Table, fillers: int, holds_several: bool, of_slots: Sequence[int], filled: Sequence[int]
) -> tuple[Placement, Table | None]:
    """If a slot holds several rows, those are the successive lines that agree in the slots' columns."""
    if not of_slots:
        lines = with_empty_slots(file, filled, fillers) if fillers else range(len(file.rows))
        return Placement.in_turn(lines, len(lines)), None
    in_slots = sorted({*file.rows_with_a_cell_in(of_slots), *filled})
    lines_of_slots = [[line] for line in in_slots]
    if holds_several:
        keys = cell_keys.of_rows(file, of_slots, cell_keys.loose)
        lines_of_slots = [list(own) for _, own in groupby(in_slots, key=keys.__getitem__)]
    slot_of_line = {line: slot for slot, own in enumerate(lines_of_slots) for line in own}
    slots = replace(_as_slots(file).reordered([own[0] for own in lines_of_slots]), notes=[])
    return Placement(slot_of_line, len(lines_of_slots)), slots


def _first_lines(
    file: Table,
    lines: Sequence[int],
    options: ScheduleOptions,
    of_rows: Sequence[int],
    of_slots: Sequence[int],
    notes: Notes,
) -> dict[int, int]:
    """For each line, the first one that is a use of the same row. They agree in the key, and in all that rules use."""
    counts = cell_keys.of_rows(file, [file.column(options.count or "")], cell_keys.loose)

    def by(columns: Sequence[int]) -> dict[int, int]:
        keys, first = cell_keys.of_rows(file, sorted({*columns, *of_rows}), cell_keys.exact), dict[Hashable, int]()
        return {line: first.setdefault(keys[line], line) for line in lines}

    def are_mostly_right(first_line_of: dict[int, int]) -> bool:
        uses = Counter(first_line_of.values())
        return 2 * sum(counts[line] == (used,) for line, used in uses.items()) >= len(uses)

    if options.key:
        return by([file.column(title) for title in listed(options.key)])
    key = [at for at in range(len(file.header)) if at not in of_slots]
    leading = [at for at in key if at < of_rows[0]] if of_slots else []  # our own output has the slots' columns first
    for skipped in range(len(leading) + 1):
        if are_mostly_right(found := by(key[skipped:])):
            if skipped:
                notes.append(TakenForSlotColumns([text_of(file.header[at]) for at in leading[:skipped]]))
            return found
    return by(key)


class TakenForSlotColumns(Remark):
    titles: Sequence[str]

    def __str__(self) -> str:
        titles = name_all([repr(title) for title in self.titles])
        return f"the counts fit only if {titles} describes the slots, so it is read so; --key names the rows' columns"
