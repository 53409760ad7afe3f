"""What a sweep over the vertices must remember of the counting rules: each open tally's count so far."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from typing import TypeAlias

from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import CountingRule

Counts: TypeAlias = tuple[tuple[int, int], ...]  # a tally and its count, for those that have begun and can still fail


class Tallies:
    """`place` numbers the vertices that are not precolored, in the order of the sweep."""

    def __init__(self, instance: Instance, place: Mapping[int, int], max_size: int) -> None:
        self.possible, size = True, 0
        self._colors: list[frozenset[int]] = []
        self._bounds: list[tuple[int, int]] = []
        self._steps: list[list[int]] = []
        self._at: list[list[int]] = [[] for _ in place]
        self._known: list[dict[tuple[Counts, int], Counts | None]] = [{} for _ in place]
        for rule in instance.rules:
            assert isinstance(rule, CountingRule)
            colors = frozenset(instance.color_index[name] for name in rule.colors)
            for vertices, least, most in rule.tallies(instance.graph):
                require_at_most(size := size + len(vertices), max_size, "vertices in all windows and quotas")
                given = sum(instance.precoloring.get(v) in rule.colors for v in vertices)
                steps = sorted(place[v] for v in vertices if v in place)
                self.possible &= given <= most and given + len(steps) >= least
                for k in steps:
                    self._at[k].append(len(self._steps))
                self._colors.append(colors)
                self._bounds.append((least - given, most - given))
                self._steps.append(steps)

    def after(self, k: int, counts: Counts, color: int) -> Counts | None:
        """The counts once the k-th vertex has taken `color`; None if a tally can then not be met."""
        if not self._at[k]:
            return counts
        if (counts, color) not in self._known[k]:
            self._known[k][counts, color] = self._advance(k, dict(counts), color)
        return self._known[k][counts, color]

    def _advance(self, k: int, counts: dict[int, int], color: int) -> Counts | None:
        for tally in self._at[k]:
            steps, (least, most) = self._steps[tally], self._bounds[tally]
            if tally in counts or steps[0] == k:
                count, left = counts.pop(tally, 0) + (color in self._colors[tally]), len(steps) - bisect_right(steps, k)
                if count > most or count + left < least:
                    return None
                if count < least or count + left > most:
                    counts[tally] = count
        return tuple(sorted(counts.items()))

    def forget(self, k: int) -> None:
        self._known[k] = {}
