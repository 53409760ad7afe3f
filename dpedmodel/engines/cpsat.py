"""The CP-SAT oracle."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from dpedmodel.encodings import coarse_to_fine, cpsat, symmetry
from dpedmodel.encodings.coarse_to_fine import Solution, Stage
from dpedmodel.encodings.cp_rows import row_lines
from dpedmodel.encodings.digits import heft
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.model.arrays import Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.runtime import cp_solver, proto_text
from dpedmodel.runtime.options import Option


def solve(instance: Instance, request: Request) -> Answer:
    """Build the model and run CP-SAT on it."""
    clock, workers = request.clock, request.options["workers"]
    started = clock.elapsed
    model = cpsat.build(instance, request.options, heaviest=cp_solver.HEAVIEST)
    proto = proto_text.model(model.chunks())
    stats = {
        "variables": len(proto.variables),
        "constraints": len(proto.constraints),
        "build_seconds": clock.elapsed - started,
    }
    large = max(model.program.heft, heft(model.program.objective)) > cp_solver.ORDINARY
    caution = cp_solver.FOR_LARGE_NUMBERS if large else {}
    if request.best is not None:
        possible = _minimize(model, proto, request, caution)
        answer = request.best.answer()
    else:
        _add_hint(proto, model, request)
        values = cp_solver.color(proto, clock, request.seed, workers, **caution).values
        possible, answer = values is not None, Answer("feasible", None if values is None else model.coloring(values))
    return replace(answer if possible else infeasible("CP-SAT proved that no valid coloring exists"), stats=stats)


def _add_hint(proto: Any, model: cpsat.CpModel, request: Request) -> None:
    if start := symmetry.hint(model.choices, request.start, request.options["symmetry"]):
        proto_text.merge(proto, [proto_text.hint(range(len(start)), start)])


def _minimize(model: cpsat.CpModel, proto: Any, request: Request, caution: dict[str, Any]) -> bool:
    """Improve the incumbent, starting from its coloring. Return False with a proof that there is none."""
    best, program, options = request.incumbent, model.program, request.options
    effort = {"max_deterministic_time": options["effort"]} if options["effort"] else {}
    effort |= {} if options["presolve"] else cp_solver.WITHOUT_PRESOLVE

    def will_do(values: Longs) -> bool:
        best.offer(model.coloring(values), "cpsat")
        return best.settled

    def solve_stage(stage: Stage) -> Solution | None:
        staged = proto_text.model([])
        staged.copy_from(proto)
        carries = proto_text.BOOLEAN * (stage.variables - len(proto.variables))
        proto_text.merge(staged, [carries, *row_lines(stage.rows), cpsat.objective_line(stage.costs)])
        _add_hint(staged, model, request)
        settings = cp_solver.strategy(staged, options["workers"]) | caution | effort | {"absolute_gap_limit": 0}
        outcome = cp_solver.watch(staged, request.clock, request.seed, will_do, stage.on_bound, **settings)
        if outcome.values is None and not outcome.proved:
            raise _OutOfEffortError
        if outcome.values is None:
            return None
        will_do(outcome.values)
        return Solution(np.flatnonzero(outcome.values) + 1, outcome.bound)

    def on_bound(least: int) -> None:
        best.prove(program.offset + least, "cpsat")

    with contextlib.suppress(_OutOfEffortError):
        variables = len(proto.variables)
        return bool(coarse_to_fine.minimize(program.objective, variables, cp_solver.HEAVIEST, solve_stage, on_bound))
    return True


class _OutOfEffortError(Exception):
    """The option `effort` ran out before a stage had a solution."""


ENGINE = Engine(
    "cpsat",
    "oracle: OR-Tools CP-SAT",
    solve,
    options={
        "workers": Option(0, "threads; 0 chooses by the model's size", most=256),
        "effort": Option(0, "with an objective: stop after so many deterministic seconds; 0 goes on"),
        "presolve": Option(True, "with an objective: simplify the model first; with a good hint, off may be faster"),
        **cpsat.OPTIONS,
    },
    isolated=True,
    straightened=False,
    features=STATED,
)
