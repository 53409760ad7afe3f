"""What each use of a row is worth, when rows are chosen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from dpedmodel.formats import numbers
from dpedmodel.formats.durations import SECOND
from dpedmodel.formats.table import Table
from dpedmodel.model.errors import LimitError
from dpedmodel.scheduling.setting.setting import EMPTY, MAX_AMOUNT


class Worth(NamedTuple):
    """`amounts` are whole numbers: each row's worth times `scale`. If it `is_time`, that is in seconds."""

    amounts: Sequence[int]
    scale: int = 1
    is_time: bool = False

    @classmethod
    def read(cls, table: Table, title: str | None, durations: Sequence[int] | None, of_durations: str | None) -> Worth:
        if durations is not None and (title is None or table.column(title) == table.column(of_durations or "")):
            return cls(durations, SECOND, is_time=True)
        if title is None:
            return cls((1,) * len(table.rows))
        worths = numbers.read_column(table, title)
        amounts = numbers.scaled(worths, scale := numbers.scale_of(worths))
        if max(amounts, default=0) > MAX_AMOUNT:
            finest = max(range(len(worths)), key=lambda row: (numbers.scale_of([worths[row]]), worths[row]))
            digits = len(str(MAX_AMOUNT)) - 1
            place = table.place(finest, table.column(title))
            raise LimitError(f"{place}: with this one, the worths need more than {digits} digits; round them")
        return cls(amounts, scale)

    def of(self, rows: Iterable[int]) -> int:
        """A row that the table lacks is worth nothing."""
        return sum(self.amounts[row] for row in rows if row != EMPTY and row < len(self.amounts))

    def as_number(self, amount: int) -> int | Decimal:
        return numbers.as_decimal(amount, self.scale)
