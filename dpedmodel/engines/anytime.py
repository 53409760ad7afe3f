"""`auto` on an instance with an objective: local search finds, the exact engines prove, and all share one incumbent."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

from dpedmodel.algorithms import brute
from dpedmodel.bounds.costs import least_cost
from dpedmodel.engines import contenders
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.portfolio import Portfolio, Won
from dpedmodel.engines.protocol import Request
from dpedmodel.heuristics.beam import driver as beam
from dpedmodel.heuristics.local import driver as local
from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.descent import Descent
from dpedmodel.model import classes, features
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.machine import cores

_FEW_COLORINGS = 3000  # up to these, trying them all is quicker than starting a solver
_SMALL = 600  # vertices x colors up to which CP-SAT may well find a proof at once
_FIRST_EFFORT = 2  # of CP-SAT on a small instance, before the portfolio; about as many seconds
_BOUNDED_WORK = 6_000_000_000  # of local search where it must end by itself; up to half a minute
_CELLS_PER_SECOND = 10_000  # the solvers wait longer on a larger instance, which they are slow to improve
_BEAM_WIDTH = 256
_RESTART_GROWTH = 4


def optimize(instance: Instance, request: Request, decide: Callable[[Instance, Request], Answer]) -> Answer:
    """Improve `request.best` until a proof. `decide` finds a first coloring, or proves that there is none."""
    best, clock = request.incumbent, request.clock
    best.prove(least_cost(instance), "bounds")
    if best.coloring is None:
        first = decide(instance.hard(), replace(request, best=None))
        if first.coloring is None:
            return first
        best.offer(first.coloring, first.engine or "")
    searchable = not (classes.on_line(instance) or features.refusal(instance, local.FEATURES))
    free = instance.size - len(instance.indexed.precoloring)
    few = instance.size <= brute.MAX_VERTICES and len(instance.colors) ** free <= _FEW_COLORINGS
    if few and not best.settled and not features.refusal(instance, brute.FEATURES):
        best.prove(brute.minimize(instance, clock, lambda coloring: best.offer(coloring, "brute")), "brute")
    if searchable and not best.settled:
        best.offer_if_valid(start.even(instance, clock), "local")
        _try_distances_as_hard(instance, best, clock)
    if not best.settled:
        alone = request.options["workers"] == 1 or not request.options["prove"]
        (_step_by_step if alone else _side_by_side)(instance, request, searchable)
    return replace(best.answer(), engine=best.by)


def _try_distances_as_hard(instance: Instance, best: Incumbent[int], clock: Clock) -> None:
    """Where all rules are soft distances, the beam finds tight colorings that local search does not, or refutes."""
    distances = dict(instance.distances)
    for rule in instance.rules:
        if not (isinstance(rule, Window) and rule.weight and rule.at_most == len(rule.colors) == 1 > rule.at_least):
            return
        distances[rule.colors[0]] = max(distances[rule.colors[0]], rule.length - 1)
    if instance.objective is None and best.least == 0 and not best.settled:
        found = beam.solve(instance.with_indexed(rules=(), distances=tuple(distances.values())), clock, _BEAM_WIDTH)
        if found.coloring is not None:
            best.offer(found.coloring, "search")
        elif found.status == "infeasible":
            best.prove(min(rule.weight or 0 for rule in instance.rules), "search")


def _descend(descent: Descent, best: Incumbent[int], moves: float, on_better: Callable[[], None] | None = None) -> None:
    """Local search until it has tried so many moves in all, or the best coloring is proved optimal."""
    while descent.moves < moves and not best.settled:
        if (coloring := next(descent.stages)) is not None:
            before = best.cost
            best.offer(coloring, "local")
            if on_better is not None and best.cost != before:
                on_better()


def _descent(instance: Instance, request: Request, clock: Clock) -> Descent:
    assert request.incumbent.coloring is not None
    return Descent(instance, request.incumbent.coloring, request.seed, clock)


def _cpsat(instance: Instance, request: Request, effort: int) -> None:
    """On one thread, so that the result repeats."""
    if not request.incumbent.settled:
        with contextlib.suppress(LimitError):
            worker.call(request.clock, contenders.oracle, f"cpsat:workers=1,effort={effort}", instance, request)


def _step_by_step(instance: Instance, request: Request, searchable: bool) -> None:
    best, small = request.incumbent, instance.size * len(instance.colors) <= _SMALL
    if searchable:
        descent = _descent(instance, request, request.clock)
        moves = min(local.usual_moves(instance.size, descent.work), _BOUNDED_WORK // descent.work)
        if small:
            _descend(descent, best, min(moves, 4000 * instance.size))
            _cpsat(instance, request, _FIRST_EFFORT)
        _descend(descent, best, moves)
    if request.options["prove"] or not searchable:
        _cpsat(instance, request, 0 if request.options["prove"] else _FIRST_EFFORT)


def _side_by_side(instance: Instance, request: Request, searchable: bool) -> None:
    best, cells = request.incumbent, instance.size * len(instance.colors)
    slots, memory = request.options["workers"] or cores(), request.options["memory"]

    def solvers() -> list[contenders.Contender]:
        return contenders.for_objective(instance, request)

    with Portfolio(solvers, request.clock, slots, memory, best) as portfolio, contextlib.suppress(Won):
        if searchable:
            descent, restarted = _descent(instance, request, portfolio.clock), request.clock.elapsed

            def restart_if_due() -> None:
                """CP-SAT searches around the coloring that it was given, so now and then it gets the newest."""
                nonlocal restarted
                if request.clock.elapsed > _RESTART_GROWTH * max(1.0, restarted):
                    restarted = request.clock.elapsed
                    portfolio.restart("cpsat")

            _descend(descent, best, min(instance.size**3, 100 * instance.size))
            portfolio.own.share = contenders.own_share_with_objective(cells)
            portfolio.open(cells / _CELLS_PER_SECOND * (cells > _SMALL))
            # Without a time limit it must give way in the end, since no solver may be able to take the instance.
            moves = math.inf if request.clock.limited else 4 * local.usual_moves(instance.size, descent.work)
            _descend(descent, best, moves, restart_if_due)
        if not best.settled:
            portfolio.finish()
