"""Why a table cannot be scheduled, in the table's own words."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from dpedmodel.analysis.explain import ConflictingRule, conflict_with_demands_kept
from dpedmodel.bounds import rule_counting
from dpedmodel.bounds.counting import clashing_pair
from dpedmodel.bounds.rule_counting import room
from dpedmodel.engines.solving import solve_step
from dpedmodel.formats import durations
from dpedmodel.model.checks import folded, name_all, plain, plural, show
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling import placing
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.spacing import fit_among_dates, gap_of, widest_time
from dpedmodel.scheduling.table_rules import Length

_SECONDS = 5.0
_MOST_SHOWN = 12
_MANY_RULES = 60
_MOST_VALUES_TRIED = 30
_MEANING_NONE = {"0", "0.0", "no", "n", "false", "f", "none", "null", "n/a", "na", "-", "off", "nein", "non"}


def why(kinds: Kinds, instance: Instance, gaps: Sequence[int], clock: Clock) -> tuple[str, Column | None]:
    """Why `kinds` has no order, and the column to blame, if there is just one."""
    slots, several = plural(kinds.rows, "row") if kinds.has_room else plural(kinds.size, "slot"), len(kinds.columns) > 1
    if reason := placing.too_little_room(kinds):
        return reason, None
    for column in kinds.columns:
        if reason := _overfull(kinds, instance, column, gaps) or _short_of_time(kinds, column, gaps):
            kinds.notes += _hint_for_flags(kinds, instance, column, gaps)
            return (f"in the column {column.title!r}, {reason}" if several else reason), column
    asked_for = [str(Length(gap, column.gap_is_time)) for gap, column in zip(gaps, kinds.columns, strict=False)]
    at = f" at gap {name_all(asked_for)}" if gaps else ""
    if kinds.options.rules and (counted := rule_counting.refute(instance)):
        for rule in (rule for rule in instance.rules if rule.place and counted.startswith(f"{rule.title}: ")):
            has = sum((instance.totals or {})[name] for name in getattr(rule, "colors", ()))
            return f"it cannot be that {rule.name}: it has {plural(has, 'row')} in {slots} ({rule.place})", None
    column_or_none = None if several else kinds.columns[0]
    # Two pins that are too close are the plainest reason, even if the counts and one of them would do.
    clashing = len(instance.precoloring) > 1 and clashing_pair(instance)
    asked = instance.with_indexed(demands=None) if clashing else instance
    clock = clock.within(min(_SECONDS, clock.remaining / 2))
    if len(asked.rules) > _MANY_RULES and not clashing:
        asked = _with_the_rules_of_one_value(kinds, asked, clock.within(clock.remaining / 3)) or asked
    found = conflict_with_demands_kept(asked, clock)
    if not found.rules:
        values = name_all(
            [plain(value.name) for value in kinds.columns[0].values.values() if value.total > 1] or ["its values"]
        )
        return f"no order of the {slots} keeps {values} apart{at}", column_or_none
    if len(found.rules) > _MOST_SHOWN and not found.minimal:
        sorts = name_all(list(_sorts_of_rule(kinds)))
        return f"no order of the {slots} keeps every rule{at}{f', with {sorts}' * bool(sorts)}", column_or_none
    named = (_sentence(kinds, instance, rule) for rule in found.rules)
    sentences = list(dict.fromkeys(chain(named, [placing.ROOMS] * kinds.has_room)))  # rooms also limit the places
    if len(sentences) > _MOST_SHOWN:
        sentences[_MOST_SHOWN:] = [f"and {len(sentences) - _MOST_SHOWN:,} more"]
    if any(instance.indexed.distances):
        sentences.append(f"each value in the column {kinds.columns[0].title!r} keeps its gap")
    return f"in {slots}{at}, these cannot all hold:" + "".join(f"\n  - {x}" for x in sentences), column_or_none


def _with_the_rules_of_one_value(kinds: Kinds, instance: Instance, clock: Clock) -> Instance | None:
    """Among thousands of rules, the search for a conflict is slow, and most often one value is to blame."""
    by_colors = defaultdict(list)
    for rule in instance.rules:
        by_colors[frozenset(getattr(rule, "colors", ()))].append(rule)
    values = (value for column in kinds.columns for value in column.values.values() if value.total > 1)
    for value in sorted(values, key=lambda value: -value.total)[:_MOST_VALUES_TRIED]:
        own = set(kinds.colors_of(value))
        alone = instance.with_indexed(
            rules=tuple(x for key, rules in by_colors.items() if own >= key > set() for x in rules)
        )
        with contextlib.suppress(TimeLimitError, LimitError):
            if solve_step(alone, "auto", clock.within(clock.remaining / 2)).status == "infeasible":
                return alone
    return None


def _sorts_of_rule(kinds: Kinds) -> Iterator[str]:
    options = kinds.options
    given = {"--pin": options.pin, "--forbid": options.forbid, "--fair": options.fair, "--room": options.room}
    yield from (flag for flag, name in given.items() if name is not None)
    yield from ["--after"] * options.has_history + ["--blocks"] * (options.blocks > 1)
    yield from (rule.place for rule in options.rules if rule.weight is None)


def _misfits(kinds: Kinds, instance: Instance, column: Column, gaps: Sequence[int]) -> Iterator[tuple[Value, int, str]]:
    """Each value that has too many rows, how many fit, and under which rule."""
    graph = (Cycle(kinds.rows) if kinds.options.cyclic else Paths((kinds.rows,))) if kinds.has_room else instance.graph
    for value in column.values.values():
        gap, run = gap_of(column, value, gaps), column.max_run
        how = f"at {'its own ' * (value.gap is not None)}gap {gap}"
        if gap.in_time and gap.amount and kinds.slots is not None and kinds.slots.times:
            own = [kinds.kinds[number] for number in value.kinds]
            open_times = [x for slot, x in enumerate(kinds.slots.times) if not all(kind.forbids(slot) for kind in own)]
            fit = fit_among_dates(open_times, gap.amount)
            if fit < min(value.total, fit_among_dates(kinds.slots.times, gap.amount)):
                how += f" and outside the forbidden slots {placing.where(kinds, own[0].forbidden)}"
        elif run and (gap.in_time or not gap.amount):
            fit, how = room(graph, run, run + 1), f"with runs of at most {run}"
        else:
            fit = value.total if gap.in_time else room(graph, 1, gap.amount + 1)
        if value.total > fit:
            yield value, fit, how


def _overfull(kinds: Kinds, instance: Instance, column: Column, gaps: Sequence[int]) -> str | None:
    if not (found := list(_misfits(kinds, instance, column, gaps))):
        return None
    worst, fit, how = max(found, key=lambda misfit: misfit[0].total - misfit[1])
    others = [plain(value.name) for value, _, _ in found if value is not worst]
    also = f" ({name_all(others)} {'do' if others[1:] else 'does'} not fit either)" if others else ""
    slots = plural(kinds.slot_count, "slot")
    if kinds.slots is not None and kinds.slots.times:
        slots = f"the {slots} from {kinds.slots.stretch(0, kinds.slot_count)}"
    return f"{plain(worst.name)} has {worst.total:,} rows, but {how} at most {fit:,} fit in {slots}{also}"


def _short_of_time(kinds: Kinds, column: Column, gaps: Sequence[int]) -> str | None:
    for value in (value for value in column.values.values() if value.total > 1 and kinds.runs_on_durations):
        if (gap := gap_of(column, value, gaps)).in_time and gap.amount > widest_time(kinds, value):
            needed = durations.written(gap.amount * (value.total - (not kinds.options.cyclic)))
            return (
                f"{plain(value.name)} has {value.total:,} rows, which at gap {gap} need {needed} between them, but "
                f"the other rows last only {durations.written(kinds.total_time - value.duration)}"
            )
    return None


def _hint_for_flags(kinds: Kinds, instance: Instance, column: Column, gaps: Sequence[int]) -> list[str]:
    """In a column of yes and no, only the yes is meant to be spaced."""
    for value, _, _ in _misfits(kinds, instance, column, gaps):
        if folded(value.name) in _MEANING_NONE:
            return [
                f"if {show(value.name)} in the column {column.title!r} means none, leave those cells blank, and "
                "they are not spaced; or name the value to space: give it a gap in a --gaps column, with --gap 0"
            ]
    return []


def _sentence(kinds: Kinds, instance: Instance, rule: ConflictingRule) -> str:
    if rule.kind in ("window", "timing", "streak"):
        return f"{rule.name} ({_rows_of(kinds, instance, rule.colors)})"
    if rule.vertex is None:
        return placing.ROOMS if str(rule.name).startswith(placing.ROOMS) else str(rule.name)
    (row, kind), own = kinds.pins[rule.vertex], instance.distances[rule.colors[0]]
    name = plain("".join(value.name for values in kind.values for value in values))
    name += "" if own in (0, instance.distance) else f" (gap {own})"
    who = f"{name} in " if sum(map(len, kind.values)) == 1 else ""
    where = "position " * (not kinds.options.when) + placing.where(kinds, ((rule.vertex, rule.vertex + 1),))
    return f"{who}row {kinds.table.numbers[row]} is pinned to {where}"


def _rows_of(kinds: Kinds, instance: Instance, colors: Sequence[str]) -> str:
    own = {kinds.kinds[instance.color_index[name]] for name in colors}
    rows = {row for kind in own for row in kind.loose} | {row for row, kind in kinds.pins.values() if kind in own}
    return f"{'rows' if len(rows) > 1 else 'row'} {name_all([str(kinds.table.numbers[row]) for row in sorted(rows)])}"
