"""The stage in which each value of each ruled column is spread evenly."""

from __future__ import annotations

from dpedmodel.engines import spreading
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.planning import first_coloring
from dpedmodel.scheduling.planning.even_aims import EvenAims
from dpedmodel.scheduling.planning.stages import Draft, Stage


class Evenness(Stage):
    doing = "spreading the rows evenly"

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        statement, aims = draft.statement, EvenAims(draft.statement)
        wishes, clock = list(aims.wishes()), aims.in_good_time(clock)
        if not aims.values and not wishes:
            return draft
        instance = spreading.with_lesser_wishes(statement.for_search, wishes)
        spacings = [aims.spacing(one, one.gap, aims.short_step_price(one.column)) for one in aims.values]
        if not first_coloring.goes_slot_by_slot(statement):
            return Draft(statement, spreading.spread_out(instance, spacings, draft.coloring, aims.families, clock))
        even = spreading.spread_among_slots(instance, spacings, draft.coloring, aims.reach, aims.even_days, clock)
        return Draft(statement, seating.empty_places_last(statement.layout, even))
