"""Colorings that are best by an objective: evenly spread, or with the fewest violations."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from dpedmodel.bounds.costs import least_cost
from dpedmodel.engines import least_spread
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.solving import solve_step, with_bound_certificate
from dpedmodel.formats.documents import save
from dpedmodel.formats.output import check_output
from dpedmodel.formats.text import PathLike
from dpedmodel.model import classes, features, values
from dpedmodel.model.checking import names_of, valued
from dpedmodel.model.checks import natural, plural, show, suggest
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.result import Optimized, Result
from dpedmodel.runtime.clock import Clock, TimeLimitError

OBJECTIVES = ("spread", "violations")
SPREAD_FEATURES = features.HARD
_UNLIMITED_STEP = 60.0  # seconds that an engine may take for a first coloring, where the caller set no limit


def optimize(
    instance: Instance,
    objective: str,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    progress: Callable[[str], None] | None = None,
    certificate: PathLike | None = None,
) -> Optimized:
    """Find the best coloring by an objective, with local search and then an oracle.

    Parameters
    ----------
    instance
        Any instance for `"violations"`; a path, a union of paths or a cycle for `"spread"`.
    objective
        `"spread"` keeps every rule, and adds up how far the step between successive uses of each color is from
        n / its total. `"violations"` is the value of `instance.softened()`: it keeps the precoloring, lists, demands
        and linear constraints, and adds up every other rule's excess. A distance d counts as at most 1 in d + 1.
    time_limit
        Seconds to go on improving. Without it, the effort is bounded and the result repeats.
    seed
        The search's random seed.
    progress
        Called with a few words whenever the best value falls.
    certificate
        For the fewest violations, once proved: a certificate about `instance.softened()` is written here.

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
        For `"spread"` with a general graph, a timing, a formula or another objective.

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
    if objective == "spread":
        classes.require("optimize", features.refusal(instance, SPREAD_FEATURES) or classes.on_line(instance))
    require_at_most(instance.size, MAX_LISTED, "vertices in a listed coloring")
    if certificate is not None and objective == "spread":
        raise InputError("a certificate can bound the violations, but not the spread")
    check_output(certificate)
    seed, solved = natural(seed, "seed"), instance if objective == "spread" else instance.softened()
    try:
        step = clock if clock.limited else clock.within(_UNLIMITED_STEP)
        first = solve_step(solved.hard(), "auto" if clock.limited else "auto:workers=1", step, seed)
    except TimeLimitError:
        reason = str(clock.expired()) if clock.limited else "no coloring was found; give a time limit"
        return Optimized("unknown", None, "optimize", clock.elapsed, reason, timed_out=clock.limited)
    if first.coloring is None:
        return Optimized(first.status, None, "optimize", clock.elapsed, first.reason)
    if objective == "spread":
        return _least_spread(instance, first.coloring, seed, clock)
    best = Incumbent(solved, values.cost, clock, objective)
    with contextlib.suppress(KeyboardInterrupt):
        best.offer(first.coloring)
        best.prove(least_cost(solved))
        solve_step(solved, "auto" if clock.limited else "auto:prove=off", clock, seed, best)
    assert best.coloring is not None
    found = valued(solved, Result("feasible", names_of(solved, best.answer()), "optimize", clock.elapsed), best.least)
    if certificate is not None:
        found = with_bound_certificate(solved, found, best.clue, clock)
        if found.certificate is not None:
            save(found.certificate, certificate)
    assert isinstance(found, Optimized)
    if broken := values.violations(instance.hard(), best.coloring):
        found = replace(found, status="relaxed", reason=f"it has {plural(broken, 'violation')}")
    return found


def _least_spread(instance: Instance, first: Sequence[str], seed: int, clock: Clock) -> Optimized:
    best = Incumbent(instance, values.spread, clock, "spread")
    with contextlib.suppress(TimeLimitError, KeyboardInterrupt):
        best.offer(first)
        least_spread.improve(instance, best, seed, clock)
    value, least = (float(number or Fraction()) for number in (best.cost, best.least))
    coloring = names_of(instance, best.answer())
    return Optimized(
        "feasible", coloring, "optimize", clock.elapsed, value=value, lower_bound=least, optimal=best.settled
    )
