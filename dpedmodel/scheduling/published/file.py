"""The file of a published order: which of its columns are the table's and the slots', and which rows are its lines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dpedmodel.formats.calendar_tables import DATE, with_the_cells_of_its_events
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import MissingColumnError, Table
from dpedmodel.model.checks import folded, name_all, plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling import naming, writing
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.published import events
from dpedmodel.scheduling.setting.columns import distinct_titles
from dpedmodel.scheduling.sources import PUBLISHED, asking_titles, read_beside

_MOST_TITLES_TRIED = 20
Line = int | None  # a row of the file, from 0; None is an empty slot that the file has no row for


class PublishedFile(NamedTuple):
    """`of_table` and `of_slots` have, for each of their columns that the file has too, the file's column."""

    table: Table
    of_table: Mapping[int, int]
    of_slots: Mapping[int, int]

    def filled_rows(self) -> list[int]:
        """Those that say something of a row or of a slot."""
        return self.table.rows_with_a_cell_in([*self.of_table.values(), *self.of_slots.values()])


def read(problem: Problem, options: ScheduleOptions, clock: Clock) -> PublishedFile:
    """Its header is the first row that names a column of the table, those that the rules use first."""
    table = problem.setting.table
    titles = list(dict.fromkeys([*listed(options.key), *problem.named_titles, *distinct_titles(table)]))
    for title in titles[:_MOST_TITLES_TRIED] if options.header else [None]:
        try:
            file = read_beside(PUBLISHED, options, [] if title is None else [title], clock, options.header)
        except MissingColumnError:
            continue
        assert file is not None
        file = file if file.events is None else _calendar_as_lines(file, problem, options)
        published = with_columns(file, problem, is_numbered=options.orders is not None)
        if published.of_table:
            return published
    name = options.published if isinstance(options.published, str) else "the published order"
    raise InputError(f"{name}: it has none of the table's columns, which are {name_all(list(map(show, titles)))}")


def _calendar_as_lines(calendar: Table, problem: Problem, options: ScheduleOptions) -> Table:
    setting, written = problem.setting, [text_of(title).strip() for title in writing.written_header(problem)]
    columns = writing.describing_columns(setting.table, asking_titles(options))
    first = len(written) - len(setting.table.header)
    dated = None if setting.slots is None else setting.slots.dates_column
    if setting.slots is not None and dated is None:
        raise InputError(f"{calendar.name}: its events go to their slots by their dates, so give --when too")
    ruled = written[first + naming.naming_columns(setting, columns)[0]]
    calendar.notes.extend(events.on_those_that_span_slots(calendar, setting))
    lines = with_the_cells_of_its_events(calendar, DATE if dated is None else written[dated], ruled)
    return events.with_the_rows_that_are_named(lines, setting, columns, [written[first + at] for at in columns])


def with_columns(file: Table, problem: Problem, is_numbered: bool = False) -> PublishedFile:
    """Columns go by the titles that our own output would give them. With no header, they go by their places."""
    given, written = writing.given_header(problem), writing.written_header(problem)
    of_slots, first = len(given) - len(problem.setting.table.header), 1 if is_numbered else 0
    if file.headed:
        found = _by_title(file.header, given, written)
    else:
        lacking = 0 if len(file.header) - first >= len(given) else of_slots
        found = {at: column for at in range(lacking, len(given)) if (column := first + at - lacking) < len(file.header)}
    return PublishedFile(
        file,
        of_table={at - of_slots: column for at, column in found.items() if at >= of_slots},
        of_slots={at: column for at, column in found.items() if at < of_slots},
    )


def _by_title(header: Sequence[object], given: Sequence[object], written: Sequence[object]) -> dict[int, int]:
    """A title that the file has as often as it was given goes by its turns."""
    in_file, as_given = _places_by_title(header), _places_by_title(given)
    found = {}
    for at, (old, new) in enumerate(zip(given, written, strict=True)):
        same, own = as_given.get(folded(text_of(old)), []), in_file.get(folded(text_of(old)), [])
        if len(same) == len(own) > 1:
            found[at] = own[same.index(at)]
        elif own := in_file.get(folded(text_of(new)), []):
            if len(own) > 1:
                raise InputError(f"the published order: columns {own[0] + 1} and {own[1] + 1} are both {show(new)}")
            found[at] = own[0]
    return found


def _places_by_title(header: Sequence[object]) -> dict[str, list[int]]:
    places = defaultdict(list)
    for at, title in enumerate(header):
        if key := folded(text_of(title)):
            places[key].append(at)
    return dict(places)


def rows_by_order(file: PublishedFile, orders: int) -> list[list[int]]:
    """For a file of several orders, which its first column numbers."""
    by_number: dict[str, list[int]] = {str(number): [] for number in range(1, orders + 1)}
    filled = set(file.filled_rows())
    for row, cells in enumerate(file.table.rows):
        if (number := text_of(cells[0]).strip()) in by_number:
            by_number[number].append(row)
        elif number or row in filled:
            raise InputError(f"{file.table.place(row, 0)}: expected the number of an order, from 1 to {orders:,}")
    return list(by_number.values())


def with_empty_slots(table: Table, rows: Sequence[int], empty_slots: int) -> list[Line]:
    """The lines of an order in which nothing but its place says what slot a row has.

    If some slots are to stay empty, blank rows are those. Any that are left over are at the end.
    """
    if not empty_slots:
        return list(rows)
    lines, before = list[Line](), table.header_number
    for row in rows:
        lines += [*[None] * (table.numbers[row] - before - 1), row]
        before = table.numbers[row]
    if (blank := len(lines) - len(rows)) > empty_slots:
        raise InputError(
            f"{table.name}: it has {plural(blank, 'blank row')} among its rows, and only {empty_slots:,} can be empty "
            "slots; delete the others"
        )
    return [*lines, *[None] * (empty_slots - blank)]
