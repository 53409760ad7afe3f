"""Which published lines a coloring keeps, and the rules of an instance that count them.

With slots, a line is kept if it stays in its slot. Without, the kept lines are the most that are in their order.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from dpedmodel.model.arrays import Indices
from dpedmodel.model.common_subsequence import longest_common
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.subsequences import Subsequence
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.layout.kinds import Distinctions, Kinds
from dpedmodel.scheduling.layout.rulers import Subject
from dpedmodel.scheduling.setting.lines import Lines
from dpedmodel.scheduling.setting.setting import Setting

NO_GROUP = -1


def distinctions(setting: Setting, lines: Lines, named_rows: Collection[int], by_every_key: bool) -> Distinctions:
    """A row whose lines can all be kept may share a kind with others: whichever line that kind keeps, its row is
    seated there. Any other key must be told apart, and so must those of the rows that other rules name.
    """
    rows_with = Counter(key for row, key in enumerate(lines.keys) if row not in setting.frozen.slot_of_row)
    told = set(lines.keys) if by_every_key else {key for key, rows in rows_with.items() if rows > 1}
    told.update(lines.keys[row] for row in named_rows)
    told.update(lines.keys[row] for row, times in Counter(lines.rows).items() if times > setting.counts.least[row])
    return Distinctions(marks=[[key if key in told else None for key in lines.keys]], sees_empty_slots=True)


class Keeping:
    """A line may be kept by any kind of its group. `groups` has their kinds, and `group_of_line` each line's."""

    def __init__(self, setting: Setting, lines: Lines, kinds: Kinds, slot_of_vertex: Sequence[int]) -> None:
        self.lines, self._setting, self._kinds, self._slot_of_vertex = lines, setting, kinds, slot_of_vertex
        kinds_of_key = defaultdict[int, set[int]](set)
        for row, numbers in kinds.of_row.items():
            if row not in setting.frozen.slot_of_row:
                kinds_of_key[lines.keys[row]].update(numbers)
        known: dict[tuple[int, ...], int] = {}
        group_of_key = {
            key: known.setdefault(tuple(sorted(kinds_of_key[key])), len(known))
            for key in dict.fromkeys(lines.keys[row] for row in lines.rows)
        }
        self.groups = list(known)
        self.group_of_line = [group_of_key[lines.keys[row]] for row in lines.rows]
        self.group_of_kind = np.full(len(kinds), NO_GROUP)
        for number, group in enumerate(self.groups):
            self.group_of_kind[list(group)] = number
        self._last: tuple[bytes, list[tuple[int, int]]] | None = None

    @property
    def goes_by_slots(self) -> bool:
        return self._setting.slots is not None

    def kept(self, coloring: Indices) -> list[tuple[int, int]]:
        """Each line that is kept, with its vertex."""
        if self._last is None or self._last[0] != coloring.tobytes():
            groups = self.group_of_kind[coloring].tolist()
            found = self._in_their_slots(groups) if self.goes_by_slots else longest_common(self.group_of_line, groups)
            self._last = coloring.tobytes(), found
        return self._last[1]

    def _in_their_slots(self, groups: Sequence[int]) -> list[tuple[int, int]]:
        waiting = {place: own[::-1] for place, own in self._lines_by_place.items()}
        places = enumerate(zip(self._slot_of_vertex, groups, strict=True))
        return [(waiting[place].pop(), vertex) for vertex, place in places if waiting.get(place)]

    @cached_property
    def _lines_by_place(self) -> dict[tuple[int, int], list[int]]:
        """For each slot and group."""
        found = defaultdict(list)
        for line, place in enumerate(zip(self.lines.slots, self.group_of_line, strict=True)):
            found[place].append(line)
        return dict(found)

    def may_stay(self, line: int) -> bool:
        """Whether a kind of its group may take its slot."""
        group, slot = self.groups[self.group_of_line[line]], self.lines.slots[line]
        return any(not (self.goes_by_slots and self._kinds[number].is_barred_from(slot)) for number in group)

    def _colors(self, group: int) -> tuple[str, ...]:
        return tuple(self._kinds[number].name for number in self.groups[group])

    def _vertices(self, slot: int) -> tuple[int, int]:
        return self._setting.first_places[slot], self._setting.first_places[slot + 1]

    def staying(self, lines: Iterable[int], weight: int | None = None) -> Iterator[Quota]:
        """With slots: these lines are kept. Each that is not is a miss."""
        for (slot, group), times in Counter((self.lines.slots[x], self.group_of_line[x]) for x in lines).items():
            row = self.lines.rows[self._lines_by_place[slot, group][0]]
            name = f"{self._setting.naming_values([row])} stays in {self._setting.naming_slot(slot)}"
            yield Subject(name, weight, colors=self._colors(group)).quota((self._vertices(slot),), at_least=times)

    def outnumbered(self, coloring: Indices) -> list[int]:
        """The lines whose slot has more rows of their group than it has lines."""
        rows = Counter(zip(self._slot_of_vertex, self.group_of_kind[coloring].tolist(), strict=True))
        return [line for place, own in self._lines_by_place.items() if rows[place] > len(own) for line in own]

    def so_many(self, amount: int, among: Iterable[int] | None = None) -> Rule:
        """At least so many lines are kept. With slots, that holds only as long as none is `outnumbered`."""
        if not self.goes_by_slots:
            return self.in_their_order(amount, amount)
        vertices = defaultdict(list)
        lines = range(len(self.lines.rows)) if among is None else among
        for slot, group in sorted({(self.lines.slots[line], self.group_of_line[line]) for line in lines}):
            vertices[group].append(self._vertices(slot))
        weighings = (Weighing(tuple(own), dict.fromkeys(self._colors(group), 1)) for group, own in vertices.items())
        return Subject("enough published rows are kept").weighted_quota(weighings, at_least=amount)

    def in_their_order(self, amount: int, assumed: int, weight: int | None = None) -> Subsequence:
        groups = tuple(map(self._colors, range(len(self.groups))))
        return Subsequence(
            groups=groups, items=tuple(self.group_of_line), at_least=amount, assumed=assumed, weight=weight
        )
