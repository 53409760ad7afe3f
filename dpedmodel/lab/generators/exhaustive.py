"""All plain instances on paths up to a size, each once up to renaming colors."""

from __future__ import annotations

from collections.abc import Iterator

from dpedmodel.lab.generators.workloads import palette
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.options import Option

PARAMETERS = {
    "n": Option(4, "the most vertices", most=20),
    "colors": Option(3, "the most colors", least=1, most=20),
    "distance": Option(2, "the largest distance", most=20),
    "demands": Option(True, "whether there are demands"),
}


def all_instances(n: int, colors: int, distance: int, demands: bool = True) -> Iterator[Instance]:
    """Every path of 0 to `n` vertices, 1 to `colors` colors and distance 0 to `distance`, with every
    precoloring (clashing ones too) and, if `demands`, every set of demands that adds up.

    Precolored colors are numbered as they first appear, and the others by falling demand.

    >>> sum(1 for _ in all_instances(1, 2, 0))
    6
    """
    for size in range(n + 1):
        for c in range(1, colors + 1):
            names = palette(c)
            for pins in _precolorings(size, c, 0):
                precoloring = {v: names[a] for v, a in enumerate(pins) if a >= 0}
                free, named = pins.count(-1), max(pins, default=-1) + 1
                for wanted in _demands(free, named, c, free) if demands else [None]:
                    counts = None if wanted is None else dict(zip(names, wanted, strict=True))
                    for d in range(distance + 1):
                        yield Instance({"path": size}, names, d, precoloring=precoloring, demands=counts)


def _precolorings(size: int, colors: int, used: int) -> Iterator[tuple[int, ...]]:
    if size == 0:
        yield ()
        return
    for a in range(-1, min(used + 1, colors)):
        for rest in _precolorings(size - 1, colors, max(used, a + 1)):
            yield a, *rest


def _demands(total: int, named: int, colors: int, most: int) -> Iterator[tuple[int, ...]]:
    if colors == 0:
        if total == 0:
            yield ()
        return
    for k in range((total if named else min(total, most)) + 1):
        for rest in _demands(total - k, max(0, named - 1), colors - 1, most if named else k):
            yield k, *rest
