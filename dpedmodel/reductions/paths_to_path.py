"""A union of paths as one path, from the proof of the paper's corollary on DPED.

Consecutive paths are joined by d precolored vertices. The paper spends 2d + 1 new colors on them;
d are enough, since a path of at least one vertex lies between two joints.
"""

from __future__ import annotations

from dpedmodel.model.instance import Instance
from dpedmodel.reductions.reduction import Reduction, as_paths, embedding, fresh, require_output


def paths_to_path(instance: Instance) -> Reduction[str]:
    """Join a union of paths into one path.

    Parameters
    ----------
    instance
        A union of paths.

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
    A step of the paper's hardness proofs. The output has d more colors, and d more precolored vertices for each joint.

    Examples
    --------
    >>> paths_to_path(dm.Instance({"paths": [2, 2]}, ["a", "b"], 1)).instance.size
    5
    """
    straight, lengths, order = as_paths("paths-to-path", instance)
    d = max(instance.indexed.distances, default=0) if len(lengths) > 1 else 0
    require_output(instance.size + d * len(lengths))
    spare = fresh([f"joint{k}" for k in range(d)], instance.colors)
    place: list[int] = []
    precoloring: dict[int, str] = {}
    for k, length in enumerate(lengths):
        start = len(place) + k * d
        precoloring.update(zip(range(start - d, start), spare if k else (), strict=False))
        place += range(start, start + length)
    precoloring.update({place[v]: color for v, color in straight.precoloring.items()})
    lists = {place[v]: own for v, own in straight.lists.items()}
    if instance.demands is None and spare:  # with no demand of 0 to stop them, new colors could spread
        lists = {v: lists.get(v, instance.colors) for v in place if v in lists or v not in precoloring}
    target = Instance(
        {"path": place[-1] + 1 if place else 0},
        [*instance.colors, *spare],
        instance.distance,
        distances={**instance.distances, **dict.fromkeys(spare, d)},
        precoloring=precoloring,
        lists=lists,
    )
    if instance.indexed.demands is not None:
        target = target.with_indexed(demands=instance.indexed.demands + (0,) * d)
    return embedding(instance, target, dict(zip(order, place, strict=True)))
