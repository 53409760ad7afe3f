"""The verifier. It shares no distance or window code with any encoding or algorithm."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from dpedmodel.model import checks, violations
from dpedmodel.model.arrays import Indices
from dpedmodel.model.errors import InputError, LimitError
from dpedmodel.model.graphs import Cycle, General, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED
from dpedmodel.model.result import Result
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.runs import Runs
from dpedmodel.model.verify_runs import run_violations
from dpedmodel.model.violations import Violation


def verify(instance: Instance, coloring: Sequence[Any] | Result | None, *, limit: int | None = None) -> list[Violation]:
    """List the rules that a coloring breaks. A soft rule is never among them: `value` has what those cost.

    On paths and cycles, a vertex is compared with the next one of its color, and a pattern that clashes with its own
    repeats is reported once.

    Parameters
    ----------
    instance
        The instance.
    coloring
        A list of color names, `Runs`, the `runs` key of result JSON, or a `Result`.
    limit
        The most violations to list.

    Returns
    -------
    list of Violation
        Empty when the coloring is valid.

    Raises
    ------
    InputError
        If there is no coloring, or further rules meet runs that are too long to list.

    Examples
    --------
    >>> [found.kind for found in dm.verify(dm.Instance({"path": 3}, ["a", "b"], 2), ["a", "b", "a"])]
    ['distance']
    """
    if limit is not None and limit < 1:
        raise InputError(f"limit: must be at least 1, got {limit}")
    return list(islice(named_violations(instance, as_sequence(coloring)), limit))


def as_sequence(coloring: Sequence[Any] | Result | None) -> Sequence[Any]:
    """A coloring in any of the forms that `verify` takes, as a list or as `Runs`."""
    if isinstance(coloring, Result):
        coloring = coloring.coloring
    if isinstance(coloring, Runs):
        return coloring
    listed = checks.sequence(coloring, "coloring")
    return Runs.from_list(listed) if listed and isinstance(listed[0], Mapping) else listed


def named_violations(instance: Instance, coloring: Sequence[Any]) -> Iterator[Violation]:
    """The violations of a coloring given by color names; demands come last."""
    if len(coloring) != instance.size:
        yield _wrong_length(instance, len(coloring))
    elif isinstance(coloring, Runs) and instance.rules and len(coloring) > MAX_LISTED:
        raise LimitError(
            f"the rules under {instance.rules[0].key!r} are verified on a listed coloring, "
            f"and {len(coloring):,} vertices are past the limit of {MAX_LISTED:,} for that"
        )
    elif isinstance(coloring, Runs) and not isinstance(instance.graph, General) and not instance.rules:
        yield from run_violations(instance, coloring)
    else:
        index = dict(instance.color_index)
        colors = np.array([index.get(x, -1) if isinstance(x, str) else -1 for x in coloring], dtype=np.int32)
        strangers = np.flatnonzero(colors < 0).tolist()
        for v in strangers:
            message = f"vertex {instance.label(v)} has {checks.show(coloring[v])}, which is not a color"
            yield Violation("color", message, (v,))
        if not strangers:
            yield from indexed_violations(instance, colors)


def indexed_violations(instance: Instance, colors: Indices) -> Iterator[Violation]:
    """The violations of a coloring given by color indices; demands come last."""
    names, precoloring, lists = instance.colors, instance.indexed.precoloring, instance.indexed.lists
    if colors.shape != (instance.size,):
        yield _wrong_length(instance, colors.size)
        return
    if len(colors) and (colors.min() < 0 or colors.max() >= len(names)):
        v = int(np.argmax((colors < 0) | (colors >= len(names))))
        yield Violation("color", f"vertex {instance.label(v)} has no color", (v,))
        return
    at_fixed = colors[precoloring.vertices]
    for v in precoloring.vertices[at_fixed != precoloring.colors].tolist():
        yield violations.recolored(instance, v, names[colors[v]])
    if len(lists):
        hits = np.flatnonzero(np.repeat(colors[lists.vertices], np.diff(lists.starts)) == lists.colors)
        if len(hits) < len(lists):
            for v in np.delete(lists.vertices, np.searchsorted(lists.starts, hits, "right") - 1).tolist():
                yield violations.off_list(instance, v, names[colors[v]])
    used = np.bincount(colors, minlength=len(names))
    if isinstance(instance.graph, General):
        close = _close_in_graph(instance.graph, colors.tolist(), instance.indexed.distances)
    else:
        close = _close_in_line(instance, instance.graph, colors, used)
    for u, v, apart in close:
        yield violations.too_close(instance, u, v, apart, names[colors[u]])
    view = ColoringView(instance, colors)
    for rule in instance.rules:
        if rule.weight is None:
            yield from rule.violations(view)
    yield from violations.missed_demands(instance, (used - np.bincount(at_fixed, minlength=len(names))).tolist())


def _wrong_length(instance: Instance, length: int) -> Violation:
    return Violation("length", f"the coloring has {length:,} entries for {instance.size:,} vertices")


def _close_in_line(
    instance: Instance, graph: Paths | Cycle, colors: Indices, used: Indices
) -> Iterator[tuple[int, int, int]]:
    """Sort the vertices by color, and measure each step between two of one color."""
    narrow = np.uint8 if len(used) <= 256 else np.uint16 if len(used) <= 65536 else np.int32
    order = np.argsort(colors.astype(narrow), kind="stable")  # a radix sort for the narrow types
    present = used > 0
    ends = np.cumsum(used[present])
    distances = instance.capped_distances[present]
    close = order[1:] - order[:-1] <= np.repeat(distances.astype(np.int32), used[present])[:-1]
    close[ends[:-1] - 1] = False
    steps = np.flatnonzero(close)
    left, right = order[steps], order[steps + 1]
    if isinstance(graph, Paths) and len(steps):
        joined = np.searchsorted(graph.ends, left, "right") == np.searchsorted(graph.ends, right, "right")
        left, right = left[joined], right[joined]
    for k in np.argsort(left):
        yield int(left[k]), int(right[k]), int(right[k] - left[k])
    if isinstance(graph, Cycle):
        first, last = order[ends - used[present]], order[ends - 1]
        around = graph.size - (last - first)
        reported = (used[present] == 2) & (last - first <= distances)
        for k in np.flatnonzero((first != last) & (around <= distances) & ~reported):
            yield int(first[k]), int(last[k]), int(around[k])


def _close_in_graph(graph: General, colors: list[int], distances: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Search breadth first from each vertex, as far as its color's distance."""
    last = {color: vertex for vertex, color in enumerate(colors)}
    for start in sorted(graph.neighbors.keys() - last.values()):
        seen, ring, apart = {start}, {start}, 0
        while ring and apart < distances[colors[start]]:
            apart += 1
            ring = {w for v in ring for w in graph.neighbors[v]} - seen
            seen |= ring
            yield from ((start, v, apart) for v in sorted(ring) if v > start and colors[v] == colors[start])
