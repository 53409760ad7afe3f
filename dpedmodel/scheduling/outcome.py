"""What `schedule` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from dpedmodel.formats.output import plain_suffix
from dpedmodel.formats.table import Table
from dpedmodel.formats.table_writer import write_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model import notebook
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Status
from dpedmodel.scheduling import exporting, timeline
from dpedmodel.scheduling.judging.achieved import Achieved
from dpedmodel.scheduling.published.changes import Change
from dpedmodel.scheduling.remarks import Reason, Remark
from dpedmodel.scheduling.report import WorstCase


@dataclass(frozen=True)
class Schedule:
    """The outcome of `schedule`.

    Attributes
    ----------
    status
        "feasible", "infeasible", "unknown", or "relaxed" for a best effort that breaks a rule.
    table
        The rows in their new order; None if there is none.
    gap
        The gap of `column`: the one that was asked for, or with "max" the widest that was found. It is in
        rows, or in seconds if the column is one of `in_time`; so are `gaps` and `widest`.
    instance
        The table's rules, exactly, for the rows that were chosen. Kinds are colors, and position 1 is vertex 0.
        If an order with slots was revised, it has the number kept as its objective, in place of any soft rules.
    notes
        What was skipped, merged, assumed or broken.
    reason
        Why there is no order, or why the rules do not all hold.
    widest
        With "max", or after an infeasible gap, the widest gap of `column` that is known to work, if any.
    proved
        Whether no gap above `widest` works.
    widest_bound
        No gap above this one works. It is in the same unit as `widest`.
    uniform
        For random orders, whether every valid order had the same chance.
    coloring
        The kind in each slot of the first order, as a coloring of `instance`.
    faithful
        Always true: `instance` has exactly the table's rules.
    gap_matters
        Whether any value of `column` has two rows and no gap of its own.
    column
        The column whose gap is "max", or is to blame, or else the first.
    gaps
        The gap of each `by` column.
    achieved
        For each ruled column, its `least_gap`, `least_seconds`, `longest_run` and `unevenness`.
    violations
        By how much the rules are broken, as `optimize` counts it; over several orders, the most in one.
    values
        The colors of each value of the first ruled column.
    mixed
        For random orders, whether each is known to owe nothing to the others. If not, the rules are so tight that some
        orders may be far likelier than others.
    in_time
        The `by` columns whose gaps are times.
    total_seconds
        The rows' durations together, if they have any.
    rows
        How many rows one order has, without its empty slots.
    slots
        How many slots the table of slots has, if there is one.
    orders
        How many numbered orders `table` has, if they were asked for.
    worst_cases
        For each rule of the rules file, and for `fair` and `room`: its `rule`, its `worst` case, and its `cost`.
    cost
        What the soft rules cost together, if there are any; over several orders, the most.
    optimal
        Whether it is proved that no order costs less.
    sketch
        What `plot` and `timelines` are made from.
    cause
        The `reason` as data: its `sort`, and the facts as fields. `to_dict` gives them as JSON.
    remarks
        The same for each of the `notes`.
    offers_best_effort
        Whether there is no order, and `best_effort` may give one.
    blocks
        How many blocks the order has.
    blocks_share
        The columns whose values the blocks share.
    given_header
        The header of `table`, with each title as it was given, even if that makes two alike.
    worth
        What the rows are worth together, exactly, if rows are chosen.
    worth_bound
        It is proved that no choice is worth more. If it is the `worth`, that is the greatest.
    worth_is_time
        Whether those two are durations, in seconds.
    left_out
        With `choose` or `fill`, the rows that were not placed, with a last column that says how often.
    offers_choosing
        Whether there is no order because the rows do not fit, so that `choose` may give one.
    published
        How many rows the published order has, if one was revised.
    kept
        How many of those are in their slots; without slots, the most that are still in their order.
    kept_bound
        It is proved that no order keeps more. If it is `kept`, that is the most.
    frozen
        How many of the kept rows were frozen.
    changed
        Each use that moved, came or went: its `change`, `who` it is, and where it was `before` and is `after`.
    changes
        The same as a table, with each row's own columns.
    export
        What a calendar or a playlist is made from.

    Examples
    --------
    >>> found = dm.schedule([{"artist": name} for name in "AABC"], "artist", "max")
    >>> found.status, found.gap, found.proved
    ('feasible', 2, True)
    """

    status: Status
    table: Table | None
    gap: int | float
    instance: Instance
    notes: list[str]
    reason: str | None = None
    widest: int | float | None = None
    proved: bool = False
    uniform: bool | None = None
    coloring: list[str] | None = None
    faithful: bool = True
    gap_matters: bool = True
    column: str = ""
    gaps: dict[str, int | float] = field(default_factory=dict)
    achieved: list[Achieved] = field(default_factory=list)
    violations: int = 0
    values: dict[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    mixed: bool = False
    in_time: frozenset[str] = frozenset()
    total_seconds: int | float | None = None
    rows: int = 0
    slots: int | None = None
    orders: int | None = None
    worst_cases: list[WorstCase] = field(default_factory=list)
    cost: int | None = None
    optimal: bool = False
    sketch: timeline.Sketch | None = field(default=None, repr=False, compare=False)
    cause: Reason | None = field(default=None, repr=False)
    remarks: list[Remark] = field(default_factory=list, repr=False)
    offers_best_effort: bool = False
    blocks: int = 1
    blocks_share: list[str] = field(default_factory=list)
    given_header: list[Any] = field(default_factory=list, repr=False)
    worth: int | Decimal | None = None
    worth_bound: int | Decimal | None = None
    worth_is_time: bool = False
    left_out: Table | None = field(default=None, repr=False)
    offers_choosing: bool = False
    published: int | None = None
    kept: int | None = None
    kept_bound: int | None = None
    frozen: int = 0
    changed: list[Change] = field(default_factory=list, repr=False)
    changes: Table | None = field(default=None, repr=False)
    export: exporting.Export | None = field(default=None, repr=False, compare=False)
    widest_bound: int | float | None = None

    def __getattribute__(self, name: str) -> Any:
        """`instance` may hold a function, which states the rules when they are first asked for."""
        found = super().__getattribute__(name)
        if name == "instance" and not isinstance(found, Instance):
            found = vars(self)[name] = found()
        return found

    @property
    def records(self) -> list[dict[str, Any]]:
        """The rows as dictionaries by column name. A repeated name gets its column's number."""
        if self.table is None:
            return []
        names: list[str] = []
        for number, title in enumerate(map(str, self.given_header or self.table.header), 1):
            names.append(f"{title} ({number})" if title in names else title)
        return [dict(zip(names, row, strict=True)) for row in self.table.rows]

    def _repr_html_(self) -> str:
        gaps = ", ".join(f"gap {gap}{'s' * (title in self.in_time)} in {title}" for title, gap in self.gaps.items())
        parts = [notebook.line(self.status, self.reason or gaps), *(notebook.line("note", x) for x in self.notes[:5])]
        if self.table is not None:
            parts += [
                notebook.strip(self.coloring or ()),
                notebook.table(self.table.header, self.table.rows, len(self.table.rows)),
            ]
        return notebook.view(*parts)

    def save(
        self, path: PathLike, delimiter: str | None = None, bom: bool = False, calendar_name: str | None = None
    ) -> list[str]:
        """Write the rows.

        Parameters
        ----------
        path
            A `.csv`, `.tsv` or `.xlsx` file; `.ics` if the slots have dates; `.m3u` or `.m3u8` if the rows have a
            `path`.
        delimiter
            For text, in place of the comma or tab.
        bom
            Whether to mark text as UTF-8, for Excel.
        calendar_name
            For `.ics`. Calendars of different names have different UIDs, so one does not update the other.

        Returns
        -------
        list of str
            Notes on any cell that had to change.

        Raises
        ------
        InputError
            If there is no order, or the file is the table that was read.

        Examples
        --------
        >>> dm.schedule([{"artist": "Ada"}], "artist", 1).save("songs.csv")
        []
        """
        if self.table is None:
            raise InputError(f"there is no schedule to save: {self.reason}")
        if self.export is not None and plain_suffix(path) in exporting.SUFFIXES:
            return self.export.save(path, bom, calendar_name)
        return write_table(self.table, path, delimiter, bom)

    def timelines(self, most: int | None = None) -> timeline.Timelines:
        """Give what a picture needs: the values of the first ruled column in each row, and where the row lies.

        Parameters
        ----------
        most
            At most so many rows in each part.

        Returns
        -------
        Timelines
            `before` and `after` each have a `label`, and the rows' `values`, `starts` and `lengths`. `written` has the
            values of each row of `table`.

        Raises
        ------
        InputError
            If there is no order.

        Examples
        --------
        >>> dm.schedule([{"artist": name} for name in "AAB"], "artist", 1).timelines().after["values"]
        [['A'], ['B'], ['A']]
        """
        if self.sketch is None:
            raise InputError(f"there is no schedule to draw: {self.reason}")
        return self.sketch.timelines(most)

    def plot(self, path: PathLike) -> None:
        """Draw a timeline of the first order, with a line for each of the commonest values of the first column.

        Its axis is time where the rows have durations or the slots have dates.

        Parameters
        ----------
        path
            A `.png` or `.svg` file.

        Raises
        ------
        InputError
            If there is no order.

        Examples
        --------
        >>> dm.schedule([{"artist": name} for name in "AABC"], "artist", 1).plot("songs.png")
        """
        if self.sketch is None:
            raise InputError(f"there is no schedule to draw: {self.reason}")
        self.sketch.draw(f"unevenness {self.achieved[0].unevenness:.3f}", path)
