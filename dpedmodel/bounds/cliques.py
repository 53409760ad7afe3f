"""Clique bounds: among the vertices of a general graph, and among the colors of a line whose gaps overlap."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

from dpedmodel.bounds import rule_counting
from dpedmodel.model import gaps
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, require_at_most
from dpedmodel.model.power import Power, large_ball, large_clique, power
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.rules.windows import Window

_LENGTHS_TRIED = 3
_MOST_PAIRS = 500_000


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


def among_gaps(instance: Instance) -> Answer | None:
    """Colors of which each two share a gap have a gap all together, and may have too many uses for it."""
    if (totals := instance.totals) is None:
        return None
    every_gap = gaps.of(instance)
    for length, _ in Counter(gap.length for gap in every_gap).most_common(_LENGTHS_TRIED):
        names = [instance.colors[color] for color in large_clique(_sharing_a_gap(instance, every_gap, length))]
        uses, fit = sum(totals[name] for name in names), rule_counting.room(instance.graph, 1, length)
        if uses > fit:
            return infeasible(
                f"any two uses of {name_all([plain(name) for name in names])} must be more than {length - 1:,} apart; "
                f"there are {uses:,}, and at most {fit:,} fit"
            )
    return None


def _sharing_a_gap(instance: Instance, every_gap: list[Window], least_length: int) -> Power:
    long_enough = [gap for gap in every_gap if gap.length >= least_length]
    require_at_most(sum(len(gap.colors) ** 2 for gap in long_enough), _MOST_PAIRS, "pairs of colors that share a gap")
    near = defaultdict[int, set[int]](set)
    for gap in long_enough:
        colors = {instance.color_index[name] for name in gap.colors}
        for color in colors:
            near[color] |= colors - {color}
    return dict(near)
