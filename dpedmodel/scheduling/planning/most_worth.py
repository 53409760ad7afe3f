"""The stage that chooses the rows of the greatest worth."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.planning import cheapest, choice_bounds, valid_order
from dpedmodel.scheduling.planning.most_of import MostOf
from dpedmodel.scheduling.planning.shortlist import Shortlist
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules.rule import Miss, TableRule
from dpedmodel.scheduling.setting.worth import Worth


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


class MostWorth(MostOf):
    doing = "choosing the rows"

    def __init__(self, shortlist: Shortlist, seed: int) -> None:
        super().__init__(shortlist, seed)
        assert shortlist.whole.worth is not None
        self._worth = shortlist.whole.worth
        self._step = math.gcd(*self._worth.amounts) or 1

    def amount(self, draft: Draft) -> int:
        statement, amounts = draft.statement, self._worth.amounts
        if not statement.setting.counts_are_open:
            return sum(amount * uses for amount, uses in zip(amounts, statement.setting.counts.most, strict=False))
        by_color, uses = statement.layout.by_color(amounts), np.bincount(draft.coloring).tolist()
        return sum(by_color.get(kind.name, 0) * times for kind, times in zip(statement.kinds, uses, strict=False))

    def ceilings_by_slot_count(self, problem: Problem) -> dict[int, int]:
        if not problem.setting.length_is_open:
            return {problem.setting.slot_count: choice_bounds.ceiling(problem)}
        ceilings = choice_bounds.ceilings_by_length(problem.with_length(choice_bounds.longest(problem)))
        shortest, fillers = valid_order.shortest(problem), problem.setting.fillers
        return {rows + fillers: ceiling for rows, ceiling in ceilings.items() if rows >= shortest}

    def searched(self, start: Draft, ceiling: int, clock: Clock, is_thorough: bool) -> tuple[Draft, int]:
        lacking = WorthAtLeast(worth=self._worth, amount=ceiling, step=self._step, weight=1)
        search = cheapest.Search(start, list(lacking.stated(start.statement.layout)), self.seed)
        found = search.thoroughly(clock) if is_thorough else search.briefly(clock)
        return found.draft, (-(-ceiling // self._step) - found.bound) * self._step

    def rule_that_holds(self, draft: Draft) -> TableRule:
        return WorthAtLeast(worth=self._worth, amount=self.amount(draft), step=self._step)

    def in_words(self, amount: int) -> str:
        return f"worth {self._worth.as_number(amount):,}"
