"""DPE to DPED on one path: the paper's corollary that DPED is NP-complete on paths.

(c - 1) n isolated vertices take up whatever the colors have left of n uses each; then the paths are joined.

Departure from the paper: a color's demand is n minus its precolored vertices. Demands of n cannot add up
once anything is precolored.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from dpedmodel.model.instance import Instance
from dpedmodel.reductions.paths_to_path import paths_to_path
from dpedmodel.reductions.reduction import Reduction, as_paths, embedding, require, require_output


def dpe_to_dped(instance: Instance) -> Reduction[str]:
    """Reduce precoloring extension without demands to one with them.

    Parameters
    ----------
    instance
        Paths with one distance, and neither lists nor demands.

    Returns
    -------
    Reduction
        The new `instance`, and the maps of solutions both ways.

    Raises
    ------
    UnsupportedError
        For a source outside the class, or an output past the limit.

    Notes
    -----
    It shows that DPED is NP-complete on paths. The output is one path of at most (d + 1) c n vertices.

    Examples
    --------
    >>> dm.solve(dpe_to_dped(dm.Instance({"path": 3}, ["a", "b"], 2)).instance).status
    'infeasible'
    """
    require("dpe-to-dped", instance.demands is None, "it already has demands")
    require("dpe-to-dped", not instance.indexed.lists, "it has lists")
    straight, lengths, order = as_paths("dpe-to-dped", instance)
    n, colors = instance.size, instance.colors
    extra = max(0, len(colors) - 1) * n
    require_output(n + extra * (1 + max(instance.indexed.distances, default=0)))
    padded = Instance(
        {"paths": lengths + [1] * extra},
        colors,
        instance.distance,
        distances=instance.distances,
        precoloring=straight.precoloring,
        totals=dict.fromkeys(colors, n),
    )

    def fill(coloring: list[str]) -> None:
        used = Counter(coloring[:n])
        coloring[n:] = [color for color in colors for _ in range(n - used[color])]

    first, second = (embedding(instance, padded, {v: k for k, v in enumerate(order)}, fill), paths_to_path(padded))

    def forward(coloring: Sequence[str]) -> list[str]:
        return second.forward(first.forward(coloring))

    def backward(coloring: Sequence[str]) -> list[str]:
        return first.backward(second.backward(coloring))

    return Reduction(second.instance, forward, backward)
