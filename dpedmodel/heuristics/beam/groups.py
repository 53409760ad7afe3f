"""A beam for a short path on which each color is in several groups that must keep a gap, as a game has two teams.

Such rules can be so tight that no swap keeps them, while a start that keeps them can often be carried on.
"""

from __future__ import annotations

import numpy as np

from dpedmodel.model import classes, features
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

_WIDTHS = (64, 512, 4096)
_MOST_WORK = 1_000_000_000  # vertices x width x colors x groups; a few seconds
_EVENNESS = 0.1  # what groups with unevenly many uses left count, against a random number up to 1


def search(instance: Instance, clock: Clock, seed: int) -> Ints | None:
    """A valid coloring, or None. It stands aside unless there are demands, and every further rule is a gap."""
    only_gaps = not features.refusal(instance, {"windows"}) and all(rule.is_gap for rule in instance.windows)
    if not only_gaps or classes.on_one_path(instance) or instance.totals is None:
        return None
    work = instance.size * len(instance.colors) * (len(instance.windows) + len(instance.distance_windows))
    rng = np.random.default_rng(seed)
    found = (_beam(instance, width, rng, clock) for width in _WIDTHS if work * width <= _MOST_WORK)
    return next((coloring for coloring in found if coloring is not None), None)


def _beam(instance: Instance, width: int, rng: np.random.Generator, clock: Clock) -> Ints | None:
    """A state has each color's demand left, and each group's uses left and first free vertex."""
    n, gaps, indexed = instance.size, [*instance.windows, *instance.distance_windows], instance.indexed
    member = np.array([[name in rule.colors for rule in gaps] for name in instance.colors], dtype=np.float32)
    step, totals = np.array([min(rule.length, n) for rule in gaps]), np.array(list((instance.totals or {}).values()))
    demands, uses, free = np.array([indexed.demands], np.int32), (totals @ member)[None], np.zeros((1, len(gaps)), int)
    pinned, lists, trail = dict(indexed.precoloring.items()), dict(indexed.lists.items()), []
    for v in range(n):
        clock.check()
        allowed = np.arange(len(totals)) == pinned[v] if v in pinned else demands > 0
        if v in lists:
            allowed &= np.isin(np.arange(len(totals)), lists[v])
        parents, colors = np.nonzero(allowed & ((free > v) @ member.T == 0))
        # Each move is judged by products of matrices, since a row of groups for each would take far more memory.
        late_if_passed = (uses > 0) & (np.maximum(free, v + 1) + (uses - 1) * step >= n)
        late_if_used = (uses > 1) & (v + (uses - 1) * step >= n)
        late_groups = late_if_passed @ (1 - member.T) + late_if_used @ member.T
        squares = (uses * uses).sum(axis=1, keepdims=True) + (1 - 2 * uses) @ member.T
        still_fit = late_groups[parents, colors] == 0
        ranks = _EVENNESS * squares[parents, colors] + rng.random(len(parents))
        kept = np.flatnonzero(still_fit)[np.argsort(ranks[still_fit])[:width]]
        if not len(kept):
            return None
        parents, colors = parents[kept], colors[kept]
        uses, free = uses[parents] - member[colors], np.where(member[colors] > 0, v + step, free[parents])
        demands = demands[parents]
        demands[np.arange(len(kept)), colors] -= v not in pinned
        trail.append((parents, colors))
    coloring, state = np.zeros(n, dtype=np.int32), 0
    for v in reversed(range(n)):
        state, coloring[v] = trail[v][0][state], trail[v][1][state]
    return coloring
