"""Window rules as rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dpedmodel.encodings.rows import Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.graphs import Paths
from dpedmodel.model.rules.windows import Window


def rows(rules: list[Window], variables: Variables) -> Iterator[Rows]:
    """A row for each window that no other contains, sliding over one variable for each vertex."""
    graph, n = variables.instance.graph, variables.instance.size
    for rule in rules:
        vertices, members = variables.group(rule.colors)
        length, total, lo = min(rule.length, n), variables.total(rule.colors), np.arange(len(vertices))
        if isinstance(graph, Paths):
            stops = np.minimum(vertices + length, graph.ends[np.searchsorted(graph.ends, vertices, "right")])
        else:
            stops, again = vertices + length, vertices < (length - 1 if length < n else 0)
            vertices, members, total = (
                np.append(vertices, vertices[again] + n),
                np.append(members, members[again]),
                None,
            )
        hi = np.searchsorted(vertices, stops)
        maximal = np.diff(hi, prepend=0) > 0
        yield replace(Rows.spans("window", members, lo[maximal], hi[maximal], most=rule.at_most), total=total)
