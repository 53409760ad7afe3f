"""Checks that a certificate proves that an instance has no coloring, or none better than a bound.

Run it as `python checker.py INSTANCE CERTIFICATE`.
This file stands alone, on the standard library. It exits 0 for a proof, 1 for none, and 2 for what it cannot read.
A certificate only says which argument to make: every number in the argument is worked out here, from the instance.
"""

from __future__ import annotations

import gzip
import json
import lzma
import math
import sys
import zlib
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import accumulate, combinations, count, pairwise
from operator import add, itemgetter
from typing import Any, NamedTuple

FORMAT = "dpedmodel-certificate/1"
MAX_BYTES = 100_000_000
MAX_WORK = 300_000_000  # steps, of which a term of a row takes 100
RULES = {
    "windows": "colors in",
    "streaks": "colors",
    "quotas": "colors vertices",
    "patterns": "steps",
    "linear": "terms",
}
UNCHECKED_RULES = ("timings", "formulas")  # no argument here follows them
NEVER = math.inf  # the cost of what a hard rule forbids; every other number is an integer

Spans = list[tuple[int, int]]  # each is a first vertex and one past the last
Terms = dict[tuple[int, int], int]  # a coefficient for some vertices and colors
Row = tuple[Terms, int | None, int | None]  # with the least and the greatest sum
Chooser = Callable[[list[int], set[int]], Terms]  # the variables of some vertices with some colors


class Rule(NamedTuple):
    """An entry under one of the `RULES`. `sets` has its colors, or a pattern's steps. A hard one has no weight."""

    key: str
    sets: list[set[int]]
    least: int | None
    most: int | None
    weight: int | None = None
    length: int = 0
    spans: Any = None
    terms: Any = None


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
    if None in value.values():
        raise ValueError("a key's value is null")
    return value


def items(value: Any) -> list[Any]:
    if type(value) is not list:
        raise ValueError(f"expected a list, got {value!r:.40}")
    return value


def distinct_names(value: Any) -> dict[str, int]:
    """Each name's place in a list."""
    if any(type(name) is not str for name in items(value)) or len(set(value)) < len(value):
        raise ValueError(f"expected a list of distinct names, got {value!r:.40}")
    return {name: k for k, name in enumerate(value)}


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


def signed_sum(*parts: tuple[int, Terms]) -> Terms:
    total = Counter[tuple[int, int]]()
    for sign, part in parts:
        total.update(dict.fromkeys(part, sign))
    return {variable: factor for variable, factor in total.items() if factor}


def within_one(weights: dict[int, int]) -> Iterator[tuple[int, ...]]:
    """A clause for each two literals, which holds whenever the true ones weigh at most 1. No two clauses are alike."""
    for pair_number, (x, y) in enumerate(combinations(sorted(weights, reverse=True), 2)):
        if weights[x] + weights[y] <= 1:
            yield -x, -y, x  # both may be true, so this clause says nothing
        elif weights[x] and weights[y]:
            yield -x, -y
        else:
            too_heavy = x if weights[x] else y
            yield (-too_heavy,) * (2 + pair_number)  # the repeats only tell it from the other clauses


