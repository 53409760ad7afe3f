"""Random walks over valid colorings, for instances that are too large to count."""

from __future__ import annotations

import random

import numpy as np

from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.driver import UPHILL
from dpedmodel.heuristics.local.mending import Mender
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.graphs import Cycle, General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE
from dpedmodel.model.power import power
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.symmetry import interchangeable
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

_STEPS_PER_VERTEX = 250


def mix(instance: Instance, coloring: Ints, rng: random.Random, clock: Clock) -> Ints:
    """Another valid coloring, many random moves away."""
    mixed = _rename(instance, rng)[coloring]
    if len(instance.indexed.precoloring) < instance.size:
        if isinstance(instance.graph, General):
            _mix_graph(instance, instance.graph, mixed, rng, clock)
        elif instance.rules:
            return _mix_with_rules(instance, mixed, rng, clock)
        else:
            _mix_line(instance, mixed, rng, clock)
    return mixed


def _rename(instance: Instance, rng: random.Random) -> Ints:
    """A random permutation within each set of colors that no rule tells apart."""
    renamed = np.arange(len(instance.colors), dtype=np.int32)
    for members in interchangeable(instance):
        renamed[members] = rng.sample(members, len(members))
    return renamed


def _mix_with_rules(instance: Instance, coloring: Ints, rng: random.Random, clock: Clock) -> Ints:
    """Mend a fresh shuffle, which owes nothing to the last coloring, and walk on from there, or else from that."""
    n, shuffled = instance.size, start.shuffled(instance, np.random.default_rng(rng.getrandbits(64)), clock)
    walk = Mender(instance, coloring if shuffled is None else shuffled, rng.random(), clock)
    walk.mend(min(2000 * n, 1_000_000_000 // walk.cost), clock, uphill=UPHILL)
    if walk.violations:
        walk = Mender(instance, coloring, rng.random(), clock)
    walk.wander(min(_STEPS_PER_VERTEX * n, max(5 * n, 400_000_000 // walk.cost)), clock)
    return walk.coloring


def _mix_graph(instance: Instance, graph: General, coloring: Ints, rng: random.Random, clock: Clock) -> None:
    """Swap two colors along the Kempe chains of one or two vertices."""
    distances, colors = instance.capped_distances.tolist(), coloring.tolist()
    near = {distance: power(graph, distance, MAX_MODEL_SIZE // 5) for distance in set(distances)}
    lists, precoloring = dict(instance.indexed.lists.items()), instance.precoloring
    free = [v for v in range(graph.size) if v not in precoloring]
    for _ in range(min(200 * len(free), 20_000 + 10 * len(free))):
        clock.check()
        v, u = rng.choice(free), rng.choice(free)
        a, b = colors[v], rng.randrange(len(distances)) if instance.demands is None else colors[u]
        chain = {v: b} if instance.demands is None or rng.random() < 0.5 else {v: b, u: a}
        queue = list(chain) if a != b else []
        for w in queue:
            for x in near[distances[chain[w]]].get(w, ()):
                if colors[x] == chain[w] and x not in chain:
                    chain[x] = colors[w]
                    queue.append(x)
            if len(queue) > 200:
                break
        else:
            balanced = instance.demands is None or 2 * sum(new == a for new in chain.values()) == len(chain)
            if balanced and all(
                w not in precoloring
                and (w not in lists or new in lists[w])
                and all(chain.get(x, colors[x]) != new for x in near[distances[new]].get(w, ()))
                for w, new in chain.items()
            ):
                moved = [chain.get(w, color) for w, color in enumerate(colors)] if instance.rules else []
                view = ColoringView(instance, np.array(moved, dtype=np.int64))
                if not any(next(rule.violations(view), None) for rule in instance.rules):
                    for w, new in chain.items():
                        colors[w] = new
    coloring[:] = colors


def _mix_line(instance: Instance, coloring: Ints, rng: random.Random, clock: Clock) -> None:
    line = LineArrays.of(instance)
    uses = np.argsort(coloring, kind="stable")
    first = np.searchsorted(coloring[uses], np.arange(line.colors + 1))
    place = np.argsort(uses)
    looks = np.minimum(2 * line.distances, np.diff(first)) if line.counted else 2 * line.distances
    cost = 20 + int(looks[coloring].mean())
    steps = min(_STEPS_PER_VERTEX * line.size, max(30 * line.size, 200_000_000 // cost))
    seed = np.array([rng.randrange(1, 2**31 - 1)], dtype=np.int64)
    jit.prepare("mixing", steps * cost, clock)
    for lo, hi in _shuffle.slices(steps, cost, clock):
        _shuffle(coloring, uses, first, place, seed, line, isinstance(instance.graph, Cycle), hi - lo)


@jit.kernel("mixing")
def _shuffle(
    coloring: Ints, uses: Longs, first: Longs, place: Longs, seed: Longs, line: LineArrays, cyclic: bool, steps: int
) -> None:
    """Swap the colors of two vertices, near or far; with free counts, also recolor one.

    With demands, `uses[first[a]:first[a + 1]]` are the vertices of color `a`, and `place` is its inverse.
    """
    n, state = len(coloring), int(seed[0])
    for _ in range(steps):
        state = state * 48271 % 2147483647
        v = (state * n) >> 31
        state = state * 48271 % 2147483647
        kind = state >> 29
        state = state * 48271 % 2147483647
        a = coloring[v]
        span = n if kind < 2 else 2 if kind == 2 else line.distances[a] + 2
        u = (v + 1 + ((state * span) >> 31)) % n
        b = coloring[u]
        if kind == 0 and not line.counted:
            u, b = v, (state * len(line.distances)) >> 31
        fits = a != b and line.precoloring[v] < 0 and line.precoloring[u] < 0
        for side in range(1 if u == v else 2):
            w, other, color = (u, v, int(a)) if side else (v, u, int(b))
            if fits and line.list_at[w] >= 0:
                fits = False
                for k in range(line.list_starts[line.list_at[w]], line.list_starts[line.list_at[w] + 1]):
                    fits = fits or line.list_colors[k] == color
            if not fits:
                break
            r = line.distances[color]
            if line.counted and first[color + 1] - first[color] < 2 * r:
                for k in range(first[color], first[color + 1]):
                    apart = abs(uses[k] - w)
                    if (
                        uses[k] != other
                        and line.start[uses[k]] == line.start[w]
                        and min(apart, n - apart if cyclic else n) <= r
                    ):
                        fits = False
                        break
            else:
                lo, hi = (w - r, w + r + 1) if cyclic else (max(line.start[w], w - r), min(line.stop[w], w + r + 1))
                for j in range(lo, hi):
                    x = j + n if j < 0 else j - n if j >= n else j
                    if coloring[x] == color and x != other:
                        fits = False
                        break
        if fits:
            coloring[u], coloring[v] = a, b
            place[u], place[v] = place[v], place[u]
            uses[place[u]], uses[place[v]] = u, v
    seed[0] = state
