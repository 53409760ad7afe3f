"""The cases that `crosscheck` draws: each family at a size that the oracles decide at once."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence

from dpedmodel.lab.generators import shapes, workloads
from dpedmodel.lab.generators.numbers import small_with_sums
from dpedmodel.lab.generators.ruled import cars, small_with_groups, small_with_rules
from dpedmodel.lab.generators.sequenced import small_with_costs, small_with_sequences
from dpedmodel.lab.generators.small import mixed, small
from dpedmodel.model.checks import show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance

LARGE = "metamorphic"


def _sizes(rng: random.Random, least: int, most: int) -> tuple[int, int, int, float, float]:
    """n, colors, distance, p and skew."""
    d = rng.randint(1, 3)
    return (rng.randint(least, most), d + rng.randint(1, 3), d, rng.choice([0, 0.1, 0.3]), rng.choice([0, 1, 2]))


def _ends(rng: random.Random) -> Instance:
    """Half are planted, with both ends a window long: there a wrong tie-break shows."""
    if rng.random() < 0.5:
        return small(rng, 14, pins="ends")
    n, colors, d, _, skew = _sizes(rng, 4, 14)
    return shapes.end_precolored(rng, n, colors, d, skew, d)


def _large(rng: random.Random) -> Instance:
    """A planted path far past the oracles' reach at this pace."""
    n, d = rng.randint(100, 2000), rng.randint(1, 8)
    colors, skew = d + rng.randint(2, 12), rng.choice([0, 1, 2])
    if rng.random() < 0.3:
        return shapes.end_precolored(rng, n, colors, d, skew, rng.randint(0, d))
    instance = workloads.planted(rng, n, colors, d, rng.choice([0.01, 0.1, 0.3]), skew)
    return instance.with_indexed(demands=None) if rng.random() < 0.2 else instance


def _featured(kind: str) -> Callable[[random.Random], Instance]:
    return lambda rng: small(rng, 9, kind, "any", rng.random() < 0.3, rng.random() < 0.3, rng.random() < 0.7)


# name: its weight in the default mix, and how a case is drawn
CASES: dict[str, tuple[int, Callable[[random.Random], Instance]]] = {
    "plain": (60, lambda rng: small(rng, 12)),
    "end-precolored": (30, _ends),
    "few-precolored": (6, lambda rng: shapes.few_precolored(rng, *_sizes(rng, 6, 16)[:3], 1.0, rng.randint(1, 3))),
    "planted": (6, lambda rng: workloads.planted(rng, *_sizes(rng, 6, 16))),
    "overbooked": (6, lambda rng: workloads.overbooked(rng, *_sizes(rng, 6, 16), 1, rng.choice([0.8, 1.0]))),
    "boundary": (12, lambda rng: shapes.boundary(rng, *_sizes(rng, 5, 14), rng.choice(["feasible", "infeasible"]))),
    "lists": (16, lambda rng: small(rng, 10, lists=True, demands=rng.random() < 0.5)),
    "no-demands": (10, lambda rng: small(rng, 12, demands=False)),
    "distances": (10, lambda rng: small(rng, 10, distances=True)),
    "paths": (12, _featured("paths")),
    "cycle": (12, _featured("cycle")),
    "graph": (12, _featured("graph")),
    "mixed": (4, lambda rng: mixed(rng, 9)),
    "reduction": (2, lambda rng: shapes.reduced(rng, 2, rng.choice(shapes.REDUCTIONS))),
    LARGE: (2, _large),
    "windows": (24, lambda rng: small_with_rules(rng, 9, quotas=False)),
    "quotas": (16, lambda rng: small_with_rules(rng, 9, windows=False)),
    "ruled": (14, lambda rng: small_with_rules(rng, 9)),
    "cars": (6, lambda rng: cars(rng, rng.randint(4, 10), rng.randint(2, 4), rng.uniform(0.9, 1.2))),
    "linear": (20, lambda rng: small_with_sums(rng, 7)),
    "sequences": (30, lambda rng: small_with_sequences(rng, 8)),
    "objectives": (30, lambda rng: small_with_costs(rng, 7)),
    "groups": (12, lambda rng: small_with_groups(rng, 8)),
}
# An engine that knows no further rule gets the cases that it always got, so that its suite keeps passing.
BASIC = tuple(CASES)[: tuple(CASES).index(LARGE) + 1]
# So does an outside engine that knows window rules and quotas. Only ours get these too without asking for them.
WITH_WINDOWS_AND_QUOTAS = tuple(CASES)[: tuple(CASES).index("cars") + 1]


def check_families(names: Sequence[str]) -> None:
    """Refuse a family that `crosscheck` does not have."""
    for name in names:
        if name not in CASES:
            raise InputError(f"unknown family {show(name)}{suggest(name, CASES)}")


def draw(seed: int, number: int, families: Sequence[str]) -> tuple[str, Instance]:
    """Case `number` of a run, and its family. It depends on nothing else, so work can be split at will."""
    rng = random.Random(f"{seed}/{number}")
    names = list(families or BASIC)
    family = rng.choices(names, [CASES[name][0] for name in names])[0]
    return family, CASES[family][1](rng)
