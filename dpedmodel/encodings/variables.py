"""What a rule may use to state its rows: the choices, and new variables of its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.clauses import Pool
from dpedmodel.encodings.rows import UNBOUNDED, Row, Rows
from dpedmodel.model.arrays import Longs
from dpedmodel.model.limits import require_at_most

_UNARY_SLACK = 4  # a miss is mostly small, so its first units have a variable each, and only the rest is binary
_LONGEST_SLACK = 1 << 17


class Variables(Pool):
    """Hands out variables after the choices. `definitions` and `helpers` are the rows that tie them to those.

    A coloring's cost is `offset` plus the least that a solution with its choices costs under `costs`.
    """

    def __init__(self, choices: Choices, max_size: int) -> None:
        super().__init__(len(choices))
        self.choices, self.instance = choices, choices.instance
        self.definitions: list[Rows] = []
        self.helpers: list[Row] = []
        self.costs: dict[int, int] = {}
        self.offset = 0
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

    def by_vertex(self, names: Sequence[str]) -> list[int]:
        """The variables of `group` for all vertices, with 0 where there is none."""
        found = np.zeros(self.instance.size, dtype=np.int64)
        np.put(found, *self.group(names))
        return list(found.tolist())

    def all_of(self, members: Sequence[int]) -> int:
        """A variable that is 1 exactly when all of these are."""
        if len(members) == 1:
            return members[0]
        self.charge(3 * len(members))
        both = self.one_more()
        self.helpers += [Row([both, member], [1, -1], most=0) for member in members]
        self.helpers.append(Row([*members, both], [1] * len(members) + [-1], most=len(members) - 1))
        return both

    def not_all(self, true: Sequence[int], false: Sequence[int], weight: int | None) -> Iterator[Row]:
        """Forbid that all of `true` are 1 while all of `false` are 0; or with a weight, let it cost that."""
        self.charge(len(true) + len(false))
        return self.bounded(Row([*true, *false], [1] * len(true) + [-1] * len(false), most=len(true) - 1), weight)

    def bounded(self, row: Row, weight: int | None) -> Iterator[Row]:
        """The row itself; or with a weight, rows that let it be missed at that cost for each unit."""
        if weight is None:
            yield row
            return
        factors = row.coefficients or [1] * len(row.variables)
        for sign, most in ((1, row.most), (-1, -row.least)):
            signed = [sign * factor for factor in factors]
            lowest, highest = sum(x for x in signed if x < 0), sum(x for x in signed if x > 0)
            if most <= lowest:  # every unit of the sum is a unit of the miss
                self.offset -= weight * most
                for variable, factor in zip(row.variables, signed, strict=True):
                    self.add_cost(variable, weight * factor)
            elif highest - most > _LONGEST_SLACK:
                yield from self._paid_by_terms(dict(zip(row.variables, signed, strict=True)), most, weight)
            elif most < highest:
                slack = self._slack(highest - most, weight)
                yield Row([*row.variables, *slack], signed + [-units for units in slack.values()], most=most)

    def add_cost(self, variable: int, cost: int) -> None:
        if total := self.costs.pop(variable, 0) + cost:
            self.costs[variable] = total

    def _paid_by_terms(self, terms: dict[int, int], most: int, weight: int) -> Iterator[Row]:
        """A variable says whether the sum is past `most`, and each term then costs its coefficient.

        All of this follows from the choices, where a solver would have to search for the many digits of a slack.
        """
        past, variables, factors = self.one_more(), list(terms), list(terms.values())
        lowest, highest = sum(x for x in factors if x < 0), sum(x for x in factors if x > 0)
        yield Row([*variables, past], [*factors, most - highest], most=most)
        yield Row([*variables, past], [*factors, lowest - most - 1], least=lowest)
        self.add_cost(past, -weight * most)
        for variable, factor in terms.items():
            self.add_cost(self.all_of([past, variable]), weight * factor)

    def _slack(self, largest_miss: int, weight: int) -> dict[int, int]:
        """New variables, each with the units of a miss that it pays for, that can make up any miss exactly."""
        slack, covered = {}, 0
        while covered < largest_miss:
            units = 1 if covered < _UNARY_SLACK else min(covered, largest_miss - covered)
            slack[self.one_more()], covered = units, covered + units
        for variable, units in slack.items():
            self.add_cost(variable, weight * units)
        return slack

    def one_more(self) -> int:
        self.used += 1
        return self.used
