"""The verifier for runs: its time depends on the patterns' lengths, never on the repeats."""

from collections import Counter
from collections.abc import Iterator

from dpedmodel.model import violations
from dpedmodel.model.checks import show
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.runs import Run, Runs
from dpedmodel.model.violations import Violation


def run_violations(instance: Instance, coloring: Runs) -> Iterator[Violation]:
    """The violations of runs of the right length, on paths or a cycle."""
    used: Counter[str] = Counter()
    for start, run in zip(coloring.starts, coloring.runs, strict=False):
        for offset, name in enumerate(run.pattern):
            if name not in instance.distances:
                vertex = start + offset
                yield Violation("color", f"vertex {vertex} has {show(name)}, which is not a color", (vertex,))
                return
            used[name] += run.repeat
    for vertex, name in instance.precoloring.items():
        used[coloring[vertex]] -= 1
        if coloring[vertex] != name:
            yield violations.recolored(instance, vertex, coloring[vertex])
    for vertex, names in instance.lists.items():
        if coloring[vertex] not in names:
            yield violations.off_list(instance, vertex, coloring[vertex])
    graph = instance.graph
    ends = graph.ends.tolist() if isinstance(graph, Paths) else [graph.size]
    for start, pieces in _cut(coloring, ends):
        for u, v, apart, name in _steps(start, pieces, graph.size if isinstance(graph, Cycle) else 0):
            if apart <= instance.distances[name]:
                yield violations.too_close(instance, u, v, apart, name)
    yield from violations.missed_demands(instance, [used[name] for name in instance.colors])


def _cut(coloring: Runs, ends: list[int]) -> Iterator[tuple[int, list[Run]]]:
    """The first vertex and the runs of each path."""
    pending = list(reversed(coloring.runs))
    start = 0
    for end in ends:
        pieces, missing = [], end - start
        while missing:
            pattern, repeat = pending.pop()
            whole = min(repeat, missing // len(pattern))
            if whole:
                pieces.append(Run(pattern, whole))
                missing -= whole * len(pattern)
                rest = [Run(pattern, repeat - whole)]
            else:
                rest = [Run(pattern, repeat - 1), Run(pattern[missing:], 1), Run(pattern[:missing], 1)]
            pending.extend(run for run in rest if run.repeat)
        yield start, pieces
        start = end


def _steps(start: int, pieces: list[Run], around: int) -> Iterator[tuple[int, int, int, str]]:
    """A pair of vertices for every kind of step between two consecutive uses of a color."""
    first: dict[str, int] = {}
    last: dict[str, int] = {}
    for pattern, repeat in pieces:
        opening: dict[str, int] = {}
        for vertex, name in enumerate(pattern, start):
            if name in last:
                yield last[name], vertex, vertex - last[name], name
            first.setdefault(name, vertex)
            opening.setdefault(name, vertex)
            last[name] = vertex
        if repeat > 1:
            for name, vertex in opening.items():
                again = vertex + len(pattern)
                yield last[name], again, again - last[name], name
                last[name] += (repeat - 1) * len(pattern)
        start += repeat * len(pattern)
    for name, vertex in first.items() if around else ():
        if vertex != last[name]:
            yield vertex, last[name], around - (last[name] - vertex), name
