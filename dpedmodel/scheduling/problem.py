"""`Problem`: a table and all that is asked of its order, as data that never changes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from dpedmodel.model.rules.quotas import SharedSpans, Spans, merged, outside
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules import ColumnRule, TableRule
from dpedmodel.scheduling.rules.gap import Gap
from dpedmodel.scheduling.setting.columns import Column
from dpedmodel.scheduling.setting.counts import Counts
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.setting.worth import Worth


@dataclass(frozen=True, eq=False)
class Problem:
    """`notes` say what was skipped, merged or assumed when it was read. `named_titles` are the columns that it uses.

    `booked` has the most uses that the table asks for each row. If rows are to be chosen, they have a `worth`.
    """

    setting: Setting
    rules: Sequence[TableRule]
    notes: Sequence[Remark] = ()
    named_titles: Sequence[str] = ()
    booked: Sequence[int] = ()
    worth: Worth | None = None

    def with_counts(self, counts: Counts) -> Problem:
        return replace(self, setting=self.setting.with_counts(counts))

    def with_length(self, rows: int) -> Problem:
        return replace(self, setting=self.setting.with_length(rows))

    def settled_as_in(self, order: Order) -> Problem:
        """With the rows that an order of its length has chosen."""
        used, rules = Counter(order.rows), [rule for rule in self.rules if not rule.is_about_the_choice]
        counts = self.setting.counts.settled_at([used[row] for row in range(len(self.booked))])
        return self.with_counts(counts).with_rules(rules)

    @cached_property
    def barred(self) -> Mapping[int, Spans]:
        """The slots that each row may not take."""
        found: dict[int, Spans] = {}
        for rule in self.rules:
            found |= {row: merged((*found[row], *own)) if row in found else own for row, own in rule.barred.items()}
        return found

    def barred_to_all(self, rows: Sequence[int]) -> Spans:
        """The slots that none of some rows may take."""
        if not rows or not all(row in self.barred for row in rows):
            return ()
        return _barred_by_each(frozenset(self.barred[row] for row in rows), self.setting.slot_count)

    def with_rules(self, rules: Sequence[TableRule]) -> Problem:
        return replace(self, rules=tuple(rule.among(rules) for rule in rules))

    @property
    def hard_rules(self) -> list[TableRule]:
        return [rule for rule in self.rules if rule.weight is None]

    @property
    def soft_rules(self) -> list[TableRule]:
        return [rule for rule in self.rules if rule.weight is not None]

    def rules_on(self, column: Column) -> list[ColumnRule]:
        return [rule for rule in self.rules if isinstance(rule, ColumnRule) and rule.column == column.name]

    @property
    def gaps(self) -> list[Gap]:
        """One for each column of `by`."""
        return [rule for rule in self.rules if isinstance(rule, Gap)]

    def gap_on(self, column: Column) -> Gap | None:
        return next((gap for gap in self.gaps if gap.column == column.name), None)

    def with_gap(self, column: Column, amount: int) -> Problem:
        gap = self.gap_on(column)
        assert gap is not None
        return self.with_rules([gap.at(amount) if rule is gap else rule for rule in self.rules])


@lru_cache(maxsize=64)
def _barred_by_each(each: frozenset[Spans], slots: int) -> Spans:
    return SharedSpans(outside(merged(span for barred in each for span in outside(barred, slots)), slots))
