"""Infeasibility from counts alone: how many vertices of each region take each color.

A region is the vertices that lie in the same quotas, so a long path has few. Every coloring gives such counts. They
fill each region, meet the totals and the quotas, and keep within the room that distances and window rules leave. If no
whole numbers do all that, there is no coloring.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from dpedmodel.bounds import rule_counting
from dpedmodel.model.graphs import General, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, infeasible, unknown
from dpedmodel.runtime import integer_programs
from dpedmodel.runtime.clock import Clock

_MOST_WORK = 2_000_000  # stretches x (quotas and colors)


def refute(instance: Instance, clock: Clock) -> Answer:
    """The answer is never a coloring. Rules of other kinds are left out, which is a relaxation. Run it in a worker."""
    colors, n, tops = range(len(instance.colors)), instance.size, list[int]()
    rows: list[integer_programs.Row] = []
    counts_in_quota, counts_of_color = defaultdict[int, list[int]](list), defaultdict(list)

    def counts_of(counts: range, names: tuple[str, ...]) -> list[int]:
        return [counts[instance.color_index[name]] for name in names]

    for quotas, lengths in _regions(instance).items():
        clock.check()
        size, counts = sum(lengths), range(len(tops), len(tops) + len(colors))
        tops += [size] * len(colors)
        rows.append((dict.fromkeys(counts, 1), size, size))
        for window in () if isinstance(instance.graph, General) else [*instance.windows, *instance.distance_windows]:
            fit = rule_counting.room(Paths(tuple(lengths)), window.at_most, window.length)
            rows.append((dict.fromkeys(counts_of(counts, window.colors), 1), 0, fit))
        for color in colors:
            counts_of_color[color].append(counts[color])
        for number in quotas:
            counts_in_quota[number] += counts_of(counts, instance.quotas[number].colors)
    for color, total in enumerate((instance.totals or {}).values()):
        rows.append((dict.fromkeys(counts_of_color[color], 1), total, total))
    for number, quota in enumerate(instance.quotas):
        most = n + 1 if quota.at_most is None else min(quota.at_most, n + 1)
        rows.append((dict.fromkeys(counts_in_quota[number], 1), min(quota.at_least, n + 1), most))
    if integer_programs.exactly(tops, rows, clock, seed=0) is None:
        return infeasible("no counts of the colors meet all the quotas and totals, in whatever order")
    return unknown("the counts alone leave room for a coloring")


def _regions(instance: Instance) -> dict[frozenset[int], list[int]]:
    """For each set of quotas, the lengths of the stretches that lie in just those. No stretch joins two paths."""
    toggled = defaultdict[int, set[int]](set)
    for number, quota in enumerate(instance.quotas):
        for span in quota.spans_in(instance.graph):
            for end in span:
                toggled[end] ^= {number}
    path_ends = instance.graph.ends.tolist() if isinstance(instance.graph, Paths) else []
    cuts = sorted({0, instance.size, *path_ends, *toggled})
    require_at_most(len(cuts) * (len(instance.rules) + len(instance.colors)), _MOST_WORK, "stretches x rules")
    regions, inside = defaultdict(list), frozenset[int]()
    for first, stop in pairwise(cuts):
        inside ^= toggled[first]
        regions[inside].append(stop - first)
    return regions
