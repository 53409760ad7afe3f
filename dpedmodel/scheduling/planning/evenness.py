"""The stage in which each value of each ruled column is spread evenly."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dpedmodel.engines import spreading
from dpedmodel.engines.spreading import Spacing
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.related import with_vertices_held
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.planning import first_coloring, valid_order
from dpedmodel.scheduling.planning.even_aims import EvenAims
from dpedmodel.scheduling.planning.stages import Draft, Stage

_MOST_ROWS_FOR_A_SOLVER, _SOLVERS_SECONDS = 700, 3.0


class Evenness(Stage):
    doing = "spreading the rows evenly"

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        statement, aims = draft.statement, EvenAims(draft.statement)
        wishes, clock = list(aims.wishes()), aims.in_good_time(clock)
        if not aims.values and not wishes:
            return draft
        instance = spreading.with_lesser_wishes(statement.for_search, wishes)
        spacings = [aims.spacing(one, one.gap, aims.short_step_price(one.column)) for one in aims.values]
        if statement.setting.published is not None and statement.setting.holds_several:
            instance, spacings = _for_the_new_rows(draft, instance, spacings)
        if statement.setting.published is None and not first_coloring.goes_slot_by_slot(statement):
            return Draft(statement, spreading.spread_out(instance, spacings, draft.coloring, aims.families, clock))
        even = spreading.spread_among_slots(instance, spacings, draft.coloring, aims.reach, aims.even_days, clock)
        if (
            statement.setting.published is None
            and (by_day := _with_even_days(Draft(statement, even), aims, clock)) is not None
        ):
            even = spreading.spread_among_slots(instance, spacings, by_day, aims.reach, aims.even_days, clock)
        return Draft(statement, seating.empty_places_last(statement.layout, even))


def _for_the_new_rows(draft: Draft, instance: Instance, spacings: Sequence[Spacing]) -> tuple[Instance, list[Spacing]]:
    """The kept rows are held in place. That settles most of the quotas and spacings, so the search is spared those."""
    kept = [vertex for _, vertex in draft.statement.layout.keeping.kept(draft.coloring)]
    instance = with_vertices_held(instance, draft.coloring, kept)
    loose = {instance.colors[color] for color in np.delete(draft.coloring, instance.indexed.precoloring.vertices)}
    rules = (rule for rule in instance.rules if not isinstance(rule, Quota) or not loose.isdisjoint(rule.colors))
    return instance.with_indexed(rules=tuple(rules)), [one for one in spacings if not loose.isdisjoint(one.colors)]


def _with_even_days(draft: Draft, aims: EvenAims, clock: Clock) -> Ints | None:
    """In full slots, no swap trades one long row for two short ones. So a small table's days are left to a solver."""
    statement, instance = draft.statement, draft.statement.for_search
    view = ColoringView(instance, draft.coloring)
    is_simple = statement.setting.uses <= _MOST_ROWS_FOR_A_SOLVER and not instance.optimizing
    if is_simple and any(day.excess(view) for day in aims.even_days):
        instance = instance.with_indexed(
            rules=(*instance.rules, *(replace(day, weight=None) for day in aims.even_days))
        )
        with contextlib.suppress(TimeLimitError):
            found = valid_order.find(statement, clock, random.Random(0), _SOLVERS_SECONDS, instance).draft
            return None if found is None else found.coloring
    return None
