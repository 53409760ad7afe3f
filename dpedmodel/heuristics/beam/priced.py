"""A beam along a group's automaton, guided by the priced cost to go. It seldom goes wrong before its last steps."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences.priced_walks import LOST, PricedWalks

_LAG_PRICE = 0.02  # in usual costs, for the square of how far a class is behind an even pace, over its total's root
_JITTER = 0.01  # in usual costs; it breaks ties


def search(walks: PricedWalks, prices: Longs, width: int, rng: np.random.Generator, clock: Clock) -> Ints:
    """A coloring that keeps the precoloring and the lists, and passes no demand. After a dead end it has -1."""
    instance = walks.instance
    coloring = np.full(instance.size, -1, dtype=np.int32)
    coloring[instance.indexed.precoloring.vertices] = instance.indexed.precoloring.colors
    if walks.cheapest(prices, clock) is None:
        return coloring
    free, demands = coloring < 0, instance.indexed.demands
    wanted = np.full(len(instance.colors), instance.size) if demands is None else np.clip(demands, 0, instance.size)
    classes = _classes(walks, prices, free, np.bincount(walks.class_of, wanted), width, rng, clock)
    for one in np.unique(classes[free & (classes >= 0)]).tolist():
        colors, vertices = np.flatnonzero(walks.class_of == one), np.flatnonzero(free & (classes == one))
        coloring[vertices] = rng.permutation(np.repeat(colors, wanted[colors]))[: len(vertices)]
    return coloring


def _classes(
    walks: PricedWalks,
    prices: Longs,
    free: np.ndarray,
    demands: np.ndarray,
    width: int,
    rng: np.random.Generator,
    clock: Clock,
) -> Longs:
    """The class of each vertex, up to a dead end. An entry of the beam has a state, a cost, and the demands `left`."""
    instance, automaton, usual = walks.instance, walks.automaton, walks.usual_cost * walks.scale
    transitions, cells = walks.priced(prices)
    example = np.unique(walks.class_of, return_index=True)[1]  # a color of each class
    lag_prices = _LAG_PRICE * usual / np.sqrt(np.maximum(demands, 1)) * (instance.totals is not None)
    share_to_come = (free.sum() - np.cumsum(free)) / max(1, free.sum())
    marks = rng.integers(2**62, size=len(demands))  # their sums tell apart what is left
    for_class = np.full((instance.size, len(demands)), LOST)
    np.minimum.at(for_class.T, walks.class_of, cells.T)
    left, costs, keys, history = demands[None, :], np.zeros(1), np.zeros(1, dtype=np.int64), list[tuple[Longs, Longs]]()
    for first, stop in pairwise(walks.ends):
        states = np.zeros(len(left), dtype=np.int64)
        for vertex in range(first, stop):
            clock.check()
            letters = automaton.letters[example if free[vertex] else np.full(len(example), cells[vertex].argmin())]
            targets = automaton.target[states][:, letters]
            reached = costs[:, None] + transitions[states][:, letters] + for_class[vertex]
            if vertex + 1 == stop:
                reached += np.where(automaton.final < 0, LOST, automaton.final * walks.scale)[targets]
            ranks = reached + (walks.to_go[vertex + 1][targets] if vertex + 1 < stop else 0)
            if free[vertex]:
                lag = left - demands * share_to_come[vertex]
                ranks += (lag**2 @ lag_prices)[:, None] + (1 - 2 * lag) * lag_prices + LOST * (left < 1)
            ranks += _JITTER * usual * rng.random(ranks.shape)
            parents, taken = np.divmod(_best(ranks.ravel(), 3 * width), len(demands))
            if not len(parents):
                return _read_back(history, instance.size)
            distinct = np.unique(keys[parents] + marks[taken] + targets[parents, taken], return_index=True)[1]
            parents, taken = parents[kept := np.sort(distinct)[:width]], taken[kept]
            states, costs, keys = targets[parents, taken], reached[parents, taken], keys[parents] + marks[taken]
            left = left[parents]
            left[np.arange(len(taken)), taken] -= free[vertex]
            history.append((parents.astype(np.int32), taken.astype(np.int32)))
    return _read_back(history, instance.size)


def _best(ranks: np.ndarray, amount: int) -> Longs:
    """The places of the lowest ranks that are not lost, in order."""
    places = np.argpartition(ranks, amount)[:amount] if amount < len(ranks) else np.arange(len(ranks))
    places = places[ranks[places] < LOST // 2]
    return places[np.argsort(ranks[places], kind="stable")]


def _read_back(history: list[tuple[Longs, Longs]], size: int) -> Longs:
    classes, entry = np.full(size, -1, dtype=np.int64), 0
    for vertex in reversed(range(len(history))):
        entry, classes[vertex] = (column[entry] for column in history[vertex])
    return classes
