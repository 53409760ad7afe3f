"""The pattern rule: how often consecutive vertices take a color from each of `steps` in turn."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Graph
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.rules.rule import (
    COLORS_SCHEMA,
    RANGE_SCHEMA,
    ColoringView,
    Rule,
    amount,
    either,
    given,
    miss,
    read_range,
    require_line,
    stretch_starts,
)
from dpedmodel.model.violations import Violation


@dataclass(frozen=True, kw_only=True)
class Pattern(Rule):
    """Its places may overlap. They go round a cycle, and a cycle that is shorter than the pattern has none."""

    key = "patterns"
    kind = "pattern"
    may_be_soft = True
    schema: ClassVar[dict[str, Any]] = {
        "description": "At between `at_least` and `at_most` places, vertices take a color of each of `steps` in turn.",
        "required": ["steps"],
        "properties": {
            "steps": {"type": "array", "minItems": 1, "items": COLORS_SCHEMA | {"minItems": 1}},
            **RANGE_SCHEMA,
        },
    }

    steps: tuple[tuple[str, ...], ...]
    at_least: int = 0
    at_most: int | None = None

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        require_line(graph, place, "a pattern")
        listed = checks.sequence(entry["steps"], f"{place}.steps")
        steps = tuple(reader.color_names(step, f"{place}.steps[{k}]") for k, step in enumerate(listed))
        if not steps:
            raise InputError(f"{place}.steps: a pattern needs at least one step")
        if () in steps:
            raise InputError(f"{place}.steps[{steps.index(())}]: the step is empty; it needs at least one color")
        least, most = read_range(entry, place)
        return cls(steps=steps, at_least=least, at_most=most)

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        return given(steps=list(map(list, self.steps)), at_least=self.at_least or None, at_most=self.at_most)

    @property
    def colors(self) -> tuple[str, ...]:
        """Those that it names."""
        return tuple(dict.fromkeys(name for step in self.steps for name in step))

    def sentence(self, instance: BasicInstance) -> str:
        pattern = " then ".join(f"({either(step)})" if len(step) > 1 else either(step) for step in self.steps)
        if self.at_most == 0:
            return f"{pattern} must never occur"
        times = "time" if (self.at_least if self.at_most is None else self.at_most) == 1 else "times"
        return f"{pattern} must occur {amount(self.at_least, self.at_most)} {times}"

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        instance, places = coloring.instance, self._places(coloring)
        if missed := miss(len(places), self.at_least, self.at_most):
            how = f"{self.sentence(instance)}, but occurs {checks.plural(len(places), 'time')}"
            if missed < 0:
                yield self.broken(how, (), missed)
                return
            where = checks.name_all([instance.label(v) for v in places.tolist()])
            vertices = np.unique((places[:, None] + np.arange(len(self.steps))) % instance.size)
            yield self.broken(
                f"{how}, from {'vertex' if len(places) == 1 else 'vertices'} {where}", vertices.tolist(), missed
            )

    def excess(self, coloring: ColoringView) -> int:
        return abs(miss(len(self._places(coloring)), self.at_least, self.at_most))

    def _places(self, coloring: ColoringView) -> Longs:
        """The first vertex of each."""
        places = stretch_starts(coloring.instance.graph, len(self.steps))
        for offset, step in enumerate(self.steps):
            places = places[coloring.has(step).take(places + offset, mode="wrap")] if len(places) else places
        return places

    def roles(self) -> Mapping[str, Hashable]:
        return {name: tuple(name in step for step in self.steps) for name in self.colors}

    def renumbered(self, new: Longs) -> Self:
        return self

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        if len(self.steps) > 1:
            yield replace(self, steps=self.steps[1:])
            yield replace(self, steps=self.steps[:-1])
        yield from filter(None, map(self.without_color, self.colors))
        if self.at_least:
            yield replace(self, at_least=self.at_least - 1)
        if self.at_most is not None and self.at_most > self.at_least:
            yield replace(self, at_most=self.at_most - 1)

    def without_color(self, name: str) -> Self | None:
        steps = tuple(tuple(other for other in step if other != name) for step in self.steps)
        return replace(self, steps=steps) if all(steps) else None
