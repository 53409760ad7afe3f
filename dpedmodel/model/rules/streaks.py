"""The streak rule: each maximal stretch of `colors` has between `at_least` and `at_most` vertices."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.checks import plural
from dpedmodel.model.graphs import Cycle, Graph, Paths
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.rules.rule import (
    COLORS_SCHEMA,
    RANGE_SCHEMA,
    ColoringView,
    GroupRule,
    amount,
    given,
    miss,
    read_range,
    require_line,
)
from dpedmodel.model.violations import Violation


@dataclass(frozen=True, kw_only=True)
class Streak(GroupRule):
    """It holds at a path's ends too. A cycle that has only these colors is one streak."""

    key = "streaks"
    kind = "streak"
    may_be_soft = True
    schema: ClassVar[dict[str, Any]] = {
        "description": "Each maximal stretch of `colors` has between `at_least` and `at_most` vertices.",
        "required": ["colors"],
        "properties": {"colors": COLORS_SCHEMA, **RANGE_SCHEMA},
    }

    at_least: int = 0
    at_most: int | None = None

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        require_line(graph, place, "a streak rule")
        least, most = read_range(entry, place)
        return cls(colors=reader.color_names(entry["colors"], f"{place}.colors"), at_least=least, at_most=most)

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        return given(colors=list(self.colors), at_least=self.at_least or None, at_most=self.at_most)

    def sentence(self, instance: BasicInstance) -> str:
        return f"each streak of {self.group} must be {amount(self.at_least, self.at_most)} long"

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        instance, (firsts, lengths) = coloring.instance, self._streaks(coloring)
        wrong = (lengths < min(self.at_least, instance.size + 1)) | (lengths > self._longest(instance.size))
        for first, length in zip(firsts[wrong].tolist(), lengths[wrong].tolist(), strict=True):
            found = f"the one from vertex {instance.label(first)} has {plural(length, 'vertex', 'vertices')}"
            vertices = [v % instance.size for v in range(first, first + length)]
            yield self.broken(
                f"{self.sentence(instance)}, but {found}", vertices, miss(length, self.at_least, self.at_most)
            )

    def excess(self, coloring: ColoringView) -> int:
        """Each streak's miss, summed."""
        lengths, amounts = (column.tolist() for column in np.unique(self._streaks(coloring)[1], return_counts=True))
        return sum(
            k * abs(miss(length, self.at_least, self.at_most)) for length, k in zip(lengths, amounts, strict=True)
        )

    def _longest(self, size: int) -> int:
        return size if self.at_most is None else min(self.at_most, size)

    def _streaks(self, coloring: ColoringView) -> tuple[Longs, Longs]:
        """The first vertex and the length of each."""
        graph, inside = coloring.instance.graph, coloring.has(self.colors)
        goes_on = np.zeros(graph.size + 1, dtype=bool)  # whether a vertex is in one streak with the vertex before it
        goes_on[1:-1] = inside[:-1] & inside[1:]
        if isinstance(graph, Paths):
            goes_on[graph.ends] = False
        firsts = np.flatnonzero(inside & ~goes_on[:-1])
        lengths = np.flatnonzero(inside & ~goes_on[1:]) - firsts + 1
        if isinstance(graph, Cycle) and len(firsts) > 1 and inside[0] and inside[-1]:
            lengths[-1] += lengths[0]
            return firsts[1:], lengths[1:]
        return firsts, lengths

    def renumbered(self, new: Longs) -> Self:
        return self

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        if self.at_least:
            yield replace(self, at_least=self.at_least - 1)
            if self.at_most is not None:
                yield replace(self, at_most=None)
        if self.at_most is not None and self.at_most > self.at_least:
            yield replace(self, at_most=self.at_most - 1)
