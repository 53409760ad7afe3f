"""The ILP oracle, on the SCIP or HiGHS inside OR-Tools. Both work in floating point."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from dpedmodel.encodings import zero_one
from dpedmodel.encodings.rows import UNBOUNDED
from dpedmodel.encodings.rules import STATED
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
    program = zero_one.written_out(instance, options["symmetry"], options["max_size"], request.objective)
    problem = messages.MPModelRequest(solver_type=_SOLVERS[name])
    _fill(problem.model, program)
    stats = {**program.stats, "build_seconds": clock.elapsed - started}
    seed = request.seed % 2**31
    settings = {"scip": f"randomization/randomseedshift = {seed}", "highs": f"random_seed={seed}\nmip_rel_gap=0"}
    if request.objective is not None and clock.limited:
        problem.solver_time_limit_seconds = clock.early().remaining
    problem.solver_specific_parameters = settings[name]
    response = messages.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(problem, response)
    if response.status in (messages.MPSOLVER_OPTIMAL, messages.MPSOLVER_FEASIBLE):
        true = np.flatnonzero(np.array(response.variable_value) > 0.5) + 1
        stats |= {"optimal": response.status == messages.MPSOLVER_OPTIMAL, "lower_bound": response.best_objective_bound}
        return Answer("feasible", program.choices.coloring(true), stats=stats)
    if response.status == messages.MPSOLVER_INFEASIBLE:
        return Answer("infeasible", reason=f"{name} proved that no valid coloring exists", stats=stats)
    if problem.HasField("solver_time_limit_seconds") and response.status != messages.MPSOLVER_MODEL_INVALID:
        raise clock.expired()
    raise EngineError(f"{name} ended with {messages.MPSolverResponseStatus.Name(response.status)}")


def _fill(model: Any, program: zero_one.Program) -> None:
    costs = program.objective or {}
    for x in range(1, program.variables + 1):
        model.variable.add(lower_bound=0, upper_bound=1, is_integer=True, objective_coefficient=costs.get(x, 0))
    for rows in program.families:
        for variables, weights, least, most in rows:
            model.constraint.add(
                var_index=[x - 1 for x in variables],
                coefficient=weights or [1] * len(variables),
                lower_bound=least if least > -UNBOUNDED else -math.inf,
                upper_bound=most if most < UNBOUNDED else math.inf,
            )


ENGINE = Engine(
    "ilp",
    "oracle: a 0/1 program on SCIP or HiGHS",
    solve,
    options={"solver": Option("scip", "the back end", tuple(_SOLVERS)), **zero_one.OPTIONS},
    isolated=True,
    straightened=False,
    features=STATED,
)
