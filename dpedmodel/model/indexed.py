"""An instance's rules as arrays of color indices, and how they are read from names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Indices, Longs, frozen
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import VertexReader


@dataclass(frozen=True, eq=False)
class Precoloring:
    """`vertices[k]` has `colors[k]`; `vertices` is sorted."""

    vertices: Longs
    colors: Longs

    @classmethod
    def of(cls, vertices: Indices | list[int], colors: Indices | list[int]) -> Precoloring:
        order = np.argsort(vertices, kind="stable")
        return cls(frozen(np.asarray(vertices)[order]), frozen(np.asarray(colors)[order]))

    def __len__(self) -> int:
        return len(self.vertices)

    def items(self) -> Iterator[tuple[int, int]]:
        return zip(self.vertices.tolist(), self.colors.tolist(), strict=True)


@dataclass(frozen=True, eq=False)
class Lists:
    """`vertices[k]` may take `colors[starts[k]:starts[k + 1]]`; `vertices` and each list are sorted."""

    vertices: Longs
    starts: Longs
    colors: Longs

    @classmethod
    def of(cls, lists: Mapping[int, Iterable[int]]) -> Lists:
        vertices = sorted(lists)
        members = [sorted(set(lists[vertex])) for vertex in vertices]
        starts = np.cumsum([0, *map(len, members)])
        return cls(frozen(vertices), frozen(starts), frozen(list(chain.from_iterable(members))))

    def __len__(self) -> int:
        return len(self.vertices)

    def items(self) -> Iterator[tuple[int, list[int]]]:
        starts, colors = self.starts.tolist(), self.colors.tolist()
        for k, vertex in enumerate(self.vertices.tolist()):
            yield vertex, colors[starts[k] : starts[k + 1]]


class Indexed(NamedTuple):
    """The rules that every instance has, by color index.

    A demand is negative when a total is below the color's precolored vertices.
    """

    distances: tuple[int, ...]
    precoloring: Precoloring
    lists: Lists
    demands: tuple[int, ...] | None


class RuleReader:
    """Reads the keys of an instance that mention colors and vertices."""

    def __init__(self, colors: tuple[str, ...], vertex: VertexReader) -> None:
        self.index = {name: color for color, name in enumerate(colors)}
        self.vertex = vertex

    def color(self, name: object, place: str) -> int:
        if isinstance(name, str) and name in self.index:
            return self.index[name]
        raise InputError(f"{place}: unknown color {checks.show(name)}{checks.suggest(name, self.index)}")

    def color_names(self, value: object, place: str) -> tuple[str, ...]:
        """Known colors, each once, in the order given."""
        names = sorted(value, key=str) if isinstance(value, set | frozenset) else checks.sequence(value, place)
        return tuple({self.color(name, place): str(name) for name in names}.values())

    def per_color(self, value: object, key: str, default: int) -> list[int]:
        numbers = [default] * len(self.index)
        for name, number in checks.mapping(value, key).items():
            numbers[self.color(name, key)] = checks.natural(number, f"{key}[{name!r}]")
        return numbers

    def precoloring(self, value: object) -> Precoloring:
        found = {v: self.color(name, place) for v, name, place in self._entries(value, "precoloring")}
        return Precoloring.of(list(found), list(found.values()))

    def lists(self, value: object) -> Lists:
        found = {}
        for vertex, names, place in self._entries(value, "lists"):
            members = list(names) if isinstance(names, set | frozenset) else checks.sequence(names, place)
            found[vertex] = [self.color(name, place) for name in members]
        return Lists.of(found)

    def _entries(self, value: object, key: str) -> Iterator[tuple[int, object, str]]:
        seen = set()
        for written, entry in checks.mapping(value, key).items():
            place = f"{key}[{written!r}]"
            vertex = self.vertex(written, place)
            if vertex in seen:
                raise InputError(f"{place}: vertex {vertex} appears twice")
            seen.add(vertex)
            yield vertex, entry, place
