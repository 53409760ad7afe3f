"""What a best effort asks for, when a table's rules cannot all hold.

Pins, counts and forbidden slots hold. A value that is too common for its gap is asked only for the widest one that it
has room for, and gives way to the other values, which keep theirs. Longest runs and blocks become soft rules.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from dpedmodel.bounds.rule_counting import room
from dpedmodel.engines.spreading import Spacing
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checks import name_all, plain
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.rules.quotas import merged
from dpedmodel.model.rules.windows import Window
from dpedmodel.model.values import steps
from dpedmodel.scheduling import evenness
from dpedmodel.scheduling.columns import Value
from dpedmodel.scheduling.evenness import WISH_PRICE
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.statement import colors_of, gap_of

_CROWDED_PRICE = WISH_PRICE // 5
_BLOCK_PRICE = WISH_PRICE // 2


def lenient(kinds: Kinds, instance: Instance, gaps: Sequence[int]) -> Instance:
    """The table's instance, in which only the forbidden slots are hard. Its gaps are left to `spacings`."""
    quotas = (quota if quota.at_most == 0 else replace(quota, weight=_BLOCK_PRICE) for quota in instance.quotas)
    rules = (*quotas, *_longest_runs(kinds, instance), *evenness.even_runs(kinds, gaps))
    return instance.with_indexed(distance=0, distances=(0,) * len(instance.colors), rules=rules)


def _longest_runs(kinds: Kinds, instance: Instance) -> Iterator[Window]:
    for column, value in evenness.repeated_values(kinds):
        if (most := column.max_run) and most < value.total <= room(instance.graph, most, most + 1):
            yield Window(colors=colors_of(kinds, value), at_most=most, length=most + 1, weight=WISH_PRICE)


def spacings(kinds: Kinds, gaps: Sequence[int]) -> list[Spacing]:
    found = []
    for column, value in evenness.repeated_values(kinds):
        asked = gap_of(column, value, gaps)
        possible = widest_gap(kinds, value, asked)
        found.append(
            evenness.spacing(
                kinds, value, possible or min(1, asked), WISH_PRICE if possible == asked else _CROWDED_PRICE
            )
        )
    return found


def widest_gap(kinds: Kinds, value: Value, asked: int) -> int:
    """Up to the one that was asked for, the widest gap that a value has room for by itself."""
    size, total = kinds.size, value.total
    allowed = merged(chain.from_iterable(_allowed(kinds.kinds[number].forbidden, size) for number in value.kinds))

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


def notes(kinds: Kinds, instance: Instance, gaps: Sequence[int], colorings: Sequence[Ints]) -> Iterator[str]:
    """For each column, which values do not keep their gap, and what they keep."""
    views = [ColoringView(instance, coloring) for coloring in colorings]
    for column in kinds.columns:
        narrower = []
        for value in (value for value in column.values.values() if value.total > 1):
            kept = min(
                int(steps(view.vertices_of(colors_of(kinds, value)), instance.graph).min()) - 1 for view in views
            )
            if kept < gap_of(column, value, gaps):
                narrower.append((kept, plain(value.name)))
        if narrower:
            kept_by = name_all([f"{name} keeps gap {kept}" for kept, name in sorted(narrower)])
            yield f"in the column {column.title!r}, {kept_by}; any other value keeps its gap"
