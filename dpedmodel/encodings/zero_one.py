"""The 0/1 program. CP-SAT, the ILP solvers, the CNF and every export are translations of this one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dpedmodel.encodings import conflicts
from dpedmodel.encodings.choices import Choices, candidates
from dpedmodel.encodings.rows import Rows
from dpedmodel.encodings.symmetry import precedence
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, require_at_most
from dpedmodel.runtime.options import Option

OPTIONS = {
    "symmetry": Option(True, "order interchangeable colors"),
    "max_size": Option(MAX_MODEL_SIZE, "the largest model to build, in terms or clauses"),
}


@dataclass(frozen=True)
class Program:
    """Variables from 1 to `variables`, of which `choices` come first. No row is empty.

    `constant` has rows only if there would be no variable, or a row that nothing can satisfy. It fixes
    one more variable to 0, and in the second case to 1 as well.
    """

    choices: Choices
    variables: int
    one: Rows
    constant: Rows
    apart: Rows
    demand: Rows
    order: Rows

    @property
    def families(self) -> tuple[Rows, ...]:
        return self.one, self.constant, self.apart, self.demand, self.order

    @property
    def stats(self) -> dict[str, float]:
        return {"variables": self.variables, "constraints": sum(map(len, self.families))}


def terms(instance: Instance) -> int:
    """About how many terms the rows have, by arithmetic; cliques are counted as they are found."""
    n, line = instance.size, not isinstance(instance.graph, General)
    sizes = zip(candidates(instance), instance.capped_distances.tolist(), strict=True)
    return n + sum(2 * m + (max(1, min(m, n - d)) * min(m, d + 1) if line else 0) for m, d in sizes)


def require_size(size: int, max_size: int) -> None:
    """Refuse a model that is too large to build."""
    require_at_most(size, max_size, "model size", "max_size")


def build(instance: Instance, symmetry: bool, max_size: int) -> Program:
    """The program whose solutions are the valid colorings; with `symmetry`, at least one renaming of each."""
    require_size(instance.size + 2 * sum(candidates(instance)), max_size)
    choices = Choices.of(instance)
    first: list[int] = []
    if isinstance(instance.graph, General):
        covers = conflicts.cliques(instance, instance.graph, max_size)
        apart = conflicts.clique_rows(choices, covers)
        first = max((cover[0] for cover in covers.values() if cover), key=len, default=[])
    else:
        apart = conflicts.windows(choices, instance.graph)
    one = Rows.spans("one", True, np.arange(1, len(choices) + 1), choices.starts[:-1], choices.starts[1:], 1)
    demand = _demands(choices)
    impossible = not (_attainable(one).all() and _attainable(demand).all() and _adds_up(instance))
    extra = impossible or not len(choices)
    values = np.arange(extra + impossible)
    constant = Rows("constant", True, np.full(len(values), len(choices) + 1), values, values + 1, values)
    one, demand = (rows.where(_attainable(rows) & (rows.lo < rows.hi)) for rows in (one, demand))
    order = precedence(choices, first) if symmetry else Rows.listed("order", False, [], 0)
    return Program(choices, len(choices) + extra, one, constant, apart, demand, order)


def _demands(choices: Choices) -> Rows:
    demands, free = choices.instance.indexed.demands, choices.free_by_color
    if demands is None:
        return Rows.listed("demand", True, [], 0)
    edges = np.searchsorted(choices.color[free], np.arange(len(demands) + 1))
    return Rows("demand", True, free + 1, edges[:-1], edges[1:], np.array(demands, dtype=np.int64))


def _attainable(rows: Rows) -> np.ndarray:
    return (rows.bound >= 0) & (rows.bound <= rows.hi - rows.lo)


def _adds_up(instance: Instance) -> bool:
    """The rows imply this, but as a pigeonhole formula, which clause learning cannot refute in time."""
    demands = instance.indexed.demands
    return demands is None or sum(demands) == instance.size - len(instance.indexed.precoloring)
