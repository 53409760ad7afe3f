"""Exact counting, by a dynamic program that merges interchangeable colors.

The vertices are taken in an order that keeps close ones near each other. All that matters about a color
is its role in the rules, its remaining demand, and which later vertices it may still take. Colors that agree in
those are interchangeable, so a state is a multiset of such color states, and says nothing of which color has which.
Beside that, it has the state of each further rule that is open.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable, Iterator
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from dpedmodel.analysis.sampling.tallies import Counts, Tallies
from dpedmodel.bounds import counting
from dpedmodel.encodings.choices import Choices
from dpedmodel.model import features, symmetry
from dpedmodel.model.graphs import Cycle, General, Paths
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, MAX_STATES, require_at_most
from dpedmodel.model.power import ball
from dpedmodel.model.relabel import straighten
from dpedmodel.runtime.clock import Clock

# A color's outlook (its role and the later vertices that it may take), its remaining demand or -1 if counts are
# free, and a bit for each next vertex that is too near one of its uses.
ColorState: TypeAlias = tuple[int, int, int]
State: TypeAlias = tuple[tuple[int, ...], Counts]
DEAD, SPENT = -2, -1  # in place of a color state: its demand cannot be met, or it needs no more


def count(instance: Instance, time_limit: float | None = None, *, max_states: int = MAX_STATES) -> int:
    """Count the valid colorings exactly. Colors are labelled, and the rotations of a cycle count separately.

    Parameters
    ----------
    instance
        The instance.
    time_limit
        Seconds for the whole call.
    max_states
        The most states of the dynamic program.

    Returns
    -------
    int
        Their number.

    Raises
    ------
    LimitError
        Past `max_states`.
    TimeLimitError
        When time runs out.
    UnsupportedError
        For a kind of rule that it does not know.

    Examples
    --------
    >>> dm.count(dm.Instance({"path": 6}, ["a", "b", "c"], 1, demands={"a": 2, "b": 2, "c": 2}))
    30
    """
    clock = Clock(time_limit)
    require_instance(instance)
    instance = features.hard_rules_for("count", instance)
    features.require("count", instance, features.countable())
    straight = straighten(instance)[0]
    if counting.refute(straight):
        return 0
    sweep = Sweep(straight, clock)
    layer, visited = sweep.first_layer(), 0
    weight = 1 + len(instance.colors) // 32
    for k in range(len(sweep.order)):
        following: dict[State, int] = {}
        for state, ways in layer.items():
            for _, times, target in sweep.moves(k, state):
                following[target] = following.get(target, 0) + ways * times
            require_at_most((visited + len(following)) * weight, max_states, "counting states", "max_states")
        layer, visited = following, visited + len(following)
        sweep.forget(k)
    return sum(layer.values())


class Sweep:
    """The states and moves of the program, over the vertices that are not precolored."""

    def __init__(self, instance: Instance, clock: Clock, max_size: int = MAX_LISTED // 4) -> None:
        c = len(instance.colors)
        require_at_most(instance.size * max(1, c), MAX_LISTED // 4, "vertices x colors for counting")
        self._instance, self._clock = instance, clock
        self.order = [v for v in _order(instance) if v not in instance.precoloring]
        self._place = {v: k for k, v in enumerate(self.order)}
        choices = Choices.of(instance)
        allowed = np.zeros((instance.size, c), dtype=bool)
        allowed[choices.vertex, choices.color] = True
        self._tallies = Tallies(instance, self._place, max_size)
        # By outlook: a color of its role, whether it may take the next vertex, the outlook after that, and its room.
        self._outlooks: list[tuple[int, bool, int, int]] = []
        self._color_states: list[list[ColorState]] = [[] for _ in range(len(self.order) + 1)]
        self._numbers: list[dict[ColorState, int]] = [{} for _ in self._color_states]
        self._steps: list[dict[int, tuple[int, int]]] = [{} for _ in self.order]
        outlook = self._relate(allowed[self.order].T.tolist())
        demands = instance.indexed.demands or [-1] * c
        self.start = [self._number(0, (outlook[a], demands[a], 0)) for a in range(c)]

    def _relate(self, allowed: list[list[bool]]) -> list[int]:
        known: dict[tuple[int, bool, int], int] = {}
        graph, found = self._instance.graph, []
        starts = [0] * len(self.order)
        if isinstance(graph, Paths):
            starts = (graph.ends - graph.lengths)[np.searchsorted(graph.ends, self.order, "right")].tolist()
        first_with: dict[Hashable, int] = {}
        alike = [first_with.setdefault(role, color) for color, role in enumerate(symmetry.roles(self._instance))]
        for color, distance, own in zip(alike, self._instance.capped_distances.tolist(), allowed, strict=True):
            outlook, room, latest = -1, 0, graph.size
            for k in reversed(range(len(own))):
                self._clock.check()
                if own[k] and self.order[k] <= latest:
                    room += 1
                    if isinstance(graph, Paths):
                        latest = max(self.order[k] - distance, starts[k]) - 1
                key = (color, own[k], outlook)
                outlook = known.setdefault(key, len(self._outlooks))
                if outlook == len(self._outlooks):
                    self._outlooks.append((*key, room))
            found.append(outlook)
        return found

    def _number(self, k: int, color_state: ColorState) -> int:
        outlook, left, _ = color_state
        if left > (self._outlooks[outlook][3] if outlook >= 0 else 0):
            return DEAD
        if left == 0 or outlook < 0:
            return SPENT
        number = self._numbers[k].setdefault(color_state, len(self._color_states[k]))
        if number == len(self._color_states[k]):
            self._color_states[k].append(color_state)
        return number

    def first_layer(self) -> dict[State, int]:
        """The one state before the first vertex, unless it is already dead."""
        dead = DEAD in self.start or not self._tallies.possible
        return {} if dead else {(tuple(sorted(x for x in self.start if x != SPENT)), ()): 1}

    def step(self, k: int, number: int) -> tuple[int, int]:
        """A color's next state if it passes over the k-th vertex, and if it takes it."""
        if number not in self._steps[k]:
            outlook, left, barred = self._color_states[k][number]
            color, allowed, later, _ = self._outlooks[outlook]
            taken = DEAD
            if allowed and not barred & 1:
                barred_now = (barred | self._near(k, int(self._instance.capped_distances[color]))) >> 1
                taken = self._number(k + 1, (later, left - (left > 0), barred_now))
            self._steps[k][number] = self._number(k + 1, (later, left, barred >> 1)), taken
        return self._steps[k][number]

    def moves(self, k: int, state: State) -> Iterator[tuple[int, int, State]]:
        """Each color state that can take the k-th vertex, how many colors have it, and the state after."""
        self._clock.check()
        known, (colors, counts) = self._steps[k], state
        steps = [known.get(number) or self.step(k, number) for number in colors]
        passed = [step[0] for step in steps]
        dying = passed.count(DEAD)
        for at, (skipped, taken) in enumerate(steps if dying < 2 else ()):
            if taken != DEAD and (not dying or skipped == DEAD) and (not at or colors[at - 1] != colors[at]):
                after = self._tallies.after(k, counts, self._outlooks[self._color_states[k][colors[at]][0]][0])
                if after is not None:
                    target = passed.copy()
                    target[at] = taken
                    target.sort()
                    yield colors[at], colors.count(colors[at]), (tuple(target[target.count(SPENT) :]), after)

    def forget(self, k: int) -> None:
        """Free what is known about the k-th vertex."""
        self._tallies.forget(k)
        self._color_states[k], self._numbers[k], self._steps[k] = [], {}, {}

    def _near(self, k: int, distance: int) -> int:
        """A bit for each vertex from the k-th on that is within `distance` of it."""
        graph, v = self._instance.graph, self.order[k]
        near: Iterable[int]
        if isinstance(graph, General):
            near = ball(graph, v, distance)
        elif isinstance(graph, Cycle):
            near = {u % graph.size for u in range(v - distance, v + distance + 1)}
        else:
            near = range(v, min(v + distance + 1, int(graph.ends[np.searchsorted(graph.ends, v, "right")])))
        return sum(1 << (self._place[u] - k) for u in near if self._place.get(u, -1) > k)


