"""The window rule: of any `in` consecutive vertices, at most `at_most` take one of `colors`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Cycle, General, Graph, Paths
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.rules.rule import ColoringView, CountingRule, Tally
from dpedmodel.model.violations import Violation


@dataclass(frozen=True, kw_only=True)
class Window(CountingRule):
    """`length` is the key `in`. Windows go round a cycle and never join two paths; a shorter one is one window."""

    key = "windows"
    kind = "window"
    schema: ClassVar[dict[str, Any]] = {
        "description": "Of any `in` consecutive vertices, at most `at_most` take one of `colors`.",
        "required": ["colors", "at_most", "in"],
        "properties": {
            "colors": {"type": "array", "items": {"type": "string"}},
            "at_most": {"type": "integer", "minimum": 0},
            "in": {"type": "integer", "minimum": 1},
        },
    }

    at_most: int
    length: int

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        if isinstance(graph, General):
            raise InputError(f"{place}: a window rule needs a 'path', 'paths' or 'cycle' graph")
        if (length := checks.natural(entry["in"], f"{place}.in")) < 1:
            raise InputError(f"{place}.in: must be at least 1, got {length}")
        colors = reader.color_names(entry["colors"], f"{place}.colors")
        return cls(colors=colors, at_most=checks.natural(entry["at_most"], f"{place}.at_most"), length=length)

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        return {"colors": list(self.colors), "at_most": self.at_most, "in": self.length}

    def sentence(self, instance: BasicInstance) -> str:
        return f"at most {self.at_most:,} of any {self.length:,} vertices in a row may be {self.group}"

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        uses, crowd = coloring.vertices_of(self.colors), self.at_most + 1
        if len(uses) >= crowd:
            windows = self._windows_around_crowds(uses, coloring.instance.graph)
            for first in np.flatnonzero(windows > 0).tolist():
                vertices = uses.take(range(first, first + crowd), mode="wrap").tolist()
                labels = checks.name_all([coloring.instance.label(v) for v in vertices])
                are = f"vertices {labels} are" if self.at_most else f"vertex {labels} is"
                how = f"{are} {self.group}, but at most {self.at_most:,} of any {self.length:,} in a row may be"
                yield self.broken(how, vertices, int(windows[first]))

    def excess(self, coloring: ColoringView) -> int:
        """By how much the windows are overfull, in all."""
        uses = coloring.vertices_of(self.colors)
        return int(self._windows_around_crowds(uses, coloring.instance.graph).sum()) if len(uses) > self.at_most else 0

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
            yield from (Tally([(v + k) % n for k in range(self.length)], 0, self.at_most) for v in range(n))
            return
        for length in graph.lengths if isinstance(graph, Paths) else [n]:
            width = min(self.length, length)
            yield from (Tally(range(v, v + width), 0, self.at_most) for v in range(start, start + length - width + 1))
            start += length

    def renumbered(self, new: Longs) -> Self:
        return self

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        if self.length > 1:
            yield replace(self, length=self.length - 1)
            if self.at_most:
                yield replace(self, length=self.length - 1, at_most=self.at_most - 1)
