"""A calendar's events as the rows of a table, and the cells of a row in the text of an event."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from dpedmodel.formats import calendars
from dpedmodel.formats.calendars import Event
from dpedmodel.formats.cells import one_line
from dpedmodel.formats.date_grammar import WEEKDAYS
from dpedmodel.formats.table import Table
from dpedmodel.formats.text import decode_text
from dpedmodel.model.checks import folded

COLUMNS = DATE, END, SUMMARY, LOCATION, WEEKDAY, KIND = "date", "end", "summary", "location", "weekday", "kind"
BETWEEN_NAMES = " - "
_SATURDAY = 5


def of_a_day(day: datetime.date) -> dict[str, str]:
    """A slot's cells beside its date."""
    return {WEEKDAY: WEEKDAYS[day.weekday()], KIND: "weekend" if day.weekday() >= _SATURDAY else "weekday"}


def read(data: bytes, name: str, encoding: str | None) -> Table:
    """Its rows are numbered by their starts."""
    data = data if b"\0" in data else calendars.unfolded(data)
    events, notes = calendars.parse(decode_text(data, name, encoding, "give --encoding, or save it as UTF-8"), name)
    rows, by_number = list(map(_row_of, events)), dict(enumerate(events, 1))
    return Table(name, list(COLUMNS), rows, list(by_number), notes, events=by_number)


def with_the_cells_of_its_events(calendar: Table, when: str, ruled: str) -> Table:
    """For a calendar of rows. Each has its start as `when`, and the cells in its description; or else its summary as
    `ruled`.
    """
    assert calendar.events is not None
    records = []
    for number, (start, *_) in zip(calendar.numbers, calendar.rows, strict=True):
        of_the_slot, of_the_row = cells_in(event := calendar.events[number])
        cells = {when: start, **of_a_day(event.start), **of_the_slot, **(of_the_row or {ruled: event.summary})}
        records.append({folded(title): (title, cell) for title, cell in (cells | {when: start}).items()})
    titles = {key: title for record in records for key, (title, _) in record.items()} | {folded(ruled): ruled}
    rows = [[record[key][1] if key in record else "" for key in titles] for record in records]
    return replace(calendar, header=list(titles.values()), rows=rows)


def _row_of(event: Event) -> list[str]:
    """The end of whole days is the last of them."""
    end = event.end
    if end is not None and not isinstance(end, datetime.datetime):
        end -= datetime.timedelta(days=1)
    return [_written(event.start), _written(end), event.summary, event.location, *of_a_day(event.start).values()]


def _written(moment: datetime.date | None) -> str:
    if isinstance(moment, datetime.datetime):
        written = moment.isoformat(" ", "seconds" if moment.second else "minutes")
        return re.sub(r"(?=-[0-9]{2}:[0-9]{2}$)", " UTC", written)  # a bare minus would look like a span
    return "" if moment is None else moment.isoformat()


def description(of_the_slot: Iterable[tuple[str, str]], of_the_row: Iterable[tuple[str, str]]) -> str:
    """A line for each cell that is not blank, after its title. The row's are the first paragraph."""
    paragraphs = (
        "\n".join(f"{one_line(title)}: {one_line(cell)}" for title, cell in cells if one_line(cell))
        for cells in (of_the_row, of_the_slot)
    )
    return "\n\n".join(paragraphs).strip()


def cells_in(event: Event) -> tuple[Mapping[str, str], Mapping[str, str]]:
    """Those of its slot and of its row. If someone has changed its summary, the row's are out of date, and left out."""
    paragraphs = [*re.split(r"\n\s*\n", event.description, maxsplit=1), ""]
    of_the_row, of_the_slot = (
        {title.strip(): cell.strip() for title, _, cell in (line.partition(": ") for line in own.split("\n")) if cell}
        for own in paragraphs[:2]
    )
    return of_the_slot, of_the_row if _is_made_of(event.summary, list(of_the_row.values())) else {}


def _is_made_of(summary: str, cells: Sequence[str]) -> bool:
    parts = {part for cell in cells for part in cell.split(BETWEEN_NAMES)}
    return not summary or parts.issuperset(summary.split(BETWEEN_NAMES))
