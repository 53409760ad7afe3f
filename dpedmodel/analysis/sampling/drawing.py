"""Random valid colorings."""

from __future__ import annotations

import contextlib
import random

from dpedmodel.analysis.sampling import Samples
from dpedmodel.analysis.sampling.uniform import Uniform
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import features
from dpedmodel.model.arrays import Indices, Ints
from dpedmodel.model.checking import checked, names_of
from dpedmodel.model.checks import natural
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.relabel import restore, straighten
from dpedmodel.model.result import Answer
from dpedmodel.model.values import indices
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock, TimeLimitError

MAX_MOVES = 2_000_000
FEATURES = features.SEARCHED
_FEW_VERTICES = 40  # below these, one solver alone is quick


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
        They are exactly uniform if the counting program has at most this many moves. Otherwise each comes from a
        long random walk or, where the rules leave no room for one, from a SAT solver.

    Returns
    -------
    Samples
        The verified colorings, and whether they are uniform.

    Raises
    ------
    UnsupportedError
        For a rule that is not ours, or more vertices than can be listed.

    Examples
    --------
    >>> len(dm.sample(dm.Instance({"cycle": 6}, ["a", "b", "c"], 1), 3).colorings)
    3
    """
    clock = Clock(time_limit)
    require_instance(instance)
    instance = features.hard_rules_for("sample", instance)
    features.require("sample", instance, FEATURES)
    require_at_most(max(1, natural(n, "n")) * max(1, instance.size), MAX_LISTED, "vertices in all the samples")
    try:
        result = solve_step(instance, "auto:workers=1" if instance.size < _FEW_VERTICES else "auto", clock)
        if result.coloring is None:
            return Samples(result.status, reason=result.reason)
        sampler = Sampler(instance, indices(instance, result.coloring), n, natural(seed, "seed"), clock, max_moves)
        answers = (checked(instance, Answer("feasible", sampler.draw()), "sample") for _ in range(n))
        colorings = [list(names_of(instance, answer) or ()) for answer in answers]
        return Samples("feasible", colorings, sampler.uniform, mixed=sampler.mixed)
    except TimeLimitError as error:
        return Samples("unknown", reason=str(error))


class Sampler:
    """Draws from an instance of which one valid coloring is known, about `amount` times.

    `uniform` and `mixed` hold for the draws so far. `total` is the number of colorings, once that is known. If the
    first walk does not mix, counting is tried again with `moves_if_tight`.
    """

    def __init__(
        self,
        instance: Instance,
        known: Ints,
        amount: int,
        seed: int,
        clock: Clock,
        max_moves: int,
        moves_if_tight: int = 0,
    ) -> None:
        self._instance, self._order = straighten(instance)
        self._rng, self._clock, self._amount, self._moves_if_tight = random.Random(seed), clock, amount, moves_if_tight
        self._last = known if self._order is None else known[self._order]
        self._seen: dict[bytes, Ints] = {}
        self._from_solver: list[Ints] = []
        self._solver_gave_up, self.mixed = False, True
        self.total: int | None = None
        self._counted = self._count(max_moves)

    @property
    def uniform(self) -> bool:
        return self._counted is not None

    def _count(self, max_moves: int) -> Uniform | None:
        if features.refusal(self._instance, features.countable()):
            return None
        with contextlib.suppress(LimitError, TimeLimitError):
            counted = Uniform(self._instance, self._clock.within(self._clock.remaining / 2), max_moves)
            self.total = counted.total
            return counted
        return None

    def draw(self) -> Indices:
        """A valid coloring, which may have come before."""
        self._clock.check()
        if self._counted is not None:
            return restore(self._counted.draw(self._rng), self._order)
        if self.total is not None and not self._from_solver:
            return restore(self._rng.choice(list(self._seen.values())), self._order)
        if self._from_solver:
            return self._given(self._from_solver.pop())
        from dpedmodel.engines import shuffling

        walked = shuffling.shuffle(self._instance, self._last, self._rng, self._clock)
        if not walked.mixed and not self._seen and self._moves_if_tight:
            self._counted = self._count(self._moves_if_tight)
            if self._counted is not None:
                return self.draw()
        self.mixed &= walked.mixed
        if not (walked.mixed or walked.afresh) and (other := self.draw_unseen()) is not None:
            return other
        return self._given(walked.coloring)

    def draw_unseen(self) -> Indices | None:
        """A coloring that has not come before; None if none was found. If there is none, `total` is then known."""
        from dpedmodel.engines import shuffling

        if not (self._from_solver or self._solver_gave_up or self.total is not None):
            wanted, seed = max(1, self._amount - len(self._seen)), self._rng.getrandbits(63)
            found = shuffling.Others([], all_found=False)
            with contextlib.suppress(LimitError):
                found = worker.call(
                    self._clock, shuffling.others, self._instance, list(self._seen.values()), wanted, seed
                )
            self._from_solver = self._rng.sample(found.colorings, len(found.colorings))
            self._solver_gave_up = len(found.colorings) < wanted
            self.total = len(self._seen) + len(found.colorings) if found.all_found else None
        if not self._from_solver:
            return None
        self.mixed = False
        return self._given(self._from_solver.pop())

    def _given(self, coloring: Ints) -> Indices:
        self._last = self._seen.setdefault(coloring.tobytes(), coloring)
        return restore(coloring, self._order)