class Problem:
    """Instance JSON, with colors as numbers. A spacing, (colors, at most, in), is a distance, window or streak.

    All ways to write one instance give the same rules here, since a certificate names their rows by number.
    """

    def __init__(self, obj: Any) -> None:
        keys = "format graph colors distance distances precoloring lists demands totals objective"
        entry(obj, " ".join([keys, *RULES, *UNCHECKED_RULES]))
        if obj.get("format", "dpedmodel/1") != "dpedmodel/1" or {"demands", "totals"} <= obj.keys():
            raise ValueError("its format is not dpedmodel/1, or it has both demands and totals")
        self.work, self.barred_spans = 0, dict[int, Spans]()
        self._read_graph(entry(obj["graph"], "path paths cycle vertices edges"))
        self.names, self.color = obj["colors"], distinct_names(obj["colors"])
        self.distance = self._per_color(obj.get("distances", {}), number(obj["distance"]))
        self.given = {self.vertex(v): self.color[name] for v, name in obj.get("precoloring", {}).items()}
        self.lists = {self.vertex(v): self.group(names) for v, names in obj.get("lists", {}).items()}
        if len(self.given) < len(obj.get("precoloring", ())) or len(self.lists) < len(obj.get("lists", ())):
            raise ValueError("a vertex is listed twice")
        self.pinned = Counter(self.given.values())
        self.totals = self._per_color(obj["totals"], 0) if "totals" in obj else None
        if "demands" in obj:
            self.totals = [k + self.pinned[a] for a, k in enumerate(self._per_color(obj["demands"], 0))]
        self.spacings = [({a}, 1, d + 1) for a, d in enumerate(self.distance) if self.near is None]
        self.rules = {
            f"distance {a}": Rule("windows", [one], 0, 1, None, k) for a, (one, _, k) in enumerate(self.spacings)
        }
        for key, keys in RULES.items():
            read = [
                self._read_rule(key, entry(x, f"name weight at_least at_most {keys}")) for x in items(obj.get(key, []))
            ]
            self.rules |= {f"{key} {k}": rule for k, rule in enumerate(x for x in read if not x.weight)}
            self.rules |= {f"soft {key} {k}": rule for k, rule in enumerate(x for x in read if x.weight)}
        self.spacings += [(x.sets[0], self.most(x), x.length) for x in self.hard("windows")]
        self.spacings += [(x.sets[0], self.most(x), self.most(x) + 1) for x in self.hard("streaks")]
        self._read_objective(obj)
        self.helpers = 0
        self.costs: Terms = {}  # the objective's terms, negated when maximizing
        self.ceiling: int | None = None  # on those and the soft rules' costs, for a coloring that would beat the bound

    def _read_objective(self, obj: dict[str, Any]) -> None:
        """Without a bound, what only adds to the value plays no part, so it may be of a sort that is unchecked."""
        objective = entry(obj.get("objective", {}), "terms constant maximize define parts")
        self.has_objective = "objective" in obj
        self.sign = {"False": 1, "True": -1}[repr(objective.get("maximize", False))]
        self.terms, self.constant = self._read_terms(objective.get("terms", [])), whole(objective.get("constant", 0))
        unchecked = [rule for key in UNCHECKED_RULES for rule in items(obj.get(key, []))]
        if any("weight" not in rule for rule in unchecked):
            raise ValueError(f"no certificate covers {' or '.join(UNCHECKED_RULES)}")
        parts = Counter[int]()
        for part, coefficient in items(objective.get("parts", [])):
            parts[number(part, 0, len(items(objective["define"])))] += whole(coefficient)
        self.has_unchecked_costs = bool(unchecked) or any(parts.values())

    def _read_rule(self, key: str, rule: dict[str, Any]) -> Rule:
        if key not in ("quotas", "linear") and self.near is not None:
            raise ValueError(f"{key} need paths or a cycle")
        read = whole if key == "linear" else number
        least, most = (read(rule[side]) if side in rule else None for side in ("at_least", "at_most"))
        if type(rule.get("name", "")) is not str or (least is not None and most is not None and least > most):
            raise ValueError(f"under {key}, a name is no text, or at_least is above at_most")
        weight = number(rule["weight"], 1) if "weight" in rule else None
        if key == "linear":
            return Rule(key, [], least, most, weight, terms=self._read_terms(rule["terms"]))
        sets = list(map(self.group, items(rule["steps"]) if key == "patterns" else [rule["colors"]]))
        if key == "patterns" and not (sets and all(sets)):
            raise ValueError("a pattern needs steps, and each step a color")
        length = number(rule["in"], 1) if key == "windows" else 0
        if key == "windows":
            if least is None and most is None:
                raise ValueError("a window rule needs at_least or at_most")
            most = length if most is None else most
            if least and most >= length:
                most = None
        return Rule(key, sets, least or 0, most, weight, length, self.spans(rule.get("vertices")))

    def _read_terms(self, listed: Any) -> Terms:
        """Those of one vertex and color are added up, and left out if they come to 0."""
        terms: Counter[tuple[int, int]] = Counter()
        for v, name, coefficient in map(items, items(listed)):
            terms[self.vertex(v), self.color[name]] += whole(coefficient)
        return {cell: coefficient for cell, coefficient in terms.items() if coefficient}

    def hard(self, key: str) -> list[Rule]:
        """The hard rules under a key, in order."""
        return [rule for name, rule in self.rules.items() if name.startswith(key)]

    @property
    def soft(self) -> list[Rule]:
        return [rule for rule in self.rules.values() if rule.weight]

    def most(self, rule: Rule) -> int:
        return (rule.length or self.n) if rule.most is None else rule.most

    def claim(self, bound: Any) -> str:
        """From now on, only the colorings that beat a bound count; with None, all do. Return the claim in words."""
        self.costs, self.ceiling = {}, None
        if bound is None:
            return ""
        if self.has_unchecked_costs:
            raise UnreadableError(f"no certificate bounds a value that has {' or '.join(UNCHECKED_RULES)} in it")
        require(self.has_objective or self.soft, "it bounds a value, and the instance has no objective")
        self.costs = {cell: self.sign * cost for cell, cost in self.terms.items()}
        self.ceiling = self.sign * (whole(bound) - self.constant) - 1
        return f"no coloring has a value {'below' if self.sign > 0 else 'above'} {bound:,}: "

    def _read_graph(self, graph: dict[str, Any]) -> None:
        self.cyclic, self.near, self.index = "cycle" in graph, None, {}
        if len(graph.keys() - {"edges"}) != 1 or ("edges" in graph and "vertices" not in graph):
            raise ValueError("the graph has several shapes, or none")
        (shape,) = (value for key, value in graph.items() if key != "edges")
        if "vertices" in graph and type(shape) is list:
            self.index, shape = distinct_names(shape), len(shape)
        self.digits_are_numbers = not any(name.isdigit() for name in self.index)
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
            is_number = self.digits_are_numbers and value.isascii() and value.isdigit()
            value = int(value) if is_number else self.index[value]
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
        order, self.helpers = [v for span in part for v in range(*span)], 0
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

            def summed(rule: Rule) -> Terms:
                if rule.key == "quotas":
                    return terms([v for span in rule.spans for v in range(*span)], rule.sets[0])
                return {(v, a): w for (v, a), w in rule.terms.items() if a in choices[v]}

            yield from ((f"quota {k}", (summed(x), x.least, self.most(x))) for k, x in enumerate(self.hard("quotas")))
            yield from ((f"linear {k}", (summed(x), x.least, x.most)) for k, x in enumerate(self.hard("linear")))
            yield from self._sequence_rows(terms)
            if self.ceiling is not None:
                cost = Counter(summed(Rule("linear", [], None, None, terms=self.costs)))
                rows = (row for rule in self.soft for row in self._soft_rows(rule, terms, summed, cost))
                yield from ((f"soft {k}", row) for k, row in enumerate(rows))
                yield "cost", (dict(sorted(cost.items(), key=lambda term: -abs(term[1]))), None, self.ceiling)

    def stretch(self, first: int, length: int) -> list[int]:
        """So many vertices in a row; or none, if the path ends sooner or the cycle is shorter."""
        fits = length <= (self.n if self.cyclic else self.path_of(first)[1] - first)
        self.spend(10 + 5 * length * fits)
        return [v % self.n for v in range(first, first + length * fits)]

    def _sequence_rows(self, terms: Chooser) -> Iterator[tuple[str, Row]]:
        for k, rule in enumerate(self.hard("windows")):
            windows = filter(None, (self.stretch(v, rule.length) for v in range(self.n if rule.least else 0)))
            yield from ((f"lack {k} {own[0]}", (terms(own, rule.sets[0]), rule.least, None)) for own in windows)
        for k, rule in enumerate(self.hard("streaks")):
            colors, least = rule.sets[0], rule.least or 0
            for v in range(self.n if least > 1 else 0):  # a streak that starts here goes on to each of the next ones
                onward = self.stretch(v, least)
                before = [(v - 1) % self.n] * (bool(onward) if self.cyclic else v > self.path_of(v)[0])
                for j, later in enumerate([[u] for u in onward[1:]] or [[]]):
                    parts = (1, terms([v], colors)), (-1, terms(before, colors)), (-1, terms(later, colors))
                    yield f"streak {k} {v} {j}", (signed_sum(*parts), None, 0)
        for k, rule in enumerate(self.hard("patterns")):
            occurs: Terms = {}
            yield from self._place_rows(k, rule, terms, occurs)
            yield f"pattern {k}", (occurs, rule.least, self.most(rule))

    def helper(self, amount: int = 1) -> int:
        """Further 0/1 variables are color 0 of vertices past the last. Return the first of so many new ones."""
        self.spend(amount)
        self.helpers += amount
        return self.n + self.helpers - amount

    def _place_rows(self, k: int, rule: Rule, terms: Chooser, occurs: Terms) -> Iterator[tuple[str, Row]]:
        """Put into `occurs` a variable for each place, which says whether the pattern occurs there."""
        first = self.helper(self.n)
        for place in filter(None, (self.stretch(v, len(rule.sets)) for v in range(self.n))):
            own, held = {(first + place[0], 0): 1}, [terms([v], x) for v, x in zip(place, rule.sets, strict=True)]
            occurs |= own
            yield f"place {k} {place[0]}", (signed_sum((-1, own), *((1, x) for x in held)), None, len(held) - 1)
            for j, step in enumerate(held):
                yield f"step {k} {place[0]} {j}", (signed_sum((1, own), (-1, step)), None, 0)

    def _soft_rows(self, rule: Rule, terms: Chooser, summed: Callable[[Rule], Terms], cost: Terms) -> Iterator[Row]:
        """Further variables take up the rule's excess, and go into `cost`. Any coloring can make do with its own."""

        def missed(own: Terms, least: int | None, most: int | None) -> Iterator[Row]:
            for sign, limit in ((1, most), (-1, least)):
                if limit is not None:
                    signed_terms = {x: sign * w for x, w in own.items()}
                    sure, worst = (
                        max(0, sum(side(0, w) for w in signed_terms.values()) - sign * limit) for side in (min, max)
                    )
                    always, digits = (
                        (self.helper(), 0),
                        {(self.helper(), 0): 2**k for k in range((worst - sure).bit_length())},
                    )
                    cost.update({x: (rule.weight or 0) * size for x, size in {always: sure, **digits}.items() if size})
                    yield {always: 1}, 1, None
                    yield signed_terms | {x: -size for x, size in digits.items()}, None, sign * limit + sure

        if rule.key == "windows":
            for first, stop in pairwise(self.ends):
                windows = list(filter(None, (self.stretch(v, rule.length) for v in range(first, stop))))
                for window in windows or [list(range(first, stop))]:
                    yield from missed(terms(window, rule.sets[0]), rule.least if windows else None, rule.most)
        elif rule.key == "patterns":
            occurs: Terms = {}
            yield from (row for _, row in self._place_rows(0, rule, terms, occurs))
            yield from missed(occurs, rule.least, rule.most)
        elif rule.key == "streaks":
            yield from self._soft_streak_rows(rule, terms, cost)
        else:
            yield from missed(summed(rule), rule.least, rule.most)

    def _soft_streak_rows(self, rule: Rule, terms: Chooser, cost: Terms) -> Iterator[Row]:
        """A streak pays for each stretch of at_most + 1 in it, and for each of its first at_least vertices it lacks."""
        colors, least, most, n = rule.sets[0], rule.least or 0, self.most(rule), self.n

        def paid(times: int = 1) -> Terms:
            cost.update({(variable := (self.helper(), 0)): (rule.weight or 0) * times})
            return {variable: 1}

        for v in range(n):
            if stretch := self.stretch(v, most + 1):
                yield signed_sum((1, terms(stretch, colors)), (-1, paid())), None, most
            first, stop = self.path_of(v)
            starts = (1, terms([v], colors)), (-1, terms([(v - 1) % n] * (self.cyclic or v > first), colors))
            ended_sooner: Terms = {}
            for u in range(v + 1, v + min(least, n + 1)):  # it has ended after n, and then lacks all the rest
                ended, goes_on = (
                    paid(least - n if u == v + n else 1),
                    terms([u % n] * (self.cyclic or u < stop), colors),
                )
                yield signed_sum(*starts, (-1, goes_on), (-1, ended)), None, 0
                yield signed_sum((1, ended_sooner), (-1, ended)), None, 0
                ended_sooner = ended
        if self.cyclic and n and not least <= n <= most:  # a cycle that is one streak has no start, and n stretches
            one_streak = paid(least - n if n < least else -most)
            yield signed_sum((1, terms(list(range(n)), colors)), (-1, one_streak)), None, n - 1
            yield from ((signed_sum((1, one_streak), (-1, terms([v], colors))), None, 0) for v in range(n))

    def clauses(self, part: Spans) -> list[list[int]]:
        """The rows as CNF. Vertex v has color a if variable 1 + v * colors + a is true."""
        found: list[tuple[int, ...]] = []
        rows = [row for _, row in self.rows(part)]
        colors = max(1, len(self.names))  # further variables need a color 0
        fresh = count(1 + (self.n + max(self.helpers, self.n * len(self.hard("patterns")))) * colors)
        for terms, least, most in rows:
            for sign, bound in ((1, most), (-1, least)):
                if bound is not None:  # a negative weight is a positive one on the negated variable
                    signs = [(1 + v * colors + a, sign * w) for (v, a), w in terms.items()]
                    weights = {x if w > 0 else -x: abs(w) for x, w in signs}
                    found += self.at_most(weights, sign * bound - sum(w for _, w in signs if w < 0), fresh)
        return list(map(list, dict.fromkeys(found)))

    def at_most(self, weights: dict[int, int], bound: int, fresh: Iterator[int]) -> Iterator[tuple[int, ...]]:
        """Clauses that keep the true literals' weights within a bound. A weight may be 0.

        Stored certificates name these clauses by number, so each form must go on being chosen where it is now.
        """
        rest, sums = sum(weights.values()), dict[int, tuple[int, ...]]({0: ()})
        if bound < 0:
            yield ()
        elif rest == bound + 1 == len(weights):  # only all the weights together pass the bound
            yield tuple(-x for x, weight in weights.items() if weight)
        elif bound == 1 and rest == len(weights) <= 12:
            yield from within_one(weights)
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
    rule = p.hard("quotas")[number(quota)]
    colors, spans, least, most = rule.sets[0], rule.spans, rule.least or 0, p.most(rule)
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


