"""The solvers of the plans. Each is called in a worker."""

from __future__ import annotations

import contextlib
import itertools
from dataclasses import replace
from functools import partial

import numpy as np

from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import resolve
from dpedmodel.engines.single_use import solve_merged
from dpedmodel.model import related
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime.machine import cores

_QUICK_STATES = 5_000_000
_QUICK_TRANSITIONS = 3000
_QUICK_ARCS = 4000
_ILP_SIZE = 5_000_000
_BEAMS_IN_TURN = 2  # of the priced walks, where CP-SAT must wait for them


def oracle(spec: str, instance: Instance, request: Request) -> Answer:
    """`ilp` works in floating point, so it may find a coloring, and may prove nothing."""
    chosen, size = resolve(spec), request.options["max_size"]
    if spec == "ilp":
        from dpedmodel.engines import ilp

        options = {**chosen.options, "max_size": min(size, _ILP_SIZE)}
        return ilp.solve(instance, replace(request, options=options), proving=False)
    return chosen.engine.solve(instance, replace(request, options={**chosen.options, "max_size": size}))


def _oracle_on_merged_colors(spec: str, instance: Instance, request: Request) -> Answer:
    if request.best is not None:
        return oracle(spec, instance, request)
    return solve_merged(partial(oracle, spec), instance, request)


glucose = partial(_oracle_on_merged_colors, "sat")
cadical = partial(_oracle_on_merged_colors, "sat:solver=cadical195")
ilp = partial(_oracle_on_merged_colors, "ilp")


def cpsat(instance: Instance, request: Request) -> Answer:
    """It gets the cores that the other solvers leave."""
    others = 4 if request.best is None else 3
    threads = 1 if request.options["workers"] == 1 else max(1, cores() - others)
    return _oracle_on_merged_colors(f"cpsat:workers={threads}", instance, request)


def priced_walks(instance: Instance, request: Request, beams: int | None = None) -> Answer:
    """The engine `walks`, on the rules that it understands. If there are others, it gives only a bound or a proof."""
    chosen = resolve("walks" if beams is None else f"walks:beams={beams}")
    relaxed = related.relaxed(instance, chosen.engine.features)
    if reason := chosen.engine.why_not(relaxed):
        return unknown(reason)
    options = chosen.options if relaxed is instance else {"beams": 0}
    answer = chosen.engine.solve(relaxed, replace(request, options=options))
    return _if_it_holds_for(instance, replace(answer, engine="walks"))


def through_automata(instance: Instance, request: Request) -> Answer:
    """A small circulation decides at once. Otherwise prices may refute, and a beam may find."""
    from dpedmodel.sequences import circulations

    relaxed = related.relaxed(instance, circulations.FEATURES)
    if not relaxed.rules:
        return unknown("it has no rule for an automaton")
    if circulations.refusal(relaxed) is None:
        with contextlib.suppress(LimitError):
            found = circulations.solve(relaxed, request.clock, request.seed, _QUICK_ARCS, least_periods=2)
            return _if_it_holds_for(instance, replace(found, engine="circulation"))
    return priced_walks(instance, request, _BEAMS_IN_TURN if request.options["workers"] == 1 else None)


def _if_it_holds_for(instance: Instance, answer: Answer) -> Answer:
    """The answer for a relaxation. A proof always holds, and a coloring may."""
    if isinstance(answer.coloring, np.ndarray) and any(indexed_violations(instance, answer.coloring)):
        return unknown(f"the coloring of {answer.engine} breaks a rule that it does not know")
    return answer


def coarse_stretches(instance: Instance, request: Request, effort: float = 2.0) -> Answer:
    """The counts by stretch at the two coarsest cuts, with an `effort` of about so many seconds."""
    from dpedmodel.bounds import stretch_counts

    return replace(stretch_counts.refute(instance, request.clock, [effort], finest=1), engine="bounds")


def ever_finer_stretches(instance: Instance, request: Request) -> Answer:
    from dpedmodel.bounds import stretch_counts

    efforts = (4.0**k for k in itertools.count(1))
    return replace(stretch_counts.refute(instance, request.clock, efforts), engine="bounds")


def whatever_the_length(instance: Instance, request: Request) -> Answer:
    """A model grows with the path, and the cost of these two hardly does."""
    from dpedmodel.algorithms import list_dp, parikh

    with contextlib.suppress(LimitError):
        if list_dp.refusal(instance) is None:
            return replace(list_dp.solve(instance, request.clock, _QUICK_STATES), engine="list-dp")
        if parikh.refusal(instance) is None:
            return replace(parikh.solve(instance, request.clock, request.seed, _QUICK_TRANSITIONS), engine="parikh")
    return unknown("it is past the limits of list-dp and parikh")
