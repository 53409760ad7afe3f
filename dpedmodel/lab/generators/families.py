"""Seeded families of instances, by name."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from dpedmodel.lab.generators import numbers, ruled, sequenced, shapes, small, workloads
from dpedmodel.model.checks import natural, show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_COLORS, MAX_LISTED, MAX_MODEL_SIZE, require_at_most
from dpedmodel.runtime.options import Option, read_options

_PARAMETERS = {
    "n": Option(100, "vertices", most=MAX_LISTED),
    "colors": Option(8, "colors", least=1, most=MAX_COLORS),
    "distance": Option(3, "the distance"),
    "p": Option(0.1, "the chance that a vertex is precolored", most=1),
    "skew": Option(1.0, "color a is drawn with weight 1 / (a + 1)^skew", most=20),
    "greedy": Option(4, "colors that are overbooked"),
    "r": Option(0.9, "the share of its capacity that an overbooked color asks for", most=2),
    "ends": Option(3, "precolored vertices at each end"),
    "pins": Option(3, "precolored vertices"),
    "keep": Option(0.5, "the chance that a color is on a list", most=1),
    "demands": Option(True, "whether there are demands"),
    "paths": Option(5, "paths", least=1, most=MAX_LISTED),
    "model": Option("gnp", "the kind of graph", shapes.GRAPHS),
    "degree": Option(3, "the mean degree of gnp, regular and geometric graphs", most=1000),
    "rules": Option(3, "further rules", most=10_000),
    "options": Option(5, "options of a car", least=1, most=100),
    "load": Option(0.85, "the share of an option's room that is asked for", most=2),
    "side": Option("feasible", "which side of the step", ("feasible", "infeasible")),
    "reduction": Option("mss-to-lcd", "the reduction", shapes.REDUCTIONS),
}
ALIASES = {"c": "colors", "d": "distance"}


@dataclass(frozen=True)
class Family:
    """`build(rng, **parameters)` makes an instance."""

    summary: str
    build: Callable[..., Instance]
    parameters: Mapping[str, Option]


def _family(summary: str, build: Callable[..., Instance], names: str, **defaults: float) -> Family:
    known = {name: _PARAMETERS[name] for name in names.split()}
    return Family(summary, build, known | {name: replace(known[name], default=x) for name, x in defaults.items()})


def _workload(values: Sequence[float]) -> Family:
    defaults = dict(zip(_PLANTED.split(), values, strict=True))
    return _family("a planted workload", workloads.planted, _PLANTED, **defaults)


_PLANTED = "n colors distance p skew"
FAMILIES = {
    "planted": _family("a feasible path, from a random valid coloring", workloads.planted, _PLANTED),
    **{name: _workload(values) for name, values in workloads.WORKLOADS.items()},
    "overbooked": _family(
        "some colors ask for a share of their capacity", workloads.overbooked, f"{_PLANTED} greedy r",
        n=1000, colors=12, distance=6, p=0.3, skew=0.0,
    ),
    "end-precolored": _family("planted, precolored at its ends", shapes.end_precolored, "n colors distance skew ends"),
    "few-precolored": _family("planted, with a few precolored", shapes.few_precolored, "n colors distance skew pins"),
    "lists": _family("planted, with lists", shapes.with_lists, f"{_PLANTED} keep demands"),
    "distances": _family("planted, with per-color distances", shapes.with_distances, _PLANTED),
    "paths": _family("a planted union of paths", shapes.union, f"{_PLANTED} paths"),
    "cycle": _family("a planted cycle", shapes.cycle, _PLANTED),
    "graph": _family("a NetworkX graph", shapes.graph, "n colors distance p model degree", n=30, distance=1),
    "windows": _family("planted, with window rules", ruled.with_windows, f"{_PLANTED} rules"),
    "quotas": _family("planted, with quotas", ruled.with_quotas, f"{_PLANTED} rules"),
    "cars": _family("car sequencing, feasible or not", ruled.cars, "n options load"),
    "boundary": _family("one step either side of feasibility", shapes.boundary, f"{_PLANTED} side", n=30, colors=6),
    "reduction": _family("the output of a reduction", shapes.reduced, "n reduction", n=3),
    "plain": _family("a short plain path, feasible or not", small.small, "n", n=12),
    "mixed": _family("a small instance of any shape and features, feasible or not", small.mixed, "n", n=9),
    "ruled": _family("small, with window rules and quotas, feasible or not", ruled.small_with_rules, "n", n=9),
    "groups": _family("small, with gaps that share colors, feasible or not", ruled.small_with_groups, "n", n=8),
    "linear": _family("small, with coefficients of every size, feasible or not", numbers.small_with_sums, "n", n=7),
    "sequences": _family("small, with streaks and patterns, feasible or not", sequenced.small_with_sequences, "n", n=8),
    "objectives": _family("small, with soft rules and an objective", sequenced.small_with_costs, "n", n=7),
    "soft": _family("a path with soft rules of each kind", sequenced.with_soft_rules, "n colors rules", rules=5),
}  # fmt: skip


def generate(family: str, seed: int = 0, **parameters: object) -> Instance:
    """Make a seeded instance of a family.

    Parameters
    ----------
    family
        Such as "planted", "week" or "cars". `dpedmodel generate` lists them all.
    seed
        It fixes the instance.
    **parameters
        The family's, such as `n`, `colors` and `distance`.

    Returns
    -------
    Instance
        The instance.

    Raises
    ------
    InputError
        For an unknown family or parameter.

    Examples
    --------
    >>> dm.generate("planted", seed=1, n=50, colors=5, distance=2).size
    50
    """
    if family not in FAMILIES:
        raise InputError(f"unknown family {show(family)}{suggest(family, FAMILIES)}")
    given = {ALIASES.get(name, name): value for name, value in parameters.items()}
    values = read_options(FAMILIES[family].parameters, given, family)
    if family in ("lists", "graph", "mixed"):
        require_at_most(values["n"] * values.get("colors", values["n"]), MAX_MODEL_SIZE, f"{family}: n x colors")
    return FAMILIES[family].build(random.Random(natural(seed, "seed")), **values)
