"""Our own searches know no formulas. They still decide the other rules, which gives a proof or a start."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dpedmodel.engines.plans import Plan
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.steps import solvers
from dpedmodel.engines.steps.deciding import Deciding
from dpedmodel.model import features, related, values
from dpedmodel.model.arrays import Indices
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock

_FIRST_REACH, _GROWTH = 8, 4  # vertices to each side of those that a formula speaks of


def decide(job: Deciding, clock: Clock, plan: Plan[Deciding, Answer]) -> Answer | None:
    """Follow the plan on the other rules. A coloring that breaks a formula becomes the job's hint."""
    found = plan.follow(Deciding(related.relaxed(job.instance, features.SEARCHED), job.request), clock)
    if found is None or found.coloring is None:
        return found
    coloring = (
        found.coloring if isinstance(found.coloring, np.ndarray) else values.indices(job.instance, found.coloring)
    )
    if not any(indexed_violations(job.instance, coloring)):
        return found
    job.request = replace(job.request, hint=coloring)
    job.keeps_the_other_rules = coloring
    return None


def mend_nearby(job: Deciding, clock: Clock) -> Answer | None:
    """CP-SAT recolors ever more vertices around the broken formulas, and the rest stay. A failure proves nothing."""
    assert job.keeps_the_other_rules is not None
    return worker.call(clock, _mended, job.instance, job.keeps_the_other_rules, replace(job.request, clock=clock))


def _mended(instance: Instance, coloring: Indices, request: Request) -> Answer | None:
    centers = np.array(sorted({v for broken in indexed_violations(instance, coloring) for v in broken.vertices}), int)
    reach = _FIRST_REACH
    while len(centers):
        is_free = np.zeros(instance.size, dtype=bool)
        is_free[np.add.outer(centers, np.arange(-reach, reach + 1)) % instance.size] = True
        if 2 * np.count_nonzero(is_free) > instance.size:
            break
        nearby = related.with_vertices_held(instance, coloring, np.flatnonzero(~is_free).tolist())
        if (answer := solvers.oracle("cpsat:workers=1", nearby, request)).status == "feasible":
            return replace(answer, engine="cpsat")
        reach *= _GROWTH
    return None
