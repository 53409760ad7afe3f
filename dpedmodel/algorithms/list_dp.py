"""The paper's algorithm for distance list coloring, and so for DPE, on paths: d^O(d) n time.

At most 2d colors are ever barred from a vertex, so each list is cut to its first 2d + 1. A state is a
vertex and the d colors before it. The paper computes every state, vertex by vertex. This explores the
same states depth first and remembers the dead ones, so that none is expanded twice: the bound is the
same, and an easy instance costs O(d) a vertex.
"""

from __future__ import annotations

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.model import classes, features
from dpedmodel.model.arrays import Ints, IntTable, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

MAX_DEAD_STATES = 30_000_000
_AT, _FARTHEST, _DEAD, _PATIENCE = range(4)
_WORKING, _DONE, _STUCK, _FULL, _RETREATED = range(5)


def refusal(instance: Instance) -> str | None:
    """The condition of the algorithm's class that fails, if any."""
    return features.refusal(instance) or classes.on_paths(instance) or classes.no_demands(instance)


def solve(instance: Instance, clock: Clock, max_states: int = MAX_DEAD_STATES) -> Answer:
    """Decide paths that have lists or a precoloring, and no demands.

    Parameters
    ----------
    instance
        A path or a union of paths.
    clock
        The time limit; `Clock()` has none.
    max_states
        The most dead states to remember.

    Returns
    -------
    Answer
        Color indices, or a stretch that has none.

    Raises
    ------
    UnsupportedError
        For an instance outside its class; the message names the condition.
    TimeLimitError
        When the clock runs out.

    Notes
    -----
    The paper's theorem that distance list coloring on paths is fixed-parameter tractable in d. It costs d^O(d) n.

    Examples
    --------
    >>> from dpedmodel.runtime.clock import Clock
    >>> solve(dm.Instance({"path": 3}, ["a", "b"], 1, lists={1: ["a"]}), Clock()).coloring.tolist()
    [1, 0, 1]
    """
    classes.require("list-dp", refusal(instance))
    if reason := counting.refute(instance):
        return infeasible(reason)
    found = color(LineArrays.of(instance), clock, max_states)
    return counting.dead_end(instance, *found) if isinstance(found, tuple) else Answer("feasible", found)


def color(line: LineArrays, clock: Clock, max_states: int, probing: bool = True) -> Ints | tuple[int, int]:
    """A coloring of a line whose precoloring is valid, or the ends of a stretch that has none.

    When the search retreats far from a vertex, the stretch between is tried alone: a local dead end
    would otherwise cost every state of the path before it.
    """
    n, d = line.size, line.widest
    coloring, tried = line.precoloring.copy(), np.zeros(n + 1, dtype=np.int32)
    dead, slots = np.zeros((16, d + 1), dtype=np.int32), np.zeros(32, dtype=np.int32)
    state = np.array([0, 0, 0, 4 * (d + 1) if probing else n + 1], dtype=np.int64)
    jit.prepare("list-dp", n * (4 * d + 2), clock)
    while True:
        clock.check()
        outcome = _explore(coloring, tried, dead, slots, state, line, _explore.stride)
        at, farthest = int(state[_AT]), int(state[_FARTHEST])
        last = min(int(line.stop[farthest]) - 1, farthest + d) if farthest < n else n
        if outcome == _DONE:
            return coloring
        if outcome == _STUCK:
            return at, last
        if outcome == _RETREATED:
            if isinstance(color(line.part(at, last + 1), clock, max_states, probing=False), tuple):
                return at, last
            state[_PATIENCE] *= 2
        if outcome == _FULL:
            weight = 1 + d // 3
            require_at_most((len(dead) + 1) * weight, max_states, "DP states", "max_states")
            jit.prepare("list-dp", len(dead) * (4 * d + 2), clock)
            dead, slots = _grow(dead, min(2 * len(dead), max_states // weight), clock)


def _grow(dead: IntTable, rows: int, clock: Clock) -> tuple[IntTable, Ints]:
    larger, slots = (np.zeros((rows, dead.shape[1]), np.int32), np.zeros(1 << (2 * rows - 1).bit_length(), np.int32))
    larger[: len(dead)] = dead
    for lo, hi in _index.slices(len(dead), 8 * dead.shape[1], clock):
        _index(larger, slots, lo, hi)
    return larger, slots


@jit.helper
def _slot(dead: IntTable, slots: Ints, row: int) -> int:
    """Where the hash table holds a row equal to `dead[row]`, or else an empty slot for it."""
    code = 0
    for k in range(dead.shape[1]):
        code = (code + int(dead[row, k]) + 2) * 48271 % 2147483647
    at = code & (len(slots) - 1)
    while slots[at]:
        k = 0
        while k < dead.shape[1] and dead[slots[at] - 1, k] == dead[row, k]:
            k += 1
        if k == dead.shape[1]:
            break
        at = (at + 1) & (len(slots) - 1)
    return at


@jit.kernel("list-dp")
def _index(dead: IntTable, slots: Ints, lo: int, hi: int) -> None:
    for row in range(lo, hi):
        slots[_slot(dead, slots, row)] = row + 1


@jit.kernel("list-dp")
def _explore(
    coloring: Ints, tried: Ints, dead: IntTable, slots: Ints, state: Longs, line: LineArrays, work: int
) -> int:
    """`tried[i]` counts the entries of the list of `i` that are used up. The next row of `dead` is scratch."""
    d = dead.shape[1] - 1
    barred = np.zeros(len(line.distances), np.int64)
    for step in range(1, 2 + work // (8 * d + 8)):
        i, row = int(state[_AT]), int(state[_DEAD])
        if i == len(line.precoloring):
            return _DONE
        if row == len(dead):
            return _FULL
        dead[row, 0] = i
        for k in range(1, d + 1):
            j = i - k
            dead[row, k] = coloring[j] if j >= line.start[i] and k <= line.distances[coloring[j]] else -1
        slot = _slot(dead, slots, row)
        chosen = -1
        if slots[slot] == 0 and line.precoloring[i] >= 0:
            chosen = line.precoloring[i] if tried[i] == 0 else -1
            tried[i] = 1
        elif slots[slot] == 0:
            for j in range(max(line.start[i], i - d), min(line.stop[i], i + d + 1)):
                if j != i and coloring[j] >= 0 and abs(j - i) <= line.distances[coloring[j]]:
                    barred[coloring[j]] = step
            first = line.list_starts[line.list_at[i]] if line.list_at[i] >= 0 else 0
            length = line.list_starts[line.list_at[i] + 1] - first if line.list_at[i] >= 0 else len(line.distances)
            while chosen < 0 and tried[i] < min(length, 2 * d + 1):
                a = line.list_colors[first + tried[i]] if line.list_at[i] >= 0 else tried[i]
                tried[i] += 1
                if barred[a] != step:
                    chosen = a
        if chosen >= 0:
            coloring[i] = chosen
            tried[i + 1] = 0
            state[_AT] = i + 1
            state[_FARTHEST] = max(state[_FARTHEST], i + 1)
            continue
        if i == line.start[i]:
            return _STUCK
        if slots[slot] == 0:
            slots[slot] = row + 1
            state[_DEAD] += 1
        coloring[i] = line.precoloring[i]
        state[_AT] = i - 1
        if state[_FARTHEST] - i >= state[_PATIENCE]:
            return _RETREATED
    return _WORKING
