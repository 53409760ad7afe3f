"""Shrinking an instance for as long as it still shows a fault."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dpedmodel.engines.solving import solve
from dpedmodel.model import terms
from dpedmodel.model.errors import UnsupportedError
from dpedmodel.model.graphs import Cycle, General, Graph, Paths
from dpedmodel.model.indexed import Lists, Precoloring
from dpedmodel.model.instance import Instance
from dpedmodel.model.relabel import relabel
from dpedmodel.runtime.clock import Clock

_EXHAUSTIVE = 40  # up to these many vertices, a removed vertex is charged to every color in turn


def shrink(instance: Instance, fails: Callable[[Instance], bool], clock: Clock) -> Instance:
    """An instance that `fails`, and that no single step below makes smaller, unless time ran out first."""
    instance = instance.with_indexed(names=None)
    tried = {instance}
    while True:
        for candidate in _smaller(instance):
            if not clock.remaining:
                return instance
            if candidate not in tried:
                tried.add(candidate)
                if fails(candidate):
                    instance = candidate
                    break
        else:
            return instance


def _smaller(instance: Instance) -> Iterator[Instance]:
    """Every step lowers the vertices, colors, distances or rules, and keeps the demands adding up."""
    n, graph, demands = instance.size, instance.graph, instance.indexed.demands
    solution = None
    if demands is not None and n > 1:
        names = solve(instance.hard(), time_limit=2).coloring
        solution = [instance.colors.index(name) for name in names or ()]
    lengths = [n >> k for k in range(1, n.bit_length())] if n > _EXHAUSTIVE else range(max(1, n - 1), 0, -1)
    for k, rule in enumerate(instance.rules):
        for instead in ((), *((other,) for other in rule.simpler())):
            yield instance.with_indexed(rules=(*instance.rules[:k], *instead, *instance.rules[k + 1 :]))
    if (objective := instance.objective) is not None:
        for simpler in (
            None,
            replace(objective, constant=0),
            *(replace(objective, terms=x) for x in terms.fewer(objective.terms)),
        ):
            yield instance.with_indexed(objective=simpler)
    for length in lengths:
        for lo in range(0, n - length + 1, length if n > _EXHAUSTIVE or length > 6 else 1):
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
        for edge in graph.edges:
            yield instance.with_indexed(graph=General(n, tuple(other for other in graph.edges if other != edge)))


def _with(values: tuple[int, ...], at: int, value: int) -> tuple[int, ...]:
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
