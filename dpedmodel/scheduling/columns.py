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
from dpedmodel.model.checks import folded, show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.options import Options


@dataclass(eq=False)
class Value:
    """`kinds` are the numbers of the kinds that have it, and `total` counts their slots. `gap` is its own, if any."""

    spellings: Counter[str] = field(default_factory=Counter)
    kinds: list[int] = field(default_factory=list)
    total: int = 0
    gap: int | None = None

    @cached_property
    def name(self) -> str:
        """The commonest spelling."""
        return max(self.spellings, key=self.spellings.__getitem__).strip()


@dataclass
class Column:
    """`by` is its place among the `--by` columns, if it is one. A blank cell has no value."""

    title: str
    index: int
    by: int | None = None
    max_run: int | None = None
    separators: Sequence[str] = ()
    values: dict[str, Value] = field(default_factory=dict)

    def read(self, table: Table) -> list[tuple[Value, ...]]:
        """The values of each row."""
        texts = [text_of(row[self.index]) for row in table.rows]
        known, longest_first = {}, sorted(self.separators, key=len, reverse=True)
        separator = re.compile("|".join(map(re.escape, longest_first)))
        for text, times in Counter(texts).items():
            parts = [part.strip() for part in separator.split(text)] if self.separators else [text]
            spelled = {key: part for part in parts if (key := folded(part))}
            for key, part in spelled.items():
                self.values.setdefault(key, Value()).spellings[part] += times
            known[text] = tuple(self.values[key] for key in sorted(spelled))
        return [known[text] for text in texts]

    def note(self) -> list[str]:
        """Which spellings were taken for one, and whether a cell seems to hold several values."""
        return self._merged_spellings() + self._unsplit_cell()

    def _unsplit_cell(self) -> list[str]:
        for key in () if self.separators else self.values:
            for mark in ";,/|&":
                if mark in key and any(part.strip() in self.values for part in key.split(mark)):
                    advice = f"if it holds several, give --split {show(f'{self.title}={mark}')}"
                    return [f"{show(self.values[key].name)} counts as one value; {advice}"]
        return []

    def _merged_spellings(self) -> list[str]:
        merged = [value for value in self.values.values() if len(value.spellings) > 1]
        shown = "; ".join(" = ".join(map(show, list(value.spellings)[:4])) for value in merged[:5])
        more = f"; and {len(merged) - 5:,} more" if len(merged) > 5 else ""
        how = "in case or padding, or in the shape of punctuation,"
        return [f"values that differ only {how} are one kind: {shown}{more}"] if merged else []


def ruled_columns(table: Table, options: Options) -> list[Column]:
    """Those of `--by` first, in their order."""
    found: dict[int, Column] = {}

    def column(name: str) -> Column:
        index = table.column(name)
        return found.setdefault(index, Column(text_of(table.header[index]).strip(), index))

    for number, name in enumerate(options.by):
        if column(name).by is not None:
            raise InputError(f"--by names the column {show(name)} twice")
        column(name).by = number
    for name, most in options.max_run.items():
        column(name).max_run = min(most, column(name).max_run or most)
    for name, separators in options.split.items():
        if table.column(name) not in found:
            raise InputError(f"--split names the column {show(name)}, which has no rule; give it --by or --max-run")
        column(name).separators = [*column(name).separators, *separators]
    return list(found.values())


def shared_values(columns: Sequence[Column]) -> list[str]:
    """A note for two columns that mostly hold the same values, as home and away do: each is spaced by itself."""
    for one, other in combinations((column for column in columns if column.by is not None), 2):
        shared = [value for key, value in one.values.items() if key in other.values]
        if len(shared) > 1 and 2 * len(shared) >= min(len(one.values), len(other.values)):
            return [
                f"the columns {one.title!r} and {other.title!r} share values, such as {show(shared[0].name)}, but each "
                "is spaced by itself; to keep a value apart across both, join them in one column and give --split"
            ]
    return []
