"""An instance's further rules, and the read-only views of them."""

from __future__ import annotations

from functools import cached_property

from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.objective import Objective
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.timings import Timing
from dpedmodel.model.rules.windows import Window


class RuledInstance(BasicInstance):
    """The base of `Instance`."""

    rules: tuple[Rule, ...]
    objective: Objective | None

    @cached_property
    def features(self) -> frozenset[str]:
        """What it uses: "distances", "precoloring", "lists", "demands", "objective", and what its `rules` bring."""
        used = {
            "distances": any(d != self.distance for d in self.indexed.distances),
            "precoloring": bool(self.indexed.precoloring),
            "lists": bool(self.indexed.lists),
            "demands": self.indexed.demands is not None,
            "objective": self.objective is not None,
            "formulas": bool(self.objective and self.objective.parts),
        }
        return frozenset(
            [*(key for key, present in used.items() if present), *(x for rule in self.rules for x in rule.features)]
        )

    @cached_property
    def windows(self) -> tuple[Window, ...]:
        """The window rules, each with `colors`, `at_least`, `at_most`, `length`, `name` and `weight`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Window))

    @cached_property
    def quotas(self) -> tuple[Quota, ...]:
        """The quotas, each with `colors`, `at_least`, `at_most`, `name`, and its vertices as `spans`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Quota))

    @cached_property
    def streaks(self) -> tuple[Streak, ...]:
        """The streak rules, each with `colors`, `at_least`, `at_most`, `name` and `weight`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Streak))

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        """The patterns, each with `steps`, `at_least`, `at_most`, `name` and `weight`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Pattern))

    @cached_property
    def timings(self) -> tuple[Timing, ...]:
        """The timings, each with `colors`, `durations`, `at_least`, `at_most`, `nth`, `name` and `weight`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Timing))

    @cached_property
    def optimizing(self) -> bool:
        """Whether colorings have a value: it has an `objective`, or a rule with a weight."""
        return self.objective is not None or any(rule.weight is not None for rule in self.rules)

    @property
    def sign(self) -> int:
        """-1 if the value is maximized, and otherwise 1. The value times this is the cost, which engines minimize."""
        return 1 if self.objective is None else self.objective.sign

    @property
    def distance_windows(self) -> list[Window]:
        """On paths or a cycle, each color's distance d as the window rule of at most 1 in d + 1."""
        return [Window(colors=(name,), at_most=1, length=d + 1) for name, d in self.distances.items() if d]
