"""Reads the files of a table problem: the table, the slots, and the rows that came before."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from dpedmodel.formats.calendar_tables import DATE, SUMMARY, with_the_cells_of_its_events
from dpedmodel.formats.table import MissingColumnError, Table, from_records
from dpedmodel.formats.tables import read_table
from dpedmodel.formats.text import PathLike, is_unicode
from dpedmodel.formats.workbooks import unpacked_size
from dpedmodel.model.errors import InputError
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import Options, Source
from dpedmodel.scheduling.rules_file import Request
from dpedmodel.scheduling.setting import dated_slots

_LARGE_WORKBOOK = 40_000_000  # unpacked bytes


class Sources(NamedTuple):
    table: Table
    slots: Table | None
    after: Table | None


class Role(NamedTuple):
    """A file beside the table: the `option` that gives it, and its `name` in messages."""

    option: str
    name: str


SLOTS, AFTER, PUBLISHED = Role("slots", "the slots"), Role("after", "the rows before"), Role("published", "the order")


def titles_in_options(options: Options) -> list[str]:
    """Each column of the table that an option names, a ruled one first."""
    with_cells = (
        options.count,
        options.share,
        options.worth,
        options.pin,
        options.gaps,
        options.forbid,
        options.duration,
    )
    ruled = [*listed(options.by), *(options.max_run or ()), *listed(options.blocks_by)]
    matched = matched_titles(options)
    split = [title for title in options.split or () if title not in (of_slots for _, of_slots in matched)]
    return [*ruled, *split, *(of_rows for of_rows, _ in matched), *(title for title in with_cells if title is not None)]


def asking_titles(options: Options) -> list[str]:
    """The columns that say what is asked of a row, and not what it is."""
    return [
        title
        for title in (options.count, options.share, options.worth, options.pin, options.forbid, options.gaps)
        if title is not None
    ]


def matched_titles(options: Options) -> list[tuple[str, str]]:
    """For each `match`, the column of the table and that of the slots."""
    parted = (text.partition("=") for text in listed(options.match))
    return [(of_rows.strip(), (of_slots or of_rows).strip()) for of_rows, _, of_slots in parted]


def titles_of_slots(options: Options) -> list[str]:
    named = (title for title in (options.when, options.fair, options.room) if title is not None)
    return [*named, *(title for _, title in matched_titles(options))]


@not_collected()
def read_sources(table: Source, request: Request[Options], clock: Clock) -> Sources:
    options = request.options
    in_entries = [title for rule in request.entries for name in rule.ruled_columns for title in name.parts]
    first_ruled = [*listed(options.by), *(options.max_run or ()), *in_entries, *listed(options.blocks_by)][:1]
    if isinstance(table, str | os.PathLike):
        titles = titles_in_options(options)
        try:
            rows = _read_file(
                clock,
                table,
                titles or first_ruled,
                options.sheet,
                options.encoding,
                options.delimiter,
                options.header,
                header_row=options.header_row,
            )
        except MissingColumnError as error:
            raise error if titles else InputError(f"{request.entries[0].place}: {error}") from None
    else:
        rows = from_records(table)
    other_files = tuple(Path(path).resolve() for path in request.files())
    slots = read_beside(SLOTS, options, titles_of_slots(options), clock, headed=True)
    if options.dates is not None:
        slots = dated_slots.slots_between(options.dates, options.every)
    after = read_beside(AFTER, options, first_ruled, clock, options.header)
    if after is not None and after.events is not None:
        after = with_the_cells_of_its_events(after, options.when or DATE, next(iter(first_ruled), SUMMARY))
    return Sources(replace(rows, other_sources=other_files), slots, after if after and after.rows else None)


def read_beside(role: Role, options: Options, titles: list[str], clock: Clock, headed: bool) -> Table | None:
    """A file beside the table has the table's code page, unless it is given its own or is plainly Unicode."""
    source, sheet, encoding = (getattr(options, role.option + ending) for ending in ("", "_sheet", "_encoding"))
    if not isinstance(source, str | os.PathLike):
        if sheet is not None or encoding is not None:
            raise InputError(f"the sheet or encoding of {role.name} is given, so give --{role.option} FILE too")
        return None if source is None else replace(from_records(source), name=role.name)
    if str(source) == "-":
        raise InputError(f"{role.name} must be a file; only the table can come from standard input")
    if encoding is None and options.encoding is not None and not is_unicode(source):
        encoding = options.encoding
    return _read_file(clock, source, titles, sheet, encoding, None, headed, f"--{role.option}-sheet")


def _read_file(
    clock: Clock,
    path: PathLike,
    titles: list[str],
    sheet: str | None,
    encoding: str | None,
    delimiter: str | None,
    headed: bool,
    sheet_option: str = "--sheet",
    header_row: int | None = None,
) -> Table:
    """Nothing interrupts the library that reads workbooks, so a large one is read where it can be stopped."""
    read = partial(read_table, path, titles, sheet, encoding, delimiter, headed, sheet_option, header_row)
    return worker.call(clock, read) if unpacked_size(path) > _LARGE_WORKBOOK else read()
