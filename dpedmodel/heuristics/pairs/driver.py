"""Rounds of the walk, in changing manners and from changing starts, since each is the best on some instances."""

from __future__ import annotations

import itertools
import math
import random

import numpy as np

from dpedmodel.heuristics.pairs import layers, walk
from dpedmodel.heuristics.pairs.network import MOST_PAIRS, Network
from dpedmodel.heuristics.pairs.walk import Manner, Walk
from dpedmodel.model import gaps
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

_MANNERS = (
    Manner(fixed_part=32, focused=50, moves_per_use=4, memory=64),
    Manner(fixed_part=10, focused=90, moves_per_use=1, memory=256),
)
_FIRST_ROUND, _LONGEST_ROUND = 2000, 80_000  # moves for each vertex
_GROWTH = 1.5
_ROUNDS_TO_A_FRESH_START = 3
_LAYERINGS, _LAYERINGS_FOR_A_FRESH_START = 300, 10


def sees_all_of(instance: Instance) -> bool:
    """Whether it has demands, and no further rules but bars and gaps with few enough pairs."""
    if (totals := instance.totals) is None or not gaps.are_all_there_is(instance):
        return False
    uses = (sum(totals[name] for name in gap.colors) for gap in gaps.of(instance))
    return 0 < sum(math.comb(max(0, amount), 2) for amount in uses) <= MOST_PAIRS


def in_layers(instance: Instance, coloring: Ints, seed: int, clock: Clock) -> Ints:
    """A good start with the same totals and precolored vertices. It may break any rule."""
    network = Network.of(instance, coloring)
    return network.coloring(layers.best_of(network, _LAYERINGS, random.Random(seed), clock))


def search(instance: Instance, start: Ints, per_vertex: float, work: float, seed: int, clock: Clock) -> Ints | None:
    """A coloring that keeps the gaps, bars and lists, with the totals and the precolored vertices of the start.

    None after so many moves for each vertex, or so much work. It raises `LimitError` if the pairs are too many.
    """
    network, rng = Network.of(instance, start), random.Random(seed)
    moves_left, length = min(per_vertex * network.size, work / walk.work_of_a_move(network)), float(_FIRST_ROUND)
    for number, manner in enumerate(itertools.cycle(_MANNERS), 1):
        if number % _ROUNDS_TO_A_FRESH_START:
            use_at = np.arange(network.size, dtype=np.int32)
        else:
            use_at = layers.best_of(network, _LAYERINGS_FOR_A_FRESH_START, rng, clock)
        moves, going = 1 + int(min(moves_left, length * network.size)), Walk.of(network, use_at, rng.random())
        if walk.go(going, network, manner, moves, clock):
            return network.coloring(going.use_at)
        moves_left, length = moves_left - moves, min(_GROWTH * length, _LONGEST_ROUND)
        if moves_left <= 0:
            break
    return None
