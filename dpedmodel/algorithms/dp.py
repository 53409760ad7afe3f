"""The paper's dynamic program for DPED on a path or a union of paths: c^O(d) n^(c+1) time.

A state is the last d colors and what remains of each demand. The paper fills a table of all states;
this visits only those that a valid prefix reaches. Lists and per-color distances only remove
transitions, so they are taken too.
"""

from __future__ import annotations

from array import array

from dpedmodel.bounds import counting
from dpedmodel.model import classes, features
from dpedmodel.model.graphs import Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_STATES, require_at_most
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.runtime.clock import Clock


def refusal(instance: Instance) -> str | None:
    """The condition of the algorithm's class that fails, if any."""
    return features.refusal(instance) or classes.on_paths(instance)


def solve(instance: Instance, clock: Clock, max_states: int = MAX_STATES) -> Answer:
    """Decide paths by dynamic programming over the last d colors and the counts.

    Parameters
    ----------
    instance
        A path or a union of paths.
    clock
        The time limit; `Clock()` has none.
    max_states
        The most states to visit; a state of 64 k numbers counts k more times.

    Returns
    -------
    Answer
        Color indices, or why there are none.

    Raises
    ------
    UnsupportedError
        For an instance outside its class; the message names the condition.
    TimeLimitError
        When the clock runs out.

    Notes
    -----
    The paper's proposition that DPED on paths is polynomial for fixed c and d. It costs c^O(d) n^(c+1).

    Examples
    --------
    >>> from dpedmodel.runtime.clock import Clock
    >>> solve(dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 3}), Clock()).status
    'infeasible'
    """
    classes.require("dp", refusal(instance))
    assert isinstance(instance.graph, Paths)
    if reason := counting.inconsistency(instance):
        return infeasible(reason)
    distances, demands = instance.capped_distances.tolist(), instance.indexed.demands
    d, palette = max(distances, default=0), range(len(distances))
    weight = 1 + (d + len(demands or ())) // 64
    require_at_most(instance.size * weight, max_states, "DP states", "max_states")
    precoloring, lists = dict(instance.indexed.precoloring.items()), dict(instance.indexed.lists.items())
    ends = set(instance.graph.ends.tolist())

    # The remaining demands are packed into one integer, `bits` to a color.
    bits = max(demands or [0]).bit_length()
    mask = (1 << bits) - 1
    layer: dict[tuple[tuple[int, ...], int], None] = {
        ((), int("0" + "".join(f"{k:0{bits}b}" for k in reversed(demands or ())), 2)): None
    }
    parents, moves, starts = array("i"), array("i"), []
    for v in range(instance.size):
        starts.append(len(moves))
        following: dict[tuple[tuple[int, ...], int], None] = {}
        options = [precoloring[v]] if v in precoloring else lists.get(v, palette)
        counted = demands is not None and v not in precoloring
        for parent, (window, left) in enumerate(layer):
            clock.check()
            for a in options:
                if a in window[: distances[a]] or (counted and not (left >> bits * a) & mask):
                    continue
                state = (() if v + 1 in ends else (a, *window)[:d], left - (counted << bits * a))
                if state not in following:
                    following[state] = None
                    parents.append(parent)
                    moves.append(a)
            require_at_most(len(moves) * weight, max_states, "DP states", "max_states")
        if not following:
            return infeasible(f"the dynamic program finds no valid coloring up to vertex {instance.label(v)}")
        layer = following

    # No demand was overdrawn and they add up, so every last state meets them all.
    coloring, at = [], 0
    for start in reversed(starts):
        coloring.append(instance.colors[moves[start + at]])
        at = parents[start + at]
    return Answer("feasible", coloring[::-1], stats={"states": len(moves)})
