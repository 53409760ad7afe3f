"""The tables that a schedule reads, and the one that it writes."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from itertools import count as counting_from
from pathlib import Path
from typing import Any

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.tables import Table, from_records, read_table
from dpedmodel.formats.text import PathLike, is_unicode
from dpedmodel.formats.workbooks import unpacked_size
from dpedmodel.model.checks import folded
from dpedmodel.model.errors import InputError
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.asked import Options
from dpedmodel.scheduling.kinds import EMPTY, Kinds
from dpedmodel.scheduling.options import ScheduleOptions, Source
from dpedmodel.scheduling.rules_file import Request
from dpedmodel.scheduling.seating import Order

_LARGE_WORKBOOK = 40_000_000  # unpacked bytes


def read_kinds(table: Source, request: Request[ScheduleOptions], clock: Clock) -> Kinds:
    given = vars(request.options)
    options = Options.read(given, request.entries)
    ruled = [*options.by, *options.max_run, *(rule.columns[0] for rule in options.rules)]
    if isinstance(table, str | os.PathLike):
        how = given["sheet"], given["encoding"], given["delimiter"], given["header"]
        try:
            source = _read(clock, table, options.columns or ruled[:1], *how)
        except InputError as error:
            from_rule = not options.columns and "there is no column" in str(error)
            raise InputError(f"{options.rules[0].place}: {error}") if from_rule else error from None
    else:
        source = from_records(table)
    of_slots = [name for name in (options.when, options.fair, options.room) if name is not None]
    slots = _beside("slots", "the slots", of_slots, given, clock, headed=True)
    after = _beside("after", "the rows before", ruled[:1], given, clock, given["header"])
    others = tuple(Path(path).resolve() for path in request.files())
    return Kinds(replace(source, other_sources=others), options, slots, after if after and after.rows else None)


def _read(clock: Clock, path: PathLike, *how: Any) -> Table:
    """Nothing interrupts the library that reads workbooks, so a large one is read where it can be stopped."""
    if unpacked_size(path) > _LARGE_WORKBOOK:
        return worker.call(clock, read_table, path, *how)
    return read_table(path, *how)


def _beside(
    key: str, name: str, columns: list[str], given: Mapping[str, Any], clock: Clock, headed: bool
) -> Table | None:
    """A file beside the table has the table's code page, unless it is given its own or is plainly Unicode."""
    source, sheet, encoding = given[key], given[f"{key}_sheet"], given[f"{key}_encoding"]
    if not isinstance(source, str | os.PathLike):
        if sheet is not None or encoding is not None:
            raise InputError(f"the sheet or encoding of {name} is given, so give --{key} FILE too")
        return None if source is None else replace(from_records(source), name=name)
    if str(source) == "-":
        raise InputError(f"{name} must be a file; only the table can come from standard input")
    if encoding is None and given["encoding"] is not None and not is_unicode(source):
        encoding = given["encoding"]
    return _read(clock, source, columns, sheet, encoding, None, headed, f"--{key}-sheet")


def seats_of(kinds: Kinds, order: Order) -> list[tuple[int, int]]:
    """The slot and the row of each line that an order is written as. An empty slot has a line."""
    edges = range(kinds.size + 1) if kinds.slots is None else kinds.slots.edges
    return [
        (slot, row)
        for slot, (first, stop) in enumerate(pairwise(edges))
        for row in [row for row in order.rows[first:stop] if row != EMPTY] or [EMPTY]
    ]


def written_table(kinds: Kinds, orders: Sequence[Order], numbered: bool) -> Table:
    """The rows of each order in turn, after the number of the order and the columns of their slots."""
    if kinds.slots is None:
        table, lengths = kinds.table.reordered([row for x in orders for row in x.rows]), [kinds.size] * len(orders)
    else:
        seats = [seats_of(kinds, order) for order in orders]
        slots, rows = zip(*chain(*seats), strict=True)
        table, lengths = _joined(kinds.slots.table.reordered(slots), kinds.table.reordered(rows)), list(map(len, seats))
    if not numbered:
        return table
    taken = {folded(text_of(title)) for title in table.header}
    titles = chain(["order", "order number"], (f"order number {k}" for k in counting_from(2)))
    if (title := next(title for title in titles if title not in taken)) != "order":
        kinds.notes.append(f"the table has a column 'order', so the orders are numbered in the column {title!r}")
    numbers = [[number] for number, length in enumerate(lengths, 1) for _ in range(length)]
    return _joined(Table("", [title], numbers, [0] * len(numbers)), table)


def _joined(left: Table, right: Table) -> Table:
    """Side by side. Its rows are numbered anew, for their formats."""
    formats = {}
    for number, (one, other) in enumerate(zip(left.numbers, right.numbers, strict=True)):
        shifted = {k + len(left.header): pattern for k, pattern in right.formats.get(other, {}).items()}
        if own := left.formats.get(one, {}) | shifted:
            formats[number] = own
    rows = [one + other for one, other in zip(left.rows, right.rows, strict=True)]
    header, quoted = left.header + right.header, right.quoted or left.delimiter is not None or bool(left.source)
    return replace(right, header=header, rows=rows, numbers=list(range(len(rows))), formats=formats, quoted=quoted)
