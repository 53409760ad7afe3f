"""The solvers that `auto` lets into its portfolio, and their shares of the time. Both follow from the structure."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from functools import partial

from dpedmodel.engines.portfolio import Contender as Contender
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import resolve
from dpedmodel.engines.single_use import solve_merged
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime.machine import cores

_LONG = 5000
_QUICK_STATES = 5_000_000
_QUICK_TRANSITIONS = 3000
_MANY_VERTICES = 150  # of a graph on which a second tabu search is likelier to end than a solver
_OTHER_SEEDS = 2**32
_QUICK_ARCS = 4000
_AUTOMATA_SHARE = 4.0  # they end by themselves, mostly within seconds
_MOST_BEAMS = 24  # of the priced walks, with an objective; about a minute
_ILP_SIZE = 5_000_000
_CELLS_FOR_ALL = 10_000  # vertices x colors past which only CP-SAT is worth its memory on an objective


def of(instance: Instance, request: Request) -> list[Contender]:
    """Clause learning suits distances, and a linear relaxation suits counting."""
    counting = instance.demands is not None or bool(instance.quotas)
    threads = max(1, cores() - 4)
    shares = {"sat": 1.0, "sat:solver=cadical195": 1.0, f"cpsat:workers={threads}": 0.8 if counting else 0.3}
    shares["ilp"] = 0.8 if counting else 0.15
    found = [
        Contender(spec.split(":workers")[0], solve_merged, (partial(oracle, spec), instance, request), share)
        for spec, share in shares.items()
    ]
    if instance.size > _LONG and not instance.rules and not isinstance(instance.graph, General):
        found.insert(1, Contender("the paper's", _whatever_the_length, (instance, request), 0.7))
    if isinstance(instance.graph, General) and not instance.rules and instance.size >= _MANY_VERTICES:
        found.insert(1, Contender("tabu", _tabu_from_another_seed, (instance, request), 1.5))
    if instance.rules and not isinstance(instance.graph, General):
        found.insert(0, Contender("automata", _through_automata, (instance, request), _AUTOMATA_SHARE))
    return found


def for_objective(instance: Instance, request: Request) -> list[Contender]:
    """CP-SAT improves and proves; MaxSAT's cores prove small costs; SCIP finds what a linear relaxation suggests."""
    shares = {f"cpsat:workers={max(1, cores() - 3)}": 1.5}
    if instance.size * len(instance.colors) <= _CELLS_FOR_ALL:
        shares |= {"sat": 0.7, "ilp": 0.3}
    found = [Contender(spec.split(":")[0], oracle, (spec, instance, request), x) for spec, x in shares.items()]
    first = Contender("walks", priced_walks, (instance, request, _MOST_BEAMS), _AUTOMATA_SHARE)
    return [first, *found] if not resolve("walks").engine.why_not(instance) else found


def own_share_with_objective(cells: int) -> float:
    """On a small instance local search soon has its best, and what remains is the proof."""
    return 0.5 if cells <= _CELLS_FOR_ALL // 10 else 2.0


def own_share(instance: Instance) -> float:
    """Local and tabu search find most colorings; a beam that has stalled seldom gets through."""
    if isinstance(instance.graph, General) and instance.indexed.demands is None:
        return 2.2
    return 1.5 if instance.rules or isinstance(instance.graph, General) else 0.7


def oracle(spec: str, instance: Instance, request: Request) -> Answer:
    """Run it in a worker. `ilp` works in floating point, so it may find a coloring, and may prove nothing."""
    chosen, size = resolve(spec), request.options["max_size"]
    if spec == "ilp":
        from dpedmodel.engines import ilp

        options = {**chosen.options, "max_size": min(size, _ILP_SIZE)}
        return ilp.solve(instance, replace(request, options=options), proving=False)
    return chosen.engine.solve(instance, replace(request, options={**chosen.options, "max_size": size}))


def in_turn(instance: Instance, request: Request) -> Answer:
    """One solver on one thread, so that the result repeats. Run it in a worker."""
    if instance.size > _LONG and (answer := _whatever_the_length(instance, request)).status != "unknown":
        return answer
    if instance.rules and (answer := _through_automata(instance, request, beams=2)).status != "unknown":
        return answer
    return replace(solve_merged(partial(oracle, "cpsat:workers=1"), instance, request), engine="cpsat")


def priced_walks(instance: Instance, request: Request, beams: int | None = None) -> Answer:
    """The engine `walks`, where it takes the instance. Run it in a worker."""
    chosen = resolve("walks" if beams is None else f"walks:beams={beams}")
    if reason := chosen.engine.why_not(instance):
        return unknown(reason)
    return replace(chosen.engine.solve(instance, replace(request, options=chosen.options)), engine="walks")


def _tabu_from_another_seed(instance: Instance, request: Request) -> Answer:
    chosen = resolve("tabu")
    return chosen.engine.solve(instance, replace(request, seed=request.seed + _OTHER_SEEDS, options=chosen.options))


def _through_automata(instance: Instance, request: Request, beams: int | None = None) -> Answer:
    """A small circulation decides at once. Otherwise prices may refute, and a beam may find."""
    from dpedmodel.sequences import circulations

    if circulations.refusal(instance) is None:
        with contextlib.suppress(LimitError):
            found = circulations.solve(instance, request.clock, request.seed, _QUICK_ARCS, least_periods=2)
            return replace(found, engine="circulation")
    return priced_walks(instance, request, beams)


def _whatever_the_length(instance: Instance, request: Request) -> Answer:
    """A model grows with the path, and the cost of these two hardly does."""
    from dpedmodel.algorithms import list_dp, parikh

    with contextlib.suppress(LimitError):
        if list_dp.refusal(instance) is None:
            return replace(list_dp.solve(instance, request.clock, _QUICK_STATES), engine="list-dp")
        if parikh.refusal(instance) is None:
            return replace(parikh.solve(instance, request.clock, request.seed, _QUICK_TRANSITIONS), engine="parikh")
    return unknown("it is past the limits of list-dp and parikh")
