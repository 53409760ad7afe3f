"""What `--blocks`, `[[cross]]` and `--fair` have in common: each value has its share of each part of the slots."""

from __future__ import annotations

import math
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
    """`shares` has, by their keys, the values whose share of each part does not depend on how many rows they have.

    `fractions_left` has each part's fraction of the slots that are left by the values whose rows are all frozen, if
    the plain shares cannot fill those. A share may then be by that, by the part's own fraction, or anywhere between.
    """

    breaks = Breaks.FIRST

    shares: Mapping[str, Sequence[Range]] = field(default_factory=dict)
    fractions_left: Sequence[Fraction] = ()

    def parts(self, setting: Setting) -> Sequence[Part]:
        raise NotImplementedError

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        rule = super().in_setting(setting, notes)
        if not setting.frozen or setting.length_is_open or self.weight is not None:
            return rule
        rule = replace(rule, fractions_left=rule._fractions_left(setting))
        return replace(rule, shares={**self.shares, **dict(rule._wider_shares(setting))})

    def _fractions_left(self, setting: Setting) -> list[Fraction]:
        if setting.holds_several:
            return []
        parts, values = self.parts(setting), self.column_in(setting).values.values()
        taken = {slot for value in values if len(own := setting.frozen_uses(value)) == value.total for slot in own}
        taken.update(slot for slot, rows in enumerate(setting.frozen.rows_by_slot) if not rows)
        left = Counter(part for slot, part in _part_of_slot(parts).items() if slot not in taken)
        if not (taken and left) or self._shares_add_up(setting, [left[part] for part in range(len(parts))]):
            return []
        return [Fraction(left[part], left.total()) for part in range(len(parts))]

    def _shares_add_up(self, setting: Setting, slots_left: Sequence[int]) -> bool:
        """Whether the plain shares of the values that still have rows to place could fill what is left of each part."""
        values = [value for value in self.values(setting) if len(setting.frozen_uses(value)) < value.total]
        spare = 0 if setting.aimed_counts else sum(slots_left) - sum(value.least for value in values)
        return spare < 0 or all(
            sum(math.floor(value.least * part.fraction) for value in values)
            <= slots
            <= sum(math.ceil(value.total * part.fraction) for value in values) + spare
            for part, slots in zip(self.parts(setting), slots_left, strict=True)
        )

    def _fractions(self, parts: Sequence[Part]) -> list[tuple[Fraction, Fraction]]:
        """The least and the most of each part."""
        both = zip((part.fraction for part in parts), self.fractions_left or (x.fraction for x in parts), strict=True)
        return [(min(own), max(own)) for own in both]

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
        if value.key in self.shares:
            return self.shares[value.key]
        return [Range(math.floor(total * least), math.ceil(total * most)) for least, most in self._fractions(parts)]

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
                    for part, (least, most) in zip(parts, self._fractions(parts), strict=True):
                        yield from self._of_any_total(layout, value, part, least, most)
                    continue
            for part, share in zip(parts, self._shares_of(value, value.total, parts), strict=True):
                subject = self.about(layout, value, f"has {share.counting('row')} {part.where}")
                yield subject.quota(layout.vertices(part.slots), share.least, share.most)

    def _of_any_total(
        self, layout: Layout, value: Value, part: Part, least: Fraction, most: Fraction
    ) -> Iterator[Rule]:
        """Its rows in the part are less than one from those fractions of all its rows."""
        subject, inside = self.about(layout, value, f"has its share {part.where}"), layout.vertices(part.slots)
        for fraction in dict.fromkeys((least, most)):
            numerator, denominator = fraction.as_integer_ratio()
            amounts = (inside, denominator - numerator), (outside(inside, layout.size), -numerator)
            yield subject.weighted_quota(
                [Weighing(vertices, dict.fromkeys(subject.colors, amount)) for vertices, amount in amounts if amount],
                at_least=1 - denominator if fraction == least else None,
                at_most=denominator - 1 if fraction == most else None,
            )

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
