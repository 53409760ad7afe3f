"""A random walk over the valid colorings of a general graph: it swaps two colors along Kempe chains."""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np

from dpedmodel.model.arrays import Ints
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE
from dpedmodel.model.power import power
from dpedmodel.runtime.clock import Clock

_LONGEST_CHAIN = 200


def shuffle(
    instance: Instance,
    graph: General,
    coloring: Ints,
    rng: random.Random,
    clock: Clock,
    rules_hold: Callable[[Ints], bool],
) -> None:
    """Change a valid coloring in place. `rules_hold` says whether one keeps the further rules."""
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
            if len(queue) > _LONGEST_CHAIN:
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
                if not instance.rules or rules_hold(np.array(moved, dtype=np.int32)):
                    for w, new in chain.items():
                        colors[w] = new
    coloring[:] = colors
