"""A walk by swaps, in which a pair that stays too close weighs more and more, until others give way to it.

A pair costs its weight times its shortfall, plus a fixed part for being short at all. The shortfall lets near swaps
nudge a pair apart, and the fixed part makes it worth sending one use far away. Weights sink back as time goes by.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.pairs.layers import GROUP
from dpedmodel.heuristics.pairs.network import Network, apart
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.primitives import INDEX, draw, new_dice

_UNIT = 1024  # the least weight, and what it gains at each look
_NOISE = 4 * _UNIT  # a swap that costs up to this may be taken too
_NEAR_SWAPS = 30  # in 100
_NEAR = 20  # a near swap spans at most one part in so many of the line
_LOOKS_BETWEEN_SINKINGS = 10
_TROUBLED, _MOVES_TO_A_LOOK, _LOOKS = range(3)  # the entries of `Walk.counters`


class Manner(NamedTuple):
    """How a walk goes.

    The `fixed_part` is in 128ths of a pair's gap. So many in 100 moves are `focused` on a use that is in trouble. The
    pairs are looked at after `moves_per_use`, and weights lose one part in `memory` of their gain at each sinking.
    """

    fixed_part: int
    focused: int
    moves_per_use: int
    memory: int


class Walk(NamedTuple):
    """`weights` has those of the pairs, and then one for each use, which counts where the use is barred."""

    use_at: Ints
    place: Ints
    weights: Longs
    troubled: Ints  # a use once for each of its troubles, at the last look
    counters: Longs
    dice: Longs

    @classmethod
    def of(cls, network: Network, use_at: Ints, seed: object) -> Walk:
        return cls(
            use_at=use_at.astype(np.int32),
            place=np.argsort(use_at).astype(np.int32),
            weights=np.full(network.pairs + network.size, _UNIT, dtype=np.int64),
            troubled=np.zeros(len(network.other) + network.size, dtype=np.int32),
            counters=np.zeros(3, dtype=np.int64),
            dice=new_dice(seed),
        )


def work_of_a_move(network: Network) -> int:
    return 6 + 2 * len(network.other) // network.size


def go(walk: Walk, network: Network, manner: Manner, moves: int, clock: Clock) -> bool:
    """Return whether it has come to an order with no trouble."""
    work = work_of_a_move(network)
    for lo, hi in _take_moves.slices(moves, work, clock):
        jit.prepare(GROUP, (hi - lo) * work, clock)
        if _take_moves(walk, network, manner, hi - lo):
            return True
    return False


@jit.kernel(GROUP, elementwise=True)
def _take_moves(walk: Walk, network: Network, manner: Manner, moves: int) -> bool:
    size, counters = len(walk.place), walk.counters
    for _ in range(moves):
        if counters[_MOVES_TO_A_LOOK] == 0:
            if _look_for_trouble(walk, network, manner) == 0:
                return True
            counters[_MOVES_TO_A_LOOK] = max(manner.moves_per_use * size, len(network.other) // 16)
        counters[_MOVES_TO_A_LOOK] -= 1
        if draw(walk.dice, 100) < manner.focused:
            use = walk.troubled[draw(walk.dice, counters[_TROUBLED])]
        else:
            use = draw(walk.dice, size)
        here = walk.place[use]
        there = _somewhere_else(walk, network, here)
        if there < 0 or there >= size or network.is_precolored[here] or network.is_precolored[there]:
            continue
        partner = walk.use_at[there]
        change = _change(walk, network, manner, use, partner) + _change(walk, network, manner, partner, use)
        if change <= 0 or (change < _NOISE and change < draw(walk.dice, _NOISE)):
            walk.place[use], walk.place[partner] = there, here
            walk.use_at[there], walk.use_at[here] = use, partner
    return False


@jit.helper
def _somewhere_else(walk: Walk, network: Network, here: int) -> int:
    """It may lie off a path."""
    size = len(walk.place)
    if draw(walk.dice, 100) >= _NEAR_SWAPS:
        return draw(walk.dice, size)
    reach = 1 + draw(walk.dice, max(2, size // _NEAR))
    step = draw(walk.dice, 2 * reach) - reach
    there = here + step + 1 if step >= 0 else here + step
    return there % size if network.around else there


@jit.helper
def _change(walk: Walk, network: Network, manner: Manner, use: int, partner: int) -> int:
    """In the cost of a use's own pairs, if it went to its partner's vertex. Those two stay as far apart as they are."""
    here, there, change = walk.place[use], walk.place[partner], 0
    for k in range(network.first[use], network.first[use + 1]):
        other, needed = network.other[k & INDEX], network.needed[k & INDEX]
        place, fixed = walk.place[other & INDEX], 1 + (needed * manner.fixed_part >> 7)
        before, after = needed - apart(network, here, place), needed - apart(network, there, place)
        gain = (after + fixed if after > 0 else 0) - (before + fixed if before > 0 else 0)
        change += 0 if other == partner else gain * walk.weights[network.pair[k & INDEX] & INDEX]
    if len(network.is_barred):
        color, weight = network.color[use], walk.weights[len(network.other) // 2 + use] * len(walk.place)
        change += weight * (int(network.is_barred[color, there]) - int(network.is_barred[color, here]))
    return change


@jit.helper
def _look_for_trouble(walk: Walk, network: Network, manner: Manner) -> int:
    """List the uses that are too close or barred, and raise those weights. Return how long the list is."""
    amount = 0
    for use in range(len(walk.place)):
        here = walk.place[use]
        for k in range(network.first[use], network.first[use + 1]):
            if apart(network, here, walk.place[network.other[k & INDEX] & INDEX]) < network.needed[k & INDEX]:
                walk.weights[network.pair[k]] += _UNIT // 2  # it is met from both sides
                walk.troubled[amount] = use
                amount += 1
        if len(network.is_barred) and network.is_barred[network.color[use], here]:
            walk.weights[len(network.other) // 2 + use] += _UNIT
            walk.troubled[amount] = use
            amount += 1
    walk.counters[_TROUBLED] = amount
    walk.counters[_LOOKS] += 1
    if walk.counters[_LOOKS] % _LOOKS_BETWEEN_SINKINGS == 0:
        for k in range(len(walk.weights)):
            walk.weights[k] -= (walk.weights[k] - _UNIT + manner.memory - 1) // manner.memory
    return amount
