"""Why a table cannot be scheduled, in the table's own words."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dpedmodel.analysis.explain import ConflictingRule, conflict_among_names
from dpedmodel.bounds import rule_counting
from dpedmodel.bounds.counting import clashing_pair
from dpedmodel.engines.solving import solve_step
from dpedmodel.model.checks import folded, name_all, plain, plural, show
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.rule import GroupRule
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout.by_slot import BySlot
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.planning import frozen_blame
from dpedmodel.scheduling.remarks import Notes, Reason, Remark
from dpedmodel.scheduling.rules import ColumnRule, room
from dpedmodel.scheduling.rules.fitting import TooManyRows
from dpedmodel.scheduling.rules.gap import Gap
from dpedmodel.scheduling.rules.room import Room
from dpedmodel.scheduling.rules.rows_first import RowsFirst
from dpedmodel.scheduling.setting.columns import ALL_ROWS, Column
from dpedmodel.scheduling.stating import Statement

_SECONDS = 5.0
_MOST_SHOWN = 12
_MANY_RULES = 60
_MOST_VALUES_TRIED = 30
_MEANING_NONE = {"0", "0.0", "no", "n", "false", "f", "none", "null", "n/a", "na", "-", "off", "nein", "non"}


class Blame(NamedTuple):
    """`column` is the one to blame, if there is just one."""

    reason: Reason
    column: Column | None = None


def why(statement: Statement, has_one_length: bool, clock: Clock, notes: Notes) -> Blame:
    """For a problem that is known to have no valid order. Of several lengths, the statement has the longest.

    What a longest order is short of, any is. But rules that conflict at one length may not at another.
    """
    if (blame := _by_a_shortage(statement, notes)) is not None:
        return blame
    if has_one_length:
        return _by_counting(statement) or _by_a_conflict(statement, clock)
    gaps = [gap.at_least for gap in statement.problem.gaps]
    reason = NoChoiceKeepsEveryRule(gaps, _sources_of_rules(statement))
    return Blame(frozen_blame.for_some_rules(statement, reason, None))


def _by_a_shortage(statement: Statement, notes: Notes) -> Blame | None:
    setting = statement.setting
    for rule in sorted(statement.problem.hard_rules, key=lambda rule: isinstance(rule, ColumnRule)):
        if (reason := statement.shortage(rule)) is None:
            continue
        if not isinstance(rule, ColumnRule) or rule.column == ALL_ROWS:
            return Blame(frozen_blame.for_a_shortage(statement, reason))
        column = rule.column_in(setting)
        if isinstance(reason, TooManyRows):
            negatives = [name for name in (reason.value, *reason.others) if folded(name) in _MEANING_NONE]
            notes += [MayMeanNone(column.title, name) for name in negatives[:1]]
        return Blame(InColumn(column.title, reason, is_the_only_one=len(setting.columns) == 1), column)
    return None


def _by_counting(statement: Statement) -> Blame | None:
    """An entry of the rules file that one value has too many rows for, or too few."""
    instance = statement.instance.hard()
    if rule_counting.refute(instance):
        for origin, rule in statement.stated:
            is_suspect = origin.place and rule.weight is None and isinstance(rule, GroupRule)
            if is_suspect and rule_counting.refute(instance.with_indexed(rules=(rule,))):
                rows, _ = rule_counting.total_range(instance, getattr(rule, "colors", ()))
                return Blame(WrongNumberOfRows(str(rule.name), rows, statement.setting.extent, origin.place))
    return None


def _by_a_conflict(statement: Statement, clock: Clock) -> Blame:
    setting, first = statement.setting, statement.setting.columns[0]
    clock = clock.within(min(_SECONDS, clock.remaining / 2))
    instance = _smallest_refuted(statement, clock.within(clock.remaining / 3))
    found = conflict_among_names(instance, clock)
    extent, gaps = setting.extent, [gap.at_least for gap in statement.problem.gaps]
    reason: Reason
    if not found.rules and not setting.holds_several:
        reason = NothingKeepsThemApart(extent, gaps, [value.name for value in first.repeated_values])
        reason = InColumn(first.title, reason, is_the_only_one=True) if len(gaps) < 2 else reason
    elif len(found.rules) > _MOST_SHOWN and not found.minimal:
        reason = NothingKeepsEveryRule(extent, gaps, _sources_of_rules(statement))
    else:
        spaced = first.title if any(instance.indexed.distances) else None
        reason = Conflict(extent, gaps, list(dict.fromkeys(_sentences(statement, found.rules))), spaced)
    if setting.frozen:
        reason = frozen_blame.for_a_conflict(statement, reason, found, knew_the_rows=bool(instance.precoloring))
    return Blame(reason, first if len(setting.columns) == 1 else None)


def _smallest_refuted(statement: Statement, clock: Clock) -> Instance:
    """Among thousands of rules, the search for a conflict is slow. Most often, far fewer have one."""
    searched, whole = set(statement.searched_rules), statement.for_search.hard()
    if len(whole.precoloring) > 1 and clashing_pair(whole):
        return whole.with_indexed(demands=None)  # two pins that are too close are the plainest reason
    hard = [(origin, rule) for origin, rule in statement.stated if origin in searched and rule.weight is None]
    given = [replace(rule, name=None) for origin, rule in hard if isinstance(origin, Room | RowsFirst)]
    named = [rule for origin, rule in hard if not isinstance(origin, Room | RowsFirst)]
    for instance in _smaller_instances(statement, given, named):
        with contextlib.suppress(TimeLimitError, LimitError):
            if solve_step(instance, "auto", clock.within(clock.remaining / 2)).status == "infeasible":
                return instance
    return whole.with_indexed(rules=(*given, *named))


def _smaller_instances(statement: Statement, given: Sequence[Rule], named: Sequence[Rule]) -> Iterator[Instance]:
    """With the rules of one value; and where slots hold several rows, with only the question of which slot."""
    layout, holds_several = statement.layout, statement.setting.holds_several
    by_colors = defaultdict(list)
    for rule in named if len(named) > _MANY_RULES else ():
        if colors := getattr(rule, "colors", ()):
            by_colors[frozenset(colors)].append(rule)
    values = (value for column in statement.setting.columns for value in column.repeated_values)
    for value in sorted(values, key=lambda value: -value.total)[:_MOST_VALUES_TRIED] if by_colors else ():
        own = set(statement.kinds.colors_of(value))
        rules = (*given, *(rule for colors, alike in by_colors.items() if own >= colors for rule in alike))
        if holds_several:
            yield BySlot(layout, rules, lean=False, only=statement.kinds.of_value[value]).instance
        else:
            yield statement.without_rules.with_indexed(rules=rules)
    if holds_several:
        yield BySlot(layout, [*given, *named], lean=False).instance


def _sources_of_rules(statement: Statement) -> list[str]:
    asked = (rule for rule in statement.problem.hard_rules if not (isinstance(rule, Gap) or rule.goes_without_saying))
    return [*dict.fromkeys(rule.source for rule in asked), *(["--after"] if statement.setting.history.size else [])]


def _sentences(statement: Statement, conflict: Sequence[ConflictingRule]) -> Iterator[str]:
    instance, setting, kinds = statement.instance, statement.setting, statement.kinds
    for one in conflict:
        if one.vertex is not None:
            if statement.layout.slot_of_vertex[one.vertex] >= setting.frozen.slots:
                yield _on_a_pin(statement, one.vertex)
        elif one.kind in ("window", "timing", "streak"):
            rows = (row for color in one.colors for row in kinds[instance.color_index[color]].rows)
            yield f"{one.name} ({setting.numbering(rows)})"
        else:
            yield str(one.name)
    if setting.holds_several:
        yield room.IN_WORDS  # they also limit the places


def _on_a_pin(statement: Statement, vertex: int) -> str:
    instance, setting, row = statement.instance, statement.setting, statement.kinds.precolored[vertex]
    sentence = f"{setting.numbering([row])} is pinned to {setting.naming_position(((vertex, vertex + 1),))}"
    names = [plain(value.name) for column in setting.columns for value in column.of_row[row]]
    if len(names) != 1:
        return sentence
    gap = instance.distances[instance.precoloring[vertex]]
    return f"{names[0]} in {sentence}" if gap in (0, instance.distance) else f"{names[0]} (gap {gap}) in {sentence}"


def _at(gaps: Sequence[Length]) -> str:
    return f" at gap {name_all([str(gap) for gap in gaps])}" if gaps else ""


class InColumn(Reason):
    column: str
    reason: Reason
    is_the_only_one: bool

    def __str__(self) -> str:
        return f"in the column {self.column!r}, {self.reason}"

    @property
    def is_a_lack_of_room(self) -> bool:
        return self.reason.is_a_lack_of_room

    @property
    def briefly(self) -> str:
        return str(self.reason if self.is_the_only_one else self)


class WrongNumberOfRows(Reason):
    rule: str
    rows: int
    extent: str
    place: str

    def __str__(self) -> str:
        return f"it cannot be that {self.rule}: it has {plural(self.rows, 'row')} in {self.extent} ({self.place})"


class NothingKeepsThemApart(Reason):
    extent: str
    gaps: Sequence[Length]
    values: Sequence[str]

    def __str__(self) -> str:
        values = name_all([plain(name) for name in self.values] or ["its values"])
        return f"no order of the {self.extent} keeps {values} apart{_at(self.gaps)}"


class NothingKeepsEveryRule(Reason):
    extent: str
    gaps: Sequence[Length]
    sources: Sequence[str]

    def __str__(self) -> str:
        words = f"no order of the {self.extent} keeps every rule{_at(self.gaps)}"
        return f"{words}, with {name_all(self.sources)}" if self.sources else words


class NoChoiceKeepsEveryRule(Reason):
    gaps: Sequence[Length]
    sources: Sequence[str]

    def __str__(self) -> str:
        words = f"no choice of the rows has an order that keeps every rule{_at(self.gaps)}"
        return f"{words}, with {name_all(self.sources)}" if self.sources else words


class Conflict(Reason):
    """`spaced` is the column whose gaps hold throughout, if any."""

    extent: str
    gaps: Sequence[Length]
    rules: Sequence[str]
    spaced: str | None

    def __str__(self) -> str:
        lines = list(self.rules[:_MOST_SHOWN])
        if more := len(self.rules) - len(lines):
            lines.append(f"and {more:,} more")
        if self.spaced is not None:
            lines.append(f"each value in the column {self.spaced!r} keeps its gap")
        return "\n  - ".join([f"in {self.extent}{_at(self.gaps)}, these cannot all hold:", *lines])


class MayMeanNone(Remark):
    """In a column of yes and no, only the yes is meant to be spaced."""

    column: str
    value: str

    def __str__(self) -> str:
        return (
            f"if {show(self.value)} in the column {self.column!r} means none, leave those cells blank, and "
            "they are not spaced; or name the value to space: give it a gap in a --gaps column, with --gap 0"
        )
