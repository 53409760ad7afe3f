"""An instance without its further rules, and the read-only views of it by name."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs, frozen
from dpedmodel.model.graphs import Graph
from dpedmodel.model.indexed import Indexed, Lists, Precoloring


class BasicInstance:
    """What rules may look at. `Instance` reads and checks these attributes, and adds the rules."""

    graph: Graph
    names: tuple[str, ...] | None
    colors: tuple[str, ...]
    distance: int
    own_distances: frozenset[str]
    given_totals: bool
    indexed: Indexed

    @property
    def size(self) -> int:
        """The number of vertices."""
        return self.graph.size

    @cached_property
    def color_index(self) -> Mapping[str, int]:
        """Each color's place in `colors`."""
        return MappingProxyType({name: color for color, name in enumerate(self.colors)})

    @cached_property
    def distances(self) -> Mapping[str, int]:
        """Every color's distance."""
        return MappingProxyType(dict(zip(self.colors, self.indexed.distances, strict=True)))

    @cached_property
    def precoloring(self) -> Mapping[int, str]:
        """The color of each precolored vertex, by vertex index."""
        return MappingProxyType({v: self.colors[a] for v, a in self.indexed.precoloring.items()})

    @cached_property
    def lists(self) -> Mapping[int, tuple[str, ...]]:
        """The list of each vertex that has one, by vertex index."""
        return MappingProxyType({v: tuple(self.colors[a] for a in own) for v, own in self.indexed.lists.items()})

    @cached_property
    def demands(self) -> Mapping[str, int] | None:
        """How many vertices each color must newly color; None when counts are free."""
        if self.indexed.demands is None:
            return None
        return MappingProxyType(dict(zip(self.colors, self.indexed.demands, strict=True)))

    @cached_property
    def totals(self) -> Mapping[str, int] | None:
        """The demands plus the precolored vertices."""
        if self.indexed.demands is None:
            return None
        totals = np.bincount(self.indexed.precoloring.colors, minlength=len(self.colors)) + frozen(self.indexed.demands)
        return MappingProxyType(dict(zip(self.colors, totals.tolist(), strict=True)))

    @cached_property
    def capped_distances(self) -> Longs:
        """The distances by color index, cut down to the number of vertices so that they fit machine integers."""
        size = self.size
        return frozen([d if d < size else size for d in self.indexed.distances])

    @property
    def color_distances(self) -> tuple[int, ...]:
        """Another name for `indexed.distances`."""
        return self.indexed.distances

    @property
    def fixed(self) -> Precoloring:
        """Another name for `indexed.precoloring`."""
        return self.indexed.precoloring

    @property
    def listed(self) -> Lists:
        """Another name for `indexed.lists`."""
        return self.indexed.lists

    @property
    def color_demands(self) -> tuple[int, ...] | None:
        """Another name for `indexed.demands`."""
        return self.indexed.demands

    @property
    def reach(self) -> Longs:
        """Another name for `capped_distances`."""
        return self.capped_distances

    def label(self, vertex: int) -> str:
        """Name a vertex as messages do.

        Parameters
        ----------
        vertex
            Its index.

        Returns
        -------
        str
            Its name, or its number.
        """
        return str(vertex) if self.names is None else checks.plain(self.names[vertex])
