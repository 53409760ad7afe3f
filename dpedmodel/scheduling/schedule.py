"""Reorder a table's rows so that rows of one kind are spaced out."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dpedmodel.formats.durations import in_seconds
from dpedmodel.formats.output import check_outputs
from dpedmodel.formats.table import Table
from dpedmodel.formats.table_writer import check_table_path, write_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model.checks import name_all
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.runtime.worker import Channel
from dpedmodel.scheduling import checking, left_out, revised, shorthand, writing
from dpedmodel.scheduling.calling import takes
from dpedmodel.scheduling.exporting import Export
from dpedmodel.scheduling.options import ScheduleOptions, Source
from dpedmodel.scheduling.outcome import Schedule
from dpedmodel.scheduling.planning.decision import Decision, Undecided
from dpedmodel.scheduling.planning.planned import Planned
from dpedmodel.scheduling.planning.planner import Planner
from dpedmodel.scheduling.planning.valid_order import is_hopeless
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.published.revision import read_revision
from dpedmodel.scheduling.reading import problem_of
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.report import Report
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.blocks import SharedByBlocks
from dpedmodel.scheduling.rules_file import Request
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.sources import asking_titles, read_sources
from dpedmodel.scheduling.timeline import Sketch


@takes(ScheduleOptions)
def schedule(table: Source, request: Request[ScheduleOptions]) -> Schedule:
    """Order a table's rows so that those with one value are apart, and evenly spread or shuffled.

    Parameters
    ----------
    table
        A CSV, TSV or workbook file, a list of dictionaries, or a pandas DataFrame.
    ...

    Returns
    -------
    Schedule
        The rows in their new order, or the reason why there is none.

    Raises
    ------
    InputError
        If the table or an option is malformed; the message names the row and column.

    Examples
    --------
    >>> songs = [{"artist": name} for name in ("Ada", "Ada", "Bo", "Cy")]
    >>> [row["artist"] for row in dm.schedule(songs, "artist", "max").records]
    ['Ada', 'Bo', 'Cy', 'Ada']
    """
    paths = [path for path in (request.options.left_out, request.options.changes) if path is not None]
    check_outputs(paths, [*request.files(), *([table] if isinstance(table, str | os.PathLike) else [])])
    for path in paths:
        check_table_path(path)
    found = schedule_as_requested(table, request)
    for further, path in further_tables(found, request.options):
        found.notes.extend(write_table(further, path))
    return found


def further_tables(found: Schedule, options: ScheduleOptions) -> Iterator[tuple[Table, PathLike]]:
    """Those that the options ask for beside the order, each with its file."""
    for table, path in ((found.left_out, options.left_out), (found.changes, options.changes)):
        if table is not None and path is not None:
            yield table, path


def schedule_as_requested(table: Source, request: Request[ScheduleOptions]) -> Schedule:
    """It writes no file."""
    options = request.options
    clock = Clock(options.time_limit, options.progress, Channel.of(options.on_step))
    rules = list(shorthand.rules_of(options, request.entries))
    shares_rows = options.blocks_by or ((options.blocks or 1) > 1 and options.count)
    places_rows = options.room or options.match or options.fill or options.chooses
    if not (options.by or options.max_run or request.entries or shares_rows or places_rows):
        raise InputError("give a column to keep rows apart by: --by COLUMN with --gap, or --max-run COLUMN=N")
    shorthand.check_options(options, request.entries)
    shorthand.check_making(options)
    try:
        sources = read_sources(table, request, clock)
        revision = None if options.published is None else read_revision(sources, options, rules, clock)
        problem = problem_of(sources, options, rules) if revision is None else revision.problem
    except TimeLimitError as error:
        cause = Undecided(f"{error} while the table was read")
        return Schedule("unknown", None, 0, Instance({"path": 0}, [], 0), [], str(cause), cause=cause)
    notes = list(problem.notes)
    planned = Planner(problem, options, clock, notes).plan()
    found = _without_rows(planned.decision, options)
    if planned.orders:
        found = _with_rows(found, planned, options, notes)
    if revision is not None:
        found = revised.with_the_changes(found, revision, planned, notes) if planned.orders else found
        found = revised.with_its_instance(found, planned)
    return replace(found, instance=vars(found)["instance"], notes=[str(note) for note in notes], remarks=notes)


def _without_rows(decision: Decision, options: ScheduleOptions) -> Schedule:
    statement, setting, column, reason = (
        decision.statement,
        decision.statement.setting,
        decision.column,
        decision.reason,
    )
    problem, gap = statement.problem, statement.problem.gap_on(column)
    spaced = column.used_values if gap is None else gap.values_without_their_own(setting)
    gaps = {str(gap.column): gap.at_least for gap in problem.gaps}
    may_break_rules = reason is not None and not is_hopeless(statement)
    lacks_room = (
        decision.status == "infeasible" and reason is not None and (reason.is_a_lack_of_room or setting.holds_several)
    )
    return Schedule(
        status=decision.status,
        table=None,
        gap=0 if gap is None else gap.at_least.rows_or_seconds,
        instance=lambda: statement.instance,  # type: ignore[arg-type]
        notes=[],
        reason=None if reason is None else reason.briefly,
        cause=reason,
        widest=None if decision.widest is None else decision.widest.rows_or_seconds,
        widest_bound=None if decision.widest_bound is None else decision.widest_bound.rows_or_seconds,
        proved=decision.proved,
        offers_best_effort=may_break_rules and not options.best_effort,
        offers_choosing=lacks_room and not options.chooses,
        gap_matters=any(value.total > 1 or setting.earlier(column, value) for value in spaced),
        column=column.title,
        gaps={title: length.rows_or_seconds for title, length in gaps.items()},
        in_time=frozenset(title for title, length in gaps.items() if length.in_time),
        values={value.name: statement.kinds.colors_of(value) for value in setting.columns[0].used_values},
        total_seconds=None if setting.durations is None else in_seconds(setting.total_time),
        rows=setting.uses,
        slots=None if setting.slots is None else setting.slot_count,
        blocks=setting.blocks,
        blocks_share=[str(rule.column) for rule in problem.rules if isinstance(rule, SharedByBlocks)],
    )


@not_collected()
def _with_rows(found: Schedule, planned: Planned, options: ScheduleOptions, notes: Notes) -> Schedule:
    problem, colors = planned.decision.statement.problem, found.instance.colors
    report = Report(problem, planned.orders)
    checked = checking.check(planned.decision, report)
    if problem.setting.slot_count % problem.setting.blocks:
        notes.append(BlocksStartAt([first + 1 for first, _ in problem.setting.block_spans]))
    notes += _on_empty_slots(problem.setting, options)
    if checked.violations:
        notes += checking.admissions(planned.decision, report, checked)
    table = writing.written_table(problem, planned.orders, options.orders is not None, notes)
    given_header = writing.given_header(problem)
    if options.chooses or options.fill:
        found = _with_the_choice(found, planned, report)
    return replace(
        found,
        status="relaxed" if checked.violations else "feasible",
        reason=found.reason if checked.violations else None,
        cause=found.cause if checked.violations else None,
        table=table,
        given_header=[*table.header[: len(table.header) - len(given_header)], *given_header],
        coloring=[colors[color] for color in checked.coloring.tolist()],
        violations=checked.violations,
        achieved=report.achieved,
        worst_cases=report.worst_cases(_summarized_rules(problem)),
        cost=report.cost,
        optimal=planned.costs_least,
        uniform=planned.uniform,
        mixed=planned.mixed,
        orders=options.orders and len(planned.orders),
        sketch=Sketch(report.views),
        export=Export(problem, planned.orders, asking_titles(options)),
    )


def _on_empty_slots(setting: Setting, options: ScheduleOptions) -> Iterator[Remark]:
    could_be_filled = setting.slots is not None and not (setting.holds_several or options.fill or options.chooses)
    if could_be_filled and 2 * setting.uses < setting.slot_count:
        yield MostSlotsEmpty(setting.slot_count - setting.uses, setting.slot_count, options.count is not None)


def _with_the_choice(found: Schedule, planned: Planned, report: Report) -> Schedule:
    problem, worth = report.problem, report.problem.worth
    uses = left_out.uses_left_out(problem, planned.orders[0])
    return replace(
        found,
        left_out=left_out.as_a_table(problem.setting.table, uses),
        worth=report.worth,
        worth_bound=None if worth is None or planned.worth_bound is None else worth.as_number(planned.worth_bound),
        worth_is_time=worth is not None and worth.is_time,
    )


def _summarized_rules(problem: Problem) -> list[TableRule]:
    """The entries of the rules file by their columns, and then the others."""
    entries = [rule for column in problem.setting.columns for rule in problem.rules_on(column) if rule.place]
    return [*entries, *(rule for rule in problem.rules if rule.is_summarized and rule not in entries)]


class MostSlotsEmpty(Remark):
    empty: int
    slots: int
    has_counts: bool

    def __str__(self) -> str:
        how = "with ranges in --count, such as 2.., --fill" if self.has_counts else "each row is used once; --fill"
        return f"{self.empty:,} of the {self.slots:,} slots stay empty; {how} shares all the slots among the rows"


class BlocksStartAt(Remark):
    positions: Sequence[int]

    def __str__(self) -> str:
        return f"the blocks start at the positions {name_all([f'{position:,}' for position in self.positions])}"
