"""The CP-SAT oracle."""

from __future__ import annotations

import numpy as np

from dpedmodel.encodings import cpsat
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.runtime import cp_solver
from dpedmodel.runtime.options import Option


def solve(instance: Instance, request: Request) -> Answer:
    """Build the model and run CP-SAT on it."""
    clock = request.clock
    started = clock.elapsed
    model = cpsat.build(instance, request.options)
    proto = cp_solver.parse(model.chunks())
    stats = {
        "variables": len(proto.variables),
        "constraints": len(proto.constraints),
        "build_seconds": clock.elapsed - started,
    }
    outcome = cp_solver.color(proto, clock, request.seed, request.options["workers"])
    if outcome.values is None:
        return Answer("infeasible", reason="CP-SAT proved that no valid coloring exists", stats=stats)
    return Answer("feasible", model.choices.coloring(np.flatnonzero(outcome.values) + 1), stats=stats)


ENGINE = Engine(
    "cpsat",
    "oracle: OR-Tools CP-SAT",
    solve,
    options={"workers": Option(0, "threads; 0 chooses by the model's size", most=256), **cpsat.OPTIONS},
    isolated=True,
    straightened=False,
)
