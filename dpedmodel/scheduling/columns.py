"""A ruled column and its values, whatever their spelling."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import folded, show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.asked import Options
from dpedmodel.scheduling.table_rules import Length, TableRule


@dataclass(eq=False)
class Value:
    """`kinds` are the numbers of the kinds that have it, `total` counts their slots, and `duration` is theirs together.

    `gap` is its own, if any.
    """

    key: str
    spellings: Counter[str] = field(default_factory=Counter)
    kinds: list[int] = field(default_factory=list)
    total: int = 0
    duration: int = 0
    gap: Length | None = None

    @cached_property
    def name(self) -> str:
        """The commonest spelling."""
        return max(self.spellings, key=self.spellings.__getitem__).strip()


@dataclass(eq=False)
class Column:
    """One column of the table, or several `parts` that share their values or, if `crossed`, make one value together.

    `by` is its place among the `--by` columns, if it is one, and `rules` are its entries in the rules file. A blank
    cell has no value.
    """

    parts: list[str]
    crossed: bool = False
    by: int | None = None
    gap_is_time: bool = False
    max_run: int | None = None
    rules: list[TableRule] = field(default_factory=list)
    separators: dict[str, list[str]] = field(default_factory=dict)
    values: dict[str, Value] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return (" x " if self.crossed else " / ").join(self.parts)

    @property
    def is_spread(self) -> bool:
        return self.by is not None or not any(rule.gathers for rule in self.rules)

    def _spellings(self, cells: tuple[str, ...]) -> dict[str, str]:
        """The values in one row's cells, by their keys."""
        if self.crossed:
            return {"\0".join(map(folded, cells)): " x ".join(cell.strip() for cell in cells)}
        parts: list[str] = []
        for title, text in zip(self.parts, cells, strict=True):
            marks = sorted(self.separators.get(title, ()), key=len, reverse=True)
            parts += [part.strip() for part in re.split("|".join(map(re.escape, marks)), text)] if marks else [text]
        return {key: part for part in parts if (key := folded(part))}

    def _cells(self, table: Table) -> list[tuple[str, ...]]:
        at = list(map(table.column, self.parts))
        return list(zip(*([text_of(row[k]) for row in table.rows] for k in at), strict=True))

    def read(self, table: Table) -> list[tuple[Value, ...]]:
        """The values of each row."""
        rows, known = self._cells(table), {}
        for cells, times in Counter(rows).items():
            spelled = self._spellings(cells)
            for key, part in spelled.items():
                (self.values.get(key) or self.values.setdefault(key, Value(key))).spellings[part] += times
            known[cells] = tuple(self.values[key] for key in sorted(spelled))
        return [known[cells] for cells in rows]

    def keys_in(self, other: Table) -> list[list[str]]:
        """The keys of each row's values in another table that has the same columns."""
        return [list(self._spellings(cells)) for cells in self._cells(other)]

    def value(self, name: str, place: str) -> Value:
        if (found := self.values.get(folded(name))) is None:
            known = [value.name for value in self.values.values()]
            raise InputError(f"{place}: the column {self.title!r} has no value {show(name)}{suggest(name, known)}")
        return found

    def values_under(self, rule: TableRule) -> list[Value]:
        """Those that a rule holds for. One whose rows all count 0 is no part of the schedule."""
        named = self.values.values() if rule.value is None else [self.value(rule.value, f"{rule.place}, value")]
        return [value for value in named if value.total]

    def note(self) -> list[str]:
        """Which spellings were taken for one, and whether a cell seems to hold several values."""
        return self._merged_spellings() + self._unsplit_cell()

    def _unsplit_cell(self) -> list[str]:
        for key in () if self.separators or self.crossed else self.values:
            for mark in ";,/|&":
                if mark in key and any(part.strip() in self.values for part in key.split(mark)):
                    advice = f"if it holds several, give --split {show(f'{self.parts[0]}={mark}')}"
                    return [f"{show(self.values[key].name)} counts as one value; {advice}"]
        return []

    def _merged_spellings(self) -> list[str]:
        merged = [value for value in self.values.values() if len(value.spellings) > 1]
        shown = "; ".join(" = ".join(map(show, list(value.spellings)[:4])) for value in merged[:5])
        more = f"; and {len(merged) - 5:,} more" if len(merged) > 5 else ""
        how = "in case or padding, or in the shape of punctuation,"
        return [f"values that differ only {how} are one kind: {shown}{more}"] if merged else []


def ruled_columns(table: Table, options: Options) -> list[Column]:
    """Those of `--by` first, in their order. Blocks with no column to balance balance the rows themselves."""
    found: dict[object, Column] = {}

    def title(name: str) -> str:
        return text_of(table.header[table.column(name)]).strip()

    def column(*names: str, crossed: bool = False) -> Column:
        titles = list(dict.fromkeys(map(title, names)))
        return found.setdefault((frozenset(titles), crossed), Column(titles, crossed))

    for number, name in enumerate(options.by):
        if (own := column(name)).by is not None:
            raise InputError(f"--by names the column {show(name)} twice")
        own.by, own.gap_is_time = number, options.gap_is_time(number)
    for name, most in options.max_run.items():
        column(name).max_run = min(most, column(name).max_run or most)
    for rule in options.rules:
        known = [text for cell in table.header if (text := text_of(cell).strip())]
        for name in (name for name in rule.columns if folded(name) not in map(folded, known)):
            raise InputError(f"{rule.place}: {table.name} has no column {show(name)}{suggest(name, known)}")
        column(*rule.columns, crossed=rule.table == "cross").rules.append(rule)
    if not found:
        titles = Counter(text for cell in table.header if (text := text_of(cell).strip()))
        described = [x for x, times in titles.items() if times == 1 and x not in map(title, options.columns)]
        column(*described or options.columns, crossed=True)
    for name, separators in options.split.items():
        owners = [own for own in found.values() if title(name) in own.parts and not own.crossed]
        if not owners:
            raise InputError(f"--split names the column {show(name)}, which has no rule; give it --by or --max-run")
        for own in owners:
            own.separators.setdefault(title(name), []).extend(separators)
    return list(found.values())


def shared_values(columns: Sequence[Column]) -> list[str]:
    """A note for two columns that mostly hold the same values, as home and away do: each is spaced by itself."""
    for one, other in combinations((column for column in columns if column.by is not None), 2):
        shared = [value for key, value in one.values.items() if key in other.values]
        if len(shared) > 1 and 2 * len(shared) >= min(len(one.values), len(other.values)):
            return [
                f"the columns {one.title!r} and {other.title!r} share values, such as {show(shared[0].name)}, but each "
                "is spaced by itself; to keep a value apart across both, name both in an [[apart]] of a rules file"
            ]
    return []
