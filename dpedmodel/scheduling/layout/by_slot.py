"""Where slots hold several rows, the first question is which slot each use takes. This is that question by itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from dpedmodel.model.arrays import Indices, Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota, Spans
from dpedmodel.model.rules.weighted_quotas import Weighing, WeightedQuota
from dpedmodel.scheduling.layout.layout import Layout

_AIRS, _DOES_NOT = "airs", "does not"


class BySlot:
    """An instance with a vertex for each use that a kind could have in a slot, which either airs or does not.

    It has those of the given rules that only count what whole slots hold. If that is all of them, it `is_exact`;
    otherwise it allows more than they do. If it is `lean`, it has no vertex that a rule bars by itself, so a conflict
    among its rules may lack that one. With `only`, the other kinds are left out.
    """

    def __init__(
        self, layout: Layout, rules: Sequence[Rule], lean: bool = True, only: Iterable[int] | None = None
    ) -> None:
        self._layout, kinds = layout, layout.kinds
        self._slot_at = {place: slot for slot, place in enumerate(layout.setting.first_places)}
        self._number = {kind.name: number for number, kind in enumerate(kinds) if number != kinds.empty}
        by_slot = [rule for rule in rules if self._counts_whole_slots(rule)]
        self.is_exact = len(by_slot) == len(rules)
        wanted = list(self._number.values() if only is None else only)
        self._copies = np.zeros((len(kinds), layout.setting.slot_count), dtype=np.int64)
        self._copies[wanted] = np.minimum.outer([kinds[k].total for k in wanted], layout.setting.capacities or ())
        for rule in by_slot if lean else ():
            self._bound_copies(rule)
        frozen = self._freeze_copies(wanted)
        ends = np.cumsum(self._copies).reshape(self._copies.shape)
        self._first: list[list[int]] = np.column_stack([ends - self._copies, ends[:, -1]]).tolist()
        restated = filter(_may_fail, map(self._restated, by_slot))
        totals = map(self._total, frozen if layout.setting.counts_are_open else wanted)
        self.instance = Instance({"path": int(self._copies.sum())}, [_AIRS, _DOES_NOT], 0).with_indexed(
            rules=(*totals, *self._capacities(wanted), *self._copies_in_turn(), *restated)
        )

    def _weighings(self, rule: Rule) -> Sequence[Weighing] | None:
        if isinstance(rule, Quota):
            return [Weighing(rule.spans or (), dict.fromkeys(rule.colors, 1))]
        return rule.weighings if isinstance(rule, WeightedQuota) else None

    def _counts_whole_slots(self, rule: Rule) -> bool:
        if (weighings := self._weighings(rule)) is None:
            return False
        edges = (edge for weighing in weighings for span in weighing.vertices for edge in span)
        colors = (color for weighing in weighings for color in weighing.amounts)
        return all(edge in self._slot_at for edge in edges) and all(color in self._number for color in colors)

    def _slots(self, vertices: Spans) -> list[tuple[int, int]]:
        return [(self._slot_at[first], self._slot_at[stop]) for first, stop in vertices]

    def _bound_copies(self, rule: Rule) -> None:
        weighings, most = self._weighings(rule) or (), getattr(rule, "at_most", None)
        if rule.weight is None and most is not None and all(min(x.amounts.values(), default=1) > 0 for x in weighings):
            for vertices, amounts in weighings:
                numbers, fit = [self._number[color] for color in amounts], [[most // x] for x in amounts.values()]
                for first, stop in self._slots(vertices) if amounts else ():
                    self._copies[numbers, first:stop] = np.minimum(self._copies[numbers, first:stop], fit)

    def _freeze_copies(self, wanted: Sequence[int]) -> list[int]:
        """A frozen kind has just the uses that it has, and no other has any in a frozen slot. Return those kinds."""
        kinds, frozen = self._layout.kinds, self._layout.setting.frozen
        numbers = {number for number in wanted if kinds[number].traits.is_frozen}
        self._copies[:, : frozen.slots] = self._copies[sorted(numbers)] = 0
        for row, slot in frozen.slot_of_row.items():
            self._copies[kinds.of_row[row][0], slot] += kinds.of_row[row][0] in numbers
        return sorted(numbers)

    def _vertices(self, colors: Iterable[str], slots: Sequence[tuple[int, int]]) -> Spans:
        firsts = (self._first[number] for number in sorted(self._number[color] for color in colors))
        return tuple((own[first], own[stop]) for own in firsts for first, stop in slots if own[first] < own[stop])

    def _restated(self, rule: Rule) -> Rule:
        if isinstance(rule, Quota):
            slots = self._slots(rule.spans or ())
            return replace(rule, colors=(_AIRS,), spans=self._vertices(rule.colors, slots))
        assert isinstance(rule, WeightedQuota)
        weighings = (
            Weighing(self._vertices(colors, self._slots(vertices)), _airing(amount))
            for vertices, amounts in rule.weighings
            for amount, colors in _colors_by_amount(amounts).items()
        )
        return replace(rule, weighings=tuple(weighings))

    def _total(self, number: int) -> Rule:
        own, total = self._first[number], self._layout.kinds[number].total
        return Quota(colors=(_AIRS,), spans=((own[0], own[-1]),), at_least=total, at_most=total)

    def _capacities(self, wanted: Sequence[int]) -> Iterator[Rule]:
        colors = [self._layout.kinds[number].name for number in wanted]
        for slot, most in enumerate(self._layout.setting.capacities or ()):
            if _may_fail(
                quota := Quota(colors=(_AIRS,), spans=self._vertices(colors, [(slot, slot + 1)]), at_most=most)
            ):
                yield quota

    def _copies_in_turn(self) -> Iterator[Rule]:
        """A kind's second use in a slot airs only if its first does."""
        for number, slot in np.argwhere(self._copies > 1).tolist():
            for before, after in pairwise(range(self._first[number][slot], self._first[number][slot + 1])):
                weighings = Weighing(((before, after),), _airing(-1)), Weighing(((after, after + 1),), _airing(1))
                yield WeightedQuota(weighings=weighings, at_most=0)

    def from_places(self, coloring: Indices) -> Ints:
        """For a valid coloring of the places."""
        uses = np.zeros_like(self._copies)
        np.add.at(uses, (coloring, np.array(self._layout.slot_of_vertex)), 1)
        copies = self._copies.ravel()
        ranks = np.arange(copies.sum()) - np.repeat(np.cumsum(copies) - copies, copies)
        return np.asarray(ranks >= np.repeat(uses.ravel(), copies), dtype=np.int32)

    def to_places(self, coloring: Indices) -> Ints:
        """Within a slot, the rows are in the order of their kinds."""
        cells: Longs = np.repeat(np.arange(self._copies.size), self._copies.ravel())[coloring == 0]
        numbers, slots = np.divmod(cells, self._copies.shape[1])
        numbers, slots = numbers[order := np.argsort(slots, kind="stable")], slots[order]
        places = (
            np.array(self._layout.setting.first_places)[slots] + np.arange(len(slots)) - np.searchsorted(slots, slots)
        )
        found = np.full(self._layout.size, self._layout.kinds.empty or 0, dtype=np.int32)
        found[places] = numbers
        found[list(self._layout.kinds.precoloring)] = list(self._layout.kinds.precoloring.values())
        return found


@cache
def _airing(amount: int) -> Mapping[str, int]:
    return {_AIRS: amount}


def _colors_by_amount(amounts: Mapping[str, int]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {}
    for color, amount in amounts.items():
        found.setdefault(amount, []).append(color)
    return found


def _may_fail(rule: Rule) -> bool:
    if not isinstance(rule, Quota) or rule.at_least:
        return True
    return rule.at_most is not None and sum(stop - first for first, stop in rule.spans or ()) > rule.at_most
