"""Running CP-SAT on protobuf text.

This goes through OR-Tools' helper module, which loads in a fifth of the time of `cp_model` (no pandas).
Call it inside a worker: CP-SAT can overrun its time limit.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.model.errors import EngineError
from dpedmodel.runtime.clock import Clock


@dataclass(frozen=True)
class Outcome:
    """`proved` says that there is no solution, or that `values` is optimal; `bound` is on the objective."""

    values: Longs | None
    proved: bool
    bound: float = 0.0


def parse(chunks: Iterable[str]) -> Any:
    """A `CpModelProto` from pieces of its text."""
    from ortools.sat.python import cp_model_helper

    proto = cp_model_helper.CpModelProto()
    for chunk in chunks:
        if not proto.merge_text_format(chunk):
            raise EngineError("CP-SAT could not parse the model")
    return proto


def settings(variables: int, workers: int) -> dict[str, Any]:
    """Parameters for a coloring model; 0 workers leaves their number to the model's size."""
    import json
    import os

    return {"num_workers": workers or (1 if variables < 300 else 8), **json.loads(os.environ.get("CP", "{}"))}


def run(proto: Any, clock: Clock, seed: int, **settings: Any) -> Outcome:
    """Solve a model; `settings` are fields of `SatParameters`. With no answer in time, raise."""
    from ortools.sat.python import cp_model_helper

    clock.check()
    settings = {"random_seed": seed % 2**31, "catch_sigint_signal": False, **settings}
    if clock.limited:
        settings["max_time_in_seconds"] = clock.remaining
    parameters = cp_model_helper.SatParameters()
    text = " ".join(f"{name}: {value}" for name, value in settings.items())
    if not parameters.parse_text_format(text):
        raise EngineError(f"CP-SAT could not parse the parameters {text}")
    solver = cp_model_helper.SolveWrapper()
    solver.set_parameters(parameters)
    response = solver.solve(proto)
    status = response.status.name
    if status == "INFEASIBLE":
        return Outcome(None, True)
    if status in ("OPTIMAL", "FEASIBLE"):
        values = np.array(list(response.solution), dtype=np.int64)
        return Outcome(values, status == "OPTIMAL", response.best_objective_bound)
    if status == "UNKNOWN" and "max_deterministic_time" in settings:
        return Outcome(None, False)
    if status == "UNKNOWN" and clock.limited:
        raise clock.expired()
    raise EngineError(f"CP-SAT ended with {status}: {response.solution_info}")
