"""Reorder a table's rows so that rows of one kind are spaced out."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from dpedmodel.analysis import widest
from dpedmodel.engines.solving import solve_step
from dpedmodel.formats.table_writer import write_table
from dpedmodel.formats.tables import Table, from_records, read_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model.checks import natural
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Result, Status
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.kinds import Columns, Kinds
from dpedmodel.scheduling.seating import seat

_RESEATINGS = 30
_ADVICE_SECONDS = 10.0


@dataclass(frozen=True)
class Schedule:
    """The outcome of `schedule`.

    Attributes
    ----------
    table
        The rows in their new order; None unless the status is "feasible".
    gap
        The gap that was asked for, or with "max" the widest that was found.
    widest
        With "max", or after an infeasible gap, the widest gap known to work, if any.
    proved
        Whether no gap above `widest` works.
    uniform
        With a seed, whether every valid order had the same chance.
    notes
        What was skipped, merged or assumed in reading the table.
    coloring
        The kind in each slot, as a coloring of `instance`.
    faithful
        Whether `instance` has exactly the table's rules. It cannot when rows of one kind forbid different slots.
    """

    status: Status
    table: Table | None
    gap: int
    instance: Instance
    notes: list[str]
    reason: str | None = None
    widest: int | None = None
    proved: bool = False
    uniform: bool | None = None
    coloring: list[str] | None = None
    faithful: bool = True
    gap_matters: bool = True

    @property
    def records(self) -> list[dict[str, Any]]:
        """The rows as dictionaries by column name."""
        if self.table is None:
            return []
        names: list[str] = []
        for number, title in enumerate(map(str, self.table.header), 1):
            names.append(f"{title} ({number})" if title in names else title)
        return [dict(zip(names, row, strict=True)) for row in self.table.rows]

    def save(self, path: PathLike, delimiter: str | None = None, bom: bool = False) -> list[str]:
        """Write CSV, TSV or xlsx, by the extension; return notes on any cell that had to change."""
        if self.table is None:
            raise InputError(f"there is no schedule to save: {self.reason}")
        return write_table(self.table, path, delimiter, bom)


def schedule(
    table: PathLike | Iterable[Mapping[str, Any]],
    by: str,
    gap: int | Literal["max"],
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
) -> Schedule:
    """Order the rows of a file, dictionaries or a DataFrame, with at least `gap` others between two of a kind.

    `by`, `count`, `pin`, `gaps` and `forbid` name columns; positions count from 1. `fillers` adds empty slots.

    >>> songs = [{"artist": name} for name in ("Ada", "Ada", "Bo", "Cy")]
    >>> [row["artist"] for row in schedule(songs, "artist", "max").records][::3]
    ['Ada', 'Ada']
    """
    clock = Clock(time_limit)
    columns = Columns(by, count, pin, gaps, forbid)
    asked = None if gap == "max" else natural(gap, "gap")
    seed = None if seed is None else natural(seed, "seed")
    if isinstance(table, str | os.PathLike):
        source = read_table(table, columns.names, sheet, encoding, delimiter, header)
    else:
        source = from_records(table)
    return _Planner(Kinds(source, columns, natural(fillers, "fillers")), cyclic, clock).plan(asked, seed)


class _Planner:
    """Lists bar a whole kind from a slot, and a table bars one row. So the strict instance, in which a kind
    avoids what any of its rows forbids, is tried first. Only the loose one can show that nothing works."""

    def __init__(self, kinds: Kinds, cyclic: bool, clock: Clock) -> None:
        self._kinds, self._cyclic, self._clock = kinds, cyclic, clock
        self._uneven = any(kinds.barred(kind, True) != kinds.barred(kind, False) for kind in kinds.kinds)
        self._instances: dict[int, Instance] = {}

    def plan(self, asked: int | None, seed: int | None) -> Schedule:
        kinds, clock = self._kinds, self._clock
        best = widest.bisect(self._attempt, self._ceiling(), clock) if asked is None else None
        gap = (best.distance or 0) if best else asked or 0
        try:
            result = best.result if best else self._attempt(gap, clock)
        except TimeLimitError as error:
            result = Result("unknown", reason=str(error))
        instance = self._instances.get(gap) or kinds.instance(gap, self._cyclic, strict=True)
        found = Schedule(result.status, None, gap, instance, kinds.notes, result.reason, faithful=not self._uneven)
        found = replace(found, gap_matters=any(kind.gap is None and kind.total > 1 for kind in kinds.kinds))
        if result.coloring is not None:
            found = self._fill(found, list(result.coloring), seed)
        elif result.status == "infeasible":
            from dpedmodel.scheduling.reasons import why

            found = replace(found, reason=why(kinds, instance, self._uneven, clock), proved=not gap)
            if gap:
                best = widest.bisect(self._attempt, min(gap - 1, self._ceiling()), clock.within(_ADVICE_SECONDS))
        return found if best is None else replace(found, widest=best.distance, proved=best.proved)

    def _ceiling(self) -> int:
        """The widest gap that the largest kind leaves room for."""
        n = self._kinds.size
        most = max((kind.total for kind in self._kinds.kinds if kind.gap is None), default=0)
        return max(0, n - 1 if most < 2 else n // most - 1 if self._cyclic else (n - 1) // (most - 1) - 1)

    def _attempt(self, gap: int, clock: Clock) -> Result:
        self._instances[gap] = self._kinds.instance(gap, self._cyclic, strict=True)
        result = solve_step(self._instances[gap], "auto", clock)
        if result.status == "feasible" or not self._uneven:
            return result
        from dpedmodel.scheduling.row_rules import seatable_coloring

        loose = self._instances[gap] = self._kinds.instance(gap, self._cyclic, strict=False)
        result = solve_step(loose, "auto", clock)
        if result.coloring is None or seat(self._kinds, result.coloring, None) is not None:
            return result
        return seatable_coloring(self._kinds, loose, clock)

    def _fill(self, found: Schedule, coloring: list[str], seed: int | None) -> Schedule:
        kinds, order = self._kinds, None
        if seed is not None:
            from dpedmodel.analysis.sampling import sample_from

            try:
                for attempt in range(_RESEATINGS):  # only rows with their own forbidden slots need a second
                    drawn = sample_from(found.instance, coloring, 1, seed + (attempt << 64), self._clock)
                    if (order := seat(kinds, drawn.colorings[0], seed)) is not None:
                        coloring = drawn.colorings[0]
                        break
            except TimeLimitError as error:
                return replace(found, status="unknown", reason=f"{error} while the order was being shuffled")
            found = replace(found, uniform=drawn.uniform and not self._uneven)
        order = order or seat(kinds, coloring, seed)
        assert order is not None
        return replace(found, table=kinds.table.reordered(order), coloring=coloring)
