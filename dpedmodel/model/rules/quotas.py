"""The quota: of `vertices`, between `at_least` and `at_most` take one of `colors`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Graph
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.rules.rule import ColoringView, CountingRule, Tally
from dpedmodel.model.violations import Violation

Spans: TypeAlias = tuple[tuple[int, int], ...]  # sorted and apart; each is a first vertex, and one past the last

_LONGEST_LISTED = 200  # JSON has a longer stretch of vertices by its two ends
_VERTEX = {"type": ["integer", "string"], "minimum": 0}
_STRETCH = {
    "type": "object",
    "required": ["from", "to"],
    "additionalProperties": False,
    "properties": {"from": _VERTEX, "to": _VERTEX},
}


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    """Stretches that may overlap, as `Spans`."""
    found: list[tuple[int, int]] = []
    for first, stop in sorted(spans):
        if found and first <= found[-1][1]:
            found[-1] = found[-1][0], max(stop, found[-1][1])
        elif first < stop:
            found.append((first, stop))
    return tuple(found)


@dataclass(frozen=True, kw_only=True)
class Quota(CountingRule):
    """`spans` is None for all vertices, and `at_most` is None for no limit."""

    key = "quotas"
    kind = "quota"
    schema: ClassVar[dict[str, Any]] = {
        "description": "Of `vertices` (default: all), between `at_least` and `at_most` take one of `colors`.",
        "required": ["colors"],
        "properties": {
            "colors": {"type": "array", "items": {"type": "string"}},
            "vertices": {"type": "array", "items": {"oneOf": [_VERTEX, _STRETCH]}},
            "at_least": {"type": "integer", "minimum": 0},
            "at_most": {"type": "integer", "minimum": 0},
        },
    }

    spans: Spans | None = None
    at_least: int = 0
    at_most: int | None = None

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        least = checks.natural(entry.get("at_least", 0), f"{place}.at_least")
        most = checks.natural(entry["at_most"], f"{place}.at_most") if "at_most" in entry else None
        if most is not None and least > most:
            raise InputError(f"{place}: at_least is {least:,}, which is above at_most, {most:,}")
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
        optional = {
            "vertices": None if self.spans is None else vertices,
            "at_least": self.at_least or None,
            "at_most": self.at_most,
        }
        return {"colors": list(self.colors), **{key: value for key, value in optional.items() if value is not None}}

    def spans_in(self, graph: Graph) -> Spans:
        """Its vertices, also when it names none."""
        return ((0, graph.size),) if self.spans is None else self.spans

    def sentence(self, instance: BasicInstance) -> str:
        return f"{self._amount} of {self._where(instance)} must be {self.group}"

    @property
    def _amount(self) -> str:
        if self.at_most is None:
            return f"at least {self.at_least:,}"
        if self.at_least == self.at_most:
            return f"exactly {self.at_most:,}"
        return f"{self.at_least:,} to {self.at_most:,}" if self.at_least else f"at most {self.at_most:,}"

    def _where(self, instance: BasicInstance) -> str:
        if self.spans is None:
            return "all vertices"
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
        uses = coloring.vertices_of(self.colors)
        if self.spans is not None:
            uses = uses[np.searchsorted(np.array(self.spans, dtype=np.int64).ravel(), uses, "right") % 2 == 1]
        over = 0 if self.at_most is None else len(uses) - self.at_most
        if over > 0 or len(uses) < self.at_least:
            how = f"{self.sentence(coloring.instance)}, but {checks.plural(len(uses), 'is', 'are')}"
            yield self.broken(how, uses.tolist() if over > 0 else (), over if over > 0 else len(uses) - self.at_least)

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
    if isinstance(value, range) and value.step == 1 and value:
        value = [{"from": value[0], "to": value[-1]}]
    for k, item in enumerate(list(value) if isinstance(value, set | frozenset) else checks.sequence(value, place)):
        if isinstance(item, Mapping):
            checks.keys(item, ("from", "to"), ("from", "to"), f"{place}[{k}]")
        ends = (item["from"], item["to"]) if isinstance(item, Mapping) else (item,)
        vertices = [reader.vertex(end, f"{place}[{k}]") for end in ends]
        if vertices[0] > vertices[-1]:
            raise InputError(f"{place}[{k}]: 'from' is {vertices[0]}, which is past 'to', {vertices[-1]}")
        yield vertices[0], vertices[-1] + 1
