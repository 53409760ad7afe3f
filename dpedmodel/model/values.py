"""What a coloring is worth, on the verifier's side: no search or encoding shares this code."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from dpedmodel.model import parts
from dpedmodel.model.arrays import Indices, Ints, Longs
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Cycle, Graph
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.result import Result
from dpedmodel.model.rules import ColoringView, Rule
from dpedmodel.model.softening import distance_rules
from dpedmodel.model.verifier import as_sequence, named_violations


def value(instance: Instance, coloring: Sequence[Any] | Result | None) -> int:
    """Work out a coloring's value: the objective's constant and terms, plus the soft rules' costs.

    When maximizing, those costs are subtracted. Whether the hard rules hold is for `verify` to say.

    Parameters
    ----------
    instance
        The instance.
    coloring
        As for `verify`.

    Returns
    -------
    int
        It is exact at any size, and 0 for an instance with no objective and no soft rule.

    Raises
    ------
    InputError
        If it is no coloring of this instance, or is too long to list.

    Examples
    --------
    >>> few = {"colors": ["a"], "at_most": 1, "weight": 10}
    >>> instance = dm.Instance({"path": 3}, ["a", "b"], 1, quotas=[few], objective={"terms": [[1, "b", 4]]})
    >>> dm.value(instance, ["a", "b", "a"])
    14
    """
    require_instance(instance)
    return instance.sign * cost(instance, indices(instance, as_sequence(coloring)))


def indices(instance: Instance, coloring: Sequence[Any]) -> Ints:
    """A coloring by color index."""
    require_at_most(len(coloring), MAX_LISTED, "vertices in a listed coloring")
    try:
        if len(coloring) == instance.size:
            return np.fromiter(map(instance.color_index.__getitem__, coloring), np.int32, len(coloring))
    except (KeyError, TypeError):
        pass
    raise InputError(f"this is not a coloring of the instance: {next(named_violations(instance, coloring))}")


def cost(instance: Instance, colors: Indices) -> int:
    """The value as engines minimize it: negated, if the instance maximizes."""
    total = sum(amount for _, _, amount in soft_costs(instance, colors))
    if (objective := instance.objective) is not None:
        names = (
            np.array(instance.colors, dtype=object).take(colors).tolist() if objective.terms or objective.parts else []
        )
        color_of = names.__getitem__
        total += objective.sign * objective.total.value(color_of, parts.values(objective.define, color_of))
    return total


def soft_costs(instance: Instance, colors: Indices) -> Iterator[tuple[Rule, int, int]]:
    """Each soft rule that a coloring breaks, with its excess and what that costs."""
    view = ColoringView(instance, colors)
    for rule in instance.rules:
        if rule.weight is not None and (excess := rule.excess(view)):
            yield rule, excess, excess * rule.weight


def violations(instance: Instance, colors: Indices) -> int:
    """With hard rules only: the excess of the distances and of every further rule, in all."""
    view = ColoringView(instance, colors)
    return sum(rule.excess(view) for rule in (*distance_rules(instance), *instance.rules))


def steps(uses: Longs, graph: Graph) -> Longs:
    """How far each use is from the next; on a cycle, the first follows the last."""
    return np.diff(uses, append=uses[:1] + graph.size) if isinstance(graph, Cycle) else np.diff(uses)


def spread(instance: Instance, colors: Indices) -> Fraction:
    """Over each color and each two successive vertices of it, how far their distance is from n / its total."""
    view, by_total = ColoringView(instance, colors), dict[int, int]()
    for name in instance.colors:
        if total := len(uses := view.vertices_of([name])):
            off = int(np.abs(steps(uses, instance.graph) * total - instance.size).sum())
            by_total[total] = by_total.get(total, 0) + off
    return sum((Fraction(off, total) for total, off in by_total.items()), Fraction())
