"""Algorithm 1 of the paper: DPED on a path that is precolored only at its ends.

Left to right, take the feasible color with the largest remaining demand; on a tie, the one that
comes first in the precolored right end. Exact, in O(n log c) time.

The paper assumes that the precoloring is valid and that the demands add up; both are checked first.
"""

from __future__ import annotations

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.model import classes
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

# A heap entry is (remaining demand << _RANK_BITS) + rank, where a higher rank wins a tie.
_RANK_BITS = 21


def refusal(instance: Instance) -> str | None:
    """The condition of the algorithm's class that fails, if any."""
    if reason := classes.plain_dped(instance):
        return reason
    vertices = instance.indexed.precoloring.vertices
    offset = vertices - np.arange(len(vertices))
    inner = vertices[(offset != 0) & (offset != instance.size - len(vertices))]
    if len(inner):
        return f"vertex {instance.label(int(inner[0]))} is precolored but is not in a precolored end of the path"
    return None


def solve(instance: Instance, clock: Clock) -> Answer:
    """Decide a path that is precolored only at its ends.

    Parameters
    ----------
    instance
        One path with demands and one distance, and no lists.
    clock
        The time limit; `Clock()` has none.

    Returns
    -------
    Answer
        Color indices, or why there are none.

    Raises
    ------
    UnsupportedError
        For an instance outside its class; the message names the condition.
    TimeLimitError
        When the clock runs out.

    Notes
    -----
    The paper's Algorithm 1 and its theorem: taking the feasible color in most demand is exact here. It costs O(n log
    c).

    Examples
    --------
    >>> from dpedmodel.runtime.clock import Clock
    >>> solve(dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 1, "b": 2}), Clock()).coloring.tolist()
    [1, 0, 1]
    """
    classes.require("greedy", refusal(instance))
    if reason := counting.inconsistency(instance):
        return infeasible(reason)
    n, c, precoloring = instance.size, len(instance.colors), instance.indexed.precoloring
    require_at_most(n, MAX_LISTED, "vertices in a listed coloring")
    coloring = np.full(n, -1, dtype=np.int32)
    coloring[precoloring.vertices] = precoloring.colors
    first = int(np.count_nonzero(precoloring.vertices == np.arange(len(precoloring))))
    last = n - (len(precoloring) - first)
    d = int(instance.capped_distances.max(initial=0))

    position = np.full(c, 3 * n, dtype=np.int64)
    np.minimum.at(position, precoloring.colors[first:], precoloring.vertices[first:])
    by_rank = np.argsort(position, kind="stable")[::-1].copy()
    key = np.array(instance.indexed.demands, dtype=np.int64) << _RANK_BITS
    key[by_rank] += np.arange(c)
    waiting = key >> _RANK_BITS == 0
    waiting[coloring[max(0, first - d - 1) : first]] = True
    ready = np.sort(key[~waiting])[::-1]
    heap = np.concatenate([[len(ready)], ready, np.zeros(c + 1 - len(ready), dtype=np.int64)]).astype(np.int64)

    cost = 2 + c.bit_length()
    jit.prepare("greedy", (last - first) * cost, clock)
    for lo, hi in _color.slices(last, cost, clock, first):
        stuck = _color(coloring, heap, key, by_rank, position, d, lo, hi)
        if stuck < hi:
            return infeasible(
                counting.crowding(instance)
                or f"the greedy order, which is exact here, leaves no color for vertex {instance.label(stuck)}"
            )
    return Answer("feasible", coloring)


@jit.kernel("greedy")
def _color(coloring: Ints, heap: Longs, key: Longs, by_rank: Longs, position: Longs, d: int, lo: int, hi: int) -> int:
    """Color `lo` up to `hi`; return where it stopped. `heap` is a max-heap from index 1, its size at 0."""
    size = heap[0]
    for i in range(lo, hi):
        if i > d and key[coloring[i - d - 1]] >> _RANK_BITS:
            entry = key[coloring[i - d - 1]]
            size += 1
            at = size
            while at > 1 and heap[at >> 1] < entry:
                heap[at] = heap[at >> 1]
                at >>= 1
            heap[at] = entry
        if size == 0:
            return i
        color = by_rank[heap[1] & ((1 << _RANK_BITS) - 1)]
        if position[color] - i <= d:  # it has demand left, and no later vertex can take it either
            return i
        coloring[i] = color
        key[color] -= 1 << _RANK_BITS
        entry = heap[size]
        size -= 1
        at = 1
        while 2 * at <= size:
            child = 2 * at + (1 if 2 * at < size and heap[2 * at + 1] > heap[2 * at] else 0)
            if heap[child] < entry:
                break
            heap[at] = heap[child]
            at = child
        heap[at] = entry
    heap[0] = size
    return hi
