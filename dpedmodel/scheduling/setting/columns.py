"""A ruled column and its values, whatever their spelling."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.model.checks import folded, plain, show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.setting.counts import Counts

_USUAL_SEPARATORS = ";,/|&"
_MOST_MERGED_SHOWN = 5
_MOST_SPELLINGS_SHOWN = 4


class ColumnName(NamedTuple):
    """One column of the table, or several `parts` that share their values or, if `crossed`, make one value together."""

    parts: tuple[str, ...]
    crossed: bool = False

    def __str__(self) -> str:
        return (" x " if self.crossed else " / ").join(self.parts)


ALL_ROWS = ColumnName(())  # no column: every row has its one value


@dataclass(frozen=True, eq=False, slots=True)
class Value:
    """`name` is the commonest of its `spellings`.

    `offered_rows` are those that have it, and that the table lets be used. `rows` are those of them that may still be,
    when a choice has been made, and any frozen ones that have left the table. They are used from `least` to `total`
    times.
    """

    key: str
    name: str
    spellings: tuple[str, ...]
    offered_rows: tuple[int, ...]
    rows: tuple[int, ...]
    least: int
    total: int

    def with_counts(self, counts: Counts) -> Value:
        offered = tuple(row for row in self.offered_rows if counts.offered[row])
        rows = offered
        if counts.most is not counts.offered:
            rows = tuple(row for row in sorted({*offered, *self.rows}) if counts.most[row])
        total = sum(counts.most[row] for row in rows)
        least = total if counts.least is counts.most else sum(counts.least[row] for row in rows)
        return Value(self.key, self.name, self.spellings, offered, rows, least, total)


@dataclass(frozen=True, eq=False)
class Column:
    """`name` has the titles as the table spells them. A blank cell has no value, and a split one may have several."""

    name: ColumnName
    separators: Mapping[str, Sequence[str]]
    values: Mapping[str, Value]
    of_row: Sequence[tuple[Value, ...]]

    @classmethod
    def read(cls, table: Table, name: ColumnName, separators: Mapping[str, Sequence[str]], counts: Counts) -> Column:
        cells_of_row = _cells(table, name)
        rows_with_cells = defaultdict(list)
        for row, cells in enumerate(cells_of_row):
            rows_with_cells[cells].append(row)
        spelled = {cells: _spellings(cells, name, separators) for cells in rows_with_cells}
        rows_by_spelling: dict[str, dict[str, list[int]]] = defaultdict(dict)
        for cells, rows in rows_with_cells.items():
            for key, spelling in spelled[cells].items():
                rows_by_spelling[key].setdefault(spelling, []).extend(rows)
        values = {key: _value(key, own, counts) for key, own in rows_by_spelling.items()}
        values_in = {cells: tuple(values[key] for key in sorted(keys)) for cells, keys in spelled.items()}
        return cls(name, separators, values, tuple(values_in[cells] for cells in cells_of_row))

    @classmethod
    def plain(cls, table: Table, title: str, separators: Sequence[str] = ()) -> Column:
        """One column of any table, in which each row counts once."""
        split = {title: separators} if separators else {}
        return cls.read(table, ColumnName((title,)), split, Counts.fixed([1] * len(table.rows)))

    def with_counts(self, counts: Counts) -> Column:
        values = {key: value.with_counts(counts) for key, value in self.values.items()}
        renewed = {own: tuple(values[value.key] for value in own) for own in set(self.of_row)}
        return Column(self.name, self.separators, values, tuple(renewed[own] for own in self.of_row))

    @property
    def title(self) -> str:
        return str(self.name)

    @property
    def used_values(self) -> list[Value]:
        """A value whose rows all count 0 is no part of the order."""
        return [value for value in self.values.values() if value.offered_rows]

    @property
    def repeated_values(self) -> list[Value]:
        return [value for value in self.values.values() if value.total > 1]

    def keys_in(self, other: Table) -> list[tuple[str, ...]]:
        """The keys of each row's values in another table that has the same columns."""
        return [tuple(_spellings(cells, self.name, self.separators)) for cells in _cells(other, self.name)]

    def value(self, name: str, place: str) -> Value:
        if (found := self.values.get(folded(name))) is None:
            known = [value.name for value in self.values.values()]
            raise InputError(f"{place}: the column {self.title!r} has no value {show(name)}{suggest(name, known)}")
        return found

    def naming(self, value: Value) -> str:
        return f"{plain(value.name)} in the column {self.title!r}" if self.name.parts else value.name

    def notes(self) -> Iterator[Remark]:
        """Which spellings were taken for one, and whether a cell seems to hold several values."""
        if merged := [value.spellings for value in self.values.values() if len(value.spellings) > 1]:
            yield MergedSpellings(merged)
        if not self.separators and not self.name.crossed and (unsplit := next(self._unsplit_cells(), None)):
            yield unsplit

    def _unsplit_cells(self) -> Iterator[Remark]:
        for key, value in self.values.items():
            for separator in _USUAL_SEPARATORS:
                if separator in key and any(part.strip() in self.values for part in key.split(separator)):
                    yield UnsplitCell(self.name.parts[0], value.name, separator)


def _cells(table: Table, name: ColumnName) -> list[tuple[str, ...]]:
    columns = ([text_of(row[at]) for row in table.rows] for at in map(table.column, name.parts))
    return list(zip(*columns, strict=True)) if name.parts else [()] * len(table.rows)


def _spellings(cells: tuple[str, ...], name: ColumnName, separators: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """The values in one row's cells, by their keys."""
    if name == ALL_ROWS:
        return {"": "the order"}
    if name.crossed:
        return {"\0".join(map(folded, cells)): " x ".join(cell.strip() for cell in cells)}
    spellings: list[str] = []
    for title, text in zip(name.parts, cells, strict=True):
        if title in separators:
            longest_first = sorted(separators[title], key=len, reverse=True)
            spellings += [part.strip() for part in re.split("|".join(map(re.escape, longest_first)), text)]
        else:
            spellings.append(text)
    return {key: spelling for spelling in spellings if (key := folded(spelling))}


def _value(key: str, rows_by_spelling: Mapping[str, list[int]], counts: Counts) -> Value:
    commonest = max(rows_by_spelling, key=lambda spelling: len(rows_by_spelling[spelling]))
    rows = tuple(sorted(row for own in rows_by_spelling.values() for row in own))
    return Value(key, commonest.strip(), tuple(rows_by_spelling), rows, rows, 0, 0).with_counts(counts)


def distinct_titles(table: Table) -> list[str]:
    """Those that name one column."""
    titles = Counter(title for cell in table.header if (title := text_of(cell).strip()))
    return [title for title, times in titles.items() if times == 1]


class MergedSpellings(Remark):
    spellings: Sequence[Sequence[str]]

    def __str__(self) -> str:
        shown = [" = ".join(map(show, own[:_MOST_SPELLINGS_SHOWN])) for own in self.spellings[:_MOST_MERGED_SHOWN]]
        if more := len(self.spellings) - len(shown):
            shown.append(f"and {more:,} more")
        how = "in case or padding, or in the shape of punctuation,"
        return f"values that differ only {how} are one kind: {'; '.join(shown)}"


class UnsplitCell(Remark):
    column: str
    value: str
    separator: str

    def __str__(self) -> str:
        option = show(f"{self.column}={self.separator}")
        return f"{show(self.value)} counts as one value; if it holds several, give --split {option}"
