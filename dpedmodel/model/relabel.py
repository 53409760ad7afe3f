"""The same instance, or a part of it, with its vertices renumbered."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dpedmodel.model import terms
from dpedmodel.model.arrays import Indices, Longs
from dpedmodel.model.errors import UnsupportedError
from dpedmodel.model.graphs import General, Graph
from dpedmodel.model.indexed import Lists, Precoloring
from dpedmodel.model.instance import Instance


@dataclass(frozen=True)
class _Labels:
    """The old vertices' names, looked up on demand, so that messages keep the user's numbering."""

    names: Sequence[str] | None
    order: Longs

    def __getitem__(self, vertex: int) -> str:
        old = int(self.order[vertex])
        return str(old) if self.names is None else self.names[old]


def relabel(instance: Instance, graph: Graph, order: Longs, **fields: Any) -> Instance:
    """`instance` on `graph`, whose vertex `k` is the old `order[k]`; other old vertices are dropped."""
    new = np.full(instance.size, -1, dtype=np.int64)
    new[order] = np.arange(len(order))
    rules = [rule.renumbered(new) for rule in instance.rules]
    if None in rules:
        raise UnsupportedError(f"{instance.rules[rules.index(None)].title} ties the vertices to their numbers")
    moved = new[instance.indexed.precoloring.vertices]
    old = instance.indexed.lists
    kept = np.flatnonzero(new[old.vertices] >= 0).tolist()
    lists = {int(new[old.vertices[k]]): old.colors[old.starts[k] : old.starts[k + 1]].tolist() for k in kept}
    return instance.with_indexed(
        graph=graph,
        names=None if isinstance(graph, General) else _Labels(instance.names, order),
        precoloring=Precoloring.of(moved[moved >= 0], instance.indexed.precoloring.colors[moved >= 0]),
        lists=Lists.of(lists),
        rules=tuple(rules),
        objective=instance.objective and instance.objective.with_terms(lambda own: terms.renumbered(own, new)),
        **fields,
    )


def straighten(instance: Instance) -> tuple[Instance, Longs | None]:
    """A general graph that happens to be paths or a cycle, held as such, and the order of its vertices."""
    line = instance.graph.as_line() if isinstance(instance.graph, General) else None
    try:
        return (instance, None) if line is None else (relabel(instance, *line), line[1])
    except UnsupportedError:
        return instance, None


def restore(colors: Indices, order: Longs | None) -> Indices:
    """A coloring of the straightened instance, back in the original vertex order."""
    if order is None:
        return colors
    restored = np.empty_like(colors)
    restored[order] = colors
    return restored
