"""Proofs of infeasibility by counting, each with a reason that a person can check.

Nothing here depends on the number of vertices, so it all holds for paths of 10^12.
"""

from typing import NamedTuple

import numpy as np

from dpedmodel.bounds import rule_counting
from dpedmodel.model import features
from dpedmodel.model.arrays import Longs
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.model.graphs import Cycle, General, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.power import ball
from dpedmodel.model.result import Answer, infeasible

FEATURES = features.SEARCHED  # a proof that needs only some of the rules holds with the others too


class Part(NamedTuple):
    """The first and last vertex of some stretches that together have no coloring, whatever the demands."""

    ends: list[tuple[int, int]]


class Overfull(NamedTuple):
    """A color that does not fit as often as it is demanded."""

    color: int


def refute(instance: Instance) -> str | None:
    """Why the instance is infeasible, if counting shows it. It stands aside for a rule that it does not know."""
    if features.refusal(instance, FEATURES):
        return None
    return inconsistency(instance) or crowding(instance) or rule_counting.refute(instance)


def inconsistency(instance: Instance) -> str | None:
    """A contradiction among the precoloring, the lists and the sum of the demands."""
    if instance.size and not instance.colors:
        return "there are vertices but no colors"
    return _clash(instance) or _list_conflict(instance) or _wrong_sum(instance)


def _wrong_sum(instance: Instance) -> str | None:
    demands = instance.indexed.demands
    if demands is None:
        return None
    if min(demands, default=0) < 0:
        color = demands.index(min(demands))
        precolored = int(np.count_nonzero(instance.indexed.precoloring.colors == color))
        name, total = plain(instance.colors[color]), precolored + demands[color]
        return f"{name} has a total of {total:,} but is precolored on {plural(precolored, 'vertex', 'vertices')}"
    free = instance.size - len(instance.indexed.precoloring)
    if sum(demands) != free:
        vertices = plural(free, "vertex is", "vertices are")
        return f"the demands add up to {sum(demands):,}, but {vertices} left to color"
    return None


def _list_conflict(instance: Instance) -> str | None:
    lists, precoloring, c = instance.indexed.lists, instance.indexed.precoloring, len(instance.colors)
    if not lists:
        return None
    lengths = np.diff(lists.starts)
    if not lengths.all():
        return f"vertex {instance.label(int(lists.vertices[lengths.argmin()]))} has an empty list"
    at = np.minimum(np.searchsorted(lists.vertices, precoloring.vertices), len(lists) - 1)
    both = np.flatnonzero(lists.vertices[at] == precoloring.vertices)
    if len(both):
        pairs = np.repeat(np.arange(len(lists)) * c, lengths) + lists.colors
        wanted = at[both] * c + precoloring.colors[both]
        for k in both[pairs[np.minimum(np.searchsorted(pairs, wanted), len(pairs) - 1)] != wanted]:
            name = plain(instance.colors[precoloring.colors[k]])
            return (
                f"vertex {instance.label(int(precoloring.vertices[k]))} is precolored {name}, which is not on its list"
            )
    return None


def _clash(instance: Instance) -> str | None:
    pair = clashing_pair(instance) if len(instance.indexed.precoloring) > 1 else None
    if pair is None:
        return None
    u, v = pair
    name = instance.precoloring[u]
    return (
        f"vertices {instance.label(u)} and {instance.label(v)} are both precolored {plain(name)}, "
        f"but are not more than {instance.distances[name]} apart"
    )


def clashing_pair(instance: Instance) -> tuple[int, int] | None:
    """Two vertices that are precolored alike, and too close."""
    graph, precoloring = instance.graph, instance.indexed.precoloring
    if isinstance(graph, General):
        given = dict(precoloring.items())
        for u, color in given.items():
            for v in sorted(ball(graph, u, instance.indexed.distances[color])):
                if given.get(v) == color:
                    return u, v
        return None
    vertices, colors = precoloring.vertices, precoloring.colors
    if isinstance(graph, Cycle):  # a second lap shows the pairs across the cut
        vertices, colors = np.concatenate([vertices, vertices + graph.size]), np.tile(colors, 2)
    # Sorting one key is far quicker than a stable sort; 10^6 colors x 2 laps x 10^12 vertices fit 63 bits.
    colors, vertices = np.divmod(np.sort(colors * (2 * graph.size) + vertices), 2 * graph.size)
    distances = np.minimum(instance.capped_distances, graph.size - 1)
    for k in np.flatnonzero((colors[1:] == colors[:-1]) & (np.diff(vertices) <= distances[colors[1:]])):
        u, v = int(vertices[k]), int(vertices[k + 1])
        if isinstance(graph, Cycle) or graph.ends[np.searchsorted(graph.ends, u, "right")] > v:
            return u % graph.size, v % graph.size
    return None


