"""Linear constraints whose coefficients are of every size, and come close to cancelling."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import Any

from dpedmodel.lab.generators import small
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_WEIGHT

_MOST_TERMS = 9
_LARGEST_MULTIPLE = 3
_NOISE = 9


def coefficients(rng: random.Random, amount: int, limit: int = MAX_WEIGHT) -> list[int]:
    """Numbers whose sizes add up to at most `limit`.

    Most often they are small multiples of one large unit, give or take a little, so that different sums nearly agree.
    """
    largest_unit = max(1, limit // max(1, amount) // _LARGEST_MULTIPLE - _NOISE)
    style = rng.choice(["near multiples"] * 4 + ["multiples", "unrelated", "mixed sizes"])
    base = rng.choice([2, 10])
    powers = [base**exponent for exponent in range(largest_unit.bit_length()) if base**exponent <= largest_unit]
    unit = rng.choice([rng.choice(powers), rng.choice(powers), rng.randint(1, rng.choice(powers)), largest_unit])

    def size() -> int:
        if style == "unrelated":
            return rng.randint(1, _LARGEST_MULTIPLE * unit)
        own_unit = rng.choice(powers) if style == "mixed sizes" else unit
        noise = 0 if style == "multiples" else rng.randint(-_NOISE, _NOISE)
        return own_unit * rng.randint(1, _LARGEST_MULTIPLE) + noise

    negative = rng.choice([0, 0.3, 0.5])
    return [-size() if rng.random() < negative else size() for _ in range(amount)]


def terms(rng: random.Random, n: int, colors: Sequence[str], limit: int = MAX_WEIGHT) -> list[list[Any]]:
    """A few terms of a sum, as instance JSON has them."""
    weights = coefficients(rng, rng.randint(1, _MOST_TERMS) if n else 0, limit)
    return [[rng.randrange(n), rng.choice(colors), weight] for weight in weights]


def constraint(rng: random.Random, coloring: Sequence[str], colors: Sequence[str]) -> dict[str, Any]:
    """An entry of `linear`, with bounds at or just beside what it adds up to for a coloring."""
    own = terms(rng, len(coloring), colors)
    bound = sum(weight for v, color, weight in own if coloring[v] == color) + rng.choice([0, 0, 0, -1, 1, 7, -12])
    sides = rng.choice([["at_least"], ["at_most"], ["at_least", "at_most"]])
    entry = {"terms": own, **dict.fromkeys(sides, bound)}
    if len(sides) == 2 and rng.random() < 0.3:
        entry["at_most"] = bound + rng.randint(1, 2 * _NOISE)
    return entry


def small_with_sums(rng: random.Random, n: int) -> Instance:
    """A small instance of any shape, in which the linear constraints decide most, and about half are feasible."""
    size, colors = rng.randint((n + 1) // 2, n), list(small.NAMES[: rng.randint(2, 4)])
    coloring = rng.choices(colors, k=size)
    return Instance(
        small.shape(rng, rng.choice(small.SHAPES), size),
        colors,
        rng.choice([0, 1, 1]) if len(colors) > 2 else 0,
        precoloring={v: coloring[v] for v in range(size) if rng.random() < 0.05},
        totals={name: coloring.count(name) for name in colors} if rng.random() < 0.25 else None,
        linear=[
            constraint(rng, coloring if rng.random() < 0.5 else rng.choices(colors, k=size), colors)
            for _ in range(rng.randint(1, 3))
        ],
    )
