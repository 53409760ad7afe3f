"""Precoloring extension on a unit interval graph to DPE on a path: the paper's NP-completeness of DPE.

An interval with left end x becomes vertex 3x + d, for d three times the intervals' length. Every other
vertex is precolored from d + 1 new colors in turn, all of which are then too near each interval's vertex.

Departure from the paper: any integer representation with distinct left ends will do, and we use a short
one, not one of length n.
"""

from __future__ import annotations

from dpedmodel.model import features
from dpedmodel.model.graphs import Cycle, General, Graph
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.reductions.reduction import Reduction, embedding, fresh, require, require_output
from dpedmodel.reductions.unit_intervals import represent

MAX_VERTICES = 2000
_NAME = "interval-to-dpe"


def interval_to_dpe(instance: Instance) -> Reduction[str]:
    """Reduce precoloring extension on a unit interval graph to distance precoloring extension on a path.

    Parameters
    ----------
    instance
        A unit interval graph at distance 1, with neither lists nor demands.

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
    It shows that DPE is NP-complete on paths. The output has O(n^2) vertices.

    Examples
    --------
    >>> dm.solve(interval_to_dpe(dm.Instance({"cycle": 3}, ["a", "b", "c"], 1)).instance).status
    'feasible'
    """
    features.require(_NAME, instance)
    require(_NAME, instance.demands is None, "it has demands")
    require(_NAME, not instance.indexed.lists, "it has lists")
    require(_NAME, set(instance.indexed.distances) <= {1}, "its distance is not 1")
    require_at_most(instance.size, MAX_VERTICES, f"vertices for {_NAME}")
    found = represent(_neighbors(instance.graph))
    require(_NAME, found is not None, "the graph is not a unit interval graph")
    assert found is not None
    ends, d = found[0], 3 * found[1]
    size = 3 * max(ends, default=0) + 2 * d + 1
    require_output(size)
    image = {v: 3 * end + d for v, end in enumerate(ends)}
    spare = fresh([f"spare{k}" for k in range(d + 1)], instance.colors)
    precoloring = {v: spare[k % (d + 1)] for k, v in enumerate(sorted(set(range(size)) - set(image.values())))}
    precoloring.update({image[v]: color for v, color in instance.precoloring.items()})
    return embedding(instance, Instance({"path": size}, [*instance.colors, *spare], d, precoloring=precoloring), image)


def _neighbors(graph: Graph) -> list[set[int]]:
    n = graph.size
    if isinstance(graph, General):
        return [set(graph.neighbors.get(v, ())) for v in range(n)]
    if isinstance(graph, Cycle):
        return [{(v - 1) % n, (v + 1) % n} - {v} for v in range(n)]
    cuts = {0, *graph.ends.tolist()}
    return [{u for u in (v - 1, v + 1) if max(u, v) not in cuts} for v in range(n)]
