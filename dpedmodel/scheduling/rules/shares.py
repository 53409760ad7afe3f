"""What `--blocks`, `[[cross]]` and `--fair` have in common: each value has its share of each part of the slots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dpedmodel.model.checks import plain, plural
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.rule import Breaks, ColumnRule, Miss
from dpedmodel.scheduling.setting.setting import Setting


class Share(NamedTuple):
    """A fraction of some total, rounded down and up."""

    least: int
    most: int

    @classmethod
    def of(cls, total: int, part: int, whole: int) -> Share:
        return cls(total * part // whole, -(-total * part // whole))

    def missed_by(self, count: int) -> int:
        return max(0, self.least - count, count - self.most)

    def __str__(self) -> str:
        return f"{self.most:,}" if self.least == self.most else f"{self.least:,} or {self.most:,}"

    def counting(self, noun: str) -> str:
        return f"{self} {noun}" if self.least == self.most == 1 else f"{self} {noun}s"


class Part(NamedTuple):
    """Some slots, which get `part` in `whole` of each value. `where` names them in a sentence."""

    name: str
    where: str
    slots: Spans
    part: int
    whole: int


class SharedAmongParts(ColumnRule):
    breaks = Breaks.FIRST

    def parts(self, setting: Setting) -> Sequence[Part]:
        raise NotImplementedError

    def stated(self, layout: Layout) -> Iterator[Rule]:
        parts = self.parts(layout.setting)
        vertices = [layout.vertices(part.slots) for part in parts]
        for value in self.column_in(layout.setting).repeated_values if len(parts) > 1 else ():
            for part, own in zip(parts, vertices, strict=True):
                share = Share.of(value.total, part.part, part.whole)
                yield self.about(layout, value, f"has {share.counting('row')} {part.where}").quota(own, *share)

    def positions_by_part(self, view: OrderView) -> Iterator[tuple[str, list[list[int]]]]:
        """For each value, its name and its positions in each part."""
        parts = self.parts(view.setting)
        part_of = {slot: k for k, part in enumerate(parts) for span in part.slots for slot in range(*span)}
        for value, positions in self.values_and_positions(view, with_history=False):
            by_part: list[list[int]] = [[] for _ in parts]
            for position in positions:
                by_part[part_of[view.slots[position]]].append(position)
            yield value.name, by_part

    def misses(self, view: OrderView) -> Iterator[Miss]:
        parts = self.parts(view.setting)
        for name, by_part in self.positions_by_part(view):
            total = sum(map(len, by_part))
            for part, positions in zip(parts, by_part, strict=True):
                share = Share.of(total, part.part, part.whole)
                if missed := share.missed_by(len(positions)):
                    to_blame = positions if len(positions) > share.most else ()
                    yield Miss(WrongShare(name, len(positions), part.where, share), [name], to_blame, missed)


class WrongShare(Remark):
    value: str
    rows: int
    where: str
    share: Share

    def __str__(self) -> str:
        return f"{plain(self.value)} has {plural(self.rows, 'row')} {self.where}, and its share is {self.share}"
