"""What a rule is. Whatever a rule leaves unsaid is answered in the safe way: by refusing, or by standing aside."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, cast

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Indices, Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import General, Graph, Paths
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.violations import Violation

T = TypeVar("T")
KINDS: dict[str, type[Rule]] = {}
UNSAVED_KINDS: dict[str, type[Rule]] = {}  # those that only our own searches state
COLORS_SCHEMA = {"type": "array", "items": {"type": "string"}}
RANGE_SCHEMA = {"at_least": {"type": "integer", "minimum": 0}, "at_most": {"type": "integer", "minimum": 0}}


class ColoringView:
    """A coloring by color index, for rules to look at. Each color's vertices are sorted once for all of them."""

    def __init__(self, instance: BasicInstance, colors: Indices) -> None:
        self.instance, self.colors = instance, colors
        self._shared: dict[Hashable, Any] = {}
        self._last_listed: tuple[tuple[str, ...], list[int]] = (), []

    def shared(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Something that several rules need, worked out once."""
        if key not in self._shared:
            self._shared[key] = work_out()
        return cast(T, self._shared[key])

    @cached_property
    def _by_color(self) -> tuple[Longs, list[int]]:
        counts = np.bincount(self.colors, minlength=len(self.instance.colors))
        narrow = self.colors.astype(np.min_scalar_type(len(counts)))  # 16 bits or fewer get a radix sort
        return np.argsort(narrow, kind="stable"), [0, *np.cumsum(counts).tolist()]

    def has(self, names: Sequence[str]) -> np.ndarray:
        """For each vertex, whether it has one of these colors."""
        named = np.zeros(len(self.instance.colors), dtype=bool)
        named[[self.instance.color_index[name] for name in names]] = True
        return named[self.colors]

    def vertices_of(self, names: Sequence[str]) -> Longs:
        """The vertices that have one of these colors, in order."""
        order, edges = self._by_color
        parts = [order[edges[a] : edges[a + 1]] for a in map(self.instance.color_index.__getitem__, names)]
        return parts[0] if len(parts) == 1 else np.sort(np.concatenate([order[:0], *parts]))

    def listed_vertices_of(self, names: tuple[str, ...]) -> list[int]:
        """The same as a list. The last is kept, since rules on the same colors tend to follow each other."""
        if self._last_listed[0] != names:
            self._last_listed = names, self.vertices_of(names).tolist()
        return self._last_listed[1]


@dataclass(frozen=True, kw_only=True)
class Rule:
    """One entry under a key of instance JSON. A subclass that sets `key` adds that key, and the feature of that name.

    `kind` is what messages call one entry, and `schema` is the JSON Schema of one, which lists its keys. If the kind
    `may_be_soft`, an entry may also have a `weight`: it may then be broken, at that cost for each unit of its `excess`.
    """

    key: ClassVar[str]
    kind: ClassVar[str]
    schema: ClassVar[dict[str, Any]]
    may_be_soft: ClassVar[bool] = False

    name: str | None = None
    weight: int | None = None
    place: str = field(default="", compare=False, repr=False)

    def __init_subclass__(cls, is_saved: bool = True) -> None:
        if "key" in vars(cls):
            (KINDS if is_saved else UNSAVED_KINDS)[cls.key] = cls

    @classmethod
    def read_all(cls, entries: object, reader: RuleReader, graph: Graph) -> Iterator[Rule]:
        """The rules in the value of `key`."""
        for number, value in enumerate(checks.sequence(entries, cls.key)):
            place = f"{cls.key}[{number}]"
            entry = checks.mapping(value, place)
            if not isinstance(name := entry.get("name"), str) and "name" in entry:
                raise InputError(f"{place}.name: a name must be text in quotes, got {checks.show(name)}")
            named = f"{place} ({checks.show(name)})" if name else place
            known = ("name", *["weight"] * cls.may_be_soft, *cls.schema["properties"])
            checks.keys(entry, known, cls.schema.get("required", ()), named)
            weight = checks.positive(entry["weight"], f"{named}.weight") if "weight" in entry else None
            yield replace(cls.read(entry, named, reader, graph), name=name, weight=weight, place=place)

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        """The rule in an entry whose keys are known to be right. Errors must name `place`."""
        raise NotImplementedError

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        """The inverse of `read`, without the name and the weight."""
        raise NotImplementedError

    def entry(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        """The whole entry of instance JSON."""
        return given(name=self.name) | self.to_dict(vertex_names) | given(weight=self.weight)

    @classmethod
    def entries(cls, rules: Sequence[Any], vertex_names: Sequence[str] | None) -> list[dict[str, Any]]:
        """The inverse of `read_all`."""
        return [rule.entry(vertex_names) for rule in rules]

    @property
    def features(self) -> tuple[str, ...]:
        """What must be understood by whatever takes this rule."""
        return (self.key,) if self.weight is None else (self.key, "weight")

    def sentence(self, instance: BasicInstance) -> str:
        """What the rule asks for, in words."""
        raise NotImplementedError

    def stated(self, instance: BasicInstance) -> str:
        """The sentence, and the weight if there is one."""
        return self.sentence(instance) + ("" if self.weight is None else f" (soft, weight {self.weight:,})")

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        """How a coloring breaks the rule. This is the verifier's part, so no encoding or search may share it."""
        raise NotImplementedError

    def excess(self, coloring: ColoringView) -> int:
        """By how much a coloring breaks the rule, in all. This is the verifier's part too."""
        return sum(abs(violation.excess) for violation in self.violations(coloring))

    def roles(self) -> Mapping[str, Hashable] | None:
        """A mark for each color that the rule names, such that colors of one mark can swap. None tells all apart."""
        return None

    def renumbered(self, new: Longs) -> Self | None:
        """The rule when vertex `v` becomes `new[v]`, or goes if that is -1. None keeps the numbering as it is."""
        return None

    def simpler(self) -> Iterator[Self]:
        """Smaller rules of its kind, for shrinking."""
        if self.weight is not None and self.weight > 1:
            yield from (replace(self, weight=weight) for weight in (1, self.weight // 2))

    def without_color(self, name: str) -> Self | None:
        """The rule in an instance that has lost a color, for shrinking. None keeps the color."""
        return None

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
class GroupRule(Rule):
    """A rule that only asks of each vertex whether it takes one of `colors`."""

    colors: tuple[str, ...]

    def roles(self) -> Mapping[str, Hashable]:
        return dict.fromkeys(self.colors, True)

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        yield from map(self.without_color, self.colors if len(self.colors) > 1 else ())

    def without_color(self, name: str) -> Self:
        return replace(self, colors=tuple(other for other in self.colors if other != name))

    @property
    def group(self) -> str:
        """Its colors, as they read in a sentence."""
        return either(self.colors)


@dataclass(frozen=True, kw_only=True)
class CountingRule(GroupRule):
    """A rule that only counts the vertices that take one of `colors`. `count` and `sample` take any such rule."""

    def tallies(self, graph: Graph) -> Iterator[Tally]:
        """The rule, spelled out."""
        raise NotImplementedError


def stretch_starts(graph: Graph, length: int) -> Longs:
    """For the verifier: each vertex that starts `length` in a row, on one path or round a cycle."""
    vertices = np.arange(graph.size if length <= graph.size else 0)
    if isinstance(graph, Paths) and len(vertices):
        return vertices[vertices + length <= np.repeat(graph.ends, graph.lengths)]
    return vertices


def given(**keys: object) -> dict[str, Any]:
    """The keys whose value is not None."""
    return {key: value for key, value in keys.items() if value is not None}


def either(colors: Sequence[str]) -> str:
    """`a, b or c`."""
    return checks.name_all([checks.plain(name) for name in colors] or ["of no color"], "or")


def amount(at_least: int, at_most: int | None) -> str:
    """A range of counts, in words."""
    if at_most is None:
        return f"at least {at_least:,}"
    if at_least == at_most:
        return f"exactly {at_most:,}"
    return f"{at_least:,} to {at_most:,}" if at_least else f"at most {at_most:,}"


def miss(count: int, at_least: int, at_most: int | None) -> int:
    """By how much a count is above its range; it is negative for one that is below."""
    return count - at_most if at_most is not None and count > at_most else min(0, count - at_least)


def read_range(entry: Mapping[str, Any], place: str) -> tuple[int, int | None]:
    """`at_least`, which defaults to 0, and `at_most`, which defaults to no limit."""
    least = checks.natural(entry.get("at_least", 0), f"{place}.at_least")
    most = checks.natural(entry["at_most"], f"{place}.at_most") if "at_most" in entry else None
    if most is not None and least > most:
        raise InputError(f"{place}: at_least is {least:,}, which is above at_most, {most:,}")
    return least, most


def require_line(graph: Graph, place: str, what: str) -> None:
    """Refuse a rule on what follows what, in a graph where nothing does."""
    if isinstance(graph, General):
        raise InputError(f"{place}: {what} needs a 'path', 'paths' or 'cycle' graph")
