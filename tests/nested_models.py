"""Random models with nested expressions, each with the same expression as a plain function of a coloring."""

import operator
import random

from support import solutions

import dpedmodel as dm

COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]


def number(rng, x, depth):
    kind = rng.choice(["sum", "sum", "abs", "max", "min", "truth"]) if depth else "variables"
    if kind == "truth":
        return truth(rng, x, depth - 1)
    parts = [number(rng, x, depth - 1) if depth else truth(rng, x, 0) for _ in range(rng.randint(1, 3))]
    if kind == "abs":
        return abs(parts[0][0]), lambda c: abs(parts[0][1](c))
    if kind in ("max", "min"):
        ours, theirs, other = (
            *((dm.max, max) if kind == "max" else (dm.min, min)),
            [rng.randint(-2, 2)] * rng.randint(0, 1),
        )
        return ours([part for part, _ in parts] + other), lambda c: theirs([f(c) for _, f in parts] + other)
    factors, constant = rng.choices([1, 1, 1, -1, -1, 2, -3, 7, 1000], k=len(parts)), rng.randint(-2, 2)
    pairs = list(zip(factors, parts, strict=True))
    return sum(k * part for k, (part, _) in pairs) + constant, lambda c: sum(k * f(c) for k, (_, f) in pairs) + constant


def truth(rng, x, depth):
    """An expression of 0 or 1, and its function."""
    if not depth:
        v, color = rng.choice(list(x))
        return x[v, color], lambda c: int(c[v] == color)
    if rng.random() < 0.4:
        compare, (a, f), (b, g) = (
            rng.choice(COMPARISONS),
            number(rng, x, depth - 1),
            number(rng, x, rng.randrange(depth)),
        )
        return compare(a, b), lambda c: int(compare(f(c), g(c)))
    (a, f), (b, g) = truth(rng, x, depth - 1), truth(rng, x, rng.randrange(depth))
    return rng.choice(
        [
            (a & b, lambda c: f(c) & g(c)),
            (a | b, lambda c: f(c) | g(c)),
            ((a | b) & ~(a & b), lambda c: f(c) ^ g(c)),
            (a.implies(b), lambda c: int(f(c) <= g(c))),
            (~a, lambda c: 1 - f(c)),
        ]
    )


def nested_model(seed):
    """A model, and the value of each coloring that meets it; None without an objective or soft rules."""
    rng = random.Random(seed)
    graph = rng.choice([{"path": 4}, {"cycle": 5}, {"vertices": 4, "edges": [[0, 2], [2, 1], [1, 3]]}])
    instance = dm.Instance(graph, list("abc"), rng.randint(0, 1), precoloring={0: "b"} if seed % 3 == 0 else None)
    model, costs, sign = dm.Model(instance), dict.fromkeys(solutions(instance), 0), rng.choice([1, -1, 0])
    for _ in range(rng.randint(1, 2)):
        constraint, holds = truth(rng, model.x, rng.randint(1, 3))
        model.add([constraint])
        costs = {c: cost for c, cost in costs.items() if holds(c)}
    if not sign:
        return model, dict.fromkeys(costs)
    if rng.random() < 0.5:
        (a, f), (b, g), (size, h) = truth(rng, model.x, 1), truth(rng, model.x, 2), number(rng, model.x, 1)
        model.add((one for one in (a & b, size <= 1)), weight=3)
        costs = {c: 3 * (1 - (f(c) & g(c))) + 3 * max(0, h(c) - 1) for c in costs}
    objective, worth = number(rng, model.x, rng.randint(1, 3))
    (model.minimize if sign > 0 else model.maximize)(objective)
    return model, {c: worth(c) + sign * cost for c, cost in costs.items()}


def disagreement(model, values, engine):
    """What is wrong with an engine's answer, if anything."""
    result, known = model.solve(engine), [value for value in values.values() if value is not None]
    best = (min if model.instance.sign > 0 else max)(known, default=None)
    if result.status != ("feasible" if values else "infeasible") or (result.value, result.optimal) != (
        best,
        bool(known),
    ):
        return f"{engine}: {result.status} {result.value}, but the best of {len(values)} colorings is {best}"
    return (
        None if result.coloring is None or values.get(tuple(result.coloring), "none") == best else f"{engine}: coloring"
    )
