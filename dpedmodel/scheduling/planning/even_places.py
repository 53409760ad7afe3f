"""Where in an order one more row would keep it most even."""

from __future__ import annotations

import math
import random

import numpy as np

from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.scheduling.planning.crowds import positions_of
from dpedmodel.scheduling.stating import Statement

GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples are far apart
_TIE_BREAK = 1e-3
_FOR_A_RUN = 100.0


class EvenPlaces:
    """With an `rng`, chance decides in place of evenness."""

    def __init__(self, statement: Statement, rng: random.Random | None = None) -> None:
        self._kinds, self._cyclic, self._turn = statement.kinds, statement.setting.cyclic, 0
        self._chance = None if rng is None else np.random.default_rng(rng.getrandbits(64))
        self._spread, self._gathered = list[int](), list[Longs]()
        for number, column in enumerate(statement.setting.columns):
            if any(rule.gathers for rule in statement.problem.rules_on(column)):
                known: dict[object, int] = {(): -1}
                self._gathered.append(
                    np.array([known.setdefault(x.traits.values[number], len(known)) for x in self._kinds])
                )
            else:
                self._spread.append(number)

    def uses_alike(self, color: int, sequence: Ints) -> list[Longs]:
        """The positions of each of a color's values that is to be spread."""
        values = (value for column in self._spread for value in self._kinds[color].traits.values[column])
        return [positions_of(self._kinds.of_value[value], sequence) for value in values]

    def merits(self, color: int, sequence: Ints, positions: Longs) -> Floats:
        """The middle of a wide gap is best. Rows that are like no other take turns along the order."""
        size, self._turn = len(sequence), self._turn + 1
        merits: Floats = -_TIE_BREAK * np.abs(positions / max(1, size) - self._turn * GOLDEN % 1)
        if self._chance is not None:
            merits = self._chance.random(len(positions))
        for uses in filter(len, self.uses_alike(color, sequence) if self._chance is None else ()):
            step = (size + 1) / (len(uses) + 1)
            ends = (uses[-1] - size, uses[0] + size) if self._cyclic else (-1 - step / 2, size + step / 2)
            marks, following = np.concatenate([ends[:1], uses, ends[1:]]), np.searchsorted(uses, positions) + 1
            merits += (positions - marks[following - 1]) * (marks[following] + 1 - positions) / step**2
        for value_of in self._gathered:
            own, padded = value_of[color], np.concatenate([[-1], value_of[sequence], [-1]])
            before, after = padded[positions], padded[positions + 1]
            joins_its_run = (own >= 0) & ((before == own) | (after == own))
            merits += _FOR_A_RUN * np.where(joins_its_run, 1, -1 * ((before == after) & (before >= 0)))
        return merits
