"""Colorings whose totals are only partly given, or only aimed at: what `explain` and `closest` ask for.

Every instance here has no demands of its own; totals count precolored vertices too.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from dpedmodel.algorithms import bounds
from dpedmodel.algorithms.search import driver
from dpedmodel.encodings import cpsat
from dpedmodel.encodings.proto_text import linear
from dpedmodel.engines.solving import solve_step
from dpedmodel.model.arrays import Longs
from dpedmodel.model.graphs import Cycle, General
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import cp_solver
from dpedmodel.runtime.clock import Clock


def limits(instance: Instance, clock: Clock) -> tuple[Longs, Longs]:
    """For each color, bounds on its total in any valid coloring: its precolored vertices, and its capacity."""
    least = np.bincount(instance.indexed.precoloring.colors, minlength=len(instance.colors))
    graph = instance.graph
    if isinstance(graph, General):
        return least, least + instance.size - len(instance.indexed.precoloring)
    room = bounds.room(graph, instance.capped_distances)
    if not instance.indexed.precoloring and not instance.indexed.lists:
        return least, room
    most = least + driver.capacities(instance, clock)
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
    if isinstance(instance.graph, General):
        return None
    demands = totals - np.bincount(instance.indexed.precoloring.colors, minlength=len(totals))
    return solve_step(instance.with_indexed(demands=tuple(demands.tolist())), "search:width=16", clock).coloring


def exact_coloring(instance: Instance, totals: Mapping[int, int], clock: Clock) -> Longs | None:
    """A coloring in which some colors have these totals, or None if there is none. Run it in a worker."""
    model = cpsat.extensible(instance)
    rows = (linear(np.flatnonzero(model.choices.color == a).tolist(), total) for a, total in totals.items())
    proto = cp_solver.parse([*model.chunks(), *rows])
    values = cp_solver.color(proto, clock, 0).values
    return None if values is None else model.choices.coloring(np.flatnonzero(values) + 1)


def nearest_coloring(instance: Instance, totals: Longs, floor: int, hint: Longs, clock: Clock) -> tuple[Longs, int]:
    """The coloring of least error that CP-SAT finds, and the error it proves necessary. Run it in a worker."""
    model = cpsat.extensible(instance)
    proto = cp_solver.parse(model.chunks())
    base, c = len(proto.variables), len(totals)
    lines = [f"variables {{ domain: [0, {instance.size}] }}\n"] * (2 * c)  # each color's shortfall and excess
    reachable = np.clip(totals, 0, instance.size)
    offset = int(np.abs(totals - reachable).sum())
    for a, total in enumerate(reachable.tolist()):
        own = np.flatnonzero(model.choices.color == a).tolist()
        terms = f"vars: {[*own, base + a, base + c + a]} coeffs: {[1] * (len(own) + 1) + [-1]}"
        lines.append(f"constraints {{ linear {{ {terms} domain: [{total}, {total}] }} }}\n")
    slack = list(range(base, base + 2 * c))
    # Shortfalls and excesses differ by a constant. Saying so gives the solver the error's parity.
    gap = int(reachable.sum()) - instance.size
    lines.append(f"constraints {{ linear {{ vars: {slack} coeffs: {[1] * c + [-1] * c} domain: [{gap}, {gap}] }} }}\n")
    span = [max(0, floor - offset), 2 * c * instance.size]
    lines.append(f"objective {{ vars: {slack} coeffs: {[1] * 2 * c} domain: {span} }}\n")
    off = reachable - np.bincount(hint, minlength=c)
    values = np.concatenate([hint[model.choices.vertex] == model.choices.color, off.clip(0), (-off).clip(0)])
    lines.append(f"solution_hint {{ vars: {[*range(len(model.choices)), *slack]} values: {values.tolist()} }}\n")
    proto.merge_text_format("".join(lines))
    outcome = cp_solver.run(proto, clock, 0, **cp_solver.strategy(proto))
    assert outcome.values is not None  # the hint is a solution
    return model.choices.coloring(np.flatnonzero(outcome.values) + 1), offset + int(np.ceil(outcome.bound - 1e-6))
