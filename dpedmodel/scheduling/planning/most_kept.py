"""The stage that keeps the most of a published order."""

from __future__ import annotations

import contextlib
import math
import random
from collections.abc import Iterator

import numpy as np

from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.rules import Rule
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.planning import cheapest, choice_bounds, fewest_moves, kept_bounds, valid_order
from dpedmodel.scheduling.planning.kept_rules import AsManyKeptInBreaks, KeptAtLeast
from dpedmodel.scheduling.planning.making_room import RoomMaker
from dpedmodel.scheduling.planning.most_of import MostOf
from dpedmodel.scheduling.planning.reinsertion import Reinsertion
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules.rule import TableRule

_PUSHES_FOR_A_LINE, _MOST_PUSHES = 50, 800
_MOST_TRIES, _ROWS_IN_ALL_TRIES = 20, 20_000  # to put rows back in
_MOST_ANNEALED, _ANNEALING_STEPS = 2000, (400, 1200, 3000)
_SECONDS_WITHOUT_SLOTS = 4.0  # for the solver, with no time limit


class MostKept(MostOf):
    """Its amounts lack the frozen lines."""

    doing = "keeping the published rows"

    def amount(self, draft: Draft) -> int:
        return len(draft.statement.layout.keeping.kept(draft.coloring))

    def ceilings_by_slot_count(self, problem: Problem) -> dict[int, int]:
        setting, ceiling = problem.setting, kept_bounds.ceiling(problem)
        if not setting.length_is_open:
            return {setting.slot_count: ceiling}
        lengths = range(valid_order.shortest(problem), choice_bounds.longest(problem) + 1)
        return {rows + setting.fillers: min(ceiling, rows - len(setting.frozen.slot_of_row)) for rows in lengths}

    def searched(self, start: Draft, ceiling: int, clock: Clock, is_thorough: bool) -> tuple[Draft, int]:
        """A table that is too large for a solver gets more than a brief search only if a time limit offers the time."""
        statement, keeping = start.statement, start.statement.layout.keeping
        if not (keeping.goes_by_slots or is_thorough):
            return self._with_the_fewest_moves(start, ceiling, clock)
        has_a_time_limit = clock.user_limit < math.inf
        is_for_a_solver = is_thorough and cheapest.suits_a_solver(statement)
        is_in_reach = is_for_a_solver or has_a_time_limit or not keeping.goes_by_slots
        if is_thorough and not is_in_reach:
            return start, ceiling
        if statement.setting.holds_several and not is_for_a_solver:
            pushes = math.inf if is_thorough else min(_MOST_PUSHES, _PUSHES_FOR_A_LINE * (ceiling - self.amount(start)))
            if (better := self._with_lines_won_back(start, ceiling, clock, pushes)) is not None:
                return better, ceiling
        lines = len(keeping.lines.rows)
        if keeping.goes_by_slots:
            soft = list[Rule](keeping.staying(range(lines), weight=1))
        else:
            soft = [keeping.in_their_order(lines, assumed=self.amount(start), weight=1)]
            clock = clock if has_a_time_limit else clock.within(_SECONDS_WITHOUT_SLOTS)
        search = cheapest.Search(start, soft, self.seed, bound=lines - ceiling)
        if is_for_a_solver and keeping.goes_by_slots:
            search.from_a_good_start(clock)
        found = search.thoroughly(clock) if is_thorough else search.briefly(clock)
        return found.draft, lines - found.bound

    def _with_the_fewest_moves(self, start: Draft, ceiling: int, clock: Clock) -> tuple[Draft, int]:
        statement, instance = start.statement, start.statement.for_search.hard()
        fewest = fewest_moves.of(statement, clock)
        ceiling, rng = min(ceiling, fewest.ceiling), random.Random(self.seed)
        totals = np.bincount(start.coloring, minlength=len(statement.kinds)).tolist()

        def attempts() -> Iterator[Ints | None]:
            for _ in range(max(1, min(_MOST_TRIES, _ROWS_IN_ALL_TRIES // instance.size)) if fewest.leaving else 0):
                yield Reinsertion(statement, instance, totals, clock, set(fewest.leaving)).shuffled(rng).coloring()
            if instance.size <= _MOST_ANNEALED and not statement.setting.counts_are_open:
                for steps in _ANNEALING_STEPS:
                    yield Reinsertion(statement, instance, totals, clock).annealed(steps, rng)

        with contextlib.suppress(TimeLimitError):
            for found in attempts() if self.amount(start) < ceiling else ():
                is_better = found is not None and self.amount(start) < self.amount(Draft(statement, found))
                if found is not None and is_better and not values.violations(instance, found):
                    start = Draft(statement, found)
                if self.amount(start) >= ceiling:
                    break
        return start, ceiling

    def _with_lines_won_back(self, start: Draft, ceiling: int, clock: Clock, pushes: float) -> Draft | None:
        """Where slots hold several rows. None if that breaks a rule which is no limit on whole slots."""
        statement, instance = start.statement, start.statement.for_search.hard()
        maker = RoomMaker(statement.layout, instance, start.coloring, random.Random(self.seed), clock)
        least_lost, best = len(statement.layout.keeping.lines.rows) - ceiling, start.coloring
        with contextlib.suppress(TimeLimitError):
            while maker.lost > least_lost and maker.pushes < pushes:
                clock.check()
                lost = maker.lost
                maker.win_back_a_line()
                best = maker.coloring() if maker.lost < lost else best
        return None if values.violations(instance, best) else Draft(statement, best)

    def rule_that_holds(self, draft: Draft) -> TableRule:
        return KeptAtLeast(lines=[line for line, _ in draft.statement.layout.keeping.kept(draft.coloring)])

    def held_for_the_choice(self, draft: Draft) -> Draft:
        """Where slots hold several rows and some lines must go, the worth is to say which. `held` must follow."""
        keeping = draft.statement.layout.keeping
        if self.holds_every_order_as_good(draft):
            return self.held(draft)
        self._shortlist.add(AsManyKeptInBreaks(amount=self.amount(draft), settled=keeping.outnumbered(draft.coloring)))
        return draft.restated(self._shortlist.problem)

    def holds_every_order_as_good(self, draft: Draft) -> bool:
        """Whether that rule allows all the orders that keep as many, so that later stages can prove something."""
        if not draft.statement.setting.holds_several:
            return True
        return self.amount(draft) == len(kept_bounds.may_stay(self._shortlist.whole))

    def in_words(self, amount: int) -> str:
        return f"{amount:,} kept"
