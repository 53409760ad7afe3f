"""The rules of `Instance.softened`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from dpedmodel.model.checks import plain
from dpedmodel.model.graphs import General
from dpedmodel.model.limits import MAX_SOFTENED, require_at_most
from dpedmodel.model.power import ball
from dpedmodel.model.ruled import RuledInstance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota, merged
from dpedmodel.model.rules.rule import GroupRule

_SOFTENED = ("windows", "streaks", "patterns", "quotas", "timings")


def soft_rules(instance: RuledInstance) -> tuple[Rule, ...]:
    """The instance's own rules, and then its distances."""
    own = (replace(rule, weight=rule.weight or 1) if rule.key in _SOFTENED else rule for rule in instance.rules)
    distances = distance_rules(instance)
    return (*own, *(replace(rule, weight=1, name=f"the distance of {plain(rule.colors[0])}") for rule in distances))


def distance_rules(instance: RuledInstance) -> Iterable[GroupRule]:
    """The distances as hard rules, whose excess says by how much they are broken."""
    graph = instance.graph
    return close_pairs(instance, graph) if isinstance(graph, General) else instance.distance_windows


def close_pairs(instance: RuledInstance, graph: General) -> Iterator[Quota]:
    """The distances on a general graph, as a quota for each color and each two vertices that are too close for it."""
    found = 0
    for name, distance in instance.distances.items():
        for u in sorted(graph.neighbors) if distance else ():
            later = sorted(v for v in ball(graph, u, distance) if v > u)
            require_at_most(found := found + len(later), MAX_SOFTENED, "close pairs x colors to soften")
            yield from (Quota(colors=(name,), spans=merged([(u, u + 1), (v, v + 1)]), at_most=1) for v in later)
