"""What a reduction returns, and the pieces that several of them share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from dpedmodel.model import features
from dpedmodel.model.errors import InputError, UnsupportedError
from dpedmodel.model.graphs import Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.relabel import straighten
from dpedmodel.model.verifier import verify

S = TypeVar("S")

MAX_OUTPUT = 5_000_000


@dataclass(frozen=True)
class Reduction(Generic[S]):
    """An instance that is feasible exactly when a source problem is a yes.

    Attributes
    ----------
    instance
        The image of the source.
    forward
        Turns a solution of the source into a coloring of `instance`.
    backward
        Does the reverse. Both raise `InputError` if what they are given is not a solution.

    Examples
    --------
    >>> from dpedmodel.reductions import mss_to_lcd
    >>> reduction = mss_to_lcd([[1], [2]], [2])
    >>> reduction.backward(reduction.forward([1]))
    [1]
    """

    instance: Instance
    forward: Callable[[Sequence[S]], list[str]]
    backward: Callable[[Sequence[str]], list[S]]


def require(name: str, holds: bool, otherwise: str) -> None:
    """Refuse a source outside the reduction's class."""
    if not holds:
        raise UnsupportedError(f"{name} does not take this instance: {otherwise}")


def require_output(vertices: int) -> None:
    """Refuse a source whose image would be too large."""
    require_at_most(vertices, MAX_OUTPUT, "vertices in the reduced instance")


def require_valid(instance: Instance, coloring: Sequence[Any]) -> None:
    """Refuse to map what is not a solution."""
    for violation in verify(instance, coloring, limit=1):
        raise InputError(f"this is not a solution: {violation}")


def as_paths(name: str, instance: Instance) -> tuple[Instance, list[int], list[int]]:
    """The instance on paths, their lengths, and which vertex of `instance` each of its vertices is."""
    features.require(name, instance)
    require_output(instance.size)
    straight, order = straighten(instance)
    require(name, isinstance(straight.graph, Paths), "the graph is not a path or a union of paths")
    assert isinstance(straight.graph, Paths)
    lengths = [length for length in straight.graph.lengths if length]
    return straight, lengths, list(range(instance.size)) if order is None else order.tolist()


def fresh(wanted: Sequence[str], taken: Collection[str]) -> list[str]:
    """The wanted names, primed until none is taken."""
    names, used = list(wanted), set(taken)
    while not used.isdisjoint(names):
        names = [name + "'" for name in names]
    return names


def embedding(
    source: Instance, target: Instance, image: dict[int, int], fill: Callable[[list[str]], None] | None = None
) -> Reduction[str]:
    """A reduction that keeps vertex `v` as `image[v]`. `fill` colors what is neither kept nor precolored."""

    def forward(coloring: Sequence[str]) -> list[str]:
        require_valid(source, coloring)
        mapped = [target.precoloring.get(v, "") for v in range(target.size)]
        for v, kept in image.items():
            mapped[kept] = coloring[v]
        if fill is not None:
            fill(mapped)
        return mapped

    def backward(coloring: Sequence[str]) -> list[str]:
        require_valid(target, coloring)
        return [coloring[image[v]] for v in range(source.size)]

    return Reduction(target, forward, backward)
