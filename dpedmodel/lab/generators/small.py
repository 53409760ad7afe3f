"""Small random instances of every shape and feature, about half of them feasible."""

from __future__ import annotations

import random
from collections import Counter
from itertools import combinations
from typing import Any

from dpedmodel.model.instance import Instance

SHAPES = ("path", "paths", "cycle", "graph")
NAMES = "abcdefghijklmnopqrstuvwxyz"


def shape(rng: random.Random, kind: str, n: int) -> dict[str, Any]:
    """The `graph` of an instance; one general graph in four is paths or a cycle in disguise."""
    if kind == "paths":
        cuts = sorted(rng.randint(0, n) for _ in range(rng.randint(1, 3)))
        return {"paths": [hi - lo for lo, hi in zip([0, *cuts], [*cuts, n], strict=True)]}
    if kind != "graph":
        return {kind: n}
    if rng.random() < 0.25:
        order = rng.sample(range(n), n)
        edges = [[order[k - 1], order[k]] for k in range(n) if n > 1 and rng.random() < 0.85]
    else:
        density = rng.uniform(1, 3) / max(1, n)
        edges = [[u, v] for u, v in combinations(range(n), 2) if rng.random() < density]
    return {"vertices": n, "edges": edges}


def small(
    rng: random.Random,
    n: int,
    kind: str = "path",
    pins: str = "any",
    lists: bool = False,
    distances: bool = False,
    demands: bool = True,
) -> Instance:
    """An instance of at most `n` vertices, built around a nearly valid coloring and then often disturbed.

    `pins` is "any", "ends" or "none".
    """
    n = rng.randint(0, n) if rng.random() < 0.15 else rng.randint((n + 1) // 2, n)
    d = rng.choice([0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, min(n + 1, 6)])
    colors = list(NAMES[: max(1, min(d, n) + rng.choice([0, 1, 1, 1, 2, 2, 2, 2, 3, 3]))])
    own = {a: rng.randint(0, d + 2) for a in colors if distances and rng.random() < 0.4}
    weights = [rng.random() ** 2 + 0.02 for _ in colors]
    planted: list[str] = []
    for _ in range(n):
        fits = [a not in planted[max(0, len(planted) - own.get(a, d)) :] for a in colors]
        planted += rng.choices(colors, [w if ok else 1e-9 for w, ok in zip(weights, fits, strict=True)])

    if pins == "ends":
        left = rng.randint(0, min(n, d + 1))
        precolored = [*range(left), *range(n - rng.randint(0, min(n - left, d + 1)), n)]
    else:
        share = 0 if pins == "none" else rng.choice([0, 0.15, 0.15, 0.3, 0.3, 0.3, 0.5, 0.5, 0.5, 1])
        precolored = [v for v in range(n) if rng.random() < share]
    precoloring = {v: planted[v] for v in precolored}
    wanted = Counter(a for v, a in enumerate(planted) if v not in precoloring)
    allowed = {
        v: [a for a in colors if rng.random() < (0.95 if a == planted[v] else 0.4)]
        for v in range(n)
        if lists and rng.random() < 0.6
    }
    if precolored and rng.random() < 0.25:
        v = rng.choice(precolored)
        clear = [a for a in colors if all(abs(u - v) > d or u == v or b != a for u, b in precoloring.items())]
        precoloring[v] = rng.choice(clear if clear and rng.random() < 0.8 else colors)
    for _ in range(rng.choice([0, 0, 1, 1, 2]) if wanted else 0):
        wanted[rng.choice(sorted(wanted.elements()))] -= 1
        wanted[rng.choice(colors)] += 1
    if rng.random() < 0.02:
        wanted[rng.choice(colors)] += 1
    return Instance(
        shape(rng, kind, n),
        colors,
        d,
        distances=own,
        precoloring=precoloring,
        lists=allowed,
        demands=wanted if demands else None,
    )


def mixed(rng: random.Random, n: int) -> Instance:
    """A small instance with a random shape and random features."""
    pins = rng.choice(["any", "any", "any", "ends", "none"])
    return small(rng, n, rng.choice(SHAPES), pins, rng.random() < 0.35, rng.random() < 0.3, rng.random() < 0.7)
