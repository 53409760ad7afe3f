"""A beam along a group's automaton, guided by the priced cost to go. It seldom goes wrong before its last steps."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences.priced_walks import LOST, PricedWalks

_CLASS_LAG_PRICE = 0.012  # in usual costs, for the square of a class's lag, over its total's root
_WINDOW_LAG_PRICES = (1.0, 2.0)  # the same for a window's colors together, over the vertices to come
_LEADS = (0.0, 1.0, 1.0, 2.0, 2.0)  # uses by which a window's colors should be ahead of an even pace
_JITTER = 0.003  # in usual costs; it breaks ties
_MOST_ALIKE = 3  # entries with one state and the same uses left for each window, before all others


class _Pace:
    """What it costs to be off an even pace, for each class and for each window's colors together.

    Prices see the counts only to first order, so alone they leave a rest that fits nowhere. A lag costs more the fewer
    vertices remain to make up for it. The lead and the windows' price are drawn, since no choice suits all.
    Unless the windows are `paced`, their uses can wait for the end of a path, where an excess lies in fewer windows.
    """

    def __init__(
        self, walks: PricedWalks, example: Longs, demands: Floats, free: int, paced: bool, rng: np.random.Generator
    ) -> None:
        counted = walks.instance.totals is not None
        windows = [rule for rule in walks.group.rules if isinstance(rule, Window) and counted]
        names = [walks.instance.colors[color] for color in example.tolist()]
        self.members = np.array([[name in rule.colors for rule in windows] for name in names], dtype=float)
        self._demands, self._free, usual = demands, max(1, free), walks.usual_cost * walks.scale
        self._class_prices = counted * _CLASS_LAG_PRICE * usual / np.sqrt(np.maximum(demands, 1))
        self._window_price = paced * rng.choice(_WINDOW_LAG_PRICES) * usual
        self._leads = rng.choice(_LEADS) * np.array([not rule.at_least for rule in windows])

    def costs(self, left: Floats, to_come: int) -> Floats:
        """By entry and by the class that it takes next, when so many free vertices follow."""
        share = to_come / self._free
        lag, prices = left - self._demands * share, self._class_prices / (share + 0.02) ** 0.7
        of_classes = (lag**2 @ prices)[:, None] + (1 - 2 * lag) * prices
        lag = lag @ self.members + self._leads
        of_windows = (lag**2).sum(axis=1)[:, None] + (1 - 2 * lag) @ self.members.T
        costs: Floats = of_classes + of_windows * self._window_price / (to_come + 4)
        return costs


def search(walks: PricedWalks, prices: Longs, width: int, paced: bool, rng: np.random.Generator, clock: Clock) -> Ints:
    """A coloring that keeps the precoloring and the lists, and passes no demand. After a dead end it has -1."""
    instance = walks.instance
    coloring = np.full(instance.size, -1, dtype=np.int32)
    coloring[instance.indexed.precoloring.vertices] = instance.indexed.precoloring.colors
    if walks.cheapest(prices, clock) is None:
        return coloring
    free, demands = coloring < 0, instance.indexed.demands
    wanted = np.full(len(instance.colors), instance.size) if demands is None else np.clip(demands, 0, instance.size)
    by_class = np.bincount(walks.class_of, wanted).astype(float)
    classes = _classes(walks, prices, free, by_class, width, paced, rng, clock)
    for one in np.unique(classes[free & (classes >= 0)]).tolist():
        colors, vertices = np.flatnonzero(walks.class_of == one), np.flatnonzero(free & (classes == one))
        coloring[vertices] = rng.permutation(np.repeat(colors, wanted[colors]))[: len(vertices)]
    return coloring


def _classes(
    walks: PricedWalks,
    prices: Longs,
    free: np.ndarray,
    demands: Floats,
    width: int,
    paced: bool,
    rng: np.random.Generator,
    clock: Clock,
) -> Longs:
    """The class of each vertex, up to a dead end. An entry of the beam has a state, a cost, and the demands `left`."""
    instance, automaton, usual = walks.instance, walks.automaton, walks.usual_cost * walks.scale
    transitions, cells = walks.priced(prices)
    example = np.unique(walks.class_of, return_index=True)[1]  # a color of each class
    pace, to_come = _Pace(walks, example, demands, int(free.sum()), paced, rng), free.sum() - np.cumsum(free)
    marks = rng.integers(2**62, size=len(demands))  # their sums tell apart what is left
    window_marks = pace.members @ rng.integers(
        2**24, size=pace.members.shape[1]
    )  # and these, what is left to the windows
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
                ranks += pace.costs(left, to_come[vertex]) + LOST * (left < 1)
            ranks += _JITTER * usual * rng.random(ranks.shape)
            parents, taken = np.divmod(_best(ranks.ravel(), 3 * width), len(demands))
            if not len(parents):
                return _read_back(history, instance.size)
            distinct = np.unique(keys[parents] + marks[taken] + targets[parents, taken], return_index=True)[1]
            parents, taken = parents[kept := np.sort(distinct)], taken[kept]
            likeness = ((left @ window_marks)[parents] - window_marks[taken]).astype(np.int64) + targets[parents, taken]
            parents, taken = parents[kept := _varied_first(likeness)[:width]], taken[kept]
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


def _varied_first(likeness: Longs) -> Longs:
    """The places in their order, except that those after the first few of one likeness go to the end."""
    order = np.argsort(likeness, kind="stable")
    surplus = np.zeros(len(order), dtype=bool)
    surplus[order[_MOST_ALIKE:]] = likeness[order[_MOST_ALIKE:]] == likeness[order[:-_MOST_ALIKE]]
    return np.argsort(surplus, kind="stable")


def _read_back(history: list[tuple[Longs, Longs]], size: int) -> Longs:
    classes, entry = np.full(size, -1, dtype=np.int64), 0
    for vertex in reversed(range(len(history))):
        entry, classes[vertex] = (column[entry] for column in history[vertex])
    return classes
