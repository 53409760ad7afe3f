"""A coloring to search from: each kind evenly spread, with a first guess at any counts that are open."""

from __future__ import annotations

import random

from dpedmodel.engines import spreading
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.planning import even_aims
from dpedmodel.scheduling.planning.first_counts import guessed_demands
from dpedmodel.scheduling.planning.slot_by_slot import SlotBySlot
from dpedmodel.scheduling.stating import Statement

_MUCH_BARRED = 0.3  # of all the pairs of a row and a slot


def goes_slot_by_slot(statement: Statement) -> bool:
    """Whether the slots differ so much that a start must look at each."""
    setting = statement.setting
    if setting.slots is None or setting.holds_several:
        return setting.holds_several
    return statement.layout.barred_share > _MUCH_BARRED


def first_coloring(statement: Statement, instance: Instance, rng: random.Random, clock: Clock) -> Ints:
    """It meets the precoloring and any demands, and may break any rule."""
    if goes_slot_by_slot(statement):
        return seating.tidied(statement.layout, SlotBySlot(statement, clock).filled(rng))
    if statement.setting.counts_are_open:
        instance = instance.with_indexed(demands=tuple(guessed_demands(statement, rng)))
    families = even_aims.families(statement.problem, statement.kinds)
    return seating.tidied(statement.layout, spreading.even_start(instance, families, clock))
