"""Colorings that are best by an objective: evenly spread, or with the fewest violations."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from dpedmodel.analysis import fewest_violations, least_spread
from dpedmodel.analysis.incumbent import Incumbent
from dpedmodel.model import classes, features, values
from dpedmodel.model.checks import natural, plural, show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.result import Optimized
from dpedmodel.runtime.clock import Clock, TimeLimitError

FEATURES = features.WINDOWS_AND_QUOTAS
OBJECTIVES = {"spread": least_spread, "violations": fewest_violations}


def optimize(
    instance: Instance,
    objective: str,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    progress: Callable[[str], None] | None = None,
) -> Optimized:
    """Find the best coloring of paths or a cycle by an objective, with local search and then an oracle.

    Parameters
    ----------
    instance
        A path, a union of paths or a cycle, with any window rules and quotas.
    objective
        `"spread"` keeps every rule, and adds up how far the step between successive uses of each color is from
        n / its total. `"violations"` keeps the precoloring, lists and demands, and adds up each window's excess and
        each quota's miss; a distance d counts as at most 1 in d + 1.
    time_limit
        Seconds to go on improving. Without it, the effort is bounded and the result repeats.
    seed
        The search's random seed.
    progress
        Called with a few words whenever the best value falls.

    Returns
    -------
    Optimized
        The best coloring, also after a time limit or Ctrl-C, with its `value`, a `lower_bound`, and whether it is
        proved `optimal`. The status is "relaxed" if the coloring has violations.

    Raises
    ------
    InputError
        For an unknown objective.
    UnsupportedError
        For a general graph, or a rule that local search does not know.

    Examples
    --------
    >>> crowded = dm.Instance({"path": 5}, ["a", "b"], 1, demands={"a": 4, "b": 1})
    >>> result = dm.optimize(crowded, "violations")
    >>> result.status, result.value, result.optimal
    ('relaxed', 2, True)
    """
    clock = Clock(time_limit, progress)
    require_instance(instance)
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise InputError(f"unknown objective {show(objective)}{suggest(objective, OBJECTIVES)}")
    classes.require("optimize", features.refusal(instance, FEATURES) or classes.on_line(instance))
    require_at_most(instance.size, MAX_LISTED, "vertices in a listed coloring")
    best, timed_out = Incumbent(instance, objective, clock), False
    try:
        if (ended := OBJECTIVES[objective].improve(instance, best, natural(seed, "seed"), clock)) is not None:
            return Optimized(ended.status, None, "optimize", clock.elapsed, ended.reason)
    except TimeLimitError:
        timed_out = True
    except KeyboardInterrupt:
        if best.coloring is None:
            raise
    if best.coloring is None:
        reason = str(clock.expired()) if timed_out and clock.limited else "no coloring was found; give a time limit"
        return Optimized("unknown", None, "optimize", clock.elapsed, reason, timed_out=timed_out and clock.limited)
    broken = values.violations(instance, best.coloring)
    return Optimized(
        "relaxed" if broken else "feasible",
        np.array(instance.colors, dtype=object).take(best.coloring).tolist(),
        "optimize",
        clock.elapsed,
        f"it has {plural(broken, 'violation')}" if broken else None,
        value=_plain(best.value),
        lower_bound=_plain(best.floor),
        optimal=best.settled,
    )


def _plain(value: Fraction | float) -> float:
    return float(value) if isinstance(value, Fraction) else math.floor(value)
