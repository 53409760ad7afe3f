"""The default engine: bounds, then the cheapest engine that applies, ending at CP-SAT.

Every choice rests on the instance's structure. Once the search stalls, CP-SAT races it on another core.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace

from dpedmodel.algorithms import bounds, greedy
from dpedmodel.algorithms.search import driver
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED, MAX_MODEL_SIZE
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.runtime.options import Option


def solve(instance: Instance, request: Request) -> Answer:
    """The first verdict of the chain, named for the engine that gave it."""
    if isinstance(instance.graph, General):
        return _general(instance, instance.graph, request)
    if instance.size > MAX_LISTED:
        return _too_long_to_list(instance, request)
    if greedy.refusal(instance) is None:
        return replace(greedy.solve(instance, request.clock), engine="greedy")
    return _search(instance, request)


def _general(instance: Instance, graph: General, request: Request) -> Answer:
    from dpedmodel.algorithms import saturation
    from dpedmodel.engines.race import Rival

    if reason := bounds.refute(instance):
        return replace(infeasible(reason), engine="bounds")
    if answer := saturation.attempt(instance, graph, request.clock):
        return replace(answer, engine="dsatur")
    with contextlib.suppress(LimitError):
        if reason := saturation.clique_bound(instance, graph):
            return replace(infeasible(reason), engine="bounds")
    with Rival(instance, request) as rival:
        return rival.finish()


def _too_long_to_list(instance: Instance, request: Request) -> Answer:
    from dpedmodel.algorithms import parikh
    from dpedmodel.runtime import worker

    if reason := bounds.refute(instance):
        return replace(infeasible(reason), engine="bounds")
    why = f"vertices: {instance.size:,} is past the limit of {MAX_LISTED:,} for a listed coloring"
    if reason := parikh.refusal(instance):
        raise LimitError(f"{why}, and parikh does not take this instance: {reason}")
    try:
        answer = worker.call(request.clock, parikh.solve, instance, request.clock, request.seed)
    except LimitError as error:
        raise LimitError(f"{why}, and so is parikh: {error}") from None
    return replace(answer, engine="parikh")


def _search(instance: Instance, request: Request) -> Answer:
    from dpedmodel.engines.race import Rival, Won

    with Rival(instance, request) as rival:
        try:
            answer = driver.solve(instance, rival.clock, on_stall=rival.on_stall)
        except Won as won:
            return won.answer
        if answer.status != "unknown":
            return replace(answer, engine=answer.engine or "search")
        return rival.finish()


ENGINE = Engine(
    "auto",
    "the default: bounds, then the cheapest engine that applies, ending at CP-SAT",
    solve,
    options={
        "workers": Option(0, "1 runs one step at a time, so that hard instances repeat exactly too", most=256),
        "max_size": Option(MAX_MODEL_SIZE, "the largest CP-SAT model to build, in terms"),
    },
    watches_clock=True,
    seed_note="ignores the seed in its first steps, which decide most paths",
)
