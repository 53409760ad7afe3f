"""How often each row is to be used: by its count, by a range, or by its share of the slots."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from dpedmodel.formats.cells import plain_text, whole_number
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

ENDLESS = 10**18  # the upper end of a range that has none


class Range(NamedTuple):
    """Whole numbers from `least` to `most`. `is_plain` says that a cell gave it as one number."""

    least: int
    most: int
    is_plain: bool = False

    @classmethod
    def around(cls, share: Fraction) -> Range:
        return cls(math.floor(share), math.ceil(share))

    def missed_by(self, count: int) -> int:
        return max(0, self.least - count, count - self.most)

    def nearest_to(self, count: int) -> int:
        return min(self.most, max(self.least, count))

    def widened_to(self, other: Range) -> Range:
        return Range(min(self.least, other.least), max(self.most, other.most))

    def __str__(self) -> str:
        if self.least == self.most:
            return f"{self.most:,}"
        if self.most == ENDLESS:
            return f"at least {self.least:,}"
        return f"{self.least:,} {'or' if self.most == self.least + 1 else 'to'} {self.most:,}"

    def counting(self, noun: str) -> str:
        return f"{self} {noun}" if self.least == 1 and self.most in (1, ENDLESS) else f"{self} {noun}s"

    def to_dict(self) -> dict[str, int | None]:
        return {"least": self.least, "most": None if self.most == ENDLESS else self.most}


class Counts(NamedTuple):
    """Each row is to be used from `least` to `most` times. `offered` is the most, before any choice is made."""

    least: Sequence[int]
    most: Sequence[int]
    offered: Sequence[int]

    @classmethod
    def fixed(cls, counts: Sequence[int]) -> Counts:
        return cls(counts, counts, counts)

    @classmethod
    def of(cls, ranges: Sequence[Range]) -> Counts:
        least, most = tuple(one.least for one in ranges), tuple(one.most for one in ranges)
        return cls.fixed(most) if least == most else cls(least, most, most)

    def narrowed(self, ranges: Sequence[Range]) -> Counts:
        """To some ranges within these, before any choice is made."""
        found = Counts.of(ranges)
        offered = tuple(map(min, found.most, self.offered))
        return found if offered == found.most else found._replace(offered=offered)

    def settled_at(self, counts: Sequence[int]) -> Counts:
        return Counts(counts, counts, self.offered)

    def with_unused(self, rows: int) -> Counts:
        return Counts(*((*own, *[0] * rows) for own in self))


def read_ranges(table: Table, title: str) -> list[Range]:
    at = table.column(title)
    return [_range(cells[at], table.place(row, at)) for row, cells in enumerate(table.rows)]


def _range(cell: object, place: str) -> Range:
    text = plain_text(cell).strip()
    if ends := re.fullmatch(r"([0-9]{0,15}) ?\.\.\.? ?([0-9]{0,15})", text):
        least, most = int(ends[1] or 0), int(ends[2] or ENDLESS)
        if least > most:
            raise InputError(f"{place}: the range {show(text)} ends below its start")
        return Range(least, most)
    if ".." in text or re.fullmatch(r"[0-9]+ ?(?:[-\u2013]|to) ?[0-9]+", text):
        raise InputError(f"{place}: expected a range of whole numbers, such as 2..5, ..3 or 1..; got {show(text)}")
    count = whole_number(cell, place)
    return Range(count, count, is_plain=True)


def apportioned(
    total: Fraction | int,
    weights: Sequence[Fraction],
    had: Sequence[Fraction],
    most: Sequence[Fraction | int],
    least: Sequence[int] | None = None,
) -> list[Fraction]:
    """Shares of a total that, with what each has had, are in proportion to the weights as far as their bounds allow."""
    bounds = [(Fraction(low), Fraction(high)) for low, high in zip(least or [0] * len(most), most, strict=True)]

    def shares_at(level: Fraction) -> list[Fraction]:
        each = zip(weights, had, bounds, strict=True)
        return [min(high, max(low, level * weight - own)) for weight, own, (low, high) in each]

    ends = (
        (own + end) / weight for weight, own, both in zip(weights, had, bounds, strict=True) if weight for end in both
    )
    levels = sorted({Fraction(0), *ends})  # between two of these, the shares grow at a steady rate
    at = bisect_left(levels, total, key=lambda level: sum(shares_at(level)))
    if at in (0, len(levels)):
        return shares_at(levels[min(at, len(levels) - 1)])
    below, above = sum(shares_at(levels[at - 1])), sum(shares_at(levels[at]))
    return shares_at(levels[at - 1] + (levels[at] - levels[at - 1]) * (total - below) / (above - below))


def most_that_fit(sizes: Sequence[int], counts: Sequence[int], rooms: Iterable[int]) -> list[int]:
    """For each room, how many uses of rows it could hold: those of the smallest."""
    smallest_first, known = sorted(pair for pair in zip(sizes, counts, strict=True) if pair[1]), dict[int, int]()

    def fit(room: int) -> int:
        uses = 0
        for size, count in smallest_first:
            if size > room:
                break
            taken = min(count, room // size) if size else count
            uses, room = uses + taken, room - taken * size
        return uses

    return [known[room] if room in known else known.setdefault(room, fit(room)) for room in rooms]
