"""What `--blocks`, `[[cross]]` and `--fair` have in common: each value has its share of each part of the slots."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, Self

from dpedmodel.model.checks import plain, plural
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans, outside
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules.rule import Breaks, ColumnRule, Miss
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.counts import Range
from dpedmodel.scheduling.setting.setting import Setting

_MOST_TOTALS = 1000  # that are tried for a value whose count has no end


class Part(NamedTuple):
    """Some slots, which get a `fraction` of each value. `where` names them in a sentence."""

    name: str
    where: str
    slots: Spans
    fraction: Fraction


class SharedAmongParts(ColumnRule):
    """`shares` has, by their keys, the values whose share of each part does not depend on how many rows they have."""

    breaks = Breaks.FIRST

    shares: Mapping[str, Sequence[Range]] = field(default_factory=dict)

    def parts(self, setting: Setting) -> Sequence[Part]:
        raise NotImplementedError

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        rule = super().in_setting(setting, notes)
        if not setting.frozen or setting.length_is_open or self.weight is not None:
            return rule
        return replace(rule, shares={**self.shares, **dict(self._wider_shares(setting))})

    def _wider_shares(self, setting: Setting) -> Iterator[tuple[str, list[Range]]]:
        """For each value whose frozen rows leave it no way to its shares, however many rows it gets."""
        parts = self.parts(setting)
        part_of, in_a_slot = _part_of_slot(parts), setting.uses if setting.holds_several else 1
        open_slots = Counter(part_of[slot] for slot in range(setting.frozen.slots, setting.slot_count))
        for value in self.values(setting):
            had = Counter(part_of[slot] for slot in setting.frozen_uses(value))
            reach = [Range(had[part], had[part] + in_a_slot * open_slots[part]) for part in range(len(parts))]
            by_total = []
            for total in range(value.least, value.total + 1)[: max(_MOST_TOTALS, setting.slot_count)]:
                plain_shares = self._shares_of(value, total, parts)
                if (wider := _within_reach(plain_shares, reach, total)) == plain_shares:
                    break
                by_total.append(wider)
            else:
                yield value.key, [reduce(Range.widened_to, of_a_part) for of_a_part in zip(*by_total, strict=True)]

    def _shares_of(self, value: Value, total: int, parts: Sequence[Part]) -> Sequence[Range]:
        return self.shares.get(value.key) or [Range.around(total * part.fraction) for part in parts]

    @property
    def costs_any_choice(self) -> bool:
        return False

    def stated(self, layout: Layout) -> Iterator[Rule]:
        parts = self.parts(layout.setting)
        for value in self.values(layout.setting):
            if value.key not in self.shares:
                if value.total < 2 or len(parts) < 2:
                    continue
                if value.least < value.total:
                    yield from (self._of_any_total(layout, value, part) for part in parts)
                    continue
            for part, share in zip(parts, self._shares_of(value, value.total, parts), strict=True):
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
        part_of = _part_of_slot(parts)
        for value, positions in self.values_and_positions(view, with_history=False):
            by_part: list[list[int]] = [[] for _ in parts]
            for position in positions:
                by_part[part_of[view.slots[position]]].append(position)
            yield value, by_part

    def misses(self, view: OrderView) -> Iterator[Miss]:
        parts = self.parts(view.setting)
        for value, by_part in self.positions_by_part(view):
            shares = self._shares_of(value, sum(map(len, by_part)), parts)
            for part, share, positions in zip(parts, shares, by_part, strict=True):
                if missed := share.missed_by(len(positions)):
                    to_blame = positions if len(positions) > share.most else ()
                    yield Miss(
                        WrongShare(value.name, len(positions), part.where, share), [value.name], to_blame, missed
                    )


def _part_of_slot(parts: Sequence[Part]) -> dict[int, int]:
    return {slot: number for number, part in enumerate(parts) for span in part.slots for slot in range(*span)}


def _within_reach(shares: Sequence[Range], reach: Sequence[Range], total: int) -> list[Range]:
    """The same shares, widened by no more than it takes for a `total` to meet them with so many rows in each part."""
    lows = [max(can.least, min(share.least, can.most)) for share, can in zip(shares, reach, strict=True)]
    highs = [min(can.most, max(share.most, can.least)) for share, can in zip(shares, reach, strict=True)]
    too_many, too_few = max(0, sum(lows) - total), max(0, total - sum(highs))
    return [
        share.widened_to(Range(max(can.least, low - too_many), min(can.most, high + too_few)))
        for share, can, low, high in zip(shares, reach, lows, highs, strict=True)
    ]


class WrongShare(Remark):
    value: str
    rows: int
    where: str
    share: Range

    def __str__(self) -> str:
        return f"{plain(self.value)} has {plural(self.rows, 'row')} {self.where}, and its share is {self.share}"
