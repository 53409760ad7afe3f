"""Random valid colorings."""

from __future__ import annotations

import contextlib
import random

from dpedmodel.analysis.incumbent import indices
from dpedmodel.analysis.sampling import Samples
from dpedmodel.analysis.sampling.mixing import mix
from dpedmodel.analysis.sampling.uniform import Uniform
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import features
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.checks import natural
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.relabel import restore, straighten
from dpedmodel.model.result import Answer
from dpedmodel.runtime.clock import Clock, TimeLimitError

MAX_MOVES = 2_000_000


def sample(
    instance: Instance, n: int = 1, seed: int = 0, time_limit: float | None = None, *, max_moves: int = MAX_MOVES
) -> Samples:
    """Draw random valid colorings, with replacement.

    Parameters
    ----------
    instance
        The instance.
    n
        How many.
    seed
        It fixes the draws.
    time_limit
        Seconds for the whole call.
    max_moves
        They are exactly uniform if the counting program has at most this many moves. Otherwise each is a long random
        walk away from the one before.

    Returns
    -------
    Samples
        The verified colorings, and whether they are uniform.

    Raises
    ------
    UnsupportedError
        For a rule other than window rules and quotas, or more vertices than can be listed.

    Examples
    --------
    >>> len(dm.sample(dm.Instance({"cycle": 6}, ["a", "b", "c"], 1), 3).colorings)
    3
    """
    clock = Clock(time_limit)
    require_instance(instance)
    features.require("sample", instance, features.WINDOWS_AND_QUOTAS)
    require_at_most(max(1, natural(n, "n")) * max(1, instance.size), MAX_LISTED, "vertices in all the samples")
    try:
        result = solve_step(instance, "auto:workers=1" if instance.size < 40 else "auto", clock)
        if result.coloring is None:
            return Samples(result.status, reason=result.reason)
        return sample_from(instance, list(result.coloring), n, natural(seed, "seed"), clock, max_moves)
    except TimeLimitError as error:
        return Samples("unknown", reason=str(error))


def sample_from(
    instance: Instance, known: list[str], n: int, seed: int, clock: Clock, max_moves: int = MAX_MOVES
) -> Samples:
    """`sample`, for an instance of which one valid coloring is known."""
    rng = random.Random(seed)
    straight, order = straighten(instance)
    current = indices(instance, known)
    current = current if order is None else current[order]
    uniform = None
    with contextlib.suppress(LimitError, TimeLimitError):
        uniform = Uniform(straight, clock.within(clock.remaining / 2), max_moves)
    colorings = []
    for _ in range(n):
        clock.check()
        current = mix(straight, current, rng, clock) if uniform is None else uniform.draw(rng)
        answer = checked(instance, Answer("feasible", restore(current, order)), "sample")
        colorings.append(list(names_of(instance, answer) or ()))
    return Samples("feasible", colorings, uniform is not None)
