"""The last stages of a revised order. They move no row that is kept."""

from __future__ import annotations

import contextlib
import random
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dpedmodel.engines import spreading
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.planning.crowds import Crowding
from dpedmodel.scheduling.planning.even_places import EvenPlaces
from dpedmodel.scheduling.planning.stages import Draft, Stage

_PLACES_TRIED = 12  # for a row
_MOST_WORK = 300_000  # vertices and rules, in all the orders that are tried
_LEAST_GAIN = 0.01


class _Trials:
    """`best` is the last coloring that was valid, and cost no more than the first."""

    def __init__(self, draft: Draft, clock: Clock) -> None:
        self._instance, self._clock, self.best = draft.statement.instance, clock.early(), draft.coloring
        self._cost = values.cost(self._instance, self.best)
        self._left = max(_PLACES_TRIED, _MOST_WORK // (self._instance.size + len(self._instance.rules) + 1))

    @property
    def are_over(self) -> bool:
        return self._left <= 0 or not self._clock.remaining > 0

    def take(self, coloring: Ints) -> bool:
        self._left -= 1
        if any(indexed_violations(self._instance, coloring)) or values.cost(self._instance, coloring) > self._cost:
            return False
        self.best = coloring
        return True


class NewRowsPlaced(Stage):
    """Without slots: each row that is not kept goes where the order is most even; or with an `rng`, anywhere."""

    def __init__(self, rng: random.Random | None) -> None:
        super().__init__()
        self._rng = rng

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        statement, trials = draft.statement, _Trials(draft, clock)
        crowding, places = Crowding(statement.for_search, statement.setting.cyclic), EvenPlaces(statement, self._rng)
        positions = np.arange(statement.setting.frozen.slots, len(draft.coloring))
        is_waiting = np.ones(len(draft.coloring), dtype=bool)
        is_waiting[[*statement.kinds.precolored, *(x for _, x in statement.layout.keeping.kept(draft.coloring))]] = (
            False
        )
        while is_waiting.any() and not trials.are_over:
            vertex = int(np.argmax(is_waiting))
            color, others, is_waiting[vertex] = int(trials.best[vertex]), np.delete(trials.best, vertex), False
            merits = places.merits(color, others, positions)
            least = -np.inf if self._rng else merits[vertex - positions[0]] + _LEAST_GAIN
            better = np.flatnonzero((merits > least) & crowding.fits(color, others, positions))
            for position in positions[better[np.argsort(-merits[better])[:_PLACES_TRIED]]].tolist():
                if trials.take(np.insert(others, position, color)):
                    is_waiting = np.insert(np.delete(is_waiting, vertex), position, False)
                    break
        return Draft(statement, trials.best)


class NewRowsShuffled(Stage):
    """With slots: chance places the rows that are not kept."""

    doing = "shuffling"

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        statement = draft.statement
        with contextlib.suppress(TimeLimitError):
            shuffled = spreading.shuffled_alike(statement.for_search, (), draft.coloring, self.seed, clock.early())
            return Draft(statement, seating.empty_places_last(statement.layout, shuffled))
        return draft


class OrderWithinSlots(Stage):
    """Where slots hold several rows: those that stayed in a slot take their published order, if the rules allow."""

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        layout, by_slot = draft.statement.layout, defaultdict(list)
        for _, vertex in sorted(layout.keeping.kept(draft.coloring)):
            by_slot[layout.slot_of_vertex[vertex]].append(vertex)
        if not (shuffled := [vertices for vertices in by_slot.values() if vertices != sorted(vertices)]):
            return draft
        self._restore(shuffled, trials := _Trials(draft, clock))
        return Draft(draft.statement, trials.best)

    def _restore(self, shuffled: Sequence[Sequence[int]], trials: _Trials) -> None:
        """All at once, or else each half."""
        coloring = trials.best.copy()
        for vertices in shuffled:
            coloring[sorted(vertices)] = trials.best[list(vertices)]
        if not (trials.are_over or trials.take(coloring) or len(shuffled) == 1):
            self._restore(shuffled[: len(shuffled) // 2], trials)
            self._restore(shuffled[len(shuffled) // 2 :], trials)
