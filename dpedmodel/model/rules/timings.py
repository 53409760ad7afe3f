"""The timing rule: each color lasts some time, and the time from one vertex of `colors` to the next is bounded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Cycle, Graph, Paths
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.limits import MAX_TIME, require_at_most
from dpedmodel.model.rules.rule import (
    COLORS_SCHEMA,
    RANGE_SCHEMA,
    ColoringView,
    GroupRule,
    Rule,
    amount,
    given,
    read_range,
    require_line,
)
from dpedmodel.model.violations import Violation

_TIME = {"type": "integer", "minimum": 0}


@dataclass(frozen=True)
class Durations:
    """How long each color lasts; one that is not named takes no time. Many rules share one such object.

    `by_vertex` is empty, or has how much longer each vertex lasts, whatever its color.
    """

    by_name: Mapping[str, int]
    by_vertex: tuple[int, ...] = ()

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Durations:
        found = {}
        for name, given_time in checks.mapping(entry.get("durations", {}), f"{place}.durations").items():
            reader.color(name, f"{place}.durations")
            found[name] = _time(given_time, f"{place}.durations[{name!r}]")
        place = f"{place}.vertex_durations"
        by_vertex = tuple(_time(time, place) for time in checks.sequence(entry.get("vertex_durations", ()), place))
        if "vertex_durations" in entry and ("durations" not in entry or len(by_vertex) != graph.size):
            raise InputError(f"{place}: expected {checks.plural(graph.size, 'time')}, and 'durations' beside them")
        return cls({name: time for name, time in found.items() if time}, by_vertex)

    def to_dict(self) -> dict[str, Any]:
        return given(durations=dict(self.by_name), vertex_durations=list(self.by_vertex) or None)

    def of_vertices(self, size: int) -> Longs:
        return np.array(self.by_vertex, dtype=np.int64) if self.by_vertex else np.zeros(size, dtype=np.int64)

    def by_color(self, instance: BasicInstance) -> Longs:
        return np.array([self.by_name.get(name, 0) for name in instance.colors], dtype=np.int64)

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.by_name.items()))

    def __hash__(self) -> int:
        return self._hash


@dataclass(frozen=True, kw_only=True)
class Timing(GroupRule):
    """A clock starts at the end of each vertex of `colors`, or `from_start` at its start. It stops when the `nth` next
    such vertex starts, and must then show between `at_least` and `at_most`. Each clock that does not is one excess.

    A clock that is still running when its path ends, or after one lap of a cycle, is held to `at_most` alone.
    `earlier` has what the clocks of vertices before a path show when it starts, the oldest first.
    """

    key = "timings"
    kind = "timing"
    may_be_soft = True
    schema: ClassVar[dict[str, Any]] = {
        "description": "From each vertex of `colors` to the `nth` next, between `at_least` and `at_most` time passes.",
        "required": ["colors"],
        "properties": {
            "colors": COLORS_SCHEMA,
            "durations": {"type": "object", "additionalProperties": _TIME},
            "vertex_durations": {"type": "array", "items": _TIME},
            **RANGE_SCHEMA,
            "nth": {"type": "integer", "minimum": 1},
            "from": {"enum": ["end", "start"]},
            "earlier": {"type": "array", "items": _TIME},
        },
    }

    durations: Durations
    at_least: int = 0
    at_most: int | None = None
    nth: int = 1
    from_start: bool = False
    earlier: tuple[int, ...] = ()

    @classmethod
    def read_all(cls, entries: object, reader: RuleReader, graph: Graph) -> Iterator[Rule]:
        """An entry with no `durations` has those of the entry before it."""
        listed, durations = checks.sequence(entries, cls.key), None
        for entry, rule in zip(listed, super().read_all(listed, reader, graph), strict=True):
            assert isinstance(rule, Timing)
            durations = rule.durations if "durations" in entry else durations
            if durations is None:
                raise InputError(f"{rule.place}: the key 'durations' is missing, and no entry before it has any")
            yield replace(rule, durations=durations)

    @classmethod
    def entries(cls, rules: Sequence[Any], vertex_names: Sequence[str] | None) -> list[dict[str, Any]]:
        found, last = super().entries(rules, vertex_names), None
        for entry, rule in zip(found, rules, strict=True):
            if rule.durations != last:
                entry.update(rule.durations.to_dict())
                last = rule.durations
        return found

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        require_line(graph, place, "a timing")
        least, most = read_range(entry, place)
        require_at_most(max(least, most or 0), MAX_TIME, f"{place}: a time")
        if (origin := entry.get("from", "end")) not in ("end", "start"):
            raise InputError(f"{place}.from: expected 'end' or 'start', got {checks.show(origin)}")
        earlier = [_time(x, f"{place}.earlier") for x in checks.sequence(entry.get("earlier", ()), f"{place}.earlier")]
        if earlier and isinstance(graph, Cycle):
            raise InputError(f"{place}.earlier: nothing comes before a cycle")
        nth = checks.positive(entry.get("nth", 1), f"{place}.nth")
        if len(earlier) > nth or earlier != sorted(earlier, reverse=True):
            raise InputError(f"{place}.earlier: expected at most {checks.plural(nth, 'time')}, the longest first")
        return cls(
            colors=reader.color_names(entry["colors"], f"{place}.colors"),
            durations=Durations.read(entry, place, reader, graph),
            at_least=least, at_most=most, nth=nth, from_start=origin == "start", earlier=tuple(earlier),
        )  # fmt: skip

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        """Without the durations, which `entries` adds where they change."""
        found = given(colors=list(self.colors), at_least=self.at_least or None, at_most=self.at_most)
        found |= given(nth=self.nth if self.nth > 1 else None, earlier=list(self.earlier) or None)
        return found | ({"from": "start"} if self.from_start else {})

    def sentence(self, instance: BasicInstance) -> str:
        following = "the next" if self.nth == 1 else f"the one {self.nth:,} further on"
        start = f"the {'start' if self.from_start else 'end'} of a vertex that is {self.group}"
        return f"from {start} to {following}, the time must be {amount(self.at_least, self.at_most)}"

    def readings(self, coloring: ColoringView) -> Iterator[tuple[int | None, int | None, int]]:
        """For each clock, the vertices at which it starts and stops, if it does so at one, and what it then shows."""
        graph, uses = coloring.instance.graph, coloring.vertices_of(self.colors)
        starts = coloring.shared(self.durations, lambda: self._starts(coloring))
        for first, stop in pairwise([0, *graph.ends.tolist()] if isinstance(graph, Paths) else [0, graph.size]):
            own = uses[np.searchsorted(uses, first) : np.searchsorted(uses, stop)].tolist()
            clocks: list[tuple[int | None, int]] = [(None, starts[first] - time) for time in self.earlier]
            clocks += [(v, starts[v + (not self.from_start)]) for v in own]
            for number, (vertex, since) in enumerate(clocks):
                following = number - len(self.earlier) + self.nth
                if following < len(own):
                    yield vertex, own[following], starts[own[following]] - since
                elif not isinstance(graph, Cycle):
                    yield vertex, None, starts[stop] - since
                elif self.nth < len(own):
                    yield vertex, own[following - len(own)], starts[-1] + starts[own[following - len(own)]] - since
                else:
                    yield vertex, None, starts[-1] + starts[own[number]] - since

    def _starts(self, coloring: ColoringView) -> list[int]:
        by_color = self.durations.by_color(coloring.instance)[coloring.colors]
        return [0, *np.cumsum(by_color + self.durations.of_vertices(len(by_color))).tolist()]

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        label = coloring.instance.label
        for first, last, time in self.readings(coloring):
            short = last is not None and time < self.at_least
            if short or (self.at_most is not None and time > self.at_most):
                since = "before the path" if first is None else f"vertex {label(first)}"
                until = "the end" if last is None else f"vertex {label(last)}"
                how = f"{self.sentence(coloring.instance)}, but from {since} to {until} it is {time:,}"
                yield self.broken(how, [v for v in (first, last) if v is not None], -1 if short else 1)

    def renumbered(self, new: Longs) -> Self:
        if not self.durations.by_vertex:
            return self
        kept = sorted((at, time) for at, time in zip(new.tolist(), self.durations.by_vertex, strict=True) if at >= 0)
        return replace(self, durations=replace(self.durations, by_vertex=tuple(time for _, time in kept)))

    def without_color(self, name: str) -> Self:
        others = {other: time for other, time in self.durations.by_name.items() if other != name}
        return replace(super().without_color(name), durations=replace(self.durations, by_name=others))

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        if self.earlier:
            yield replace(self, earlier=self.earlier[1:])
        if self.at_least and self.at_most is not None:
            yield from (replace(self, at_least=0), replace(self, at_most=None))


def _time(value: object, place: str) -> int:
    require_at_most(time := checks.natural(value, place), MAX_TIME, place)
    return time
