"""What a rule may use to state its rows: the choices, and new variables of its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.clauses import Pool
from dpedmodel.encodings.rows import UNBOUNDED, Rows
from dpedmodel.model.arrays import Longs
from dpedmodel.model.limits import require_at_most


class Variables(Pool):
    """Hands out variables after the choices. `definitions` are the rows that tie those of `group` to the choices."""

    def __init__(self, choices: Choices, max_size: int) -> None:
        super().__init__(len(choices))
        self.choices, self.instance = choices, choices.instance
        self.definitions: list[Rows] = []
        self._groups: dict[frozenset[str], tuple[Longs, Longs]] = {}
        self._size, self._max_size = 0, max_size

    def charge(self, terms: int) -> None:
        """Count terms that are about to be made against the limit."""
        self._size += terms
        require_at_most(self._size, self._max_size, "model size", "max_size")

    def of_colors(self, names: Sequence[str]) -> tuple[Longs, Longs]:
        """The vertex and the variable of every choice of these colors, by vertex."""
        parts = [self.choices.of_color(self.instance.color_index[name]) for name in names]
        self.charge(sum(map(len, parts)))
        found = np.sort(np.concatenate([np.zeros(0, dtype=np.int64), *parts]))
        return self.choices.vertex[found], found + 1

    def group(self, names: Sequence[str]) -> tuple[Longs, Longs]:
        """The vertices that may take one of these colors, and for each a variable that says that it does."""
        if (key := frozenset(names)) not in self._groups:
            owners, members = self.of_colors(names)
            vertices, first, amounts = np.unique(owners, return_index=True, return_counts=True)
            several, variables = amounts > 1, members[first]
            variables[several] = self.take(int(several.sum()))
            ends = np.cumsum(amounts[several])
            terms = np.insert(members[np.repeat(several, amounts)], ends, variables[several])
            signs = np.insert(np.ones(len(terms) - len(ends), dtype=np.int64), ends, -1)
            hi, zeros = ends + np.arange(1, len(ends) + 1), np.zeros(len(ends), dtype=np.int64)
            self.definitions.append(Rows("group", terms, hi - amounts[several] - 1, hi, zeros, zeros, signs))
            self._groups[key] = vertices, variables
        self.charge(len(self._groups[key][0]))
        return self._groups[key]

    def total(self, names: Sequence[str]) -> int | None:
        """How many vertices take one of these colors, if the demands fix that."""
        totals = self.instance.totals
        return None if totals is None else min(UNBOUNDED, sum(totals[name] for name in names))
