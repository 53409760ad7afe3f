"""Where slots hold several rows: what each holds, and which limits one more row would pass."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota, Spans
from dpedmodel.model.rules.weighted_quotas import WeightedQuota
from dpedmodel.scheduling.layout.layout import Layout

NEVER = 1000  # in place of a number of limits


@dataclass(eq=False, slots=True)
class _Scale:
    """What each of some kinds weighs, and the limits on them that each slot is within."""

    weights: Mapping[int, int]
    limits_at: dict[int, list[Limit]] = field(default_factory=lambda: defaultdict(list))
    kinds: Longs = field(init=False)
    amounts: Longs = field(init=False)
    heaviest: int = field(init=False)

    def __post_init__(self) -> None:
        self.kinds, self.amounts = np.array(list(self.weights.items()), dtype=np.int64).reshape(-1, 2).T
        self.heaviest = max(self.weights.values(), default=0)


@dataclass(eq=False, slots=True)
class Limit:
    """`room` is what the rows in some slots may still weigh. It is negative if they are too heavy."""

    scale: _Scale
    slots: Spans
    room: int


class SlotLoads:
    """`held` has the kinds in each slot. `blocked` has, for each kind and slot, how many limits one more would pass.

    It knows the hard rules that set a most for whole slots, and no others.
    """

    def __init__(self, layout: Layout, rules: Iterable[Rule], coloring: Ints) -> None:
        self._layout, setting, kinds = layout, layout.setting, layout.kinds
        self.held: list[list[int]] = [[] for _ in range(setting.slot_count)]
        self.blocked = np.zeros((len(kinds), setting.slot_count), dtype=np.int32)
        self.blocked[:, : setting.frozen.slots] = NEVER
        self._scales_of_kind, self.limits = defaultdict[int, list[_Scale]](list), list[Limit]()
        for limit in self._limits(rules):
            self.limits.append(limit)
            for first, stop in limit.slots:
                for slot in range(first, stop):
                    limit.scale.limits_at[slot].append(limit)
        for slot, kind in zip(layout.slot_of_vertex, coloring.tolist(), strict=True):
            if kind != kinds.empty:
                self.held[slot].append(kind)
                for limit, weight in self._limits_on(kind, slot):
                    limit.room -= weight
        for limit in self.limits:
            self._block(limit, limit.scale.heaviest)

    def _limits(self, rules: Iterable[Rule]) -> Iterator[Limit]:
        kinds, setting = self._layout.kinds, self._layout.setting
        number = {kind.name: at for at, kind in enumerate(kinds) if at != kinds.empty}
        slot_at, scales = {place: slot for slot, place in enumerate(setting.first_places)}, dict[object, _Scale]()
        rows = self._new_scale(dict.fromkeys(number.values(), 1))
        yield from (Limit(rows, ((slot, slot + 1),), most) for slot, most in enumerate(setting.capacities or ()))
        for rule in rules:
            key: Hashable  # thousands of rules have the same scale
            if isinstance(rule, Quota):
                key, vertices, amounts = rule.colors, rule.spans or (), None
            elif isinstance(rule, WeightedQuota) and len(rule.weighings) == 1:
                key, (vertices, amounts) = id(rule.weighings[0].amounts), rule.weighings[0]
            else:
                continue
            if rule.weight is None and rule.at_most is not None and all(x in slot_at for x in chain(*vertices)):
                if key not in scales:
                    by_color = dict.fromkeys(getattr(rule, "colors", ()), 1) if amounts is None else amounts
                    is_plain = all(color in number and amount > 0 for color, amount in by_color.items())
                    scales[key] = self._new_scale({number[x]: by_color[x] for x in by_color} if is_plain else {})
                yield Limit(
                    scales[key], tuple((slot_at[first], slot_at[stop]) for first, stop in vertices), rule.at_most
                )

    def _new_scale(self, weights: Mapping[int, int]) -> _Scale:
        scale = _Scale(weights)
        for kind in weights:
            self._scales_of_kind[kind].append(scale)
        return scale

    def _limits_on(self, kind: int, slot: int) -> Iterator[tuple[Limit, int]]:
        """Each with what the kind weighs there."""
        for scale in self._scales_of_kind[kind]:
            for limit in scale.limits_at.get(slot, ()):
                yield limit, scale.weights[kind]

    def _block(self, limit: Limit, room_before: int) -> None:
        scale = limit.scale
        if min(limit.room, room_before) < scale.heaviest:
            change = (scale.amounts > limit.room).astype(np.int32) - (scale.amounts > room_before)
            for first, stop in limit.slots:
                self.blocked[scale.kinds, first:stop] += change[:, None]

    def _weigh(self, kind: int, slot: int, sign: int) -> None:
        for limit, weight in self._limits_on(kind, slot):
            limit.room -= sign * weight
            self._block(limit, limit.room + sign * weight)

    def put(self, kind: int, slot: int) -> None:
        self.held[slot].append(kind)
        self._weigh(kind, slot, 1)

    def take(self, kind: int, slot: int) -> None:
        self.held[slot].remove(kind)
        self._weigh(kind, slot, -1)

    def passed_by(self, kind: int, slot: int) -> list[tuple[Limit, int]]:
        """The limits that one more row would pass, each with by how much."""
        return [(limit, weight - limit.room) for limit, weight in self._limits_on(kind, slot) if weight > limit.room]

    def rows_within(self, limit: Limit) -> Sequence[tuple[int, int]]:
        """The kind and the slot of each that counts there, and is not frozen."""
        frozen, weights = self._layout.setting.frozen.slots, limit.scale.weights
        slots = (slot for first, stop in limit.slots for slot in range(max(first, frozen), stop))
        return [(kind, slot) for slot in slots for kind in self.held[slot] if kind in weights]

    def coloring(self) -> Ints:
        found = np.full(self._layout.size, self._layout.kinds.empty or 0, dtype=np.int32)
        for first, kinds in zip(self._layout.setting.first_places, self.held, strict=False):
            found[first : first + len(kinds)] = kinds
        return found
