"""From a coloring, which gives each slot a kind, to the row in each slot."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Sequence

from dpedmodel.model.errors import InvalidColoringError
from dpedmodel.scheduling.kinds import Kinds


def seat(kinds: Kinds, coloring: Sequence[str], seed: int | None) -> list[int] | None:
    """The row for each slot; None if some kind's rows cannot all keep out of their forbidden slots.

    Rows of one kind keep the table's order, unless there is a seed.
    """
    rng = None if seed is None else random.Random(f"rows {seed}")
    order = [kinds.pins[slot][0] if slot in kinds.pins else -1 for slot in range(kinds.size)]
    open_slots = defaultdict(list)
    for slot, name in enumerate(coloring):
        if slot not in kinds.pins:
            open_slots[name].append(slot)
    for kind in kinds.kinds:
        rows = kind.loose if rng is None or len(kind.loose) < 2 else rng.sample(kind.loose, len(kind.loose))
        slots = open_slots[kind.name]
        if any(slot in kinds.forbidden.get(row, ()) for row, slot in zip(rows, slots, strict=True)):
            if (matched := _match(kinds, rows, slots)) is None:
                return None
            slots = matched
        for row, slot in zip(rows, slots, strict=True):
            order[slot] = row
    if any(slot in kinds.forbidden.get(row, ()) for slot, row in enumerate(order)):
        raise InvalidColoringError("a row was put in a slot that is forbidden for it")
    return order


def _match(kinds: Kinds, rows: list[int], slots: list[int]) -> list[int] | None:
    """A slot for each row that it does not forbid, by bipartite matching."""
    import networkx as nx

    choosy = [k for k, row in enumerate(rows) if row in kinds.forbidden]
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(-1 - k for k in choosy)
    for k in choosy:  # a row with as many options as there are rows always finds one
        options = [slot for slot in slots if slot not in kinds.forbidden[rows[k]]][: len(choosy)]
        graph.add_edges_from((-1 - k, slot) for slot in options)
    matching = nx.bipartite.hopcroft_karp_matching(graph, [-1 - k for k in choosy])
    if any(-1 - k not in matching for k in choosy):
        return None
    rest = (slot for slot in slots if slot not in matching)
    return [matching[-1 - k] if -1 - k in matching else next(rest) for k in range(len(rows))]
