"""The default engine: bounds and cheap steps, then our searches beside a portfolio of solvers.

Every choice rests on the instance's structure.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace

from dpedmodel.algorithms import flow, greedy
from dpedmodel.bounds import counting
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines import contenders
from dpedmodel.engines.portfolio import Portfolio, Won
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.heuristics.beam import driver
from dpedmodel.heuristics.beam.driver import OnStall
from dpedmodel.model import features
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED, MAX_MODEL_SIZE
from dpedmodel.model.result import Answer, infeasible, unknown
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.runtime.machine import cores
from dpedmodel.runtime.options import Option

_FLOW_FIRST = 2000  # vertices for each stretch, from which the flow is quicker than a pass over the vertices
_GRACE = 0.2  # seconds in which a search usually gets through, and a solver's process would hardly have started
_FIRST_MOVES = 1_000_000  # of local search, before it is worth looking for a bound
_FEW_VERTICES = 100  # up to these, the solvers add up quotas as quickly by themselves
_REGION_SECONDS = 3.0
_NARROW_STALLS = 3  # of the pace pass and the first two beams


def solve(instance: Instance, request: Request) -> Answer:
    if request.best is None:
        return _decide(instance, request)
    from dpedmodel.engines import anytime

    return anytime.optimize(instance, request, _decide)


def _decide(instance: Instance, request: Request) -> Answer:
    """The first verdict, named for the engine that gave it."""
    if request.hint is not None and next(indexed_violations(instance, request.hint), None) is None:
        return Answer("feasible", request.hint, engine="hint")
    long = instance.size > min(MAX_LISTED, _FLOW_FIRST * (len(instance.indexed.precoloring) + 100))
    if long and (answer := _flow(instance, request.clock)):
        return answer
    if instance.size > MAX_LISTED:
        return _too_long_to_list(instance, request)
    if greedy.refusal(instance) is None:
        return replace(greedy.solve(instance, request.clock), engine="greedy")
    alone = request.options["workers"] == 1
    slots, memory = request.options["workers"] or cores(), request.options["memory"]
    with Portfolio(lambda: contenders.of(instance, request), request.clock, slots, memory) as portfolio:
        portfolio.own.share = contenders.own_share(instance)
        stalled: OnStall = (lambda: None) if alone else lambda: portfolio.open(_GRACE)
        try:
            with contextlib.suppress(LimitError):
                if answer := _own_search(instance, request.seed, portfolio.clock, stalled):
                    return answer
        except Won as won:
            return won.answer
        return _one_solver(instance, request) if alone else portfolio.finish()


def _own_search(instance: Instance, seed: int, clock: Clock, stalled: OnStall) -> Answer | None:
    """Our own steps. They call `stalled` once the cheap ones have failed."""
    if not instance.rules and not isinstance(instance.graph, General):
        if answer := _on_line(instance, seed, clock, stalled):
            return answer
    elif reason := counting.refute(instance):
        return replace(infeasible(reason), engine="bounds")
    if features.refusal(instance, features.SEARCHED):
        return _by_region_counts(instance, clock)
    if isinstance(instance.graph, General):
        return _on_graph(instance, instance.graph, seed, clock, stalled)
    return _with_local_search(instance, seed, clock, stalled)


def _flow(instance: Instance, clock: Clock) -> Answer | None:
    with contextlib.suppress(LimitError):
        return None if flow.refusal(instance) else replace(flow.solve(instance, clock), engine="flow")
    return None


def _on_line(instance: Instance, seed: int, clock: Clock, stalled: OnStall) -> Answer | None:
    """Where the flow can decide, the search gets only its first pass."""
    if flow.refusal(instance) is None:
        if (answer := driver.solve(instance, clock, width=0)).status != "unknown":
            return replace(answer, engine="search")
        if decided := _flow(instance, clock):
            return decided
    stalls = 0

    def local_search_once_narrow_beams_fail() -> None:
        nonlocal stalls
        stalled()
        if (stalls := stalls + 1) == _NARROW_STALLS:
            from dpedmodel.heuristics.local import driver as local

            if (found := local.find_valid(instance, clock, seed, 2000 * instance.size)).status == "feasible":
                raise Won(replace(found, engine="local"))

    if (answer := driver.solve(instance, clock, on_stall=local_search_once_narrow_beams_fail)).status != "unknown":
        return replace(answer, engine="search")
    while stalls < _NARROW_STALLS:
        local_search_once_narrow_beams_fail()
    return None


def _with_local_search(instance: Instance, seed: int, clock: Clock, stalled: OnStall) -> Answer | None:
    from dpedmodel.heuristics.beam import groups
    from dpedmodel.heuristics.local import driver as local

    if instance.features & features.SEQUENCE_RULES:  # local search is slow to meet these, and a circulation is not
        stalled()
    for moves in (50 * instance.size + 1, min(instance.size**3, _FIRST_MOVES), 0):
        if not moves and (coloring := groups.search(instance, clock, seed)) is not None:
            return Answer("feasible", coloring, engine="search")
        if not moves and (refuted := _by_region_counts(instance, clock)):
            return replace(refuted, engine="bounds")
        if (answer := local.find_valid(instance, clock, seed, moves)).status == "feasible":
            return replace(answer, engine="local")
        stalled()
    return None


def _on_graph(instance: Instance, graph: General, seed: int, clock: Clock, stalled: OnStall) -> Answer | None:
    from dpedmodel.bounds import cliques
    from dpedmodel.heuristics import dsatur
    from dpedmodel.heuristics.tabu import driver as tabu

    if not instance.rules and (answer := dsatur.attempt(instance, graph, clock)):
        return replace(answer, engine="dsatur")
    stalled()
    with contextlib.suppress(LimitError):
        if answer := cliques.clique_bound(instance, graph):
            return replace(answer, engine="bounds")
    if not instance.rules and (answer := tabu.solve(instance, clock, seed)).status == "feasible":
        return replace(answer, engine="tabu")
    return _by_region_counts(instance, clock)


def _by_region_counts(instance: Instance, clock: Clock) -> Answer | None:
    from dpedmodel.bounds import region_counts

    if instance.quotas and instance.size > _FEW_VERTICES:
        step = clock.within(_REGION_SECONDS)
        with contextlib.suppress(LimitError, TimeLimitError):
            if (answer := worker.call(step, region_counts.refute, instance, step)).status == "infeasible":
                return replace(answer, engine="bounds")
    return None


def _one_solver(instance: Instance, request: Request) -> Answer:
    try:
        return worker.call(request.clock, contenders.in_turn, instance, request)
    except LimitError as error:
        return unknown(f"the search gave up, and the instance is too large for CP-SAT: {error}")


def _too_long_to_list(instance: Instance, request: Request) -> Answer:
    from dpedmodel.algorithms import parikh

    if reason := counting.refute(instance):
        return replace(infeasible(reason), engine="bounds")
    why = f"vertices: {instance.size:,} is past the limit of {MAX_LISTED:,} for a listed coloring"
    if reason := parikh.refusal(instance):
        raise LimitError(f"{why}, and parikh does not take this instance: {reason}")
    try:
        answer = worker.call(request.clock, parikh.solve, instance, request.clock, request.seed)
    except LimitError as error:
        raise LimitError(f"{why}, and so is parikh: {error}") from None
    return replace(answer, engine="parikh")


ENGINE = Engine(
    "auto",
    "the default: bounds and cheap steps, then our searches beside SAT, CP-SAT and ILP",
    solve,
    options={
        "workers": Option(0, "cores to use; 0 is all, and 1 goes step by step, so that results repeat", most=256),
        "prove": Option(True, "with an objective, go on until a proof; off is a bounded effort that repeats"),
        "max_size": Option(MAX_MODEL_SIZE, "the largest model to build, in terms or clauses"),
        "memory": Option(0, "MB for the solvers together; 0 is half of the machine's"),
    },
    watches_clock=True,
    seed_note="ignores the seed in its first steps, which decide most paths",
    features=STATED,
)
