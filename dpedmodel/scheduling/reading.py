"""From the tables that were read, and what is asked of them, to a `Problem`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from dpedmodel.formats import durations
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import folded, plural, show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_SLOTS, require_at_most
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.scheduling import counting, shorthand
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import Options
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Notes, ReadingNote, Remark, reading_notes
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.gap import Gap
from dpedmodel.scheduling.rules.rows_first import RowsFirst
from dpedmodel.scheduling.setting import dated_slots, history
from dpedmodel.scheduling.setting.columns import ALL_ROWS, Column, ColumnName, distinct_titles
from dpedmodel.scheduling.setting.counts import Counts
from dpedmodel.scheduling.setting.history import History
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.setting.slots import Slots
from dpedmodel.scheduling.setting.worth import Worth
from dpedmodel.scheduling.sources import Sources, matched_titles, titles_in_options


@not_collected()
def problem_of(
    sources: Sources,
    options: Options,
    rules: Sequence[TableRule],
    lines: int | None = None,
    freeze: Callable[[Setting], Setting] | None = None,
) -> Problem:
    """`rules` are those of `shorthand.rules_of`. A table that is itself an order to judge has so many `lines`.

    `freeze` adds the frozen rows of a published order, before shares and rules are read.
    """
    table, notes = sources.table, Notes(map(ReadingNote, sources.table.notes))
    has_ruled_columns = options.blocks_by or any(name != ALL_ROWS for rule in rules for name in rule.ruled_columns)
    whole_rows = None if has_ruled_columns else _whole_rows(table, options, rules)
    rules = [*rules, *_distinct(table, shorthand.block_rules(options, whole_rows))]
    names = ({whole_rows: whole_rows} if whole_rows else {}) | _resolved_names(table, rules)
    holds_several = any(rule.lets_slots_hold_several for rule in rules)
    shares_the_slots = shorthand.shares_the_slots(options, holds_several)
    first_title = next(name.parts[0] for name in names if name.parts)
    booked = counting.booked_ranges(table, options, shares_the_slots, first_title, notes)
    counts = Counts.of(counting.allowed_ranges(table, booked, options, notes))
    require_at_most(sum(counts.least) + options.fillers, MAX_SLOTS, f"{table.name}: slots in the schedule")
    with reading_notes(notes) as texts:
        lengths = None if options.duration is None else tuple(durations.read_column(table, options.duration, texts))
        slots = None if sources.slots is None else Slots.read(sources.slots, options.when, texts)
    slot_count = sum(counts.least) + options.fillers if lines is None else lines
    length_is_open = slots is None and lines is None and counts.least != counts.most
    setting = Setting(
        table=table,
        counts=counts,
        durations=lengths,
        named_columns=_columns(table, names, options, counts),
        slots=slots,
        slot_count=slot_count if slots is None else len(slots),
        capacities=() if holds_several else None,  # they follow once the rules are read
        cyclic=options.cyclic,
        blocks=options.blocks or 1,
        fillers=options.fillers,
        length_is_open=length_is_open,
        slots_are_parted=any(rule.parts_the_slots for rule in rules),
        may_lack_slots=lines is not None or length_is_open,
    )
    setting = setting if freeze is None else freeze(setting)
    setting, unknown_times = _with_history(setting, sources.after, options, notes)
    if shares_the_slots:
        setting, carried = counting.with_the_slots_shared(setting, options)
        rules += carried
    setting, rules = _with_rules_read(setting, rules, notes)
    if unknown_times is not None and any(rule.needs_earlier_times(setting) for rule in rules):
        raise unknown_times
    notes += _notes_on_values(setting, [rule for rule in rules if isinstance(rule, Gap)])
    in_rules = (title for rule in rules for title in rule.named_titles)
    worth = Worth.read(table, options.worth, lengths, options.duration) if options.chooses else None
    return Problem(
        setting=setting,
        rules=(),
        notes=tuple(notes),
        named_titles=(*titles_in_options(options), *(title for name in names for title in name.parts), *in_rules),
        booked=counting.still_booked(setting, booked),
        worth=None if worth is None else worth._replace(amounts=setting.frozen.for_each_row(worth.amounts, 0)),
    ).with_rules(rules)


def _with_rules_read(setting: Setting, rules: Sequence[TableRule], notes: Notes) -> tuple[Setting, list[TableRule]]:
    """The rules also settle how many rows there are places for."""
    if setting.length_is_open:
        setting = counting.capped(setting, most_rows := counting.capacities(setting, rules, 1)[0])
        setting = replace(setting, slot_count=max(setting.least_uses, min(most_rows, MAX_SLOTS + 1)) + setting.fillers)
    elif setting.blocks > max(1, setting.slot_count):
        raise InputError(f"blocks: {setting.blocks:,} blocks are more than the {plural(setting.slot_count, 'slot')}")
    rules = [rule.in_setting(setting, notes) for rule in rules]
    for rule in rules:
        for length in rule.lengths:
            setting.require_time(length, rule.source)
    if setting.holds_several:
        capacities = tuple(counting.capacities(setting, rules, setting.slot_count))
        return replace(counting.capped(setting, sum(capacities)), capacities=capacities), [*rules, RowsFirst()]
    return counting.capped(setting, setting.slot_count) if setting.slots is not None else setting, rules


def _whole_rows(table: Table, options: Options, rules: Sequence[TableRule]) -> ColumnName:
    """With no ruled column, a row's value is all that describes it."""
    named = [*titles_in_options(options), *(title for rule in rules for title in rule.named_titles)]
    with_rules = [table.title(name) for name in named if table.has_column(name)]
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
        titles = tuple(dict.fromkeys(table.title(part) for part in name.parts))
        found[name] = by_titles.setdefault((frozenset(titles), name.crossed), ColumnName(titles, name.crossed))
        if isinstance(rule, Gap):
            if found[name] in spaced:
                raise InputError(f"--by names the column {show(str(name))} twice")
            spaced.add(found[name])
    return found


def _columns(
    table: Table, names: dict[ColumnName, ColumnName], options: Options, counts: Counts
) -> dict[ColumnName, Column]:
    separators: dict[str, list[str]] = {}
    for name, own in (options.split or {}).items():
        if any(folded(name) in map(folded, pair) for pair in matched_titles(options)) and not table.has_column(name):
            continue
        is_matched = any(folded(name) == folded(title) for title, _ in matched_titles(options))
        if not is_matched and not any(table.title(name) in x.parts and not x.crossed for x in names.values()):
            raise InputError(
                f"--split names the column {show(name)}, which has no rule; give it --by, --max-run or --match"
            )
        separators.setdefault(table.title(name), []).extend(listed(own))
    columns = {
        name: Column.read(table, name, {title: separators[title] for title in separators.keys() & name.parts}, counts)
        for name in dict.fromkeys(names.values())
    }
    return columns | {given: columns[name] for given, name in names.items()}


def _with_history(
    setting: Setting, earlier: Table | None, options: Options, notes: Notes
) -> tuple[Setting, InputError | None]:
    """And why the earlier rows' times could not be read. That matters only to a rule in time."""
    if earlier is None:
        return setting, None
    found, failure = History.read(earlier, setting.named_columns.values()), None
    with reading_notes(notes) as texts:
        texts += (f"{earlier.name}: {note}" for note in earlier.notes)
        if (title := options.when or options.duration) is not None:
            try:
                found = history.with_times(found, title, setting.slots, texts)
            except InputError as error:
                failure = error
    if options.dates is not None and found.moments:
        found = replace(found, table=dated_slots.with_the_same_columns(earlier, found.moments))
    return replace(setting, history=found), failure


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
