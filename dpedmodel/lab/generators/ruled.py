"""Instances with window rules and quotas."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence
from typing import Any

from dpedmodel.lab.generators import small
from dpedmodel.lab.generators.workloads import around, palette, some, walk
from dpedmodel.model.instance import Instance


def _some_colors(rng: random.Random, colors: Sequence[str]) -> list[str]:
    return rng.sample(colors, rng.randint(1, max(1, (len(colors) + 1) // 2)))


def small_with_rules(rng: random.Random, n: int, windows: bool = True, quotas: bool = True) -> Instance:
    """A small instance of any shape that suits its rules, about half of them feasible."""
    shapes = small.SHAPES[:3] if windows else small.SHAPES
    precolored = rng.choice(["any", "none", "none"])
    base = small.small(
        rng, n, rng.choice(shapes), precolored, rng.random() < 0.15, rng.random() < 0.3, rng.random() < 0.6
    )
    if rng.random() < 0.6:  # or the distances would decide nearly everything
        base = base.evolve(distance=rng.randint(0, min(1, base.distance)), distances={})
    size, rules = base.size, dict[str, list[dict[str, Any]]](windows=[], quotas=[])
    for _ in range(rng.randint(1, 2) * windows):
        length = rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 5, size + 1, max(1, size)])
        at_most = rng.randint(0 if rng.random() < 0.1 else min(length, (length + 2) // 3), max(1, length - 1))
        rules["windows"].append({"colors": _some_colors(rng, base.colors), "at_most": at_most, "in": length})
    for _ in range(rng.randint(1, 2) * quotas):
        colors, vertices = _some_colors(rng, base.colors), some(rng, size, 0.5) if rng.random() < 0.6 else None
        usual = (size if vertices is None else len(vertices)) * len(colors) // len(base.colors)
        least = max(0, usual + rng.randint(-2, 1))
        entry = {"vertices": vertices, "at_least": least, "at_most": rng.choice([None, least, least + 1, least + 2])}
        rules["quotas"].append({"colors": colors, **{key: value for key, value in entry.items() if value is not None}})
    return base.evolve(**rules)


def with_windows(rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float, rules: int) -> Instance:
    """A planted path, with window rules that its coloring only just meets."""
    coloring, names, windows = walk(rng, n, [distance] * colors, skew), palette(colors), []
    for _ in range(rules):
        group, length = _some_colors(rng, names), rng.randint(distance + 2, 3 * distance + 6)
        inside = [names[a] in group for a in coloring]
        most = max((sum(inside[v : v + length]) for v in range(n)), default=0)
        windows.append({"colors": group, "at_most": most, "in": length})
    return around(coloring, some(rng, n, p), {"path": n}, colors, distance, windows=windows)


def with_quotas(rng: random.Random, n: int, colors: int, distance: int, p: float, skew: float, rules: int) -> Instance:
    """A planted path, with quotas on stretches that are within one of what its coloring has there."""
    coloring, names, quotas = walk(rng, n, [distance] * colors, skew), palette(colors), []
    for _ in range(rules):
        group, vertices = _some_colors(rng, names), range(*sorted(rng.randint(0, n) for _ in "12"))
        used = sum(names[coloring[v]] in group for v in vertices)
        quotas.append({"colors": group, "vertices": vertices, "at_least": max(0, used - 1), "at_most": used + 1})
    return around(coloring, some(rng, n, p), {"path": n}, colors, distance, quotas=quotas)


def cars(rng: random.Random, n: int, options: int, load: float) -> Instance:
    """Car sequencing, feasible or not: each option is wanted by a share `load` of the cars that it has room for."""
    limits = [[(1, 2), (2, 3), (1, 3), (2, 5), (1, 5)][k % 5] for k in range(options)]
    having = [set(rng.sample(range(n), min(n, round(load * n * most / length)))) for most, length in limits]
    classes = Counter("".join("01"[car in own] for own in having) for car in range(n))
    windows = [
        {
            "name": f"option {k + 1}",
            "colors": [x for x in sorted(classes) if x[k] == "1"],
            "at_most": most,
            "in": length,
        }
        for k, (most, length) in enumerate(limits)
    ]
    return Instance({"path": n}, sorted(classes), 0, demands=classes, windows=windows)


def small_with_groups(rng: random.Random, n: int) -> Instance:
    """A short path or cycle whose colors are in several groups that each keep a gap, as a recital's acts are."""
    size, names = rng.randint(1, n), palette(rng.randint(2, n))
    coloring = [*names, *rng.choices(names, k=size)][:size]
    rng.shuffle(coloring)
    usual = rng.randint(2, max(2, size // 2 + 1))
    groups = [
        rng.sample(names, min(len(names), rng.choice([2, 2, 2, 3]))) for _ in range(rng.randint(2, len(names) + 1))
    ]
    lengths = [usual if rng.random() < 0.8 else rng.randint(1, size + 1) for _ in groups]
    return Instance(
        {rng.choice(["path", "path", "cycle"]): size},
        names,
        0,
        precoloring={v: coloring[v] for v in some(rng, size, rng.choice([0, 0, 0.25]))},
        totals=Counter(coloring) if rng.random() < 0.9 else None,
        windows=[{"colors": group, "at_most": 1, "in": length} for group, length in zip(groups, lengths, strict=True)],
        quotas=[{"colors": [rng.choice(names)], "vertices": some(rng, size, 0.4), "at_most": 0}][: rng.randrange(2)],
    )
