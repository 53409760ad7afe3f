"""The paper's FPT algorithm for DPED on paths, in the colors, the distance and the precolored vertices.

The valid colorings are the words of an automaton, the precoloring constrains their letters, and the
totals are their Parikh image. Nothing here grows with n, and the witness is runs.

Departures from the paper: an integer program decides Parikh membership (see `automata.membership`), and
paths are joined by one separator letter that resets the automaton, not by d precolored vertices.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import cast

from dpedmodel.algorithms.automata.cmpl import constrained_membership
from dpedmodel.algorithms.automata.coloring import MAX_TRANSITIONS, coloring_automaton
from dpedmodel.algorithms.automata.nfa import NFA
from dpedmodel.bounds import counting
from dpedmodel.model import classes, features
from dpedmodel.model.graphs import Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.runs import Run, Runs
from dpedmodel.runtime.clock import Clock

_SEPARATOR = 0  # colors are text, so this is none of them


def refusal(instance: Instance) -> str | None:
    """The condition of the algorithm's class that fails, if any."""
    return features.refusal(instance) or classes.on_paths(instance) or classes.no_lists(instance)


def solve(instance: Instance, clock: Clock, seed: int = 0, max_size: int = MAX_TRANSITIONS) -> Answer:
    """Decide paths of any length that have few colors and few precolored vertices.

    Parameters
    ----------
    instance
        A path or a union of paths, without lists.
    clock
        The time limit; `Clock()` has none.
    seed
        The integer solver's.
    max_size
        The most transitions in the automaton.

    Returns
    -------
    Answer
        A coloring as runs, or why there is none.

    Raises
    ------
    UnsupportedError
        For an instance outside its class; the message names the condition.
    TimeLimitError
        When the clock runs out.

    Notes
    -----
    The paper's theorem that DPED on paths is fixed-parameter tractable in c, d and p. An integer program, whose size
    does not depend on n, stands in for the paper's procedure for Parikh membership, and does not carry its bound on
    time.

    Examples
    --------
    >>> len(dm.solve(dm.Instance({"path": 10**9}, ["a", "b"], 1), "parikh").coloring)
    1000000000
    """
    classes.require("parikh", refusal(instance))
    assert isinstance(instance.graph, Paths)
    if reason := counting.refute(instance):
        return infeasible(reason)
    totals = instance.totals
    colors = [color for color in instance.colors if totals is None or totals[color]]
    cuts = sorted(set(instance.graph.ends.tolist()) - {0, instance.size})
    nfa = coloring_automaton(
        colors, dict(zip(instance.colors, instance.capped_distances.tolist(), strict=True)), max_size
    )
    if cuts:
        nfa = NFA([*nfa.transitions, *((q, _SEPARATOR, nfa.initial) for q in nfa.states)], nfa.initial, nfa.finals)
    size = (len(instance.indexed.precoloring) + len(cuts) + 1) * (len(nfa.transitions) + len(nfa.states))
    require_at_most(size, max_size, "transitions of the automaton", "max_size")

    marks = sorted([*((cut, 0) for cut in cuts), *((vertex, 1) for vertex in instance.precoloring)])
    constraints: dict[int, Hashable] = {}
    shift = 0
    for vertex, precolored in marks:
        constraints[vertex + shift] = instance.precoloring[vertex] if precolored else _SEPARATOR
        shift += not precolored
    word = constrained_membership(
        nfa,
        {**(totals or {}), _SEPARATOR: len(cuts)},
        constraints,
        free=colors if totals is None else (),
        length=instance.size + len(cuts),
        clock=clock,
        seed=seed,
    )
    if word is None:
        return infeasible("no word of the coloring automaton has these counts and these precolored letters")
    runs = (Run(tuple(cast(str, x) for x in pattern if x != _SEPARATOR), k) for pattern, k in word.runs)
    return Answer("feasible", Runs(runs), stats={"states": len(nfa.states)})
