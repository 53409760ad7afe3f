"""Streak rules as rows."""

from collections import Counter
from collections.abc import Iterator

from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.encodings.rules import windows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.windows import Window


def rows(rules: list[Streak], variables: Variables) -> Iterator[Rows]:
    """A streak that is k too long fills k windows of `at_most + 1`. One that is too short ends too soon."""
    graph = variables.instance.graph
    for rule in rules:
        inside = variables.by_vertex(rule.colors)
        if rule.at_most is not None and rule.at_most < graph.size:
            full = Window(colors=rule.colors, at_most=rule.at_most, length=rule.at_most + 1, weight=rule.weight)
            yield from windows.rows([full], variables)
            if rule.weight is not None and isinstance(graph, Cycle) and all(inside):
                # A whole cycle fills a window at every vertex, which is `at_most` more than its miss.
                variables.add_cost(variables.all_of(inside), -rule.weight * rule.at_most)
        if rule.at_least > 1:
            too_short = _lasting if rule.weight is None else _priced_short_ones
            yield Rows.listed("streak", too_short(rule, inside, variables))
            if isinstance(graph, Cycle) and rule.at_least > graph.size > 0 and all(inside):
                price = rule.weight and rule.weight * (rule.at_least - graph.size)
                yield Rows.listed("streak", variables.not_all(inside, [], price))


def _starts(inside: list[int], variables: Variables, most: int) -> Iterator[tuple[int, list[int]]]:
    """For each vertex that may start a streak: the variable before it, and up to `most` from it on.

    These end with the path, or on a cycle with the variable before it. A 0 stands for a vertex that cannot be inside.
    """
    graph, n, first = variables.instance.graph, len(inside), 0
    cyclic, twice = isinstance(graph, Cycle), inside * 2
    for stop in graph.ends.tolist() if isinstance(graph, Paths) else [n]:
        for v in range(first, stop):
            if inside[v]:
                onward = twice[v : min(v + most, v + n if cyclic else stop)]
                variables.charge(len(onward))
                yield inside[v - 1] if cyclic or v > first else 0, onward
        first = stop


def _lasting(rule: Streak, inside: list[int], variables: Variables) -> Iterator[Row]:
    """Where a streak starts, each of the next `at_least - 1` vertices is in it too."""
    for before, onward in _starts(inside, variables, rule.at_least):
        has_room = len(onward) == rule.at_least and all(onward)
        for later in onward[1:] if has_room else [0]:
            terms = Counter({onward[0]: 1})
            terms.subtract([before, later])
            kept = {variable: factor for variable, factor in terms.items() if variable and factor}
            yield Row(list(kept), list(kept.values()), most=0)


def _priced_short_ones(rule: Streak, inside: list[int], variables: Variables) -> Iterator[Row]:
    """Each streak that would be too short, with the vertices on both sides of it, has a price of its own."""
    cyclic = isinstance(variables.instance.graph, Cycle)
    for before, onward in _starts(inside, variables, rule.at_least):
        for length in range(1, min(rule.at_least - 1, len(onward), len(inside) - cyclic) + 1):
            if not onward[length - 1]:
                break
            around = sorted({before, *onward[length : length + 1]} - {0})
            yield from variables.not_all(onward[:length], around, (rule.weight or 0) * (rule.at_least - length))
