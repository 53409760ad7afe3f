"""Tabu search where *full* cliques, with a vertex for each color, partition the graph, like a Latin square's rows.

Each of those cliques always has every color once, and a move swaps two colors within one. A vertex may meanwhile take a
color that it is not allowed, at a cost: that opens far more ways than keeping to the lists would.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.tabu.network import Network
from dpedmodel.model.arrays import ByteTable, Ints, IntTable, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.power import partition_into_cliques
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.primitives import INDEX, draw, new_dice

_CLASH, _BARRED = 4, 5  # what they cost
_COST_PER_TENURE = 10
_STEP, _COST, _LEAST, _UNHAPPY = range(4)
_LAST_STEP = 2**30


class _State(NamedTuple):
    """Vertex v's clique has the vertices from `first[v]` up to `stop[v]` of `members`."""

    coloring: Ints
    cost: IntTable  # of each color at each vertex; its own clique adds nothing
    tabu: IntTable
    members: Ints
    first: Ints
    stop: Ints
    near_first: Longs  # the neighbors outside its clique
    near: Ints
    unhappy: Ints
    place: Ints
    counters: Longs
    dice: Longs


def search(instance: Instance, whole: Network, work: int, rng: random.Random, clock: Clock) -> Iterator[Ints | None]:
    """After each turn of `work` steps, a valid coloring or None. It ends at once if it finds no such cliques."""
    n, c = whole.allowed.shape
    if (
        n % c
        or instance.demands is not None
        or len(set(instance.indexed.distances)) > 1
        or np.diff(whole.first).min() < c - 1
    ):
        return
    near = {v: set(whole.near[whole.first[v] : whole.first[v + 1]].tolist()) for v in clock.paced(range(n))}
    if (cliques := partition_into_cliques(near, n, c)) is None:
        return
    rows, allowed = np.array(cliques), whole.allowed.copy()
    allowed[instance.indexed.precoloring.vertices] = np.eye(c, dtype=np.uint8)[instance.indexed.precoloring.colors]
    if (coloring := _forced(whole, rows, allowed, clock)) is None:
        return
    free = coloring < 0
    shared = [np.setdiff1d(np.arange(c), coloring[row]) for row in rows]
    members = [(np.cumsum(free) - 1)[row[free[row]]] for row in rows]
    for found in _turns(whole._replace(allowed=allowed).only(free), members, shared, work, rng, clock):
        coloring[free] = -1 if found is None else found
        yield None if found is None else coloring


def _forced(network: Network, rows: Longs, allowed: ByteTable, clock: Clock) -> Ints | None:
    """Color each vertex that has one color left, or is the last in its row for one, and take that from its neighbors.

    The others are -1. None if a vertex is left with no color.
    """
    coloring, owners = (
        np.full(len(allowed), -1, dtype=np.int32),
        np.repeat(np.arange(len(allowed)), np.diff(network.first)),
    )
    while allowed.any(axis=1).all():
        clock.check()
        last_for = allowed[rows] & (allowed[rows].sum(axis=1, keepdims=True) == 1)
        allowed[rows] = np.where(last_for.any(axis=2, keepdims=True), last_for, allowed[rows])
        if not (new := (allowed.sum(axis=1) == 1) & (coloring < 0)).any():
            return coloring
        coloring[new] = allowed[new].argmax(axis=1)
        allowed[network.near[new[owners]], coloring[owners[new[owners]]]] = 0
    return None


