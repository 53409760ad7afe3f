"""The last stages of a revised order. They keep as many lines as the stages before them."""

from __future__ import annotations

import contextlib
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from dpedmodel.engines import spreading
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.planning.crowds import Crowding, positions_of
from dpedmodel.scheduling.planning.even_places import EvenPlaces
from dpedmodel.scheduling.planning.evenness import Evenness
from dpedmodel.scheduling.planning.stages import Draft, Stage
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.stating import Statement

_PLACES_TRIED = 24  # for a row
_MOST_WORK = 300_000  # vertices and rules, in all the orders that are tried
_LEAST_GAIN = 0.01
_MOST_TRADES, _FARTHEST_TRADE = 16, 45


def stages(setting: Setting, is_as_published: bool, rng: random.Random | None) -> list[Stage]:
    """With an `rng`, chance decides in place of evenness."""
    within_slots: list[Stage] = [OrderWithinSlots()] if setting.holds_several else []
    if is_as_published:
        return within_slots
    if setting.slots is None:
        return [NewRowsPlaced(rng)]
    if rng is not None:
        return [NewRowsShuffled(rng.getrandbits(32)), *within_slots]
    return [Evenness(), *(within_slots or [EvenTrades()])]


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
        kept = [vertex for _, vertex in statement.layout.keeping.kept(draft.coloring)]
        is_waiting[[*statement.kinds.precolored, *kept]] = False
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


class EvenTrades(Stage):
    """Where a slot holds one row: a row that had to move may trade with another partner, if that is more even.

    That takes three slots, since the old partner goes back. No search by swaps sees it, as each alone loses a line.
    """

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        statement, trials = draft.statement, _Trials(draft, clock)
        keeping, kept = statement.layout.keeping, dict(statement.layout.keeping.kept(draft.coloring))
        for line in [line for line in range(len(keeping.lines.rows)) if line not in kept][:_MOST_TRADES]:
            home, coloring = keeping.lines.slots[line], trials.best
            is_away = keeping.group_of_kind[coloring] == keeping.group_of_line[line]
            is_away[[vertex for _, vertex in keeping.kept(coloring)]] = False
            if keeping.may_stay(line) and is_away.any() and not trials.are_over:
                away = int(min(np.flatnonzero(is_away), key=lambda vertex: abs(vertex - home)))
                any(map(trials.take, islice(_more_even_trades(statement, coloring, home, away), _PLACES_TRIED)))
        return Draft(statement, trials.best)


def _more_even_trades(statement: Statement, coloring: Ints, home: int, away: int) -> Iterator[Ints]:
    """The row at `away` goes `home`, and the one that was there trades with a third. The most even come first."""
    kinds, size = statement.kinds, len(coloring)

    def unevenness(own: Ints, colors: Iterable[int]) -> int:
        """The squares of the steps between the uses of their first column's values, and to the two ends."""
        uses = (
            positions_of(kinds.of_value[x], own) for x in {x for one in colors for x in kinds[one].traits.values[0]}
        )
        return sum(int(np.square(np.diff(one, prepend=-1, append=size)).sum()) for one in uses)

    found = []
    for third in range(max(statement.setting.frozen.slots, away - _FARTHEST_TRADE), min(size, away + _FARTHEST_TRADE)):
        if third not in (home, away):
            colors, traded = coloring[[away, third, home]].tolist(), coloring.copy()
            traded[[home, away, third]] = colors
            if (change := unevenness(traded, colors) - unevenness(coloring, colors)) < 0:
                found.append((change, third, traded))
    return (traded for _, _, traded in sorted(found, key=lambda one: one[:2]))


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
