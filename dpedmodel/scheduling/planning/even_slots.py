"""Wishes for slots that hold several rows: each day has its share of a value, and the slots share what stays empty."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from dpedmodel.formats.durations import DAY
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.judging.achieved import ranks_outside
from dpedmodel.scheduling.layout.rulers import Subject
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.counts import Range
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.stating import Statement

# Prices are in slots: a step that is one slot off the even step costs 1.
_UNEVEN_DAY_PRICE = 100
_PRICES_BELOW_A_SHARE = {1.0: 3, 0.7: 9}  # of a slot that is less full than so much of its share


def days_of(setting: Setting) -> Spans:
    """The slots of each day. If they have no days with several slots, they are all one."""
    moments = setting.slots.moments if setting.slots is not None else ()
    days = [moment.local // DAY for moment in moments]
    firsts = [slot for slot, day in enumerate(days) if not slot or day != days[slot - 1]]
    return tuple(pairwise([*(firsts if 0 < len(firsts) < setting.slot_count else [0]), setting.slot_count]))


def places_in_a_slot(statement: Statement) -> int:
    return -(-statement.layout.size // statement.setting.slot_count)


def _shares_of_days(barred: Spans, days: Spans) -> list[Fraction]:
    """By the slots that a row may take on each."""
    ranks = ranks_outside(barred, days[-1][1])
    return [Fraction(ranks[stop] - ranks[first], max(1, ranks[-1])) for first, stop in days]


def even_days(statement: Statement, values: Sequence[Value]) -> Iterator[Rule]:
    layout, days = statement.layout, days_of(statement.setting)
    for value in values if len(days) > 1 else ():
        subject = Subject("", _UNEVEN_DAY_PRICE * places_in_a_slot(statement), colors=layout.kinds.colors_of(value))
        for day, share in zip(days, _shares_of_days(statement.problem.barred_to_all(value.rows), days), strict=True):
            if share:
                uses = Range.around(value.total * share)
                yield subject.quota(layout.vertices((day,)), uses.least, uses.most)


def even_fullness(statement: Statement) -> Iterator[Rule]:
    """A slot's share is of what its day would have if the days were even. Sizes count in halves of the mean."""
    setting, layout, days = statement.setting, statement.layout, days_of(statement.setting)
    shares = {barred: _shares_of_days(barred, days) for barred in {kind.traits.barred for kind in layout.kinds}}
    for sizes, rooms in filter(None, (rule.capacity(setting) for rule in statement.problem.rules)):
        whole = sum(size * uses for size, uses in zip(sizes, setting.counts.most, strict=False))
        unit = max(1, math.gcd(*sizes), whole // max(1, 2 * setting.uses))
        amounts, loads = layout.by_color([round(size / unit) for size in sizes]), np.zeros(len(days))
        for kind in layout.kinds:
            loads += amounts.get(kind.name, 0) * kind.total * np.array(shares[kind.traits.barred], dtype=float)
        for (first, stop), load in zip(days, loads.tolist(), strict=True):
            fullness = load / max(1, sum(rooms[first:stop]))
            for slot in range(first, stop):
                weighing = Weighing(layout.vertices(((slot, slot + 1),)), amounts)
                for part, price in _PRICES_BELOW_A_SHARE.items():
                    if least := round(part * fullness * rooms[slot]):
                        yield Subject("", price * places_in_a_slot(statement)).weighted_quota([weighing], least)
