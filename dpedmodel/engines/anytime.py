"""`auto` on an instance with an objective: local search finds, the exact engines prove, and all share one incumbent."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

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
from dpedmodel.heuristics.local.priorities import DescentByPriority
from dpedmodel.model import features
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import General, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.model.rules.windows import Window
from dpedmodel.model.softening import close_pairs
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.machine import cores

_FEW_COLORINGS = 3000  # up to these, trying them all is quicker than starting a solver
_SMALL = 600  # vertices x colors up to which CP-SAT may well find a proof at once
_FIRST_EFFORT = 2  # of CP-SAT on a small instance, before the portfolio; about as many seconds
_BOUNDED_WORK = 6_000_000_000  # of local search where it must end by itself; up to half a minute
_CELLS_PER_SECOND = 10_000  # the solvers wait longer on a larger instance, which they are slow to improve
_MOST_PAIRS = 200_000  # close pairs x colors of a general graph, for local search
_VERIFYING_SHARE = 0.15
_BEAM_WIDTH = 256
_BOUNDED_BEAMS = 4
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
    free = instance.size - len(instance.indexed.precoloring)
    few = instance.size <= brute.MAX_VERTICES and len(instance.colors) ** free <= _FEW_COLORINGS
    if few and not best.settled and not features.refusal(instance, brute.FEATURES):
        best.prove(brute.minimize(instance, clock, lambda coloring: best.offer(coloring, "brute")), "brute")
    searched = None if best.settled else _for_local_search(instance)
    if searched is not None:
        best.offer_if_valid(start.even(searched, clock), "local")
        _try_distances_as_hard(searched, best, clock)
    if not best.settled:
        alone = request.options["workers"] == 1 or not request.options["prove"]
        (_step_by_step if alone else _side_by_side)(instance, request, searched)
    return replace(best.answer(), engine=best.by)


def _for_local_search(instance: Instance) -> Instance | None:
    """The same problem as local search takes it, if it can. A general graph becomes quotas on a path."""
    if features.refusal(instance, local.FEATURES):
        return None
    if not isinstance(instance.graph, General):
        return instance
    if len(pairs := list(islice(close_pairs(instance, instance.graph), _MOST_PAIRS + 1))) > _MOST_PAIRS:
        return None
    free = {"distance": 0, "distances": (0,) * len(instance.colors), "names": None}
    return instance.with_indexed(graph=Paths((instance.size,)), rules=(*instance.rules, *pairs), **free)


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


def _descend(
    descent: Descent | DescentByPriority,
    best: Incumbent[int],
    moves: float,
    on_better: Callable[[], None] | None = None,
) -> None:
    """Local search until it has tried so many moves in all, or the best coloring is proved optimal.

    Verifying can take longer than a stage, so a better coloring may wait until the search has had its turn.
    """
    waiting, due = None, 0.0
    try:
        while descent.moves < moves and not best.settled:
            waiting = waiting if (coloring := next(descent.stages)) is None else coloring
            if waiting is not None and (started := time.perf_counter()) >= due:
                before, offered, waiting = best.cost, waiting, None
                best.offer(offered, "local")
                due = started + (time.perf_counter() - started) / _VERIFYING_SHARE
                if on_better is not None and best.cost != before:
                    on_better()
    finally:
        if waiting is not None:
            best.offer(waiting, "local")


def _descent(instance: Instance, request: Request, clock: Clock) -> Descent | DescentByPriority:
    assert request.incumbent.coloring is not None
    return local.descent_from(instance, request.incumbent.coloring, request.seed, clock)


def _cpsat(instance: Instance, request: Request, effort: int) -> None:
    """On one thread, so that the result repeats."""
    if not request.incumbent.settled:
        with contextlib.suppress(LimitError):
            worker.call(request.clock, contenders.oracle, f"cpsat:workers=1,effort={effort}", instance, request)


def _step_by_step(instance: Instance, request: Request, searched: Instance | None) -> None:
    best, small = request.incumbent, instance.size * len(instance.colors) <= _SMALL
    if searched is not None:
        descent = _descent(searched, request, request.clock)
        moves = min(local.usual_moves(instance.size, descent.work), _BOUNDED_WORK // descent.work)
        if small:
            _descend(descent, best, min(moves, 4000 * instance.size))
            _cpsat(instance, request, _FIRST_EFFORT)
        _descend(descent, best, min(moves, 4000 * instance.size))
        if not best.settled:
            worker.call(request.clock, contenders.priced_walks, instance, request, _BOUNDED_BEAMS)
        _descend(descent, best, moves)
    if request.options["prove"] or searched is None:
        _cpsat(instance, request, 0 if request.options["prove"] else _FIRST_EFFORT)


def _side_by_side(instance: Instance, request: Request, searched: Instance | None) -> None:
    best, cells = request.incumbent, instance.size * len(instance.colors)
    slots, memory = request.options["workers"] or cores(), request.options["memory"]

    def solvers() -> list[contenders.Contender]:
        return contenders.for_objective(instance, request)

    with Portfolio(solvers, request.clock, slots, memory, best) as portfolio, contextlib.suppress(Won):
        if searched is not None:
            descent, restarted = _descent(searched, request, portfolio.clock), request.clock.elapsed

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
