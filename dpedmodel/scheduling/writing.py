"""Orders as the table that is written: the number of the order, the slots' columns, and then the rows'."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import folded, name_all
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Notes, Remark

ORDER_TITLE = "order"


def written_table(problem: Problem, orders: Sequence[Order], is_numbered: bool, notes: Notes) -> Table:
    setting = problem.setting
    table = setting.table.reordered([row for order in orders for row in order.rows])
    if setting.slots is not None:
        table = side_by_side(setting.slots.table.reordered([slot for order in orders for slot in order.slots]), table)
    header = written_header(problem)
    if table.headed and (renamed := [new for old, new in zip(table.header, header, strict=True) if old is not new]):
        notes.append(RenamedColumns(renamed))
    table = replace(table, header=header)
    if not is_numbered:
        return table
    title = free_title(header, chain([ORDER_TITLE, "order number"], (f"order number {k}" for k in count(2))))
    if title != ORDER_TITLE:
        notes.append(OrdersNumberedIn(title))
    numbers = [number for number, order in enumerate(orders, 1) for _ in order.rows]
    return side_by_side(one_column(title, numbers), table)


def given_header(problem: Problem) -> list[Any]:
    """That of the slots, and then that of the table."""
    slots = problem.setting.slots
    return [*(() if slots is None else slots.table.header), *problem.setting.table.header]


def written_header(problem: Problem) -> list[Any]:
    """The same with no title twice. A title stays with the column that a rule uses, or else with the first."""
    header, table = given_header(problem), problem.setting.table
    of_slots = len(header) - len(table.header)
    return without_repeats(header, [of_slots + table.column(title) for title in problem.named_titles], of_slots)


def describing_columns(table: Table, asking: Sequence[str]) -> list[int]:
    """All but those of some titles, unless that leaves none."""
    columns, left_out = range(len(table.header)), {table.column(title) for title in asking}
    return [at for at in columns if at not in left_out] or list(columns)


def without_repeats(header: Sequence[Any], preferred: Sequence[int] = (), of_slots: int = 0) -> list[Any]:
    """A column that loses its title says whether it is one of the first, which are `of_slots`; or else its number."""
    found, keys = list(header), [folded(text_of(title)) for title in header]
    keepers: dict[str, int] = {}
    for at in (*preferred, *range(len(header))):
        keepers.setdefault(keys[at], at)
    for at, key in enumerate(keys):
        if keepers[key] != at:
            marks = chain([str(at + 1)], (f"{at + 1}.{k}" for k in count(2)))
            if (keepers[key] < of_slots) != (at < of_slots):
                marks = chain(["slot" if at < of_slots else "row"], marks)
            found[at] = free_title(found, (f"{text_of(header[at]).strip()} ({mark})".strip() for mark in marks))
    return found


def free_title(header: Sequence[Any], candidates: Iterator[str]) -> str:
    taken = {folded(text_of(title)) for title in header}
    return next(title for title in candidates if folded(title) not in taken)


def with_a_last_column(table: Table, title: str, cells: Iterable[Any]) -> Table:
    """If its title is taken, it gets a number."""
    title = free_title(table.header, chain([title], (f"{title} {k}" for k in count(2))))
    rows = [[*row, cell] for row, cell in zip(table.rows, cells, strict=True)]
    return replace(table, header=[*table.header, title], rows=rows)


def one_column(title: str, cells: Sequence[Any]) -> Table:
    return Table("", [title], [[cell] for cell in cells], [0] * len(cells))


def side_by_side(left: Table, right: Table) -> Table:
    """It is written as `right` would be. Its rows are numbered anew, for their formats."""
    formats = {}
    for number, (one, other) in enumerate(zip(left.numbers, right.numbers, strict=True)):
        shifted = {at + len(left.header): pattern for at, pattern in right.formats.get(other, {}).items()}
        if own := left.formats.get(one, {}) | shifted:
            formats[number] = own
    return replace(
        right,
        header=left.header + right.header,
        rows=[one + other for one, other in zip(left.rows, right.rows, strict=True)],
        numbers=list(range(len(left.rows))),
        formats=formats,
        quoted=right.quoted or left.delimiter is not None or left.source is not None,
    )


class RenamedColumns(Remark):
    titles: Sequence[str]

    def __str__(self) -> str:
        return f"so that no two columns have one name, the output has {name_all([repr(x) for x in self.titles])}"


class OrdersNumberedIn(Remark):
    title: str

    def __str__(self) -> str:
        return f"the table has a column 'order', so the orders are numbered in the column {self.title!r}"
