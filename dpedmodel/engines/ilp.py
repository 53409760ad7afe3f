"""The ILP oracle, on the SCIP or HiGHS inside OR-Tools. Both work in floating point.

Their tolerances give wrong answers from coefficients of about 10^6, so heavy rows are split into digits. Both can
derive false bounds from a long chain of digits, so CP-SAT takes over from there.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dpedmodel.encodings import coarse_to_fine, symmetry, zero_one
from dpedmodel.encodings.coarse_to_fine import Solution, Stage
from dpedmodel.encodings.digits import heft
from dpedmodel.encodings.rows import Rows
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines import cpsat
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime import mip_solver
from dpedmodel.runtime.options import Option, read_options

# Carries multiply a tolerance from digit to digit, so even small digits stay exact only for numbers up to this.
_HEAVIEST_BY_DIGITS = 10**7
_TRUSTED_WITH_CARRIES = "scip"  # from a chain of rows for digits, HiGHS can derive a false bound
_ROUNDING = 0.25  # more than the solvers' tolerances can add to a bound, and less than a whole unit of cost


def solve(instance: Instance, request: Request, proving: bool = True) -> Answer:
    """Hand the 0/1 program to the solver, with only such numbers as it can tell apart.

    Unless it is `proving`, only its colorings count, and no verdict or bound.
    """
    clock, options, name = request.clock, request.options, request.options["solver"]
    started = clock.elapsed
    stated = zero_one.written_out(instance, options["symmetry"], options["max_size"])
    if max(stated.heft, heft(stated.objective) // (math.gcd(*stated.objective.values()) or 1)) > _HEAVIEST_BY_DIGITS:
        return _handed_over(instance, request) if proving else unknown("its numbers are too large for floating point")
    program = stated.lightened(mip_solver.HEAVIEST)
    name = _TRUSTED_WITH_CARRIES if program.variables > stated.variables else name
    stats, best, early = program.stats, request.best, clock.early() if program.objective else clock
    hint = dict(enumerate(symmetry.hint(program.choices, request.start, options["symmetry"]), 1))

    def solve_stage(stage: Stage) -> Solution | None:
        proto = mip_solver.model(stage.variables, _constraints([*program.families, stage.rows]), stage.costs)
        stats.setdefault("build_seconds", clock.elapsed - started)
        solver = _TRUSTED_WITH_CARRIES if stage.rows else name
        outcome = mip_solver.run(proto, solver, early, request.seed, hint)
        if outcome.true is None:
            return None
        if best is not None:
            best.offer(program.choices.coloring(outcome.true), "ilp")
        if outcome.optimal:
            return Solution(outcome.true, coarse_to_fine.cost_of(outcome.true, stage.costs))
        bound = max(outcome.bound, coarse_to_fine.least_conceivable(stage.costs))
        return Solution(outcome.true, math.ceil(bound - _ROUNDING))

    def on_bound(least: int) -> None:
        if best is not None and proving:
            best.prove(program.offset + least, "ilp")

    found = coarse_to_fine.minimize(program.objective, program.variables, mip_solver.HEAVIEST, solve_stage, on_bound)
    if found is None and not proving:
        return unknown("ilp found no coloring, but in floating point that is no proof")
    if found is None:
        return Answer("infeasible", reason=f"{name} proved that no valid coloring exists", stats=stats)
    return Answer("feasible", program.choices.coloring(found.true), stats=stats)


def _handed_over(instance: Instance, request: Request) -> Answer:
    shared = {name: request.options[name] for name in zero_one.OPTIONS}
    answer = cpsat.solve(instance, replace(request, options=read_options(cpsat.ENGINE.options, shared, "cpsat")))
    return replace(answer, engine="ilp, handed over to cpsat")


def _constraints(families: Iterable[Rows]) -> Iterator[mip_solver.Constraint]:
    """A bound that no sum reaches is left out: it could be of any size."""
    for rows in families:
        lowest, highest = (side.tolist() for side in rows.extremes)
        for (variables, coefficients, least, most), low, high in zip(rows, lowest, highest, strict=True):
            bounds = least if least >= low else -math.inf, most if most <= high else math.inf
            yield variables, coefficients or [1] * len(variables), *bounds


ENGINE = Engine(
    "ilp",
    "oracle: a 0/1 program on SCIP or HiGHS",
    solve,
    options={"solver": Option("scip", "the back end", tuple(mip_solver.SOLVERS)), **zero_one.OPTIONS},
    isolated=True,
    straightened=False,
    features=STATED,
)
