"""A NetworkX graph, and rules keyed by its nodes, in the terms of instance JSON."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from typing import Any

from dpedmodel.model import checks
from dpedmodel.model.errors import InputError


def translate(graph: Any, precoloring: object, lists: object, quotas: object) -> tuple[dict[str, Any], dict[str, Any]]:
    """The value of `graph`, and those of the three keys that name vertices."""
    if not hasattr(graph, "is_directed") or graph.is_directed():
        raise InputError("graph: expected an undirected NetworkX graph (see its to_undirected method)")
    index: dict[Hashable, int] = {node: vertex for vertex, node in enumerate(graph)}
    names = [str(node) for node in index]
    if len(set(names)) < len(names):
        names = [repr(node) for node in index]

    def vertex(node: Any, key: str) -> int:
        if not isinstance(node, Hashable) or node not in index:
            raise InputError(f"{key}: {checks.show(node)} is not a node of the graph")
        return index[node]

    def by_index(entries: object, key: str) -> dict[int, Any]:
        return {vertex(node, key): x for node, x in checks.mapping({} if entries is None else entries, key).items()}

    entries = [dict(checks.mapping(x, "quotas")) for x in checks.sequence([] if quotas is None else quotas, "quotas")]
    for number, entry in enumerate(entries):
        if isinstance(entry.get("vertices"), Collection):
            entry["vertices"] = [vertex(node, f"quotas[{number}].vertices") for node in entry["vertices"]]
    vertices = len(index) if list(index) == list(range(len(index))) else names
    shape = {"vertices": vertices, "edges": [(index[u], index[v]) for u, v in graph.edges()]}
    keyed = {"precoloring": by_index(precoloring, "precoloring"), "lists": by_index(lists, "lists"), "quotas": entries}
    return shape, keyed
