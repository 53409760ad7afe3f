"""A linear constraint whose coefficients are the same all along some stretches, held without listing its terms."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.model.rules.rule import ColoringView
from dpedmodel.model.terms import Terms
from dpedmodel.model.violations import Violation


class Weighing(NamedTuple):
    """Each of `vertices` adds the amount of its color, if that has one. No amount is 0."""

    vertices: Spans
    amounts: Mapping[str, int]

    @property
    def size(self) -> int:
        return sum(stop - first for first, stop in self.vertices)


@dataclass(frozen=True, kw_only=True, eq=False)
class WeightedQuota(Linear):
    """In every other way it is the `Linear` with its `terms`, and is saved as that. No two weighings share a term."""

    weighings: tuple[Weighing, ...]
    terms: Terms = field(init=False, repr=False)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Terms:
            """The terms are listed when they are first asked for."""
            if name != "terms":
                raise AttributeError(name)
            vars(self)[name] = tuple(
                (vertex, color, amount)
                for vertices, amounts in self.weighings
                for span in vertices
                for vertex in range(*span)
                for color, amount in amounts.items()
            )
            return self.terms

    @property
    def term_count(self) -> int:
        return sum(weighing.size * len(weighing.amounts) for weighing in self.weighings)

    def listed(self) -> Linear:
        bounds = {"at_least": self.at_least, "at_most": self.at_most}
        return Linear(name=self.name, weight=self.weight, place=self.place, terms=self.terms, **bounds)

    def __eq__(self, other: object) -> bool:
        return self.listed() == (other.listed() if isinstance(other, WeightedQuota) else other)

    def __hash__(self) -> int:
        return hash(self.listed())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "terms"}

    def excess(self, coloring: ColoringView) -> int:
        total = 0
        for vertices, amounts in self.weighings:
            _, before = coloring.shared(id(amounts), lambda own=amounts: (own, _running_sums(coloring, own)))  # type: ignore[misc]
            total += sum(int(before[stop] - before[first]) for first, stop in vertices)
        over = 0 if self.at_most is None else total - self.at_most
        return max(0, over, 0 if self.at_least is None else self.at_least - total)

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        if self.excess(coloring):
            yield from self.listed().violations(coloring)

    def renumbered(self, new: Longs) -> Any:
        return self.listed().renumbered(new)

    def without_color(self, name: str) -> Any:
        return self.listed().without_color(name)

    def simpler(self) -> Iterator[Any]:
        return self.listed().simpler()


def _running_sums(coloring: ColoringView, amounts: Mapping[str, int]) -> Longs:
    by_color = np.zeros(len(coloring.instance.colors), dtype=np.int64)
    by_color[[coloring.instance.color_index[name] for name in amounts]] = list(amounts.values())
    return np.append(0, np.cumsum(by_color[coloring.colors]))
