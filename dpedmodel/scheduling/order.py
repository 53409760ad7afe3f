"""`Order`: which row is in which slot."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dpedmodel.scheduling.setting.setting import EMPTY


class Order(NamedTuple):
    """The row and the slot of each line, as the order is written. A slot with no row has one line, of `EMPTY`."""

    rows: Sequence[int]
    slots: Sequence[int]

    @classmethod
    def in_turn(cls, rows: Sequence[int]) -> Order:
        """A slot for each."""
        return cls(rows, range(len(rows)))

    @classmethod
    def by_slot(cls, rows_of_slots: Iterable[Sequence[int]]) -> Order:
        rows, slots = list[int](), list[int]()
        for slot, own in enumerate(rows_of_slots):
            rows += own or [EMPTY]
            slots += [slot] * max(1, len(own))
        return cls(rows, slots)
