"""The least that changes from one batch to the next must cost, as those of paint in a car factory.

A *change* is a soft pattern that forbids some colors to be followed by any other. Those colors need so many batches,
if a hard streak rule limits a batch's length. Each batch ends in a change, unless it is the last of the free vertices
in a row.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from dpedmodel.model.graphs import Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.patterns import Pattern


class Batched(NamedTuple):
    """The `rule` prices a change from some `colors`. They have so many free `uses`, in so many `batches`."""

    rule: Pattern
    colors: frozenset[str]
    uses: int
    batches: int

    @property
    def price(self) -> int:
        return self.rule.weight or 0


def of(instance: Instance) -> list[Batched]:
    """There are none unless the instance has demands, and is one path or a cycle."""
    is_several_paths = isinstance(instance.graph, Paths) and not instance.graph.single
    if (demands := instance.demands) is None or is_several_paths or not instance.patterns:
        return []
    used, found = {name for name, demand in demands.items() if demand > 0}, []
    limits = [(set(rule.colors), rule.at_most) for rule in instance.streaks if rule.weight is None and rule.at_most]
    for rule in instance.patterns:
        if rule.weight is None or rule.at_most != 0 or len(rule.steps) != 2:
            continue
        colors = frozenset(used.intersection(rule.steps[0]))
        if used - colors <= set(rule.steps[1]):
            uses = sum(demands[name] for name in colors)
            longest = min((most for limited, most in limits if colors <= limited), default=max(1, uses))
            found.append(Batched(rule, colors, uses, -(-uses // longest)))
    return found


def least_cost(instance: Instance) -> int:
    """Of all the changes together."""
    if not (changes := of(instance)):
        return 0
    precoloring = instance.indexed.precoloring
    is_followed_by_a_free_vertex = np.diff(precoloring.vertices, append=instance.size) > 1
    before_free_ones = [instance.colors[color] for color in precoloring.colors[is_followed_by_a_free_vertex].tolist()]
    starts_free = not len(precoloring) or precoloring.vertices[0] > 0
    saved_by_ending = Counter[str]()
    for one in changes:
        saved_by_ending.update(dict.fromkeys(one.colors, one.price))
    saved = (len(before_free_ones) + int(starts_free)) * max(saved_by_ending.values(), default=0)
    never_continued = (one for one in changes if not one.uses)
    forced = sum(one.price for one in never_continued for name in before_free_ones if name in one.rule.steps[0])
    return forced + max(0, sum(one.price * one.batches for one in changes) - saved)
