"""Tabu search as an engine: its variants take turns, since each is the best on some graphs."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.heuristics.tabu import duet, permutations
from dpedmodel.heuristics.tabu.network import Network
from dpedmodel.heuristics.tabu.walks import Walk
from dpedmodel.model import classes, features
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime.clock import Clock

_SWEEPS = 50  # one turn's work, in passes over the network
_MOST_WORK = 200_000_000_000  # with no time limit; some minutes
_FIRST_LIFE = 128  # turns of a walk before it starts afresh
_SWAP_TURNS = 4  # for each turn of the other variants


class _Variant(NamedTuple):
    """The settings of a `Walk`. Graphs with much structure want a short tenure, and those with hubs a long one."""

    partial: bool
    tenure: int
    gain: int = 0


_PLAIN_PARTIAL = [_Variant(True, 40), _Variant(True, 10), _Variant(True, 40), _Variant(True, 3)]
_WEIGHTED = [_Variant(True, 10, gain) for gain in (10, 100, 1, 100)]
_RESTLESS = [_Variant(False, 4), _Variant(False, 3), _Variant(False, 6)]


def solve(instance: Instance, clock: Clock, seed: int = 0, turns: int = 0) -> Answer:
    """A coloring, or "unknown" after `turns` turns; 0 chooses their number by the instance's size."""
    classes.require("tabu", features.refusal(instance))
    if reason := counting.refute(instance):
        return unknown(f"tabu search has nothing to find, though it proves nothing itself: {reason}")
    whole, precoloring, rng = Network.of(instance, clock), instance.indexed.precoloring, random.Random(seed)
    coloring = np.full(instance.size, -1, dtype=np.int32)
    kept = np.ones(instance.size, dtype=bool)
    kept[precoloring.vertices] = False
    if not whole.allowed[kept].any(axis=1).all():
        return unknown("tabu search has nothing to find, though it proves nothing itself: a vertex has no color left")
    peeled = whole.peel(kept, clock) if instance.indexed.demands is None else []
    if kept.any():
        core = whole.only(kept)
        work = min(_SWEEPS, core.size // 2 + 1) * (len(core.near) + 8 * core.allowed.size)
        swaps, walks = permutations.search(instance, whole, work, rng, clock), _turns(core, work, rng, clock)
        for _ in range(turns or max(5, min(core.size**3 // 250, _MOST_WORK // work))):
            for found in islice(swaps, _SWAP_TURNS):
                if found is not None:
                    return Answer("feasible", found)
            if (walk := next(walks)).done:
                coloring[kept] = walk.coloring
                break
        else:
            return unknown("tabu search gave up")
    whole.color_last(peeled, coloring, clock)
    coloring[precoloring.vertices] = precoloring.colors
    return Answer("feasible", coloring)


def _turns(network: Network, work: int, rng: random.Random, clock: Clock) -> Iterator[Walk]:
    crossing = duet.generations(network, work, rng, clock)
    weighted, plain, restless = (_walks(network, work, x, rng, clock) for x in (_WEIGHTED, _PLAIN_PARTIAL, _RESTLESS))
    return map(next, cycle([crossing, weighted, plain, crossing, restless]))


def _walks(network: Network, work: int, variants: list[_Variant], rng: random.Random, clock: Clock) -> Iterator[Walk]:
    """After each turn of `work` steps. Each new walk is the next of the variants, and outlasts the one before."""
    blank = np.full(network.size, -1, dtype=np.int32)
    for lives, (partial, tenure, gain) in enumerate(cycle(variants), 1):
        walk = Walk(network, blank, rng.random(), clock, partial, gain, tenure)
        for _ in range(_FIRST_LIFE * lives):
            walk.go(work, clock)
            yield walk
