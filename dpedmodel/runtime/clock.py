"""The time limit of one call, and its progress reports."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import TypeAlias, TypeVar

from dpedmodel.model.checks import figure, show
from dpedmodel.model.errors import DpedError, InputError

T = TypeVar("T")
OnStep: TypeAlias = Callable[[str, float], None]  # a step's name, and its seconds

_ITEMS_PER_CHECK = 4096
_stopped_at = -math.inf


class TimeLimitError(DpedError):
    """The time limit passed before there was an answer. A function that has a status says "unknown" instead.

    Examples
    --------
    >>> dm.count(dm.Instance({"path": 50}, ["a", "b", "c"], 1), time_limit=0)
    Traceback (most recent call last):
    dpedmodel.runtime.clock.TimeLimitError: the time limit of 0 s ran out
    """


class ExplainedTimeLimitError(TimeLimitError):
    """Its message says more than that time is up, so a result gives it as its reason."""


class TimeLeft(float):
    """The seconds that remain of a user's limit. A clock that gets these still names `user_limit` in its message."""

    user_limit: float

    def __new__(cls, seconds: float, user_limit: float = math.inf) -> TimeLeft:
        left = super().__new__(cls, max(0.0, seconds))
        left.user_limit = user_limit
        return left


def stop_all() -> None:
    """From any thread: time is up for every clock that is running in this process."""
    global _stopped_at
    _stopped_at = time.perf_counter()


class Clock:
    """Started when made. Long loops call `check`, which raises once the limit has passed.

    `on_step` hears of each step of a plan. It goes with the clock to a worker, so it must be a `Channel`.
    """

    def __init__(
        self, limit: float | None = None, progress: Callable[[str], None] | None = None, on_step: OnStep | None = None
    ) -> None:
        if limit is not None and (isinstance(limit, bool) or not isinstance(limit, Real) or not limit >= 0):
            raise InputError(f"time limit: expected seconds, at least 0, got {show(limit)}")
        self._limit = math.inf if limit is None else float(limit)
        self.user_limit = limit.user_limit if isinstance(limit, TimeLeft) else self._limit
        self.started = time.perf_counter()
        self._progress, self._on_step = progress, on_step

    @property
    def limit(self) -> float:
        return self._limit if self.started > _stopped_at else min(self._limit, _stopped_at - self.started)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def limited(self) -> bool:
        return self.limit < math.inf

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed)

    def check(self) -> None:
        if self.elapsed >= self.limit:
            raise self.expired()

    def give_way(self) -> None:
        """For a caller that only waits. The clock of a search that runs beside solvers looks after them here."""

    def expired(self) -> TimeLimitError:
        if self.started <= _stopped_at:
            return TimeLimitError("the work was stopped")
        if self.user_limit < math.inf:
            return TimeLimitError(f"the time limit of {figure(self.user_limit)} s ran out")
        return TimeLimitError(
            "a step gave up after the time that it gets by default; give a time limit to go on longer"
        )

    def paced(self, items: Iterable[T]) -> Iterator[T]:
        """The items of a long loop of quick steps, with a `check` now and then."""
        for number, item in enumerate(items, 1):
            if number % _ITEMS_PER_CHECK == 0:
                self.check()
            yield item

    def note(self, stage: str) -> None:
        """Tell the caller what is being done now."""
        if self._progress is not None:
            self._progress(stage)

    def log(self, step: str, seconds: float) -> None:
        """Tell the caller that a step has run."""
        if self._on_step is not None:
            self._on_step(step, seconds)

    def within(self, seconds: float) -> Clock:
        """A clock for a step that may take at most `seconds` of what remains."""
        return Clock(TimeLeft(min(seconds, self.remaining), self.user_limit), self._progress, self._on_step)

    def early(self) -> Clock:
        """A clock that leaves a solver the time to hand back its best answer before this one runs out."""
        return self.within(max(0.8 * self.remaining, self.remaining - 0.4))

    def __reduce__(self) -> tuple[object, ...]:
        """Sent to a worker, a clock keeps its deadline, however long the worker takes to start."""
        return _resume, (self.limit, self.user_limit, time.time() - self.elapsed, self._on_step)


def _resume(limit: float, user_limit: float, wall_start: float, on_step: OnStep | None) -> Clock:
    clock = Clock(TimeLeft(limit, user_limit), on_step=on_step)
    clock.started -= max(0.0, time.time() - wall_start)
    return clock
