"""Rules in groups, each with the product of their automata. The groups' least costs add up to a bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.bounds import rule_counting
from dpedmodel.model.graphs import Cycle, General
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences import automata
from dpedmodel.sequences.automata import Automaton, SequenceRule

MOST_STEPS = 120_000_000  # vertices x transitions in all the groups, so that the checker needs some seconds
MOST_ENTRIES = 20_000_000  # vertices x states of one group; its table has 8 bytes for each
_MOST_TRANSITIONS = 600_000
_MOST_STATES = 5000  # of one rule
_MOST_COUNTED = 12  # patterns in a group
_MOST_MISSES = 6  # rules that turn out too large for a group, before it is closed
_MOST_GROUPS = 16


class Group(NamedTuple):
    """`automaton` follows `rules`."""

    rules: tuple[SequenceRule, ...]
    automaton: Automaton

    @property
    def counted(self) -> list[Pattern]:
        """The patterns of the automaton's `hits`."""
        return [rule for rule in self.rules if isinstance(rule, Pattern) and automata.is_counted(rule)]


def sequence_rules(instance: Instance) -> list[SequenceRule]:
    """Those that can bind, with the distances. The dearest come first and the hard ones last; then, the tightest."""
    if isinstance(instance.graph, General):
        return []

    def load(rule: SequenceRule) -> float:
        return rule_counting.load(instance, rule) if isinstance(rule, Window) and not rule.at_least else 1.0

    def binds(rule: SequenceRule) -> bool:
        most = rule_counting.total_range(instance, rule.colors)[1]
        return bool(rule.at_least) or (rule.at_most is not None and (isinstance(rule, Pattern) or rule.at_most < most))

    own = [rule for rule in instance.rules if isinstance(rule, Window | Streak | Pattern)]
    return sorted(filter(binds, [*own, *instance.distance_windows]), key=lambda x: (-(x.weight or 0), -load(x)))


def growing(
    instance: Instance, rules: Sequence[SequenceRule], clock: Clock, steps: int = MOST_STEPS
) -> Iterator[Group]:
    """A group of no rule, and then with each further one that fits into so many steps."""
    n, cut, misses = max(1, instance.size), isinstance(instance.graph, Cycle), 0
    yield (group := Group((), Automaton.free(len(instance.colors))))
    usable = np.flatnonzero(list(instance.totals.values())) if instance.totals else np.arange(len(instance.colors))
    for rule in rules if len(usable) else ():
        clock.check()
        if misses == _MOST_MISSES or (automata.is_counted(rule) and len(group.counted) == _MOST_COUNTED):
            continue
        own = automata.of_rule(rule, instance.colors, cut, _MOST_STATES)
        if own is not None:  # colors that never occur are read as one that does, and so lead to no further states
            own.letters[np.setdiff1d(np.arange(len(own.letters)), usable)] = own.letters[usable[0]]
        product = own and group.automaton.times(own, min(_MOST_TRANSITIONS, steps // n))
        if product is None or len(product.target) * n > MOST_ENTRIES:
            misses += 1
        else:
            yield (group := Group((*group.rules, rule), product))


def covering(instance: Instance, clock: Clock) -> Iterator[Group]:
    """At least one group. No soft rule is in two, and each is filled up with hard rules."""
    waiting, steps = sequence_rules(instance), MOST_STEPS
    for number in range(_MOST_GROUPS):
        *_, group = growing(instance, waiting, clock, steps)
        if any(rule.weight for rule in waiting if rule not in group.rules):  # leave steps to the groups to come
            *_, group = growing(instance, waiting, clock, steps // 2)
        taken = {id(rule) for rule in group.rules if rule.weight}
        if taken or not number:
            yield group
        waiting, steps = [x for x in waiting if id(x) not in taken], steps - instance.size * group.automaton.target.size
        if not taken or not any(rule.weight for rule in waiting):
            return
