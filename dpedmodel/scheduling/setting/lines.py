"""`Lines`: what a new order should keep of a published one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Lines(NamedTuple):
    """The published lines that are not frozen, and that have a row of the table and a slot. Each has one of the `rows`,
    and one of the `slots`; without a table of slots, that is its position. `empty_slots` are those with no line.

    Rows that have one of the `keys` stand for each other.
    """

    rows: Sequence[int]
    slots: Sequence[int]
    empty_slots: Sequence[int]
    keys: Sequence[int]
