"""The paper's additive approximation, for one path with at least d + 2 colors: p d^O(d) + O(n log c) time.

Color the path greedily as if nothing were precolored. Then recolor within b = 2 (d + 1)^2 of the p
precolored vertices: each cluster of them exactly, and the stretch on either side as a bridge of
shifted blocks. At most p (2b + 1) vertices change, so the error is at most 2 p (2b + 1).

Departures from the paper:
- The greedy pass takes the totals, not the demands. If it fails, the instance is infeasible.
- A cluster with no coloring makes the instance infeasible.
- A cluster is colored together with d + 1 vertices on each side, which are the blocks that its bridges
  meet, and up to an end of the path that is within b.
- A block takes in a color that it lacks directly, and the spare color is any that the block lacks.
"""

from __future__ import annotations

from itertools import count

import numpy as np

from dpedmodel.algorithms import greedy, list_dp
from dpedmodel.bounds import counting
from dpedmodel.model import classes
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.indexed import Precoloring
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays


def refusal(instance: Instance) -> str | None:
    """The condition of the algorithm's class that fails, if any."""
    if reason := classes.plain_dped(instance):
        return reason
    c, d = len(instance.colors), _distance(instance)
    return f"it needs at least d + 2 = {d + 2:,} colors, and the instance has {c:,}" if c < d + 2 else None


def error_bound(instance: Instance) -> int:
    """2 p (2b + 1)."""
    return 2 * len(instance.indexed.precoloring) * (4 * (_distance(instance) + 1) ** 2 + 1)


def _distance(instance: Instance) -> int:
    return max(instance.indexed.distances, default=instance.distance)


def solve(instance: Instance, clock: Clock, max_states: int = list_dp.MAX_DEAD_STATES) -> Answer:
    """Color a path so that the distance and the precoloring hold, and the demands nearly do.

    Parameters
    ----------
    instance
        One path with demands, one distance d, at least d + 2 colors, and no lists.
    clock
        The time limit; `Clock()` has none.
    max_states
        The most dead states to remember.

    Returns
    -------
    Answer
        A coloring with its error, or a proof that none is exact.

    Raises
    ------
    UnsupportedError
        For an instance outside its class; the message names the condition.
    TimeLimitError
        When the clock runs out.

    Notes
    -----
    The paper's additive approximation. For p precolored vertices and b = 2 (d + 1)^2, the error is at most 2 p (2 b +
    1). It costs p d^O(d) + O(n log c).

    Examples
    --------
    >>> from dpedmodel.runtime.clock import Clock
    >>> solve(dm.Instance({"path": 3}, list("abc"), 1, demands={"a": 2, "b": 1}), Clock()).coloring.tolist()
    [0, 1, 0]
    """
    classes.require("approx", refusal(instance))
    if reason := counting.refute(instance):
        return infeasible(reason)
    assert instance.totals is not None
    totals = tuple(instance.totals.values())
    start = greedy.solve(instance.with_indexed(precoloring=Precoloring.of([], []), demands=totals), clock)
    if not isinstance(start.coloring, np.ndarray):
        return infeasible(f"even with the precolored vertices free to move, {start.reason}")
    coloring = start.coloring.astype(np.int32)
    if instance.indexed.precoloring and (stretch := _recolor(instance, coloring, clock, max_states)):
        return counting.dead_end(instance, *stretch)
    error = int(np.abs(np.bincount(coloring, minlength=len(totals)) - np.array(totals)).sum())
    return Answer("approximate", coloring, error=error) if error else Answer("feasible", coloring)


def _recolor(instance: Instance, coloring: Ints, clock: Clock, max_states: int) -> tuple[int, int] | None:
    """Work the precoloring into `coloring`, or return a stretch that cannot be colored."""
    n, precoloring, width = instance.size, instance.indexed.precoloring.vertices, _distance(instance) + 1
    b = 2 * width**2
    breaks = np.flatnonzero(np.diff(precoloring) > 2 * b)
    first, last = precoloring[np.append(0, breaks + 1)], precoloring[np.append(breaks, len(precoloring) - 1)]
    lo, hi = np.where(first <= b, 0, first - width), np.where(last + b >= n - 1, n, last + width + 1)
    cores, vertices = _cut_out(LineArrays.of(instance), lo, hi)
    found = list_dp.color(cores, clock, max_states)
    if isinstance(found, tuple):
        return int(vertices[found[0]]), int(vertices[found[1]])
    coloring[vertices] = found
    span = b - width
    for left, right in zip(lo.tolist(), hi.tolist(), strict=True):
        clock.check()
        if left > 0:
            source = _complete(coloring[max(0, left - b) : left - span].tolist()[::-1], width)[::-1]
            coloring[left - span : left] = bridge(source, coloring[left : left + width].tolist())
        if right < n:
            target = _complete(coloring[right + span : right + b].tolist(), width)
            coloring[right : right + span] = bridge(coloring[right - width : right].tolist(), target)
    return None


def _cut_out(line: LineArrays, lo: Longs, hi: Longs) -> tuple[LineArrays, Longs]:
    """The stretches from each `lo` up to its `hi` as separate paths, and their vertices."""
    lengths = hi - lo
    stop = np.repeat(np.cumsum(lengths), lengths)
    vertices = np.arange(len(stop)) - stop + np.repeat(hi, lengths)
    start = (stop - np.repeat(lengths, lengths)).astype(np.int32)
    precoloring, list_at = line.precoloring[vertices], line.list_at[vertices]
    return line._replace(precoloring=precoloring, list_at=list_at, start=start, stop=stop.astype(np.int32)), vertices


def _complete(block: list[int], width: int) -> list[int]:
    """A block that an end of the path cut short, continued with colors that it lacks."""
    present = set(block)
    return (block + [a for a in range(width) if a not in present])[:width]


def bridge(source: list[int], target: list[int]) -> list[int]:
    """2d + 1 blocks that lead from one block of d + 1 different colors to another, through spare colors.

    From block to block a color keeps its place or moves right, so equal colors stay more than d apart.

    >>> bridge([0, 1], [1, 0])
    [2, 0, 1, 0, 1, 0]
    """
    block, blocks = list(source), []
    for i, wanted in enumerate(target):
        if block[i] != wanted and wanted in block:
            present = set(block)
            block.remove(wanted)
            block.insert(i, next(a for a in count() if a not in present))
        blocks += block
        block[i] = wanted
        blocks += block
    return blocks[: -len(target)]
