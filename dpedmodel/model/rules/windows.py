"""The window rule: of any `in` consecutive vertices, between `at_least` and `at_most` take one of `colors`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Cycle, Graph, Paths
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.rules.rule import (
    COLORS_SCHEMA,
    RANGE_SCHEMA,
    ColoringView,
    CountingRule,
    Tally,
    amount,
    given,
    read_range,
    require_line,
    stretch_starts,
)
from dpedmodel.model.violations import Violation


@dataclass(frozen=True, kw_only=True)
class Window(CountingRule):
    """`length` is the key `in`, and an `at_most` of `length` is no limit.

    Windows go round a cycle and never join two paths. A shorter one is one window, and free of `at_least`.
    """

    key = "windows"
    kind = "window"
    may_be_soft = True
    schema: ClassVar[dict[str, Any]] = {
        "description": "Of any `in` consecutive vertices, between `at_least` and `at_most` take one of `colors`.",
        "required": ["colors", "in"],
        "anyOf": [{"required": ["at_most"]}, {"required": ["at_least"]}],
        "properties": {"colors": COLORS_SCHEMA, **RANGE_SCHEMA, "in": {"type": "integer", "minimum": 1}},
    }

    at_most: int
    length: int
    at_least: int = 0

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        if "at_most" not in entry and "at_least" not in entry:
            raise InputError(f"{place}: the key 'at_most' is missing, and so is 'at_least'")
        require_line(graph, place, "a window rule")
        length, (least, most) = checks.positive(entry["in"], f"{place}.in"), read_range(entry, place)
        colors = reader.color_names(entry["colors"], f"{place}.colors")
        return cls(colors=colors, at_least=least, at_most=length if most is None else most, length=length)

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        return given(colors=list(self.colors), at_least=self.at_least or None, at_most=self._limit) | {
            "in": self.length
        }

    @property
    def _limit(self) -> int | None:
        return None if self.at_least and self.at_most >= self.length else self.at_most

    @property
    def is_gap(self) -> bool:
        """Whether it is hard, and holds exactly when no step between its vertices is short."""
        return self.weight is None and self.at_most == 1 and not self.at_least

    @property
    def is_a_soft_distance(self) -> bool:
        """Whether it is what `softened` makes of one color's distance."""
        return self.weight is not None and len(self.colors) == 1 and self.at_most == 1 and not self.at_least

    @property
    def features(self) -> tuple[str, ...]:
        return (*super().features, "at_least") if self.at_least else super().features

    def sentence(self, instance: BasicInstance) -> str:
        if self.at_least:
            return f"{amount(self.at_least, self._limit)} of any {self.length:,} vertices in a row must be {self.group}"
        return f"at most {self.at_most:,} of any {self.length:,} vertices in a row may be {self.group}"

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        yield from self._crowds(coloring)
        yield from self._sparse_stretches(coloring)

    def excess(self, coloring: ColoringView) -> int:
        """Each window's miss, summed."""
        uses, counts = coloring.vertices_of(self.colors), self._sparse_windows(coloring)[1]
        overfull = self._windows_around_crowds(uses, coloring.instance.graph).sum() if len(uses) > self.at_most else 0
        return int(overfull) + self.at_least * len(counts) - int(counts.sum())

    def _crowds(self, coloring: ColoringView) -> Iterator[Violation]:
        uses, crowd = coloring.vertices_of(self.colors), self.at_most + 1
        if len(uses) >= crowd:
            windows = self._windows_around_crowds(uses, coloring.instance.graph)
            for first in np.flatnonzero(windows > 0).tolist():
                vertices = uses.take(range(first, first + crowd), mode="wrap").tolist()
                labels = checks.name_all([coloring.instance.label(v) for v in vertices])
                are = f"vertices {labels} are" if self.at_most else f"vertex {labels} is"
                how = f"{are} {self.group}, but at most {self.at_most:,} of any {self.length:,} in a row may be"
                yield self.broken(how, vertices, int(windows[first]))

    def _sparse_stretches(self, coloring: ColoringView) -> Iterator[Violation]:
        """One violation for the windows that start at successive vertices, and all have too few."""
        (starts, counts), instance = self._sparse_windows(coloring), coloring.instance
        edges = np.flatnonzero(np.diff(starts, prepend=-2, append=-2) != 1).tolist() if len(starts) else []
        for first, stop in pairwise(edges):
            vertices = [v % instance.size for v in range(starts[first], starts[stop - 1] + self.length)]
            where = f"from vertex {instance.label(vertices[0])} to {instance.label(vertices[-1])}"
            how = f"{self.sentence(instance)}, but {where} some have only {counts[first:stop].min():,}"
            yield self.broken(
                how, vertices[: instance.size], int(counts[first:stop].sum()) - self.at_least * (stop - first)
            )

    def _sparse_windows(self, coloring: ColoringView) -> tuple[Longs, Longs]:
        """The first vertex of each window that has too few of the colors, and how many it has."""
        if not self.at_least or self.length > coloring.instance.size:
            return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        starts, inside = stretch_starts(coloring.instance.graph, self.length), coloring.has(self.colors)
        before = np.cumsum(np.concatenate([[0], inside, inside[: self.length]]), dtype=np.int64)
        counts = before[starts + self.length] - before[starts]
        sparse = counts < min(self.at_least, self.length + 1)
        return starts[sparse], counts[sparse]

    def _windows_around_crowds(self, uses: Longs, graph: Graph) -> Longs:
        """How many windows hold each `at_most + 1` successive uses. One that is k too full holds k such crowds."""
        n, most, length = graph.size, self.at_most, min(self.length, graph.size + 1)
        if isinstance(graph, Cycle) and length <= n:
            spans: Longs = np.concatenate([uses[most:], uses[:most] + n]) - uses
            return np.maximum(0, length - spans)
        first, last = uses[: len(uses) - most], uses[most:]
        ends = graph.ends if isinstance(graph, Paths) else np.array([n])
        path = np.searchsorted(ends, first, "right")
        start, stop = np.where(path > 0, ends[path - 1], 0), ends[path]
        width = np.minimum(length, stop - start)
        windows: Longs = np.maximum(0, np.minimum(first, stop - width) - np.maximum(last - width + 1, start) + 1)
        return windows

    def tallies(self, graph: Graph) -> Iterator[Tally]:
        n, start = graph.size, 0
        if isinstance(graph, Cycle) and self.length <= n:
            for v in range(n):
                yield Tally([(v + k) % n for k in range(self.length)], self.at_least, self.at_most)
            return
        for length in graph.lengths if isinstance(graph, Paths) else [n]:
            width, least = min(self.length, length), self.at_least if self.length <= length else 0
            for v in range(start, start + length - width + 1):
                yield Tally(range(v, v + width), least, self.at_most)
            start += length

    def renumbered(self, new: Longs) -> Self:
        return self

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        if self.at_least:
            yield replace(self, at_least=self.at_least - 1)
        elif self.length > 1:
            yield replace(self, length=self.length - 1)
            if self.at_most:
                yield replace(self, length=self.length - 1, at_most=self.at_most - 1)
