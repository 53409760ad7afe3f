"""The first stage, where the hard rules cannot all hold and a best effort is asked for.

Pins, counts, forbidden slots and rooms hold. A value that is too common for its gap is asked only for the widest one
that it has room for, and gives way to the other values, which keep theirs. Every other rule becomes a soft one. An
order with the fewest breaches would crowd a value at the two ends, so evenness is sought in the same search.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from dpedmodel.bounds.rule_counting import room
from dpedmodel.engines import descending, spreading
from dpedmodel.engines.spreading import Spacing
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import merged, outside
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.planning import near_published, valid_order
from dpedmodel.scheduling.planning.even_aims import SHORT_STEP_PRICE, EvenAims
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules.rule import Breaks
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.stating import Statement

_PRICES = {Breaks.IF_NEED_BE: SHORT_STEP_PRICE, Breaks.FIRST: SHORT_STEP_PRICE // 2}
_CROWDED_PRICE = SHORT_STEP_PRICE // 5  # also the most for a rule that was soft already
_LINES_FOR_A_BREACH, _MOVES_FOR_A_VERTEX = 100, 700


def what_it_keeps(statement: Statement, sorts: Sequence[Breaks] = (Breaks.NEVER, Breaks.LAST)) -> Instance:
    """The instance with only the rules that break so seldom."""
    kept = (rule for rule in statement.searched_rules if rule.weight is None and rule.breaks in sorts)
    rules = tuple(stated for rule in kept for stated in statement.rules_of(rule))
    return statement.without_rules.with_indexed(distance=0, distances=(0,) * len(statement.kinds), rules=rules)


def fallback(problem: Problem, clock: Clock, rng: random.Random) -> Draft | None:
    """A draft that keeps what a best effort keeps, if there is one. A best effort makes sure of that first."""
    if not problem.setting.length_is_open:
        return _fallback_for(Statement(problem, clock), clock, rng)
    shortest, likely = valid_order.shortest(problem), valid_order.likely_length(problem, rng)
    lengths = dict.fromkeys([max(shortest, likely), shortest])
    return next(filter(None, (fallback(problem.with_length(rows), clock, rng) for rows in lengths)), None)


def _fallback_for(statement: Statement, clock: Clock, rng: random.Random) -> Draft | None:
    if valid_order.is_hopeless(statement):
        return None
    aims, instance = EvenAims(statement), what_it_keeps(statement)
    setting = statement.setting
    if setting.published is not None:
        hard, keeping = statement.for_search.hard(), statement.layout.keeping
        starts = (near_published.start(statement, aim, rng, clock) for aim in (instance, hard))
        if usable := [one for one in starts if not values.violations(instance, one)]:
            return Draft(statement, min(usable, key=lambda x: (values.violations(hard, x), -len(keeping.kept(x)))))
    if setting.published is not None or setting.counts_are_open or what_it_keeps(statement, [Breaks.NEVER]).rules:
        found = valid_order.find(aims.statement, clock, rng, instance=instance).draft
        return None if found is None else Draft(statement, found.coloring)
    return Draft(statement, spreading.even_start(instance, aims.families, clock, strictly=True))


def near_the_published(fallback: Draft, clock: Clock) -> Draft:
    """The fewest breaches that a local search finds; and among those orders, one that keeps many lines."""
    statement, kept = fallback.statement, what_it_keeps(fallback.statement)
    breakable = (rule for rule in statement.problem.hard_rules if rule.breaks in _PRICES)
    softened = (replace(one, weight=_LINES_FOR_A_BREACH) for rule in breakable for one in statement.rules_of(rule))
    instance = kept.with_indexed(rules=(*kept.rules, *softened, *near_published.staying(statement, fallback.coloring)))
    found = descending.descended(instance, fallback.coloring, _MOVES_FOR_A_VERTEX * instance.size, clock.early())
    return Draft(statement, seating.empty_places_last(statement.layout, found))


class BestEffort:
    """`instance` has as hard rules only what is kept. The gaps in rows are left to `spacings`."""

    def __init__(self, statement: Statement) -> None:
        self._aims = EvenAims(statement)
        self._statement = self._aims.statement

    def from_fallback(self, coloring: Ints, clock: Clock) -> Ints:
        aims = self._aims
        early = aims.in_good_time(clock)
        spread = spreading.spread_out(self.instance, self.spacings, coloring, aims.families, early, crowded=True)
        return seating.empty_places_last(self._statement.layout, spread)

    @cached_property
    def instance(self) -> Instance:
        kept = what_it_keeps(self._statement)
        return kept.with_indexed(rules=(*kept.rules, *self._softened_rules(kept), *self._aims.wishes()))

    def _softened_rules(self, kept: Instance) -> Iterator[Rule]:
        statement = self._statement
        spread = {frozenset(statement.kinds.colors_of(one.value)): one.value.total for one in self._aims.values}

        def is_left_to_steps(rule: Rule) -> bool:
            if not isinstance(rule, Window) or rule.at_least or frozenset(rule.colors) not in spread:
                return False
            return rule.is_gap or spread[frozenset(rule.colors)] > room(kept.graph, rule.at_most, rule.length)

        for origin in statement.problem.rules:
            for rule in origin.eased(statement.layout) if origin.breaks in _PRICES else ():
                if not is_left_to_steps(rule):
                    price = _PRICES[origin.breaks] if rule.weight is None else min(rule.weight, _CROWDED_PRICE)
                    yield replace(rule, weight=price)

    @cached_property
    def spacings(self) -> list[Spacing]:
        found = []
        for spread in self._aims.values:
            asked = max(spread.gap, 1 if spread.longest_run == 1 else 0)
            possible = self._gap_with_room_for(spread.value, asked)
            price = SHORT_STEP_PRICE if possible == asked else _CROWDED_PRICE
            found.append(self._aims.spacing(spread, possible or min(1, asked), price))
        return found

    def _gap_with_room_for(self, value: Value, asked: int) -> int:
        """Up to the one that was asked for, the widest gap that a value has room for by itself."""
        layout = self._statement.layout
        barred = (layout.vertices(kind.traits.barred) for kind in layout.kinds.with_value(value))
        allowed = merged(span for own in barred for span in outside(own, layout.size))

        def fits(gap: int) -> bool:
            placed = earliest = 0
            for first, stop in allowed:
                earliest = max(earliest, first)
                rows = max(0, -((earliest - stop) // (gap + 1)))
                placed, earliest = placed + rows, earliest + rows * (gap + 1)
            return placed >= value.total and not (layout.setting.cyclic and value.total * (gap + 1) > layout.size)

        works, fails = 0, min(asked, layout.size) + 1
        while works + 1 < fails:
            middle = fails - 1 if fails > asked else (works + fails) // 2
            works, fails = (middle, fails) if fits(middle) else (works, middle)
        return works
