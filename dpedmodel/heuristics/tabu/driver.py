"""Tabu search as an engine: its variants take turns, since each is the best on some graphs."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.heuristics.tabu import duet
from dpedmodel.heuristics.tabu.network import Network
from dpedmodel.heuristics.tabu.walks import Walk
from dpedmodel.model import classes, features
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime.clock import Clock

_SWEEPS = 100  # one turn's work, in passes over the network
_MOST_WORK = 200_000_000_000  # with no time limit; some minutes
_FIRST_LIFE = 64  # turns of a partial walk before it starts afresh


def solve(instance: Instance, clock: Clock, seed: int = 0, turns: int = 0) -> Answer:
    """A coloring, or "unknown" after `turns` turns; 0 chooses their number by the instance's size."""
    classes.require("tabu", features.refusal(instance))
    if reason := counting.refute(instance):
        return unknown(f"tabu search has nothing to find, though it proves nothing itself: {reason}")
    whole, precoloring = Network.of(instance, clock), instance.indexed.precoloring
    coloring = np.full(instance.size, -1, dtype=np.int32)
    kept = np.ones(instance.size, dtype=bool)
    kept[precoloring.vertices] = False
    if not whole.allowed[kept].any(axis=1).all():
        return unknown("tabu search has nothing to find, though it proves nothing itself: a vertex has no color left")
    peeled = whole.peel(kept, clock) if instance.indexed.demands is None else []
    if kept.any():
        if (found := _search(whole.only(kept), random.Random(seed), clock, turns)) is None:
            return unknown("tabu search gave up")
        coloring[kept] = found
    whole.color_last(peeled, coloring, clock)
    coloring[precoloring.vertices] = precoloring.colors
    return Answer("feasible", coloring)


def _search(network: Network, rng: random.Random, clock: Clock, turns: int) -> Ints | None:
    sweep = len(network.near) + 8 * network.allowed.size
    work = min(_SWEEPS, network.size // 2 + 1) * sweep
    crossing, plain = duet.generations(network, work, rng, clock), _partial_walks(network, work, [0], rng, clock)
    variants = cycle([crossing, _partial_walks(network, work, [10, 100, 1, 100], rng, clock), plain, crossing])
    for variant in islice(variants, turns or max(3, min(network.size**3 // 500, _MOST_WORK // work))):
        if (walk := next(variant)).done:
            return walk.coloring
    return None


def _partial_walks(network: Network, work: int, gains: list[int], rng: random.Random, clock: Clock) -> Iterator[Walk]:
    """After each turn of `work` steps. Each new walk takes the next of `gains`, and outlasts the one before."""
    blank = np.full(network.size, -1, dtype=np.int32)
    for lives, gain in enumerate(cycle(gains), 1):
        walk = Walk(network, blank, rng.random(), clock, partial=True, gain=gain)
        for _ in range(_FIRST_LIFE * lives):
            walk.go(work, clock)
            yield walk
