"""The instances of the benchmarks that `dpedmodel generate` does not make by name."""

import random

import dpedmodel as dm
from dpedmodel.algorithms.search.driver import capacities
from dpedmodel.runtime.clock import Clock

FEASIBLE = ("day", "week", "heavy", "dense", "wide", "tight", "tight8")


def overbooked(seed, r):
    return dm.generate("overbooked", seed, r=r)


def dead_end(seed, n=3000, d=4):
    """A planted path with d + 2 colors, into which goes a stretch with no coloring.

    Two stretches of d precolored vertices leave two free vertices between them, and only one color for both.
    """
    rng, base = random.Random(seed), dm.generate("planted", seed, n=n, colors=d + 2, distance=d)
    at, (*shared, spare, _) = rng.randrange(n // 4, 3 * n // 4), rng.sample(base.colors, d + 2)
    pins = {v: color for v, color in base.precoloring.items() if abs(v - at) > 4 * d}
    pins |= {at - d + k: color for k, color in enumerate(shared)}
    pins |= {at + 2 + k: color for k, color in enumerate([spare, *shared[:-1]])}
    return dm.Instance({"path": n}, base.colors, d, precoloring=pins, totals=base.totals)


def rare_color(seed):
    """`tight`, with the rarest color's demand handed to the others for as long as their capacities allow."""
    instance = dm.generate("tight", seed)
    demands, capacity = list(instance.indexed.demands), capacities(instance, Clock())
    rarest, *others = sorted(range(len(demands)), key=demands.__getitem__)
    while demands[rarest] and capacity[a := max(others, key=lambda a: capacity[a] - demands[a])] > demands[a]:
        demands[rarest] -= 1
        demands[a] += 1
    return instance.with_indexed(demands=tuple(demands))
