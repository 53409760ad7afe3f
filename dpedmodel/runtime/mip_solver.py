"""Running SCIP or HiGHS on a 0/1 program, through OR-Tools' MathOpt. Call it inside a worker.

OR-Tools' older linear solver would lose HiGHS's best solution at a time limit.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.model.errors import EngineError
from dpedmodel.runtime.clock import Clock

# Both take a variable for whole within 10^-6, and a row for met within that share of its size. So the coefficients of
# a row or an objective add up to at most this, at which such slips come to far less than 1.
HEAVIEST = 10**4
SOLVERS = {"scip": "SOLVER_TYPE_GSCIP", "highs": "SOLVER_TYPE_HIGHS"}

Constraint: TypeAlias = tuple[Sequence[int], Sequence[int], float, float]  # variables, coefficients, least, most


@dataclass(frozen=True)
class MipOutcome:
    """`true` has the variables that are 1, or is None if there is no solution. No solution costs less than `bound`."""

    true: Longs | None
    bound: float
    optimal: bool = False


def model(variables: int, constraints: Iterable[Constraint], costs: Mapping[int, int]) -> Any:
    """A `ModelProto` that minimizes the costs. Variables count from 1."""
    from ortools.math_opt import model_pb2

    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(1, variables + 1))
    proto.variables.lower_bounds.extend([0] * variables)
    proto.variables.upper_bounds.extend([1] * variables)
    proto.variables.integers.extend([True] * variables)
    proto.objective.linear_coefficients.ids.extend(sorted(costs))
    proto.objective.linear_coefficients.values.extend(costs[variable] for variable in sorted(costs))
    lengths, columns, values = [], list[int](), list[int]()
    for own, coefficients, least, most in constraints:
        lengths.append(len(own))
        columns += own
        values += coefficients
        proto.linear_constraints.lower_bounds.append(least)
        proto.linear_constraints.upper_bounds.append(most)
    proto.linear_constraints.ids.extend(range(len(lengths)))
    rows, matrix = np.repeat(np.arange(len(lengths)), lengths), proto.linear_constraint_matrix
    order = np.lexsort((np.array(columns), rows))
    matrix.row_ids.extend(rows.tolist())
    matrix.column_ids.extend(np.array(columns)[order].tolist())
    matrix.coefficients.extend(np.array(values)[order].tolist())
    return proto


def run(proto: Any, name: str, clock: Clock, seed: int, hint: Mapping[int, int]) -> MipOutcome:
    """Solve a model, given values to start from. With no answer in time, raise."""
    from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2, result_pb2
    from ortools.math_opt.core.python import solver

    clock.check()
    settings = parameters_pb2.SolveParametersProto(random_seed=seed % (2**31 - 1), relative_gap_tolerance=0)
    if name == "highs" and set(proto.linear_constraint_matrix.coefficients) - {1, -1}:
        settings.presolve = parameters_pb2.EMPHASIS_OFF  # on weighted rows it can leave a solution that breaks one
    if clock.limited:
        settings.time_limit.FromMicroseconds(math.ceil(min(clock.remaining, 1e9) * 1e6))
    kind, no_callback = parameters_pb2.SolverTypeProto.Value(SOLVERS[name]), callback_pb2.CallbackRegistrationProto()
    start = model_parameters_pb2.ModelSolveParametersProto()
    if hint and name == "scip":  # HiGHS takes only a whole solution
        values = start.solution_hints.add().variable_values
        values.ids.extend(hint)
        values.values.extend(hint.values())
    result = solver.solve(
        proto, kind, parameters_pb2.SolverInitializerProto(), settings, start, None, no_callback, None, None
    )
    reason = result_pb2.TerminationReasonProto.Name(result.termination.reason).removeprefix("TERMINATION_REASON_")
    if reason in ("OPTIMAL", "FEASIBLE"):
        values = result.solutions[0].primal_solution.variable_values
        true = np.array(values.ids, dtype=np.int64)[np.array(values.values) > 0.5]
        return MipOutcome(true, result.termination.objective_bounds.dual_bound, reason == "OPTIMAL")
    if reason in ("INFEASIBLE", "INFEASIBLE_OR_UNBOUNDED"):  # every variable is bounded
        return MipOutcome(None, math.inf)
    if reason == "NO_SOLUTION_FOUND" and clock.limited:
        raise clock.expired()
    raise EngineError(f"{name} ended with {reason}: {result.termination.detail}")
