"""A strategy as data, and the one runner that follows it.

A plan is a list of named steps, which are taken in turn until one has an outcome. Each says when it applies and how
much it gets. From a `SideBySide` in the list on, its solvers run in processes of their own, beside the later steps.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, cast

from dpedmodel.engines.portfolio import Contender, Portfolio, Won, gave_up
from dpedmodel.engines.protocol import Request
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.runtime.machine import cores

Job = TypeVar("Job")  # what the steps of a plan work on
Outcome = TypeVar("Outcome")


def always(job: object) -> bool:
    return True


def never(job: object) -> bool:
    return False


class Time(NamedTuple):
    """A `share` of the time that is left, but at `most` so many seconds. Without a time limit, `otherwise` seconds."""

    share: float = 1.0
    most: float = math.inf
    otherwise: float = math.inf

    def of(self, clock: Clock) -> Clock:
        seconds = self.share * clock.remaining if clock.limited else self.otherwise
        return clock.within(min(seconds, self.most))


@dataclass(frozen=True)
class Step(Generic[Job, Outcome]):
    """`run` returns None to let the plan go on. So does a step that has its own `time`, and runs out of it."""

    name: str
    run: Callable[[Job, Clock], Outcome | None]
    when: Callable[[Job], bool] = always
    time: Time | None = None


@dataclass(frozen=True)
class Solver(Generic[Job]):
    """`run` is called in a process of its own. Its `share` of the cores is relative to that of the others.

    One that searches around the best coloring so far `restarts` now and then, to get the newest.
    """

    name: str
    run: Callable[[Instance, Request], Answer]
    when: Callable[[Job], bool] = always
    share: float | Callable[[Job], float] = 1.0
    restarts: bool = False


@dataclass(frozen=True)
class SideBySide(Generic[Job]):
    """The solvers start once the later steps have had `wait` seconds, and leave those steps `own_share` of the cores.

    With the option `workers=1`, they run in turn after the last step. The job must be `ForSolvers`, and the plan's
    outcome an `Answer`.
    """

    solvers: Sequence[Solver[Job]]
    wait: float | Callable[[Job], float] = 0.0
    own_share: float | Callable[[Job], float] = 1.0


class ForSolvers(Protocol):
    instance: Instance
    request: Request


@dataclass(frozen=True)
class Plan(Generic[Job, Outcome]):
    """It also ends when its job `is_done`. If it `passes_over_limits`, it goes on after a step that is past one."""

    name: str
    steps: Sequence[Step[Job, Outcome] | SideBySide[Job]]
    is_done: Callable[[Job], bool] = never
    passes_over_limits: bool = False

    def follow(self, job: Job, clock: Clock) -> Outcome | None:
        """The first outcome, if any step has one."""
        for number, step in enumerate(self.steps):
            if isinstance(step, SideBySide):
                first, rest = replace(self, steps=self.steps[:number]), replace(self, steps=self.steps[number + 1 :])
                return cast(Outcome | None, _with_solvers(first, step, rest, job, clock))
        for step in cast(Sequence[Step[Job, Outcome]], self.steps):
            if self.is_done(job):
                break
            if step.when(job) and (outcome := self._take(step, job, clock)) is not None:
                return outcome
        return None

    def without_solvers(self) -> Plan[Job, Outcome]:
        return replace(self, steps=[step for step in self.steps if isinstance(step, Step)])

    def _take(self, step: Step[Job, Outcome], job: Job, clock: Clock) -> Outcome | None:
        passed_over: list[type[Exception]] = []
        if self.passes_over_limits:
            passed_over.append(LimitError)
        if step.time is not None:
            passed_over.append(TimeLimitError)
        with contextlib.suppress(*passed_over), _logged(f"{self.name}: {step.name}", clock):
            return step.run(job, clock if step.time is None else step.time.of(clock))
        return None


@contextlib.contextmanager
def _logged(name: str, clock: Clock) -> Iterator[None]:
    started = clock.elapsed
    try:
        yield
    finally:
        clock.log(name, clock.elapsed - started)


def _with_solvers(first: Plan[Any, Any], group: SideBySide[Any], rest: Plan[Any, Any], job: Any, clock: Clock) -> Any:
    if job.request.options["workers"] != 1:
        return _side_by_side(first, group, rest, job, clock)
    if (answer := first.follow(job, clock)) is not None or first.is_done(job):
        return answer
    return _in_turn(rest, group, job, clock)


def _in_turn(rest: Plan[Any, Answer], group: SideBySide[Any], job: ForSolvers, clock: Clock) -> Answer:
    if (answer := rest.follow(job, clock)) is not None:
        return answer
    setback = None
    for solver in (solver for solver in group.solvers if solver.when(job)):
        try:
            with _logged(f"{rest.name}: {solver.name}", clock):
                answer = worker.call(clock, solver.run, job.instance, job.request)
        except LimitError as error:
            answer = unknown(str(error))
        if answer.status != "unknown":
            return replace(answer, engine=answer.engine or solver.name)
        setback = answer.reason
    return gave_up(setback)


def _side_by_side(
    first: Plan[Any, Answer], group: SideBySide[Any], rest: Plan[Any, Answer], job: ForSolvers, clock: Clock
) -> Answer | None:
    """The `first` steps get the portfolio's clock too, since a later step may resume a search that they began."""
    contenders: list[Contender] = []

    def number_for(amount: float | Callable[[ForSolvers], float]) -> float:
        return amount(job) if callable(amount) else amount

    def let_in() -> list[Contender]:
        """It is called when the wait is over, so the solvers get what the steps have learned by then."""
        for solver in (solver for solver in group.solvers if solver.when(job)):
            arguments = job.instance, job.request
            contenders.append(Contender(solver.name, solver.run, arguments, number_for(solver.share), solver.restarts))
        return contenders

    options, best = job.request.options, job.request.best
    try:
        with Portfolio(let_in, clock, options["workers"] or cores(), options["memory"], best) as portfolio:
            if (answer := first.follow(job, portfolio.clock)) is not None or first.is_done(job):
                return answer
            portfolio.own.share = number_for(group.own_share)
            portfolio.open(number_for(group.wait))
            try:
                answer = rest.follow(job, portfolio.clock)
            except Won as won:
                return won.answer
            if best is not None and best.settled:
                return best.answer()
            return answer or portfolio.finish()
    finally:
        for one in (one for one in contenders if one.process is not None):
            clock.log(f"{rest.name}: {one.name}, side by side", one.spent)
