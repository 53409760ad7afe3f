"""What an order does under a problem's rules, as data. It is judged by their own words, and not through an instance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.judging.achieved import Achieved, achieved_in
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.rule import Miss
from dpedmodel.scheduling.setting.columns import Value


class Finding(NamedTuple):
    rule: TableRule
    miss: Miss

    @property
    def cost(self) -> int | None:
        return None if self.rule.weight is None else self.rule.weight * self.miss.amount


@dataclass(frozen=True)
class WorstCase:
    """How near one rule came to being broken, or how far past that: in words, and as the `facts` behind them.

    `cost` is None for a hard rule.
    """

    rule: str
    worst: str
    cost: int | None = None
    facts: Remark | None = field(default=None, repr=False, compare=False)


def findings(rules: Iterable[TableRule], view: OrderView) -> Iterator[Finding]:
    return (Finding(rule, miss) for rule in rules for miss in rule.misses(view))


class Report:
    """On one order, or on several that were made together. Each part is worked out when it is asked for."""

    def __init__(self, problem: Problem, orders: Sequence[Order]) -> None:
        self.problem, self.views = problem, [OrderView(problem.setting, order) for order in orders]

    @cached_property
    def _costs_by_rule(self) -> list[dict[TableRule, int]]:
        return [
            {rule: sum(found.cost or 0 for found in findings([rule], view)) for rule in self.problem.soft_rules}
            for view in self.views
        ]

    @property
    def costs(self) -> list[int]:
        """Of each order."""
        return [sum(by_rule.values()) for by_rule in self._costs_by_rule]

    @property
    def cost(self) -> int | None:
        """That of the dearest order, if there are soft rules."""
        return max(self.costs) if self.problem.soft_rules else None

    @property
    def worth(self) -> int | Decimal | None:
        """That of the order that has least, if rows are chosen."""
        worth = self.problem.worth
        return None if worth is None else worth.as_number(min(worth.of(view.rows) for view in self.views))

    @property
    def achieved(self) -> list[Achieved]:
        def barred_to(value: Value) -> Spans:
            return self.problem.barred_to_all(value.offered_rows)

        return [achieved_in(column, self.views, barred_to) for column in self.problem.setting.columns]

    def worst_cases(self, rules: Iterable[TableRule]) -> list[WorstCase]:
        found = []
        for rule in rules:
            cost = None if rule.weight is None else max(by_rule[rule] for by_rule in self._costs_by_rule)
            found += [WorstCase(title, str(facts), cost, facts) for title, facts in rule.worst_cases(self.views)]
        return found
