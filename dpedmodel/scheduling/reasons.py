"""Why a table cannot be scheduled, in the table's own words."""

from __future__ import annotations

from dpedmodel.algorithms import bounds
from dpedmodel.analysis.explain import ConflictingRule, explain
from dpedmodel.model.checks import plain, plural
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.kinds import Kinds

_SECONDS = 5.0
_MOST_SHOWN = 12


def why(kinds: Kinds, instance: Instance, uneven: bool, clock: Clock) -> str:
    """Why `kinds` has no order. If `uneven`, rows of one kind forbid different slots, and `instance` is looser."""
    assert not isinstance(instance.graph, General)
    slots, gap = plural(instance.size, "slot"), instance.distance
    room = bounds.room(instance.graph, instance.capped_distances).tolist()
    overfull = [(kind, fit) for kind, fit in zip(kinds.kinds, room, strict=True) if kind.total > fit]
    if overfull:
        kind, fit = max(overfull, key=lambda pair: pair[0].total - pair[1])
        others = [plain(other.name) for other, _ in overfull if other is not kind]
        also = f" ({bounds.name_all(others)} {'do' if others[1:] else 'does'} not fit either)" if others else ""
        own = f"gap {gap}" if kind.gap is None else f"its own gap {kind.gap}"
        return f"{plain(kind.name)} has {kind.total:,} rows, but at {own} at most {fit:,} fit in {slots}{also}"
    found = explain(instance, min(_SECONDS, clock.remaining / 2))
    if found.status == "feasible" and uneven:
        return f"at gap {gap}, the rows cannot all keep out of their own forbidden positions"
    if found.status != "infeasible":
        return f"no order of the {slots} keeps every rule at gap {gap}"
    if not found.rules:
        return f"{plural(len(kinds.kinds), 'kind is', 'kinds are')} too few to fill {slots} at gap {gap}"
    sentences = [_sentence(kinds, instance, rule) for rule in found.rules[:_MOST_SHOWN]]
    if len(found.rules) > _MOST_SHOWN:
        sentences.append(f"and {len(found.rules) - _MOST_SHOWN:,} more")
    return f"in {slots} at gap {gap}, these cannot all hold: {'; '.join(sentences)}"


def _sentence(kinds: Kinds, instance: Instance, rule: ConflictingRule) -> str:
    if rule.vertex is not None and rule.kind == "list":
        if not rule.colors:
            return f"position {rule.vertex + 1} is forbidden for every row"
        barred = sorted(set(instance.colors) - set(rule.colors))
        return f"position {rule.vertex + 1} is forbidden for {bounds.name_all([plain(name) for name in barred])}"
    own = instance.distances[rule.colors[0]]
    name = plain(rule.colors[0]) + ("" if own in (0, instance.distance) else f" (gap {own})")
    if rule.vertex is None:
        return f"{name} has {plural(rule.total or 0, 'row')}"
    return f"{name} in row {kinds.table.numbers[kinds.pins[rule.vertex][0]]} is pinned to position {rule.vertex + 1}"
