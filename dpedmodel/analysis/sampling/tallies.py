"""What a sweep over the vertices must remember of the further rules: a small state for each one that is open."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import CountingRule, Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.windows import Window

Counts: TypeAlias = tuple[tuple[int, Hashable], ...]  # a watch and its state, for those that have begun and can fail
_FAILED, _SAFE = object(), object()


class _Sum(NamedTuple):
    """`gains` has, for some vertices, what each color adds there. None is no bound."""

    gains: Mapping[int, Mapping[int, int]]
    least: int | None
    most: int | None


class _SumWatch:
    """Its state is the sum so far."""

    def __init__(self, given: _Sum, pinned: Mapping[int, int], place: Mapping[int, int]) -> None:
        self.start: Any = sum(gains.get(pinned[v], 0) for v, gains in given.gains.items() if v in pinned)
        self._least, self._most, lowest, highest = given.least, given.most, 0, 0
        self.steps: dict[int, tuple[Mapping[int, int], int, int]] = {}  # with the range of what later steps add
        for k, v in sorted(((place[v], v) for v in given.gains if v in place), reverse=True):
            gains = given.gains[v]
            self.steps[k] = gains, lowest, highest
            lowest, highest = lowest + min([0, *gains.values()]), highest + max([0, *gains.values()])
        self.start = self._judged(self.start, lowest, highest)

    def after(self, k: int, total: int, color: int) -> Hashable:
        gains, lowest, highest = self.steps[k]
        return self._judged(total + gains.get(color, 0), lowest, highest)

    def _judged(self, total: int, lowest: int, highest: int) -> Hashable:
        least = total + lowest if self._least is None else self._least
        most = total + highest if self._most is None else self._most
        if total + highest < least or total + lowest > most:
            return _FAILED
        return _SAFE if least <= total + lowest and total + highest <= most else total


class _PatternWatch:
    """Its state is the number of matches so far, and the places that have begun and still match."""

    def __init__(self, instance: Instance, rule: Pattern, pinned: Mapping[int, int], place: Mapping[int, int]) -> None:
        self._least, self._most, matches = rule.at_least, rule.at_most, 0
        groups, ends = [_indices(instance, step) for step in rule.steps], Counter[int]()
        self.steps = defaultdict[int, list[tuple[int, set[int], bool, bool]]](list)  # place, colors, first, last
        for number, vertices in enumerate(_stretches(instance, len(groups))):
            wanted = dict(zip(vertices, groups, strict=True))
            if all(pinned[v] in group for v, group in wanted.items() if v in pinned):
                free = {place[v]: group for v, group in wanted.items() if v in place}
                matches += not free
                ends.update([max(free)] if free else [])
                for k, group in free.items():
                    self.steps[k].append((number, group, k == min(free), k == max(free)))
        self._undecided, left = {}, ends.total()
        self.start: Any = self._judged(matches, frozenset(), left)
        for k in sorted(self.steps):
            self._undecided[k] = left = left - ends[k]

    def after(self, k: int, state: tuple[int, frozenset[int]], color: int) -> Hashable:
        matches, matching = state[0], set(state[1])
        for number, group, first, last in self.steps[k]:
            goes_on = (first or number in matching) and color in group
            matches += goes_on and last
            (matching.add if goes_on and not last else matching.discard)(number)
        return self._judged(matches, frozenset(matching), self._undecided[k])

    def _judged(self, matches: int, matching: frozenset[int], undecided: int) -> Hashable:
        most = matches + undecided if self._most is None else self._most
        if matches > most or matches + undecided < self._least:
            return _FAILED
        return _SAFE if self._least <= matches and matches + undecided <= most else (matches, matching)


def _indices(instance: Instance, names: tuple[str, ...]) -> set[int]:
    return {instance.color_index[name] for name in names}


def _stretches(instance: Instance, length: int) -> Iterator[list[int]]:
    graph, first = instance.graph, 0
    for stop in graph.ends.tolist() if isinstance(graph, Paths) else [graph.size + length - 1] * (length <= graph.size):
        yield from ([u % graph.size for u in range(v, v + length)] for v in range(first, stop - length + 1))
        first = stop


def _sums(instance: Instance, rule: Rule) -> Iterator[_Sum]:
    if isinstance(rule, Linear):
        gains = defaultdict[int, dict[int, int]](dict)
        for v, name, coefficient in rule.terms:
            gains[v][instance.color_index[name]] = coefficient
        yield _Sum(gains, rule.at_least, rule.at_most)
    elif isinstance(rule, Streak):
        if rule.at_most is not None:
            yield from _sums(instance, Window(colors=rule.colors, at_most=rule.at_most, length=rule.at_most + 1))
        yield from _long_enough(instance, rule) if rule.at_least > 1 else ()
    else:
        assert isinstance(rule, CountingRule)
        ones = dict.fromkeys(_indices(instance, rule.colors), 1)
        yield from (_Sum(dict.fromkeys(x.vertices, ones), x.least, x.most) for x in rule.tallies(instance.graph))


def _long_enough(instance: Instance, rule: Streak) -> Iterator[_Sum]:
    """A vertex inside a streak, less the one before it, less any of the next `at_least - 1`, is at most 0."""
    graph, colors, first = instance.graph, _indices(instance, rule.colors), 0
    cyclic = isinstance(graph, Cycle)
    for stop in graph.ends.tolist() if isinstance(graph, Paths) else [graph.size]:
        for v in range(first, stop):
            fits = rule.at_least <= (graph.size if cyclic else stop - v)
            before = [v - 1] * (fits if cyclic else v > first)
            for later in ([u] for u in range(v + 1, v + rule.at_least)) if fits else [[]]:
                factors = Counter([v])
                factors.subtract(u % graph.size for u in before + later)
                yield _Sum({u: dict.fromkeys(colors, factor) for u, factor in factors.items()}, None, 0)
        first = stop


class Tallies:
    """`place` numbers the vertices that are not precolored, in the order of the sweep."""

    def __init__(self, instance: Instance, place: Mapping[int, int], max_size: int) -> None:
        pinned, size = dict(instance.indexed.precoloring.items()), 0
        self._watches: list[_SumWatch | _PatternWatch] = []
        for rule in instance.rules:
            if isinstance(rule, Pattern):
                require_at_most(size := size + instance.size * len(rule.steps), max_size, "vertices in all rules")
                self._watches.append(_PatternWatch(instance, rule, pinned, place))
            for given in () if isinstance(rule, Pattern) else _sums(instance, rule):
                require_at_most(size := size + len(given.gains), max_size, "vertices in all rules")
                self._watches.append(_SumWatch(given, pinned, place))
        self.possible = all(watch.start is not _FAILED for watch in self._watches)
        self._at: list[list[tuple[int, bool]]] = [[] for _ in place]  # each watch, and whether it begins there
        self._known: list[dict[tuple[Counts, int], Counts | None]] = [{} for _ in place]
        for number, watch in enumerate(self._watches):
            for rank, k in enumerate(sorted(watch.steps) if watch.start is not _SAFE else ()):
                self._at[k].append((number, rank == 0))

    def after(self, k: int, counts: Counts, color: int) -> Counts | None:
        """The states once the k-th vertex has taken `color`; None if a rule can then not be met."""
        if not self._at[k]:
            return counts
        if (counts, color) not in self._known[k]:
            self._known[k][counts, color] = self._advance(k, dict(counts), color)
        return self._known[k][counts, color]

    def _advance(self, k: int, states: dict[int, Any], color: int) -> Counts | None:
        for number, begins in self._at[k]:
            if begins or number in states:
                watch = self._watches[number]
                if (state := watch.after(k, states.pop(number, watch.start), color)) is _FAILED:
                    return None
                if state is not _SAFE:
                    states[number] = state
        return tuple(sorted(states.items()))

    def forget(self, k: int) -> None:
        self._known[k] = {}
