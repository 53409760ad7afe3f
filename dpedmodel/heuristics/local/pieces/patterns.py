"""Patterns, each with a counter of its places."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.local.pieces.color_sets import ColorSets, in_set, wrapped
from dpedmodel.heuristics.local.pieces.counters import Counters, add_to_counter
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays


class Patterns(NamedTuple):
    """An entry for each step of each pattern. Step k has the color set `first_set + k`."""

    offset: Longs  # of the step in its pattern
    length: Longs
    counter: Longs
    first_set: int

    @classmethod
    def of(cls, rules: Sequence[Pattern], first_set: int, first_counter: int) -> Patterns:
        lengths = np.array([len(rule.steps) for rule in rules], dtype=np.int64)
        offsets = np.array([k for rule in rules for k in range(len(rule.steps))], dtype=np.int64)
        return cls(
            offsets, np.repeat(lengths, lengths), first_counter + np.repeat(np.arange(len(rules)), lengths), first_set
        )


@jit.helper
def pattern_change(
    patterns: Patterns,
    sets: ColorSets,
    counters: Counters,
    line: LineArrays,
    coloring: Ints,
    number: int,
    vertex: int,
    sign: int,
) -> float:
    """The change in cost as a vertex joins (`sign` 1) or leaves (-1) the color set of this number, which is a step."""
    step, around = number - patterns.first_set, line.around
    offset, length = patterns.offset[step], patterns.length[step]
    first = vertex - offset
    if length > around and (around or first < line.start[vertex] or first + length > line.stop[vertex]):
        return 0.0
    for k in range(length):
        if k != offset and not in_set(sets, coloring[wrapped(first + k, around)], number - offset + k):
            return 0.0
    return add_to_counter(counters, patterns.counter[step], sign)
