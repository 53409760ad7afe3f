"""From a valid order on: the published rows, the worth, the soft rules, and evenness or randomness."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from dpedmodel.engines.plans import Plan, Step, Time
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.planning import last_touches, random_orders
from dpedmodel.scheduling.planning.evenness import Evenness
from dpedmodel.scheduling.planning.least_cost import LeastCost
from dpedmodel.scheduling.planning.most_kept import MostKept
from dpedmodel.scheduling.planning.most_of import MostOf
from dpedmodel.scheduling.planning.most_worth import MostWorth
from dpedmodel.scheduling.planning.planned import Chance, Planned
from dpedmodel.scheduling.planning.shortlist import Shortlist
from dpedmodel.scheduling.planning.stages import Draft, Progress


class LaterStages:
    """`planned` has what the stages have reached and proved so far."""

    def __init__(self, planned: Planned, first: Draft, shortlist: Shortlist, chance: Chance) -> None:
        self.planned, self._progress = planned, Progress(first)
        self._whole, self._shortlist, self._chance = shortlist.whole, shortlist, chance
        self._seed = chance.seed or 0
        self._most_kept = MostKept(shortlist, self._seed)
        self._last_to_choose: MostOf | None = None  # the latest stage that may have tried other lengths
        self._sees_every_order = True  # of those that the stages so far like as well
        self._is_as_published = False

    def is_revised(self) -> bool:
        return self._whole.setting.published is not None

    def has_worth(self) -> bool:
        return self._whole.worth is not None

    def has_soft_rules(self) -> bool:
        return bool(self._whole.soft_rules)

    def is_to_be_even(self) -> bool:
        return not self.is_revised() and self._chance.seed is None

    def is_to_be_random(self) -> bool:
        return not self.is_revised() and self._chance.seed is not None

    def keep_the_published(self, clock: Clock) -> None:
        stage, progress = self._most_kept, self._progress
        progress.run(stage, clock)
        self.planned = replace(self.planned, kept=stage.amount(progress.best), kept_bound=stage.ceiling)
        self._last_to_choose, self._sees_every_order = stage, stage.holds_every_order_as_good(progress.best)
        progress.best = stage.held_for_the_choice(progress.best) if self.has_worth() else stage.held(progress.best)

    def choose_the_rows(self, clock: Clock) -> None:
        stage, progress = MostWorth(self._shortlist, self._seed), self._progress
        progress.run(stage, clock)
        self._last_to_choose = stage
        if self._sees_every_order:
            self.planned = replace(self.planned, worth_bound=stage.ceiling)
        else:
            self.planned = replace(self.planned, worth_bound=stage.counted_ceiling)
            progress.best = self._most_kept.held(progress.best)

    def compare_with_the_published(self, clock: Clock) -> None:
        """If the rows are just the published ones that are kept, nothing is left to improve."""
        statement, coloring = self._progress.best
        rows = int(np.count_nonzero(coloring != statement.kinds.empty)) - len(statement.setting.frozen.slot_of_row)
        self._is_as_published = rows == len(statement.layout.keeping.kept(coloring))

    def lower_the_cost(self, clock: Clock) -> None:
        stage, progress = self._stage_of_the_cost(), self._progress
        if not self._is_as_published:
            progress.run(stage, clock)
        self.planned = replace(self.planned, costs_least=stage.cost(progress.best) == 0 or progress.is_proved(stage))

    def _stage_of_the_cost(self) -> LeastCost:
        """The draft is made ready for it. It may choose other rows, if its rules can cost any choice."""
        progress, last = self._progress, self._last_to_choose
        if self._whole.setting.counts_are_open and not all(rule.costs_any_choice for rule in self._whole.soft_rules):
            progress.best = self._chance.settled(progress.best)
            return LeastCost(0, sees_every_order=False)
        if last is None:
            return LeastCost(0)
        if isinstance(last, MostWorth):
            progress.best = last.held(progress.best)
        sees_every_order = self._sees_every_order and self._shortlist.is_whole
        return LeastCost(self._seed, last.rivals_of(progress.best), sees_every_order)

    def settle_the_counts(self, clock: Clock) -> None:
        self._progress.best = settled = self._chance.settled(self._progress.best)
        self.planned = replace(self.planned, decision=replace(self.planned.decision, statement=settled.statement))

    def touch_up(self, clock: Clock) -> Planned:
        for stage in last_touches.stages(self._whole.setting, self._is_as_published, self._chance.rng_if_asked):
            self._progress.run(stage, clock)
        return replace(self.planned, orders=[self._progress.best.order(self._chance.rng_if_asked)])

    def spread_evenly(self, clock: Clock) -> Planned:
        self._progress.run(Evenness(), clock)
        return replace(self.planned, orders=[self._progress.best.order()])

    def shuffle(self, clock: Clock) -> Planned:
        source = partial(random_orders.as_good_as, self._progress, self._chance.amount, self._seed, clock)
        return self._chance.shuffled(self.planned, self._progress.best.coloring, source, clock)


_FOR_A_STAGE = Time(share=0.7, otherwise=10.0)

STAGES = Plan[LaterStages, Planned](
    "stages",
    [
        Step("the published rows", LaterStages.keep_the_published, when=LaterStages.is_revised, time=_FOR_A_STAGE),
        Step("the worth", LaterStages.choose_the_rows, when=LaterStages.has_worth, time=_FOR_A_STAGE),
        Step("what has changed", LaterStages.compare_with_the_published, when=LaterStages.is_revised),
        Step("the soft rules", LaterStages.lower_the_cost, when=LaterStages.has_soft_rules, time=_FOR_A_STAGE),
        Step("the counts", LaterStages.settle_the_counts),
        Step("last touches", LaterStages.touch_up, when=LaterStages.is_revised),
        Step("evenness", LaterStages.spread_evenly, when=LaterStages.is_to_be_even),
        Step("shuffling", LaterStages.shuffle, when=LaterStages.is_to_be_random),
    ],
)
