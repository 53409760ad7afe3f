"""A coloring to search from, where the slots differ so much that it must look at each."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Self

import numpy as np

from dpedmodel.model.arrays import Ints
from dpedmodel.model.rules.quotas import outside
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.planning.even_places import GOLDEN
from dpedmodel.scheduling.planning.first_counts import spare_uses
from dpedmodel.scheduling.rules.fill import Fill
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.stating import Statement

_SLOTS_COMPARED = 5  # of those nearest to where a use would like to be, the emptiest is taken
_FULLNESS_IN_SLOTS = 4.0  # how much farther a use goes for an empty slot than for a full one


class SlotBySlot:
    """Each use goes to a slot near its even place among those that it may take, in which it fits and has no like."""

    def __init__(self, statement: Statement, clock: Clock) -> None:
        self._statement, self._kinds, self._clock, setting = statement, statement.kinds, clock, statement.setting
        self._widths, frozen = np.diff(setting.first_places).tolist(), setting.frozen.slots
        self._uses = Counter[int]()
        self._capacities = list(setting.capacities or self._widths)
        self._allowed = {
            barred: [slot for span in outside(barred, setting.slot_count) for slot in range(*span) if slot >= frozen]
            for barred in {kind.traits.barred for kind in self._kinds}
        }
        self._held: list[list[int]] = [[] for _ in self._widths]
        self._values: list[set[Value]] = [set() for _ in self._widths]
        limits = (rule.capacity(setting) for rule in statement.problem.rules) if setting.holds_several else ()
        self._limits = [(limit.sizes, limit.rooms, list(limit.rooms)) for limit in limits if limit is not None]
        for vertex, number in self._kinds.precoloring.items():
            self._put(number, statement.layout.slot_of_vertex[vertex])

    def with_the_published_lines(self) -> Self:
        """Each in its slot, if its kind has uses left and the rows that must come still have places."""
        kinds, keeping = self._kinds, self._statement.layout.keeping
        spare_places = self._statement.layout.size - sum(kind.least for kind in kinds)
        leaving = self._lines_too_many()
        for line, (row, slot) in enumerate(zip(keeping.lines.rows, keeping.lines.slots, strict=True)):
            group = (*kinds.of_row.get(row, ()), *keeping.groups[keeping.group_of_line[line]])
            if line not in leaving and len(self._held[slot]) < self._capacities[slot]:
                allowed = [number for number in group if not kinds[number].is_barred_from(slot)]
                required = [number for number in allowed if self._uses[number] < kinds[number].least]
                spare = [number for number in allowed if spare_places > 0 and self._uses[number] < kinds[number].total]
                if required or spare:
                    self._put((required or spare)[0], slot)
                    spare_places -= not required
        return self

    def _lines_too_many(self) -> set[int]:
        """Of a group that has more lines than uses, those with the nearest neighbors."""
        keeping, lines_of_group, found = self._statement.layout.keeping, defaultdict(list), set[int]()
        for line in filter(keeping.may_stay, range(len(keeping.lines.rows))):
            lines_of_group[keeping.group_of_line[line]].append(line)
        for group, lines in lines_of_group.items():
            for _ in range(len(lines) - sum(self._kinds[number].total for number in keeping.groups[group])):
                slots = np.array([-1, *(keeping.lines.slots[line] for line in lines), len(self._widths)])
                found.add(lines.pop(int(np.argmin(slots[2:] - slots[:-2]))))
        return found

    def filled(self, rng: random.Random) -> Ints:
        """A revised order gets the rows of the greatest worth only in a later stage."""
        kinds, problem = self._kinds, self._statement.problem
        required = [(number, x.least - self._uses[number]) for number, x in enumerate(kinds) if number != kinds.empty]
        for number, uses in sorted(required, key=self._difficulty, reverse=True):
            self._spread(number, uses, must=True)
        seeks_worth = problem.worth is not None and problem.setting.published is None
        if seeks_worth or any(isinstance(rule, Fill) for rule in problem.rules):
            wanted, others = spare_uses(self._statement, rng)
            for number, uses in [*sorted(wanted, key=self._difficulty, reverse=True), *others]:
                self._spread(number, min(uses, kinds[number].total - self._uses[number]), must=False)
        empty = kinds.empty or 0
        slots = (chain(own, [empty] * (width - len(own))) for own, width in zip(self._held, self._widths, strict=True))
        return np.fromiter(chain.from_iterable(slots), np.int32)

    def _difficulty(self, uses_of_a_kind: tuple[int, int]) -> tuple[int, int]:
        kind = self._kinds[uses_of_a_kind[0]]
        return -len(self._allowed[kind.traits.barred]), kind.traits.duration

    def _spread(self, number: int, uses: int, must: bool) -> None:
        self._clock.check()
        everywhere = range(len(self._widths))
        allowed, phase = self._allowed[self._kinds[number].traits.barred], (number + 1) * GOLDEN % 1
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
        self._uses[number] += 1
        self._values[slot].update(chain.from_iterable(kind.traits.values))
        for sizes, _, left in self._limits:
            left[slot] -= 0 if number == self._kinds.empty else sizes[kind.some_row]


def _outward(slots: Sequence[int], aim: int) -> Iterator[int]:
    """The nearest first."""
    for distance in range(max(aim + 1, len(slots) - aim)):
        if aim + distance < len(slots):
            yield slots[aim + distance]
        if 0 < distance <= aim:
            yield slots[aim - distance]
