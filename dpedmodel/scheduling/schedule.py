"""Reorder a table's rows so that rows of one kind are spaced out."""

from __future__ import annotations

import os
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from dpedmodel.analysis.incumbent import hard_part, indices
from dpedmodel.formats.tables import Table, from_records, read_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model import objectives
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checking import checked
from dpedmodel.model.checks import mapping, name_all, natural, plural
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, Result
from dpedmodel.model.rules import ColoringView
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling import evenness, statement
from dpedmodel.scheduling.kinds import MAX_SLOTS, Kinds
from dpedmodel.scheduling.options import Options, at_least_one, read_by, read_max_run
from dpedmodel.scheduling.outcome import Schedule
from dpedmodel.scheduling.planner import Planner
from dpedmodel.scheduling.seating import seat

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
    split: Mapping[str, str] | None = None,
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
        For a column whose cells hold several values, the text between them. Rows clash if they share any.
    max_run
        For a column, the most rows in a row with one value.
    blocks
        This many blocks of equal length, in which each value of a ruled column is equally common, both to within one.
    orders
        This many independent random orders in one table, numbered in a new first column `order`.
    best_effort
        If the rules cannot all hold, return every row with the fewest violations found.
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
        *read_by(by, gap), mapping(split or {}, "split"), read_max_run(max_run), count, pin, gaps, forbid, cyclic,
        natural(fillers, "fillers"), 1 if blocks is None else at_least_one(blocks, "blocks"),
    )  # fmt: skip
    orders = None if orders is None else at_least_one(orders, "orders")
    seed = natural(seed, "seed") if seed is not None else 0 if orders else None
    if isinstance(table, str | os.PathLike):
        source = read_table(table, options.columns, sheet, encoding, delimiter, header)
    else:
        source = from_records(table)
    planner = Planner(Kinds(source, options), clock)
    require_at_most((orders or 1) * max(1, planner.kinds.size), MAX_SLOTS, "slots in all the orders")
    found, result = _decide(planner, best_effort)
    if result.coloring is None and not best_effort:
        return found
    known = planner.least_bad() if result.coloring is None else indices(found.instance, result.coloring)
    if seed is None:
        wishes = [gap or int(asked is None) for gap, asked in zip(planner.gaps, options.gaps, strict=True)]
        instance = planner.lenient if result.coloring is None else found.instance
        colorings = [evenness.spread_out(planner.kinds, instance, wishes, known, clock.early())]
    else:
        try:
            valid = result.coloring is not None or not objectives.violations(found.instance, known)
            colorings, uniform = planner.shuffles(known, orders or 1, seed, valid)
        except TimeLimitError as error:
            if (orders or 1) > 1:
                return replace(found, status="unknown", reason=f"{error} while the orders were being shuffled")
            colorings, uniform = [known], False
            found.notes.append(f"{error} before the order was shuffled; only rows of one kind are")
        found = replace(found, uniform=uniform)
    return _filled(found, planner.kinds, colorings, seed, orders is not None, relaxed=result.coloring is None)


def _decide(planner: Planner, best_effort: bool) -> tuple[Schedule, Result]:
    """Settle the gaps, and find a valid order or the reason why there is none."""
    kinds, clock, asked = planner.kinds, planner.clock, planner.kinds.options.gaps
    column, best = kinds.columns[asked.index(None) if None in asked else 0], None
    share = clock.within(clock.remaining * (0.5 if best_effort else 1))
    if None in asked:
        best = planner.widest(asked.index(None), None, share.within(0.8 * share.remaining))
        result, planner.gaps[asked.index(None)] = best.result, best.distance or 0
    else:
        try:
            result = planner.attempt(planner.gaps, share.within(_SIDE_SECONDS) if best_effort else clock)
        except TimeLimitError as error:
            result = Result("unknown", reason=str(error))
    instance, reason, proved = planner.instance(), result.reason, False
    if result.status == "infeasible":
        from dpedmodel.scheduling.reasons import why

        reason, blamed = why(kinds, instance, planner.gaps, share)
        if best is None and blamed is not None:
            column = blamed
            if column.by is not None and planner.gaps[column.by]:
                aside = share.within(min(_SIDE_SECONDS / 5, share.remaining / 4)) if best_effort else clock
                best = planner.widest(column.by, planner.gaps[column.by], aside.within(_SIDE_SECONDS))
            proved = column.by is not None and len(kinds.columns) == 1
    if best_effort and result.coloring is None:
        if None in asked:
            kinds.notes.append(f"no gap works for {column.title!r}, so its values are only spread out")
        elif best is not None and best.distance:
            kinds.notes.append(
                f"gap {best.distance} in {column.title!r} breaks no rule, and may well be the better order"
            )
    values = column.values.values()
    found = Schedule(
        result.status, None, 0 if column.by is None else planner.gaps[column.by], instance, kinds.notes, reason,
        widest=best.distance if best else None,
        proved=best.proved if best else proved,
        gap_matters=any(value.gap is None and value.total > 1 for value in values),
        column=column.title,
        gaps={one.title: planner.gaps[one.by] for one in kinds.columns if one.by is not None},
        values={x.name: statement.colors_of(kinds, x) for x in kinds.columns[0].values.values() if x.total},
    )  # fmt: skip
    return found, result


def _filled(
    found: Schedule, kinds: Kinds, colorings: list[Ints], seed: int | None, numbered: bool, relaxed: bool
) -> Schedule:
    """Put the rows in their slots, and verify the orders as they then are."""
    instance, rng = found.instance, None if seed is None else random.Random(f"rows {seed}")
    orders, colorings = map(list, zip(*(seat(kinds, coloring, rng) for coloring in colorings), strict=True))
    for coloring in colorings:
        checked(hard_part(instance) if relaxed else instance, Answer("feasible", coloring), "schedule")
    broken = max(objectives.violations(instance, coloring) for coloring in colorings) if relaxed else 0
    if kinds.size % kinds.options.blocks:
        starts = [f"{edge + 1:,}" for edge in statement.block_edges(kinds)[:-1]]
        found.notes.append(f"the blocks start at the positions {name_all(starts)}")
    if broken:
        cause = (
            f"the rules cannot all hold: {found.reason}" if found.status == "infeasible" else "no valid order was found"
        )
        found.notes.append(f"best effort, with {plural(broken, 'violation')}; {cause}")
        view = ColoringView(instance, colorings[0])
        if missed := [quota.name or "" for quota in instance.quotas if any(quota.violations(view))]:
            found.notes.append(f"among the rules broken: {'; '.join(missed[:3])}")
    table = kinds.table.reordered([row for order in orders for row in order])
    return replace(
        found,
        status="relaxed" if broken else "feasible",
        reason=found.reason if broken else None,
        table=_numbered(table, kinds.size) if numbered else table,
        coloring=[instance.colors[color] for color in colorings[0].tolist()],
        achieved=evenness.achieved(kinds, instance, colorings),
        violations=broken,
    )


def _numbered(table: Table, size: int) -> Table:
    formats = {number: {k + 1: pattern for k, pattern in own.items()} for number, own in table.formats.items()}
    rows = [[1 + k // size, *row] for k, row in enumerate(table.rows)]
    return replace(table, header=["order", *table.header], rows=rows, formats=formats)
