"""Only CP-SAT takes the rule that published rows keep their order, and only for a small table. What to do without."""

from __future__ import annotations

from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.related import with_vertices_held
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.rules.subsequences import Subsequence

_LARGEST_MODEL = 20_000


def rules_in(instance: Instance) -> list[Subsequence]:
    return [rule for rule in instance.rules if isinstance(rule, Subsequence)]


def engine_for(instance: Instance) -> str | None:
    """The one that is to solve an instance, if any can."""
    if not (rules := rules_in(instance)):
        return "auto"
    return "cpsat" if all(rule.model_size(instance.size) <= _LARGEST_MODEL for rule in rules) else None


def without_it(instance: Instance) -> Instance:
    if not rules_in(instance):
        return instance
    return instance.with_indexed(rules=tuple(rule for rule in instance.rules if not isinstance(rule, Subsequence)))


def held_in_place(instance: Instance, coloring: Ints) -> Instance:
    """For local search: in place of the rule, the vertices that meet it in a coloring are precolored."""
    view = ColoringView(instance, coloring)
    met = [vertex for rule in rules_in(instance) for _, vertex in rule.met(view)]
    return with_vertices_held(without_it(instance), coloring, met)
