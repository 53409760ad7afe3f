"""Instances with rules on what follows what, with soft rules, and with an objective."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import Any, TypeAlias

from dpedmodel.lab.generators import numbers, small
from dpedmodel.lab.generators.workloads import palette
from dpedmodel.model.instance import Instance

Entry: TypeAlias = dict[str, Any]

SEQUENCE_KEYS = ("windows", "streaks", "patterns")
_HUGE = 10**20  # past 64 bits


def _group(rng: random.Random, colors: Sequence[str]) -> list[str]:
    return rng.sample(colors, rng.randint(1, max(1, len(colors) - rng.choice([0, 1, 1, 1]))))


def _range(rng: random.Random, usual: int, n: int) -> Entry:
    """Bounds near the usual count; now and then at the number of vertices, or far past it."""
    least = rng.choice([max(0, usual + rng.randint(-1, 1))] * 12 + [n, n + 1, _HUGE])
    most = least + rng.choice([0, 0, 1, 1, 2, 3])
    return rng.choice([{"at_least": least}, {"at_most": most}, {"at_least": least, "at_most": most}])


def entry(rng: random.Random, key: str, n: int, colors: Sequence[str]) -> Entry:
    """A hard rule of the kind `key` for a few vertices."""
    group = _group(rng, colors)
    if key == "windows":
        length = rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 5, n + 1, max(1, n)])
        return {"colors": group, "in": length, **_range(rng, length * len(group) // len(colors), length)}
    if key == "streaks":
        return {"colors": group, **_range(rng, 2, n)}
    if key == "patterns":
        steps = [_group(rng, colors) for _ in range(rng.choice([1, 2, 2, 2, 3, 3, max(1, n), n + 1]))]
        return {"steps": steps, **({"at_most": 0} if rng.random() < 0.4 else _range(rng, n // 4, n))}
    if key == "linear":
        return numbers.constraint(rng, rng.choices(colors, k=n), colors)
    step = rng.randint(1, 3)
    stride = {"vertices": [{"from": rng.randrange(min(n, step)), "to": n - 1, "step": step}]} if n else {}
    return {"colors": group, **stride, **_range(rng, n // step * len(group) // len(colors), n)}


def timing(rng: random.Random, colors: Sequence[str], before: bool) -> Entry:
    """A hard timing; if anything can come `before`, perhaps with clocks that already run."""
    nth, least = rng.choice([1, 1, 2, 3]), rng.randint(0, 8)
    bounds = rng.choice(
        [{"at_least": least}, {"at_most": least}, {"at_least": least, "at_most": least + rng.randint(0, 6)}]
    )
    earlier = sorted(rng.choices(range(6), k=rng.randint(0, nth) * before), reverse=True)
    durations = {name: rng.choice([0, 1, 1, 2, 3, 5]) for name in colors}
    origin = rng.choice(["end", "start"])
    return {
        "colors": _group(rng, colors),
        "durations": durations,
        "nth": nth,
        "from": origin,
        "earlier": earlier,
        **bounds,
    }


def weight(rng: random.Random) -> int:
    return rng.choice([1] * 8 + [2, 2, 3, 3, 5, 7, 10, 100, 1000, 10**6 + 1, 10**12, _HUGE + rng.randint(0, 3)])


def objective(rng: random.Random, n: int, colors: Sequence[str]) -> Entry:
    """Small terms, or large ones that nearly cancel; a constant; and either sense."""
    terms = [[rng.randrange(n), rng.choice(colors), rng.randint(-9, 9)] for _ in range(rng.randint(0, 2 * n))]
    terms = numbers.terms(rng, n, colors, rng.choice([10**9, 10**15, _HUGE**2])) if rng.random() < 0.25 else terms
    return {"terms": terms, "constant": rng.choice([0, 0, 5, -7, _HUGE]), "maximize": rng.random() < 0.4}


def small_with_sequences(rng: random.Random, n: int, soft: float = 0.0, with_objective: float = 0.0) -> Instance:
    """A small instance in which each rule has a weight with the chance `soft`. Without any, about half are feasible."""
    size, colors = rng.randint(0 if rng.random() < 0.15 else (n + 1) // 2, n), list(small.NAMES[: rng.randint(2, 3)])
    shape = rng.choice(small.SHAPES if soft and rng.random() < 0.4 else small.SHAPES[:3])
    coloring, rules = rng.choices(colors, k=size), dict[str, Any]()
    keys = ("quotas", "linear") if shape == "graph" else (*SEQUENCE_KEYS * 3, "quotas", *["linear"] * bool(soft))
    for key in rng.choices(keys, k=rng.randint(1, 4 if soft else 2)):
        own = entry(rng, key, size, colors)
        rules.setdefault(key, []).append(own | {"weight": weight(rng)} if rng.random() < soft else own)
    return Instance(
        small.shape(rng, shape, size),
        colors,
        0,
        distances={name: rng.randint(1, 2) for name in colors if rng.random() < 0.15},
        precoloring={v: coloring[v] for v in range(size) if rng.random() < 0.07},
        lists={v: {coloring[v], rng.choice(colors)} for v in range(size) if rng.random() < 0.07},
        totals={name: coloring.count(name) for name in colors} if rng.random() < 0.4 else None,
        objective=objective(rng, size, colors) if rng.random() < with_objective else None,
        **rules,
    )


def small_with_costs(rng: random.Random, n: int) -> Instance:
    """Soft and hard rules of every kind, and often an objective."""
    instance = small_with_sequences(rng, n, soft=0.7, with_objective=0.5)
    return instance if instance.optimizing else instance.softened()


def with_soft_rules(rng: random.Random, n: int, colors: int, rules: int) -> Instance:
    """A path with even demands, and soft rules of each kind in turn that pull against each other."""
    names, entries = palette(colors), dict[str, Any]()
    for number in range(rules):
        group = rng.sample(names, max(1, rng.randint(colors // 5, 2 * colors // 5)))
        length = rng.randint(4, 9)
        usual = round(length * len(group) / colors)
        kinds: list[tuple[str, Entry]] = [
            ("windows", {"colors": group, "at_most": max(1, usual), "in": length}),
            ("streaks", {"colors": group, "at_least": rng.randint(2, 3), "at_most": rng.randint(3, 5)}),
            ("patterns", {"steps": [group, rng.sample(names, len(group))], "at_most": 0}),
            ("windows", {"colors": group, "at_least": max(1, usual), "in": length}),
            ("quotas", {"colors": group, "vertices": range(0, n, 7), "at_most": n // 7 * len(group) // (2 * colors)}),
        ]
        key, own = kinds[number % len(kinds)]
        entries.setdefault(key, []).append(own | {"weight": rng.randint(1, 10)})
    demands = {name: n // colors + (k < n % colors) for k, name in enumerate(names)}
    return Instance({"path": n}, names, 0, demands=demands, **entries)
