"""Solving a small system of linear rows, in integers or in fractions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from dpedmodel.runtime import cp_solver, proto_text
from dpedmodel.runtime.clock import Clock

Row: TypeAlias = tuple[dict[int, int], int, int]  # coefficients by variable, the least sum, the greatest

_SETTINGS: tuple[dict[str, object], ...] = (
    {"cp_model_presolve": False, "cut_level": 0, "add_lp_constraints_lazily": False},
    {},
    {"cut_level": 0, "search_branching": "PORTFOLIO_WITH_QUICK_RESTART_SEARCH"},
)


def exactly(tops: Sequence[int], rows: Sequence[Row], clock: Clock, seed: int) -> list[int] | None:
    """Integers from 0 to `tops` that meet the rows, from CP-SAT; None proves that there are none.

    Its time on flows has a heavy tail, so it is restarted under changing settings and growing budgets.
    """
    model, attempt = _model(tops, rows), 0
    while True:
        settings = {"num_workers": 1, "linearization_level": 2, **_SETTINGS[attempt % len(_SETTINGS)]}
        settings |= _caution(tops)
        outcome = cp_solver.run(model, clock, seed + attempt, max_deterministic_time=0.1 * 1.4**attempt, **settings)
        if outcome.values is not None:
            return list(outcome.values.tolist())
        if outcome.proved:
            return None
        attempt += 1


def is_solvable(tops: Sequence[int], rows: Sequence[Row], clock: Clock, effort: float) -> bool | None:
    """Whether there are such integers. None if CP-SAT does not know within so many of its deterministic seconds."""
    settings = {"num_workers": 1, "max_deterministic_time": effort, **_caution(tops)}
    outcome = cp_solver.run(_model(tops, rows), clock, 0, **settings)
    if outcome.values is not None:
        return True
    return False if outcome.proved else None


def _model(tops: Sequence[int], rows: Sequence[Row]) -> Any:
    lines = [proto_text.variable([0, top]) for top in tops]
    lines += [proto_text.linear(list(terms), list(terms.values()), least, most) for terms, least, most in rows]
    return proto_text.model(["".join(lines)])


def _caution(tops: Sequence[int]) -> dict[str, Any]:
    return cp_solver.FOR_LARGE_NUMBERS if max(tops, default=0) > cp_solver.ORDINARY else {}


def fractionally(tops: Sequence[int], rows: Sequence[Row], scale: float) -> list[float] | None:
    """A solution of the linear relaxation, found by GLOP with every bound divided by `scale`."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    variables = [solver.NumVar(0, top / scale, "") for top in tops]
    for terms, least, most in rows:
        row = solver.Constraint(least / scale, most / scale)
        for k, factor in terms.items():
            row.SetCoefficient(variables[k], factor)
    if solver.Solve() != pywraplp.Solver.OPTIMAL:
        return None
    return [variable.solution_value() * scale for variable in variables]