class Machine(NamedTuple):
    """An automaton that starts in state 0. `moves[state][letters[color]]` is the next state and the step's cost."""

    letters: dict[int, int]
    moves: list[list[tuple[int, Any]]]
    ending: list[Any]  # the cost of ending a path in each state


def explored(
    p: Problem, letters: dict[int, Any], start: Any, after: Callable[..., Any], ending: Callable[..., Any]
) -> Machine:
    """`letters` has what `after` needs to know of each color."""
    alphabet = {letter: k for k, letter in enumerate(dict.fromkeys(letters.values()))}
    states, numbers, moves = [start], {start: 0}, list[list[tuple[int, Any]]]()
    for state in states:
        p.spend(10 * len(alphabet))
        moves.append([])
        for target, cost in (after(state, letter) for letter in alphabet):
            if cost != NEVER and numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
            moves[-1].append((numbers.get(target, 0), cost))
    return Machine({a: alphabet[letter] for a, letter in letters.items()}, moves, list(map(ending, states)))


def machine_of(p: Problem, rule: Rule, colors: list[int], price: Any) -> Machine:
    """Each unit of a rule's excess costs `price`, or each place of a pattern. A cycle is cut open, which loses some."""
    least, most = rule.least or 0, p.most(rule)

    def window(state: tuple[int, tuple[int, ...]], member: tuple[bool]) -> tuple[Any, int]:
        """The vertices that are missing from the first window, and how long ago the recent uses were."""
        missing, ages = state[0], (0,) * member[0] + state[1]
        over, kept = max(0, len(ages) - most), tuple(age + 1 for age in ages if age + 1 < rule.length)
        p.spend(len(ages))
        excess = over * (not rule.weight) if missing else over + max(0, least - len(ages))
        return (max(0, missing - 1), kept[: least if most >= rule.length else None]), excess

    def lack(state: tuple[int, bool]) -> int:
        return 0 if state[1] or not state[0] else max(0, least - state[0])

    def streak(state: tuple[int, bool], member: tuple[bool]) -> tuple[Any, int]:
        """The streak's length so far, and whether it may have begun before the cut."""
        longer = min(state[0] + 1, max(1, least, rule.most or 0)), state[1] and state[0] + 1 < least
        return (longer, rule.most is not None and state[0] >= rule.most) if member[0] else ((0, False), lack(state))

    def pattern(matched: frozenset[int], member: tuple[bool, ...]) -> tuple[Any, int]:
        """The lengths of the pattern's beginnings with which the vertices so far end."""
        p.spend(len(longer := frozenset(k + 1 for k in (0, *matched) if member[k])))
        return longer - {len(member)}, len(member) in longer

    def charged(excess: int) -> Any:
        return excess * price if excess else 0

    kinds: dict[str, tuple[Callable[..., tuple[Any, int]], Any]] = {
        "windows": (window, (rule.length - 1 if least or rule.weight else 0, ())),
        "streaks": (streak, (0, p.cyclic)),
        "patterns": (pattern, frozenset()),
    }
    step, start = kinds[rule.key]
    p.spend(len(colors) * len(rule.sets))
    return explored(
        p,
        {a: tuple(a in own for own in rule.sets) for a in colors},
        start,
        lambda state, member: ((found := step(state, member))[0], charged(found[1])),
        lambda state: charged(lack(state)) if rule.key == "streaks" and not p.cyclic else 0,
    )


