"""The best coloring so far, and the best bound. Everything that optimizes meets in one of these."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Generic, TypeVar

import numpy as np

from dpedmodel.model import values
from dpedmodel.model.arrays import Indices, Ints, Longs
from dpedmodel.model.checks import figure
from dpedmodel.model.errors import EngineError, InvalidColoringError
from dpedmodel.model.instance import Instance
from dpedmodel.model.relabel import restore
from dpedmodel.model.result import Answer, Improvement, unknown
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.worker import Channel

Cost = TypeVar("Cost", int, Fraction)


class Incumbent(Generic[Cost]):
    """Whatever is offered is verified, and `measure`, on the verifier's side, gives its `cost`.

    No coloring costs less than `least`, and a certificate of that can be made from `clue`. `by` names the engine that
    last improved either, and `found_by` that of the coloring. Sent to a worker, an incumbent becomes a copy that passes
    each improvement back, so nothing is lost when that worker is killed.
    """

    def __init__(
        self,
        instance: Instance,
        measure: Callable[[Instance, Indices], Cost],
        clock: Clock | None = None,
        name: str = "value",
    ) -> None:
        self.instance, self._name = instance, name
        self.by = self.found_by = ""
        self._measure: Callable[[Instance, Indices], Cost] = measure
        self._best: tuple[Cost, Ints] | None = None
        self.least: Cost | None = None
        self.clue: object = None
        self.history: list[Improvement] = []
        self._clock, self._lock = clock, threading.Lock()
        self._origin: Callable[..., None] | None = None
        self._from_copies = Channel(self._improve)

    @property
    def cost(self) -> Cost | None:
        return None if self._best is None else self._best[0]

    @property
    def coloring(self) -> Ints | None:
        return None if self._best is None else self._best[1]

    @property
    def settled(self) -> bool:
        """Whether the best coloring is proved optimal."""
        return self._best is not None and self.cost == self.least

    def offer(self, coloring: Indices | Sequence[str], by: str = "") -> Cost:
        """Keep a coloring if it is the best so far, and return its cost. An invalid one is its engine's fault."""
        colors = coloring if isinstance(coloring, np.ndarray) else values.indices(self.instance, coloring)
        if (violation := next(indexed_violations(self.instance, colors), None)) is not None:
            raise InvalidColoringError(f"{by or 'the engine'} returned an invalid coloring: {violation}")
        self._improve((cost := self._measure(self.instance, colors), colors.astype(np.int32)), None, by)
        return cost

    def offer_if_valid(self, coloring: Indices | None, by: str = "") -> None:
        """For a guess, or for a search that Ctrl-C may have stopped in the middle of a move."""
        if coloring is not None and next(indexed_violations(self.instance, coloring), None) is None:
            self._improve((self._measure(self.instance, coloring), coloring.astype(np.int32)), None, by)

    def prove(self, least: Cost, by: str = "", clue: object = None) -> None:
        """Say that no coloring costs less. Only exact arithmetic may stand behind this."""
        self._improve(None, least, by, clue)

    def _improve(self, found: tuple[Cost, Ints] | None, least: Cost | None, by: str, clue: object = None) -> None:
        with self._lock:
            found = found if found is not None and (self._best is None or found[0] < self._best[0]) else None
            least = least if least is not None and (self.least is None or least > self.least) else None
            if found is None and least is None:
                return
            self.by = by
            if found is not None:
                self._best, self.found_by = found, by
            if least is not None:
                self.least, self.clue = least, clue
        if self.cost is not None and self.least is not None and self.cost < self.least:
            raise EngineError(f"a bound of {self.least} was claimed, but a valid coloring costs {self.cost}")
        if self._origin is not None:
            self._origin(found, least, by, clue)
        if self._clock is not None:
            value, bound = (None if x is None else self.instance.sign * x for x in (self.cost, self.least))
            self.history.append(Improvement(self._clock.elapsed, value, bound))  # type: ignore[arg-type]
            self._clock.note(self.progress)

    @property
    def progress(self) -> str:
        """The value and the bound, in words."""
        sign = self.instance.sign
        best = "no coloring yet" if self.cost is None else f"{self._name} {figure(sign * self.cost)}"
        side = "at least" if sign > 0 else "at most"
        return best if self.least is None else f"{best}, and {side} {figure(sign * self.least)}"

    def answer(self) -> Answer:
        """What an engine says when it has no more to offer."""
        return unknown("it found no coloring") if self.coloring is None else Answer("feasible", self.coloring)

    def renumbered(self, instance: Instance, order: Longs | None) -> Incumbent[Cost]:
        """A copy for the same instance with vertex `order[k]` as vertex `k`."""
        if order is None:
            return self

        def tell(found: tuple[Cost, Ints] | None, least: Cost | None, by: str, clue: object) -> None:
            """The clue is dropped, since it speaks of other vertex numbers."""
            self._improve(found and (found[0], restore(found[1], order).astype(np.int32)), least, by)

        return _copy(instance, self._measure, self._best and (self._best[0], self._best[1][order]), self.least, tell)

    def __reduce__(self) -> tuple[Any, ...]:
        return _copy, (self.instance, self._measure, self._best, self.least, self._from_copies)


def _copy(
    instance: Instance,
    measure: Callable[[Instance, Indices], Cost],
    best: tuple[Cost, Ints] | None,
    least: Cost | None,
    origin: Callable[..., None],
) -> Incumbent[Cost]:
    copy = Incumbent(instance, measure)
    copy._best, copy.least, copy._origin = best, least, origin
    return copy
