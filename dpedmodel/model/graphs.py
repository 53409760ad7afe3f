"""Graph shapes. Paths and cycles are held as lengths."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs, frozen
from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.model.limits import MAX_LISTED, MAX_VERTICES, require_at_most


@dataclass(frozen=True)
class Paths:
    """Disjoint paths, numbered one after the other."""

    lengths: tuple[int, ...]

    @cached_property
    def size(self) -> int:
        return sum(self.lengths)

    @cached_property
    def ends(self) -> Longs:
        """One past the last vertex of each path."""
        return frozen(np.cumsum(np.array(self.lengths, dtype=np.int64)))

    @property
    def single(self) -> bool:
        """Whether at most one path has vertices."""
        return max(self.lengths, default=0) == self.size


@dataclass(frozen=True)
class Cycle:
    """A cycle. With one or two vertices it is the same graph as a path."""

    size: int


@dataclass(frozen=True)
class General:
    """Any simple graph; `edges` is sorted, with the smaller end first."""

    size: int
    edges: tuple[tuple[int, int], ...]

    @cached_property
    def neighbors(self) -> Mapping[int, list[int]]:
        """The neighbors of each vertex that has any."""
        found = defaultdict(list)
        for u, v in self.edges:
            found[u].append(v)
            found[v].append(u)
        return dict(found)

    def as_line(self) -> tuple[Paths | Cycle, Longs] | None:
        """The same graph as paths or one cycle, with its vertices in that order, if it is one."""
        near = self.neighbors
        if any(len(others) > 2 for others in near.values()):
            return None
        starts = sorted(v for v, others in near.items() if len(others) == 1)
        closed = bool(near) and not starts
        walked: dict[int, None] = {}
        lengths = []
        for start in [min(near)] if closed else starts:
            before = len(walked)
            ahead = [] if start in walked else [start]
            while ahead:
                walked[ahead[0]] = None
                ahead = [v for v in near[ahead[0]] if v not in walked]
            if len(walked) > before:
                lengths.append(len(walked) - before)
        if len(walked) < (self.size if closed else len(near)):
            return None
        order = np.array(list(walked), dtype=np.int64)
        alone = np.ones(self.size, dtype=bool)
        alone[order] = False
        shape = Cycle(self.size) if closed else Paths(tuple(lengths) + (1,) * (self.size - len(order)))
        return shape, np.concatenate([order, np.flatnonzero(alone)])


Graph: TypeAlias = Paths | Cycle | General


def as_general(graph: Graph) -> General:
    """Any graph by its edges."""
    if isinstance(graph, General):
        return graph
    ends = set(graph.ends.tolist()) if isinstance(graph, Paths) else set()
    closing = [(0, graph.size - 1)] if isinstance(graph, Cycle) and graph.size > 2 else []
    return General(graph.size, tuple(sorted(closing + [(v - 1, v) for v in range(1, graph.size) if v not in ends])))


class VertexReader:
    """Turns a vertex as users write it (a number, its digits, or a name) into its index."""

    def __init__(self, size: int, names: tuple[str, ...] | None) -> None:
        self.size = size
        self.index = {name: vertex for vertex, name in enumerate(names or ())}
        # Beside a vertex named "1", the key "0" is more likely a slip than an index.
        self.digits_are_indices = not any(name.isdigit() for name in self.index)

    def __call__(self, value: object, place: str) -> int:
        if isinstance(value, str):
            if value in self.index:
                return self.index[value]
            if not (self.digits_are_indices and value.isascii() and value.isdigit() and len(value) < 30):
                hint = checks.suggest(value, self.index) if self.index else "; vertices are numbers from 0"
                raise InputError(f"{place}: unknown vertex {checks.show(value)}{hint}")
            vertex = int(value)
        else:
            vertex = checks.natural(value, place)
        if vertex >= self.size:
            span = f"vertices are 0 to {self.size - 1}" if self.size else "the graph has no vertices"
            raise InputError(f"{place}: vertex {vertex} is out of range ({span})")
        return vertex


def read_graph(value: object) -> tuple[Graph, tuple[str, ...] | None]:
    """The graph, and the vertex names if any, that a `graph` object describes."""
    if hasattr(value, "adj"):
        raise InputError("graph: for a NetworkX graph, use Instance.from_networkx")
    spec = checks.mapping(value, "graph")
    checks.keys(spec, ("path", "paths", "cycle", "vertices", "edges"), (), "graph")
    graph: Graph
    if set(spec) == {"path"}:
        graph = Paths((checks.natural(spec["path"], "graph.path"),))
    elif set(spec) == {"paths"}:
        lengths = enumerate(checks.sequence(spec["paths"], "graph.paths"))
        graph = Paths(tuple(checks.natural(length, f"graph.paths[{i}]") for i, length in lengths))
    elif set(spec) == {"cycle"}:
        graph = Cycle(checks.natural(spec["cycle"], "graph.cycle"))
    elif set(spec) - {"edges"} == {"vertices"}:
        return _read_general(spec["vertices"], spec.get("edges", []))
    else:
        raise InputError("graph: give exactly one of 'path', 'paths', 'cycle', or 'vertices' with 'edges'")
    require_at_most(graph.size, MAX_VERTICES, "graph: vertices")
    return graph, None


def _read_general(vertices: object, edges: object) -> tuple[General, tuple[str, ...] | None]:
    names = checks.names(vertices, "graph.vertices") if isinstance(vertices, list | tuple) else None
    size = checks.natural(vertices, "graph.vertices") if names is None else len(names)
    require_at_most(size, MAX_LISTED, "graph.vertices")
    vertex = VertexReader(size, names)
    found, loops = set(), []
    for index, edge in enumerate(checks.sequence(edges, "graph.edges")):
        place = f"graph.edges[{index}]"
        ends = checks.sequence(edge, place)
        if len(ends) != 2:
            raise InputError(f"{place}: an edge has two ends, got {checks.show(edge)}")
        u, v = sorted(vertex(end, place) for end in ends)
        if u == v:
            loops.append(f"{place} at vertex {checks.show(ends[0])}")
        else:
            found.add((u, v))
    if loops:
        message = f"dropped {checks.plural(len(loops), 'self-loop')} (the first is {loops[0]})"
        warnings.warn(message, InputWarning, stacklevel=4)
    return General(size, tuple(sorted(found))), names or None


def graph_to_dict(graph: Graph, names: tuple[str, ...] | None) -> dict[str, Any]:
    """The inverse of `read_graph`."""
    if isinstance(graph, Cycle):
        return {"cycle": graph.size}
    if isinstance(graph, Paths):
        return {"path": graph.size} if len(graph.lengths) == 1 else {"paths": list(graph.lengths)}
    if names is None:
        return {"vertices": graph.size, "edges": [list(edge) for edge in graph.edges]}
    return {"vertices": list(names), "edges": [[names[u], names[v]] for u, v in graph.edges]}
