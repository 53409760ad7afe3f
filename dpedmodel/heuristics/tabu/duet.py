"""A population of two colorings, crossed by whole color classes (HEAD, by Moalic and Gondran)."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import count

import numpy as np

from dpedmodel.heuristics.tabu.network import Network
from dpedmodel.heuristics.tabu.walks import Walk
from dpedmodel.model.arrays import Ints
from dpedmodel.runtime.clock import Clock

_TENURE = 7
_CYCLE = 10  # generations, after which the best of the cycle before comes back


def generations(network: Network, work: int, rng: random.Random, clock: Clock) -> Iterator[Walk]:
    """Each child, after a walk of `work` steps."""
    n, c = network.allowed.shape
    alike = len(set(network.level.tolist())) == 1 and bool(network.allowed.all())

    def improved(start: Ints) -> Walk:
        walk = Walk(network, start, rng.random(), clock, partial=False, tenure=_TENURE)
        walk.go(work, clock)
        return walk

    blank = np.full(n, -1, dtype=np.int32)
    while True:
        parents: list[Ints] = []
        for _ in range(2):
            yield (elite := improved(blank))
            parents.append(elite.coloring)
        earlier = blank
        for generation in count(1):
            starts = [_cross(first, second, c, alike, rng) for first, second in (parents, parents[::-1])]
            for k, start in enumerate(starts):
                yield (child := improved(start))
                parents[k] = child.coloring
                elite = child if child.faults <= elite.faults or (generation % _CYCLE, k) == (1, 0) else elite
            if generation % _CYCLE == 0:
                parents[0], earlier = improved(earlier).coloring if earlier is blank else earlier, elite.coloring
            if _agreement(parents[0], parents[1], c) > 0.99 * n:
                work += work // 2  # they met too soon
                break


def _cross(first: Ints, second: Ints, colors: int, alike: bool, rng: random.Random) -> Ints:
    """The parents by turns give the largest class of the vertices left. If colors are `alike`, any may take it."""
    child, taken = np.full(len(first), -1, dtype=np.int32), np.zeros(colors, dtype=bool)
    for turn in range(colors):
        parent = (first, second)[turn % 2]
        sizes = np.bincount(parent[child < 0], minlength=colors) - len(first) * (taken & (not alike))
        largest = rng.choice(np.flatnonzero(sizes == sizes.max()).tolist())
        child[(parent == largest) & (child < 0)], taken[largest] = turn if alike else largest, True
    return child


def _agreement(first: Ints, second: Ints, colors: int) -> int:
    """About how many vertices have the same class in both, whatever its color."""
    pairs, sizes = np.unique(first.astype(np.int64) * colors + second, return_counts=True)
    return int(np.maximum.reduceat(sizes, np.flatnonzero(np.diff(pairs // colors, prepend=-1))).sum())
