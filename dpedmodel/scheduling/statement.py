"""A table's rules as an instance, exactly. Slots are vertices and kinds are colors.

Each rule is named in the table's own words, so that an explanation can quote it.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling import placing, spacing, succession
from dpedmodel.scheduling.kinds import Kinds


def instance_of(kinds: Kinds, gaps: Sequence[int], clock: Clock) -> Instance:
    """A value of the first column that is one kind gives that color its gap in rows as its distance."""
    distances, column, own_gaps = dict.fromkeys((kind.name for kind in kinds.kinds), 0), kinds.columns[0], set[str]()
    for value in column.values.values() if column.by == 0 else ():
        if len(value.kinds) == 1 and len((kind := kinds.kinds[value.kinds[0]]).values[0]) == 1:
            distances[kind.name] = spacing.vertex_gap(kinds, column, value, gaps)
            own_gaps |= {kind.name} if value.gap is not None else set()

    def is_a_distance(rule: Rule) -> bool:
        return isinstance(rule, Window) and rule.is_gap and [distances[x] for x in rule.colors] == [rule.length - 1]

    spacings = spacing.Spacings(kinds, gaps)
    rules = chain(
        (rule for rule in spacings.rules() if not is_a_distance(rule)), succession.rules(kinds, gaps, spacings),
        placing.forbidden_slots(kinds), placing.pins_and_rooms(kinds), placing.shares(kinds), placing.kept_rows(kinds),
    )  # fmt: skip
    first = gaps[0] if gaps and not (column.gap_is_time or kinds.has_room) else 0
    own_gaps |= {kind.name for kind in kinds.kinds if not kind.values[0]}
    return Instance(
        {"cycle" if kinds.options.cyclic else "path": kinds.size},
        list(distances),
        first,
        distances={name: gap for name, gap in distances.items() if gap != first or name in own_gaps},
        precoloring={slot: kind.name for slot, (_, kind) in kinds.pins.items()},
        demands={kind.name: len(kind.loose) for kind in kinds.kinds},
    ).with_indexed(rules=tuple(clock.paced(rules)))
