"""Judge an order that exists, by the rules that `schedule` takes."""

from __future__ import annotations

import math
from dataclasses import replace

from dpedmodel.model.errors import InputError
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.scheduling import shorthand
from dpedmodel.scheduling.audited import Audit
from dpedmodel.scheduling.breaches import Breach, InNoSlot, breach_of
from dpedmodel.scheduling.calling import takes
from dpedmodel.scheduling.options import AuditOptions, Source
from dpedmodel.scheduling.published import file as published_file
from dpedmodel.scheduling.published import own_order, tying
from dpedmodel.scheduling.published.tying import Tied
from dpedmodel.scheduling.reading import problem_of
from dpedmodel.scheduling.remarks import ReadingNote, Remark
from dpedmodel.scheduling.report import Report, findings
from dpedmodel.scheduling.rules_file import Request
from dpedmodel.scheduling.setting.setting import EMPTY
from dpedmodel.scheduling.sources import PUBLISHED, read_beside, read_sources, titles_of_slots
from dpedmodel.scheduling.timeline import Sketch


@takes(AuditOptions)
def audit(table: Source, request: Request[AuditOptions]) -> Audit:
    """Find all that an order breaks. It takes the keywords of `schedule`, so that a call can be repeated here.

    Parameters
    ----------
    table
        As for `schedule`. Without `published`, the order is this table as it stands, and `when`, `fair` and `room` may
        name its own columns.
    ...

    Returns
    -------
    Audit
        Every breach, and each rule's worst case and cost.

    Raises
    ------
    InputError
        If a table or an option is malformed. Rows that are missing, too many or unknown are breaches, and no error.
    TimeLimitError
        If the time limit passes first.

    Examples
    --------
    >>> songs = [{"artist": name} for name in ("Ada", "Ada", "Bo")]
    >>> [breach.rows for breach in dm.audit(songs, "artist", 1).breaches]
    [[1, 2]]
    >>> dm.audit(songs, "artist", 1, published=dm.schedule(songs, "artist", 1).records).valid
    True
    """
    return audit_as_requested(table, request)


@not_collected()
def audit_as_requested(table: Source, request: Request[AuditOptions]) -> Audit:
    clock = Clock(request.options.time_limit, request.options.progress)
    return judged(tied_order(table, request, clock), request.options, clock)


@not_collected()
def judged(tied: Tied, options: AuditOptions, clock: Clock) -> Audit:
    problem, report = tied.problem, Report(tied.problem, [one.order for one in tied.orders])
    breaches, marked = list[Breach](), set[int]()
    for number, (view, order) in enumerate(zip(report.views, tied.orders, strict=True), 1):
        which = None if options.orders is None else number
        for finding in clock.paced(findings(problem.rules, view)):
            breaches.append(breach_of(finding, view, order, tied.file, which))
            if number == 1 and finding.cost is None:
                marked.update(position for position in finding.miss.positions if position >= 0)
        breaches += (Breach("slots", [tied.file.numbers[row]], InNoSlot(), order=which) for row in order.homeless)
    breaches.sort(key=lambda breach: breach.rows or [math.inf])
    clock.check()
    inputs = problem.setting.table
    return Audit(
        breaches=[breach for breach in breaches if breach.cost is None],
        soft_breaches=[breach for breach in breaches if breach.cost is not None],
        worst_cases=report.worst_cases(rule for rule in problem.rules if not rule.goes_without_saying),
        cost=report.cost,
        achieved=report.achieved,
        rows=sum(row != EMPTY for view in report.views for row in view.rows),
        worth=report.worth,
        worth_is_time=problem.worth is not None and problem.worth.is_time,
        remarks=[*problem.notes, *(WidestAsksNothing(str(gap.column)) for gap in problem.gaps if gap.is_widest)],
        judged=replace(tied.file, other_sources=(*filter(None, [inputs.source]), *inputs.other_sources)),
        sketch=Sketch(report.views, marked),
    )


@not_collected()
def tied_order(table: Source, request: Request[AuditOptions], clock: Clock) -> Tied:
    options = request.options
    has_own_slots = options.published is None and bool(titles_of_slots(options))
    shorthand.check_options(options, request.entries, has_own_slots)
    rules = list(shorthand.rules_of(options, request.entries))
    if options.published is None:
        if len(rules) == 1 and options.count is None and options.blocks is None:
            raise InputError("give a rule to judge the order by, such as --by COLUMN with --gap")
        read_beside(PUBLISHED, options, [], clock, options.header)  # it refuses a sheet of no file
        return own_order.tie(read_sources(table, request, clock), options, rules)
    problem = problem_of(read_sources(table, request, clock), options, rules)
    file = published_file.read(problem, options, clock)
    notes = (ReadingNote(f"{file.table.name}: {note}") for note in file.table.notes)
    clock.check()
    finder = tying.row_finder(problem, file, options)
    return tying.tie(replace(problem, notes=(*problem.notes, *notes)), file, options, finder)


class WidestAsksNothing(Remark):
    column: str

    def __str__(self) -> str:
        return f"the gap max asks nothing of a given order, so any gap in {self.column!r} will do"
