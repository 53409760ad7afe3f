"""Plain exhaustive search, too simple to be wrong. It shares no code with any other engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

from dpedmodel.model import features
from dpedmodel.model.graphs import Cycle, General, Graph, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.rules.linear import Linear
from dpedmodel.runtime.clock import Clock

MAX_VERTICES = 300
FEATURES = features.WINDOWS_AND_QUOTAS | {"linear"}


def solve(instance: Instance, clock: Clock) -> Answer:
    """The first valid coloring, if there is one."""
    for coloring in colorings(instance, clock):
        return Answer("feasible", coloring)
    return infeasible("exhaustive search found no valid coloring")


def colorings(
    instance: Instance, clock: Clock | None = None, hopeless: Callable[[list[str]], bool] | None = None
) -> Iterator[list[str]]:
    """Every valid coloring, except those that start in a way that `hopeless` rejects."""
    features.require("brute", instance, FEATURES)
    require_at_most(instance.size, MAX_VERTICES, "vertices for brute")
    apart = _distances(instance.graph)
    precoloring, demands = instance.precoloring, instance.demands
    coloring: list[str] = []
    used: Counter[str] = Counter()

    def extend(v: int) -> Iterator[list[str]]:
        if clock is not None:
            clock.check()
        if _breaks_a_rule(instance, coloring) or (hopeless is not None and hopeless(coloring)):
            return
        if v == instance.size:
            if demands is None or all(used[color] == demands[color] for color in instance.colors):
                yield list(coloring)
            return
        for color in instance.lists.get(v, instance.colors):
            if precoloring.get(v, color) != color:
                continue
            if v not in precoloring and demands is not None and used[color] >= demands[color]:
                continue
            if any(u < v and coloring[u] == color and k <= instance.distances[color] for u, k in apart[v].items()):
                continue
            coloring.append(color)
            used[color] += v not in precoloring
            yield from extend(v + 1)
            used[color] -= v not in precoloring
            coloring.pop()

    return extend(0)


def _breaks_a_rule(instance: Instance, coloring: list[str]) -> bool:
    """Whether the start of a coloring breaks a window that ends at its last vertex, or rules out a quota or a sum."""
    graph, done = instance.graph, len(coloring)
    for window in instance.windows:
        start = max((end for end in graph.ends.tolist() if end < done), default=0) if isinstance(graph, Paths) else 0
        stretches = [coloring[max(start, done - window.length) :]]
        if isinstance(graph, Cycle) and done == graph.size:
            stretches = [(coloring[v:] + coloring[:v])[: window.length] for v in range(done)]
        if any(sum(color in window.colors for color in stretch) > window.at_most for stretch in stretches):
            return True
    for quota in instance.quotas:
        vertices = [v for first, stop in quota.spans_in(graph) for v in range(first, stop)]
        used, open_ = sum(v < done and coloring[v] in quota.colors for v in vertices), sum(v >= done for v in vertices)
        if used + open_ < quota.at_least or (quota.at_most is not None and used > quota.at_most):
            return True
    for rule in instance.rules:
        if isinstance(rule, Linear):
            held = sum(weight for v, color, weight in rule.terms if v < done and coloring[v] == color)
            lowest = held + sum(weight for v, _, weight in rule.terms if v >= done and weight < 0)
            highest = held + sum(weight for v, _, weight in rule.terms if v >= done and weight > 0)
            if rule.at_least is not None and highest < rule.at_least:
                return True
            if rule.at_most is not None and lowest > rule.at_most:
                return True
    return False


def _distances(graph: Graph) -> list[dict[int, int]]:
    """From each vertex, the distance to every vertex that it can reach."""
    n = graph.size
    if isinstance(graph, General):
        edges = list(graph.edges)
    elif isinstance(graph, Cycle):
        edges = [(v, (v + 1) % n) for v in range(n)]
    else:
        edges = [(v - 1, v) for v in range(1, n) if v not in graph.ends]
    neighbors: list[list[int]] = [[] for _ in range(n)]
    for u, v in edges:
        neighbors[u].append(v)
        neighbors[v].append(u)
    found = []
    for source in range(n):
        depth, queue = {source: 0}, [source]
        for u in queue:
            for v in neighbors[u]:
                if v not in depth:
                    depth[v] = depth[u] + 1
                    queue.append(v)
        found.append(depth)
    return found
