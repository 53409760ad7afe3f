"""Without slots, where the gaps are so tight that a row that is taken out fits nowhere: annealing, by moving rows.

A row that has not moved yet costs something to move, and each row that a crowd lacks costs more.
"""

from __future__ import annotations

import math
import random

import numpy as np

from dpedmodel.model.arrays import Ints
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.planning.crowds import Crowding, Crowds

_FIRST_PRICE, _LAST_PRICE = 0.3, 1.5  # of a row that is lacking, in rows moved
_HEAT = 0.12
_SHARE_IN_A_CROWD, _SHARE_MOVED_BEFORE = 0.35, 0.45  # of the rows that are tried


def parted(
    crowding: Crowding, sequence: Ints, has_moved: np.ndarray, frozen: int, steps: int, rng: random.Random, clock: Clock
) -> Ints | None:
    """The sequence with no crowd left after its first `frozen` rows, or None."""
    size, chance = len(sequence), np.random.default_rng(rng.getrandbits(64))

    def crowds_in(own: Ints) -> Crowds:
        return (found := crowding.crowds(own)).only(found.last >= frozen)

    crowds, positions = crowds_in(sequence), np.arange(frozen, size)
    for step in range(steps if frozen < size else 0):
        if not len(crowds.first):
            break
        clock.check()
        vertex = _row_to_try(crowds, has_moved, frozen, rng)
        color, others = int(sequence[vertex]), np.delete(sequence, vertex)
        left = crowds_in(others)
        parts = np.cumsum(
            np.bincount(left.first + 1, minlength=2 * size) - np.bincount(left.last + 1, minlength=2 * size)
        )
        relief = parts[positions] + parts[positions + size - 1]
        worsening = crowding.lacking_at(color, others, positions) - relief + 0.9 * chance.random(len(positions))
        position = int(positions[np.argmin(worsening)])
        moved = crowds_in(tried := np.insert(others, position, color))
        price = _FIRST_PRICE + (_LAST_PRICE - _FIRST_PRICE) * step / steps
        uphill = price * (moved.lacking.sum() - crowds.lacking.sum()) + (not has_moved[vertex])
        if position != vertex and (uphill <= 0 or rng.random() < math.exp(-uphill / _HEAT)):
            sequence, crowds = tried, moved
            has_moved = np.insert(np.delete(has_moved, vertex), position, True)
    return None if len(crowds.first) else sequence


def _row_to_try(crowds: Crowds, has_moved: np.ndarray, frozen: int, rng: random.Random) -> int:
    size, draw = len(has_moved), rng.random()
    if draw < _SHARE_IN_A_CROWD:
        vertex = int(rng.choice([crowds.first, crowds.last])[rng.randrange(len(crowds.first))]) % size
    elif draw < _SHARE_IN_A_CROWD + _SHARE_MOVED_BEFORE and has_moved.any():
        vertex = int(rng.choice(np.flatnonzero(has_moved).tolist()))
    else:
        vertex = -1
    return vertex if vertex >= frozen else rng.randrange(frozen, size)
