"""An order that keeps the hard rules."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from dpedmodel.bounds import counting
from dpedmodel.engines import spreading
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
    """By default for all the hard rules; `instance` may have fewer.

    Local search goes first, since it can start from what the table knows of its rows, which `auto` does not.
    """
    if is_hopeless(statement):
        return Attempt("infeasible")
    instance = statement.for_search.hard() if instance is None else instance
    if (mended := _by_local_search(statement, instance, rng, clock)) is not None:
        return _feasible(statement, mended)
    if not solvers_seconds or not (engine := in_order.engine_for(instance)):
        return Attempt("infeasible" if counting.refute(in_order.without_it(instance)) else "unknown")
    clock = clock.within(solvers_seconds)
    if statement.setting.holds_several:
        by_slot = BySlot(statement.layout, instance.rules)
        result = solve_step(by_slot.instance, "cpsat", clock)
        if result.coloring is None:
            return _without_a_coloring(result)
        placed = seating.tidied(statement.layout, by_slot.to_places(values.indices(by_slot.instance, result.coloring)))
        if (mended := placed if by_slot.is_exact else spreading.quickly_mended(instance, placed, clock)) is not None:
            return _feasible(statement, mended)
    result = solve_step(instance, engine, clock)  # rules in rows count across slots, so a failed order proves nothing
    if result.coloring is None:
        return _without_a_coloring(result)
    return _feasible(statement, values.indices(instance, result.coloring))


def _by_local_search(statement: Statement, instance: Instance, rng: random.Random, clock: Clock) -> Ints | None:
    """From the published order if there is one, and otherwise, or if that fails, from an even start."""
    is_revised = statement.setting.published is not None
    if not (instance.rules or is_revised):
        return None
    if len(instance.rules) <= _MANY_RULES and counting.refute(in_order.without_it(instance)):
        return None
    if is_revised and (near := near_published.valid(statement, instance, rng, clock)) is not None:
        return near
    if in_order.rules_in(instance):
        return None
    return spreading.quickly_mended(instance, first_coloring(statement, instance, rng, clock), clock)


def is_hopeless(statement: Statement) -> bool:
    """Whether counting refutes a rule that not even a best effort may break."""
    return any(statement.shortage(rule) for rule in statement.problem.rules if rule.breaks is Breaks.NEVER)


def _feasible(statement: Statement, coloring: Ints) -> Attempt:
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
