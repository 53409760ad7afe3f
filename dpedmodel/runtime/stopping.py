"""Asking another's solver to stop, so that it still prints its best solution.

Some solvers handle only SIGINT, and others only SIGTERM. Either kind dies without a word at the other signal. So the
first signal must be the right one, and Linux tells which signals a process handles. One that handles both may still
answer only one: MiniSat+ prints its best at SIGTERM, as the competitions ask, and nothing at SIGINT.

Windows has neither signal for one process alone, so there a solver is not asked.
"""

from __future__ import annotations

import contextlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from dpedmodel.runtime.clock import Clock

_INTERPRETER = re.compile(r"python|pypy|bash|dash|zsh|ksh|sh$|ruby")  # these catch SIGINT, whatever their script does


class Stopper:
    """Shortly before a clock's limit it sends one signal, and later the other, to all that a supervisor has started."""

    def __init__(self, supervisor: subprocess.Popen[bytes], clock: Clock, is_for_competitions: bool) -> None:
        self._supervisor, self._clock, self._is_for_competitions = supervisor, clock, is_for_competitions
        self._until_next = clock.within(clock.remaining - _time_for_last_words(clock.remaining))
        self._unsent = [] if sys.platform == "win32" else [signal.SIGINT, signal.SIGTERM]
        self.has_asked = False

    def ask_if_due(self) -> None:
        if self._until_next.remaining or not self._unsent:
            return
        import psutil

        programs = _programs(self._supervisor)
        if not self.has_asked and any(_waits_for_sigterm(one.pid, self._is_for_competitions) for one in programs):
            self._unsent.reverse()
        number, self.has_asked = self._unsent.pop(0), True
        for program in programs:
            with contextlib.suppress(psutil.Error):  # it has just ended, but the others must still hear
                program.send_signal(number)
        self._until_next = self._clock.within(0.7 * self._clock.remaining)


def _time_for_last_words(seconds_left: float) -> float:
    """It is less than the margin of `{time_limit}`, so that a solver which watches its own time is left alone."""
    return max(min(seconds_left / 5, 0.4), min(seconds_left / 20, 2.0))


def _programs(supervisor: subprocess.Popen[bytes]) -> list[Any]:
    import psutil

    with contextlib.suppress(psutil.Error):
        return psutil.Process(supervisor.pid).children(recursive=True)
    return []


def _waits_for_sigterm(pid: int, is_for_competitions: bool) -> bool:
    try:
        status, program = Path(f"/proc/{pid}/status").read_text("latin-1"), Path(os.readlink(f"/proc/{pid}/exe")).name
    except OSError:
        return False
    mask = re.search(r"^SigCgt:\s*([0-9a-f]+)", status, re.MULTILINE)
    caught = {number for number in (signal.SIGINT, signal.SIGTERM) if mask and int(mask[1], 16) >> (number - 1) & 1}
    means_its_sigint = signal.SIGINT in caught and _INTERPRETER.match(program) is None
    return signal.SIGTERM in caught and (is_for_competitions or not means_its_sigint)
