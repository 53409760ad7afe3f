"""An exact answer for tables in which rows of one kind forbid different slots.

An `Instance` cannot say that, so CP-SAT gets more variables: which group of rows fills each contested slot.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from dpedmodel.encodings import cpsat
from dpedmodel.encodings.proto_text import BOOLEAN, boolean
from dpedmodel.model.arrays import Longs
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, Result
from dpedmodel.runtime import cp_solver, worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.kinds import Kinds


def seatable_coloring(kinds: Kinds, instance: Instance, clock: Clock) -> Result:
    """A coloring of the loose instance in which every row has a slot that it does not forbid."""
    groups = [Counter(kinds.forbidden.get(row, frozenset()) for row in kind.loose) for kind in kinds.kinds]
    found = worker.call(clock, _solve, instance, groups, clock)
    if found is None:
        return Result("infeasible", reason="the rows cannot all keep out of their own forbidden positions")
    return Result("feasible", names_of(instance, checked(instance, Answer("feasible", found), "schedule")))


def _solve(instance: Instance, groups: list[Counter[frozenset[int]]], clock: Clock) -> Longs | None:
    model = cpsat.extensible(instance)
    proto = cp_solver.parse(model.chunks())
    used, lines = len(proto.variables), []
    for color, rows in enumerate(groups):
        slots = sorted(frozenset().union(*rows) - instance.precoloring.keys()) if len(rows) > 1 else []
        seats: dict[frozenset[int], list[int]] = {forbidden: [] for forbidden in rows}
        for slot, variable in zip(slots, model.choices.find(np.array(slots, np.int64), color).tolist(), strict=True):
            takers = [forbidden for forbidden in rows if slot not in forbidden]
            if variable:
                lines += [BOOLEAN * len(takers), boolean("exactly_one", [-variable, *range(used, used + len(takers))])]
                for forbidden in takers:
                    seats[forbidden].append(used)
                    used += 1
        for forbidden, own in seats.items():
            if len(own) > rows[forbidden]:
                terms = f"vars: {own} coeffs: {[1] * len(own)} domain: [0, {rows[forbidden]}]"
                lines.append(f"constraints {{ linear {{ {terms} }} }}\n")
    proto.merge_text_format("".join(lines))
    values = cp_solver.color(proto, clock, 0).values
    return None if values is None else model.choices.coloring(np.flatnonzero(values) + 1)
