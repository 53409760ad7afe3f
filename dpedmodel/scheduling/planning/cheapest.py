"""The coloring whose soft rules cost least. Each stage that has a cost says it as soft rules, and comes here."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dpedmodel.engines import descending
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.plans import Plan, Step, Time
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import values
from dpedmodel.model.errors import LimitError
from dpedmodel.model.rules import Rule
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.layout.by_slot import BySlot
from dpedmodel.scheduling.planning import in_order
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.stating import Statement

_FIRST_MOVES = 700  # for each vertex
# With more pairs of a kind and a slot, local search makes better use of the time than a solver.
_MOST_PAIRS_BY_SLOT, _MOST_PAIRS_TO_CHOOSE_AMONG = 12_000, 200_000
_LEAN_SOLVER = "cpsat:workers=1,presolve=false,effort=2"


def suits_a_solver(statement: Statement) -> bool:
    most = _MOST_PAIRS_BY_SLOT if statement.setting.holds_several else _MOST_PAIRS_TO_CHOOSE_AMONG
    return len(statement.kinds) * statement.setting.slot_count <= most


class Cheapest(NamedTuple):
    """No coloring costs less than `bound`."""

    draft: Draft
    cost: int
    bound: int


class Search:
    """From a draft, under its statement's hard rules and some `soft` ones. No cost is below `bound`."""

    def __init__(
        self, draft: Draft, soft: Sequence[Rule], seed: int, bound: int = 0, clock: Clock | None = None
    ) -> None:
        self._draft, self._statement, self._seed = draft, draft.statement, seed
        hard = draft.statement.for_search.hard()
        self._instance = hard.with_indexed(rules=(*hard.rules, *soft))
        self._best = Incumbent(self._instance, values.cost, clock, "the cost")
        self._best.offer(draft.coloring)
        self._best.prove(bound)
        self._slots_say_it_all = False

    @property
    def found(self) -> Cheapest:
        best = self._best
        assert best.coloring is not None
        is_new = (best.coloring != self._draft.coloring).any()
        draft = Draft(self._statement, seating.empty_places_last(self._statement.layout, best.coloring))
        return Cheapest(draft if is_new else self._draft, best.cost or 0, best.least or 0)

    def briefly(self, clock: Clock) -> Cheapest:
        """A short local search."""
        with contextlib.suppress(TimeLimitError):
            self._locally(lambda best: descending.descend(best, _FIRST_MOVES * self._instance.size, self._seed, clock))
        return self.found

    def _locally(self, descend: Callable[[Incumbent[int]], None]) -> None:
        """Local search cannot see which rows are in their published order, so it moves none of those."""
        if not (rules := in_order.rules_in(self._instance)):
            descend(self._best)
        elif all(rule.weight is None for rule in rules):
            assert self._best.coloring is not None
            in_place = Incumbent(in_order.held_in_place(self._instance, self._best.coloring), values.cost)
            in_place.offer(self._best.coloring)
            in_place.prove(self._best.least or 0)
            try:
                descend(in_place)
            finally:
                self._best.offer_if_valid(in_place.coloring)

    def from_a_good_start(self, clock: Clock) -> Cheapest:
        """A short run of CP-SAT on its linear relaxation, which often proves at once that little is left to gain."""
        with contextlib.suppress(TimeLimitError, LimitError):
            if self._statement.setting.holds_several:
                self._by_slot(clock, _LEAN_SOLVER)
            elif not self._best.settled:
                solve_step(self._instance, _LEAN_SOLVER, clock, self._seed, self._best)
        return self.found

    def thoroughly(self, clock: Clock) -> Cheapest:
        """Until the least cost is proved, or time is up."""
        with contextlib.suppress(TimeLimitError):
            THOROUGH.follow(self, clock)
        return self.found

    def is_settled(self) -> bool:
        return self._best.settled

    def suits_a_choice_of_slots(self) -> bool:
        return self._statement.setting.holds_several and suits_a_solver(self._statement)

    def choose_slots(self, clock: Clock) -> None:
        self._slots_say_it_all = self._by_slot(clock)

    def suits_local_search(self) -> bool:
        """In place of `auto`, whose solvers would get nowhere or have had their turn."""
        setting, is_small = self._statement.setting, suits_a_solver(self._statement)
        if setting.holds_several:
            return not is_small or self._slots_say_it_all
        return not self.has_an_engine() or (setting.counts_are_open and not is_small)

    def descend_in_time(self, clock: Clock) -> None:
        self._locally(lambda best: descending.descend_in_time(best, self._seed, clock))

    def has_an_engine(self) -> bool:
        return in_order.engine_for(self._instance) is not None

    def by_the_engine(self, clock: Clock) -> None:
        solve_step(self._instance, in_order.engine_for(self._instance) or "", clock, self._seed, self._best)

    def _by_slot(self, clock: Clock, solver: str = "cpsat") -> bool:
        """Have a solver say which slot each use takes. Return whether that is all that the rules ask."""
        by_slot, known = BySlot(self._statement.layout, self._instance.rules), self._best.coloring
        assert known is not None
        best = Incumbent(by_slot.instance, values.cost)
        best.offer(by_slot.from_places(known))
        best.prove(self._best.least or 0 if by_slot.is_exact else 0)
        with contextlib.suppress(TimeLimitError, LimitError):
            if not best.settled:
                solve_step(by_slot.instance, solver, clock, self._seed, best)
        self._best.prove(best.least or 0)
        assert best.coloring is not None
        placed = seating.tidied(self._statement.layout, by_slot.to_places(best.coloring))
        if by_slot.is_exact:
            self._best.offer(placed)
        else:
            self._best.offer_if_valid(placed)
        return by_slot.is_exact


THOROUGH = Plan[Search, None](
    "cheapest",
    [
        Step("which slot each use takes", Search.choose_slots, when=Search.suits_a_choice_of_slots, time=Time(0.6)),
        Step("local search", Search.descend_in_time, when=Search.suits_local_search),
        Step("the engine", Search.by_the_engine, when=Search.has_an_engine),
    ],
    is_done=Search.is_settled,
)
