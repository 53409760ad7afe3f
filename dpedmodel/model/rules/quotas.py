"""The quota: of `vertices`, between `at_least` and `at_most` take one of `colors`."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Graph
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.limits import MAX_STEPPED, require_at_most
from dpedmodel.model.rules.rule import (
    COLORS_SCHEMA,
    RANGE_SCHEMA,
    ColoringView,
    CountingRule,
    Tally,
    amount,
    given,
    miss,
    read_range,
)
from dpedmodel.model.violations import Violation

Spans: TypeAlias = tuple[tuple[int, int], ...]  # sorted and apart; each is a first vertex, and one past the last

_LONGEST_LISTED = 200  # JSON has a longer stretch of vertices by its two ends
_LONGEST_AS_A_LIST = 100_000  # vertices of a coloring
_MOST_NAMED = 12  # vertices in a sentence
_VERTEX = {"type": ["integer", "string"], "minimum": 0}
_STRETCH = {
    "type": "object",
    "required": ["from", "to"],
    "additionalProperties": False,
    "properties": {"from": _VERTEX, "to": _VERTEX, "step": {"type": "integer", "minimum": 1}},
}


class SharedSpans(tuple[tuple[int, int], ...]):
    """`Spans` that thousands of rows may have, and be grouped by. They are hashed only once."""

    @cached_property
    def _hash(self) -> int:
        return tuple.__hash__(self)

    def __hash__(self) -> int:
        return self._hash


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    """Stretches that may overlap, as `Spans`."""
    found: list[tuple[int, int]] = []
    for first, stop in sorted(spans):
        if found and first <= found[-1][1]:
            found[-1] = found[-1][0], max(stop, found[-1][1])
        elif first < stop:
            found.append((first, stop))
    return tuple(found)


def outside(spans: Spans, size: int) -> Spans:
    """The other vertices of so many."""
    ends = [0, *(min(end, size) for span in spans for end in span), size]
    return tuple((first, stop) for first, stop in zip(ends[::2], ends[1::2], strict=True) if first < stop)


@dataclass(frozen=True, kw_only=True)
class Quota(CountingRule):
    """`spans` is None for all vertices, and `at_most` is None for no limit."""

    key = "quotas"
    kind = "quota"
    may_be_soft = True
    schema: ClassVar[dict[str, Any]] = {
        "description": "Of `vertices` (default: all), between `at_least` and `at_most` take one of `colors`.",
        "required": ["colors"],
        "properties": {
            "colors": COLORS_SCHEMA,
            "vertices": {"type": "array", "items": {"oneOf": [_VERTEX, _STRETCH]}},
            **RANGE_SCHEMA,
        },
    }

    spans: Spans | None = None
    at_least: int = 0
    at_most: int | None = None

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        least, most = read_range(entry, place)
        spans = merged(_read_spans(entry["vertices"], f"{place}.vertices", reader)) if "vertices" in entry else None
        return cls(
            colors=reader.color_names(entry["colors"], f"{place}.colors"), spans=spans, at_least=least, at_most=most
        )

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        vertices: list[object] = []
        for first, stop in self.spans or ():
            if vertex_names is not None:
                vertices += vertex_names[first:stop]
            else:
                vertices += [{"from": first, "to": stop - 1}] if stop - first > _LONGEST_LISTED else range(first, stop)
        listed = None if self.spans is None else vertices
        return given(colors=list(self.colors), vertices=listed, at_least=self.at_least or None, at_most=self.at_most)

    def spans_in(self, graph: Graph) -> Spans:
        """Its vertices, also when it names none."""
        return ((0, graph.size),) if self.spans is None else self.spans

    def sentence(self, instance: BasicInstance) -> str:
        return f"{amount(self.at_least, self.at_most)} of {self._where(instance)} must be {self.group}"

    @property
    def _stride(self) -> range | None:
        """Its vertices, if they are many, and come at even steps."""
        spans = self.spans or ()
        if len(spans) <= _MOST_NAMED:
            return None
        stride = range(spans[0][0], spans[-1][1], spans[1][0] - spans[0][0])
        return stride if len(stride) == len(spans) and spans == tuple((v, v + 1) for v in stride) else None

    def _where(self, instance: BasicInstance) -> str:
        if self.spans is None:
            return "all vertices"
        if (stride := self._stride) is not None and instance.names is None:
            return f"vertices {stride[0]}, {stride[1]}, ..., {stride[-1]}"
        parts: list[str] = []
        for first, stop in self.spans:
            long = stop - first > 2 and (instance.names is None or stop - first > _LONGEST_LISTED)
            parts += (
                [f"{instance.label(first)} to {instance.label(stop - 1)}"]
                if long
                else map(instance.label, range(first, stop))
            )
        return f"vertices {checks.name_all(parts)}" if parts else "no vertices"

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        if missed := miss(count := self._count(coloring), self.at_least, self.at_most):
            how = f"{self.sentence(coloring.instance)}, but {checks.plural(count, 'is', 'are')}"
            yield self.broken(how, self._uses(coloring).tolist() if missed > 0 else (), missed)

    def excess(self, coloring: ColoringView) -> int:
        return abs(miss(self._count(coloring), self.at_least, self.at_most))

    def _count(self, coloring: ColoringView) -> int:
        """There may be thousands of quotas on the same colors, each of one short stretch."""
        if self.spans is None or len(self.spans) != 1 or len(coloring.colors) > _LONGEST_AS_A_LIST:
            return len(self._uses(coloring))
        uses = coloring.listed_vertices_of(self.colors)
        return bisect_left(uses, self.spans[0][1]) - bisect_left(uses, self.spans[0][0])

    def _uses(self, coloring: ColoringView) -> Longs:
        uses = coloring.vertices_of(self.colors)
        if self.spans is None:
            return uses
        inside: Longs = uses[np.searchsorted(np.array(self.spans, dtype=np.int64).ravel(), uses, "right") % 2 == 1]
        return inside

    def tallies(self, graph: Graph) -> Iterator[Tally]:
        vertices = [v for span in self.spans_in(graph) for v in range(*span)]
        yield Tally(vertices, self.at_least, graph.size if self.at_most is None else self.at_most)

    def renumbered(self, new: Longs) -> Self:
        kept = (v for first, stop in self.spans or () for v in new[first:stop].tolist() if v >= 0)
        return self if self.spans is None else replace(self, spans=merged((v, v + 1) for v in kept))

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        if self.spans is not None:
            yield replace(self, spans=None)
        if self.at_least:
            yield replace(self, at_least=self.at_least - 1)
            if self.at_most is not None:
                yield replace(self, at_most=None)


def _read_spans(value: object, place: str, reader: RuleReader) -> Iterator[tuple[int, int]]:
    if isinstance(value, range) and value.step > 0 and value:
        value = [{"from": value[0], "to": value[-1], "step": value.step}]
    stepped = 0
    for k, item in enumerate(list(value) if isinstance(value, set | frozenset) else checks.sequence(value, place)):
        at = f"{place}[{k}]"
        if not isinstance(item, Mapping):
            vertex = reader.vertex(item, at)
            yield vertex, vertex + 1
            continue
        checks.keys(item, ("from", "to", "step"), ("from", "to"), at)
        first, last = reader.vertex(item["from"], at), reader.vertex(item["to"], at)
        if first > last:
            raise InputError(f"{at}: 'from' is {first}, which is past 'to', {last}")
        if (step := checks.positive(item.get("step", 1), f"{at}.step")) == 1:
            yield first, last + 1
        else:
            stepped += len(vertices := range(first, last + 1, step))
            require_at_most(stepped, MAX_STEPPED, f"{at}: vertices named by a step")
            yield from ((vertex, vertex + 1) for vertex in vertices)
