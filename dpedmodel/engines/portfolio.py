"""Several solvers on one instance: side by side on the cores that there are, and by turns where there are too few.

Each solver has a worker process, which is stopped and continued. The caller's own search is one more contender: it
runs on the portfolio's `clock`, whose `check` holds it while it is not its turn, and ends it when another has won.
"""

from __future__ import annotations

import contextlib
import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.model.errors import EngineError, UnsupportedError
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime import processes, worker
from dpedmodel.runtime.clock import Clock, TimeLimitError

_TURN = 0.1
_LAST_WORDS = 0.05
_RESTART_GROWTH = 4  # of the time so far, between two restarts
_HEAD_START = 0.06  # of the first solver, which decides an easy instance before a second process would have started


@dataclass
class Contender:
    """`solve(*arguments)` gives an `Answer`. Its `share` of the cores' time is relative to the others'."""

    name: str
    solve: Callable[..., Answer] | None
    arguments: tuple[Any, ...] = ()
    share: float = 1.0
    restarts: bool = False
    spent: float = 0.0
    process: worker.Worker | None = None
    booted: bool = False
    running: bool = False


def gave_up(setback: object) -> Answer:
    return unknown(f"the search gave up, and no solver could take the instance: {setback or 'none suits it'}")


class Won(Exception):
    """Ends the caller's search from inside its clock, with a solver's answer."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class _TurnClock(Clock):
    def __init__(self, clock: Clock, portfolio: Portfolio) -> None:
        vars(self).update(vars(clock))
        self._portfolio = portfolio

    def check(self) -> None:
        self.give_way()
        super().check()

    def give_way(self) -> None:
        self._portfolio.wait_for_turn()

    def within(self, seconds: float) -> Clock:
        return _TurnClock(super().within(seconds), self._portfolio)


class Portfolio(contextlib.ExitStack):
    """Costs nothing until it is opened. Leaving the block kills the solvers that are still running.

    With an incumbent, `best`, no solver's coloring wins by itself: the race ends when the incumbent is settled.
    """

    def __init__(
        self,
        contenders: Callable[[], Sequence[Contender]],
        clock: Clock,
        slots: int,
        megabytes: int,
        best: Incumbent[int] | None = None,
    ) -> None:
        super().__init__()
        self._best = best
        self._make, self._clock, self._slots, self._megabytes = contenders, clock, slots, megabytes
        self.own = Contender("", None, running=True)
        self._field, self._setbacks = [self.own], list[Exception]()
        self._opened: float | None = None
        self._dealt = self._weighed = self._polled = 0.0
        self._grace = math.inf
        self._restarted, self._cost_seen = 0.0, None if best is None else best.cost
        self.clock = _TurnClock(clock, self)

    def open(self, grace: float = 0.0) -> None:
        """Let the solvers in, once the caller's search has had `grace` seconds more."""
        if self._opened is None and grace > 0:
            self._grace, self._polled = min(grace, self._grace), time.perf_counter()
        elif self._opened is None:
            self._field += self._make()
            self._restarted = self._clock.elapsed
            self._opened = self._weighed = time.perf_counter()
            self._deal()

    def wait_for_turn(self) -> None:
        """Return when the caller's search may go on; raise `Won` if a solver has an answer."""
        if self._opened is None and self._grace < math.inf:
            self._grace -= min(_TURN, time.perf_counter() - self._polled)  # loading kernels is no sign of trouble
            self.open(self._grace)
        while self._opened is not None and (not self.own.running or time.perf_counter() > self._polled + 0.002):
            self._poll(0 if self.own.running else 0.005)
            if self.own.running:
                return

    def finish(self) -> Answer:
        """Wait for the solvers, now that the caller's search has given up."""
        self._field.remove(self.own)
        self._dealt = 0.0
        try:
            self.open()
            while self._field:
                self._poll(0.005)
        except Won as won:
            return won.answer
        for error in self._setbacks:
            if isinstance(error, EngineError):
                raise error
        return gave_up(self._setbacks[0] if self._setbacks else None)

    def _poll(self, patience: float) -> None:
        self._clock.check()
        for one in list(self._field):
            if one.process is not None and one.process.ready(patience if one.running else 0):
                self._hear(one, one.process)
            if one.process is not None and one.running:
                patience = 0.0
        if self._best is not None and self._best.settled:
            self._let_finish(self._best.by)
            raise Won(self._best.answer())
        if self._best is not None:
            self._restart_if_due(self._best)
        time.sleep(patience)
        self._polled = time.perf_counter()
        waiting = sum(one.running for one in self._field) < min(self._slots, len(self._field))
        if self._polled > self._dealt + (_HEAD_START / 2 if waiting else _TURN):
            self._deal()
        if self._polled > self._weighed + 0.5:
            self._weigh()

    def _restart_if_due(self, best: Incumbent[int]) -> None:
        """When another has just found a better coloring."""
        is_new, self._cost_seen = best.cost != self._cost_seen, best.cost
        if is_new and self._clock.elapsed > _RESTART_GROWTH * max(1.0, self._restarted):
            for one in self._field:
                if one.restarts and one.name != best.found_by and one.booted and one.process is not None:
                    one.process.close()
                    one.process, one.booted, one.running = None, False, False
                    self._restarted = self._clock.elapsed

    def _let_finish(self, name: str) -> None:
        """The solver that settled it is about to return, and its worker can then serve the next call."""
        for one in self._field:
            if one.name == name and one.running and one.process is not None and one.process.ready(_LAST_WORDS):
                self._hear(one, one.process)
                return

    def _hear(self, one: Contender, process: worker.Worker) -> None:
        try:
            answer = process.result()
        except (UnsupportedError, EngineError, TimeLimitError) as error:
            self._drop(one, error)
            return
        if not one.booted:
            assert one.solve is not None
            one.booted = True
            process.submit(one.solve, *one.arguments)
        elif self._best is not None and answer.status == "infeasible":
            raise EngineError(f"{one.name} said that there is no coloring, but one is known")
        elif answer.status == "unknown" or self._best is not None:
            self._drop(one, UnsupportedError(answer.reason))
        else:
            self._run(one, True)
            raise Won(replace(answer, engine=answer.engine or one.name))

    def _drop(self, one: Contender, why: Exception) -> None:
        self._wake(one)
        self._field.remove(one)
        self._setbacks.append(why)

    def _deal(self) -> None:
        """Give the cores to those that have had least of their share."""
        assert self._opened is not None
        now = time.perf_counter()
        for one in self._field:
            if one.running:
                one.spent += now - max(self._dealt, self._opened)
        self._dealt, early = now, now < self._opened + _HEAD_START
        first_solver = next((one for one in self._field if one is not self.own), None)
        field = [one for one in self._field if one is self.own or one is first_solver] if early else self._field
        # One that is stopped before it has tied its life to ours would outlive a `kill -9`.
        order = sorted(field, key=lambda one: (one.booted or one.process is None, (one.spent + _TURN) / one.share))
        for rank, one in enumerate(order):
            self._run(one, rank < self._slots)
        running = f"running {', '.join(one.name or 'our own search' for one in self._field)}"
        self._clock.note(running if self._best is None else f"{self._best.progress}; {running}")

    def _wake(self, one: Contender) -> None:
        """A worker that is kept for later must not be left stopped."""
        if one.process is not None:
            self._run(one, True)

    def _run(self, one: Contender, running: bool) -> None:
        if one.process is not None and running != one.running:
            processes.pause(one.process.process, not running)
        elif one.process is None and running and one.solve is not None:
            one.process = self.enter_context(worker.borrow())
            self.callback(self._wake, one)
            one.process.submit(os.getpid)
        one.running = running

    def _weigh(self) -> None:
        """Past the limit on memory, the solver that has the most goes."""
        self._weighed = time.perf_counter()
        sizes = [(processes.resident_bytes(x.process.process.pid), x) for x in self._field if x.process is not None]
        if sum(size for size, _ in sizes) > (self._megabytes << 20 or processes.physical_bytes() // 2):
            largest = max(sizes, key=lambda pair: pair[0])[1]
            self._drop(largest, UnsupportedError(f"{largest.name} needed more memory than the option `memory` allows"))
            assert largest.process is not None
            largest.process.close()
