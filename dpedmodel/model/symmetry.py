"""Which colors are interchangeable: defined once, from every rule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from dpedmodel.model.instance import Instance
from dpedmodel.model.objective import Objective
from dpedmodel.model.rules import Rule


def roles(instance: Instance) -> list[Hashable]:
    """For each color, what does not change along a coloring: its distance, and its part in each rule and objective."""
    marks: list[list[Hashable]] = [[distance] for distance in instance.capped_distances.tolist()]
    parts: list[Rule | Objective] = [*instance.rules, instance.objective or Objective()]
    for number, rule in enumerate(parts):
        if (own := rule.roles()) is None:
            return list(range(len(marks)))
        for name, mark in own.items():
            marks[instance.color_index[name]].append((number, mark))
    for durations in dict.fromkeys(rule.durations for rule in instance.timings):  # many rules share them
        for own_marks, time in zip(marks, durations.by_color(instance).tolist(), strict=True):
            own_marks.append(time)
    return list(map(tuple, marks))


def interchangeable(instance: Instance) -> list[list[int]]:
    """The sets of two or more colors such that renaming within a set keeps a coloring valid, and its value too."""
    _, precoloring, lists, demands = instance.indexed
    owners = np.repeat(lists.vertices, np.diff(lists.starts))
    free = ~np.isin(owners, precoloring.vertices)  # a precolored vertex's list speaks only of its own color
    order = np.argsort(lists.colors[free], kind="stable")
    owners, edges = owners[free][order], np.searchsorted(lists.colors[free][order], np.arange(len(instance.colors) + 1))
    precolored, alike = set(precoloring.colors.tolist()), defaultdict(list)
    for color, role in enumerate(roles(instance)):
        if color not in precolored:
            alike[role, demands and demands[color], owners[edges[color] : edges[color + 1]].tobytes()].append(color)
    return [colors for colors in alike.values() if len(colors) > 1]
