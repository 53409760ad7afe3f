"""The integer program over transition counts.

Counts that balance at every state are a walk plus, perhaps, cycles that the walk never touches. So a
solution with such a detached part is cut off, and the program is solved again, until it is connected.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from dpedmodel.runtime import integer_programs
from dpedmodel.runtime.clock import Clock


@dataclass(frozen=True)
class Network:
    """A walk from state 0 to one of `finals` is wanted. Each row is a letter's arcs and its count.

    The `ranges` must hold too. They have a variable for each arc, and then one for each final state.
    """

    arcs: list[tuple[int, int]]
    finals: list[int]
    rows: list[tuple[list[int], int]]
    ranges: Sequence[integer_programs.Row] = ()

    @property
    def total(self) -> int:
        return sum(amount for _, amount in self.rows)

    def without(self, laps: Mapping[int, int]) -> Network:
        """What is left to find after these uses of arcs."""
        rows = [(members, amount - sum(laps.get(arc, 0) for arc in members)) for members, amount in self.rows]
        taken = [sum(factor * laps.get(arc, 0) for arc, factor in terms.items()) for terms, _, _ in self.ranges]
        ranges = [(terms, least - k, most - k) for (terms, least, most), k in zip(self.ranges, taken, strict=True)]
        return replace(self, rows=rows, ranges=ranges)

    def equations(self) -> list[integer_programs.Row]:
        """Balance and counts, over a variable for each arc and then one for each final state."""
        balance: dict[int, dict[int, int]] = defaultdict(dict, {0: {}})
        for arc, (source, target) in enumerate(self.arcs):
            if source != target:
                balance[source][arc], balance[target][arc] = 1, -1
        for k, state in enumerate(self.finals):
            balance[state][len(self.arcs) + k] = 1
        counts = [(dict.fromkeys(members, 1), amount, amount) for members, amount in self.rows]
        return [*((terms, int(state == 0), int(state == 0)) for state, terms in balance.items()), *counts, *self.ranges]


class Search:
    """Finds walks in one network. The cuts that one attempt learns hold for the next."""

    def __init__(self, arcs: list[tuple[int, int]], clock: Clock, seed: int) -> None:
        self._arcs, self._clock, self._seed = arcs, clock, seed
        self._cuts: list[tuple[list[int], list[int]]] = []

    def walk(self, network: Network, laps: Mapping[int, int]) -> list[int] | None:
        """How often each arc is used by a walk that contains the closed walks `laps`, if there is one."""
        rest, arcs = network.without(laps), self._arcs
        most = [rest.total + 1] * len(arcs)  # between two counted letters, a free arc is needed at most once
        for members, amount in rest.rows:
            for arc in members:
                most[arc] = amount
        if min(most, default=0) < 0:
            return None
        tops, rows = [*most, *[1] * len(network.finals)], rest.equations()
        self._learn(arcs[arc] for arc in laps)
        applied = 0
        while True:
            for entering, inside in self._cuts[applied:]:  # the walk enters the set, or uses no arc inside it
                if any(arc in laps for arc in inside):
                    rows.append((dict.fromkeys(entering, 1), 1, 1 + sum(most[arc] for arc in entering)))
                else:
                    switch, room = len(tops), sum(most[arc] for arc in inside)
                    rows.append(({**dict.fromkeys(entering, 1), switch: -1}, 0, sum(most[arc] for arc in entering)))
                    rows.append(({**dict.fromkeys(inside, 1), switch: -room}, -room, 0))
                    tops.append(1)
            applied = len(self._cuts)
            values = integer_programs.exactly(tops, rows, self._clock, self._seed)
            if values is None:
                return None
            amounts = [amount + laps.get(arc, 0) for arc, amount in enumerate(values[: len(arcs)])]
            if not self._learn(arc for arc, amount in zip(arcs, amounts, strict=True) if amount):
                return amounts

    def _learn(self, used: Iterable[tuple[int, int]]) -> bool:
        """Add a cut for each detached part of these arcs, and say whether there was any."""
        parts = _detached(used)
        for part in parts:
            into = [(arc, u in part) for arc, (u, v) in enumerate(self._arcs) if v in part]
            self._cuts.append(([arc for arc, inner in into if not inner], [arc for arc, inner in into if inner]))
        return bool(parts)


def _detached(arcs: Iterable[tuple[int, int]]) -> list[set[int]]:
    """The connected sets of states, directions aside, that do not hold state 0."""
    part_of: dict[int, set[int]] = {}
    for u, v in arcs:
        small, large = sorted((part_of.setdefault(u, {u}), part_of.setdefault(v, {v})), key=len)
        if small is not large:
            large |= small
            part_of.update(dict.fromkeys(small, large))
    return list({id(part): part for part in part_of.values() if 0 not in part}.values())
