"""Demands at distances 0 and 1 as a maximum flow. docs/paper.md has the theorem and its proof.

Precolored vertices cut the graph into stretches. Colors send their demands to the stretches, and each stretch is then
colored by itself. No step depends on the number of vertices, and no sum exceeds it, so 64-bit integers are exact.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.model import classes, features
from dpedmodel.model.arrays import Longs, LongTable
from dpedmodel.model.checks import name_all, plain
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, require_at_most
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.runs import Run, Runs
from dpedmodel.runtime.clock import Clock

_NONE = -1

Piece = tuple[tuple[int, ...], int]  # a pattern of color indices, and its repeats


class Stretch(NamedTuple):
    """Free vertices in a row, and the colors beside them. On a cycle it may run past the last vertex."""

    first: int
    length: int
    left: int
    right: int


class Cut(NamedTuple):
    """Colors that together ask for more than the stretches can give them, and the vertices where those start."""

    colors: list[int]
    starts: list[int]


def refusal(instance: Instance) -> str | None:
    """The condition of the theorem that an instance fails, or None."""
    far = "a color has a distance above 1" if max(instance.indexed.distances, default=0) > 1 else None
    shape = features.refusal(instance) or classes.on_line(instance)
    return shape or far or classes.with_demands(instance) or classes.no_lists(instance)


def solve(instance: Instance, clock: Clock) -> Answer:
    """Decide paths or a cycle of any length, with demands, whose colors have distance 0 or 1.

    Parameters
    ----------
    instance
        It may have a precoloring, and no lists.
    clock
        The time limit; `Clock()` has none.

    Returns
    -------
    Answer
        A coloring as runs, or a minimum cut as its `clue`.

    Raises
    ------
    UnsupportedError
        For an instance outside its class; the message names the condition.
    TimeLimitError
        When the clock runs out.

    Notes
    -----
    Our theorem, which is not peer-reviewed, that this is a maximum flow from c colors to s stretches of free vertices.
    It takes O(c^3) augmentations of O(c s) steps each, whatever n is.

    Examples
    --------
    >>> from dpedmodel.runtime.clock import Clock
    >>> solve(dm.Instance({"cycle": 10**9}, ["a", "b"], 1, demands={"a": 10**9}), Clock()).status
    'infeasible'
    """
    classes.require("flow", refusal(instance))
    if reason := counting.refute(instance):
        return infeasible(reason)
    graph, given = instance.graph, dict(instance.indexed.precoloring.items())
    demands = np.array(instance.indexed.demands, dtype=np.int64)
    if isinstance(graph, Cycle) and graph.size and not given:  # any coloring can be rotated to start with this color
        given[0] = int(demands.argmax())
        demands[given[0]] -= 1
    stretches = list(_stretches(instance, given))
    require_at_most(len(stretches) * len(demands), MAX_MODEL_SIZE, "flow: stretches x colors")
    lengths = np.array([stretch.length for stretch in stretches], dtype=np.int64)
    capacity = _capacities(instance, stretches, lengths)
    flow, stuck = _maximum_flow(demands, lengths, capacity, clock)
    if stuck:
        names, asked = name_all([plain(instance.colors[a]) for a in stuck]), int(demands[stuck].sum())
        reason = f"{names} must color {asked:,} more vertices, but the free stretches hold {int(flow[stuck].sum()):,}"
        return infeasible(reason, Cut(stuck, [stretch.first for stretch in stretches]))
    pieces: dict[int, list[Piece]] = {vertex: [((color,), 1)] for vertex, color in given.items()}
    for stretch, counts in zip(stretches, flow.T, strict=True):
        clock.check()
        pieces[stretch.first] = list(_arrange(stretch, counts, instance.indexed.distances))
    ordered = [piece for vertex in sorted(pieces) for piece in pieces[vertex]]
    if isinstance(graph, Cycle) and given:
        ordered = _rotated(ordered, min(given))
    return Answer("feasible", Runs(Run(tuple(instance.colors[a] for a in pattern), k) for pattern, k in ordered))


def _stretches(instance: Instance, given: dict[int, int]) -> Iterator[Stretch]:
    graph, n = instance.graph, instance.size
    if isinstance(graph, Paths):
        ends = set(graph.ends.tolist())
        for first, stop in pairwise(sorted({0, *ends, *given, *(v + 1 for v in given)})):
            if first not in given:
                left, right = _NONE if first in ends else given.get(first - 1, _NONE), given.get(stop, _NONE)
                yield Stretch(first, stop - first, left, _NONE if stop in ends else right)
    else:
        for u, v in pairwise([*sorted(given), min(given, default=0) + n]):
            if v - u > 1:
                yield Stretch(u + 1, v - u - 1, given[u], given[v % n])


def _capacities(instance: Instance, stretches: Sequence[Stretch], lengths: Longs) -> LongTable:
    colors = np.arange(len(instance.colors))[:, None]
    left, right = (np.array([stretch[k] for stretch in stretches], dtype=np.int64) for k in (2, 3))
    spaced = np.array(instance.indexed.distances, dtype=np.int64)[:, None] > 0
    return np.where(spaced, (lengths + 1 - (colors == left) - (colors == right)) // 2, lengths)


def _maximum_flow(demands: Longs, lengths: Longs, capacity: LongTable, clock: Clock) -> tuple[LongTable, list[int]]:
    """The flow and, if it misses a demand, the colors on the source's side of a minimum cut.

    A path goes from color to color: each takes places that the next gives up. As in Edmonds and Karp's method it is
    a shortest one, and each of its steps uses all the stretches at once.
    """
    flow, empty = np.zeros_like(capacity), lengths.copy()
    for color in np.argsort(-demands, kind="stable").tolist():
        missing = int(demands[color])
        while missing:
            reached, last = _reach(color, flow, capacity, empty, clock)
            if last is None:
                return flow, sorted(reached)
            steps = [(last, empty)]
            while (taker := reached[last]) != _NONE:
                steps.append((taker, flow[last]))
                last = taker
            spare = [np.minimum(capacity[taker] - flow[taker], places) for taker, places in steps]
            amount = min(missing, *(int(own.sum()) for own in spare))
            for (taker, places), own in zip(steps, spare, strict=True):
                moved = np.diff(np.minimum(np.cumsum(own), amount), prepend=0)
                flow[taker] += moved
                places -= moved
            missing -= amount
    return flow, []


def _reach(
    color: int, flow: LongTable, capacity: LongTable, empty: Longs, clock: Clock
) -> tuple[dict[int, int], int | None]:
    """Each color reached with the one that reached it, and the first that has room on empty vertices."""
    reached, queue, unseen = {color: _NONE}, [color], np.ones(len(empty), dtype=bool)
    for taker in queue:
        clock.check()
        open_to_it = unseen & (flow[taker] < capacity[taker])
        if empty[open_to_it].any():
            return reached, taker
        unseen &= ~open_to_it
        givers = [a for a in np.flatnonzero(flow[:, open_to_it].any(axis=1)).tolist() if a not in reached]
        reached |= dict.fromkeys(givers, taker)
        queue += givers
    return reached, None


def _arrange(stretch: Stretch, counts: Longs, distances: Sequence[int]) -> Iterator[Piece]:
    """Alternate the two colors with least slack, until one runs out or a third has none."""
    left = {a: int(counts[a]) for a in np.flatnonzero(counts).tolist()}
    length, before = stretch.length, stretch.left

    def entry(color: int) -> tuple[int, int]:
        """The color's slack, less the length and one, first. A color of distance 0 is never short of slack."""
        return (-2 * left[color] - (color == stretch.right) if distances[color] else stretch.length), color

    heap = sorted(map(entry, left))
    while heap:
        pair = [heapq.heappop(heap)[1] for _ in range(min(2, len(heap)))]
        pair = pair[::-1] if pair[0] == before else pair
        repeats = min(*(left[a] for a in pair), (length + 1 + heap[0][0]) // 2 if heap else length)
        pattern = tuple(pair if repeats else pair[:1])
        yield pattern, max(1, repeats)
        length, before = length - len(pattern) * max(1, repeats), pattern[-1]
        for color in pair:
            left[color] -= max(1, repeats) * (color in pattern)
            if left[color]:
                heapq.heappush(heap, entry(color))


def _rotated(pieces: list[Piece], vertices: int) -> list[Piece]:
    """With the last `vertices` vertices moved to the front."""
    moved: list[Piece] = []
    while vertices:
        pattern, repeats = pieces.pop()
        if whole := min(repeats, vertices // len(pattern)):
            moved.append((pattern, whole))
            pieces += [(pattern, repeats - whole)] * (repeats > whole)
            vertices -= whole * len(pattern)
        else:
            pieces += [(pattern, repeats - 1)] * (repeats > 1) + [((color,), 1) for color in pattern]
    return moved[::-1] + pieces
