"""The CP-SAT oracle."""

from __future__ import annotations

from dpedmodel.encodings import cpsat
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.runtime import cp_solver, proto_text
from dpedmodel.runtime.options import Option


def solve(instance: Instance, request: Request) -> Answer:
    """Build the model and run CP-SAT on it."""
    clock = request.clock
    started = clock.elapsed
    model = cpsat.build(instance, request.options, request.objective)
    proto = proto_text.model(model.chunks())
    stats = {
        "variables": len(proto.variables),
        "constraints": len(proto.constraints),
        "build_seconds": clock.elapsed - started,
    }
    if request.objective is None:
        outcome = cp_solver.color(proto, clock, request.seed, request.options["workers"])
    else:
        settings = cp_solver.strategy(proto, request.options["workers"])
        outcome = cp_solver.run(proto, clock.early(), request.seed, absolute_gap_limit=0, **settings)
        stats |= {"optimal": outcome.proved, "lower_bound": outcome.bound}
    if outcome.values is None:
        return Answer("infeasible", reason="CP-SAT proved that no valid coloring exists", stats=stats)
    return Answer("feasible", model.coloring(outcome.values), stats=stats)


ENGINE = Engine(
    "cpsat",
    "oracle: OR-Tools CP-SAT",
    solve,
    options={"workers": Option(0, "threads; 0 chooses by the model's size", most=256), **cpsat.OPTIONS},
    isolated=True,
    straightened=False,
    features=STATED,
)
