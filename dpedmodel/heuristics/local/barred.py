"""Moving colors off the vertices from which a hard quota of at most 0 bars them.

This is a matching of uses to vertices. The vertices are cut into zones in which the same colors are barred, and colors
that are barred from the same zones form a group. A use with no place pushes others along the shortest chain of zones
that ends in a vacancy. So as many uses find a place as can, and few are moved.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dpedmodel.model import gaps
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.quotas import Spans, merged
from dpedmodel.runtime.clock import Clock


class _Hop(NamedTuple):
    """Uses of a group go to a zone."""

    group: int
    zone: int


def barred_spans(instance: Instance) -> dict[int, Spans]:
    """For each color that is barred anywhere, from which vertices."""
    found = defaultdict[int, list[tuple[int, int]]](list)
    for quota in filter(gaps.is_a_bar, instance.quotas):
        for name in quota.colors:
            found[instance.color_index[name]] += quota.spans_in(instance.graph)
    return {color: merged(spans) for color, spans in found.items() if spans}


def move_off_barred(instance: Instance, coloring: Ints, clock: Clock, family_totals: Longs, tolerated: int) -> None:
    """Change a coloring in place, if more uses are barred than are `tolerated`. Precolored vertices and totals stay.

    Where a use must make room, it is one of a color whose family is small, since that fits almost anywhere.
    """
    if barred := barred_spans(instance):
        matching = _Matching(instance, coloring, barred, family_totals, clock)
        if matching.misplaced > tolerated:
            matching.place_all()


class _Matching:
    """Sets of zones are the bits of an integer."""

    def __init__(
        self, instance: Instance, coloring: Ints, barred: dict[int, Spans], family_totals: Longs, clock: Clock
    ) -> None:
        self._coloring, self._clock = coloring, clock
        groups: dict[Spans, int] = {(): 0}
        group_of = [groups.setdefault(barred.get(color, ()), len(groups)) for color in range(len(instance.colors))]
        cuts = sorted({0, instance.size, *(end for spans in groups for span in spans for end in span)})
        zone_at = {vertex: zone for zone, vertex in enumerate(cuts)}
        self._barred_zones = [[(zone_at[first], zone_at[stop]) for first, stop in spans] for spans in groups]
        self._all_zones = (1 << len(cuts) - 1) - 1
        self._seated = [defaultdict[int, list[int]](list) for _ in cuts]  # by zone and group, the vertices
        self._vacant: list[list[int]] = [[] for _ in cuts]
        self._homeless = defaultdict[_Hop, list[int]](list)  # by group and the zone that they left, the colors
        free = np.delete(np.arange(instance.size), instance.indexed.precoloring.vertices)
        free = np.random.default_rng(0).permutation(free)  # so that the uses that move come from all over their zone
        free = free[np.argsort(-family_totals[coloring[free]], kind="stable")]
        zones = np.searchsorted(cuts, free, "right") - 1
        for vertex, zone, color in clock.paced(
            zip(free.tolist(), zones.tolist(), coloring[free].tolist(), strict=True)
        ):
            group = group_of[color]
            if any(lo <= zone < hi for lo, hi in self._barred_zones[group]):
                self._vacant[zone].append(vertex)
                self._homeless[_Hop(group, zone)].append(color)
            else:
                self._seated[zone][group].append(vertex)
        self._with_vacancy = sum(1 << zone for zone, vertices in enumerate(self._vacant) if vertices)
        self.misplaced = sum(map(len, self._vacant))
        self._dead_ends = 0  # zones from which no chain leads to a vacancy

    def place_all(self) -> None:
        for origin, colors in self._homeless.items():
            while colors and (chain := self._chain_to_vacancy(origin)):
                self._push(colors, chain)
        vacant = [vertex for vertices in self._vacant for vertex in vertices]
        self._coloring[vacant] = [color for colors in self._homeless.values() for color in colors]

    def _allowed(self, group: int) -> int:
        return self._all_zones - sum((1 << hi) - (1 << lo) for lo, hi in self._barred_zones[group])

    def _chain_to_vacancy(self, origin: _Hop) -> list[_Hop]:
        """Each hop but the last displaces the group of the next from its zone. Empty if there is no chain."""
        displaced_by: dict[int, _Hop | None] = {origin.group: None}
        seen, queue = self._dead_ends, deque([origin.group])
        reached: Iterator[_Hop] = iter([origin])
        while True:
            self._clock.check()
            for group, zone in reached:
                if vacancies := self._allowed(group) & self._with_vacancy:
                    chain = [_Hop(group, _nearest_bit(vacancies, zone))]
                    while (earlier := displaced_by[chain[0].group]) is not None:
                        chain.insert(0, earlier)
                    return chain
            if not queue:
                self._dead_ends = seen
                return []
            pushing = queue.popleft()
            new_zones, seen = self._allowed(pushing) & ~seen, seen | self._allowed(pushing)
            reached = self._displaced(pushing, new_zones, displaced_by, queue)

    def _displaced(
        self, pushing: int, zones: int, displaced_by: dict[int, _Hop | None], queue: deque[int]
    ) -> Iterator[_Hop]:
        """The groups, not met before, that sit in some zones; each with its zone."""
        while zones:
            zone = zones.bit_length() - 1
            zones ^= 1 << zone
            for group, vertices in self._seated[zone].items():
                if vertices and group not in displaced_by:
                    displaced_by[group] = _Hop(pushing, zone)
                    queue.append(group)
                    yield _Hop(group, zone)

    def _push(self, colors: list[int], chain: list[_Hop]) -> None:
        """Place as many of the colors as the chain can take."""
        sources = [self._seated[hop.zone][after.group] for hop, after in pairwise(chain)] + [
            self._vacant[chain[-1].zone]
        ]
        for _ in range(min(len(colors), *map(len, sources))):
            color = colors.pop()
            for hop, source in zip(chain, sources, strict=True):
                self._seated[hop.zone][hop.group].append(vertex := source.pop())
                self._coloring[vertex], color = color, int(self._coloring[vertex])
        if not sources[-1]:
            self._with_vacancy ^= 1 << chain[-1].zone


def _nearest_bit(bits: int, place: int) -> int:
    below, above = bits & (1 << place) - 1, bits >> place
    places = [below.bit_length() - 1] * bool(below) + [place + (above & -above).bit_length() - 1] * bool(above)
    return min(places, key=lambda found: abs(found - place))
