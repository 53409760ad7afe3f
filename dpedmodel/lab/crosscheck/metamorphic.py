"""Changes to an instance that keep it feasible. They check verdicts where no oracle is needed."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

import numpy as np

from dpedmodel.model.graphs import Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.relabel import relabel


def relatives(instance: Instance, coloring: Sequence[str] | None, rng: random.Random) -> Iterator[tuple[str, Instance]]:
    """Instances that are feasible if this one is, each with how it was made; `coloring` is a solution."""
    if isinstance(instance.graph, Paths):
        order = np.arange(instance.size)[::-1]
        yield "reversed", relabel(instance, Paths(instance.graph.lengths[::-1]), order).with_indexed(names=None)
    yield "with its colors renamed", _renamed(instance, rng)
    if instance.distance:
        lower = tuple(max(0, d - 1) for d in instance.indexed.distances)
        yield "at a lower distance", instance.with_indexed(distance=instance.distance - 1, distances=lower)
    if coloring is not None:
        obj = instance.to_dict()
        ends = rng.randint(1, 2 * instance.distance + 2)
        share = 0.0 if rng.random() < 0.5 else rng.random() / 2
        kept = (v for v in range(instance.size) if min(v, instance.size - 1 - v) < ends or rng.random() < share)
        obj["precoloring"] = {**instance.precoloring, **{v: coloring[v] for v in kept}}
        if obj.pop("demands", None) is not None:
            obj["totals"] = instance.totals
        yield "with more of a solution precolored", Instance.from_dict(obj)


def _renamed(instance: Instance, rng: random.Random) -> Instance:
    new = dict(zip(instance.colors, rng.sample(instance.colors, len(instance.colors)), strict=True))
    return Instance(
        instance.to_dict()["graph"],
        instance.colors,
        instance.distance,
        distances={new[name]: d for name, d in instance.distances.items()},
        precoloring={v: new[name] for v, name in instance.precoloring.items()},
        lists={v: [new[name] for name in own] for v, own in instance.lists.items()},
        totals=instance.totals and {new[name]: total for name, total in instance.totals.items()},
    )
