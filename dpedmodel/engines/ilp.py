"""The ILP oracle, on the SCIP or HiGHS inside OR-Tools. Both work in floating point."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from dpedmodel.encodings import zero_one
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.model.errors import EngineError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.runtime.options import Option

_SOLVERS = {"scip": "SCIP_MIXED_INTEGER_PROGRAMMING", "highs": "HIGHS_MIXED_INTEGER_PROGRAMMING"}


def solve(instance: Instance, request: Request) -> Answer:
    """Hand the 0/1 program to the solver."""
    from ortools.linear_solver import linear_solver_pb2 as messages
    from ortools.linear_solver import pywraplp

    clock, options, name = request.clock, request.options, request.options["solver"]
    started = clock.elapsed
    zero_one.require_size(zero_one.terms(instance), options["max_size"])
    program = zero_one.build(instance, options["symmetry"], options["max_size"])
    problem = messages.MPModelRequest(solver_type=_SOLVERS[name])
    _fill(problem.model, program)
    stats = {**program.stats, "build_seconds": clock.elapsed - started}
    seed = request.seed % 2**31
    settings = {"scip": f"randomization/randomseedshift = {seed}", "highs": f"random_seed={seed}"}
    problem.solver_specific_parameters = settings[name]
    response = messages.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(problem, response)
    if response.status in (messages.MPSOLVER_OPTIMAL, messages.MPSOLVER_FEASIBLE):
        true = np.flatnonzero(np.array(response.variable_value) > 0.5) + 1
        return Answer("feasible", program.choices.coloring(true), stats=stats)
    if response.status == messages.MPSOLVER_INFEASIBLE:
        return Answer("infeasible", reason=f"{name} proved that no valid coloring exists", stats=stats)
    raise EngineError(f"{name} ended with {messages.MPSolverResponseStatus.Name(response.status)}")


def _fill(model: Any, program: zero_one.Program) -> None:
    for _ in range(program.variables):
        model.variable.add(lower_bound=0, upper_bound=1, is_integer=True)
    for rows in program.families:
        for terms, bound in rows:
            model.constraint.add(
                var_index=[abs(x) - 1 for x in terms],
                coefficient=[1 if x > 0 else -1 for x in terms],
                lower_bound=bound if rows.exact else -math.inf,
                upper_bound=bound,
            )


ENGINE = Engine(
    "ilp",
    "oracle: a 0/1 program on SCIP or HiGHS",
    solve,
    options={"solver": Option("scip", "the back end", tuple(_SOLVERS)), **zero_one.OPTIONS},
    isolated=True,
    straightened=False,
)
