"""`--lock`: published lines that stay where they are. Unlike frozen ones, they must keep the rules, as pins do."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from dpedmodel.formats.cells import text_of
from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.published.tying import Tied
from dpedmodel.scheduling.rules.pin import Pin

_NO_MARKS = ("", "0", "false", "no")  # as a column of check boxes has them


def with_locks(problem: Problem, tied: Tied, title: str) -> Problem:
    """Each line that has a mark in that column becomes a pin of its row."""
    setting, file = problem.setting, tied.file
    at, pins = file.column(title), next((rule for rule in problem.rules if isinstance(rule, Pin)), Pin(cells_title=""))
    now = setting.frozen.open_rows(len(setting.table.rows))
    groups = defaultdict[int, list[Spans]](list, {row: list(own) for row, own in pins.groups.items()})
    for row, slot, line in tied.orders[0].filled():
        if slot >= setting.frozen.slots and text_of(file.rows[line][at]).strip().lower() not in _NO_MARKS:
            if row not in now:
                raise InputError(f"{file.place(line, at)}: this row is locked, but it is no longer in the table")
            others = (group for group in groups[now[row]] if not any(first <= slot < stop for first, stop in group))
            groups[now[row]] = [*others, ((slot, slot + 1),)]
            if len(groups[now[row]]) > (most := setting.counts.most[now[row]]):
                raise InputError(f"{file.place(line, at)}: its row has only {plural(most, 'use')} to lock or pin")
    return problem.with_rules(
        [*(rule for rule in problem.rules if rule is not pins), replace(pins, groups=dict(groups))]
    )
