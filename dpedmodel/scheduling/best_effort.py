"""What a best effort asks for, when a table's rules cannot all hold.

Pins, counts, forbidden slots and rooms hold. A value that is too common for its gap is asked only for the widest one
that it has room for, and gives way to the other values, which keep theirs. Every other rule becomes a soft one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from dpedmodel.bounds.rule_counting import room
from dpedmodel.engines.spreading import Spacing
from dpedmodel.model.checks import name_all, plain
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import merged
from dpedmodel.model.rules.windows import Window
from dpedmodel.scheduling import evenness, placing, succession
from dpedmodel.scheduling.columns import Value
from dpedmodel.scheduling.evenness import WISH_PRICE
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.measures import Measured
from dpedmodel.scheduling.spacing import Spacings, gap_of
from dpedmodel.scheduling.table_rules import Length

_CROWDED_PRICE = WISH_PRICE // 5
_BLOCK_PRICE = WISH_PRICE // 2


def fixed(kinds: Kinds, instance: Instance) -> Instance:
    """The table's instance with only what a best effort keeps."""
    rules = (*placing.forbidden_slots(kinds), *placing.pins_and_rooms(kinds))
    return instance.with_indexed(distance=0, distances=(0,) * len(instance.colors), rules=rules)


def lenient(kinds: Kinds, instance: Instance, gaps: Sequence[int]) -> Instance:
    """The table's instance, in which only what is `fixed` is hard. The gaps in rows are left to `spacings`."""
    kept, spacings = fixed(kinds, instance), Spacings(kinds, gaps, lenient=True)
    spread = {frozenset(kinds.colors_of(value)) for _, value in evenness.repeated_values(kinds)}

    def is_left_to_steps(rule: Rule) -> bool:
        if not isinstance(rule, Window) or rule.at_least or frozenset(rule.colors) not in spread:
            return False
        total = sum((instance.totals or {})[name] for name in rule.colors)
        return rule.is_gap or total > room(instance.graph, rule.at_most, rule.length)

    wishes = chain(spacings.rules(), succession.rules(kinds, gaps, spacings), placing.kept_rows(kinds))
    rules = (
        *kept.rules,
        *(_priced(rule, _BLOCK_PRICE) for rule in placing.shares(kinds)),
        *(_priced(rule, WISH_PRICE) for rule in wishes if not is_left_to_steps(rule)),
        *evenness.wishes(kinds, gaps),
    )
    return kept.with_indexed(rules=rules)


def _priced(rule: Rule, price: int) -> Rule:
    """One that was soft already stays the cheaper."""
    return replace(rule, weight=min(rule.weight, _CROWDED_PRICE) if rule.weight else price)


def spacings(kinds: Kinds, gaps: Sequence[int]) -> list[Spacing]:
    found, times = [], evenness.vertex_times(kinds)
    for column, value in evenness.repeated_values(kinds):
        asked = max(evenness.wished_gap(kinds, column, value, gaps), column.max_run == 1)
        possible = widest_gap(kinds, value, asked)
        price = WISH_PRICE if possible == asked else _CROWDED_PRICE
        found.append(evenness.spacing(kinds, value, possible or min(1, asked), times, price))
    return found


def widest_gap(kinds: Kinds, value: Value, asked: int) -> int:
    """Up to the one that was asked for, the widest gap that a value has room for by itself."""
    size, total = kinds.size, value.total
    allowed = merged(
        chain.from_iterable(_allowed(kinds.vertices(kinds.kinds[number].forbidden), size) for number in value.kinds)
    )

    def fits(gap: int) -> bool:
        placed = earliest = 0
        for first, stop in allowed:
            earliest = max(earliest, first)
            rows = max(0, -((earliest - stop) // (gap + 1)))
            placed, earliest = placed + rows, earliest + rows * (gap + 1)
        return placed >= total and not (kinds.options.cyclic and total * (gap + 1) > size)

    works, fails = 0, min(asked, size) + 1
    while works + 1 < fails:
        middle = fails - 1 if fails > asked else (works + fails) // 2
        works, fails = (middle, fails) if fits(middle) else (works, middle)
    return works


def _allowed(forbidden: Sequence[tuple[int, int]], size: int) -> Iterator[tuple[int, int]]:
    ends = [0, *chain.from_iterable(forbidden), size]
    return zip(ends[::2], ends[1::2], strict=True)


def notes(kinds: Kinds, gaps: Sequence[int], orders: Sequence[Measured]) -> Iterator[str]:
    """For each column, which values do not keep their gap, and what they keep."""
    for column in kinds.columns:
        narrower = []
        for value in (value for value in column.values.values() if value.total > 1):
            asked = gap_of(column, value, gaps)
            kept = min(int(x.between(x.uses(value), x.scale(asked.in_time)).min()) for x in orders)
            if kept < asked.amount:
                narrower.append((Length(kept, asked.in_time), plain(value.name)))
        if narrower:
            kept_by = name_all([f"{name} keeps gap {kept}" for kept, name in sorted(narrower)])
            yield f"in the column {column.title!r}, {kept_by}; any other value keeps its gap"
