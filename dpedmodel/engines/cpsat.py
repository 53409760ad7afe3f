"""The CP-SAT oracle."""

from __future__ import annotations

import numpy as np

from dpedmodel.encodings import coarse_to_fine, cpsat
from dpedmodel.encodings.coarse_to_fine import Solution, Stage
from dpedmodel.encodings.cp_rows import row_lines
from dpedmodel.encodings.digits import heft
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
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
    costs = model.choices.costs(request.objective or ())
    caution = cp_solver.FOR_LARGE_NUMBERS if max(model.heft, heft(costs)) > cp_solver.ORDINARY else {}
    early = clock.early()

    def solve_stage(stage: Stage) -> Solution | None:
        staged = proto_text.model([])
        staged.copy_from(proto)
        carries = proto_text.BOOLEAN * (stage.variables - len(proto.variables))
        proto_text.merge(staged, [carries, *row_lines(stage.rows), cpsat.objective_line(stage.costs)])
        settings = cp_solver.strategy(staged, workers) | caution
        outcome = cp_solver.run(staged, early, request.seed, absolute_gap_limit=0, **settings)
        return None if outcome.values is None else Solution(np.flatnonzero(outcome.values) + 1, outcome.bound)

    if request.objective is None:
        values = cp_solver.color(proto, clock, request.seed, workers, **caution).values
        coloring = None if values is None else model.coloring(values)
    elif best := coarse_to_fine.minimize(costs, len(proto.variables), cp_solver.HEAVIEST, solve_stage):
        coloring, stats["lower_bound"] = model.choices.coloring(best.true), best.lower_bound
    else:
        coloring = None
    if coloring is None:
        return Answer("infeasible", reason="CP-SAT proved that no valid coloring exists", stats=stats)
    return Answer("feasible", coloring, stats=stats)


ENGINE = Engine(
    "cpsat",
    "oracle: OR-Tools CP-SAT",
    solve,
    options={"workers": Option(0, "threads; 0 chooses by the model's size", most=256), **cpsat.OPTIONS},
    isolated=True,
    straightened=False,
    features=STATED,
)
