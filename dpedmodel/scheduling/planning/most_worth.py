"""The stage that chooses the rows of the greatest worth."""

from __future__ import annotations

import contextlib
import math
import random
from collections.abc import Iterable, Iterator

import numpy as np

from dpedmodel.model.errors import LimitError
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.planning import cheapest, choice_bounds, valid_order
from dpedmodel.scheduling.planning.shortlist import Shortlist
from dpedmodel.scheduling.planning.stages import Draft, Stage
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules.rule import Miss, TableRule
from dpedmodel.scheduling.setting.worth import Worth
from dpedmodel.scheduling.stating import Statement

_LENGTHS_TRIED_BRIEFLY = 6
_LENGTHS_THAT_SHARE_THE_TIME = 3


class WorthAtLeast(TableRule):
    """Hard, it holds what this stage has reached. Soft, it costs what is lacking, in `step`s."""

    name = "worth"
    goes_without_saying = is_about_the_choice = True

    worth: Worth
    amount: int
    step: int

    def stated(self, layout: Layout) -> Iterator[Rule]:
        amounts = {color: amount // self.step for color, amount in layout.by_color(self.worth.amounts).items()}
        subject = self.subject("the rows are worth enough")
        yield subject.weighted_quota([Weighing(layout.all_vertices, amounts)], at_least=-(-self.amount // self.step))

    def misses(self, view: OrderView) -> Iterable[Miss]:
        return ()


class MostWorth(Stage):
    doing = "choosing the rows"

    def __init__(self, shortlist: Shortlist, seed: int) -> None:
        super().__init__(seed)
        assert shortlist.whole.worth is not None
        self._shortlist, self._worth = shortlist, shortlist.whole.worth
        self._step = math.gcd(*self._worth.amounts) or 1
        self._ceilings: dict[int, int] = {}  # for each slot count, a worth that no order of the listed rows passes

    def cost(self, draft: Draft) -> int:
        """Engines minimize, so it is the worth, negated."""
        statement, amounts = draft.statement, self._worth.amounts
        if not statement.setting.counts_are_open:
            return -sum(amount * uses for amount, uses in zip(amounts, statement.setting.counts.most, strict=False))
        by_color, uses = statement.layout.by_color(amounts), np.bincount(draft.coloring).tolist()
        return -sum(by_color.get(kind.name, 0) * times for kind, times in zip(statement.kinds, uses, strict=False))

    def holding(self, draft: Draft) -> Problem:
        """The listed rows, with a rule that they are worth as much as in a draft."""
        listed, held = (
            self._shortlist.problem,
            WorthAtLeast(worth=self._worth, amount=-self.cost(draft), step=self._step),
        )
        return listed.with_rules([*listed.rules, held])

    def rivals_of(self, draft: Draft) -> list[Problem]:
        """The same at each other length at which an order may be worth so much."""
        held, setting, worth = self.holding(draft), draft.statement.setting, -self.cost(draft)
        others = [
            count for count, ceiling in self._ceilings.items() if ceiling >= worth and count != setting.slot_count
        ]
        others.sort(key=lambda count: abs(count - setting.slot_count))
        return [held.with_length(count - setting.fillers) for count in others]

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        self._best, clock, shortlist = draft, cheapest.for_a_stage(clock), self._shortlist
        ceilings = self._ceilings_by_slot_count(shortlist.whole)
        with contextlib.suppress(TimeLimitError, LimitError):
            self._choose_among_the_listed(clock)
            while not (shortlist.is_whole or self._still_open()) and max(ceilings.values()) > -self.cost(self._best):
                clock.check()
                shortlist.widen()
                self._choose_among_the_listed(clock)
        self.bound = -max(-self.cost(self._best), *(self._ceilings if shortlist.is_whole else ceilings).values())
        return self._best

    def _choose_among_the_listed(self, clock: Clock) -> None:
        listed = self._shortlist.problem
        self._ceilings = self._ceilings_by_slot_count(listed)
        if self._best.statement.setting.counts is not listed.setting.counts:
            self._best = self._best.restated(listed)
        for slot_count in self._still_open()[:_LENGTHS_TRIED_BRIEFLY]:
            self._try(slot_count, clock, is_thorough=False)
        tried = set[int]()
        while left := [slot_count for slot_count in self._still_open() if slot_count not in tried]:
            clock.check()
            tried.add(left[0])
            with contextlib.suppress(TimeLimitError):
                share = clock.within(clock.remaining / min(len(left), _LENGTHS_THAT_SHARE_THE_TIME))
                self._try(left[0], share, is_thorough=True)

    def _ceilings_by_slot_count(self, problem: Problem) -> dict[int, int]:
        if not problem.setting.length_is_open:
            return {problem.setting.slot_count: choice_bounds.ceiling(problem)}
        ceilings = choice_bounds.ceilings_by_length(problem.with_length(choice_bounds.longest(problem)))
        shortest, fillers = valid_order.shortest(problem), problem.setting.fillers
        return {rows + fillers: ceiling for rows, ceiling in ceilings.items() if rows >= shortest}

    def _still_open(self) -> list[int]:
        """The slot counts at which an order may be worth more: the best's own, and then the most promising."""
        worth, own = -self.cost(self._best), self._best.statement.setting.slot_count
        slot_counts = (slot_count for slot_count, ceiling in self._ceilings.items() if ceiling > worth)
        return sorted(slot_counts, key=lambda count: (count != own, -self._ceilings[count], abs(count - own)))

    def _try(self, slot_count: int, clock: Clock, is_thorough: bool) -> None:
        """Look for a better order with so many slots, and lower their ceiling by what is proved on the way."""
        ceiling, start = self._ceilings[slot_count], self._best
        if ceiling <= -self.cost(start):
            return
        if slot_count != start.statement.setting.slot_count:
            if (other := self._first_with(slot_count, clock, is_thorough)) is None:
                return
            start = other
        lacking = WorthAtLeast(worth=self._worth, amount=ceiling, step=self._step, weight=1)
        search = cheapest.Search(start, list(lacking.stated(start.statement.layout)), self.seed)
        found = search.thoroughly(clock) if is_thorough else search.briefly(clock)
        self._ceilings[slot_count] = (-(-ceiling // self._step) - found.bound) * self._step
        if self.cost(found.draft) < self.cost(self._best):
            self._best = found.draft
            clock.note(f"worth {self._worth.as_number(-self.cost(found.draft)):,}")

    def _first_with(self, slot_count: int, clock: Clock, is_thorough: bool) -> Draft | None:
        listed = self._shortlist.problem
        statement = Statement(listed.with_length(slot_count - listed.setting.fillers), Clock())
        found = valid_order.find(statement, clock, random.Random(self.seed), math.inf if is_thorough else 0)
        if found.status == "infeasible":
            self._ceilings[slot_count] = -1
        return found.draft
