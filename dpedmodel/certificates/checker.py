"""Checks that a certificate proves that an instance has no coloring: `python checker.py INSTANCE CERTIFICATE`.

This file stands alone, on the standard library. It exits 0 for a proof, 1 for none, and 2 for what it cannot read.
A certificate only says which argument to make: every number in the argument is worked out here, from the instance.
"""

from __future__ import annotations

import gzip
import json
import lzma
import sys
import zlib
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, combinations, count, pairwise
from typing import Any

FORMAT = "dpedmodel-certificate/1"
MAX_BYTES = 100_000_000
MAX_WORK = 300_000_000  # steps, of which a term of a row takes 100
RULES = "windows quotas linear streaks patterns"

Spans = list[tuple[int, int]]  # each is a first vertex and one past the last
Terms = dict[tuple[int, int], int]  # a coefficient for some vertices and colors
Row = tuple[Terms, int | None, int | None]  # with the least and the greatest sum


class UnreadableError(Exception):
    """A file, key or rule that is not understood."""


class NotProvedError(Exception):
    """The argument does not hold."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise NotProvedError(otherwise)


def number(value: Any, least: int = 0, stop: int | None = None) -> int:
    if type(value) is not int or value < least or (stop is not None and value >= stop):
        raise ValueError(f"{value!r:.40} is not a whole number in the range that its place allows")
    return value


def whole(value: Any) -> int:
    return number(value, min(0, value))


def signed(value: Any) -> int:
    return number(value, -(10**30), 10**30)


def entry(value: Any, keys: str) -> dict[str, Any]:
    if type(value) is not dict or (unknown := value.keys() - keys.split()):
        raise ValueError(f"unknown key {min(unknown)!r:.40}" if type(value) is dict else "expected an object")
    return value


def items(value: Any) -> list[Any]:
    if type(value) is not list:
        raise ValueError(f"expected a list, got {value!r:.40}")
    return value


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    found: Spans = []
    for first, stop in sorted(spans):
        if found and first <= found[-1][1]:
            first, stop = found[-1][0], max(stop, found.pop()[1])
        found.append((first, stop))
    return found


def inside(spans: Spans, vertex: int) -> bool:
    at = bisect_right(spans, vertex, key=lambda span: span[0])
    return at > 0 and vertex < spans[at - 1][1]


class Problem:
    """Instance JSON, with colors as numbers. A spacing, (colors, at most, in), is a distance, window or streak."""

    def __init__(self, obj: Any) -> None:
        entry(obj, f"format graph colors distance distances precoloring lists demands totals objective {RULES}")
        if obj.get("format", "dpedmodel/1") != "dpedmodel/1" or {"demands", "totals"} <= obj.keys():
            raise ValueError("its format is not dpedmodel/1, or it has both demands and totals")
        self.work, self.barred_spans = 0, dict[int, Spans]()
        self._read_graph(entry(obj["graph"], "path paths cycle vertices edges"))
        self.names = items(obj["colors"])
        self.color = {name: a for a, name in enumerate(self.names)}
        self.distance = self._per_color(obj.get("distances", {}), number(obj["distance"]))
        self.given = {self.vertex(v): self.color[name] for v, name in obj.get("precoloring", {}).items()}
        self.lists = {self.vertex(v): self.group(names) for v, names in obj.get("lists", {}).items()}
        written = [len(obj.get(key, ())) for key in ("colors", "precoloring", "lists")]
        if written != [len(self.color), len(self.given), len(self.lists)]:
            raise ValueError("a color or a vertex is listed twice")
        self.pinned = Counter(self.given.values())
        self.totals = self._per_color(obj["totals"], 0) if "totals" in obj else None
        if "demands" in obj:
            self.totals = [k + self.pinned[a] for a, k in enumerate(self._per_color(obj["demands"], 0))]
        self.spacings = [({a}, 1, d + 1) for a, d in enumerate(self.distance) if self.near is None]
        self._read_rules(obj)

    def _read_rules(self, obj: dict[str, Any]) -> None:
        """Only the hard ones: a weight or an objective makes no coloring invalid."""

        def hard(key: str, keys: str) -> Iterator[tuple[dict[str, Any], int, int]]:
            for rule in items(obj.get(key, [])):
                if key not in ("quotas", "linear") and self.near is not None:
                    raise ValueError(f"{key} need paths or a cycle")
                if "weight" not in entry(rule, f"name weight at_least at_most {keys}"):
                    read = whole if key == "linear" else number
                    yield rule, read(rule.get("at_least", 0)), read(rule.get("at_most", rule.get("in", self.n)))

        self.quotas, self.linear, self.lacks, self.streaks, self.patterns = [], list[Row](), [], [], []
        for rule, least, most in hard("windows", "colors in"):
            self.spacings.append((self.group(rule["colors"]), most, number(rule["in"], 1)))
            self.lacks.append((self.group(rule["colors"]), least, rule["in"]))
        for rule, least, most in hard("streaks", "colors"):
            self.spacings.append((self.group(rule["colors"]), most, most + 1))
            self.streaks.append((self.group(rule["colors"]), least))
        for rule, least, most in hard("quotas", "colors vertices"):
            self.quotas.append((self.group(rule["colors"]), self.spans(rule.get("vertices")), least, most))
        for rule, least, most in hard("patterns", "steps"):
            self.patterns.append((list(map(self.group, items(rule["steps"]))), least, most))
        for rule, least, most in hard("linear", "terms"):
            terms: Counter[tuple[int, int]] = Counter()
            for v, name, coefficient in items(rule["terms"]):
                terms[self.vertex(v), self.color[name]] += whole(coefficient)
            self.linear.append((terms, least if "at_least" in rule else None, most if "at_most" in rule else None))

    def _read_graph(self, graph: dict[str, Any]) -> None:
        self.cyclic, self.near, self.index = "cycle" in graph, None, {}
        if len(graph.keys() - {"edges"}) != 1 or ("edges" in graph and "vertices" not in graph):
            raise ValueError("the graph has several shapes, or none")
        (shape,) = (value for key, value in graph.items() if key != "edges")
        if "vertices" in graph and type(shape) is list:
            self.index, shape = {name: v for v, name in enumerate(shape)}, len(shape)
        self.ends = list(accumulate(map(number, items(shape) if "paths" in graph else [shape]), initial=0))
        self.n = self.ends[-1]
        if "vertices" in graph:
            self.near = dict[int, list[int]]()
            for u, v in (map(self.vertex, items(edge)) for edge in items(graph.get("edges", []))):
                self.near.setdefault(u, []).append(v)
                self.near.setdefault(v, []).append(u)

    def _per_color(self, values: Any, default: int) -> list[int]:
        known = {self.color[name]: number(value) for name, value in values.items()}
        return [known.get(a, default) for a in range(len(self.names))]

    def vertex(self, value: Any) -> int:
        if type(value) is str:
            value = self.index[value] if value in self.index or not value.isdigit() else int(value)
        return number(value, 0, self.n)

    def group(self, names: Any) -> set[int]:
        return {self.color[name] for name in items(names)}

    def spans(self, vertices: Any) -> Spans:
        """Vertices and {"from", "to", "step"} stretches; None is all vertices."""
        found: Spans = [(0, self.n)] if vertices is None else []
        for x in [] if vertices is None else items(vertices):
            x = entry(x, "from to step") if type(x) is dict else {"from": x, "to": x}
            first, step = self.vertex(x["from"]), number(x.get("step", 1), 1)
            stop = number(self.vertex(x["to"]), first) + 1
            number(len(found) + (stop - first) // step * (step > 1), 0, MAX_BYTES // 10)
            found += [(first, stop)] if step == 1 else [(v, v + 1) for v in range(first, stop, step)]
        return merged(found)

    def spend(self, steps: int) -> None:
        self.work += steps
        require(self.work <= MAX_WORK, f"checking it would take more than the limit of {MAX_WORK:,} steps")

    def path_of(self, vertex: int) -> tuple[int, int]:
        at = bisect_right(self.ends, vertex)
        return self.ends[at - 1], self.ends[at]

    def ball(self, center: int, radius: int) -> Spans:
        """The vertices at most `radius` from `center`. On a cycle they may run past its ends."""
        if self.near is None:
            first, stop = (-self.n, 2 * self.n) if self.cyclic else self.path_of(center)
            return [(max(first, center - radius), min(stop, center + radius + 1))]
        depth, queue = {center: 0}, [center]
        for u in queue:
            self.spend(10 * len(others := self.near.get(u, []) if depth[u] < radius else []))
            for v in others:
                if v not in depth:
                    depth[v] = depth[u] + 1
                    queue.append(v)
        return [(v, v + 1) for v in sorted(depth)]

    def laps(self, spans: Iterable[tuple[int, int]]) -> Spans:
        """On a cycle, also a lap earlier and two laps later."""
        shifts = [k * self.n for k in range(-1, 3)] if self.cyclic else [0]
        return merged((u + shift, v + shift) for u, v in spans for shift in shifts)

    def barred(self, color: int) -> Spans:
        """The vertices that are close to one precolored with this color."""
        if color not in self.barred_spans:
            self.spend(len(self.given) if self.pinned[color] else 0)
            centers = [v for v, a in self.given.items() if a == color] if self.pinned[color] else []
            self.barred_spans[color] = self.laps(span for v in centers for span in self.ball(v, self.distance[color]))
        return self.barred_spans[color]

    def choices(self, vertex: int) -> list[int]:
        listed = self.lists.get(vertex, range(len(self.names)))
        if vertex in self.given:
            return [self.given[vertex]] if self.given[vertex] in listed else []
        return [a for a in sorted(listed) if not inside(self.barred(a), vertex)]

    def rows(self, part: Spans) -> Iterator[tuple[str, Row]]:
        """What every coloring meets, in 0/1 variables of the vertices in `part`. Counts need all the vertices."""
        self.spend(sum(stop - first for first, stop in part) * (100 + 10 * len(self.names)))
        order = [v for span in part for v in range(*span)]
        choices = {v: set(self.choices(v)) for v in order}

        def terms(vertices: list[int], colors: set[int]) -> Terms:
            found = {(v, a): 1 for v in vertices for a in sorted(colors & choices[v])}
            self.spend(20 + 5 * len(vertices) + 100 * len(found))
            return found

        yield from ((f"vertex {v}", (terms([v], choices[v]), 1, 1)) for v in order)
        for k, (colors, most, length) in enumerate(self.spacings):
            for at, v in enumerate(order if most < length else []):
                window = order[at : bisect_left(order, min(v + length, self.path_of(v)[1]))]
                window += order[: bisect_left(order, v + length - self.n)] if self.cyclic and length <= self.n else []
                yield f"spacing {k} {v}", (terms(window, colors), None, most)
        for u in order if self.near is not None else []:
            balls = {d: self.ball(u, d) for d in {self.distance[a] for a in choices[u]}}
            for a in sorted(choices[u]):
                close = (v for v, _ in balls[self.distance[a]] if v > u and v in choices)
                yield from ((f"pair {a} {u} {v}", (terms([u, v], {a}), None, 1)) for v in close)
        if len(order) == self.n:
            yield from ((f"total {a}", (terms(order, {a}), k, k)) for a, k in enumerate(self.totals or []))
            for k, (colors, spans, least, most) in enumerate(self.quotas):
                yield f"quota {k}", (terms([v for span in spans for v in range(*span)], colors), least, most)
            for k, (given, low, high) in enumerate(self.linear):
                yield f"linear {k}", ({(v, a): w for (v, a), w in given.items() if w and a in choices[v]}, low, high)
            yield from self._sequence_rows(terms)

    def stretch(self, first: int, length: int) -> list[int]:
        """So many vertices in a row; or none, if the path ends sooner or the cycle is shorter."""
        fits = length <= (self.n if self.cyclic else self.path_of(first)[1] - first)
        self.spend(10 + 5 * length * fits)
        return [v % self.n for v in range(first, first + length * fits)]

    def _sequence_rows(self, terms: Callable[[list[int], set[int]], Terms]) -> Iterator[tuple[str, Row]]:
        """Whether pattern k occurs from vertex v is one more variable: color 0 of the vertex (k + 1) * n + v."""

        def signed_sum(*parts: tuple[int, Terms]) -> Terms:
            total = Counter[tuple[int, int]]()
            for sign, part in parts:
                total.update(dict.fromkeys(part, sign))
            return {variable: factor for variable, factor in total.items() if factor}

        for k, (colors, least, length) in enumerate(self.lacks):
            windows = filter(None, (self.stretch(v, length) for v in range(self.n if least else 0)))
            yield from ((f"lack {k} {window[0]}", (terms(window, colors), least, None)) for window in windows)
        for k, (colors, least) in enumerate(self.streaks):
            for v in range(self.n if least > 1 else 0):  # a streak that starts here goes on to each of the next ones
                onward = self.stretch(v, least)
                before = [(v - 1) % self.n] * (bool(onward) if self.cyclic else v > self.path_of(v)[0])
                for j, later in enumerate([[u] for u in onward[1:]] or [[]]):
                    parts = (1, terms([v], colors)), (-1, terms(before, colors)), (-1, terms(later, colors))
                    yield f"streak {k} {v} {j}", (signed_sum(*parts), None, 0)
        for k, (steps, least, most) in enumerate(self.patterns):
            occurs: Terms = {}
            for place in filter(None, (self.stretch(v, len(steps)) for v in range(self.n))):
                own, held = (
                    {((k + 1) * self.n + place[0], 0): 1},
                    [terms([v], x) for v, x in zip(place, steps, strict=True)],
                )
                occurs |= own
                yield f"place {k} {place[0]}", (signed_sum((-1, own), *((1, x) for x in held)), None, len(steps) - 1)
                for j, step in enumerate(held):
                    yield f"step {k} {place[0]} {j}", (signed_sum((1, own), (-1, step)), None, 0)
            yield f"pattern {k}", (occurs, least, most)

    def clauses(self, part: Spans) -> list[list[int]]:
        """The rows as CNF. Vertex v has color a if variable 1 + v * colors + a is true."""
        found: list[tuple[int, ...]] = []
        fresh = count(1 + self.n * (1 + len(self.patterns)) * len(self.names))
        for _, (terms, least, most) in self.rows(part):
            for sign, bound in ((1, most), (-1, least)):
                if bound is not None:  # a negative weight is a positive one on the negated variable
                    signs = [(1 + v * len(self.names) + a, sign * w) for (v, a), w in terms.items()]
                    weights = {x if w > 0 else -x: abs(w) for x, w in signs}
                    found += self.at_most(weights, sign * bound - sum(w for _, w in signs if w < 0), fresh)
        return list(map(list, dict.fromkeys(found)))

    def at_most(self, weights: dict[int, int], bound: int, fresh: Iterator[int]) -> Iterator[tuple[int, ...]]:
        """Clauses that keep the true literals' weights within a bound."""
        rest, sums = sum(weights.values()), dict[int, tuple[int, ...]]({0: ()})
        if bound < 0 or rest == len(weights) == bound + 1:
            yield tuple(-x for x in weights if bound >= 0)
        elif bound == 1 and rest == len(weights) <= 12:
            yield from combinations(sorted(-x for x in weights), 2)
        else:  # a variable for each sum that the literals so far reach, and from which the bound can still be passed
            for x, weight in weights.items():
                rest, following = rest - weight, dict[int, tuple[int, ...]]()
                self.spend(100 * len(sums))
                for reached, unless in sums.items():
                    for total, clause in ((reached, unless), (reached + weight, (*unless, -x))):
                        if total > bound:
                            yield clause
                        elif total + rest > bound:
                            following[total] = following.get(total) or (-next(fresh),)
                            yield (*clause, -following[total][0])
                sums = following

    def uses(self, colors: set[int]) -> tuple[int, int]:
        """The fewest and the most vertices with one of these colors, by the totals alone."""
        if self.totals is None:
            return self.n * (len(colors) == len(self.names)), self.n * bool(colors)
        return (sum(self.totals[a] for a in colors),) * 2

    def words(self, colors: set[int]) -> str:
        return " or ".join([ascii(self.names[a]) for a in sorted(colors)[:6]] + ["..."] * (len(colors) > 6))


