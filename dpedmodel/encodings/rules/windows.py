"""Window rules as rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.arrays import Longs
from dpedmodel.model.graphs import Paths
from dpedmodel.model.rules.windows import Window


def rows(rules: list[Window], variables: Variables) -> Iterator[Rows]:
    """Rows that slide over one variable for each vertex."""
    for rule in rules:
        if rule.weight is not None:
            yield Rows.listed("window", _priced(rule, variables))
            continue
        yield _at_most(rule, variables)
        if rule.at_least:
            members, lo, hi, whole = _every_window(rule, variables)
            yield Rows.spans("window", members, lo[whole], hi[whole], least=rule.at_least)


def _at_most(rule: Window, variables: Variables) -> Rows:
    """A row for each window that no other contains."""
    graph, n = variables.instance.graph, variables.instance.size
    vertices, members = variables.group(rule.colors)
    length, total, lo = min(rule.length, n), variables.total(rule.colors), np.arange(len(vertices))
    if isinstance(graph, Paths):
        stops = np.minimum(vertices + length, graph.ends[np.searchsorted(graph.ends, vertices, "right")])
    else:
        stops, again = vertices + length, vertices < (length - 1 if length < n else 0)
        vertices, members, total = np.append(vertices, vertices[again] + n), np.append(members, members[again]), None
    hi = np.searchsorted(vertices, stops)
    maximal = np.diff(hi, prepend=0) > 0
    return replace(Rows.spans("window", members, lo[maximal], hi[maximal], most=rule.at_most), total=total)


def _every_window(rule: Window, variables: Variables) -> tuple[Longs, Longs, Longs, np.ndarray]:
    """The variables, where each window's begin and end among them, and whether it has its whole length."""
    graph, n = variables.instance.graph, variables.instance.size
    (vertices, members), length, starts = variables.group(rule.colors), min(rule.length, n + 1), np.arange(n)
    if isinstance(graph, Paths):
        path_stop = np.repeat(graph.ends, graph.lengths)
        kept = (starts + length <= path_stop) | (starts == path_stop - np.repeat(graph.lengths, graph.lengths))
        starts, stops = starts[kept], np.minimum(starts + length, path_stop)[kept]
    else:
        starts = starts if length <= n else starts[:1]
        stops, vertices, members = starts + min(length, n), np.append(vertices, vertices + n), np.tile(members, 2)
    return members, np.searchsorted(vertices, starts), np.searchsorted(vertices, stops), stops - starts == length


def _priced(rule: Window, variables: Variables) -> Iterator[Row]:
    members, *columns = (column.tolist() for column in _every_window(rule, variables))
    variables.charge(sum(columns[1]) - sum(columns[0]))
    for lo, hi, whole in zip(*columns, strict=True):
        window = Row(members[lo:hi], None, rule.at_least * whole, rule.at_most)
        yield from variables.bounded(window, rule.weight)
