"""A coloring to search from: each kind evenly spread, with a first guess at any counts that are open."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from dpedmodel.engines import spreading
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.quotas import outside
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.planning import choice_bounds, even_aims
from dpedmodel.scheduling.rules.fill import Fill
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.stating import Statement

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples give the kinds phases that are far apart
_MUCH_BARRED = 0.3  # of all the pairs of a row and a slot
_SLOTS_COMPARED = 5  # of those nearest to where a use would like to be, the emptiest is taken
_FULLNESS_IN_SLOTS = 4.0  # how much farther a use goes for an empty slot than for a full one


def goes_slot_by_slot(statement: Statement) -> bool:
    """Whether the slots differ so much that a start must look at each."""
    setting = statement.setting
    if setting.slots is None or setting.holds_several:
        return setting.holds_several
    return statement.layout.barred_share > _MUCH_BARRED


def first_coloring(statement: Statement, instance: Instance, rng: random.Random, clock: Clock) -> Ints:
    """It meets the precoloring and any demands, and may break any rule."""
    if goes_slot_by_slot(statement):
        return seating.tidied(statement.layout, _SlotBySlot(statement, clock).filled(rng))
    if statement.setting.counts_are_open:
        instance = instance.with_indexed(demands=tuple(_guessed_demands(statement, rng)))
    families = even_aims.families(statement.problem, statement.kinds)
    return seating.tidied(statement.layout, spreading.even_start(instance, families, clock))


def _spare_uses(statement: Statement, rng: random.Random) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """Kinds, each with some more uses than it must have: those that are wanted, and then all the others."""
    kinds = statement.kinds
    left = {
        number: kind.total - kind.least for number, kind in enumerate(kinds) if number != kinds.empty and kind.spare
    }
    wanted = list(_wanted_uses(statement, left, rng))
    return wanted, [(number, uses) for number, uses in left.items() if uses]


def _wanted_uses(statement: Statement, left: dict[int, int], rng: random.Random) -> Iterator[tuple[int, int]]:
    """The most wanted first. They are taken out of what is `left`."""
    problem, kinds = statement.problem, statement.kinds
    if problem.worth is not None:
        for row, uses in choice_bounds.greedy_choice(problem, rng):
            for number in kinds.of_row[row]:
                if taken := min(uses, left.get(number, 0)):
                    left[number], uses = left[number] - taken, uses - taken
                    yield number, taken
    elif (aimed := statement.setting.aimed_counts) is not None:
        lacking = {number: sum(aimed[row] for row in kinds[number].rows) - kinds[number].least for number in left}
        for number in (number for number in left if lacking[number] >= 1):
            left[number] -= (taken := min(left[number], int(lacking[number])))
            yield number, taken
        for number in sorted(left, key=lambda number: (-(lacking[number] % 1), rng.random())):
            if left[number]:
                left[number] -= 1
                yield number, 1


def _guessed_demands(statement: Statement, rng: random.Random) -> list[int]:
    kinds = statement.kinds
    demands = [len(kind.loose) for kind in kinds]
    free = statement.layout.size - sum(kind.least for kind in kinds)
    for number, uses in chain(*_spare_uses(statement, rng)):
        demands[number] += min(uses, free)
        free -= min(uses, free)
    demands[kinds.empty or 0] += free
    return demands


class _SlotBySlot:
    """Each use goes to a slot near its even place among those that it may take, in which it fits and has no like."""

    def __init__(self, statement: Statement, clock: Clock) -> None:
        self._statement, self._kinds, self._clock, setting = statement, statement.kinds, clock, statement.setting
        self._widths = np.diff(setting.first_places).tolist()
        self._capacities = list(setting.capacities or self._widths)
        self._allowed = {
            barred: [slot for span in outside(barred, setting.slot_count) for slot in range(*span)]
            for barred in {kind.traits.barred for kind in self._kinds}
        }
        self._held: list[list[int]] = [[] for _ in self._widths]
        self._values: list[set[Value]] = [set() for _ in self._widths]
        limits = (rule.capacity(setting) for rule in statement.problem.rules) if setting.holds_several else ()
        self._limits = [(limit.sizes, limit.rooms, list(limit.rooms)) for limit in limits if limit is not None]
        for vertex, row in self._kinds.precolored.items():
            self._put(self._kinds.of_row[row][0], vertex)

    def filled(self, rng: random.Random) -> Ints:
        kinds, problem = self._kinds, self._statement.problem
        required = [(number, len(kind.loose)) for number, kind in enumerate(kinds) if number != kinds.empty]
        for number, uses in sorted(required, key=self._difficulty, reverse=True):
            self._spread(number, uses, must=True)
        if problem.worth is not None or any(isinstance(rule, Fill) for rule in problem.rules):
            wanted, others = _spare_uses(self._statement, rng)
            for number, uses in [*sorted(wanted, key=self._difficulty, reverse=True), *others]:
                self._spread(number, uses, must=False)
        empty = kinds.empty or 0
        slots = (chain(own, [empty] * (width - len(own))) for own, width in zip(self._held, self._widths, strict=True))
        return np.fromiter(chain.from_iterable(slots), np.int32)

    def _difficulty(self, uses_of_a_kind: tuple[int, int]) -> tuple[int, int]:
        kind = self._kinds[uses_of_a_kind[0]]
        return -len(self._allowed[kind.traits.barred]), kind.traits.duration

    def _spread(self, number: int, uses: int, must: bool) -> None:
        self._clock.check()
        everywhere = range(len(self._widths))
        allowed, phase = self._allowed[self._kinds[number].traits.barred], (number + 1) * _GOLDEN % 1
        for use in range(uses):
            aim = int((use + phase) / uses * len(allowed))
            slot = self._best_near(number, allowed, aim)
            if slot is None and not must:
                if all(len(self._held[slot]) >= self._capacities[slot] for slot in allowed):
                    allowed.clear()  # so that the thousands of rows that may follow do not look again
                return
            if slot is None:
                slot = next(
                    x for x in chain(_outward(allowed, aim), everywhere) if len(self._held[x]) < self._widths[x]
                )
            self._put(number, slot)

    def _best_near(self, number: int, allowed: Sequence[int], aim: int) -> int | None:
        kind, found = self._kinds[number], list[tuple[float, int]]()
        row, values = kind.some_row, set(chain.from_iterable(kind.traits.values))
        for tried, slot in enumerate(_outward(allowed, aim)):
            if found and tried >= _SLOTS_COMPARED:
                break
            has_a_place = len(self._held[slot]) < self._capacities[slot] and values.isdisjoint(self._values[slot])
            if has_a_place and all(sizes[row] <= left[slot] for sizes, _, left in self._limits):
                fullness = max((1 - left[slot] / max(1, rooms[slot]) for _, rooms, left in self._limits), default=0)
                found.append((tried / 2 + _FULLNESS_IN_SLOTS * fullness, slot))
        return min(found)[1] if found else None

    def _put(self, number: int, slot: int) -> None:
        kind = self._kinds[number]
        self._held[slot].append(number)
        self._values[slot].update(chain.from_iterable(kind.traits.values))
        for sizes, _, left in self._limits:
            left[slot] -= sizes[kind.some_row]


def _outward(slots: Sequence[int], aim: int) -> Iterator[int]:
    """The nearest first."""
    for distance in range(max(aim + 1, len(slots) - aim)):
        if aim + distance < len(slots):
            yield slots[aim + distance]
        if 0 < distance <= aim:
            yield slots[aim - distance]