def product(p: Problem, one: Machine, other: Machine) -> Machine:
    def after(state: tuple[int, int], letter: tuple[int, int]) -> tuple[Any, Any]:
        (first, cost), (second, more) = one.moves[state[0]][letter[0]], other.moves[state[1]][letter[1]]
        return (first, second), cost + more

    letters = {a: (letter, other.letters[a]) for a, letter in one.letters.items()}
    return explored(p, letters, (0, 0), after, lambda state: one.ending[state[0]] + other.ending[state[1]])


def cheapest_walk(p: Problem, machine: Machine, cost_of: Callable[[int, int], int]) -> Any:
    """Backward along each path, the least cost to go from each state. A vertex with a color also costs `cost_of`."""
    states, total = len(machine.moves), 0
    p.spend(p.n * (20 * len(p.names) + (50 + 2 * states) * len(machine.moves[0])))
    columns = [list(zip(*column, strict=True)) for column in zip(*machine.moves, strict=True)]
    at_targets = [itemgetter(*targets, 0) for targets, _ in columns]

    @lru_cache(len(columns))
    def move_costs(letter: int, extra: int) -> list[Any]:
        return [cost + extra for cost in columns[letter][1]]

    @lru_cache(min(64, 2_000_000 // states))
    def step_back(extras: frozenset[tuple[int, int]], to_go: tuple[Any, ...]) -> tuple[Any, tuple[Any, ...]]:
        """The least cost to go, and each state's above that. The latter often repeat after a few vertices."""
        ways = [map(add, move_costs(letter, extra), at_targets[letter](to_go)) for letter, extra in extras]
        least = min(before := list(map(min, *[[NEVER] * states] * (2 - bool(ways)), *ways)))
        return least, tuple(before if least == NEVER else [cost - least for cost in before])

    for first, stop in pairwise(p.ends):
        to_go = tuple(machine.ending)
        for v in reversed(range(first, stop)):
            options = [(cost_of(v, a), machine.letters[a]) for a in p.choices(v) if a in machine.letters]
            extras = {letter: cost for cost, letter in sorted(options, reverse=True)}
            least, to_go = step_back(frozenset(extras.items()), to_go)
            total += least
        total += to_go[0]
    return total


def least_cost(p: Problem, rules: Any, scale: Any, totals: Any, prices: Any) -> Any:
    """Of the soft rules that one group names, and perhaps the objective. Prices are in units of 1 / `scale`.

    A coloring pays each count's price for each unit, and gets back the price times the limit. If it keeps the limit, it
    cannot lose by that; nor if it pays for a soft rule's excess at least the price. So the cheapest walk costs no more.
    """
    colors = [a for a in range(len(p.names)) if p.totals is None or p.totals[a]]
    machine = explored(p, dict.fromkeys(colors, 0), 0, lambda *_: (0, 0), lambda _: 0)
    by_color, scale = list(map(whole, items(totals))) or [0] * len(p.names), number(scale, 1)
    refund = sum(price * total for price, total in zip(by_color, p.totals or [], strict=True)) if totals else 0
    terms = p.costs if "objective" in items(rules) else {}
    cells = Counter({cell: cost * scale for cell, cost in terms.items()})
    for rule in (p.rules[name] for name in rules if name != "objective"):
        require(rule.key != "patterns" or rule.most == 0, "a pattern that may occur needs a price")
        machine = product(p, machine, machine_of(p, rule, colors, rule.weight * scale if rule.weight else NEVER))
    for name, price in prices.items():
        rule, price = p.rules[name], whole(price)
        limit = rule.most if price > 0 else rule.least
        require(
            limit is not None and (not rule.weight or abs(price) <= rule.weight * scale), f"{name} has no such price"
        )
        refund += price * (limit or 0)
        if rule.key == "patterns":
            machine = product(p, machine, machine_of(p, rule, colors, price))
            refund -= price * (len(rule.sets) - 1) * (p.cyclic and price < 0)  # for the places over the cut
        elif rule.key == "quotas":
            p.spend(10 * len(rule.sets[0]) * sum(stop - first for first, stop in rule.spans))
            cells.update({(v, a): price for span in rule.spans for v in range(*span) for a in rule.sets[0]})
        else:
            cells.update({cell: price * coefficient for cell, coefficient in rule.terms.items()})
    grain = math.gcd(*(p.rules[x].weight or 0 for x in (*rules, *prices) if x != "objective"), *terms.values()) or 1
    cheapest = cheapest_walk(p, machine, lambda v, a: by_color[a] + cells.get((v, a), 0))
    return NEVER if cheapest == NEVER else -((refund - cheapest) // (scale * grain)) * grain


def by_prices(p: Problem, groups: Any) -> str:
    """Each cost is in at most one group, so their least costs add up. A soft rule that is in none costs at least 0."""
    named = [name for group in items(groups) for name in (*items(group["rules"]), *group["prices"])]
    costly = [name for name in named if name == "objective" or p.rules[name].weight]
    require(len(set(costly)) == len(costly), "a cost is counted twice")
    require("objective" in costly or not p.costs, "no group has the objective")
    require(p.ceiling is not None or not set(costly) - {"objective"}, "soft rules make no coloring invalid")
    require(sum(least_cost(p, **group) for group in groups) > (p.ceiling or 0), "the cheapest walk costs too little")
    rules = f"{len(set(named) - {'objective'}):,} of the rules"
    if p.ceiling is None:
        return f"under prices on the counts, every order that keeps {rules} costs more than the counts allow"
    return (
        f"under prices on the counts, that is the cost of the cheapest order by {rules}"
        if named
        else "no cost is negative"
    )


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
    "multipliers": by_multipliers, "walk": by_walk, "prices": by_prices, "clauses": by_clauses,
}  # fmt: skip
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError)


def read_problem(instance: Any) -> Problem:
    try:
        return Problem(instance)
    except _MALFORMED as error:
        raise UnreadableError(f"the instance is not understood: {type(error).__name__}: {error}") from None


def prove(problem: Problem, certificate: Any) -> str:
    """Why the instance has no coloring, or no better one. Raises one of the two errors if that is not shown."""
    if type(certificate) is not dict or certificate.get("format") != FORMAT:
        raise UnreadableError(f"this is no certificate of the format {FORMAT}")
    if certificate.keys() - {"bound", "fingerprint", "sentence"} != {"format", "kind", "argument"}:
        raise UnreadableError(
            "a certificate has the keys format, kind and argument, and may have bound, fingerprint and sentence"
        )
    if str(certificate["kind"]) not in ARGUMENTS:
        raise UnreadableError(f"unknown kind {certificate['kind']!r:.40}; the kinds are {', '.join(ARGUMENTS)}")
    problem.work = 0
    try:
        claim = problem.claim(whole(certificate["bound"]) if "bound" in certificate else None)
        return claim + ARGUMENTS[certificate["kind"]](problem, **certificate["argument"])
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
        try:
            text = data.decode(json.detect_encoding(data))
        except UnicodeError:
            text = data.decode("cp1252")
        return json.loads(text.lstrip("\ufeff").removesuffix("\x1a"), object_pairs_hook=unique, parse_float=exact)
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
