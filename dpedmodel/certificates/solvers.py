"""Arguments that a solver finds, over the checker's own rows. Run them in a worker."""

from __future__ import annotations

import math
from typing import Any

from dpedmodel.certificates import checker, hints
from dpedmodel.runtime.clock import Clock

_SCALE = 10**6
_LARGEST = 10**18


def multipliers(
    instance: dict[str, Any], vertices: object, clock: Clock, bound: int | None = None
) -> dict[str, int] | None:
    """The duals of a linear program that minimizes by how much the rows are broken, rounded."""
    from ortools.linear_solver import linear_solver_pb2 as messages
    from ortools.linear_solver import pywraplp

    problem, request = checker.read_problem(instance), messages.MPModelRequest(solver_type="GLOP_LINEAR_PROGRAMMING")
    problem.claim(bound)
    if clock.limited:
        request.solver_time_limit_seconds = clock.remaining
    rows, model = dict(problem.rows(problem.spans(vertices))), request.model
    if any(abs(factor) > _LARGEST for terms, _, _ in rows.values() for factor in terms.values()):
        return None
    columns = {variable: k for k, variable in enumerate({x: None for terms, _, _ in rows.values() for x in terms})}
    for _ in columns:
        model.variable.add(lower_bound=0, upper_bound=1)
    for name, (terms, least, most) in rows.items():
        low, high = -math.inf if least is None else max(least, -1e18), math.inf if most is None else min(most, 1e18)
        row = model.constraint.add(
            var_index=map(columns.get, terms),
            coefficient=terms.values(),
            lower_bound=min(low, 1e18),
            upper_bound=max(high, -1e18),
        )
        for sign in () if name.startswith(("spacing", "pair")) else (1, -1):
            row.var_index.append(len(model.variable))
            row.coefficient.append(sign)
            model.variable.add(lower_bound=0, upper_bound=math.inf, objective_coefficient=1)
    response = messages.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    if response.status != messages.MPSOLVER_OPTIMAL or response.objective_value < 1e-6:
        return None
    factors = {name: -round(dual * _SCALE) for name, dual in zip(rows, response.dual_value, strict=True)}
    factors = {name: k for name, k in factors.items() if k and rows[name][2 if k > 0 else 1] is not None}
    common = math.gcd(*factors.values())
    return {name: factor // common for name, factor in factors.items()}


def refutation(
    instance: dict[str, Any], vertices: object, clock: Clock, bound: int | None = None
) -> list[hints.Step] | None:
    """A clausal proof, or None if the clauses can be satisfied."""
    from pysat.solvers import Solver

    problem = checker.read_problem(instance)
    problem.claim(bound)
    clauses = problem.clauses(problem.spans(vertices))
    if [] in clauses:
        return [[[], [clauses.index([])]]]
    variables = sorted({abs(x) for clause in clauses for x in clause})  # a far part of a long path has large numbers
    dense = {sign * x: sign * k for k, x in enumerate(variables, 1) for sign in (1, -1)}
    clauses = [[dense[x] for x in dict.fromkeys(clause)] for clause in clauses]
    with Solver(name="cadical195", bootstrap_with=clauses, with_proof=True) as solver:
        if solver.solve():
            return None
        steps = hints.steps(clauses, solver.get_proof(), clock)
    back = dict(zip(dense.values(), dense, strict=True))
    return None if steps is None else [[[back[x] for x in clause], reasons] for clause, reasons in steps]
