"""The gate before an order is given out. It is checked twice: on the instance, and by the rules' own words."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checking import checked
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.model.errors import InvalidColoringError
from dpedmodel.model.result import Answer
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.rules.timings import Timing
from dpedmodel.model.rules.windows import Window
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.seating import coloring_of
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.planning.best_effort import what_it_keeps
from dpedmodel.scheduling.planning.decision import Decision
from dpedmodel.scheduling.remarks import Reason, Remark
from dpedmodel.scheduling.report import Finding, Report, findings
from dpedmodel.scheduling.rules.rule import Breaks, TableRule
from dpedmodel.scheduling.stating import Statement

_MOST_RULES_NAMED = 3


class Checked(NamedTuple):
    """`coloring` is that of the first order. `violations` are the most that any has, which only a best effort may."""

    coloring: Ints
    violations: int


def check(decision: Decision, report: Report) -> Checked:
    statement, is_best_effort = decision.statement, decision.status != "feasible"
    instance, hard_rules = statement.instance, statement.problem.hard_rules
    kept = what_it_keeps(statement, [Breaks.NEVER]) if is_best_effort else instance.hard()
    must_hold = [rule for rule in hard_rules if rule.breaks is Breaks.NEVER or not is_best_effort]
    found, frozen = [], statement.setting.frozen
    for view, cost in zip(report.views, report.costs, strict=True):
        if (breach := next(_not_pardoned(statement, must_hold, view), None)) is not None:
            raise InvalidColoringError(f"the order that was made breaks {breach.rule.title}: {breach.miss.what}")
        if frozen and _places_of(frozen.slot_of_row, view) != list(frozen.slot_of_row.items()):
            raise InvalidColoringError("the order that was made has moved a frozen row")
        coloring = coloring_of(statement.layout, view.order)
        assert coloring is not None
        checked(kept, Answer("feasible", coloring), "schedule")
        violations = values.violations(instance.hard(), coloring) if is_best_effort else 0
        if is_best_effort and not frozen and bool(violations) != any(findings(hard_rules, view)):
            raise InvalidColoringError("the instance and the table's rules disagree on whether the order is valid")
        if instance.optimizing and values.cost(instance, coloring) != cost:
            raise InvalidColoringError("the instance and the table's rules disagree on what the order costs")
        found.append(Checked(coloring, violations))
    return Checked(found[0].coloring, max(one.violations for one in found))


def _places_of(rows: Container[int], view: OrderView) -> list[tuple[int, int]]:
    """Each of those rows with its slot, as they follow each other in the order."""
    return [(row, slot) for row, slot in zip(*view.order, strict=True) if row in rows]


def _not_pardoned(statement: Statement, rules: Sequence[TableRule], view: OrderView) -> Iterator[Finding]:
    """Frozen rows may break a rule. But of one that has a pardon, no miss may lie wholly after them."""
    frozen = statement.setting.frozen.slots
    for finding in findings(rules, view):
        miss = finding.miss
        slots = [*(view.slots[x] if x >= 0 else 0 for x in miss.positions), *(first for first, _ in miss.slots)]
        if not (statement.is_pardoned(finding.rule) and (miss.spans_the_start or min(slots, default=0) < frozen)):
            yield finding


def admissions(decision: Decision, report: Report, found: Checked) -> Iterator[Remark]:
    """What a best effort breaks."""
    yield BestEffortBreaks(found.violations, decision.reason if decision.status == "infeasible" else None)
    yield from _narrower_gaps(decision.statement, report.views)
    instance = decision.statement.instance
    view = ColoringView(instance, found.coloring)
    others = (rule for rule in instance.hard().rules if rule.place or not isinstance(rule, Window | Timing))
    if broken := list(islice((str(rule.name) for rule in others if rule.excess(view)), _MOST_RULES_NAMED)):
        yield AmongTheBroken(list(dict.fromkeys(broken)))


def _narrower_gaps(statement: Statement, views: Sequence[OrderView]) -> Iterator[Remark]:
    for rule in statement.problem.gaps:
        column, narrower = rule.column_in(statement.setting), []
        for value in column.repeated_values:
            asked = rule.least_gap(value)
            kept = min(min(view.gaps(view.positions(column, value), view.scale(asked.in_time))) for view in views)
            if kept < asked.amount:
                narrower.append((Length(kept, asked.in_time), value.name))
        if narrower:
            yield NarrowerGaps(column.title, sorted(narrower))


class BestEffortBreaks(Remark):
    """`reason` says why the rules cannot all hold, if that is known."""

    violations: int
    reason: Reason | None

    def __str__(self) -> str:
        cause = (
            "no valid order was found" if self.reason is None else f"the rules cannot all hold: {self.reason.briefly}"
        )
        return f"best effort, with {plural(self.violations, 'violation')}; {cause}"


class NarrowerGaps(Remark):
    column: str
    kept: Sequence[tuple[Length, str]]

    def __str__(self) -> str:
        kept = name_all([f"{plain(value)} keeps gap {gap}" for gap, value in self.kept])
        return f"in the column {self.column!r}, {kept}; any other value keeps its gap"


class AmongTheBroken(Remark):
    rules: Sequence[str]

    def __str__(self) -> str:
        return f"among the rules broken: {'; '.join(self.rules)}"
