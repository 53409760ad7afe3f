"""A guess at the cycles that a long word repeats, from the linear relaxation.

Floating point only chooses the cycles and their repeats. What they leave is then solved exactly.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection

from dpedmodel.runtime import integer_programs
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences import euler, flows
from dpedmodel.sequences.flows import Network

_TRUSTED = 10**7  # totals up to which the relaxation is accurate to a fraction of one lap


def find_walk(network: Network, clock: Clock, seed: int) -> list[int] | None:
    """How often a walk uses each arc. Small programs around the relaxation come first; only the whole one says no."""
    search = flows.Search(network.arcs, clock, seed)
    for margin in (3, 30, 1000):
        laps = bulk_laps(network, margin, None, clock)
        if not laps:
            break
        tour = _tour(network, laps)
        if margin == 3 and (more := bulk_laps(network.without(tour), margin, None, clock)):
            laps = tour + more
        if found := search.walk(network, laps):
            return found
        # Those cycles cannot all be joined. See which states a short walk uses, and keep to them.
        if short := search.walk(network.without(laps), {}):
            laps = bulk_laps(network, margin, {network.arcs[t][0] for t, k in enumerate(short) if k}, clock)
            if laps and (found := search.walk(network, laps)):
                return found
    return search.walk(network, {})


def bulk_laps(network: Network, margin: int, states: Collection[int] | None, clock: Clock) -> Counter[int]:
    """Uses of arcs that form closed walks and leave `margin` laps of each; with `states`, only among them."""
    taken: Counter[int] = Counter()
    while True:
        clock.check()
        rest = network.without(taken)
        scale = max(1.0, rest.total / _TRUSTED)
        flow = _relax(rest, scale, states) if rest.total > 10 * margin else None
        if flow is None:
            return Counter() if scale > 1 else taken
        doubt = margin + (0 if scale == 1 else int(100 * scale))
        for cycle, repeat in euler.cycles(network.arcs, flow):
            if repeat > doubt:
                taken.update(dict.fromkeys(cycle, repeat - doubt))
        if scale == 1 or network.without(taken).total > rest.total // 2:
            return taken


def _tour(network: Network, laps: Counter[int]) -> Counter[int]:
    """Closed walks through every state that shares a strong component with `laps`.

    A word with slack can afford them, and then nothing in those components can be detached.
    """
    taken: Counter[int] = Counter()
    covered: set[int] = set()
    for root in (network.arcs[arc][0] for arc in laps):
        if root not in covered:
            trees = [_tree(network.arcs, root, side) for side in (0, 1)]
            for state in sorted(trees[0].keys() & trees[1].keys(), reverse=True):
                for side, tree in enumerate(trees if state not in covered else ()):
                    at = state
                    while at != root:
                        covered.add(at)
                        taken[tree[at]] += 1
                        at = network.arcs[tree[at]][side]
            covered.add(root)
    return taken


def _tree(arcs: list[tuple[int, int]], root: int, side: int) -> dict[int, int]:
    """For each state, its arc on a shortest walk from the root (side 0) or to it (side 1)."""
    at = defaultdict(list)
    for arc, ends in enumerate(arcs):
        at[ends[side]].append(arc)
    tree, queue = {root: -1}, [root]
    for state in queue:
        for arc in at[state]:
            if arcs[arc][1 - side] not in tree:
                tree[arcs[arc][1 - side]] = arc
                queue.append(arcs[arc][1 - side])
    return tree


def _relax(network: Network, scale: float, states: Collection[int] | None) -> list[int] | None:
    inside = [states is None or (u in states and v in states) for u, v in network.arcs]
    tops = [network.total if free else 1 for free in inside] + [1] * len(network.finals)
    values = integer_programs.fractionally(tops, network.equations(), scale)
    return None if values is None else [max(0, int(value)) for value in values[: len(network.arcs)]]
