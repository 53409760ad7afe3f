"""What the stages share that seek the most of something: they may choose other rows, and try other lengths."""

from __future__ import annotations

import contextlib
import math
import random

from dpedmodel.model.errors import LimitError
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.planning import valid_order
from dpedmodel.scheduling.planning.shortlist import Shortlist
from dpedmodel.scheduling.planning.stages import Draft, Stage
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules.rule import TableRule
from dpedmodel.scheduling.stating import Statement

_LENGTHS_TRIED_BRIEFLY = 6
_LENGTHS_THAT_SHARE_THE_TIME = 3


class MostOf(Stage):
    """No order that the earlier stages allow has more than `ceiling`, and none at all more than `counted_ceiling`."""

    def __init__(self, shortlist: Shortlist, seed: int) -> None:
        super().__init__(seed)
        self._shortlist, self.ceiling, self.counted_ceiling = shortlist, 0, 0
        self._ceilings: dict[int, int] = {}  # for each slot count, an amount that no order of the listed rows passes

    def amount(self, draft: Draft) -> int:
        raise NotImplementedError

    def ceilings_by_slot_count(self, problem: Problem) -> dict[int, int]:
        """What counting says."""
        raise NotImplementedError

    def searched(self, start: Draft, ceiling: int, clock: Clock, is_thorough: bool) -> tuple[Draft, int]:
        """The best draft that a search from one finds, and the ceiling as it then is."""
        raise NotImplementedError

    def rule_that_holds(self, draft: Draft) -> TableRule:
        """A hard rule that an order has as much as a draft."""
        raise NotImplementedError

    def in_words(self, amount: int) -> str:
        raise NotImplementedError

    def cost(self, draft: Draft) -> int:
        """Engines minimize, so it is the amount, negated."""
        return -self.amount(draft)

    def held(self, draft: Draft) -> Draft:
        """Give the shortlist that rule for the later stages, and return the draft under it."""
        self._shortlist.add(self.rule_that_holds(draft))
        return draft.restated(self._shortlist.problem)

    def rivals_of(self, draft: Draft) -> list[Problem]:
        """The listed rows at each other length at which an order may have as much."""
        setting, amount = draft.statement.setting, self.amount(draft)
        others = [
            count for count, ceiling in self._ceilings.items() if ceiling >= amount and count != setting.slot_count
        ]
        others.sort(key=lambda count: abs(count - setting.slot_count))
        return [self._shortlist.problem.with_length(count - setting.fillers) for count in others]

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        self._best, shortlist = draft, self._shortlist
        self.counted_ceiling = max(self.ceilings_by_slot_count(shortlist.whole).values())
        with contextlib.suppress(TimeLimitError, LimitError):
            self._choose_among_the_listed(clock)
            while not (shortlist.is_whole or self._still_open()) and self.counted_ceiling > self.amount(self._best):
                clock.check()
                shortlist.widen()
                self._choose_among_the_listed(clock)
        ceilings = self._ceilings.values() if shortlist.is_whole else [self.counted_ceiling]
        self.ceiling = max(self.amount(self._best), *ceilings)
        return self._best

    def _choose_among_the_listed(self, clock: Clock) -> None:
        listed = self._shortlist.problem
        self._ceilings = self.ceilings_by_slot_count(listed)
        if self._best.statement.setting.counts is not listed.setting.counts:
            self._best = self._best.restated(listed)
        tried, before = set[int](), None
        while before is not self._best:  # the next lengths are tried as long as the last ones gained
            before = self._best
            for slot_count in [count for count in self._still_open() if count not in tried][:_LENGTHS_TRIED_BRIEFLY]:
                tried.add(slot_count)
                self._try(slot_count, clock, is_thorough=False)
        tried.clear()
        while left := [slot_count for slot_count in self._still_open() if slot_count not in tried]:
            clock.check()
            tried.add(left[0])
            with contextlib.suppress(TimeLimitError):
                share = clock.within(clock.remaining / min(len(left), _LENGTHS_THAT_SHARE_THE_TIME))
                self._try(left[0], share, is_thorough=True)

    def _still_open(self) -> list[int]:
        """The slot counts at which an order may have more: the best's own, and then the most promising."""
        amount, own = self.amount(self._best), self._best.statement.setting.slot_count
        slot_counts = (slot_count for slot_count, ceiling in self._ceilings.items() if ceiling > amount)
        return sorted(slot_counts, key=lambda count: (count != own, -self._ceilings[count], abs(count - own)))

    def _try(self, slot_count: int, clock: Clock, is_thorough: bool) -> None:
        """Look for a better order with so many slots, and lower their ceiling by what is proved on the way."""
        ceiling, start = self._ceilings[slot_count], self._best
        if ceiling <= self.amount(start):
            return
        if slot_count != start.statement.setting.slot_count:
            if (other := self._first_with(slot_count, clock, is_thorough)) is None:
                return
            start = other
        found, self._ceilings[slot_count] = self.searched(start, ceiling, clock, is_thorough)
        if self.amount(found) > self.amount(self._best):
            self._best = found
            clock.note(self.in_words(self.amount(found)))

    def _first_with(self, slot_count: int, clock: Clock, is_thorough: bool) -> Draft | None:
        listed = self._shortlist.problem
        statement = Statement(listed.with_length(slot_count - listed.setting.fillers), Clock())
        found = valid_order.find(statement, clock, random.Random(self.seed), math.inf if is_thorough else 0)
        if found.status == "infeasible":
            self._ceilings[slot_count] = -1
        return found.draft
