"""Arguments that several commands share."""

import signal
import threading
import time
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from dpedmodel.model.instance import Instance

File = Annotated[
    str, typer.Argument(metavar="FILE", help="Instance JSON, a DIMACS graph or car sequencing; - for a pipe.")
]
Colors = Annotated[int | None, typer.Option(metavar="K", help="For a DIMACS graph: the number of colors.")]
Distance = Annotated[int | None, typer.Option(metavar="D", help="For a DIMACS graph: the distance (default 1).")]
Equitable = Annotated[bool, typer.Option("--equitable", help="For a DIMACS graph: use the colors equally often.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Seconds for the whole command.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[str | None, typer.Option("--output", "-o", metavar="OUT", help="Write JSON to this file.")]
Engines = Annotated[list[str] | None, typer.Option("--engine", metavar="E", help="An engine; give it once for each.")]
Jobs = Annotated[int, typer.Option(metavar="N", help="Local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")]


def load(
    file: str, colors: int | None, distance: int | None, equitable: bool, time_limit: float | None = None
) -> "tuple[Instance, float | None]":
    """The instance, and what reading it has left of the time limit."""
    from dpedmodel.formats import documents
    from dpedmodel.runtime.clock import Clock

    clock, started = Clock(time_limit), time.perf_counter()
    can_alarm = hasattr(signal, "SIGALRM") and hasattr(signal, "setitimer")
    alarmed = can_alarm and clock.limit < 1e8 and threading.current_thread() is threading.main_thread()
    if alarmed:
        signal.signal(signal.SIGALRM, lambda *_: clock.check())
        signal.setitimer(signal.ITIMER_REAL, clock.limit + 0.3)
    try:
        instance = documents.load(file, colors=colors, distance=distance, equitable=equitable)
    finally:
        if alarmed:
            signal.setitimer(signal.ITIMER_REAL, 0)
    spent = time.perf_counter() - started
    return instance, time_limit if time_limit is None or spent < 0.05 else max(0.0, time_limit - spent)
