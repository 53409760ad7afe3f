"""Running CP-SAT on protobuf text.

This goes through OR-Tools' helper module, which loads in a fifth of the time of `cp_model` (no pandas).
Call it inside a worker: CP-SAT can overrun its time limit. Its overflow shows from coefficients of about 10^10.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.model.errors import EngineError
from dpedmodel.runtime import proto_text
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.machine import cores

# CP-SAT 9.15 can overflow 32 bits where its presolve looks for constraints that include each other, and then gives a
# false "infeasible" or optimum. So the coefficients of a row add up to at most HEAVIEST, and since presolve may join
# rows again, a model with any number past ORDINARY is solved without that step.
HEAVIEST = 10**8
ORDINARY = 10**5
FOR_LARGE_NUMBERS = {"presolve_inclusion_work_limit": 0}
WITHOUT_PRESOLVE = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}

_LARGE = 1500
_SOLVED = ("OPTIMAL", "FEASIBLE")
_LOCAL_SEARCH = {"num_workers": 1, "use_ls_only": True, **WITHOUT_PRESOLVE}


@dataclass(frozen=True)
class CpSatOutcome:
    """`proved` says that there is no solution, or that `values` is optimal; `bound` is on the objective."""

    values: Longs | None
    proved: bool
    bound: int = 0


def color(proto: Any, clock: Clock, seed: int, workers: int = 0, **more: Any) -> CpSatOutcome:
    """Solve a coloring model that has no objective; 0 workers leaves their number to the model's size.

    Presolve finds many proofs, but takes seconds on one thread. So on a large model, CP-SAT's local search
    runs beside it from the start.
    """
    if workers or len(proto.variables) < _LARGE:
        return run(proto, clock, seed, **strategy(proto, workers), **more)
    settings = strategy(proto) | more
    solvers = [_solver(clock, seed, own) for own in (settings, _LOCAL_SEARCH)]
    with ThreadPoolExecutor(2) as pool:
        whole, local = (pool.submit(solver.solve, proto) for solver in solvers)
        try:
            wait([whole, local], return_when=FIRST_COMPLETED)
            found = local.done() and local.result().status.name in _SOLVED
            return _outcome((local if found else whole).result(), clock, settings)
        finally:
            for solver in solvers:
                solver.stop_search()


def strategy(proto: Any, workers: int = 0) -> dict[str, Any]:
    """Settings under which a thread solves the full linear relaxation; without one, pigeonholes take forever.

    CP-SAT includes such a thread from four workers up, so that is the least for a model that is not small.
    """
    workers = workers or (1 if len(proto.variables) < 300 else max(4, min(cores(), 16)))
    if workers == 1:
        return {"num_workers": 1, "linearization_level": 2}
    return {"num_workers": workers, **({"subsolvers": '"max_lp"'} if workers < 4 else {})}


def run(proto: Any, clock: Clock, seed: int, **settings: Any) -> CpSatOutcome:
    """Solve a model; `settings` are fields of `SatParameters`. With no answer in time, raise."""
    return _outcome(_solver(clock, seed, settings).solve(proto), clock, settings)


def watch(
    proto: Any,
    clock: Clock,
    seed: int,
    on_solution: Callable[[Longs], bool],
    on_bound: Callable[[int], None],
    **settings: Any,
) -> CpSatOutcome:
    """`run`, telling each solution and each bound on the way. It stops when `on_solution` says that this will do."""
    from ortools.sat.python import cp_model_helper

    solver, errors = _solver(clock, seed, settings), list[Exception]()

    def guarded(step: Callable[[], object]) -> None:
        """An exception must not pass through the solver's threads."""
        try:
            if step():
                solver.stop_search()
        except Exception as error:
            errors.append(error)
            solver.stop_search()

    class Listener(cp_model_helper.SolutionCallback):  # type: ignore[misc]
        def OnSolutionCallback(self) -> None:
            guarded(lambda: on_solution(np.array(list(self.Response().solution), dtype=np.int64)))

    listener = Listener()
    solver.add_solution_callback(listener)
    solver.add_best_bound_callback(lambda bound: guarded(lambda: on_bound(math.floor(bound))))
    response = solver.solve(proto)
    if errors:
        raise errors[0]
    return _outcome(response, clock, settings)


def _solver(clock: Clock, seed: int, settings: dict[str, Any]) -> Any:
    from ortools.sat.python import cp_model_helper

    clock.check()
    settings = {"random_seed": seed % 2**31, "catch_sigint_signal": False, **settings}
    if clock.limited:
        settings["max_time_in_seconds"] = clock.remaining
    solver = cp_model_helper.SolveWrapper()
    solver.set_parameters(proto_text.parameters(settings))
    return solver


def _outcome(response: Any, clock: Clock, settings: dict[str, Any]) -> CpSatOutcome:
    status = response.status.name
    if status == "INFEASIBLE":
        return CpSatOutcome(None, True)
    if status in _SOLVED:
        values = np.array(list(response.solution), dtype=np.int64)
        return CpSatOutcome(values, status == "OPTIMAL", response.inner_objective_lower_bound)
    if status == "UNKNOWN" and "max_deterministic_time" in settings:
        return CpSatOutcome(None, False)
    if status == "UNKNOWN" and clock.limited:
        raise clock.expired()
    raise EngineError(f"CP-SAT ended with {status}: {response.solution_info}")
