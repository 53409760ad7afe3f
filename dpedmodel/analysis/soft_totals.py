"""Colorings whose totals are only partly given, or only aimed at: what `explain` and `closest` ask for.

Every instance here has no demands of its own; totals count precolored vertices too.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.bounds.capacity import capacities
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import features
from dpedmodel.model.arrays import Longs
from dpedmodel.model.graphs import Cycle, General
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock


def limits(instance: Instance, clock: Clock) -> tuple[Longs, Longs]:
    """For each color, bounds on its total in any valid coloring: its precolored vertices, and its capacity."""
    least = np.bincount(instance.indexed.precoloring.colors, minlength=len(instance.colors))
    graph = instance.graph
    if isinstance(graph, General):
        return least, least + instance.size - len(instance.indexed.precoloring)
    room = counting.room(graph, instance.capped_distances)
    if not instance.indexed.precoloring and not instance.indexed.lists:
        return least, room
    most = least + capacities(instance, clock)
    return least, np.minimum(most, room) if isinstance(graph, Cycle) else most


def spread(totals: Longs, least: Longs, most: Longs, size: int) -> Longs | None:
    """Totals within the bounds that add up to `size`, moved from `totals` in one direction only.

    Gains go to the colors with the most room to spare, and losses to those with the least.
    """
    if not least.sum() <= size <= most.sum():
        return None
    totals = np.clip(totals, least, most)
    lo, hi = (totals, most) if totals.sum() <= size else (least, totals)
    low, high = 0.0, 1.0
    for _ in range(50):  # the share of its capacity to which every color is brought
        share = (low + high) / 2
        low, high = (share, high) if np.clip((most * share).astype(np.int64), lo, hi).sum() <= size else (low, share)
    found: Longs = np.clip((most * low).astype(np.int64), lo, hi)
    while (missing := size - int(found.sum())) > 0:
        found[np.flatnonzero(found < hi)[:missing]] += 1
    return found


def quick_coloring(instance: Instance, totals: Longs, clock: Clock) -> Sequence[str] | None:
    """A coloring with these totals, if the native search finds one at once."""
    if isinstance(instance.graph, General) or features.refusal(instance, features.HARD):
        return None
    demands = totals - np.bincount(instance.indexed.precoloring.colors, minlength=len(totals))
    engine = f"local:moves={200 * instance.size + 1}" if instance.rules else "search:width=16"
    return solve_step(instance.with_indexed(demands=tuple(demands.tolist())), engine, clock).coloring
