"""Shrinking an instance for as long as it still shows a fault."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise
from typing import TypeVar

import numpy as np

from dpedmodel.engines.solving import solve
from dpedmodel.model import terms
from dpedmodel.model.errors import UnsupportedError
from dpedmodel.model.features import BASIC
from dpedmodel.model.graphs import Cycle, General, Graph, Paths
from dpedmodel.model.indexed import Lists, Precoloring
from dpedmodel.model.instance import Instance
from dpedmodel.model.relabel import relabel
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.runtime.clock import Clock

T = TypeVar("T")

_STEPS_BACK = 3  # a smaller instance has fewer steps before the one that worked
_EXHAUSTIVE = 40  # up to these many vertices, a removed vertex is charged to every color in turn


def shrink(
    instance: Instance,
    fails: Callable[[Instance], bool],
    clock: Clock,
    solution: Callable[[], Sequence[str] | None] = lambda: None,
) -> Instance:
    """An instance that `fails`, and that no single step below makes smaller, unless time ran out first.

    After a step that works, it goes on from there, since the earlier ones have just failed. `solution` gives a valid
    coloring of the latest instance that failed, if one is known.
    """
    instance = instance.with_indexed(names=None)
    tried, skipped = {instance}, 0
    while True:
        for number, candidate in enumerate(islice(_smaller(instance, solution()), skipped, None), skipped):
            if not clock.remaining:
                return instance
            if candidate not in tried:
                tried.add(candidate)
                if fails(candidate):
                    instance, skipped = candidate, max(0, number - _STEPS_BACK)
                    break
        else:
            if not skipped:
                return instance
            skipped = 0


def _halves_to_singles(amount: int, least: int = 1) -> Iterator[slice]:
    """Ever smaller parts of so many things, down to `least` at a time."""
    length = amount
    while length >= max(1, least):
        yield from (slice(lo, lo + length) for lo in range(0, amount, length))
        length = 0 if length == 1 else (length + 1) // 2


def _without(items: tuple[T, ...], part: slice) -> tuple[T, ...]:
    return items[: part.start] + items[part.stop :]


def _sums_changed(instance: Instance, change: Callable[[terms.Terms], Iterable[terms.Terms]]) -> Iterator[Instance]:
    """With other terms in the objective, or in one linear constraint."""
    if (objective := instance.objective) is not None:
        yield from (instance.with_indexed(objective=replace(objective, terms=x)) for x in change(objective.terms))
    for k, rule in enumerate(instance.rules):
        for own in change(rule.terms) if isinstance(rule, Linear) else ():
            yield instance.with_indexed(rules=_with(instance.rules, k, replace(rule, terms=own)))  # type: ignore[call-arg]


def _smaller_numbers(own: terms.Terms) -> Iterator[terms.Terms]:
    """All coefficients at once, and then each by itself."""
    for divisor in (1000, 10, 2):
        yield tuple((v, color, int(Fraction(x, divisor))) for v, color, x in own if abs(x) >= divisor)
    for k, (v, color, x) in enumerate(own):
        sign, rounded = (1 if x > 0 else -1), round(x, 1 - len(str(abs(x))))
        yield from (
            _with(own, k, (v, color, y)) for y in (sign, rounded) if abs(y) < abs(x) or (y != x and abs(x) > 99)
        )


def _smaller(instance: Instance, known: Sequence[str] | None) -> Iterator[Instance]:
    """Large steps first: whole keys, many rules, many terms. Then the vertices and colors, and last the details."""
    objective, rules = instance.objective, instance.rules
    yield from (instance.with_indexed(rules=_without(rules, part)) for part in _halves_to_singles(len(rules)))
    if objective is not None:
        yield instance.with_indexed(objective=None)
        yield instance.with_indexed(objective=replace(objective, constant=0))
    yield from _sums_changed(
        instance, lambda own: (_without(own, x) for x in _halves_to_singles(len(own), max(3, len(own) // 8)))
    )
    yield from _smaller_shapes(instance, known)
    for k, rule in enumerate(rules):
        yield from (instance.with_indexed(rules=_with(rules, k, other)) for other in rule.simpler())
    yield from _sums_changed(instance, terms.fewer)
    yield from _sums_changed(instance, _smaller_numbers)
    if instance.demands is not None and instance.features - BASIC:
        yield instance.with_indexed(demands=None)


def _smaller_shapes(instance: Instance, known: Sequence[str] | None) -> Iterator[Instance]:
    """Every step lowers the vertices, colors or distances, and keeps the demands adding up."""
    n, graph, demands = instance.size, instance.graph, instance.indexed.demands
    if demands is not None and n > 1 and (known is None or len(known) != n):
        known = solve(instance.hard(), time_limit=2).coloring
    solution = [instance.colors.index(name) for name in known or ()] if known and len(known) == n else None
    lengths = (
        [n >> k for k in range(1, n.bit_length())]
        if n > _EXHAUSTIVE or instance.features - BASIC
        else range(max(1, n - 1), 0, -1)
    )
    for length in lengths:
        for lo in range(0, n - length + 1, length if isinstance(lengths, list) or length > 6 else 1):
            yield from _without_vertices(instance, lo, lo + length, solution)
        yield from _without_vertices(instance, max(0, n - length), n, solution)
    if graph != Paths((n,)):
        yield instance.with_indexed(graph=Paths((n,)))
    for color in range(len(instance.colors)):
        yield from _without_color(instance, color)
    if instance.distance:
        own = tuple(d - (d == instance.distance) for d in instance.indexed.distances)
        yield instance.with_indexed(distance=instance.distance - 1, distances=own)
    for color, d in enumerate(instance.indexed.distances):
        if d != instance.distance:
            yield instance.with_indexed(distances=_with(instance.indexed.distances, color, instance.distance))
    if instance.indexed.lists:
        yield instance.with_indexed(lists=Lists.of({}))
    for v in instance.lists:
        yield instance.with_indexed(lists=Lists.of({u: own for u, own in instance.indexed.lists.items() if u != v}))
    for k, (_, color) in enumerate(instance.indexed.precoloring.items()):
        precoloring = Precoloring.of(
            np.delete(instance.indexed.precoloring.vertices, k), np.delete(instance.indexed.precoloring.colors, k)
        )
        yield instance.with_indexed(
            precoloring=precoloring, demands=demands and _with(demands, color, demands[color] + 1)
        )
    if isinstance(graph, General):
        for part in _halves_to_singles(len(graph.edges)):
            yield instance.with_indexed(graph=General(n, _without(graph.edges, part)))


def _with(values: tuple[T, ...], at: int, value: T) -> tuple[T, ...]:
    return (*values[:at], value, *values[at + 1 :])


def _without_vertices(instance: Instance, lo: int, hi: int, solution: Sequence[int] | None) -> Iterator[Instance]:
    if hi > instance.size:
        return
    order = np.concatenate([np.arange(lo), np.arange(hi, instance.size)])
    try:
        cut = relabel(instance, _graph_without(instance.graph, lo, hi), order).with_indexed(names=None)
    except UnsupportedError:
        return
    free = [v for v in range(lo, hi) if v not in instance.precoloring]
    demands = instance.indexed.demands
    if solution:
        cut = _with_limits_moved(cut, instance, {v: instance.colors[solution[v]] for v in range(lo, hi)})
    if not demands or not free:
        yield cut
        return
    charges = [Counter(solution[v] for v in free)] if solution else []
    charges.append(Counter())
    for _ in free:  # or take each from the color that then asks for most
        charges[-1][max(range(len(demands)), key=lambda a: demands[a] - charges[-1][a])] += 1
    if instance.size <= _EXHAUSTIVE:
        charges += [Counter({color: len(free)}) for color in range(len(demands))]
    for charge in charges:
        if all(demands[color] >= k for color, k in charge.items()):
            yield cut.with_indexed(demands=tuple(k - charge[color] for color, k in enumerate(demands)))


def _with_limits_moved(cut: Instance, whole: Instance, gone: dict[int, str]) -> Instance:
    """The linear constraints and quotas ask for less by what the vertices that are gone gave in a solution."""
    rules = []
    for rule, before in zip(cut.rules, whole.rules, strict=True):
        if isinstance(rule, Linear) and isinstance(before, Linear):
            given = sum(x for v, color, x in before.terms if gone.get(v) == color)
            least, most = (None if limit is None else limit - given for limit in (rule.at_least, rule.at_most))
            rule = replace(rule, at_least=least, at_most=most)
        elif isinstance(rule, Quota) and isinstance(before, Quota):
            given = sum(gone.get(v) in rule.colors for span in before.spans_in(whole.graph) for v in range(*span))
            most = None if rule.at_most is None else max(0, rule.at_most - given)
            rule = replace(rule, at_least=max(0, rule.at_least - given), at_most=most)
        rules.append(rule)
    return cut.with_indexed(rules=tuple(rules))


def _graph_without(graph: Graph, lo: int, hi: int) -> Graph:
    def moved(v: int) -> int:
        return v - (min(v, hi) - min(v, lo))

    if isinstance(graph, Cycle):
        return Cycle(moved(graph.size))
    if isinstance(graph, Paths):
        edges = [0, *map(moved, graph.ends.tolist())]
        return Paths(tuple(b - a for a, b in pairwise(edges) if b > a) or (0,))
    kept = ((moved(u), moved(v)) for u, v in graph.edges if not (lo <= u < hi or lo <= v < hi))
    return General(moved(graph.size), tuple(kept))


def _without_color(instance: Instance, color: int) -> Iterator[Instance]:
    """Drop a color with its precolored vertices, or hand its demand to another; the distance may fall too."""
    name, objective = instance.colors[color], instance.objective
    rules = tuple(rule.without_color(name) for rule in instance.rules)
    if len(instance.colors) == 1 or None in rules:
        return
    precoloring, demands = instance.indexed.precoloring, instance.indexed.demands
    keep = precoloring.colors != color
    smaller = instance.with_indexed(
        rules=rules,
        objective=objective and objective.with_terms(lambda own: terms.without_color(own, name)),
        colors=instance.colors[:color] + instance.colors[color + 1 :],
        distances=instance.indexed.distances[:color] + instance.indexed.distances[color + 1 :],
        precoloring=Precoloring.of(
            precoloring.vertices[keep], precoloring.colors[keep] - (precoloring.colors[keep] > color)
        ),
        lists=Lists.of({v: [a - (a > color) for a in own if a != color] for v, own in instance.indexed.lists.items()}),
    )
    options = [smaller]
    if demands is not None:
        rest, spare = demands[:color] + demands[color + 1 :], demands[color] + int((~keep).sum())
        options = [smaller.with_indexed(demands=_with(rest, a, k + spare)) for a, k in enumerate(rest)]
    yield from options
    if instance.size <= _EXHAUSTIVE and instance.distance:
        lower = tuple(max(0, d - 1) for d in smaller.indexed.distances)
        yield from (option.with_indexed(distance=instance.distance - 1, distances=lower) for option in options)