def by_sum(p: Problem) -> str:
    if p.totals is not None and sum(p.totals) != p.n:
        return f"the totals add up to {sum(p.totals):,}, but there are {p.n:,} vertices"
    short = [a for a, total in enumerate(p.totals or []) if total < p.pinned[a]]
    require(short, "the totals add up")
    return f"{p.words({short[0]})} is precolored more often than its total allows"


def by_window(p: Problem, spacing: Any) -> str:
    colors, most, length = p.spacings[number(spacing)]
    most, needed = min(most, length), p.uses(colors)[0]
    fit = sum(most * ((v - u) // length) + min(most, (v - u) % length) for u, v in pairwise(p.ends))
    fit = most * p.n // length if p.cyclic and length <= p.n else fit
    require(needed > fit, f"{needed:,} uses may well fit")
    return f"{needed:,} vertices must be {p.words(colors)}; at {most:,} in any {length:,}, at most {fit:,} fit"


def by_quota(p: Problem, quota: Any) -> str:
    colors, spans, least, most = p.quotas[number(quota)]
    size, (fewest, at_most) = sum(stop - first for first, stop in spans), p.uses(colors)
    low, high = max(0, fewest - (p.n - size)), min(at_most, size)
    require(low > most or high < least, "the counts leave room for the quota")
    return f"quotas[{quota}] wants {least:,} to {most:,} vertices, but the counts make that {low:,} to {high:,}"


def by_clique(p: Problem, vertices: Any) -> str:
    spans, distance = p.spans(items(vertices)), min(p.distance, default=0)
    size = sum(stop - first for first, stop in spans)
    require(size > len(p.names), "the clique has no more vertices than there are colors")
    p.spend(size * (10 + len(spans)))
    for center in (v for span in spans for v in range(*span)):
        close = p.laps(p.ball(center, distance))
        require(merged(close + spans) == close, f"vertex {center} is not close to all the others")
    return f"{size:,} vertices are all within distance {distance:,} of each other, and there are fewer colors"


def by_cut(p: Problem, colors: Any, starts: Any) -> str:
    """A stretch gives the colors no more than its free vertices, and no more than each could take by itself."""
    require(p.near is None and p.totals is not None and p.n, "a cut needs paths or a cycle, and demands")
    group, cuts = p.group(colors), sorted({p.vertex(v) for v in items(starts)})
    stretches = list(pairwise([*cuts, cuts[0] + p.n] if p.cyclic and cuts else sorted({*cuts, *p.ends})))
    p.spend(30 * len(group) * (len(stretches) + len(p.given) + len(p.lists)))
    pins, taken = sorted([*p.given, *(v + p.n for v in p.given)]), [0] * len(stretches)
    for a in group:
        refusing = [*p.given, *(v for v, listed in p.lists.items() if a not in listed)]
        closed = [*merged(p.barred(a) + p.laps((v, v + 1) for v in refusing)), (4 * p.n, 4 * p.n + 1)]
        for k, (vertex, stop) in enumerate(stretches):
            at, step = bisect_right(closed, vertex, key=lambda span: span[1]), p.distance[a] + 1
            while vertex < stop:  # as early as it can, each time
                uses = max(0, -((vertex - min(stop, closed[at][0])) // step))
                taken[k], vertex, at = taken[k] + uses, max(vertex + uses * step, closed[at][1]), at + 1
    free = (v - u - bisect_left(pins, v) + bisect_left(pins, u) for u, v in stretches)
    needed, fit = p.uses(group)[0] - sum(p.pinned[a] for a in group), sum(map(min, taken, free))
    require(needed > fit, "the stretches may well hold the colors")
    return f"{needed:,} more vertices must be {p.words(group)}, but at most {fit:,} can be"


def by_multipliers(p: Problem, vertices: Any, multipliers: Any) -> str:
    """A positive multiplier takes a row's upper bound, and a negative one its lower bound."""
    total, bound, used = Counter[tuple[int, int]](), 0, 0
    for name, (terms, least, most) in p.rows(p.spans(vertices)):
        if factor := signed(multipliers.get(name, 0)):
            require((side := most if factor > 0 else least) is not None, f"the row {name} has no such bound")
            bound, used = bound + factor * (side or 0), used + 1
            total.update({variable: factor * weight for variable, weight in terms.items()})
    require(used == len(multipliers), "a multiplier is 0, or names no row")
    lowest = sum(min(0, weight) for weight in total.values())
    require(lowest > bound, "the multiples of the rows do not contradict each other")
    return f"multiples of {used:,} rules add up to a sum that is at most {bound:,} and yet at least {lowest:,}"


def by_walk(p: Problem, spacings: Any, weights: Any) -> str:
    """The heaviest coloring under some spacings alone. A state has, for each, how long ago its recent uses were."""
    require(p.near is None and p.totals is not None and len(items(weights)) == len(p.names), "it needs other rules")
    rules, gains = [p.spacings[number(k)] for k in set(items(spacings))], dict[tuple[bool, ...], int]()
    p.spend(len(rules) * len(weights))
    for a in sorted(range(len(weights)), key=lambda a: signed(weights[a])):
        gains[tuple(a in colors for colors, _, _ in rules)] = weights[a]
    states: list[tuple[tuple[int, ...], ...]] = [((),) * len(rules)]
    numbers, moves, longest = {states[0]: 0}, list[list[tuple[int, int]]](), max(v - u for u, v in pairwise(p.ends))
    for state in states:
        moves.append([])
        for members, gain in gains.items():
            uses = [((0,) * member + ages, rule) for member, ages, rule in zip(members, state, rules, strict=True)]
            p.spend(longest + sum(40 + 5 * len(ages) for ages, _ in uses))
            if all(len(ages) <= most for ages, (_, most, _) in uses):
                after = tuple(tuple(age + 1 for age in ages if age + 1 < min(p.n, rule[2])) for ages, rule in uses)
                states += [after] * (after not in numbers)
                moves[-1].append((gain, numbers.setdefault(after, len(numbers))))
    p.spend(longest * (10 + 10 * len(moves) + 3 * sum(map(len, moves))))
    lost = -2 * 10**30 * (p.n + 1)  # a walk that cannot go on; to count it at all only makes the bound weaker
    best, heaviest = [0] * len(states), [0]
    for _ in range(longest):
        best = [max([gain + best[target] for gain, target in own], default=lost) for own in moves]
        heaviest.append(best[0])
    most = sum(heaviest[v - u] for u, v in pairwise(p.ends))
    needed = sum(weight * total for weight, total in zip(weights, p.totals or [], strict=True))
    require(needed > most, "some order is as heavy as the totals")
    return f"the weighted totals come to {needed:,}, more than in any order that keeps {len(rules)} of the rules"


def by_clauses(p: Problem, vertices: Any, steps: Any) -> str:
    """A step is a clause and earlier clauses, by number. With it false, each of those forces a literal, or is false."""
    require(items(steps) and items(steps[-1])[0] == [], "the proof does not end in the empty clause")
    known = p.clauses(part := p.spans(vertices))
    for clause, hints in steps:
        false = set(map(signed, items(clause)))
        for hint in items(hints):
            p.work += len(reason := known[number(hint)])
            if len(left := set(reason) - false) != 1 or p.work > MAX_WORK:
                break
            false.add(-left.pop())
        p.spend(1)
        require(hints and false.issuperset(reason) and 0 not in false, f"clause {len(known):,} does not follow")
        known.append(clause)
    return f"the rules on {sum(v - u for u, v in part):,} vertices contradict each other in {len(steps):,} steps"


ARGUMENTS: dict[str, Callable[..., str]] = {
    "sum": by_sum, "window": by_window, "quota": by_quota, "clique": by_clique, "cut": by_cut,
    "multipliers": by_multipliers, "walk": by_walk, "clauses": by_clauses,
}  # fmt: skip
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, RecursionError)


def read_problem(instance: Any) -> Problem:
    try:
        return Problem(instance)
    except _MALFORMED as error:
        raise UnreadableError(f"the instance is not understood: {type(error).__name__}: {error}") from None


def prove(problem: Problem, certificate: Any) -> str:
    """Why the instance has no coloring. Raises one of the two errors if the certificate does not show it."""
    if type(certificate) is not dict or certificate.get("format") != FORMAT:
        raise UnreadableError(f"this is no certificate of the format {FORMAT}")
    if certificate.keys() - {"fingerprint", "sentence"} != {"format", "kind", "argument"}:  # those two are for people
        raise UnreadableError(
            "a certificate has the keys format, kind and argument, and may have fingerprint and sentence"
        )
    if str(certificate["kind"]) not in ARGUMENTS:
        raise UnreadableError(f"unknown kind {certificate['kind']!r:.40}; the kinds are {', '.join(ARGUMENTS)}")
    problem.work = 0
    try:
        return ARGUMENTS[certificate["kind"]](problem, **certificate["argument"])
    except _MALFORMED as error:
        raise NotProvedError(f"its argument is damaged, or is for another instance ({error!s:.200})") from None


def exact(digits: str) -> float | int:
    """An instance may have 4.0 for 4."""
    value = float(digits)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def read_json(path: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("a key appears twice")
        return found

    try:
        with open(path, "rb") as file:
            if len(data := file.read(MAX_BYTES + 1)) > MAX_BYTES:
                raise ValueError(f"it is past the limit of {MAX_BYTES:,} bytes")
        if data.startswith((b"\x1f\x8b", b"\xfd7zXZ")):
            data = (gzip.open if data[0] == 0x1F else lzma.open)(path).read(MAX_BYTES)
        return json.loads(data, object_pairs_hook=unique, parse_float=exact)
    except (OSError, EOFError, ValueError, RecursionError, lzma.LZMAError, zlib.error) as error:
        raise UnreadableError(f"{path}: {error}") from None


def main(words: list[str]) -> int:
    try:
        if len(words) != 2:
            raise UnreadableError("usage: python checker.py INSTANCE.json CERTIFICATE.json")
        print(f"proved: {prove(read_problem(read_json(words[0])), read_json(words[1]))}")
    except NotProvedError as error:
        print(f"not proved: {error}")
        return 1
    except UnreadableError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
