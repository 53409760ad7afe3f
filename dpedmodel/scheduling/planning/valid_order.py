"""An order that keeps the hard rules."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from dpedmodel.bounds import counting
from dpedmodel.engines import spreading
from dpedmodel.engines.plans import Plan, Step
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Result, Status
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.layout.by_slot import BySlot
from dpedmodel.scheduling.planning import choice_bounds, in_order, near_published
from dpedmodel.scheduling.planning.first_coloring import first_coloring
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules.pin import Pin
from dpedmodel.scheduling.rules.rule import Breaks
from dpedmodel.scheduling.stating import Statement

_MANY_RULES = 3000  # with more, counting them all up takes longer than a short search


class Attempt(NamedTuple):
    """If it is feasible, it has a `draft`. If it is unknown, `gave_up` says why."""

    status: Status
    draft: Draft | None = None
    gave_up: str = ""


def find(
    statement: Statement,
    clock: Clock,
    rng: random.Random,
    solvers_seconds: float = math.inf,
    instance: Instance | None = None,
) -> Attempt:
    """By default for all the hard rules; `instance` may have fewer."""
    if is_hopeless(statement):
        return Attempt("infeasible")
    instance = statement.for_search.hard() if instance is None else instance
    return FINDING.follow(_Finding(statement, instance, rng, solvers_seconds), clock) or Attempt("unknown")


class _Finding:
    def __init__(self, statement: Statement, instance: Instance, rng: random.Random, solvers_seconds: float) -> None:
        self._statement, self._instance, self._rng = statement, instance, rng
        self._engine = in_order.engine_for(instance) if solvers_seconds else None
        self._solvers_seconds = solvers_seconds
        self._solvers_clock: Clock | None = None

    def _for_the_solvers(self, clock: Clock) -> Clock:
        """They share their seconds."""
        self._solvers_clock = self._solvers_clock or clock.within(self._solvers_seconds)
        return self._solvers_clock

    def is_quick_to_count(self) -> bool:
        return len(self._instance.rules) <= _MANY_RULES

    def is_revised(self) -> bool:
        return self._statement.setting.published is not None

    def suits_an_even_start(self) -> bool:
        """Without further rules, `auto` is quicker."""
        return (bool(self._instance.rules) or self.is_revised()) and not in_order.rules_in(self._instance)

    def has_an_engine(self) -> bool:
        return self._engine is not None

    def suits_a_choice_of_slots(self) -> bool:
        return self.has_an_engine() and self._statement.setting.holds_several

    def by_counting(self, clock: Clock) -> Attempt | None:
        return Attempt("infeasible") if counting.refute(in_order.without_it(self._instance)) else None

    def near_the_published(self, clock: Clock) -> Attempt | None:
        return self._if_found(near_published.valid(self._statement, self._instance, self._rng, clock))

    def from_an_even_start(self, clock: Clock) -> Attempt | None:
        """It can start from what the table knows of its rows, which `auto` does not."""
        first = first_coloring(self._statement, self._instance, self._rng, clock)
        return self._if_found(spreading.quickly_mended(self._instance, first, clock))

    def by_choosing_slots(self, clock: Clock) -> Attempt | None:
        """Rules in rows count across slots, so a choice that cannot be put in order proves nothing."""
        layout, clock = self._statement.layout, self._for_the_solvers(clock)
        by_slot = BySlot(layout, self._instance.rules)
        result = solve_step(by_slot.instance, "cpsat", clock)
        if result.coloring is None:
            return _without_a_coloring(result)
        placed = seating.tidied(layout, by_slot.to_places(values.indices(by_slot.instance, result.coloring)))
        return self._if_found(placed if by_slot.is_exact else spreading.quickly_mended(self._instance, placed, clock))

    def by_the_engine(self, clock: Clock) -> Attempt | None:
        assert self._engine is not None
        result = solve_step(self._instance, self._engine, self._for_the_solvers(clock))
        if result.coloring is None:
            return _without_a_coloring(result)
        return self._if_found(values.indices(self._instance, result.coloring))

    def _if_found(self, coloring: Ints | None) -> Attempt | None:
        return None if coloring is None else feasible(self._statement, coloring)


FINDING = Plan[_Finding, Attempt](
    "a valid order",
    [
        Step("counting", _Finding.by_counting, when=_Finding.is_quick_to_count),
        Step("near the published order", _Finding.near_the_published, when=_Finding.is_revised),
        Step("from an even start", _Finding.from_an_even_start, when=_Finding.suits_an_even_start),
        Step("counting", _Finding.by_counting, when=lambda job: not (job.is_quick_to_count() or job.has_an_engine())),
        Step("which slot each use takes", _Finding.by_choosing_slots, when=_Finding.suits_a_choice_of_slots),
        Step("the engine", _Finding.by_the_engine, when=_Finding.has_an_engine),
    ],
)


def is_hopeless(statement: Statement) -> bool:
    """Whether counting refutes a rule that not even a best effort may break."""
    return any(statement.shortage(rule) for rule in statement.problem.rules if rule.breaks is Breaks.NEVER)


def feasible(statement: Statement, coloring: Ints) -> Attempt:
    return Attempt("feasible", Draft(statement, seating.empty_places_last(statement.layout, coloring)))


def _without_a_coloring(result: Result) -> Attempt:
    return Attempt(result.status, gave_up=result.reason or "")


def shortest(problem: Problem) -> int:
    """For an order whose length is open: none has fewer rows."""
    pinned = (rule.least_length - problem.setting.fillers for rule in problem.rules if isinstance(rule, Pin))
    required = (len(rule.groups) for rule in problem.rules if isinstance(rule, Pin))
    return max([problem.setting.least_uses, *pinned, *required])


def likely_length(problem: Problem, rng: random.Random) -> int:
    """That of a greedy choice; or if an order is revised, that of its rows that may stay and those that must come."""
    if problem.setting.published is None:
        return choice_bounds.likely_choice(problem, rng)[1]
    spare_uses = sum(uses for _, uses in choice_bounds.published_choice(problem))
    return min(problem.setting.least_uses + spare_uses, choice_bounds.longest(problem))


def find_at_any_length(problem: Problem, clock: Clock, rng: random.Random) -> Attempt:
    """Local search tries a few lengths, and then the solvers take each in turn, from the shortest."""
    least, most = shortest(problem), choice_bounds.longest(problem)
    likely = likely_length(problem, rng)
    refuted, last = set[int](), Attempt("infeasible")
    steps = [(rows, 0.0) for rows in _ever_shorter(likely, least)]
    for rows, solvers_seconds in steps + [(rows, math.inf) for rows in range(least, most + 1)]:
        if rows not in refuted and least <= rows <= most:
            clock.check()
            try:
                share = clock.within(clock.remaining / (1 if rows == most else 2))
                attempt = find(Statement(problem.with_length(rows), clock), share, rng, solvers_seconds)
            except TimeLimitError as error:
                attempt = Attempt("unknown", gave_up=str(error))
            if attempt.draft is not None:
                return attempt
            if attempt.status == "infeasible":
                refuted.add(rows)
            elif solvers_seconds:
                last = attempt
    return last


def _ever_shorter(rows: int, least: int) -> Iterator[int]:
    step = 1
    while rows > least:
        yield rows
        rows, step = rows - step, 2 * step
    yield least
