"""Infeasibility from how many vertices of each stretch take each color, where gaps overlap.

Cut a path or cycle into stretches as long as its gaps. No two vertices of a stretch may then be in one gap, so the
colors must be shared out among the stretches as a graph's vertices are among color classes, in exactly those sizes.
Finer cuts know more, since the same holds for any stretches in a row that are together no longer than a gap. At the
finest, each stretch is a vertex. Other rules are left out, which is a relaxation.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from dpedmodel.model import gaps
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import Cycle
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, infeasible, unknown
from dpedmodel.runtime import integer_programs
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.integer_programs import Row

_MOST_TERMS = 150_000


def refute(instance: Instance, clock: Clock, efforts: Iterable[float], finest: int | None = None) -> Answer:
    """The answer is never a coloring. Run it in a worker.

    With each effort, of about so many seconds, CP-SAT takes the cuts that it has not yet decided, the coarsest first.
    Each finer one gets half as much.
    """
    last = 1 + (_main_length(instance) - 1).bit_length() if finest is None else finest
    undecided = list(range(last + 1))
    for effort in efforts:
        for rank, fineness in enumerate(list(undecided)):
            try:
                has_counts = _has_counts(instance, _cuts(instance, fineness), effort / 2**rank, clock)
            except LimitError:
                undecided = [other for other in undecided if other < fineness]
                break
            if has_counts is False:
                return infeasible("however the colors are shared out among the line's stretches, some come too close")
            if has_counts:
                undecided.remove(fineness)
        if not undecided:
            break
    return unknown("the counts by stretch refute nothing")


def _has_counts(instance: Instance, cuts: list[int], effort: float, clock: Clock) -> bool | None:
    """Count number `stretch * colors + color` is that of a color in a stretch."""
    colors, lengths = len(instance.colors), np.diff(cuts).tolist()
    require_at_most(len(lengths) * colors, _MOST_TERMS, "stretches x colors")
    rows, terms = list[Row](), 0
    for row in _rows(instance, cuts):
        rows.append(row)
        require_at_most(terms := terms + len(row[0]), _MOST_TERMS, "terms in the counts by stretch")
    return integer_programs.is_solvable([length for length in lengths for _ in range(colors)], rows, clock, effort)


def _main_length(instance: Instance) -> int:
    """That of the gaps which ask for most."""
    asked = Counter[int]()
    for gap in gaps.of(instance):
        asked[min(gap.length, instance.size)] += len(gap.colors) * gap.length
    return max(asked, key=asked.__getitem__, default=instance.size) or 1


def _cuts(instance: Instance, fineness: int) -> list[int]:
    """At 0, a cut after each main length. At 1, also counted from the end. Each further fineness halves them."""
    size, length = instance.size, _main_length(instance)
    offsets = {0, size % length, length} if fineness else {0, length}
    for _ in range(fineness - 1):
        offsets |= {(before + after) // 2 for before, after in pairwise(sorted(offsets))}
    require_at_most(size // length * len(offsets), _MOST_TERMS, "stretches")
    return sorted({min(size, start + offset) for start in range(0, size + 1, length) for offset in offsets})


def _rows(instance: Instance, cuts: list[int]) -> Iterator[Row]:
    colors, lengths = len(instance.colors), np.diff(cuts).tolist()
    for stretch, length in enumerate(lengths):
        yield dict.fromkeys(range(stretch * colors, (stretch + 1) * colors), 1), length, length
    for color, total in enumerate((instance.totals or {}).values()):
        yield dict.fromkeys(range(color, len(lengths) * colors, colors), 1), total, total
    precoloring = instance.indexed.precoloring
    precolored = (np.searchsorted(cuts, precoloring.vertices, "right") - 1) * colors + precoloring.colors
    for count, least in Counter(precolored.tolist()).items():
        yield {count: 1}, least, instance.size
    runs_by_length: dict[int, list[tuple[list[int], int]]] = {}
    for gap in gaps.of(instance):
        if gap.length not in runs_by_length:
            runs_by_length[gap.length] = list(_runs(lengths, gap.length, isinstance(instance.graph, Cycle)))
        for run, room in runs_by_length[gap.length]:
            yield {stretch * colors + instance.color_index[name]: 1 for stretch in run for name in gap.colors}, 0, room


def _runs(lengths: list[int], gap_length: int, is_cyclic: bool) -> Iterator[tuple[list[int], int]]:
    """From each stretch on, as many as fit into a gap's length, or that one alone; and how many uses they can hold."""
    amount = len(lengths)
    for first in range(amount):
        run, together = [first], lengths[first]
        for later in range(first + 1, first + amount if is_cyclic else amount):
            if together + lengths[later % amount] > gap_length:
                break
            run.append(later % amount)
            together += lengths[later % amount]
        yield run, -(-together // gap_length)
