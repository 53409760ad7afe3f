"""From the tables that were read, and what is asked of them, to a `Problem`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from dpedmodel.formats import durations
from dpedmodel.formats.cells import text_of, whole_number
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import folded, plural, show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.scheduling import shorthand
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import Options
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Notes, ReadingNote, Remark, reading_notes
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.gap import Gap
from dpedmodel.scheduling.setting import history, sum_rows
from dpedmodel.scheduling.setting.columns import Column, ColumnName, distinct_titles
from dpedmodel.scheduling.setting.history import History
from dpedmodel.scheduling.setting.setting import MAX_SLOTS, Setting
from dpedmodel.scheduling.setting.slots import Slots
from dpedmodel.scheduling.sources import Sources, titles_in_options

_MOST_ROWS_NAMED = 20


@not_collected()
def problem_of(sources: Sources, options: Options, rules: Sequence[TableRule], lines: int | None = None) -> Problem:
    """`rules` are those of `shorthand.rules_of`. A table that is itself an order to judge has so many `lines`."""
    table, notes = sources.table, Notes(map(ReadingNote, sources.table.notes))
    has_ruled_columns = options.blocks_by or any(rule.ruled_columns for rule in rules)
    whole_rows = None if has_ruled_columns else _whole_rows(table, options)
    rules = [*rules, *_distinct(table, shorthand.block_rules(options, whole_rows))]
    names = _resolved_names(table, rules) | ({whole_rows: whole_rows} if whole_rows else {})
    counts = _counts(table, options.count, next(iter(names.values())), notes)
    require_at_most(sum(counts) + options.fillers, MAX_SLOTS, f"{table.name}: slots in the schedule")
    with reading_notes(notes) as texts:
        lengths = None if options.duration is None else tuple(durations.read_column(table, options.duration, texts))
        slots = None if sources.slots is None else _slots(sources.slots, options, counts, lengths, texts)
    setting = Setting(
        table=table,
        counts=counts,
        durations=lengths,
        named_columns=_columns(table, names, options, counts),
        slots=slots,
        slot_count=len(slots) if slots is not None else lines or sum(counts) + options.fillers,
        history=History(),
        cyclic=options.cyclic,
        blocks=options.blocks or 1,
        slots_are_parted=any(rule.parts_the_slots for rule in rules),
        may_lack_slots=lines is not None,
    )
    if setting.blocks > max(1, setting.slot_count):
        raise InputError(f"blocks: {setting.blocks:,} blocks are more than the {plural(setting.slot_count, 'slot')}")
    setting, unknown_times = _with_history(setting, sources.after, options, notes)
    rules = [rule.in_setting(setting, notes) for rule in rules]
    for rule in rules:
        for length in rule.lengths:
            setting.require_time(length, rule.source)
            if length.in_time and unknown_times is not None:
                raise unknown_times
    notes += _notes_on_values(setting, [rule for rule in rules if isinstance(rule, Gap)])
    named_titles = [*titles_in_options(options), *(title for name in names for title in name.parts)]
    return Problem(setting, (), tuple(notes), tuple(named_titles)).with_rules(rules)


def _title(table: Table, name: str) -> str:
    """As the table spells it."""
    return text_of(table.header[table.column(name)]).strip()


def _whole_rows(table: Table, options: Options) -> ColumnName:
    """With no ruled column, a row's value is all that describes it."""
    with_rules = [_title(table, name) for name in titles_in_options(options)]
    describing = [title for title in distinct_titles(table) if title not in with_rules]
    if not (parts := tuple(dict.fromkeys(describing or with_rules))):
        raise InputError(f"{table.name}: no column has a name of its own")
    return ColumnName(parts, crossed=True)


def _distinct(table: Table, rules: Iterator[TableRule]) -> list[TableRule]:
    """One for each column, however it was spelled."""
    return list({tuple(map(table.column, rule.ruled_columns[0].parts)): rule for rule in rules}.values())


