"""Minimizing costs of any size, exactly, on a back end that is exact only for small ones.

A stage minimizes the costs divided by a scale and rounded down. A better solution than the best one known can pass that
minimum only by a few units. So the next stage minimizes those units at the scale's cost each, plus what the rounding
dropped, and its costs are far smaller. Small costs take one stage.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from dpedmodel.encodings.clauses import Pool
from dpedmodel.encodings.digits import Sum, allowed_heft, binary_number, heft, row_at_most
from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.model.arrays import Longs
from dpedmodel.runtime.clock import TimeLimitError


class Stage(NamedTuple):
    """One problem for the back end: its model with `rows` added, which make `variables` in all, and small `costs`.

    The back end may call `on_bound` with each bound on these costs that it has proved.
    """

    variables: int
    rows: Rows
    costs: Sum
    on_bound: Callable[[int], None]


class Solution(NamedTuple):
    """The variables that are 1, and a cost that no solution is below."""

    true: Longs
    lower_bound: int


def cost_of(true: Longs, costs: Sum) -> int:
    return sum(costs.get(variable, 0) for variable in true.tolist())


def least_conceivable(costs: Sum) -> int:
    """The bound that holds without any rule."""
    return sum(cost for cost in costs.values() if cost < 0)


def _scaled(on_bound: Callable[[int], None], settled: int, scale: int, stage_bound: int) -> None:
    on_bound(settled + scale * stage_bound)


def minimize(
    costs: Sum,
    variables: int,
    heaviest: int,
    solve: Callable[[Stage], Solution | None],
    on_bound: Callable[[int], None],
) -> Solution | None:
    """The best solution that `solve` finds; None if it proves that there is none.

    When time runs out after the first solution, that is no error: the bound then falls short of the solution's cost.
    """
    pool, added = Pool(variables), list[Row]()
    best, lower_bound = None, least_conceivable(costs)
    settled, unsettled = 0, costs  # a solution costs `settled`, plus what it costs under `unsettled`
    on_bound(lower_bound)
    while True:
        divisor = math.gcd(*unsettled.values()) or 1
        scale = divisor * max(1, -(-heft(unsettled) // (divisor * allowed_heft(unsettled, heaviest))))
        coarse = {variable: cost // scale for variable, cost in unsettled.items() if cost // scale}
        try:
            found = solve(
                Stage(pool.used, Rows.listed("stage", added), coarse, partial(_scaled, on_bound, settled, scale))
            )
        except TimeLimitError:
            if best is None:
                raise
            return Solution(best, lower_bound)
        if found is None:
            assert best is None, "a later stage keeps the best solution"
            return None
        if best is None or cost_of(found.true, costs) < cost_of(best, costs):
            best = found.true
        settled += scale * found.lower_bound
        lower_bound = max(lower_bound, settled)
        on_bound(lower_bound)
        stage_is_proved = found.lower_bound == cost_of(found.true, coarse)
        if not stage_is_proved or lower_bound == cost_of(best, costs):
            return Solution(best, lower_bound)
        units_over = binary_number((cost_of(best, costs) - settled) // scale, pool)
        if coarse:
            added.append(row_at_most(coarse | {bit: -value for bit, value in units_over.items()}, found.lower_bound))
        unsettled = {variable: cost % scale for variable, cost in unsettled.items() if cost % scale}
        unsettled |= {variable: scale * value for variable, value in units_over.items()}
