"""A result in words."""

from __future__ import annotations

from collections.abc import Sequence

from dpedmodel.model import values
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Result

_MOST_COSTS = 12


def headline(found: Result) -> str:
    verdict = "infeasible, as claimed" if found.claimed and found.coloring is None else found.status
    error = f", with an error of {found.error:,}" if found.error else ""
    return f"{verdict}{error} ({found.engine}, {found.seconds:.3f} s)" + (f": {found.reason}" if found.reason else "")


def value_lines(instance: Instance | None, found: Result) -> list[str]:
    if instance is None or not instance.optimizing or found.value is None or found.coloring is None:
        return []
    bounds = (("at least", found.lower_bound), ("at most", found.upper_bound))
    limit = "".join(f": the best is {side} {bound:,}" for side, bound in bounds if bound is not None)
    proof = (
        "proved optimal" + " and certified" * bool(found.certified)
        if found.optimal
        else "optimal as claimed, but not proved"
        if found.claimed
        else f"not proved optimal{limit}"
    )
    return [f"value {found.value:,}, {proof}", *costs(instance, found.coloring)]


def costs(instance: Instance, colors: Sequence[str]) -> list[str]:
    """A line for each soft rule that a coloring misses, the dearest first, and one for the rest of its value."""
    paid = sorted(values.soft_costs(instance, values.indices(instance, colors)), key=lambda entry: -entry[2])
    lines = [
        f"  {rule.title} is missed by {excess:,}, which costs {cost:,}" for rule, excess, cost in paid[:_MOST_COSTS]
    ]
    lines += [f"  and so are {len(paid) - _MOST_COSTS:,} more"] * (len(paid) > _MOST_COSTS)
    rest = values.value(instance, colors) - instance.sign * sum(cost for _, _, cost in paid)
    return lines + [f"  the objective itself is {rest:,}"] * bool(paid and rest)
