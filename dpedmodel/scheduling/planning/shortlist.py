"""A library may have far more rows than an order has places. The search then gets only the most promising."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace

from dpedmodel.scheduling.planning import choice_bounds
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.pin import Pin

_LEAST_ROWS = 300
_ROWS_FOR_A_PLACE = 3
_WIDENING = 8  # times as many rows
_FEW_VALUES = 30  # in a column with no more, a rule may need rows of each


class Shortlist:
    """`problem` is the `whole` one, or one in which the rows that are not listed have only the uses that they must.

    What is proved of it holds for the table only if it `is_whole`.
    """

    def __init__(self, whole: Problem, rng: random.Random) -> None:
        self.whole = self.problem = whole
        if whole.worth is not None:
            self._by_promise = choice_bounds.by_promise(whole, rng)
            likely_rows, uses = choice_bounds.likely_choice(whole, rng)
            self._listed = {
                *likely_rows,
                *(() if whole.setting.published is None else whole.setting.published.rows),
                *(row for rule in whole.rules if isinstance(rule, Pin) for row in rule.groups),
            }
            self._list(max(_LEAST_ROWS, _ROWS_FOR_A_PLACE * uses))

    @property
    def is_whole(self) -> bool:
        return self.problem is self.whole

    def add(self, rule: TableRule) -> None:
        """To both problems."""
        was_whole, self.whole = self.is_whole, self.whole.with_rules([*self.whole.rules, rule])
        self.problem = self.whole if was_whole else replace(self.problem, rules=self.whole.rules)

    def widen(self) -> None:
        """The rows that were listed stay so."""
        self._list(_WIDENING * self._wanted)

    def _list(self, wanted: int) -> None:
        self._wanted, self.problem, counts = wanted, self.whole, self.whole.setting.counts
        if len(self._by_promise) > 2 * wanted:
            self._listed.update(self._varied(), self._of_each_sort())
            most = tuple(counts.most[row] if row in self._listed else least for row, least in enumerate(counts.least))
            self.problem = self.whole.with_counts(counts._replace(most=most))

    def _varied(self) -> list[int]:
        """The most promising, where a value's further rows rank as if they came later."""
        column, seen, rank = self.whole.setting.columns[0], Counter[Hashable](), {}
        for place, row in enumerate(self._by_promise):
            rank[row] = place + seen[column.of_row[row]] * self._wanted / _FEW_VALUES
            seen[column.of_row[row]] += 1
        return sorted(rank, key=rank.__getitem__)[: self._wanted]

    def _of_each_sort(self) -> Iterator[int]:
        """The first few of each sort that a rule may need."""
        for sort_of_row in self._sortings():
            sorts, seen = len(set(sort_of_row.values())), Counter[Hashable]()
            for row in self._by_promise if sorts > 1 else ():
                seen[sort_of_row[row]] += 1
                if seen[sort_of_row[row]] <= self._wanted // sorts:
                    yield row

    def _sortings(self) -> Iterator[dict[int, Hashable]]:
        """By the slots that a row may take, and by each value that a rule names or that is one of few."""
        yield {row: self.whole.barred.get(row) for row in self._by_promise}
        for column in self.whole.setting.columns:
            telling = set(column.values.values())
            if len(telling) > _FEW_VALUES:
                naming = [rule for rule in self.whole.rules_on(column) if rule.value is not None]
                telling = {value for value in telling if any(rule.holds_for(value) for rule in naming)}
            yield {row: frozenset(telling.intersection(column.of_row[row])) for row in self._by_promise}
