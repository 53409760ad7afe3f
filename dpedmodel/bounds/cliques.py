"""The clique bound, for general graphs."""

from __future__ import annotations

from typing import NamedTuple

from dpedmodel.model.checks import name_all, plural
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE
from dpedmodel.model.power import large_ball, large_clique, power
from dpedmodel.model.result import Answer, infeasible


class Clique(NamedTuple):
    vertices: list[int]


def clique_bound(instance: Instance, graph: General) -> Answer | None:
    """More vertices that are all close to each other than there are colors."""
    distance = min(instance.indexed.distances, default=0)
    clique = large_ball(graph, distance, len(instance.colors) + 1)
    clique = clique or large_clique(power(graph, distance, MAX_MODEL_SIZE // 5))
    if len(clique) <= len(instance.colors):
        return None
    reason = (
        f"the {len(clique):,} vertices {name_all([instance.label(v) for v in clique])} are all within distance "
        f"{distance} of each other, but there are only {plural(len(instance.colors), 'color')}"
    )
    return infeasible(reason, Clique(clique))
