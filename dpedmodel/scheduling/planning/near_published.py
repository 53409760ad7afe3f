"""A valid coloring that is near the published order, by local search."""

from __future__ import annotations

import random
from collections.abc import Iterator

import numpy as np

from dpedmodel.engines import spreading
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.planning import in_order
from dpedmodel.scheduling.planning.first_counts import guessed_demands
from dpedmodel.scheduling.planning.making_room import RoomMaker
from dpedmodel.scheduling.planning.reinsertion import Reinsertion
from dpedmodel.scheduling.planning.slot_by_slot import SlotBySlot
from dpedmodel.scheduling.stating import Statement


def start(statement: Statement, instance: Instance, rng: random.Random, clock: Clock) -> Ints:
    """It meets the precoloring and any demands, and may break any rule."""
    if statement.setting.slots is not None:
        return SlotBySlot(statement, clock).with_the_published_lines().filled(rng)
    demands = guessed_demands(statement, rng)
    totals = [loose + len(kind.pinned) for loose, kind in zip(demands, statement.kinds, strict=True)]
    return Reinsertion(statement, instance, totals, clock).coloring()


def valid(statement: Statement, instance: Instance, rng: random.Random, clock: Clock) -> Ints | None:
    """For an instance of hard rules. None if a short search finds nothing."""
    if not values.violations(instance, first := start(statement, instance, rng, clock)):
        return first
    if statement.setting.holds_several:
        maker = RoomMaker(statement.layout, instance, first, rng, clock)
        if maker.mend() and not values.violations(instance, first := maker.coloring()):
            return first
    searched = in_order.without_it(instance)
    wishing = searched.with_indexed(rules=(*searched.rules, *staying(statement, first)))
    mended = spreading.gently_mended(wishing, seating.tidied(statement.layout, first), clock)
    return None if mended is None or values.violations(instance, mended) else mended


def staying(statement: Statement, coloring: Ints, weight: int = 1) -> Iterator[Rule]:
    """Soft rules that lines are kept. Without slots, those that a coloring keeps are to stay at their vertices."""
    keeping = statement.layout.keeping
    if keeping.goes_by_slots:
        return keeping.staying(range(len(keeping.lines.rows)), weight)
    vertices = np.array([vertex for _, vertex in keeping.kept(coloring)], dtype=np.int64)
    names = (statement.kinds[color].name for color in coloring[vertices].tolist())
    return (
        Quota(colors=(name,), spans=((vertex, vertex + 1),), at_least=1, weight=weight)
        for vertex, name in zip(vertices.tolist(), names, strict=True)
    )
