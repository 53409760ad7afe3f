"""What a rule is. Whatever a rule leaves unsaid is answered in the safe way: by refusing, or by standing aside."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Indices, Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Graph
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.violations import Violation

KINDS: dict[str, type[Rule]] = {}


class ColoringView:
    """A coloring by color index, for rules to look at. Each color's vertices are sorted once for all of them."""

    def __init__(self, instance: BasicInstance, colors: Indices) -> None:
        self.instance, self.colors = instance, colors

    @cached_property
    def _by_color(self) -> tuple[Longs, list[int]]:
        counts = np.bincount(self.colors, minlength=len(self.instance.colors))
        narrow = self.colors.astype(np.min_scalar_type(len(counts)))  # 16 bits or fewer get a radix sort
        return np.argsort(narrow, kind="stable"), [0, *np.cumsum(counts).tolist()]

    def vertices_of(self, names: Sequence[str]) -> Longs:
        """The vertices that have one of these colors, in order."""
        order, edges = self._by_color
        parts = [order[edges[a] : edges[a + 1]] for a in map(self.instance.color_index.__getitem__, names)]
        return parts[0] if len(parts) == 1 else np.sort(np.concatenate([order[:0], *parts]))


@dataclass(frozen=True, kw_only=True)
class Rule:
    """One entry under a key of instance JSON. A subclass that sets `key` adds that key, and the feature of that name.

    `kind` is what messages call one entry, and `schema` is the JSON Schema of one, which lists its keys.
    """

    key: ClassVar[str]
    kind: ClassVar[str]
    schema: ClassVar[dict[str, Any]]

    name: str | None = None
    place: str = field(default="", compare=False, repr=False)

    def __init_subclass__(cls) -> None:
        if "key" in vars(cls):
            KINDS[cls.key] = cls

    @classmethod
    def read_all(cls, entries: object, reader: RuleReader, graph: Graph) -> Iterator[Rule]:
        """The rules in the value of `key`."""
        for number, value in enumerate(checks.sequence(entries, cls.key)):
            place = f"{cls.key}[{number}]"
            entry = checks.mapping(value, place)
            if not isinstance(name := entry.get("name"), str) and "name" in entry:
                raise InputError(f"{place}.name: a name must be text in quotes, got {checks.show(name)}")
            named = f"{place} ({checks.show(name)})" if name else place
            checks.keys(entry, ("name", *cls.schema["properties"]), cls.schema.get("required", ()), named)
            yield replace(cls.read(entry, named, reader, graph), name=name, place=place)

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        """The rule in an entry whose keys are known to be right. Errors must name `place`."""
        raise NotImplementedError

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        """The inverse of `read`, without the name."""
        raise NotImplementedError

    def sentence(self, instance: BasicInstance) -> str:
        """What the rule asks for, in words."""
        raise NotImplementedError

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        """How a coloring breaks the rule. This is the verifier's part, so no encoding or search may share it."""
        raise NotImplementedError

    def roles(self) -> Mapping[str, Hashable] | None:
        """A mark for each color that the rule names, such that colors of one mark can swap. None tells all apart."""
        return None

    def renumbered(self, new: Longs) -> Self | None:
        """The rule when vertex `v` becomes `new[v]`, or goes if that is -1. None keeps the numbering as it is."""
        return None

    def simpler(self) -> Iterator[Self]:
        """Smaller rules of its kind, for shrinking."""
        return iter(())

    @property
    def title(self) -> str:
        """How messages name it."""
        return checks.plain(self.name) if self.name else self.place or self.kind

    def broken(self, how: str, vertices: Sequence[int] = (), excess: int = 1) -> Violation:
        """A violation in this rule's name."""
        return Violation(self.kind, f"{self.title}: {how}", tuple(vertices), None, excess, self.title)


class Tally(NamedTuple):
    """Between `least` and `most` of `vertices` take one of a rule's colors."""

    vertices: Sequence[int]
    least: int
    most: int


@dataclass(frozen=True, kw_only=True)
class CountingRule(Rule):
    """A rule that only counts the vertices that take one of `colors`. `count` and `sample` take any such rule."""

    colors: tuple[str, ...]

    def tallies(self, graph: Graph) -> Iterator[Tally]:
        """The rule, spelled out."""
        raise NotImplementedError

    def roles(self) -> Mapping[str, Hashable]:
        return dict.fromkeys(self.colors, True)

    def simpler(self) -> Iterator[Self]:
        for dropped in self.colors if len(self.colors) > 1 else ():
            yield replace(self, colors=tuple(name for name in self.colors if name != dropped))

    @property
    def group(self) -> str:
        """Its colors, as they read in a sentence."""
        return checks.name_all([checks.plain(name) for name in self.colors] or ["of no color"], "or")
