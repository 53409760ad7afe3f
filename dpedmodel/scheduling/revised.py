"""What the outcome of a revision has beyond that of a first order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from dpedmodel.formats.calendars import Event
from dpedmodel.model.errors import InvalidColoringError
from dpedmodel.model.instance import Instance
from dpedmodel.model.objective import Objective
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.breaches import breach_of
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.seating import coloring_of
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.outcome import Schedule
from dpedmodel.scheduling.planning.kept_rules import KeptAtLeast
from dpedmodel.scheduling.planning.planned import Planned
from dpedmodel.scheduling.published import changes
from dpedmodel.scheduling.published.revision import Revision
from dpedmodel.scheduling.published.tying import TiedOrder
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.report import findings
from dpedmodel.scheduling.setting.setting import EMPTY
from dpedmodel.scheduling.stating import Statement, kinds_for

_MOST_BREACHES_NAMED = 5


def with_the_changes(found: Schedule, revision: Revision, planned: Planned, notes: Notes) -> Schedule:
    order, frozen = planned.orders[0], revision.problem.setting.frozen
    changed = changes.between(revision, order)
    bound = None if planned.kept_bound is None else len(frozen.slot_of_row) + planned.kept_bound
    if planned.kept is not None and not len(frozen.slot_of_row) + planned.kept <= changed.kept <= (bound or 0):
        raise InvalidColoringError("the instance and the rows' keys disagree on how many rows are kept")
    if frozen and not found.violations:
        notes += _on_what_frozen_rows_break(revision, order)
    return replace(
        found,
        published=changed.published,
        kept=changed.kept,
        kept_bound=bound,
        frozen=len(frozen.slot_of_row),
        changed=changed.listed,
        changes=changed.table,
        export=found.export and found.export._replace(published=_events_by_slot(revision)),
    )


def _events_by_slot(revision: Revision) -> dict[int, list[Event | None]]:
    """One for each published line; None if the file is no calendar."""
    file, found = revision.tied.file, defaultdict(list)
    for _, slot, line in revision.tied.orders[0].filled():
        found[slot].append(None if file.events is None else file.events[file.numbers[line]])
    return dict(found)


def with_its_instance(found: Schedule, planned: Planned) -> Schedule:
    """With slots, it tells rows apart by their keys, and its value is the number kept. Without, none can count so."""
    problem = planned.decision.statement.problem
    has_slots = problem.setting.slots is not None
    rules = [rule for rule in problem.rules if not (isinstance(rule, KeptAtLeast) or (has_slots and rule.weight))]
    problem = problem.with_rules(rules)
    statement = Statement(problem, Clock(), kinds_for(problem, True) if has_slots else planned.decision.statement.kinds)
    coloring = coloring_of(statement.layout, planned.orders[0]) if planned.orders else None
    return replace(
        found,
        instance=partial(_with_the_number_kept, statement) if has_slots else lambda: statement.instance,  # type: ignore[arg-type]
        coloring=None if coloring is None else [statement.kinds[color].name for color in coloring.tolist()],
        values={value.name: statement.kinds.colors_of(value) for value in problem.setting.columns[0].used_values},
    )


def _with_the_number_kept(statement: Statement) -> Instance:
    """That is all the lines, less 1 for each that is not kept."""
    keeping, instance = statement.layout.keeping, statement.instance.hard()
    lines = range(len(keeping.lines.rows))
    objective = Objective(constant=len(statement.setting.frozen.slot_of_row) + len(lines), maximize=True)
    return instance.with_indexed(rules=(*instance.rules, *keeping.staying(lines, weight=1)), objective=objective)


def _on_what_frozen_rows_break(revision: Revision, order: Order) -> Iterator[Remark]:
    """What an audit of the new order would find. Counts have notes of their own."""
    problem, origins = revision.tied.problem, revision.problem.setting.frozen.origins
    as_read = Order([EMPTY if row == EMPTY else origins[row] for row in order.rows], order.slots)
    setting = replace(problem.setting, slot_count=order.slots[-1] + 1, frozen=revision.problem.setting.frozen)
    view, with_no_lines = OrderView(setting, as_read), TiedOrder(as_read, [None] * len(order.rows), ())
    found = list(findings((rule for rule in problem.hard_rules if not rule.goes_without_saying), view))
    named = (breach_of(finding, view, with_no_lines, revision.tied.file, None).message for finding in found)
    if found:
        yield FrozenRowsBreak(list(islice(named, _MOST_BREACHES_NAMED)), len(found))


class FrozenRowsBreak(Remark):
    breaches: Sequence[str]
    in_all: int

    def __str__(self) -> str:
        more = self.in_all - len(self.breaches)
        listed = [*self.breaches, *([f"and {more:,} more, which an audit lists"] if more else [])]
        return "\n  - ".join(["the frozen rows stay, though they break the rules:", *listed])