def _resolved_names(table: Table, rules: Sequence[TableRule]) -> dict[ColumnName, ColumnName]:
    """For each name that a rule gives a column, the one name that it goes by."""
    known = [title for cell in table.header if (title := text_of(cell).strip())]
    by_titles: dict[tuple[frozenset[str], bool], ColumnName] = {}
    found, spaced = dict[ColumnName, ColumnName](), set[ColumnName]()
    for rule, name in [(one, name) for one in rules for name in one.ruled_columns]:
        for part in name.parts:
            if rule.place and folded(part) not in map(folded, known):
                raise InputError(f"{rule.place}: {table.name} has no column {show(part)}{suggest(part, known)}")
        titles = tuple(dict.fromkeys(_title(table, part) for part in name.parts))
        found[name] = by_titles.setdefault((frozenset(titles), name.crossed), ColumnName(titles, name.crossed))
        if isinstance(rule, Gap):
            if found[name] in spaced:
                raise InputError(f"--by names the column {show(str(name))} twice")
            spaced.add(found[name])
    return found


def _columns(
    table: Table, names: dict[ColumnName, ColumnName], options: Options, counts: Sequence[int]
) -> dict[ColumnName, Column]:
    separators: dict[str, list[str]] = {}
    for name, own in (options.split or {}).items():
        if not any(_title(table, name) in ruled.parts and not ruled.crossed for ruled in names.values()):
            raise InputError(f"--split names the column {show(name)}, which has no rule; give it --by or --max-run")
        separators.setdefault(_title(table, name), []).extend(listed(own))
    columns = {
        name: Column.read(table, name, {title: separators[title] for title in separators.keys() & name.parts}, counts)
        for name in dict.fromkeys(names.values())
    }
    return columns | {given: columns[name] for given, name in names.items()}


def _counts(table: Table, title: str | None, first_ruled: ColumnName, notes: Notes) -> tuple[int, ...]:
    at, counts = None, [1] * len(table.rows)
    if title is not None:
        at = table.column(title)
        counts = [whole_number(cells[at], table.place(row, at)) for row, cells in enumerate(table.rows)]
        if unused := [number for number, count in zip(table.numbers, counts, strict=True) if not count]:
            notes.append(CountedZero(unused))
    notes += sum_rows.check(table, table.column(first_ruled.parts[0]), at, counts)
    return tuple(counts)


def _slots(
    table: Table, options: Options, counts: Sequence[int], lengths: Sequence[int] | None, notes: list[str]
) -> Slots:
    notes += (f"{table.name}: {note}" for note in table.notes)
    of_uses = [length for length, count in zip(lengths or (), counts, strict=False) for _ in range(count)]
    return Slots.read(table, options.when, options.room, of_uses, notes)


def _with_history(
    setting: Setting, earlier: Table | None, options: Options, notes: Notes
) -> tuple[Setting, InputError | None]:
    """And why the earlier rows' times could not be read. That matters only to a rule in time."""
    if earlier is None:
        return setting, None
    starts, failure = list[int](), None
    with reading_notes(notes) as texts:
        texts += (f"{earlier.name}: {note}" for note in earlier.notes)
        if (title := options.when or options.duration) is not None:
            try:
                starts = history.read_starts(earlier, title, setting.slots, texts)
            except InputError as error:
                failure = error
    return replace(setting, history=History.read(earlier, setting.columns, starts)), failure


def _notes_on_values(setting: Setting, gaps: Sequence[Gap]) -> Iterator[Remark]:
    for column in setting.columns:
        yield from column.notes()
    for one, other in combinations((gap.column_in(setting) for gap in gaps), 2):
        shared = [value for key, value in one.values.items() if key in other.values]
        if len(shared) > 1 and 2 * len(shared) >= min(len(one.values), len(other.values)):
            yield ColumnsShareValues(one.title, other.title, shared[0].name)
            break
    if blank := sum(not any(values) for values in zip(*(column.of_row for column in setting.columns), strict=True)):
        yield BlankRows(blank)


class CountedZero(Remark):
    rows: Sequence[int]

    def __str__(self) -> str:
        numbers = [str(number) for number in self.rows[:_MOST_ROWS_NAMED]]
        if len(numbers) < len(self.rows):
            numbers.append("...")
        return f"left out {plural(len(self.rows), 'row')} with a count of 0: row {', '.join(numbers)}"


class ColumnsShareValues(Remark):
    """As home and away do."""

    one: str
    other: str
    example: str

    def __str__(self) -> str:
        return (
            f"the columns {self.one!r} and {self.other!r} share values, such as {show(self.example)}, but each "
            "is spaced by itself; to keep a value apart across both, name both in an [[apart]] of a rules file"
        )


class BlankRows(Remark):
    rows: int

    def __str__(self) -> str:
        return f"{plural(self.rows, 'row is a filler', 'rows are fillers')}: the value is blank"
