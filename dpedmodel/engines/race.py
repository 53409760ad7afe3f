"""An exact solver as the search's rival in `auto`, so that the search cannot starve a proof."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any

from dpedmodel.engines.protocol import Request
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock

_RACE_FROM_WIDTH = 64  # a stall at a lesser width is usually overcome before a process starts
_LONG = 5000
_QUICK_STATES = 5_000_000
_QUICK_TRANSITIONS = 3000


class Won(Exception):
    """Ends the search from inside its clock, with the rival's answer."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class _WatchingClock(Clock):
    def __init__(self, clock: Clock, rival: Rival) -> None:
        vars(self).update(vars(clock))
        self._rival = rival

    def check(self) -> None:
        if answer := self._rival.poll():
            raise Won(answer)
        super().check()


class Rival(contextlib.ExitStack):
    """Costs nothing until the search stalls. Leaving the block kills a solver that is still running."""

    def __init__(self, instance: Instance, request: Request) -> None:
        super().__init__()
        self._instance, self._request = instance, request
        self._worker: worker.Worker | None = None
        self._refused: LimitError | None = None
        self.clock = _WatchingClock(request.clock, self)

    def on_stall(self, width: int) -> None:
        """Start the race, unless the caller wants one step at a time."""
        if width >= _RACE_FROM_WIDTH and self._request.options["workers"] != 1:
            self._start()

    def poll(self) -> Answer | None:
        """The solver's answer, if it has one by now."""
        if self._worker is not None and self._refused is None and self._worker.ready():
            return self._take(self._worker)
        return None

    def finish(self) -> Answer:
        """Wait for the solver."""
        self._request.clock.note("cpsat")
        running = self._start()
        answer = None if self._refused else self._take(running)
        return answer or unknown(f"the search gave up, and the instance is too large for CP-SAT: {self._refused}")

    def _start(self) -> worker.Worker:
        if self._worker is None:
            self._worker = self.enter_context(worker.borrow())
            self._worker.submit(_decide, self._instance, self._request)
        return self._worker

    def _take(self, running: worker.Worker) -> Answer | None:
        try:
            answer: Answer = running.wait(self._request.clock)
        except LimitError as error:
            self._refused = error
            return None
        return answer


def _decide(instance: Instance, request: Request) -> Answer:
    """CP-SAT's model grows with the path, so a long one first goes to an algorithm whose cost does not."""
    from dpedmodel.algorithms import list_dp, parikh
    from dpedmodel.engines import cpsat

    if instance.size > _LONG:
        with contextlib.suppress(LimitError):
            if list_dp.refusal(instance) is None:
                return replace(list_dp.solve(instance, request.clock, _QUICK_STATES), engine="list-dp")
            if parikh.refusal(instance) is None:
                return replace(parikh.solve(instance, request.clock, request.seed, _QUICK_TRANSITIONS), engine="parikh")
    options: dict[str, Any] = {name: option.default for name, option in cpsat.ENGINE.options.items()}
    return replace(cpsat.solve(instance, replace(request, options=options | request.options)), engine="cpsat")
