"""Patterns as rows."""

from collections.abc import Iterator

from dpedmodel.encodings.rows import UNBOUNDED, Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.graphs import Paths
from dpedmodel.model.rules.patterns import Pattern


def rows(rules: list[Pattern], variables: Variables) -> Iterator[Rows]:
    """A pattern that must never occur gets a row for each place. Any other gets a variable for each, and one count."""
    for rule in rules:
        places = _places(rule, variables)
        if rule.at_most == 0:
            yield Rows.listed("pattern", (row for own in places for row in variables.not_all(own, [], rule.weight)))
        elif rule.at_least or rule.at_most is not None:
            most = UNBOUNDED if rule.at_most is None else rule.at_most
            count = Row([variables.all_of(own) for own in places], None, rule.at_least, most)
            yield Rows.listed("pattern", variables.bounded(count, rule.weight))


def _places(rule: Pattern, variables: Variables) -> Iterator[list[int]]:
    """For each place where the pattern may occur, a variable for each step."""
    graph, length, first = variables.instance.graph, len(rule.steps), 0
    steps, n = [variables.by_vertex(step) for step in rule.steps], graph.size
    for stop in graph.ends.tolist() if isinstance(graph, Paths) else [n + length - 1] * (length <= n):
        for v in range(first, stop - length + 1):
            if all(own := [step[(v + offset) % n] for offset, step in enumerate(steps)]):
                yield own
        first = stop
