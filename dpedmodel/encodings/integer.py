"""The second CP-SAT formulation: an integer per vertex, all different in every window.

It is written apart from the 0/1 program so that each checks the other: it prunes nothing, and finds
its own windows. Indicators `color[v] == a` carry the demands, the distances above the least, window rules and quotas.
Any other rule, and any soft one, comes as the rows that it states.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import repeat

import numpy as np

from dpedmodel.encodings import conflicts, running_sums
from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.cp_rows import row_lines
from dpedmodel.encodings.rules import rows_of_rules
from dpedmodel.encodings.symmetry import precedence
from dpedmodel.encodings.variables import Variables
from dpedmodel.encodings.zero_one import Program
from dpedmodel.model.graphs import Cycle, General, Paths
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import CountingRule, Rule
from dpedmodel.runtime.proto_text import BOOLEAN, all_different, boolean, linear, variable


def _stated_here(rule: Rule) -> bool:
    return isinstance(rule, CountingRule) and rule.weight is None


def stated_rows(choices: Choices, max_size: int, stated_here: Callable[[Rule], bool] = _stated_here) -> Program:
    """The rows of the rules that a formulation does not state by itself. Their variables follow the integers."""
    instance = choices.instance
    others = instance.with_indexed(rules=tuple(rule for rule in instance.rules if not stated_here(rule)))
    variables = Variables(replace(choices, instance=others), max_size)
    variables.take(instance.size)  # the integers have these numbers
    families = [part for rows in list(rows_of_rules(variables)) for part in running_sums.written_out(rows, variables)]
    return Program(choices, variables.used, tuple(families), variables.costs, variables.offset)


def lines(stated: Program, symmetry: bool, max_size: int) -> Iterator[str]:
    """The indicators come first, numbered as the choices; then the integers, by vertex."""
    choices = stated.choices
    instance, base = choices.instance, len(choices)
    graph, distances = instance.graph, instance.capped_distances.tolist()
    starts, colors = choices.starts.tolist(), choices.color.tolist()
    yield from repeat(BOOLEAN, base)
    for v in range(instance.size):
        own = colors[starts[v] : starts[v + 1]]
        yield variable(_intervals(own or [0]))
        yield boolean("exactly_one", list(range(starts[v], starts[v + 1])))
        for indicator, color in enumerate(own, starts[v]):
            yield linear([base + v], None, color, color, indicator)

    covers = conflicts.cliques(instance, graph, max_size) if isinstance(graph, General) else {}

    def groups(distance: int) -> Iterator[list[int]]:
        return iter(covers[distance]) if isinstance(graph, General) else windows(graph, distance)

    least = min(distances, default=0)
    for group in groups(least) if least else ():
        yield all_different(base + v for v in group)
    for color, distance in enumerate(distances):
        if distance > least:
            indicators = (choices.find(np.arange(instance.size), color) - 1).tolist()
            for group in groups(distance):
                yield boolean("at_most_one", [indicators[v] for v in group if indicators[v] >= 0])
    if instance.totals is not None:
        for color, total in enumerate(instance.totals.values()):
            yield linear(choices.of_color(color).tolist(), None, total, total)
    yield from repeat(BOOLEAN, stated.variables - base - instance.size)
    for rows in stated.families:
        yield from row_lines(rows)
    yield from _counting_rules(choices, max_size)
    if symmetry:
        first = covers[least][0] if covers.get(least) else []
        yield from row_lines(precedence(choices, first))


def _counting_rules(choices: Choices, max_size: int) -> Iterator[str]:
    instance, n, size = choices.instance, choices.instance.size, 0
    for rule in instance.rules:
        if isinstance(rule, CountingRule) and _stated_here(rule):
            colors = np.array([instance.color_index[name] for name in rule.colors], dtype=np.int64)
            for vertices, least, most in rule.tallies(instance.graph):
                require_at_most(size := size + len(vertices) * len(colors), max_size, "model size", "max_size")
                found = choices.find(np.array(vertices, dtype=np.int64)[:, None], colors).ravel()
                yield linear(
                    (found[found > 0] - 1).tolist(), None, min(least, n + 1), max(min(least, n + 1), min(most, n))
                )


def windows(graph: Paths | Cycle, distance: int) -> Iterator[list[int]]:
    """Sets of vertices that are all within the distance of each other, and hold every such pair."""
    n = graph.size
    if isinstance(graph, Cycle):
        if n <= 2 * distance + 1:
            yield list(range(n))
        else:
            yield from ([(v + k) % n for k in range(distance + 1)] for v in range(n))
        return
    start = 0
    for length in graph.lengths:
        width = min(length, distance + 1)
        if width > 1:
            yield from (list(range(v, v + width)) for v in range(start, start + length - width + 1))
        start += length


def _intervals(values: list[int]) -> list[int]:
    """Sorted values as CP-SAT's flat list of first and last values."""
    flat: list[int] = []
    for value in values:
        if flat and flat[-1] == value - 1:
            flat[-1] = value
        else:
            flat += [value, value]
    return flat
