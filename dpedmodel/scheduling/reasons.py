"""Why a table cannot be scheduled, in the table's own words."""

from __future__ import annotations

from collections.abc import Sequence

from dpedmodel.analysis.explain import ConflictingRule, explain
from dpedmodel.bounds.rule_counting import room
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.columns import Column
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.statement import gap_of

_SECONDS = 5.0
_MOST_SHOWN = 12


def why(kinds: Kinds, instance: Instance, gaps: Sequence[int], clock: Clock) -> tuple[str, Column | None]:
    """Why `kinds` has no order, and the column to blame, if there is just one."""
    slots, several = plural(instance.size, "slot"), len(kinds.columns) > 1
    for column in kinds.columns:
        if reason := _overfull(instance, column, gaps):
            return (f"in the column {column.title!r}, {reason}" if several else reason), column
    at = f" at gap {name_all([str(gap) for gap in gaps])}" if gaps else ""
    found, column_or_none = explain(instance, min(_SECONDS, clock.remaining / 2)), None if several else kinds.columns[0]
    if found.status != "infeasible":
        return f"no order of the {slots} keeps every rule{at}", column_or_none
    if not found.rules:
        return f"{plural(len(kinds.kinds), 'kind is', 'kinds are')} too few to fill {slots}{at}", column_or_none
    sentences = [_sentence(kinds, instance, rule) for rule in found.rules[:_MOST_SHOWN]]
    if len(found.rules) > _MOST_SHOWN:
        sentences.append(f"and {len(found.rules) - _MOST_SHOWN:,} more")
    if any(instance.indexed.distances):
        sentences.append(f"each value in the column {kinds.columns[0].title!r} keeps its gap")
    return f"in {slots}{at}, these cannot all hold:" + "".join(f"\n  - {x}" for x in sentences), column_or_none


def _overfull(instance: Instance, column: Column, gaps: Sequence[int]) -> str | None:
    found = []
    for value in column.values.values():
        gap, run = gap_of(column, value, gaps), column.max_run
        how = (
            f"with runs of at most {run}" if run and not gap else f"at {'its own ' * (value.gap is not None)}gap {gap}"
        )
        fit = room(instance.graph, run, run + 1) if run and not gap else room(instance.graph, 1, gap + 1)
        if value.total > fit:
            found.append(
                (value.total - fit, plain(value.name), f"has {value.total:,} rows, but {how} at most {fit:,} fit")
            )
    if not found:
        return None
    _, name, sentence = worst = max(found, key=lambda entry: entry[0])
    others = [entry[1] for entry in found if entry is not worst]
    also = f" ({name_all(others)} {'do' if others[1:] else 'does'} not fit either)" if others else ""
    return f"{name} {sentence} in {plural(instance.size, 'slot')}{also}"


def _sentence(kinds: Kinds, instance: Instance, rule: ConflictingRule) -> str:
    if rule.name is not None:
        return rule.name
    own = instance.distances[rule.colors[0]]
    name = plain(rule.colors[0]) + ("" if own in (0, instance.distance) else f" (gap {own})")
    if rule.vertex is None:
        return f"{name} has {plural(rule.total or 0, 'row')}"
    return f"{name} in row {kinds.table.numbers[kinds.pins[rule.vertex][0]]} is pinned to position {rule.vertex + 1}"
