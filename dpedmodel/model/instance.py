"""The immutable problem instance."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from types import MappingProxyType
from typing import Any

import numpy as np

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs, frozen
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import General, Graph, VertexReader, graph_to_dict, read_graph
from dpedmodel.model.indexed import Indexed, Lists, Precoloring, RuleReader
from dpedmodel.model.limits import MAX_COLORS, MAX_DEMAND, require_at_most
from dpedmodel.model.rules import KINDS, Rule
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.windows import Window

FORMAT = "dpedmodel/1"
_OPTIONAL_KEYS = ("distances", "precoloring", "lists", "demands", "totals")
_KEYS = ("format", "graph", "colors", "distance", *_OPTIONAL_KEYS)
_FIELDS = ("graph", "names", "colors", "distance", "own_distances", "indexed", "rules")
_OLDER_NAMES = {"color_distances": "distances", "fixed": "precoloring", "listed": "lists", "color_demands": "demands"}


class Instance:
    """A graph, colors, and the rules that a coloring must meet: DPED, DPE, LCD or DLC.

    The arguments are the keys of instance JSON. Two vertices of color `a` must be more than
    `distances.get(a, distance)` apart. `demands` counts newly colored vertices; `totals` may stand
    in its place and counts precolored ones too.

    >>> Instance({"path": 3}, ["a", "b"], 1, precoloring={0: "a"}, totals={"a": 2, "b": 1}).demands["a"]
    1

    Engines read the same rules by color index, from `indexed`.
    """

    graph: Graph
    names: tuple[str, ...] | None
    colors: tuple[str, ...]
    distance: int
    own_distances: frozenset[str]
    indexed: Indexed
    rules: tuple[Rule, ...]

    def __init__(
        self,
        graph: Mapping[str, Any],
        colors: Sequence[str],
        distance: int,
        *,
        distances: Mapping[str, int] | None = None,
        precoloring: Mapping[Any, str] | None = None,
        lists: Mapping[Any, Collection[str]] | None = None,
        demands: Mapping[str, int] | None = None,
        totals: Mapping[str, int] | None = None,
        windows: Sequence[Mapping[str, Any]] | None = None,
        quotas: Sequence[Mapping[str, Any]] | None = None,
        **other_rules: Sequence[Mapping[str, Any]] | None,
    ) -> None:
        checks.keys(other_rules, (*_OPTIONAL_KEYS, *KINDS), (), "Instance")
        shape, names = read_graph(graph)
        palette = checks.names(colors, "colors")
        require_at_most(len(palette), MAX_COLORS, "colors")
        distance = checks.natural(distance, "distance")
        if demands is not None and totals is not None:
            raise InputError("give 'demands' or 'totals', not both")
        reader = RuleReader(palette, VertexReader(shape.size, names))
        precolored = reader.precoloring({} if precoloring is None else precoloring)
        wanted = None
        for key, counts in (("demands", demands), ("totals", totals)):
            if counts is not None:
                wanted = reader.per_color(counts, key, 0)
                require_at_most(max(wanted, default=0), MAX_DEMAND, key)
        if totals is not None:
            wanted = (np.array(wanted, np.int64) - np.bincount(precolored.colors, minlength=len(palette))).tolist()
        indexed = Indexed(
            tuple(reader.per_color({} if distances is None else distances, "distances", distance)),
            precolored,
            reader.lists({} if lists is None else lists),
            None if wanted is None else tuple(wanted),
        )
        given = {"windows": windows, "quotas": quotas, **dict(sorted(other_rules.items()))}
        rules = (KINDS[key].read_all(entries, reader, shape) for key, entries in given.items() if entries is not None)
        vars(self).update(
            graph=shape,
            names=names,
            colors=palette,
            distance=distance,
            own_distances=frozenset(distances or ()),
            indexed=indexed,
            rules=tuple(chain.from_iterable(rules)),
        )

    @classmethod
    def from_dict(cls, obj: Mapping[str, Any]) -> Instance:
        """The instance that parsed instance JSON describes."""
        spec = dict(checks.mapping(obj, "instance"))
        if spec.get("format", FORMAT) != FORMAT:
            raise InputError(f"format: this release reads {FORMAT!r}, got {checks.show(spec['format'])}")
        checks.keys(spec, (*_KEYS, *KINDS), ("graph", "colors", "distance"), "instance")
        spec.pop("format", None)
        for key, value in spec.items():
            if value is None:
                raise InputError(f"{key}: must not be null")
        return cls(**spec)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        colors: Sequence[str],
        distance: int = 1,
        *,
        distances: Mapping[str, int] | None = None,
        precoloring: Mapping[Any, str] | None = None,
        lists: Mapping[Any, Collection[str]] | None = None,
        demands: Mapping[str, int] | None = None,
        totals: Mapping[str, int] | None = None,
        quotas: Sequence[Mapping[str, Any]] | None = None,
    ) -> Instance:
        """An instance on an undirected NetworkX graph, with `precoloring` and `lists` keyed by node.

        Colorings follow the order of `graph.nodes`. Distances count edges; weights are ignored.
        """
        if not hasattr(graph, "is_directed") or graph.is_directed():
            raise InputError("graph: expected an undirected NetworkX graph (see its to_undirected method)")
        index: dict[Hashable, int] = {node: vertex for vertex, node in enumerate(graph)}
        names = [str(node) for node in index]
        if len(set(names)) < len(names):
            names = [repr(node) for node in index]

        def vertex(node: Any, key: str) -> int:
            if not isinstance(node, Hashable) or node not in index:
                raise InputError(f"{key}: {checks.show(node)} is not a node of the graph")
            return index[node]

        def by_index(entries: Mapping[Any, Any] | None, key: str) -> dict[int, Any]:
            return {vertex(node, key): x for node, x in checks.mapping({} if entries is None else entries, key).items()}

        quotas = [
            dict(checks.mapping(x, "quotas")) for x in checks.sequence([] if quotas is None else quotas, "quotas")
        ]
        for number, entry in enumerate(quotas):
            if isinstance(entry, dict) and isinstance(entry.get("vertices"), Collection):
                entry["vertices"] = [vertex(node, f"quotas[{number}].vertices") for node in entry["vertices"]]
        vertices = len(index) if list(index) == list(range(len(index))) else names
        return cls(
            {"vertices": vertices, "edges": [(index[u], index[v]) for u, v in graph.edges()]},
            colors,
            distance,
            distances=distances,
            precoloring=by_index(precoloring, "precoloring"),
            lists=by_index(lists, "lists"),
            demands=demands,
            totals=totals,
            quotas=quotas,
        )

    def to_dict(self) -> dict[str, Any]:
        """Instance JSON without needless keys; it has `totals` only if a demand would be negative."""
        names = self.names if isinstance(self.graph, General) else None
        key = str if names is None else names.__getitem__
        optional = {
            "distances": {name: d for name, d in self.distances.items() if d != self.distance},
            "precoloring": {key(v): self.colors[a] for v, a in self.indexed.precoloring.items()},
            "lists": {key(v): [self.colors[a] for a in members] for v, members in self.indexed.lists.items()},
        }
        obj = {
            "format": FORMAT,
            "graph": graph_to_dict(self.graph, names),
            "colors": list(self.colors),
            "distance": self.distance,
            **{name: value for name, value in optional.items() if value},
        }
        if self.demands is not None and self.totals is not None:
            negative = any(demand < 0 for demand in self.demands.values())
            obj.update({"totals": dict(self.totals)} if negative else {"demands": dict(self.demands)})
        entries = defaultdict(list)
        for rule in self.rules:
            entries[rule.key].append(({} if rule.name is None else {"name": rule.name}) | rule.to_dict(names))
        return {**obj, **entries}

    def evolve(self, **fields: Any) -> Instance:
        """A copy with some keys of instance JSON replaced.

        A new `distance` holds for every color that was given none of its own. The attributes `color_distances`,
        `fixed`, `listed`, `color_demands`, `names` and `graph` can be replaced too, unchecked.
        """
        checks.keys(fields, (*_KEYS[1:], *KINDS, "names", *_OLDER_NAMES), (), "evolve")
        by_name = {key: fields.pop(key) for key in list(fields) if key not in (*_FIELDS, *_OLDER_NAMES)}
        if isinstance(fields.get("graph"), Mapping):
            by_name["graph"] = fields.pop("graph")
        if (
            "colors" in fields
            and "color_distances" not in fields
            and (self.rules or len(fields["colors"]) != len(self.colors))
        ):
            by_name["colors"] = fields.pop("colors")
        if "distance" in fields and "color_distances" not in fields:
            distance = fields["distance"] = checks.natural(fields["distance"], "distance")
            own = self._given_distances()
            fields["color_distances"] = tuple(own.get(name, distance) for name in self.colors)
            fields["own_distances"] = frozenset(own)
        other = self.with_indexed(**{_OLDER_NAMES.get(key, key): value for key, value in fields.items()})
        if not by_name and not (self.rules and "graph" in fields):
            return other
        keys = {**other.to_dict(), "distances": other._given_distances()}
        for key in ("format", *(("demands", "totals") if by_name.keys() & {"demands", "totals"} else ())):
            keys.pop(key, None)
        return Instance(**keys | by_name)

    def with_indexed(self, **fields: Any) -> Instance:
        """A copy with attributes, or fields of `indexed`, replaced. Their values are not checked."""
        indexed = self.indexed._replace(**{key: fields.pop(key) for key in list(fields) if key not in _FIELDS})
        other = object.__new__(Instance)
        vars(other).update(self.__getstate__(), indexed=indexed, **fields)
        return other

    def _given_distances(self) -> dict[str, int]:
        return {name: d for name, d in self.distances.items() if d != self.distance or name in self.own_distances}

    @property
    def size(self) -> int:
        """The number of vertices."""
        return self.graph.size

    @cached_property
    def features(self) -> frozenset[str]:
        """What the instance uses, of "distances", "precoloring", "lists", "demands" and the keys of its `rules`."""
        used = {
            "distances": any(d != self.distance for d in self.indexed.distances),
            "precoloring": bool(self.indexed.precoloring),
            "lists": bool(self.indexed.lists),
            "demands": self.indexed.demands is not None,
        }
        return frozenset([*(key for key, present in used.items() if present), *(rule.key for rule in self.rules)])

    @cached_property
    def windows(self) -> tuple[Window, ...]:
        """The window rules, each with `colors`, `at_most`, `length` and `name`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Window))

    @cached_property
    def quotas(self) -> tuple[Quota, ...]:
        """The quotas, each with `colors`, `at_least`, `at_most`, `name`, and its vertices as `spans`."""
        return tuple(rule for rule in self.rules if isinstance(rule, Quota))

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

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the canonical JSON."""
        return hashlib.sha256(json.dumps(self.to_dict(), sort_keys=True).encode()).hexdigest()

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
        """How messages name a vertex."""
        return str(vertex) if self.names is None else checks.plain(self.names[vertex])

    def __getstate__(self) -> dict[str, Any]:
        return {field: vars(self)[field] for field in _FIELDS}

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Instance is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("an Instance is immutable")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        if self.size <= 40 and len(self.colors) <= 40:
            return f"Instance.from_dict({self.to_dict()})"
        return f"<Instance: {self.size:,} vertices, {len(self.colors):,} colors, distance {self.distance}>"


def require_instance(instance: object) -> None:
    """Refuse a dictionary or a path given in place of an instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see Instance.from_dict and load), got {checks.show(instance)}")
