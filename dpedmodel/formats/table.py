"""`Table`: rows of cells under a header, and where they came from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dpedmodel.formats.calendars import Event
from dpedmodel.formats.cells import text_of
from dpedmodel.model.checks import folded, mapping, show, suggest
from dpedmodel.model.errors import InputError

NO_HEADER = "if the table has no header, give --no-header and the column's number"


class MissingColumnError(InputError):
    """A table has no column of the name that was asked for."""


@dataclass(frozen=True)
class Table:
    """Rows as wide as the header. `numbers` are their row numbers in the file, for messages, and `formats`
    a workbook's number formats by row number and column. `source` is the file. It is never written over, and nor are
    the `other_sources`.

    `headed` is false if the header is only the columns' numbers, and `header_number` is otherwise its row's.
    `delimiter` is that of a text file, whose cells have no types, and `quoted` is false if that file had no quoting.
    A calendar's table has its `events`, by row number.
    """

    name: str
    header: list[Any]
    rows: list[list[Any]]
    numbers: list[int]
    notes: list[str] = field(default_factory=list)
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    source: Path | None = None
    headed: bool = True
    delimiter: str | None = None
    quoted: bool = True
    other_sources: tuple[Path, ...] = ()
    header_number: int = 0
    events: Mapping[int, Event] | None = None

    def column(self, name: str) -> int:
        """The index of a column, whatever its case and padding."""
        titles = [text_of(title) for title in self.header]
        near = [k for k, title in enumerate(titles) if folded(title) == folded(name)]
        found = [k for k in near if titles[k].strip() == name.strip()] or near
        if not found:
            raise MissingColumnError(f"{self.name}: there is no column {show(name)}{self._advice(name, titles)}")
        if len(found) > 1:
            raise InputError(f"{self.name}: columns {found[0] + 1} and {found[1] + 1} are both named {show(name)}")
        return found[0]

    def has_column(self, name: str) -> bool:
        return any(folded(text_of(title)) == folded(name) for title in self.header)

    def title(self, name: str) -> str:
        """A column's name as the header spells it."""
        return text_of(self.header[self.column(name)]).strip()

    def _advice(self, name: str, titles: list[str]) -> str:
        if not self.headed:
            return f"; with --no-header, the columns are 1 to {len(titles)}"
        parts = [part.strip() for part in re.split(r"[,;|+\t]", name)]
        if len(parts) > 1 and set(map(folded, parts)) <= set(map(folded, titles)):
            return f"; {' and '.join(map(show, parts))} are separate columns, so give the option once for each"
        hint = suggest(name, [title for title in titles if title])
        return hint if "did you mean" in hint else f"{hint}; {NO_HEADER}"

    def place(self, row: int, column: int) -> str:
        """How messages name a cell."""
        return f"{self.name}, row {self.numbers[row]}, column {show(text_of(self.header[column]).strip())}"

    def rows_with_a_cell_in(self, columns: Iterable[int]) -> list[int]:
        """Those that are not blank in all of these columns."""
        blank: Sequence[int] = range(len(self.rows))
        for at in columns:
            blank = [row for row in blank if not text_of(self.rows[row][at]).strip()]
        return sorted(set(range(len(self.rows))).difference(blank))

    def reordered(self, order: Sequence[int]) -> Table:
        """The rows at these indices; -1 is an empty row."""
        rows, numbers = [*self.rows, [""] * len(self.header)], [*self.numbers, 0]
        return replace(self, rows=[rows[k] for k in order], numbers=[numbers[k] for k in order])


def from_records(records: Iterable[Mapping[str, Any]]) -> Table:
    """A table from dictionaries, or from a pandas DataFrame."""
    if hasattr(records, "columns") and hasattr(records, "to_dict"):
        if len(set(records.columns)) < len(records.columns):
            raise InputError("the table has two columns of one name, of which one would be lost")
        records = records.to_dict("records")
    listed = [mapping(record, f"row {k}") for k, record in enumerate(records, 1)]
    header = list(dict.fromkeys(title for record in listed for title in record))
    rows = [[record.get(title, "") for title in header] for record in listed]
    return Table("the table", header, rows, list(range(1, len(rows) + 1)))
