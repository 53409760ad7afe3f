"""Asking another's solver to stop, so that it still prints its best solution.

Some solvers handle only SIGINT, and others only SIGTERM. Either kind dies without a word at the other signal. So the
first signal must be the right one, and Linux tells which signals a process handles.
"""

from __future__ import annotations

import contextlib
import os
import re
import signal
import subprocess
from pathlib import Path
from typing import Any

_INTERPRETER = re.compile(r"python|pypy|bash|dash|zsh|ksh|sh$|ruby")  # these catch SIGINT, whatever their script does


def signals_for(supervisor: subprocess.Popen[bytes]) -> list[signal.Signals]:
    """Both, the one first that the program under a supervisor is ready for."""
    if any(_waits_for_sigterm(child.pid) for child in _programs(supervisor)):
        return [signal.SIGTERM, signal.SIGINT]
    return [signal.SIGINT, signal.SIGTERM]


def send(supervisor: subprocess.Popen[bytes], number: signal.Signals) -> None:
    """To the program under a supervisor, and to all that it has started."""
    import psutil

    for child in _programs(supervisor):
        with contextlib.suppress(psutil.Error):  # it has just ended, but the others must still hear
            child.send_signal(number)


def _programs(supervisor: subprocess.Popen[bytes]) -> list[Any]:
    import psutil

    with contextlib.suppress(psutil.Error):
        return psutil.Process(supervisor.pid).children(recursive=True)
    return []


def _waits_for_sigterm(pid: int) -> bool:
    try:
        status, program = Path(f"/proc/{pid}/status").read_text("latin-1"), Path(os.readlink(f"/proc/{pid}/exe")).name
    except OSError:
        return False
    mask = re.search(r"^SigCgt:\s*([0-9a-f]+)", status, re.MULTILINE)
    caught = {number for number in (signal.SIGINT, signal.SIGTERM) if mask and int(mask[1], 16) >> (number - 1) & 1}
    return signal.SIGTERM in caught and (signal.SIGINT not in caught or _INTERPRETER.match(program) is not None)
