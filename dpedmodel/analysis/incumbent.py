"""The best coloring so far. Whatever is offered is verified, and valued on the verifier's side."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from dpedmodel.model import values
from dpedmodel.model.arrays import Indices, Ints
from dpedmodel.model.checks import figure
from dpedmodel.model.instance import Instance
from dpedmodel.model.values import indices as indices
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime.clock import Clock

UNLIMITED_STEP = 60.0  # seconds that an engine may take for a first coloring, where the caller set no limit


def hard_part(instance: Instance) -> Instance:
    """What `violations` keeps: the precoloring, lists and demands."""
    return instance.with_indexed(distance=0, distances=(0,) * len(instance.colors), rules=())


class Incumbent:
    """No coloring has a value below `floor`."""

    def __init__(self, instance: Instance, objective: str, clock: Clock) -> None:
        self._instance, self._objective, self._clock = instance, objective, clock
        self._kept = instance if objective == "spread" else hard_part(instance)
        self._best: tuple[Fraction | float, Ints | None] = math.inf, None
        self.floor: Fraction | float = 0

    @property
    def value(self) -> Fraction | float:
        return self._best[0]

    @property
    def coloring(self) -> Ints | None:
        return self._best[1]

    @property
    def settled(self) -> bool:
        return self.value <= self.floor

    def offer(self, coloring: Indices) -> None:
        """One that breaks what must be kept is passed over: Ctrl-C can stop a search in the middle of a move."""
        if next(indexed_violations(self._kept, coloring), None) is None:
            measure = values.spread if self._objective == "spread" else values.violations
            if (value := measure(self._instance, coloring)) < self.value:
                self._best = value, coloring.astype(np.int32)
                self._clock.note(f"{self._objective} {figure(value)}, and at least {figure(self.floor)}")
