"""Without slots: a coloring that has most of the published order, made by taking rows out and putting them in.

Rows that are too close are parted by the rows that are waiting for a place. Where those are too few, one of the two is
taken out, and waits too. Whatever still waits then goes where it fits and keeps the order even. That sees to the gaps,
the runs and the windows that have a most; any other rule is left to the search that follows.
"""

from __future__ import annotations

import random
from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Container, Sequence
from typing import Self

import numpy as np

from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.planning import annealed_moves
from dpedmodel.scheduling.planning.crowds import Crowding, Crowds
from dpedmodel.scheduling.planning.even_places import EvenPlaces
from dpedmodel.scheduling.stating import Statement

_MOST_ROUNDS = 200
_COLORS_COMPARED, _COLORS_TRIED = 4, 30  # for a place in a crowd: of those that fit, and in all
_PLACES_TRIED_FIRST = 1000


class Reinsertion:
    """`totals` has how often each color is to be used, with its precolored vertices. The lines at the published
    positions that are `leaving` are taken out first.
    """

    def __init__(
        self,
        statement: Statement,
        instance: Instance,
        totals: Sequence[int],
        clock: Clock,
        leaving: Container[int] = (),
    ) -> None:
        self._kinds, self._clock, self._frozen = statement.kinds, clock, statement.setting.frozen.slots
        self._crowding, self._places = Crowding(instance, statement.setting.cyclic), EvenPlaces(statement)
        color_at = published_colors(statement, with_empty_slots=True)
        self._sequence = np.array([color for slot, color in color_at.items() if slot not in leaving], dtype=np.int32)
        self._drop_surplus(totals)
        lacking = np.array(totals) - np.bincount(self._sequence, minlength=len(totals))
        self._waiting = deque(np.repeat(np.arange(len(totals)), lacking).tolist())
        self._was_put_in = np.zeros(len(self._sequence), dtype=bool)

    def shuffled(self, rng: random.Random) -> Self:
        """The rows wait in another order, so that others part the crowds."""
        rng.shuffle(self._waiting)
        return self

    def coloring(self) -> Ints:
        for _ in range(_MOST_ROUNDS):
            self._clock.check()
            if not len((crowds := self._crowds()).first):
                break
            if (too_few := _rows_to_part(crowds) - len(self._waiting)) > 0:
                self._take_out(crowds, too_few)
            elif len((unparted := self._part(crowds)).first):
                self._take_out(unparted, int(unparted.lacking.sum()))
        for color in self._clock.paced(sorted(self._waiting, key=lambda color: -self._kinds[color].total)):
            self._put_in(color, self._best_position(color))
        return self._with_pins_in_place()

    def annealed(self, steps: int, rng: random.Random) -> Ints | None:
        """Another way, which takes no row out before the others are in."""
        for color in self._waiting:
            self._put_in(color, self._best_position(color))
        found = annealed_moves.parted(
            self._crowding, self._sequence, self._was_put_in, self._frozen, steps, rng, self._clock
        )
        if found is None:
            return None
        self._sequence = found
        return self._with_pins_in_place()

    def _crowds(self, margin: int = 0) -> Crowds:
        crowds = self._crowding.crowds(self._sequence, margin)
        return crowds.only(crowds.last >= self._frozen)

    def _cover(self, crowds: Crowds) -> tuple[Longs, Longs]:
        """For each position, how many of the crowds it ends, and how many it lies within."""
        size = len(self._sequence)
        ends = np.bincount(np.append(crowds.first, crowds.last % max(1, size)), minlength=size)
        steps = np.bincount(crowds.first + 1, minlength=2 * size) - np.bincount(crowds.last, minlength=2 * size)
        return ends, np.cumsum(steps).reshape(2, size).sum(axis=0)

    def _drop_surplus(self, totals: Sequence[int]) -> None:
        """Of a color's uses, those go that are in a crowd, and else those that keep no two others apart."""
        sequence = self._sequence
        surplus = np.bincount(sequence, minlength=len(totals)) - totals
        if (surplus > 0).any():
            (ends, _), (_, within_tight) = self._cover(self._crowds()), self._cover(self._crowds(margin=1))
            stays = np.ones(len(sequence), dtype=bool)
            for color in np.flatnonzero(surplus > 0).tolist():
                uses = self._frozen + np.flatnonzero(sequence[self._frozen :] == color)
                room_around = np.diff(uses, prepend=0) + np.diff(uses, append=len(sequence))
                stays[uses[np.lexsort((room_around, within_tight[uses], -ends[uses]))[: surplus[color]]]] = False
            self._sequence = sequence[stays]

    def _take_out(self, crowds: Crowds, too_few: int) -> None:
        """One row of each of the worst crowds. It stops halfway, since that changes what the others lack."""
        size, (ends, _), (_, within_tight) = len(self._sequence), self._cover(crowds), self._cover(self._crowds(1))
        taken, gained = set[int](), 0
        for number in np.argsort(-crowds.lacking, kind="stable").tolist():
            both = [x for x in (int(crowds.last[number]) % size, int(crowds.first[number])) if x >= self._frozen]
            if 2 * gained < too_few and both and taken.isdisjoint(both):
                taken.add(max(both, key=lambda x: (self._was_put_in[x], ends[x], -within_tight[x])))
                gained += 1 + crowds.lacking[number]
        positions = sorted(taken)
        self._waiting += self._sequence[positions].tolist()
        self._sequence, self._was_put_in = np.delete(self._sequence, positions), np.delete(self._was_put_in, positions)

    def _part(self, crowds: Crowds) -> Crowds:
        """Put waiting rows into crowds, each as late as it parts the first. Return one that none fits into, if any."""
        while len(crowds.first) and self._waiting:
            self._clock.check()
            number = np.argmin(crowds.last)
            lowest = max(self._frozen, int(crowds.first[number]) + 1)
            positions = np.arange(min(int(crowds.last[number]), len(self._sequence)), lowest - 1, -1)
            if (found := self._best_waiting(positions)) is None:
                return crowds.only(np.array([number]))
            self._waiting.remove(found[0])
            self._put_in(*found)
            crowds = crowds.after_a_row_at(found[1])
        return crowds.only(np.zeros(0, dtype=np.int64))

    def _best_waiting(self, positions: Longs) -> tuple[int, int] | None:
        """A color, and the first of some positions where it fits."""
        found, tried = [], set[int]()
        for _ in range(len(self._waiting)):
            color = self._waiting[0]
            self._waiting.rotate(-1)
            if color not in tried and len(fitting := positions[self._fits(color, positions)][:1]):
                found.append((fitting[0], self._places.merits(color, self._sequence, fitting)[0], color))
            tried.add(color)
            if len(found) == _COLORS_COMPARED or len(tried) == _COLORS_TRIED:
                break
        return (max(found)[2], int(max(found)[0])) if found else None

    def _fits(self, color: int, positions: Longs) -> np.ndarray:
        barred = np.array(self._kinds[color].traits.barred, dtype=np.int64).ravel()
        fits = self._crowding.fits(color, self._sequence, positions)
        fits &= np.searchsorted(barred, positions, "right") % 2 == 0
        return fits

    def _best_position(self, color: int) -> int:
        """Where it fits, if it does anywhere."""
        everywhere = positions = np.arange(self._frozen, len(self._sequence) + 1)
        if len(everywhere) > 2 * _PLACES_TRIED_FIRST:
            middles = ((uses[1:] + uses[:-1] + 1) // 2 for uses in self._places.uses_alike(color, self._sequence))
            positions = np.concatenate([everywhere[:: len(everywhere) // _PLACES_TRIED_FIRST], *middles])
            positions = positions[positions >= self._frozen]
        for tried in (positions, everywhere):
            if len(fitting := tried[self._fits(color, tried)]):
                break
        else:
            fitting = everywhere
        return int(fitting[np.argmax(self._places.merits(color, self._sequence, fitting))])

    def _put_in(self, color: int, position: int) -> None:
        self._sequence = np.insert(self._sequence, position, color)
        self._was_put_in = np.insert(self._was_put_in, position, True)

    def _with_pins_in_place(self) -> Ints:
        """Each takes the nearest use of its color, and the other rows close up."""
        sequence, pins = self._sequence, self._kinds.precoloring
        is_loose, is_open = np.arange(len(sequence)) >= self._frozen, np.ones(len(sequence), dtype=bool)
        for vertex, color in pins.items():
            if vertex >= self._frozen:
                uses = np.flatnonzero(is_loose & (sequence == color))
                is_loose[uses[np.argmin(np.abs(uses - vertex))]] = False
        found = np.empty_like(sequence)
        found[list(pins)], is_open[list(pins)] = list(pins.values()), False
        found[is_open] = sequence[is_loose]
        return found


def published_colors(statement: Statement, with_empty_slots: bool) -> dict[int, int]:
    """By their published positions: those of the frozen vertices, and of the lines whose rows may be used."""
    kinds, lines, copies = statement.kinds, statement.layout.keeping.lines, Counter[int]()
    color_at = {vertex: kinds.precoloring[vertex] for vertex in range(statement.setting.frozen.slots)}
    if with_empty_slots and kinds.empty is not None:
        color_at |= dict.fromkeys(lines.empty_slots, kinds.empty)
    for row, slot in zip(lines.rows, lines.slots, strict=True):
        if own := kinds.of_row.get(row):
            color_at[slot] = own[copies[row] % len(own)]
            copies[row] += 1
    return dict(sorted(color_at.items()))


def _rows_to_part(crowds: Crowds) -> int:
    """About how many, if each goes as late as it can, where it may part later crowds too."""
    put: list[int] = []
    for last, first, lacking in sorted(
        zip(crowds.last.tolist(), crowds.first.tolist(), crowds.lacking.tolist(), strict=True)
    ):
        put += [last] * (lacking - (len(put) - bisect_right(put, first)))
    return len(put)
