"""Conditions on instances. Each returns what fails, or None."""

from dpedmodel.model import features
from dpedmodel.model.errors import UnsupportedError
from dpedmodel.model.graphs import Cycle, General, Paths
from dpedmodel.model.instance import Instance


def on_line(instance: Instance) -> str | None:
    if isinstance(instance.graph, General):
        return "the graph is not a path, a union of paths or a cycle"
    return None


def on_paths(instance: Instance) -> str | None:
    if isinstance(instance.graph, Cycle):
        return "the graph is a cycle, not a path"
    return "the graph is not a path or a union of paths" if isinstance(instance.graph, General) else None


def on_one_path(instance: Instance) -> str | None:
    if isinstance(instance.graph, Paths):
        return None if instance.graph.single else "the graph is several paths, not a single path"
    return "the graph is not a single path"


def one_distance(instance: Instance) -> str | None:
    return "the colors have different distances" if len(set(instance.indexed.distances)) > 1 else None


def no_lists(instance: Instance) -> str | None:
    return (
        f"vertex {instance.label(int(instance.indexed.lists.vertices[0]))} has a list"
        if instance.indexed.lists
        else None
    )


def with_demands(instance: Instance) -> str | None:
    return "the instance has no demands" if instance.indexed.demands is None else None


def no_demands(instance: Instance) -> str | None:
    return None if instance.indexed.demands is None else "the instance has demands"


def plain_dped(instance: Instance) -> str | None:
    """The paper's main problem on one path."""
    shape = features.refusal(instance) or on_one_path(instance)
    return shape or with_demands(instance) or no_lists(instance) or one_distance(instance)


def require(name: str, refusal: str | None) -> None:
    """Raise `UnsupportedError` for a condition that fails."""
    if refusal is not None:
        raise UnsupportedError(f"{name} does not take this instance: {refusal}")