def room(graph: Paths | Cycle, distances: Longs) -> Longs:
    """How often a color of each distance fits, precoloring and lists aside."""
    if isinstance(graph, Cycle):
        return np.maximum(graph.size // (distances + 1), min(1, graph.size))
    if len(graph.lengths) == 1:
        return (graph.size + distances) // (distances + 1)
    lengths = np.array(graph.lengths, dtype=np.int64)
    distinct, which = np.unique(distances, return_inverse=True)
    return np.array([((lengths + d) // (d + 1)).sum() for d in distinct], dtype=np.int64)[which]


def crowding(instance: Instance) -> str | None:
    """Too few colors for one window, or a color or set of colors that cannot fit."""
    graph = instance.graph
    if isinstance(graph, General) or not graph.size or not instance.colors:
        return None
    nearest, c = int(instance.capped_distances.min()), len(instance.colors)
    window = min(nearest + 1, graph.size if isinstance(graph, Cycle) else max(graph.lengths))
    if instance.indexed.demands is not None:
        totals = np.bincount(instance.indexed.precoloring.colors, minlength=c) + np.array(instance.indexed.demands)
        fit = room(graph, instance.capped_distances)
        if (totals > fit).any():
            a = int((totals - fit).argmax())
            return _overfull(instance, a, plural(int(totals[a]), "slot"), int(fit[a]))
        if isinstance(graph, Paths) and graph.single and (reason := crowded_set(instance, totals)):
            return reason
    if c < window:
        return f"any {window:,} vertices in a row need different colors, but there are only {plural(c, 'color')}"
    return None


def crowded_set(instance: Instance, totals: Longs) -> str | None:
    """Cut one path into blocks of d + 1: the short last block has room for only some of the colors."""
    distance = int(instance.capped_distances.min())
    blocks, rest = divmod(instance.size, distance + 1)
    if np.count_nonzero(totals > blocks) <= rest:
        return None
    names = [plain(instance.colors[a]) for a in np.flatnonzero(totals > blocks)]
    length = blocks * (distance + 1) + len(names)
    return (
        f"{name_all(names)} need {plural(blocks + 1, 'slot')} each; at distance {min(instance.indexed.distances)} "
        f"that takes {length:,} vertices, and there are {instance.size:,}"
    )


def over_capacity(instance: Instance, capacity: Longs) -> Answer | None:
    """A color whose demand is above `capacity`, the most free vertices that it could take."""
    if instance.indexed.demands is None or not instance.colors:
        return None
    excess = np.array(instance.indexed.demands) - capacity
    a = int(excess.argmax())
    if excess[a] <= 0:
        return None
    given = [
        what for what, has in (("precoloring", instance.indexed.precoloring), ("lists", instance.indexed.lists)) if has
    ]
    slots = plural(instance.indexed.demands[a], "more slot" if a in instance.indexed.precoloring.colors else "slot")
    reason = _overfull(instance, a, slots, int(capacity[a])) + (f", given the {name_all(given)}" if given else "")
    return infeasible(reason, Overfull(a))


def _overfull(instance: Instance, color: int, slots: str, fit: int) -> str:
    distance = instance.indexed.distances[color]
    return f"{plain(instance.colors[color])} needs {slots}; at most {fit:,} fit at distance {distance}"


def dead_end(instance: Instance, first: int, last: int) -> Answer:
    """The answer for a stretch with no coloring. On a cycle it may run past the last vertex."""
    stretch = f"vertices {instance.label(first)} to {instance.label(last)}"
    given = [
        what for what, has in (("precoloring", instance.indexed.precoloring), ("lists", instance.indexed.lists)) if has
    ]
    rules = f", given the {name_all(given)}" if given else " at these distances"
    reason = f"{stretch} cannot all be colored{rules}" + ("" if instance.demands is None else ", whatever the demands")
    return infeasible(reason, Part([(first, last)] if first <= last else [(0, last), (first, instance.size - 1)]))
