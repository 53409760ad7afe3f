"""Which frozen rows are to blame, when the rest of an order cannot be made valid."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from dpedmodel.analysis.explain import Explanation
from dpedmodel.scheduling.remarks import Reason
from dpedmodel.scheduling.setting.setting import EMPTY
from dpedmodel.scheduling.stating import Statement

_MOST_NAMED = 12


def for_a_conflict(statement: Statement, reason: Reason, conflict: Explanation, knew_the_rows: bool) -> Reason:
    """If the search for the conflict `knew_the_rows`, and had the time, those that it needs are the ones."""
    if not (knew_the_rows and conflict.minimal):
        return for_some_rules(statement, reason, {one.name for one in conflict.rules})
    vertices = [one.vertex for one in conflict.rules if one.vertex in _frozen_vertices(statement)]
    return _blaming(statement, reason, (vertex for vertex in vertices if vertex is not None))


def for_some_rules(statement: Statement, reason: Reason, names: Collection[str | None] | None) -> Reason:
    """Those that the rules of these names are about; and else all."""
    named = (rule for _, rule in statement.stated if names is not None and rule.name in names)
    colors = {color for rule in named for color in getattr(rule, "colors", ())} if statement.setting.frozen else set()
    kinds, vertices = statement.kinds, _frozen_vertices(statement)
    theirs = [vertex for vertex in vertices if kinds[kinds.precoloring[vertex]].name in colors]
    return _blaming(statement, reason, theirs or vertices)


def for_a_shortage(statement: Statement, reason: Reason) -> Reason:
    """Room is lost to frozen slots that are empty, or hold a row that the table does not ask for."""
    offered, row_at = statement.setting.counts.offered, statement.kinds.precolored
    wasted = [x for x in _frozen_vertices(statement) if row_at[x] == EMPTY or not offered[row_at[x]]]
    if statement.setting.holds_several or not wasted:
        return _blaming(statement, reason, _frozen_vertices(statement))
    return _blaming(statement, reason, wasted)


def _frozen_vertices(statement: Statement) -> range:
    return range(statement.setting.first_places[statement.setting.frozen.slots])


def _blaming(statement: Statement, reason: Reason, vertices: Iterable[int]) -> Reason:
    setting, rows = statement.setting, []
    for vertex in sorted(vertices):
        row, slot = statement.kinds.precolored[vertex], statement.layout.slot_of_vertex[vertex]
        if row != EMPTY:
            rows.append(f"{setting.naming_values([row])} in {setting.naming_slot(slot)}")
        elif not setting.frozen.rows_by_slot[slot]:
            rows.append(f"nothing in {setting.naming_slot(slot)}")
    return FrozenRowsAreToBlame(reason, list(dict.fromkeys(rows))) if rows else reason


class FrozenRowsAreToBlame(Reason):
    reason: Reason
    rows: Sequence[str]

    def __str__(self) -> str:
        earlier = len(self.rows) - _MOST_NAMED
        lines = [*([f"{earlier:,} earlier ones, and"] if earlier > 0 else []), *self.rows[-_MOST_NAMED:]]
        return "\n  - ".join(
            [f"{self.reason}\nwith these frozen rows, which an earlier --freeze would let move:", *lines]
        )

    @property
    def is_a_lack_of_room(self) -> bool:
        return self.reason.is_a_lack_of_room
