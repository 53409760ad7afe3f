"""`--dates` and `--every`: a table of slots that is made from a range of dates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from dpedmodel.formats import date_grammar, dates
from dpedmodel.formats.calendar_tables import DATE, KIND, WEEKDAY, of_a_day
from dpedmodel.formats.date_grammar import Span
from dpedmodel.formats.dates import Moment
from dpedmodel.formats.documents import naming
from dpedmodel.formats.durations import DAY, MINUTE
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_SLOTS, require_at_most
from dpedmodel.scheduling.lengths import read_length


def slots_between(text: str, every: object | None) -> Table:
    first, last = _two_ends(text)
    step = read_length("1d" if every is None else every, "--every")
    if not step.in_time or not step.amount:
        raise InputError(f"--every: expected a time above 0, such as 1w, 2d or 8h; got {show(every)}")
    times = range(first.local, last.last.local + 1, step.amount)
    require_at_most(len(times), MAX_SLOTS, "--dates: slots")
    has_times = first.has_time or step.amount % DAY != 0
    in_minutes = first.local % MINUTE == step.amount % MINUTE == 0
    rows = []
    for time in times:
        when = first._replace(local=time).wall_clock
        written = when.isoformat(" ", "minutes" if in_minutes else "auto") if has_times else str(when.date())
        rows.append([written, *of_a_day(when).values()])
    return Table("--dates", [DATE, WEEKDAY, KIND], rows, list(range(1, len(rows) + 1)))


def with_the_same_columns(table: Table, moments: Sequence[Moment]) -> Table:
    """Earlier rows, with those of the slots' cells that they lack."""
    lacking = [title for title in (WEEKDAY, KIND) if not table.has_column(title)]
    added = (of_a_day(moment.wall_clock) for moment in moments)
    rows = [[*cells, *(own[title] for title in lacking)] for cells, own in zip(table.rows, added, strict=True)]
    return replace(table, header=[*table.header, *lacking], rows=rows)


def _two_ends(text: str) -> tuple[Moment, Moment]:
    span = date_grammar.moment_or_span(dates.as_text(text), dash_is_minus=False)
    ends = [end for end in span if end is not None] if isinstance(span, Span) else []
    if len(ends) < 2 or any(end.date is None or end.offset is not None for end in ends):
        raise InputError(f"--dates: expected two dates with no offset, as in 2027-01-04..2027-03-28; got {show(text)}")
    day_first = dates.day_comes_first(ends, lambda _: "--dates")
    with naming("--dates"):
        first, last = (dates.moment(end, day_first) for end in ends)
    if last.last.local < first.local:
        raise InputError(f"--dates: {show(text)} ends before it starts")
    return first, last
