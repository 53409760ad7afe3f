"""`Problem`: a table and all that is asked of its order, as data that never changes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules import ColumnRule, TableRule
from dpedmodel.scheduling.rules.gap import Gap
from dpedmodel.scheduling.setting.columns import Column
from dpedmodel.scheduling.setting.setting import Setting


@dataclass(frozen=True, eq=False)
class Problem:
    """`notes` say what was skipped, merged or assumed when it was read. `named_titles` are the columns that it uses."""

    setting: Setting
    rules: Sequence[TableRule]
    notes: Sequence[Remark] = ()
    named_titles: Sequence[str] = ()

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