def _order(instance: Instance) -> list[int]:
    graph, n = instance.graph, instance.size
    if isinstance(graph, Paths):
        return list(range(n))
    if isinstance(graph, Cycle):
        return [k // 2 if k % 2 == 0 else n - 1 - k // 2 for k in range(n)]
    # Depth first suits trees, breadth first suits meshes, and the user's own order often suits both.
    orders = [list(range(n)), _walk(graph, depth_first=False), _walk(graph, depth_first=True)]
    return min(orders, key=lambda order: _widest_frontier(graph, order))


def _walk(graph: General, depth_first: bool) -> list[int]:
    seen: dict[int, None] = {}
    for root in sorted(range(graph.size), key=lambda v: len(graph.neighbors.get(v, ()))):
        pending = deque([root])
        while pending:
            v = pending.pop() if depth_first else pending.popleft()
            if v not in seen:
                seen[v] = None
                pending.extend(graph.neighbors.get(v, ()))
    return list(seen)


def _widest_frontier(graph: General, order: list[int]) -> int:
    place = {v: k for k, v in enumerate(order)}
    change = [0] * (len(order) + 1)
    for v, others in graph.neighbors.items():
        change[place[v]] += 1
        change[max(place[u] for u in (v, *others))] -= 1
    return max(accumulate(change))
