"""Reorder a table's rows so that rows of one kind are spaced out."""

from __future__ import annotations

import os
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from itertools import count as counting_from
from typing import Any, Literal

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.tables import Table, from_records, read_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checking import checked
from dpedmodel.model.checks import folded, name_all, natural, plural, positive
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, Result
from dpedmodel.model.rules import ColoringView
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling import best_effort as lenience
from dpedmodel.scheduling import evenness, statement
from dpedmodel.scheduling.columns import Column
from dpedmodel.scheduling.kinds import MAX_SLOTS, Kinds
from dpedmodel.scheduling.options import Options, read_by, read_max_run, read_split
from dpedmodel.scheduling.outcome import Schedule
from dpedmodel.scheduling.planner import Planner
from dpedmodel.scheduling.random_orders import different_orders
from dpedmodel.scheduling.seating import Order, seat

_SIDE_SECONDS = 10.0  # for advice on a wider gap, and for a valid order before a best effort


def schedule(
    table: PathLike | Iterable[Mapping[str, Any]],
    by: str | Sequence[str] | None = None,
    gap: int | Literal["max"] | Sequence[int | Literal["max"]] | None = None,
    *,
    count: str | None = None,
    pin: str | None = None,
    gaps: str | None = None,
    forbid: str | None = None,
    cyclic: bool = False,
    fillers: int = 0,
    seed: int | None = None,
    time_limit: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool = True,
    split: Mapping[str, str | Sequence[str]] | None = None,
    max_run: Mapping[str, int] | None = None,
    blocks: int | None = None,
    orders: int | None = None,
    best_effort: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Schedule:
    """Order a table's rows so that those with one value are apart, and evenly spread or shuffled.

    Parameters
    ----------
    table
        A CSV, TSV or workbook file, a list of dictionaries, or a pandas DataFrame.
    by
        The column, or columns, in which rows with one value are kept apart.
    gap
        The fewest other rows between two such rows: one for all columns, or one for each. One may be `"max"`.
    count
        The column that says how many slots each row stands for.
    pin
        The column with a row's fixed positions, from 1, such as `4` or `1, 7-9`.
    gaps
        The column with a value's own gap, for the first `by` column.
    forbid
        The column with the positions that a row may not take.
    cyclic
        Whether the last row is followed by the first.
    fillers
        How many empty slots to add.
    seed
        With it, the order is random, and not evenly spread.
    time_limit
        Seconds for the whole call.
    sheet
        The sheet of a workbook.
    encoding
        A text file's code page.
    delimiter
        A text file's delimiter, if it is misjudged.
    header
        If false, the first row is data, and the columns are named "1", "2", ...
    split
        For a column whose cells hold several values, the text between them, or a list of such texts. Rows clash if
        they share a value.
    max_run
        For a column, the most rows in a row with one value.
    blocks
        This many blocks of equal length, in which each value of a ruled column is equally common, both to within one.
        With it, `gap` defaults to 0.
    orders
        This many different random orders in one table, numbered in a new first column `order`. If fewer exist, they
        come round again, and a note says so.
    best_effort
        If the rules cannot all hold, return every row all the same: a value that is too common for its gap keeps the
        widest one that it can, evenly, while the others keep theirs.
    progress
        Called with a few words at each new stage.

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
    clock = Clock(time_limit, progress)
    options = Options(
        *read_by(by, gap, blocks is not None), read_split(split), read_max_run(max_run), count, pin, gaps, forbid,
        cyclic, natural(fillers, "fillers"), 1 if blocks is None else positive(blocks, "blocks"),
    )  # fmt: skip
    orders = None if orders is None else positive(orders, "orders")
    seed = natural(seed, "seed") if seed is not None else 0 if orders else None
    if isinstance(table, str | os.PathLike):
        source = read_table(table, options.columns, sheet, encoding, delimiter, header)
    else:
        source = from_records(table)
    planner = Planner(Kinds(source, options), clock)
    require_at_most((orders or 1) * max(1, planner.kinds.size), MAX_SLOTS, "slots in all the orders")
    try:
        found, result = _decide(planner, best_effort)
        if result.coloring is None and not best_effort:
            return found
        valid = None if result.coloring is None else values.indices(found.instance, result.coloring)
        if seed is None:
            even = planner.best_effort().even if valid is None else planner.evened(valid)
            return _filled(found, planner, [seat(planner.kinds, even, None)], numbered=False)
        found, shuffled = _shuffled(found, planner, valid, orders or 1, seed)
        return _filled(found, planner, shuffled, numbered=orders is not None)
    except TimeLimitError as error:
        later = partial(statement.instance_of, planner.kinds, planner.gaps, Clock())
        return _outcome(planner, Result("unknown", reason=str(error)), later, planner.kinds.columns[0])


def _decide(planner: Planner, best_effort: bool) -> tuple[Schedule, Result]:
    """Settle the gaps, and find a valid order or the reason why there is none."""
    kinds, clock, asked = planner.kinds, planner.clock, planner.kinds.options.gaps
    column, widest = kinds.columns[asked.index(None) if None in asked else 0], None
    if best_effort:
        _ = planner.fallback
    share = clock.within(clock.remaining * (0.4 if best_effort else 1))
    if None in asked:
        widest = planner.widest(asked.index(None), None, share.within(0.8 * share.remaining))
        result, planner.gaps[asked.index(None)] = widest.result, widest.distance or 0
    else:
        try:
            result = planner.attempt(planner.gaps, share.within(_SIDE_SECONDS) if best_effort else clock)
        except TimeLimitError as error:
            result = Result("unknown", reason=str(error))
    instance, proved = planner.instance(), False
    if result.status == "infeasible":
        from dpedmodel.scheduling.reasons import why

        reason, blamed = why(kinds, instance, planner.gaps, share)
        result = replace(result, reason=reason)
        if widest is None and blamed is not None:
            column = blamed
            if column.by is not None and planner.gaps[column.by]:
                aside = share.within(min(_SIDE_SECONDS / 5, share.remaining / 4)) if best_effort else clock
                widest = planner.widest(column.by, planner.gaps[column.by], aside.within(_SIDE_SECONDS))
            proved = column.by is not None and len(kinds.columns) == 1
    if best_effort and result.coloring is None:
        if None in asked:
            kinds.notes.append(f"no gap works for {column.title!r}, so its values are only spread out")
        elif widest is not None and widest.distance:
            kinds.notes.append(f"gap {widest.distance} in {column.title!r} breaks no rule")
    found = _outcome(planner, result, instance, column)
    if widest is None:
        return replace(found, proved=proved), result
    return replace(found, widest=widest.distance, proved=widest.proved), result


def _outcome(planner: Planner, result: Result, instance: Instance | Callable[[], Instance], column: Column) -> Schedule:
    """A schedule with no rows yet."""
    kinds = planner.kinds
    return Schedule(
        result.status, None, 0 if column.by is None else planner.gaps[column.by], instance, kinds.notes, result.reason,  # type: ignore[arg-type]
        gap_matters=any(value.gap is None and value.total > 1 for value in column.values.values()),
        column=column.title,
        gaps={one.title: planner.gaps[one.by] for one in kinds.columns if one.by is not None},
        values={x.name: statement.colors_of(kinds, x) for x in kinds.columns[0].values.values() if x.total},
    )  # fmt: skip


def _shuffled(
    found: Schedule, planner: Planner, valid: Ints | None, amount: int, seed: int
) -> tuple[Schedule, list[Order]]:
    """Random orders, and what may be said of them."""
    kinds, rng = planner.kinds, random.Random(f"rows {seed}")
    effort = planner.best_effort() if valid is None else None
    known = valid if effort is None else effort.even
    assert known is not None
    try:
        if effort is not None and values.violations(found.instance, known):
            effort.rng.seed(seed)
            return replace(found, uniform=False), different_orders(kinds, effort, amount, rng)
        sampler = planner.sampler(known, amount, seed)
        orders = different_orders(kinds, sampler, amount, rng)
        return replace(found, uniform=sampler.uniform, mixed=sampler.mixed), orders
    except TimeLimitError as error:
        if amount > 1:
            raise TimeLimitError(f"{error} while the orders were being shuffled") from None
        found.notes.append(f"{error} before the order was shuffled; only rows of one kind are")
        return replace(found, uniform=False), [seat(kinds, known, rng)]


def _filled(found: Schedule, planner: Planner, orders: list[Order], numbered: bool) -> Schedule:
    """The schedule with its rows, which are verified as they then are."""
    instance, kinds, colorings = found.instance, planner.kinds, [order.coloring for order in orders]
    relaxed = found.status != "feasible"
    kept = instance.with_indexed(distances=(0,) * len(instance.colors), rules=()) if relaxed else instance
    for coloring in colorings:
        checked(kept, Answer("feasible", coloring), "schedule")
    broken = max(values.violations(instance, coloring) for coloring in colorings) if relaxed else 0
    if kinds.size % kinds.options.blocks:
        starts = [f"{edge + 1:,}" for edge in statement.block_edges(kinds)[:-1]]
        found.notes.append(f"the blocks start at the positions {name_all(starts)}")
    if broken:
        cause = (
            f"the rules cannot all hold: {found.reason}" if found.status == "infeasible" else "no valid order was found"
        )
        found.notes.append(f"best effort, with {plural(broken, 'violation')}; {cause}")
        found.notes.extend(lenience.notes(kinds, instance, planner.gaps, colorings))
        view = ColoringView(instance, colorings[0])
        if missed := list(islice((quota.name or "" for quota in instance.quotas if quota.excess(view)), 3)):
            found.notes.append(f"among the rules broken: {'; '.join(missed)}")
    table = kinds.table.reordered([row for order in orders for row in order.rows])
    return replace(
        found,
        status="relaxed" if broken else "feasible",
        reason=found.reason if broken else None,
        table=_numbered(table, kinds) if numbered else table,
        coloring=[instance.colors[color] for color in colorings[0].tolist()],
        achieved=evenness.achieved(kinds, instance, colorings),
        violations=broken,
    )


def _numbered(table: Table, kinds: Kinds) -> Table:
    taken = {folded(text_of(title)) for title in table.header}
    titles = chain(["order", "order number"], (f"order number {k}" for k in counting_from(2)))
    title = next(title for title in titles if title not in taken)
    if title != "order":
        kinds.notes.append(f"the table has a column 'order', so the orders are numbered in the column {title!r}")
    formats = {number: {k + 1: pattern for k, pattern in own.items()} for number, own in table.formats.items()}
    rows = [[1 + k // kinds.size, *row] for k, row in enumerate(table.rows)]
    return replace(table, header=[title, *table.header], rows=rows, formats=formats)
