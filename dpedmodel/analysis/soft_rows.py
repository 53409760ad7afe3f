"""CP-SAT on an instance's rows, and on more rows that may be missed at a price. Run these in a worker."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from dpedmodel.analysis.incumbent import hard_part
from dpedmodel.encodings import cpsat
from dpedmodel.encodings.cp_rows import row_lines
from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.model.arrays import Indices, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import cp_solver, proto_text
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import read_options


class _Soft:
    """The model of an instance, with no symmetry broken, and integers whose sum is minimized."""

    def __init__(self, instance: Instance) -> None:
        self.model = cpsat.build(instance, read_options(cpsat.OPTIONS, {"symmetry": False}, ""))
        self.proto, self._size = proto_text.model(self.model.chunks()), instance.size
        self._first, self.slacks = len(self.proto.variables) + 1, list[int]()

    def slack(self) -> int:
        self.slacks.append(self._first + len(self.slacks))
        return self.slacks[-1]

    def solve(self, given: Iterable[Row], hint: Indices, clock: Clock, **settings: Any) -> tuple[Indices, int]:
        """The best coloring found, and the least sum that is proved necessary."""
        rows, choices = Rows.listed("soft", given), self.model.choices
        lines = [proto_text.variable([0, self._size + 1]) * len(self.slacks), *row_lines(rows, zero_one=False)]
        lines.append(proto_text.minimize([x - 1 for x in self.slacks], [1] * len(self.slacks)))
        lines.append(proto_text.hint(range(len(choices)), (hint[choices.vertex] == choices.color).astype(int).tolist()))
        proto_text.merge(self.proto, ["".join(lines)])
        outcome = cp_solver.run(self.proto, clock, 0, **(settings or cp_solver.strategy(self.proto)))
        if outcome.values is None:
            return hint, 0
        return self.model.coloring(outcome.values), outcome.bound


def nearest_totals(instance: Instance, totals: Longs, floor: int, hint: Indices, clock: Clock) -> tuple[Indices, int]:
    """The coloring whose totals are least off, and the error that is proved necessary; `floor` is known to be."""
    soft, reachable = _Soft(instance), np.clip(totals, 0, instance.size)
    offset, rows = int(np.abs(totals - reachable).sum()), []
    for color, total in enumerate(reachable.tolist()):
        own = (soft.model.choices.of_color(color) + 1).tolist()
        rows.append(Row([*own, soft.slack(), soft.slack()], [1] * (len(own) + 1) + [-1], total, total))
    # Shortfalls and excesses differ by a constant. Saying so gives the solver the error's parity.
    surplus = int(reachable.sum()) - instance.size
    rows += [Row(soft.slacks, [1, -1] * len(totals), surplus, surplus), Row(soft.slacks, None, floor - offset)]
    coloring, bound = soft.solve(rows, hint, clock)
    return coloring, offset + bound


def fewest_violations(instance: Instance, hint: Indices, clock: Clock) -> tuple[Indices, int]:
    """The coloring with the fewest violations that a bounded effort finds, and how many are proved necessary."""
    soft, rows, offset, n = _Soft(hard_part(instance)), [], 0, instance.size
    for rule in (*[*instance.windows, *instance.distance_windows], *instance.quotas):
        colors = np.array([instance.color_index[name] for name in rule.colors], dtype=np.int64)
        for vertices, least, most in rule.tallies(instance.graph):
            found = soft.model.choices.find(np.array(vertices, dtype=np.int64)[:, None], colors)
            own, offset = found[found > 0].tolist(), offset + max(0, least - n)
            if least > 0:
                rows.append(Row([*own, soft.slack()], None, min(least, n)))
            if most < len(vertices):
                rows.append(Row([*own, soft.slack()], [1] * len(own) + [-1], most=most))
    coloring, bound = soft.solve(rows, hint, clock, num_workers=1, linearization_level=2, max_deterministic_time=2.0)
    return coloring, offset + bound
