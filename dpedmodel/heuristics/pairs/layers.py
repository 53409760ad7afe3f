"""A first order, in layers of uses that are no pair.

List the uses by a breadth-first search, and put each in the first layer that has none of its partners. The layers then
follow each other, and each keeps the list's order. Partners are near in the list, so they end about a layer apart.
"""

from __future__ import annotations

import random

import numpy as np

from dpedmodel.heuristics.pairs.network import Network
from dpedmodel.model.arrays import Ints
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

GROUP = "pairs"
_MOST_WORK = 5_000_000  # uses and pairs, in all the orders that are tried


def best_of(network: Network, tries: int, rng: random.Random, clock: Clock) -> Ints:
    """The use at each vertex. Of the orders from so many first uses, it is the one whose worst pair is best off."""
    work = network.size + len(network.other)
    roots = rng.sample(range(network.size), max(1, min(tries, network.size, _MOST_WORK // work)))
    jit.prepare(GROUP, len(roots) * work, clock)
    owners = np.repeat(np.arange(network.size), np.diff(network.first))

    def worst_share(use_at: Ints) -> float:
        clock.check()
        place = np.argsort(use_at)
        distances = np.abs(place[owners] - place[network.other])
        if network.around:
            distances = np.minimum(distances, network.around - distances)
        return float((distances / network.needed).min(initial=np.inf))

    return max((_order_from(network, root) for root in roots), key=worst_share)


def _order_from(network: Network, root: int) -> Ints:
    listed, layer, taken_for = np.full((3, network.size), -1, dtype=np.int32)
    _list_and_layer(network, root, listed, layer, taken_for)
    in_layers = listed[np.argsort(layer[listed], kind="stable")]
    use_at = np.arange(network.size, dtype=np.int32)
    use_at[network.is_precolored == 0] = in_layers[network.is_precolored[in_layers] == 0]
    return use_at


@jit.kernel(GROUP, elementwise=True)
def _list_and_layer(network: Network, root: int, listed: Ints, layer: Ints, taken_for: Ints) -> None:
    """Each use gets its layer when it is listed. `taken_for` has the last use that could not go into each layer."""
    size, amount, done = len(listed), 0, 0
    for offset in range(size):
        if layer[(root + offset) % size] < 0:
            _add(network, (root + offset) % size, amount, listed, layer, taken_for)
            amount += 1
        while done < amount:
            for k in range(network.first[listed[done]], network.first[listed[done] + 1]):
                if layer[network.other[k]] < 0:
                    _add(network, network.other[k], amount, listed, layer, taken_for)
                    amount += 1
            done += 1


@jit.helper
def _add(network: Network, use: int, position: int, listed: Ints, layer: Ints, taken_for: Ints) -> None:
    for k in range(network.first[use], network.first[use + 1]):
        if layer[network.other[k]] >= 0:
            taken_for[layer[network.other[k]]] = use
    free = 0
    while taken_for[free] == use:
        free += 1
    listed[position], layer[use] = use, free
