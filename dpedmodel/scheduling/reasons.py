"""Why a table cannot be scheduled, in the table's own words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dpedmodel.analysis.explain import ConflictingRule, conflict_with_demands_kept
from dpedmodel.bounds.counting import clashing_pair
from dpedmodel.bounds.rule_counting import room
from dpedmodel.model.checks import folded, name_all, plain, plural, show
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.statement import gap_of

_SECONDS = 5.0
_MOST_SHOWN = 12
_MEANING_NONE = {"0", "0.0", "no", "n", "false", "f", "none", "null", "n/a", "na", "-", "off", "nein", "non"}


def why(kinds: Kinds, instance: Instance, gaps: Sequence[int], clock: Clock) -> tuple[str, Column | None]:
    """Why `kinds` has no order, and the column to blame, if there is just one."""
    slots, several = plural(instance.size, "slot"), len(kinds.columns) > 1
    for column in kinds.columns:
        if reason := _overfull(instance, column, gaps):
            kinds.notes += _hint_for_flags(instance, column, gaps)
            return (f"in the column {column.title!r}, {reason}" if several else reason), column
    at = f" at gap {name_all([str(gap) for gap in gaps])}" if gaps else ""
    column_or_none = None if several else kinds.columns[0]
    # Two pins that are too close are the plainest reason, even if the counts and one of them would do.
    clashing = len(instance.precoloring) > 1 and clashing_pair(instance)
    asked = instance.with_indexed(demands=None) if clashing else instance
    found = conflict_with_demands_kept(asked, clock.within(min(_SECONDS, clock.remaining / 2)))
    if not found.rules:
        values = name_all(
            [plain(value.name) for value in kinds.columns[0].values.values() if value.total > 1] or ["its values"]
        )
        return f"no order of the {slots} keeps {values} apart{at}", column_or_none
    if len(found.rules) > _MOST_SHOWN and not found.minimal:
        return f"no order of the {slots} keeps every rule{at}", column_or_none
    sentences = [_sentence(kinds, instance, rule) for rule in found.rules[:_MOST_SHOWN]]
    if len(found.rules) > _MOST_SHOWN:
        sentences.append(f"and {len(found.rules) - _MOST_SHOWN:,} more")
    if any(instance.indexed.distances):
        sentences.append(f"each value in the column {kinds.columns[0].title!r} keeps its gap")
    return f"in {slots}{at}, these cannot all hold:" + "".join(f"\n  - {x}" for x in sentences), column_or_none


def _misfits(instance: Instance, column: Column, gaps: Sequence[int]) -> Iterator[tuple[Value, int, str]]:
    """Each value that has too many rows, how many fit, and under which rule."""
    for value in column.values.values():
        gap, run = gap_of(column, value, gaps), column.max_run
        if run and not gap:
            fit, how = room(instance.graph, run, run + 1), f"with runs of at most {run}"
        else:
            fit, how = room(instance.graph, 1, gap + 1), f"at {'its own ' * (value.gap is not None)}gap {gap}"
        if value.total > fit:
            yield value, fit, how


def _overfull(instance: Instance, column: Column, gaps: Sequence[int]) -> str | None:
    if not (found := list(_misfits(instance, column, gaps))):
        return None
    worst, fit, how = max(found, key=lambda misfit: misfit[0].total - misfit[1])
    others = [plain(value.name) for value, _, _ in found if value is not worst]
    also = f" ({name_all(others)} {'do' if others[1:] else 'does'} not fit either)" if others else ""
    slots = plural(instance.size, "slot")
    return f"{plain(worst.name)} has {worst.total:,} rows, but {how} at most {fit:,} fit in {slots}{also}"


def _hint_for_flags(instance: Instance, column: Column, gaps: Sequence[int]) -> list[str]:
    """In a column of yes and no, only the yes is meant to be spaced."""
    for value, _, _ in _misfits(instance, column, gaps):
        if folded(value.name) in _MEANING_NONE:
            return [
                f"if {show(value.name)} in the column {column.title!r} means none, leave those cells blank, and "
                "they are not spaced; or name the value to space: give it a gap in a --gaps column, with --gap 0"
            ]
    return []


def _sentence(kinds: Kinds, instance: Instance, rule: ConflictingRule) -> str:
    if rule.kind == "window":
        return f"{rule.name} ({_rows_of(kinds, instance, rule.colors)})"
    if rule.vertex is None:
        return str(rule.name)
    (row, kind), own = kinds.pins[rule.vertex], instance.distances[rule.colors[0]]
    name = plain(kind.name) + ("" if own in (0, instance.distance) else f" (gap {own})")
    who = f"{name} in " if sum(map(len, kind.values)) == 1 else ""
    return f"{who}row {kinds.table.numbers[row]} is pinned to position {rule.vertex + 1}"


def _rows_of(kinds: Kinds, instance: Instance, colors: Sequence[str]) -> str:
    own = {kinds.kinds[instance.color_index[name]] for name in colors}
    rows = {row for kind in own for row in kind.loose} | {row for row, kind in kinds.pins.values() if kind in own}
    return f"{'rows' if len(rows) > 1 else 'row'} {name_all([str(kinds.table.numbers[row]) for row in sorted(rows)])}"
