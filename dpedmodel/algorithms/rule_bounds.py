"""What counting says about one window rule or quota at a time. Nothing here depends on the number of vertices."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from dpedmodel.model.checks import plural
from dpedmodel.model.graphs import Cycle, Graph, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.windows import Window


def refute(instance: Instance) -> str | None:
    """A rule that the totals, or the number of vertices, rule out."""
    for window in instance.windows:
        least, fit = total_range(instance, window.colors)[0], room(instance.graph, window.at_most, window.length)
        if least > fit:
            needed = f"{plural(least, 'vertex', 'vertices')} must be {window.group}"
            return f"{window.title}: {needed}; at {window.at_most:,} in any {window.length:,}, at most {fit:,} fit"
    for quota in instance.quotas:
        if least_miss(instance, quota):
            least, most = _quota_range(instance, quota)
            leaves = f"at least {least:,}" if quota.at_least <= most else f"at most {most:,}"
            return f"{quota.title}: {quota.sentence(instance)}, but the counts make that {leaves}"
    return None


def total_range(instance: Instance, colors: Sequence[str]) -> tuple[int, int]:
    """The fewest and the most vertices that take one of these distinct colors, by the demands alone."""
    if instance.totals is not None:
        return (sum(instance.totals[name] for name in colors),) * 2
    return instance.size * (len(colors) == len(instance.colors)), instance.size * bool(colors)


def _lengths(graph: Graph) -> Counter[int]:
    return Counter(graph.lengths if isinstance(graph, Paths) else [graph.size])


def room(graph: Graph, at_most: int, length: int) -> int:
    """How many vertices fit under a window rule."""
    at_most = min(at_most, length)
    if isinstance(graph, Cycle) and length <= graph.size:
        return at_most * graph.size // length
    return sum(k * (at_most * (n // length) + min(at_most, n % length)) for n, k in _lengths(graph).items())


def least_excess(instance: Instance, window: Window) -> int:
    """A lower bound on a window rule's summed excess.

    On one path, the windows that start at each remainder modulo their length are disjoint, and hold all but a few uses.
    """
    graph, n, most, length = instance.graph, instance.size, window.at_most, window.length
    uses = total_range(instance, window.colors)[0]
    over = uses - room(graph, most, length)
    if isinstance(graph, Cycle) and length <= n:
        return max(0, uses * length - most * n)
    if over <= 0 or length > n or (isinstance(graph, Paths) and not graph.single):
        return max(0, over)
    return max(over, sum(max(0, uses - n + (n - start) // length * (length - most)) for start in range(length)))


def _quota_range(instance: Instance, quota: Quota) -> tuple[int, int]:
    inside = sum(stop - first for first, stop in quota.spans_in(instance.graph))
    least, most = total_range(instance, quota.colors)
    return max(0, least - (instance.size - inside)), min(most, inside)


def least_miss(instance: Instance, quota: Quota) -> int:
    """A lower bound on how far a quota is missed."""
    least, most = _quota_range(instance, quota)
    return max(0, quota.at_least - most, 0 if quota.at_most is None else least - quota.at_most)
