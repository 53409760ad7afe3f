"""The immutable problem instance."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from dpedmodel.model import checks, networks, notebook
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import General, VertexReader, graph_to_dict, read_graph
from dpedmodel.model.indexed import Indexed, RuleReader
from dpedmodel.model.limits import MAX_COLORS, MAX_DEMAND, require_at_most
from dpedmodel.model.objective import Objective
from dpedmodel.model.ruled import RuledInstance
from dpedmodel.model.rules import KINDS
from dpedmodel.model.softening import soft_rules

FORMAT = "dpedmodel/1"
_OPTIONAL_KEYS = ("distances", "precoloring", "lists", "demands", "totals", "objective")
_KEYS = ("format", "graph", "colors", "distance", *_OPTIONAL_KEYS)
_FIELDS = ("graph", "names", "colors", "distance", "own_distances", "given_totals", "indexed", "rules", "objective")
_OLDER_NAMES = {"color_distances": "distances", "fixed": "precoloring", "listed": "lists", "color_demands": "demands"}


class Instance(RuledInstance):
    """A graph, colors, and the rules that a coloring must meet. It is immutable.

    The arguments are the keys of instance JSON. Engines read the same rules by color index, from `indexed`.

    Parameters
    ----------
    graph
        `{"path": n}`, `{"paths": [n1, n2]}`, `{"cycle": n}` or `{"vertices": n, "edges": [[0, 1]]}`.
    colors
        Distinct names.
    distance
        Two vertices of one color must be more than this far apart.
    distances
        A color's own distance, in place of `distance`. 0 makes a filler that may repeat.
    precoloring
        The color of some vertices.
    lists
        The allowed colors of some vertices.
    demands
        How many vertices each color must newly color. A color left out has 0.
    totals
        In place of `demands`: the same, with precolored vertices counted. With neither, counts are free.
    windows
        Entries with `colors`, `in`, and `at_most` or `at_least`: of any `in` vertices in a row, so many take one of the
        colors.
    quotas
        Entries with `colors`, and any of `vertices`, `at_least` and `at_most`.
    objective
        Any of `terms`, `constant` and `maximize`. With it, or with a rule that has a `weight`, `solve` optimizes.
    **other_rules
        Entries of any further rule by its key: `streaks`, `patterns` or `linear`.

    Raises
    ------
    InputError
        If anything is malformed; the message names the place. To have no coloring is no error.

    Examples
    --------
    >>> dm.Instance({"path": 3}, ["a", "b"], 1, precoloring={0: "a"}, totals={"a": 2, "b": 1}).demands["a"]
    1
    """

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
        objective: Mapping[str, Any] | None = None,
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
            given_totals=totals is not None,
            indexed=indexed,
            rules=tuple(chain.from_iterable(rules)),
            objective=None if objective is None else Objective.read(objective, reader),
        )

    @classmethod
    def from_dict(cls, obj: Mapping[str, Any]) -> Instance:
        """Make the instance that parsed instance JSON describes.

        Parameters
        ----------
        obj
            The JSON object.

        Returns
        -------
        Instance
            The instance.

        Raises
        ------
        InputError
            If it is malformed.
        """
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
        """Make an instance on a NetworkX graph. Its colorings follow the order of `graph.nodes`.

        Parameters
        ----------
        graph
            An undirected graph. Distances count edges; weights are ignored.
        colors
            Distinct names.
        distance
            Two nodes of one color must be more than this far apart.
        distances
            A color's own distance, in place of `distance`. 0 makes a filler that may repeat.
        precoloring
            The color of some nodes.
        lists
            The allowed colors of some nodes.
        demands
            How many vertices each color must newly color. A color left out has 0.
        totals
            In place of `demands`: the same, with precolored vertices counted. With neither, counts are free.
        quotas
            As for `Instance`, with nodes as their `vertices`.

        Returns
        -------
        Instance
            The instance.

        Raises
        ------
        InputError
            For a directed graph, an unknown node, or a malformed rule.

        Examples
        --------
        >>> import networkx as nx
        >>> dm.solve(dm.Instance.from_networkx(nx.petersen_graph(), ["a", "b"])).status
        'infeasible'
        """
        shape, by_index = networks.translate(graph, precoloring, lists, quotas)
        return cls(shape, colors, distance, distances=distances, demands=demands, totals=totals, **by_index)

    def to_dict(self) -> dict[str, Any]:
        """Give instance JSON without needless keys.

        Returns
        -------
        dict
            It has `totals` only if a demand would be negative.
        """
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
        by_key = defaultdict(list)
        for rule in self.rules:
            by_key[rule.key].append(rule)
        entries = {key: rules[0].entries(rules, names) for key, rules in by_key.items()}
        return {**obj, **entries, **({} if self.objective is None else {"objective": self.objective.to_dict(names)})}

    def softened(self) -> Instance:
        """Make a copy in which distances, window rules, streaks, patterns, quotas and timings are soft, at weight 1.

        Its value counts violations. A distance d becomes the window rule of at most 1 in d + 1; on a general graph,
        each close pair of one color counts 1. A rule that is soft already keeps its weight, and an `objective` stays.

        Returns
        -------
        Instance
            The copy. Its precoloring, lists, demands and linear constraints hold as before.

        Raises
        ------
        LimitError
            If a general graph has too many close pairs.

        Examples
        --------
        >>> dm.solve(dm.Instance({"cycle": 5}, ["a", "b"], 1).softened()).value
        1
        """
        no_distances = {"distance": 0, "distances": (0,) * len(self.colors), "own_distances": frozenset()}
        soft = self.with_indexed(rules=soft_rules(self), **no_distances)
        return soft if soft.optimizing else soft.with_indexed(objective=Objective())  # every coloring has the value 0

    def hard(self) -> Instance:
        """Make a copy with only what decides whether a coloring is valid: no soft rule, and no `objective`.

        Returns
        -------
        Instance
            The copy; or the instance itself, if it has neither.

        Examples
        --------
        >>> dm.Instance({"cycle": 5}, ["a", "b"], 1).softened().hard().optimizing
        False
        """
        if not self.optimizing:
            return self
        return self.with_indexed(rules=tuple(rule for rule in self.rules if rule.weight is None), objective=None)

    def evolve(self, **fields: Any) -> Instance:
        """Make a copy with some keys of instance JSON replaced.

        Parameters
        ----------
        **fields
            The keys. A new `distance` holds for every color that was given none of its own. Under a new `precoloring`,
            whichever of `demands` and `totals` was given stays. The attributes
            `color_distances`, `fixed`, `listed`, `color_demands`, `names` and `graph` can be replaced too, unchecked.

        Returns
        -------
        Instance
            The copy.

        Raises
        ------
        InputError
            For an unknown key or a malformed value.

        Examples
        --------
        >>> dm.Instance({"path": 3}, ["a", "b"], 1).evolve(distance=2).distances["a"]
        2
        """
        checks.keys(fields, (*_KEYS[1:], *KINDS, "names", *_OLDER_NAMES), (), "evolve")
        by_name = {
            key: fields.pop(key) for key in list(fields) if key == "objective" or key not in (*_FIELDS, *_OLDER_NAMES)
        }
        if isinstance(fields.get("graph"), Mapping):
            by_name["graph"] = fields.pop("graph")
        if (
            "colors" in fields
            and "color_distances" not in fields
            and (self.rules or self.objective or len(fields["colors"]) != len(self.colors))
        ):
            by_name["colors"] = fields.pop("colors")
        if "distance" in fields and "color_distances" not in fields:
            distance = fields["distance"] = checks.natural(fields["distance"], "distance")
            own = self._given_distances()
            fields["color_distances"] = tuple(own.get(name, distance) for name in self.colors)
            fields["own_distances"] = frozenset(own)
        other = self.with_indexed(**{_OLDER_NAMES.get(key, key): value for key, value in fields.items()})
        if not by_name and not ((self.rules or self.objective) and "graph" in fields):
            return other
        keys = {**other.to_dict(), "distances": other._given_distances()}
        if self.given_totals and other.totals is not None:
            keys = {key: value for key, value in keys.items() if key != "demands"} | {"totals": dict(other.totals)}
        for key in ("format", *(("demands", "totals") if by_name.keys() & {"demands", "totals"} else ())):
            keys.pop(key, None)
        return Instance(**keys | by_name)

    def with_indexed(self, **fields: Any) -> Instance:
        """Make a copy quickly, for engines.

        Parameters
        ----------
        **fields
            Attributes, or fields of `indexed`. Their values are not checked.

        Returns
        -------
        Instance
            The copy.
        """
        indexed = self.indexed._replace(**{key: fields.pop(key) for key in list(fields) if key not in _FIELDS})
        other = object.__new__(Instance)
        vars(other).update(self.__getstate__(), indexed=indexed, **fields)
        return other

    def _given_distances(self) -> dict[str, int]:
        return {name: d for name, d in self.distances.items() if d != self.distance or name in self.own_distances}

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the canonical JSON."""
        return hashlib.sha256(json.dumps(self.to_dict(), sort_keys=True).encode()).hexdigest()

    def __getstate__(self) -> dict[str, Any]:
        return {field: vars(self)[field] for field in _FIELDS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"objective": None} | state)  # an earlier release's pickle has none

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Instance is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("an Instance is immutable")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def _repr_html_(self) -> str:
        return notebook.of_instance(self)

    def __repr__(self) -> str:
        if self.size <= 40 and len(self.colors) <= 40:
            return f"Instance.from_dict({self.to_dict()})"
        return f"<Instance: {self.size:,} vertices, {len(self.colors):,} colors, distance {self.distance}>"


def require_instance(instance: object) -> None:
    """Refuse a dictionary or a path given in place of an instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see Instance.from_dict and load), got {checks.show(instance)}")
