"""Exactly uniform samples, drawn from the counting program's layers."""

from __future__ import annotations

import random

import numpy as np

from dpedmodel.analysis.sampling.counting import SPENT, State, Sweep
from dpedmodel.model.arrays import Ints
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

_MAX_CELLS = 300_000  # vertices x colors
_MAX_VERTICES = 20_000  # every state keeps a count of up to this many digits


class Uniform:
    """Raises `LimitError` as soon as the layers look set to need more than `max_moves` moves."""

    def __init__(self, instance: Instance, clock: Clock, max_moves: int) -> None:
        if instance.size * len(instance.colors) > min(_MAX_CELLS, max_moves) or instance.size > _MAX_VERTICES:
            raise LimitError("too large to count")
        self._instance, self._sweep = instance, Sweep(instance, clock, max_moves)
        length, weight = len(self._sweep.order), 1 + len(instance.colors) // 16
        layer: list[State] = list(self._sweep.first_layer())
        # For each vertex and state: the color state that takes the vertex, how many colors have it, the next state.
        self._moves: list[list[list[tuple[int, int, int]]]] = []
        spent = 0
        for k in range(length):
            following: dict[State, int] = {}
            self._moves.append([])
            before = spent
            for state in layer:
                moves = [(x, m, following.setdefault(to, len(following))) for x, m, to in self._sweep.moves(k, state)]
                self._moves[k].append(moves)
                spent += (weight + len(state[1]) // 4) * (1 + len(moves))
                if spent + (spent - before) * (length - k) // 4 > max_moves:
                    raise LimitError("too many states to count")
            layer = list(following)
        self._ways = [[1] * len(layer)]
        for states in reversed(self._moves):
            clock.check()
            self._ways.append([sum(m * self._ways[-1][to] for _, m, to in moves) for moves in states])
        self._ways.reverse()
        self.total = sum(self._ways[0])

    def draw(self, rng: random.Random) -> Ints:
        """One coloring; `total` must not be 0."""
        coloring = np.zeros(self._instance.size, dtype=np.int32)
        coloring[self._instance.indexed.precoloring.vertices] = self._instance.indexed.precoloring.colors
        color_states, state = self._sweep.start, 0
        for k, vertex in enumerate(self._sweep.order):
            ticket = rng.randrange(self._ways[k][state])
            for color_state, times, target in self._moves[k][state]:
                ticket -= times * self._ways[k + 1][target]
                if ticket < 0:
                    color = rng.choice([a for a, own in enumerate(color_states) if own == color_state])
                    state = target
                    break
            coloring[vertex] = color
            color_states = [x if x == SPENT else self._sweep.step(k, x)[a == color] for a, x in enumerate(color_states)]
        return coloring
