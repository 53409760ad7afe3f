"""Timings as rows. A variable says whether some time passes over a stretch of vertices, and rules share those."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, pairwise

from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.rules.timings import Durations, Timing


class _Stretches:
    """The time from the start of one vertex to the start of a later one. Vertices may lie a lap further on."""

    def __init__(self, durations: Durations, variables: Variables) -> None:
        instance, choices, self._variables = variables.instance, variables.choices, variables
        by_color = durations.by_color(instance)
        times, edges = by_color[choices.color].tolist(), choices.starts.tolist()
        self._shortest = [min(times[lo:hi], default=0) for lo, hi in pairwise(edges)]
        self._extra = [
            {k + 1: times[k] - least for k in range(lo, hi) if times[k] > least}
            for (lo, hi), least in zip(pairwise(edges), self._shortest, strict=True)
        ]
        self._made: dict[tuple[int, int, int], int | bool] = {}
        totals, n = instance.totals or dict.fromkeys(instance.colors, instance.size), instance.size
        counted = sorted(zip(by_color.tolist(), (max(0, totals[name]) for name in instance.colors), strict=True))
        self._least, self._most = (_first_sums(order, n) for order in (counted, counted[::-1]))
        self._whatever_the_colors = [0, *accumulate(durations.of_vertices(n).tolist() * 2)]

    def reaches(self, first: int, stop: int, time: int) -> int | bool:
        """A variable that says whether the stretch lasts at least this time, or the answer if there is only one."""
        time -= self._whatever_the_colors[stop] - self._whatever_the_colors[first]
        if self._least[stop - first] >= time or self._most[stop - first] < time:
            return self._least[stop - first] >= time
        if (key := (first, stop, time)) not in self._made:
            self._made[key] = self._compare([v % len(self._extra) for v in range(first, stop)], time)
        return self._made[key]

    def _compare(self, vertices: list[int], time: int) -> int | bool:
        time -= sum(self._shortest[v] for v in vertices)
        self._variables.charge(2 * sum(len(self._extra[v]) for v in vertices))
        terms = {variable: min(extra, time) for v in vertices for variable, extra in self._extra[v].items()}
        most = sum(min(time, max(self._extra[v].values(), default=0)) for v in vertices)
        if time <= 0 or most < time:
            return time <= 0
        reached = self._variables.one_more()
        self._variables.helpers += [
            Row([*terms, reached], [*terms.values(), -time], least=0),
            Row([*terms, reached], [*terms.values(), time - 1 - most], most=time - 1),
        ]
        return reached


def _first_sums(counted: list[tuple[int, int]], size: int) -> list[int]:
    """How long the first k of these durations last, for each k up to `size`."""
    times: list[int] = []
    for time, count in counted:
        times += [time] * min(count, size - len(times))
    return [0, *accumulate(times + [0] * (size - len(times)))]


def rows(rules: list[Timing], variables: Variables) -> Iterator[Rows]:
    """For each clock and each vertex that it may run to, a row on how many of the rule's vertices it has passed."""
    known: dict[Durations, _Stretches] = {}
    for rule in rules:
        if rule.durations not in known:
            known[rule.durations] = _Stretches(rule.durations, variables)
        yield Rows.listed("timing", _Clocks(rule, known[rule.durations], variables).rows())


class _Clocks:
    def __init__(self, rule: Timing, stretches: _Stretches, variables: Variables) -> None:
        self._rule, self._stretches, self._variables = rule, stretches, variables
        self._member = variables.by_vertex(rule.colors) * 2

    def rows(self) -> Iterator[Row]:
        rule, graph = self._rule, self._variables.instance.graph
        for first, stop in pairwise([0, *graph.ends.tolist()] if isinstance(graph, Paths) else [0, graph.size]):
            for later, shown in enumerate(reversed(rule.earlier)):
                yield from self._clock([], first, range(first, stop), rule.nth - later, shown)
            for v in (v for v in range(first, stop) if self._member[v]):
                ahead = range(v + 1, v + graph.size if isinstance(graph, Cycle) else stop)
                yield from self._clock([self._member[v]], v + (not rule.from_start), ahead, rule.nth, 0)

    def _clock(self, running: list[int], since: int, ahead: range, nth: int, shown: int) -> Iterator[Row]:
        """It runs if the variables in `running` are 1. At the start of the vertex `since`, it has `shown`."""
        rule, stretches, variables = self._rule, self._stretches, self._variables
        excused = []
        if rule.weight is not None:
            excused = [variables.one_more()]
            variables.add_cost(excused[0], rule.weight)
        passed: list[int] = []
        for v in ahead:
            if (late := stretches.reaches(since, v, rule.at_least - shown)) is True:
                break
            passed += [self._member[v]] * bool(self._member[v])
            if self._member[v] and len(passed) >= nth:
                counted = passed if nth > 1 else passed[-1:]
                yield self._unless(counted, 1, nth - 1, running, excused + [late] * (late is not False))
        passed = []
        for v in range(ahead.start, ahead.stop + 1) if rule.at_most is not None else ():
            if (late := stretches.reaches(since, v, (rule.at_most or 0) + 1 - shown)) is not False:
                yield self._unless(passed, -1, -nth, running + [late] * (late is not True), excused)
            if late is True or v == ahead.stop:
                break
            passed += [self._member[v]] * bool(self._member[v])

    def _unless(self, counted: list[int], sign: int, most: int, given: list[int], excuses: list[int]) -> Row:
        """`sign` times the sum of `counted` is at most `most`, if all of `given` are 1 and no excuse is."""
        self._variables.charge(len(counted) + 3)
        slack = max(0, sign * len(counted)) - most
        factors = [sign] * len(counted) + [slack] * len(given) + [-slack] * len(excuses)
        return Row([*counted, *given, *excuses], factors, most=most + slack * len(given))
