"""Plain exhaustive search, too simple to be wrong. It shares no code with any other engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise

from dpedmodel.model import features
from dpedmodel.model.graphs import Cycle, General, Graph, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.objective import Objective
from dpedmodel.model.parts import Parts, Sum
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.formulas import Formula
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.timings import Timing
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock

MAX_VERTICES = 300
FEATURES = features.HARD | features.OPTIMIZING | {"formulas", "timings"}
NONE_FOUND = infeasible("exhaustive search found no valid coloring")


def solve(instance: Instance, clock: Clock) -> Answer:
    """The first valid coloring, if there is one."""
    for coloring in colorings(instance, clock):
        return Answer("feasible", coloring)
    return NONE_FOUND


def minimize(instance: Instance, clock: Clock, on_better: Callable[[list[str]], object]) -> int:
    """Show `on_better` each valid coloring that costs less than all before it; return the least cost, or 0 for none."""
    least, objective = None, instance.objective or Objective()
    for coloring in colorings(instance, clock):
        value = _evaluated(objective.total, objective.define, coloring)
        cost = -value if objective.maximize else value
        cost += sum(rule.weight * _miss(rule, instance.graph, coloring) for rule in instance.rules if rule.weight)
        if least is None or cost < least:
            least = cost
            on_better(coloring)
    return least or 0


def colorings(
    instance: Instance, clock: Clock | None = None, hopeless: Callable[[list[str]], bool] | None = None
) -> Iterator[list[str]]:
    """Every valid coloring, except those that start in a way that `hopeless` rejects."""
    features.require("brute", instance, FEATURES)
    require_at_most(instance.size, MAX_VERTICES, "vertices for brute")
    instance, apart = instance.hard(), _distances(instance.graph)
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
    """Whether a whole coloring misses a rule, or the start of one already rules out that it holds."""
    graph, done = instance.graph, len(coloring)
    if done == graph.size:
        return any(_miss(rule, graph, coloring) for rule in instance.rules)
    start = max((end for end in graph.ends.tolist() if end < done), default=0) if isinstance(graph, Paths) else 0
    for window in instance.windows:
        last = coloring[max(start, done - window.length) :]
        if not window.at_least * (len(last) == window.length) <= _count(last, window.colors) <= window.at_most:
            return True
    for streak in instance.streaks:
        if (
            streak.at_most is not None
            and _count(coloring[start:][-streak.at_most - 1 :], streak.colors) > streak.at_most
        ):
            return True
    for pattern in instance.patterns:
        if pattern.at_most == 0 and _matches(coloring[start:][-len(pattern.steps) :], pattern):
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


def _miss(rule: Rule, graph: Graph, coloring: list[str]) -> int:
    """By how much a whole coloring misses a rule."""
    if isinstance(rule, Linear | Formula):
        given = (Sum(rule.terms), ()) if isinstance(rule, Linear) else (rule.total, rule.define)
        total = _evaluated(*given, coloring)
        return _outside(total, total if rule.at_least is None else rule.at_least, rule.at_most)
    if isinstance(rule, Quota):
        named = [color for first, stop in rule.spans_in(graph) for color in coloring[first:stop]]
        return _outside(_count(named, rule.colors), rule.at_least, rule.at_most)
    if isinstance(rule, Window):
        windows = _stretches(graph, coloring, rule.length)
        return sum(
            _outside(_count(x, rule.colors), rule.at_least * (len(x) == rule.length), rule.at_most) for x in windows
        )
    if isinstance(rule, Pattern):
        places = sum(_matches(x, rule) for x in _stretches(graph, coloring, len(rule.steps)))
        return _outside(places, rule.at_least, rule.at_most)
    if isinstance(rule, Timing):
        longer = iter(rule.durations.by_vertex or [0] * len(coloring))
        return sum(
            _clocks_that_miss(rule, [(color, next(longer)) for color in line], isinstance(graph, Cycle))
            for line in _lines(graph, coloring)
        )
    assert isinstance(rule, Streak)
    if isinstance(graph, Cycle):  # cut it open outside any streak
        cut = next((v for v, color in enumerate(coloring) if color not in rule.colors), 0)
        coloring = coloring[cut:] + coloring[:cut]
    runs = (
        run for line in _lines(graph, coloring) for inside, run in groupby(line, rule.colors.__contains__) if inside
    )
    return sum(_outside(len(list(run)), rule.at_least, rule.at_most) for run in runs)


def _clocks_that_miss(rule: Timing, vertices: list[tuple[str, int]], cyclic: bool) -> int:
    """`vertices` has the color of each vertex of one line, and how much longer than its color it lasts."""
    line = [(color in rule.colors, rule.durations.by_name.get(color, 0) + longer) for color, longer in vertices]
    clocks = [(time, rule.nth - later, line) for later, time in enumerate(reversed(rule.earlier))]
    for v, (is_member, lasts) in enumerate(line):
        if is_member:
            clocks.append((lasts * rule.from_start, rule.nth, line[v + 1 :] + (line[:v] if cyclic else [])))
    missed = 0
    for time, nth, ahead in clocks:
        stops = [v for v, (is_member, _) in enumerate(ahead) if is_member][nth - 1 : nth]
        time += sum(lasts for _, lasts in ahead[: stops[0] if stops else None])
        missed += _outside(time, rule.at_least if stops else 0, rule.at_most) > 0
    return missed


def _evaluated(total: Sum, define: Parts, coloring: list[str]) -> int:
    def added_up(one: Sum) -> int:
        held = sum(weight for v, color, weight in one.terms if coloring[v] == color)
        return one.constant + held + sum(weight * known[number] for number, weight in one.parts)

    known: list[int] = []
    for part in define:
        largest = max(map(added_up, part.sums))
        least = largest if part.at_least is None else part.at_least
        known.append(int(_outside(largest, least, part.at_most) == 0) if part.compares else largest)
    return added_up(total)


def _outside(amount: int, at_least: int, at_most: int | None) -> int:
    return max(0, at_least - amount, 0 if at_most is None else amount - at_most)


def _count(stretch: list[str], colors: tuple[str, ...]) -> int:
    return sum(color in colors for color in stretch)


def _matches(stretch: list[str], pattern: Pattern) -> bool:
    return len(stretch) == len(pattern.steps) and all(map(tuple.__contains__, pattern.steps, stretch))


def _lines(graph: Graph, coloring: list[str]) -> list[list[str]]:
    ends = graph.ends.tolist() if isinstance(graph, Paths) else [graph.size]
    return [coloring[first:stop] for first, stop in pairwise([0, *ends])]


def _stretches(graph: Graph, coloring: list[str], length: int) -> list[list[str]]:
    """Every `length` colors in a row. A path or cycle that is shorter comes once, whole."""
    if isinstance(graph, Cycle) and length <= graph.size:
        return [(coloring * 2)[v : v + length] for v in range(graph.size)]
    return [line[v : v + length] for line in _lines(graph, coloring) for v in range(max(1, len(line) - length + 1))]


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
