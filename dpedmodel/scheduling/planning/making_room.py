"""Revising where slots hold several rows. A row that finds no room pushes out others, which then look for room too.

Of all the ways in, it takes the one that loses the fewest published lines, and whose victims have somewhere to go. A
kind that often finds no room is pushed out ever less readily, as in Nagata and Braysy's guided ejection search.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence

import numpy as np

from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.layout.slot_loads import NEVER, Limit, SlotLoads

Use = tuple[int, int]  # a kind and a slot

_SLOTS_COMPARED = 60
_FOR_NO_ROOM, _FOR_A_FAILURE, _BY_CHANCE = 1.0, 0.15, 0.4  # in lines lost
_PUSHES_FOR_A_ROW, _LEAST_PUSHES, _PUSHES_TO_WIN_BACK = 20, 300, 6


class RoomMaker:
    """It keeps the limits that `SlotLoads` knows, and may break any other rule. `pushes` counts its work."""

    def __init__(self, layout: Layout, instance: Instance, coloring: Ints, rng: random.Random, clock: Clock) -> None:
        self._kinds, self._rng, self._clock, self.pushes = layout.kinds, rng, clock, 0
        self._loads, keeping = SlotLoads(layout, instance.rules, coloring), layout.keeping
        self._groups, self._group_of = keeping.groups, keeping.group_of_kind.tolist()
        self._uses, self._failures = np.bincount(coloring, minlength=len(self._kinds)), np.zeros(len(self._kinds))
        self._lacking = Counter(zip(keeping.group_of_line, keeping.lines.slots, strict=True))  # lines less rows
        self._lacking.subtract(
            (self._group_of[kind], slot) for slot, own in enumerate(self._loads.held) for kind in own
        )
        self.lost = sum(lines for lines in self._lacking.values() if lines > 0)
        self._journal: list[tuple[Use, int]] = []

    def coloring(self) -> Ints:
        return self._loads.coloring()

    def mend(self) -> bool:
        """Return whether every limit now holds."""
        waiting = []
        for limit in self._loads.limits:
            if limit.room < 0:
                if (victims := self._victims([(limit, -limit.room)], self._difficulties())) is None:
                    return False
                waiting += self._push_out(victims[1])
        return self._place(waiting, _LEAST_PUSHES + _PUSHES_FOR_A_ROW * len(waiting))

    def win_back_a_line(self) -> None:
        """Put a row back where it was published. That is undone unless the others find room at no greater loss."""
        group, slot = self._rng.choice([place for place, lines in self._lacking.items() if lines > 0])
        elsewhere = [
            (kind, other)
            for other, own in enumerate(self._loads.held)
            for kind in own
            if self._group_of[kind] == group and self._lacking[group, other] < 0
        ]
        self.pushes, self._journal, lost = self.pushes + 1, [], self.lost
        self._failures[:] = 0
        if elsewhere:
            (kind,) = self._push_out([self._rng.choice(elsewhere)])
            if (way_in := self._victims(self._loads.passed_by(kind, slot), self._difficulties())) is not None:
                waiting = self._push_out(way_in[1])
                self._change((kind, slot), 1)
                if self._place(waiting, _PUSHES_TO_WIN_BACK) and self.lost <= lost:
                    return
            for use, sign in self._journal[::-1]:
                self._change(use, -sign)

    def _place(self, waiting: list[int], pushes: int) -> bool:
        """Return whether each found room in time. A use that its count does not ask for need not."""
        most_pushes = self.pushes + pushes
        while waiting:
            self._clock.check()
            kind = waiting.pop()
            if len(free := np.flatnonzero(self._loads.blocked[kind] == 0)):
                self._change((kind, self._best_of(kind, free.tolist())), 1)
            elif self._uses[kind] < self._kinds[kind].least:
                self.pushes, self._failures[kind] = self.pushes + 1, self._failures[kind] + 1
                if self.pushes > most_pushes or (way_in := self._way_in(kind)) is None:
                    return False
                waiting += self._push_out(way_in[1])
                self._change((kind, way_in[0]), 1)
        return True

    def _best_of(self, kind: int, free: Sequence[int]) -> int:
        """One where it was published, or else the farthest from the kind's other uses."""
        if published := [slot for slot in free if self._lacking[self._group_of[kind], slot] > 0]:
            return self._rng.choice(published)
        own = [slot for slot, held in enumerate(self._loads.held) if kind in held] or [0]
        return free[int(np.abs(np.subtract.outer(free, own)).min(axis=1).argmax())]

    def _difficulties(self) -> list[float]:
        """For each kind, about how many more lines it would cost to find one of its rows a place."""
        has_no_room = self._loads.blocked.min(axis=1) > 0
        return list((_FOR_NO_ROOM * has_no_room + _FOR_A_FAILURE * self._failures).tolist())

    def _way_in(self, kind: int) -> tuple[int, list[Use]] | None:
        """A slot, and the rows that must make way there."""
        blocked, difficulties = self._loads.blocked[kind], self._difficulties()
        found: list[tuple[float, int, list[Use]]] = []
        slots = np.flatnonzero(blocked < NEVER).tolist()
        self._rng.shuffle(slots)
        for slot in sorted(slots, key=blocked.__getitem__):
            if len(found) < _SLOTS_COMPARED and (way := self._victims(self._loads.passed_by(kind, slot), difficulties)):
                won = self._lacking[self._group_of[kind], slot] > 0
                found.append((way[0] - won + _BY_CHANCE * self._rng.random(), slot, way[1]))
        return min(found)[1:] if found else None

    def _victims(
        self, passed: Sequence[tuple[Limit, int]], difficulties: Sequence[float]
    ) -> tuple[float, list[Use]] | None:
        """Rows without which some limits would not be passed, after what they cost."""
        total, victims = 0.0, list[Use]()
        for limit, excess in passed:
            weights, others = limit.scale.weights, list(self._loads.rows_within(limit))
            for victim in (victim for victim in victims if victim in others):
                others.remove(victim)
                excess -= weights[victim[0]]
            costs = {use: (self._lacking[self._group_of[use[0]], use[1]] >= 0) + difficulties[use[0]] for use in others}
            while excess > 0:
                if not others:
                    return None
                victim = min(
                    others, key=lambda use: ((costs[use] + 0.01) * -(-excess // weights[use[0]]), weights[use[0]])
                )
                others.remove(victim)
                victims.append(victim)
                total, excess = total + costs[victim], excess - weights[victim[0]]
        return total, victims

    def _push_out(self, victims: Sequence[Use]) -> list[int]:
        for victim in victims:
            self._change(victim, -1)
        return [kind for kind, _ in victims]

    def _change(self, use: Use, sign: int) -> None:
        """Put a row in, or with a sign of -1 take it out."""
        (kind, slot), place = use, (self._group_of[use[0]], use[1])
        (self._loads.put if sign > 0 else self._loads.take)(kind, slot)
        self.lost += max(0, self._lacking[place] - sign) - max(0, self._lacking[place])
        self._lacking[place] -= sign
        self._uses[kind] += sign
        self._journal.append((use, sign))