def _turns(
    network: Network, cliques: Sequence[Longs], colors: Sequence[Longs], work: int, rng: random.Random, clock: Clock
) -> Iterator[Ints | None]:
    """Each clique's vertices share out its `colors`."""
    n, sizes = network.size, np.array([len(own) for own in cliques])
    members, clique_of = np.concatenate(cliques).astype(np.int32), np.zeros(n, dtype=np.int64)
    clique_of[members] = np.repeat(np.arange(len(cliques)), sizes)
    owners = np.repeat(np.arange(n), np.diff(network.first))
    outside = clique_of[owners] != clique_of[network.near]
    owners, near = owners[outside], network.near[outside]
    while True:
        coloring, cost = np.zeros(n, dtype=np.int32), np.where(network.allowed, 0, _BARRED).astype(np.int32)
        coloring[members] = [a for own in colors for a in rng.sample(own.tolist(), len(own))]
        barred = cost[np.arange(n), coloring].sum()
        np.add.at(cost, (owners, coloring[near]), _CLASH)
        own_cost, place = cost[np.arange(n), coloring], np.full(n, -1, dtype=np.int32)
        unhappy, total = np.flatnonzero(own_cost), (own_cost.sum() + barred) // 2
        place[unhappy] = np.arange(len(unhappy))
        ends = np.cumsum(sizes, dtype=np.int32)
        state = _State(
            coloring,
            cost,
            np.zeros_like(cost),
            members,
            (ends - sizes).astype(np.int32)[clique_of],
            ends[clique_of],
            np.searchsorted(owners, np.arange(n + 1)),
            near,
            np.resize(unhappy, n).astype(np.int32),
            place,
            np.array([0, total, total, len(unhappy)], dtype=np.int64),
            new_dice(rng.random()),
        )
        while state.counters[_STEP] < _LAST_STEP:
            jit.prepare("permutations", work // 8, clock)
            for lo, hi in _swap.slices(work, 1, clock):
                _swap(state, hi - lo)
            yield None if state.counters[_COST] else coloring


@jit.helper
def _mark(state: _State, vertex: int) -> None:
    at, unhappy = state.place[vertex], state.cost[vertex, state.coloring[vertex]] > 0
    if unhappy and at < 0:
        state.place[vertex], state.unhappy[state.counters[_UNHAPPY]] = state.counters[_UNHAPPY], vertex
        state.counters[_UNHAPPY] += 1
    elif not unhappy and at >= 0:
        state.counters[_UNHAPPY] -= 1
        last = state.unhappy[state.counters[_UNHAPPY]]
        state.unhappy[at], state.place[last] = last, at
        state.place[vertex] = -1


@jit.kernel("permutations", elementwise=True)
def _swap(state: _State, work: int) -> None:
    """Take the best swap of a vertex that costs something, again and again."""
    coloring, cost, counters = state.coloring, state.cost, state.counters
    while work > 0 and counters[_COST]:
        counters[_STEP] += 1
        step, record = counters[_STEP], counters[_LEAST] - counters[_COST]
        least, ties, one, other = _LAST_STEP, 0, -1, -1
        for k in range(counters[_UNHAPPY]):
            u = state.unhappy[k] & INDEX
            a = coloring[u] & INDEX
            work -= 2 * (state.stop[u] - state.first[u])
            for at in range(state.first[u], state.stop[u]):
                v = state.members[at & INDEX] & INDEX
                b = coloring[v] & INDEX
                change = cost[u, b] + cost[v, a] - cost[u, a] - cost[v, b]
                if change <= least and u != v and (change < record or min(state.tabu[u, b], state.tabu[v, a]) < step):
                    ties = ties + 1 if change == least else 1
                    if ties == 1 or draw(state.dice, ties) == 0:
                        least, one, other = change, u, v
        if one >= 0:
            a, b = coloring[one] + 0, coloring[other] + 0
            for vertex, old, new in ((one, a, b), (other, b, a)):
                coloring[vertex] = new
                state.tabu[vertex, old] = step + draw(state.dice, 10) + counters[_COST] // _COST_PER_TENURE
                for at in range(state.near_first[vertex], state.near_first[vertex + 1]):
                    v = state.near[at & INDEX] & INDEX
                    cost[v, old & INDEX] -= _CLASH
                    cost[v, new & INDEX] += _CLASH
                    if coloring[v] == old or coloring[v] == new:
                        _mark(state, v)
                _mark(state, vertex)
            counters[_COST] += least
            counters[_LEAST] = min(counters[_LEAST], counters[_COST])
