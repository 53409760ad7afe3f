"""What `--blocks`, `[[cross]]` and `--fair` have in common: each value has its share of each part of the slots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from dpedmodel.model.checks import plain, plural
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans, outside
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.rule import Breaks, ColumnRule, Miss
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.counts import Range
from dpedmodel.scheduling.setting.setting import Setting


class Part(NamedTuple):
    """Some slots, which get a `fraction` of each value. `where` names them in a sentence."""

    name: str
    where: str
    slots: Spans
    fraction: Fraction


class SharedAmongParts(ColumnRule):
    breaks = Breaks.FIRST

    def parts(self, setting: Setting) -> Sequence[Part]:
        raise NotImplementedError

    def settled_shares(self, value: Value) -> Sequence[Range] | None:
        """A value's share of each part, if that does not depend on how many rows it has."""
        return None

    @property
    def costs_any_choice(self) -> bool:
        return False

    def stated(self, layout: Layout) -> Iterator[Rule]:
        parts = self.parts(layout.setting)
        for value in self.values(layout.setting):
            if (shares := self.settled_shares(value)) is None:
                if value.total < 2 or len(parts) < 2:
                    continue
                if value.least < value.total:
                    yield from (self._of_any_total(layout, value, part) for part in parts)
                    continue
                shares = [Range.around(value.total * part.fraction) for part in parts]
            for part, share in zip(parts, shares, strict=True):
                subject = self.about(layout, value, f"has {share.counting('row')} {part.where}")
                yield subject.quota(layout.vertices(part.slots), share.least, share.most)

    def _of_any_total(self, layout: Layout, value: Value, part: Part) -> Rule:
        """Its rows in the part are less than one from that fraction of all its rows."""
        subject, inside = self.about(layout, value, f"has its share {part.where}"), layout.vertices(part.slots)
        numerator, denominator = part.fraction.as_integer_ratio()
        weighings = (
            Weighing(inside, dict.fromkeys(subject.colors, denominator - numerator)),
            Weighing(outside(inside, layout.size), dict.fromkeys(subject.colors, -numerator)),
        )
        return subject.weighted_quota(weighings, at_least=1 - denominator, at_most=denominator - 1)

    def positions_by_part(self, view: OrderView) -> Iterator[tuple[Value, list[list[int]]]]:
        parts = self.parts(view.setting)
        part_of = {slot: k for k, part in enumerate(parts) for span in part.slots for slot in range(*span)}
        for value, positions in self.values_and_positions(view, with_history=False):
            by_part: list[list[int]] = [[] for _ in parts]
            for position in positions:
                by_part[part_of[view.slots[position]]].append(position)
            yield value, by_part

    def misses(self, view: OrderView) -> Iterator[Miss]:
        parts = self.parts(view.setting)
        for value, by_part in self.positions_by_part(view):
            total = sum(map(len, by_part))
            shares = self.settled_shares(value) or [Range.around(total * part.fraction) for part in parts]
            for part, share, positions in zip(parts, shares, by_part, strict=True):
                if missed := share.missed_by(len(positions)):
                    to_blame = positions if len(positions) > share.most else ()
                    yield Miss(
                        WrongShare(value.name, len(positions), part.where, share), [value.name], to_blame, missed
                    )


class WrongShare(Remark):
    value: str
    rows: int
    where: str
    share: Range

    def __str__(self) -> str:
        return f"{plain(self.value)} has {plural(self.rows, 'row')} {self.where}, and its share is {self.share}"
