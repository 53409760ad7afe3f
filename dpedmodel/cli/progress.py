"""Progress on standard error: redrawn in place on a terminal, and an occasional line elsewhere."""

from __future__ import annotations

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

_WIDTH = 78
_WIPE = f"\r{' ' * _WIDTH}\r"  # the Windows console would print an escape code as it is


@contextlib.contextmanager
def stages(first: str) -> Iterator[Callable[[str], None]]:
    """Show the latest stage and the time so far, once the block has run for a while."""
    stage, done, started, live = [first], threading.Event(), time.monotonic(), sys.stderr.isatty()

    def show() -> None:
        wait, drawn = 1.0 if live else 5.0, False
        while not done.wait(wait):
            text = f"{time.monotonic() - started:.0f} s: {stage[0]}"
            print(_WIPE + text[:_WIDTH] if live else text, end="" if live else "\n", file=sys.stderr, flush=True)
            wait, drawn = 0.25 if live else 30.0, live
        if drawn:
            print(_WIPE, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield lambda text: stage.__setitem__(0, text)
    finally:
        done.set()
        thread.join()


def show_step(name: str, seconds: float) -> None:
    over_the_stage = _WIPE if sys.stderr.isatty() else ""
    print(f"{over_the_stage}{seconds:8.3f} s  {name}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def counter(what: str) -> Iterator[Callable[[int, int], None]]:
    """Show how many are done, and the time remaining."""
    if sys.stderr.isatty():
        from rich import progress
        from rich.console import Console

        columns = (what, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn(), "left")
        with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(what, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return
    started = shown = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal shown
        now = time.monotonic()
        if now - shown >= min(60.0, 2 + (shown - started) / 2) and done < total:
            left, shown = (now - started) * (total - done) / done, now
            print(f"{done:,} of {total:,} {what}, about {left:,.0f} s remaining", file=sys.stderr, flush=True)

    yield report
