"""Hypothesis strategies. They need the `strategies` extra."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from hypothesis import strategies as st

from dpedmodel.lab.generators import numbers, sequenced
from dpedmodel.lab.generators.small import SHAPES
from dpedmodel.lab.generators.workloads import palette
from dpedmodel.model.instance import Instance


@st.composite
def instances(
    draw: st.DrawFn,
    max_vertices: int = 10,
    max_colors: int = 5,
    max_distance: int = 3,
    shapes: Sequence[str] = ("path",),
    precoloring: bool = True,
    demands: bool = True,
    lists: bool = False,
    distances: bool = False,
    windows: bool = False,
    quotas: bool = False,
    linear: bool = False,
    sequences: bool = False,
    soft: bool = False,
    objective: bool = False,
) -> Instance:
    """Draw instances for Hypothesis, feasible and not, whose demands add up. The default is plain DPED on a path.

    Parameters
    ----------
    max_vertices
        The most vertices.
    max_colors
        The most colors.
    max_distance
        The largest distance.
    shapes
        Any of "path", "paths", "cycle" and "graph".
    precoloring
        Whether vertices may be precolored.
    demands
        Whether there are demands.
    lists
        Whether vertices may have lists.
    distances
        Whether colors may have their own distances.
    windows
        Whether there may be window rules.
    quotas
        Whether there may be quotas.
    linear
        Whether there may be linear constraints, with coefficients of every size that come close to cancelling.
    sequences
        Whether there may be streaks, patterns, and window rules with `at_least`.
    soft
        Whether those further rules may have weights.
    objective
        Whether there may be an objective.

    Returns
    -------
    SearchStrategy
        Of instances. Each vertex draws a color, most often one that fits there.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @given(instances(max_vertices=6))
    ... @settings(max_examples=5)
    ... def test_it_is_small(instance):
    ...     assert instance.size <= 6
    >>> test_it_is_small()
    """
    names = palette(draw(st.integers(1, max_colors)))
    d = draw(st.integers(0, min(max_distance, len(names))))
    own = draw(st.dictionaries(st.sampled_from(names), st.integers(0, max_distance))) if distances else {}
    allowed = st.none() | st.sets(st.sampled_from(names)) if lists else st.none()
    vertex = st.tuples(st.integers(0, 59), st.integers(0, 7), st.integers(0, 3), allowed)
    drawn = draw(st.lists(vertex, min_size=draw(st.integers(0, max_vertices)), max_size=max_vertices))
    coloring: list[str] = []
    for pick, care, _, _ in drawn:
        fitting = [a for a in names if a not in coloring[max(0, len(coloring) - own.get(a, d)) :]]
        options = fitting if fitting and care < 7 else names
        coloring.append(options[pick % len(options)])
    pins = {v: coloring[v] for v, entry in enumerate(drawn) if precoloring and entry[2] == 3}
    graph = _graph(draw, draw(st.sampled_from([shapes] if isinstance(shapes, str) else list(shapes))), len(drawn))
    group = st.lists(st.sampled_from(names), min_size=1, max_size=3, unique=True)
    on_line, n, randoms = "edges" not in graph, len(drawn), st.randoms(use_true_random=False)
    rules: dict[str, Any] = {
        "windows": draw(st.lists(_window(group), max_size=2)) if windows and on_line else [],
        "quotas": draw(st.lists(_quota(group, n), max_size=2)) if quotas else [],
        "linear": draw(st.lists(_linear(coloring, names), max_size=3)) if linear else [],
    }
    for key in draw(st.lists(st.sampled_from(sequenced.SEQUENCE_KEYS), max_size=3)) if sequences and on_line else ():
        rules.setdefault(key, []).append(sequenced.entry(draw(randoms), key, n, names))
    for entry in (entry for entries in rules.values() for entry in entries if soft and draw(st.booleans())):
        entry["weight"] = sequenced.weight(draw(randoms))
    return Instance(
        graph,
        names,
        d,
        distances=own,
        precoloring=pins,
        lists={v: {*members, coloring[v]} for v, (*_, members) in enumerate(drawn) if members is not None},
        demands=Counter(a for v, a in enumerate(coloring) if v not in pins) if demands else None,
        objective=sequenced.objective(draw(randoms), n, names) if objective and draw(st.booleans()) else None,
        **rules,
    )


@st.composite
def _window(draw: st.DrawFn, group: st.SearchStrategy[list[str]]) -> dict[str, Any]:
    length = draw(st.integers(1, 6))
    return {"colors": draw(group), "at_most": length - draw(st.integers(1, length)), "in": length}


@st.composite
def _quota(draw: st.DrawFn, group: st.SearchStrategy[list[str]], n: int) -> dict[str, Any]:
    entry: dict[str, Any] = {"colors": draw(group), "at_least": draw(st.integers(0, n // 3))}
    if draw(st.booleans()):
        entry["at_most"] = entry["at_least"] + draw(st.integers(0, n // 2))
    if n and draw(st.booleans()):
        entry["vertices"] = sorted(draw(st.sets(st.integers(0, n - 1))))
    return entry


def _linear(coloring: Sequence[str], colors: Sequence[str]) -> st.SearchStrategy[dict[str, Any]]:
    return st.randoms(use_true_random=False).map(lambda rng: numbers.constraint(rng, coloring, colors))


def any_instances(
    max_vertices: int = 8,
    windows: bool = False,
    quotas: bool = False,
    linear: bool = False,
    sequences: bool = False,
    soft: bool = False,
    objective: bool = False,
) -> st.SearchStrategy[Instance]:
    """Draw instances for Hypothesis, of every shape and with every basic feature.

    Parameters
    ----------
    max_vertices
        The most vertices.
    windows
        Whether there may be window rules.
    quotas
        Whether there may be quotas.
    linear
        Whether there may be linear constraints, with coefficients of every size that come close to cancelling.
    sequences
        Whether there may be streaks, patterns, and window rules with `at_least`.
    soft
        Whether those further rules may have weights.
    objective
        Whether there may be an objective.

    Returns
    -------
    SearchStrategy
        Of instances.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @given(any_instances(quotas=True))
    ... @settings(max_examples=5)
    ... def test_it_has_no_windows(instance):
    ...     assert "windows" not in instance.features
    >>> test_it_has_no_windows()
    """
    return st.booleans().flatmap(
        lambda demands: instances(
            max_vertices,
            shapes=SHAPES,
            demands=demands,
            lists=True,
            distances=True,
            windows=windows,
            quotas=quotas,
            linear=linear,
            sequences=sequences,
            soft=soft,
            objective=objective,
        )
    )


def _graph(draw: st.DrawFn, kind: str, n: int) -> dict[str, Any]:
    if kind == "paths":
        cuts = sorted(draw(st.lists(st.integers(0, n), max_size=3)))
        return {"paths": [hi - lo for lo, hi in zip([0, *cuts], [*cuts, n], strict=True)]}
    if kind == "graph":
        pairs = list(combinations(range(n), 2))
        return {"vertices": n, "edges": draw(st.lists(st.sampled_from(pairs), max_size=2 * n)) if pairs else []}
    return {kind: n}
