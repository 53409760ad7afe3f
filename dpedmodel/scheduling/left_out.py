"""What an order lacks of the rows that the table asks for."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from dpedmodel.formats.table import Table
from dpedmodel.scheduling import writing
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.setting.counts import ENDLESS

TITLE = "left out"


def uses_left_out(problem: Problem, order: Order) -> dict[int, int]:
    """For each row that has any. A row whose count has no upper end is left out only if it is never used."""
    used = Counter(order.rows)
    lacking = ((row, (1 if most == ENDLESS else most) - used[row]) for row, most in enumerate(problem.booked))
    return {row: uses for row, uses in lacking if uses > 0}


def as_a_table(table: Table, uses: dict[int, int]) -> Table:
    """Those rows, with a last column that says how often."""
    rows = table.reordered(list(uses))
    return writing.with_a_last_column(replace(rows, header=writing.without_repeats(table.header)), TITLE, uses.values())
