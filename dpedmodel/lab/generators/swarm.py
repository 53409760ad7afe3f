"""Cases for a hunt. Each has its own mix of features and its own size of numbers, around a planted coloring."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Container, Sequence
from typing import Any, NamedTuple, TypeAlias

from dpedmodel.lab.generators import numbers, sequenced, small
from dpedmodel.lab.generators.workloads import palette
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import ColoringView, Rule
from dpedmodel.model.values import indices

Entry: TypeAlias = dict[str, Any]

_KEYS = ("windows", "streaks", "patterns", "timings", "quotas", "linear", "formulas")
_USUAL = {
    "linear": 0.8,
    "formulas": 0.5,
    "timings": 0.1,
}  # the chance that a case has a kind of rule; 0.25 for the others
_AMOUNTS = {"quotas": [2, 8], "linear": [3, 12, 60, 60], "formulas": [3, 12, 30]}  # at most, in a case
_SMALL_NUMBERS = 10**4
_ATTEMPTS = 12  # to draw a hard rule that the planted coloring keeps


class Case(NamedTuple):
    """`planted` is a valid coloring, or None if the case may have none."""

    instance: Instance
    planted: list[str] | None


def draw(rng: random.Random, understood: Container[str], size: int, heaviest: int) -> Case:
    """So many vertices, and only `understood` features. No sum of coefficients, or of costs, passes `heaviest`."""
    return _Drawing(rng, understood, size, heaviest).case()


class _Drawing:
    def __init__(self, rng: random.Random, understood: Container[str], size: int, heaviest: int) -> None:
        self._rng, self._understood, self._n, self._heaviest = rng, understood, size, heaviest
        self._colors, self._blind = palette(rng.choice([2, 3, 3, 4, 4, 5, 6, 8])), rng.random() < 0.1
        digits = len(str(heaviest)) - 1
        exponents = [2, rng.randint(2, digits), *[rng.randint(digits - digits // 4, digits)] * 3]
        self._largest = min(heaviest, 10 ** rng.choice(exponents))
        self._soft = rng.choice([0, 0, 0.3, 0.8]) * ("weight" in understood)
        self._reach = rng.choice([2, 3, 4, 4, 8, size])  # one sum has at most so many vertices, which lie together
        self._slack = rng.choice([0.0, 0.5, 1.0])  # the chance that a sum's limit is not the planted coloring's own
        # Where numbers cannot be large, it is the structure that must be varied most.
        self._plain = rng.random() < (0.1 if self._largest > _SMALL_NUMBERS and "linear" in understood else 0.55)
        self._coloring, self._base = self._planted()

    def _planted(self) -> tuple[list[str], Entry]:
        rng, n, colors = self._rng, self._n, self._colors
        shape = rng.choice(["path"] * 4 + ["cycle", "cycle", "paths", "graph", "graph"])
        widest = (len(colors) - 1) // (2 if shape == "cycle" else 1)
        distance = rng.randint(min(widest, self._plain), max(widest - 1, min(widest, 1)))
        distances = {name: rng.randint(0, distance) if rng.random() < 0.1 else distance for name in colors}
        coloring: list[str] = []
        weights = [rng.choice([1, 1, 2, 4]) for _ in colors]
        for v in range(n):
            near = [(coloring[u], v - u) for u in range(max(0, v - distance), v)]
            near += [(coloring[u], n + u - v) for u in range(min(v, distance))] * (shape == "cycle")
            barred = {name for name, apart in near if apart <= distances[name]} if shape != "graph" else set()
            coloring += rng.choices(
                colors, [weight * (name not in barred) for name, weight in zip(colors, weights, strict=True)]
            )
        if shape != "graph":
            return coloring, {"graph": small.shape(rng, shape, n), "distance": distance, "distances": distances}
        pairs = [rng.sample(range(n), 2) for _ in range(int(n * rng.uniform(0.5, len(colors))) * (n > 1))]
        edges = {(min(u, v), max(u, v)) for u, v in pairs if coloring[u] != coloring[v]}
        return coloring, {"graph": {"vertices": n, "edges": sorted(edges)}, "distance": 1}

    def case(self) -> Case:
        rng, coloring, colors, keys = self._rng, self._coloring, self._colors, dict(self._base)
        pinned, listed, kept = rng.choice([0, 0, 0.1, 0.25]), rng.choice([0, 0.2, 1, 1]), rng.choice([0.3, 0.5, 0.7])
        keys["precoloring"] = {v: name for v, name in enumerate(coloring) if rng.random() < pinned}
        keys["lists"] = {
            v: {name, *(other for other in colors if rng.random() < kept)}
            for v, name in enumerate(coloring)
            if rng.random() < (listed if self._plain else listed / 2)
        }
        if rng.random() < (0.85 if self._plain else 0.35):
            keys["totals"] = Counter(rng.choices(colors, k=self._n) if self._blind else coloring)
        for key in () if self._plain else _KEYS[_KEYS.index("quotas") :] if "vertices" in keys["graph"] else _KEYS:
            if key in self._understood and rng.random() < _USUAL.get(key, 0.25):
                amount = rng.randint(1, rng.choice(_AMOUNTS.get(key, [1, 3])))
                keys[key] = list(filter(None, (self._rule(key) for _ in range(amount))))
        if "objective" in self._understood and rng.random() < 0.9:
            keys["objective"] = self._objective()
        return Case(Instance(colors=colors, **keys), None if self._blind else coloring)

    def _group(self) -> list[str]:
        return self._rng.sample(self._colors, self._rng.randint(1, len(self._colors) - 1))

    def _rule(self, key: str) -> Entry | None:
        """A hard one is kept by the planted coloring, often only just."""
        rng = self._rng
        for _ in range(_ATTEMPTS):
            entry: Entry = getattr(self, f"_{key}")()
            if rng.random() < self._soft:
                heft = self._largest if key in ("linear", "formulas") else 10 * self._n
                room = self._heaviest // (256 * heft)
                return (
                    entry | {"weight": rng.randint(1, min(room, rng.choice([1, 9, self._largest])))} if room else None
                )
            alone = Instance(self._base["graph"], self._colors, 0, **{key: [entry]})  # type: ignore[arg-type]
            if self._blind or not _is_broken(alone.rules[0], alone, self._coloring):
                return entry
        return None

    def _range(self, counts: Sequence[int], step: int = 1, lacks: bool = True) -> Entry:
        rng = self._rng
        least, most = (
            extreme(counts or [0]) + sign * step * rng.choice([0, 0, 0, 1, -1])
            for extreme, sign in ((min, -1), (max, 1))
        )
        sides = rng.choice([["at_most"], ["at_least"], ["at_least", "at_most"]]) if lacks else ["at_most"]
        return {side: {"at_least": least, "at_most": max(least, most)}[side] for side in sides}

    def _counted(self, counts: Sequence[int], lacks: bool = True) -> Entry:
        return {side: max(0, limit) for side, limit in self._range(counts, lacks=lacks).items()}

    def _windows(self) -> Entry:
        group, length = self._group(), self._rng.randint(2, 8)
        counts = [sum(name in group for name in self._coloring[v : v + length]) for v in range(self._n - length + 1)]
        return {"colors": group, "in": length, **self._counted(counts, "at_least" in self._understood)}

    def _streaks(self) -> Entry:
        group = self._group()
        lengths = list(map(len, "".join("x" if name in group else " " for name in self._coloring).split()))
        return {"colors": group, **self._counted(lengths)}

    def _patterns(self) -> Entry:
        steps = [self._group() for _ in range(self._rng.randint(2, 3))]
        places = range(self._n - len(steps) + 1)
        count = sum(all(self._coloring[v + k] in step for k, step in enumerate(steps)) for v in places)
        return {"steps": steps, **self._counted([count])}

    def _timings(self) -> Entry:
        entry = sequenced.timing(self._rng, self._colors, before="cycle" not in self._base["graph"])
        alone = Instance(self._base["graph"], self._colors, 0, timings=[entry])
        times = [time for _, _, time in alone.timings[0].readings(ColoringView(alone, indices(alone, self._coloring)))]
        return {key: value for key, value in entry.items() if not key.startswith("at_")} | self._counted(times)

    def _quotas(self) -> Entry:
        group, vertices = self._group(), self._rng.sample(range(self._n), self._rng.randint(1, self._n))
        return {
            "colors": group,
            "vertices": vertices,
            **self._counted([sum(self._coloring[v] in group for v in vertices)]),
        }

    def _terms(self, amount: int, vertices: Sequence[int]) -> list[list[Any]]:
        rng = self._rng
        if self._largest <= 1000:
            low, high = rng.choice([(1, 9), (-9, 9), (1, self._largest)])
            factors = [rng.randint(low, high) for _ in range(amount)]
        else:
            factors = numbers.coefficients(rng, amount, self._largest)
        return [[rng.choice(vertices), rng.choice(self._colors), factor] for factor in factors]

    def _held(self, terms: list[list[Any]]) -> int:
        return sum(factor for v, name, factor in terms if self._coloring[v] == name)

    def _nearby(self) -> list[int]:
        first = self._rng.randrange(self._n)
        return [(first + k) % self._n for k in range(self._reach)]

    def _linear(self, vertices: Sequence[int] = ()) -> Entry:
        rng = self._rng
        terms = self._terms(rng.randint(2, rng.choice([5, 9, 2 * self._reach + 2])), vertices or self._nearby())
        other = sum(term[2] for term in rng.sample(terms, rng.randint(1, min(3, len(terms)))))
        limits = [self._held(terms), *[other] * (rng.random() < self._slack)]
        return {"terms": terms, **self._range(limits, rng.choice([1, 7, abs(terms[0][2]) // 2]))}

    def _formulas(self) -> Entry:
        """Comparisons of which one implies the other, or the greatest of some sums."""
        rng, vertices = self._rng, self._nearby()
        if rng.random() < 0.7:
            compared = [self._linear(vertices) for _ in range(2)]
            define = [{"sum": {"terms": own.pop("terms")}, **own} for own in compared]
            for own in define[: rng.randint(0, 1)]:
                own |= {
                    "sum": {"terms": [[rng.choice(vertices), rng.choice(self._colors), 1]]},
                    "at_least": 1,
                    "at_most": 1,
                }
            return {"define": define, "parts": [[0, 1], [1, -1]], "at_most": 0}
        sums = [self._terms(rng.randint(1, 5), vertices) for _ in range(rng.randint(2, 3))]
        define = [{"max": [{"terms": terms} for terms in sums]}]
        return {"define": define, "parts": [[0, 1]], **self._range([max(map(self._held, sums))])}

    def _objective(self) -> Entry:
        rng, n = self._rng, self._n
        amount = rng.choice([rng.randint(1, 6), n, n * len(self._colors)])
        terms = self._terms(amount, range(n))
        if rng.random() < 0.6:
            terms = [[v, name, rng.randint(-9, 9)] for v in range(n) for name in self._colors]
        if rng.random() < (0.1 if self._plain else 0.5):  # the planted coloring is the best, or nearly
            terms = [[v, name, -rng.randint(1, 9)] for v, name in enumerate(self._coloring)]
            return {"terms": terms}
        return {"terms": terms, "constant": rng.choice([0, 0, rng.randint(-99, 99)]), "maximize": rng.random() < 0.3}


def _is_broken(rule: Rule, instance: Instance, coloring: Sequence[str]) -> bool:
    return next(rule.violations(ColoringView(instance, indices(instance, coloring))), None) is not None
