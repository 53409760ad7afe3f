"""What every coloring must cost, by counting: the objective's terms, each soft rule by itself, and the changes."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from dpedmodel.bounds import batches, rule_counting
from dpedmodel.model import classes, parts
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.weighted_quotas import WeightedQuota
from dpedmodel.model.rules.windows import Window
from dpedmodel.model.terms import Terms


def least_cost(instance: Instance) -> int:
    """A lower bound on the cost. A rule that is not known here counts 0."""
    soft = sum(rule.weight * _least_excess(instance, rule) for rule in instance.rules if rule.weight is not None)
    soft += batches.least_cost(instance)
    if instance.objective is None:
        return soft
    objective = instance.objective
    linear = objective.sign * objective.constant + _least_sum(instance, objective.costs)
    return soft + linear - parts.Sum(parts=objective.parts).size(parts.sizes(objective.define))


def _least_sum(instance: Instance, terms: Terms) -> int:
    """Each vertex takes the cheapest color that it may have."""
    by_vertex = defaultdict[int, dict[str, int]](dict)
    for vertex, color, coefficient in terms:
        by_vertex[vertex][color] = coefficient
    total = 0
    for vertex, costs in by_vertex.items():
        pinned = instance.precoloring.get(vertex)
        allowed = instance.lists.get(vertex, instance.colors) if pinned is None else [pinned]
        free_of_cost = len(allowed) > len(costs)
        total += min(0, *costs.values()) if free_of_cost else min((costs.get(x, 0) for x in allowed), default=0)
    return total


def _precolored_excess(instance: Instance, rule: Window) -> int:
    """What the precolored vertices alone put into the windows of a single path."""
    if (
        len(instance.indexed.precoloring) <= rule.at_most
        or classes.on_one_path(instance)
        or rule.length > instance.size
    ):
        return 0
    vertices, colors = instance.indexed.precoloring.vertices, instance.indexed.precoloring.colors
    uses = vertices[np.isin(colors, [instance.color_index[name] for name in rule.colors])]
    firsts, lasts = (
        uses[: max(0, len(uses) - rule.at_most)],
        uses[rule.at_most :],
    )  # of each at_most + 1 successive uses
    windows = np.minimum(firsts, instance.size - rule.length) - np.maximum(lasts - rule.length + 1, 0) + 1
    return int(windows.clip(0).sum())


def _least_excess(instance: Instance, rule: Rule) -> int:
    if isinstance(rule, Window):
        return max(
            rule_counting.least_excess(instance, rule), _precolored_excess(instance, rule)
        ) + rule_counting.least_lack(instance, rule)
    if isinstance(rule, Quota):
        return rule_counting.least_miss(instance, rule)
    if isinstance(rule, Streak) and rule.at_most is not None:
        room = rule_counting.room(instance.graph, rule.at_most, rule.at_most + 1)
        return int(rule_counting.total_range(instance, rule.colors)[0] > room)
    if isinstance(rule, Pattern):
        return max(0, rule.at_least - min(rule_counting.total_range(instance, step)[1] for step in rule.steps))
    if isinstance(rule, Linear) and not isinstance(rule, WeightedQuota):  # that one's terms may be too many to list
        negated = tuple((v, color, -coefficient) for v, color, coefficient in rule.terms)
        over = 0 if rule.at_most is None else _least_sum(instance, rule.terms) - rule.at_most
        return max(0, over, 0 if rule.at_least is None else rule.at_least + _least_sum(instance, negated))
    return 0
