"""A table's rules as an instance, exactly. Slots are vertices and kinds are colors.

Each rule is named in the table's own words, so that an explanation can quote it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from dpedmodel.model.checks import name_all, plain
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import Kinds


def gap_of(column: Column, value: Value, gaps: Sequence[int]) -> int:
    """The gap that holds for a value."""
    return 0 if column.by is None else gaps[column.by] if value.gap is None else value.gap


def colors_of(kinds: Kinds, value: Value) -> tuple[str, ...]:
    return tuple(kinds.kinds[number].name for number in value.kinds)


def block_edges(kinds: Kinds) -> list[int]:
    """The first slot of each block, and the end of the last."""
    return [block * kinds.size // kinds.options.blocks for block in range(kinds.options.blocks + 1)]


def instance_of(kinds: Kinds, gaps: Sequence[int], clock: Clock) -> Instance:
    """A value of the first column that is one kind gives that color its distance. Any other is a window rule."""
    distances, windows = dict.fromkeys((kind.name for kind in kinds.kinds), 0), list[Window]()
    own_gaps = set()
    for column in kinds.columns:
        for value in column.values.values():
            colors, gap, what = colors_of(kinds, value), gap_of(column, value, gaps), _what(column, value)
            if column.by == 0 and len(colors) == 1 and len(kinds.kinds[value.kinds[0]].values[0]) == 1:
                distances[colors[0]] = gap
                own_gaps |= {colors[0]} if value.gap is not None else set()
            elif gap and value.total > 1:
                windows.append(Window(name=f"{what} keeps gap {gap}", colors=colors, at_most=1, length=gap + 1))
            if (most := column.max_run) and value.total > most and not gap:
                windows.append(
                    Window(name=f"{what} has runs of at most {most}", colors=colors, at_most=most, length=most + 1)
                )
    first = gaps[0] if gaps else 0
    own_gaps |= {kind.name for kind in kinds.kinds if not kind.values[0]}
    return Instance(
        {"cycle" if kinds.options.cyclic else "path": kinds.size},
        list(distances),
        first,
        distances={name: gap for name, gap in distances.items() if gap != first or name in own_gaps},
        precoloring={slot: kind.name for slot, (_, kind) in kinds.pins.items()},
        demands={kind.name: len(kind.loose) for kind in kinds.kinds},
    ).with_indexed(rules=(*windows, *clock.paced(_forbidden_slots(kinds)), *clock.paced(_blocks(kinds))))


def _what(column: Column, value: Value) -> str:
    return f"{plain(value.name)} in the column {column.title!r}"


def _forbidden_slots(kinds: Kinds) -> Iterator[Quota]:
    by_spans = defaultdict(list)
    for kind in kinds.kinds:
        if kind.forbidden:
            by_spans[kind.forbidden].append(kind)
    for spans, own in by_spans.items():
        slots = name_all([f"{first + 1}" + f"-{stop}" * (stop > first + 1) for first, stop in spans])
        rows = {row for kind in own for row in kind.loose} or {row for row, kind in kinds.pins.values() if kind in own}
        numbers = name_all([str(kinds.table.numbers[row]) for row in sorted(rows)])
        who = name_all(
            list(dict.fromkeys(plain(value.name) for kind in own for value in kind.values[0])) or ["a filler"]
        )
        name = (
            f"{who} in {'rows' if len(rows) > 1 else 'row'} {numbers} must keep out of the forbidden positions {slots}"
        )
        yield Quota(name=name, colors=tuple(kind.name for kind in own), spans=spans, at_most=0)


def _blocks(kinds: Kinds) -> Iterator[Quota]:
    blocks, spans = kinds.options.blocks, list(pairwise(block_edges(kinds)))
    values = [(column, value) for column in kinds.columns for value in column.values.values() if value.total > 1]
    for column, value in values if blocks > 1 else ():
        least, most, colors = value.total // blocks, -(-value.total // blocks), colors_of(kinds, value)
        for block, span in enumerate(spans, 1):
            name = (
                f"{_what(column, value)} has {least if least == most else f'{least} or {most}'} rows in block {block}"
            )
            yield Quota(name=name, colors=colors, spans=(span,), at_least=least, at_most=most)
