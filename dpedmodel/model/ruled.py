"""An instance's further rules, and the read-only views of them."""

from __future__ import annotations

from functools import cached_property

from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.windows import Window


class RuledInstance(BasicInstance):
    """The base of `Instance`."""

    rules: tuple[Rule, ...]

    @cached_property
    def features(self) -> frozenset[str]:
        """What the instance uses, of "distances", "precoloring", "lists", "demands" and the keys of its `rules`."""
        used = {
            "distances": any(d != self.distance for d in self.indexed.distances),
            "precoloring": bool(self.indexed.precoloring),
            "lists": bool(self.indexed.lists),
            "demands": self.indexed.demands is not None,
        }
        return frozenset([*(key for key, present in used.items() if present), *(rule.key for rule in self.rules)])

    @cached_property
    def windows(self) -> tuple[Window, ...]:
        """The window rules, each with `colors`, `at_most`, `length` and `name`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Window))

    @cached_property
    def quotas(self) -> tuple[Quota, ...]:
        """The quotas, each with `colors`, `at_least`, `at_most`, `name`, and its vertices as `spans`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Quota))
