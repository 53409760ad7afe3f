"""Tabu search as an engine: its variants take turns, since each is the best on some graphs."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import count

import numpy as np

from dpedmodel.algorithms import bounds, classes
from dpedmodel.algorithms.tabu import duet
from dpedmodel.algorithms.tabu.network import Network
from dpedmodel.algorithms.tabu.walks import Walk
from dpedmodel.model import features
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime.clock import Clock

_SWEEPS = 100  # one turn's work, in passes over the network
_MOST_WORK = 200_000_000_000  # with no time limit; some minutes
_WEIGHINGS = (0, 10, 0, 100, 0, 1)  # of the partial walks, in turn: steps between two gains of weight, or no weights


def solve(instance: Instance, clock: Clock, seed: int = 0, turns: int = 0) -> Answer:
    """A coloring, or "unknown" after `turns` turns; 0 chooses their number by the instance's size."""
    classes.require("tabu", features.refusal(instance))
    if reason := bounds.refute(instance):
        return unknown(f"tabu search has nothing to find, though it proves nothing itself: {reason}")
    whole, precoloring = Network.of(instance, clock), instance.indexed.precoloring
    coloring = np.full(instance.size, -1, dtype=np.int32)
    coloring[precoloring.vertices] = precoloring.colors
    kept = coloring < 0
    if not whole.allowed[kept].any(axis=1).all():
        return unknown("tabu search has nothing to find, though it proves nothing itself: a vertex has no color left")
    peeled = whole.peel(kept, clock) if instance.indexed.demands is None else []
    if kept.any():
        if (found := _search(whole.only(kept), random.Random(seed), clock, turns)) is None:
            return unknown("tabu search gave up")
        coloring[kept] = found
    whole.color_last(peeled, coloring, clock)
    return Answer("feasible", coloring)


def _search(network: Network, rng: random.Random, clock: Clock, turns: int) -> Ints | None:
    sweep = len(network.near) + 8 * network.allowed.size
    work = min(_SWEEPS, network.size // 2 + 1) * sweep
    variants = duet.generations(network, work, rng, clock), _partial_walks(network, work, rng, clock)
    for _ in range(turns or max(1, min(network.size**3 // 1000, _MOST_WORK // work))):
        for variant in variants:
            if (walk := next(variant)).done:
                return walk.coloring
    return None


def _partial_walks(network: Network, work: int, rng: random.Random, clock: Clock) -> Iterator[Walk]:
    """After each turn of `work` steps. Each round starts afresh, and lasts twice as long as the one before."""
    blank = np.full(network.size, -1, dtype=np.int32)
    for doublings in count(2):
        for weighing in _WEIGHINGS:
            walk = Walk(network, blank, rng.random(), clock, partial=True, gain=weighing)
            for _ in range(2**doublings):
                walk.go(work, clock)
                yield walk
