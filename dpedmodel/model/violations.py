"""The ways in which a coloring can break the rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.checks import plain, plural


@dataclass(frozen=True)
class Violation:
    """One broken rule.

    Attributes
    ----------
    kind
        Such as "distance", "precoloring", "list", "demand", "window" or "quota".
    message
        The same in a sentence.
    vertices
        Those involved.
    color
        The one involved, if there is just one.
    excess
        By how much a count is too high; it is negative for one that is too low.
    rule
        The name or place of the window rule, quota or constraint.

    Examples
    --------
    >>> dm.verify(dm.Instance({"path": 2}, ["a"], 1), ["a", "a"])[0].vertices
    (0, 1)
    """

    kind: str
    message: str
    vertices: tuple[int, ...] = ()
    color: str | None = None
    excess: int = 0
    rule: str | None = None

    def __str__(self) -> str:
        return self.message


def too_close(instance: BasicInstance, u: int, v: int, apart: int, color: str) -> Violation:
    message = (
        f"vertices {instance.label(u)} and {instance.label(v)} are both {plain(color)} and {apart} apart; "
        f"they must be more than {instance.distances[color]} apart"
    )
    return Violation("distance", message, (u, v), color)


def recolored(instance: BasicInstance, vertex: int, color: str) -> Violation:
    wanted = plain(instance.precoloring[vertex])
    message = f"vertex {instance.label(vertex)} is {plain(color)}, but it is precolored {wanted}"
    return Violation("precoloring", message, (vertex,), color)


def off_list(instance: BasicInstance, vertex: int, color: str) -> Violation:
    message = f"vertex {instance.label(vertex)} is {plain(color)}, which is not on its list"
    return Violation("list", message, (vertex,), color)


def missed_demands(instance: BasicInstance, newly_colored: Sequence[int]) -> Iterator[Violation]:
    if instance.indexed.demands is not None:
        for name, used, demand in zip(instance.colors, newly_colored, instance.indexed.demands, strict=True):
            if used != demand:
                colored = plural(used, "vertex", "vertices")
                message = f"{plain(name)} newly colors {colored}, but its demand is {demand:,}"
                yield Violation("demand", message, (), name, used - demand)
