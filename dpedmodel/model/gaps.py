"""The *gaps* of an instance on a line: the sets of colors of which no two vertices may be close.

They are its distances, and its hard window rules of at most 1. Two gaps *overlap* if they share a color, as the
dancers of a recital share its acts.
"""

from __future__ import annotations

from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.windows import Window


def of(instance: Instance) -> list[Window]:
    """There are none unless the graph is one path or a cycle."""
    graph = instance.graph
    if not (isinstance(graph, Cycle) or (isinstance(graph, Paths) and graph.single)):
        return []
    return [rule for rule in (*instance.windows, *instance.distance_windows) if rule.is_gap and rule.length > 1]


def overlap(instance: Instance) -> bool:
    named = [name for gap in of(instance) for name in gap.colors]
    return len(set(named)) < len(named)


def is_a_bar(rule: Rule) -> bool:
    """Whether it is a hard quota that keeps its colors off its vertices."""
    return isinstance(rule, Quota) and rule.at_most == 0 and rule.weight is None


def are_all_there_is(instance: Instance) -> bool:
    """Whether each further rule is a gap or a bar."""
    return all(is_a_bar(rule) or (isinstance(rule, Window) and rule.is_gap) for rule in instance.rules)
