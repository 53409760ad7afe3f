"""Child processes that never outlive their use."""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def die_with_parent() -> None:
    """On Linux, have this process killed when the thread that started it ends, even by `kill -9`."""
    if _prctl is not None:
        _prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


def start(command: Sequence[str], bound: bool = False, **options: Any) -> subprocess.Popen[bytes]:
    """Start `command` without a shell, in its own process group, out of reach of the terminal's Ctrl-C.

    `bound` is for a program that will not call `die_with_parent` itself; it makes starting slower.
    """
    before = die_with_parent if bound else None
    return subprocess.Popen(list(command), start_new_session=True, preexec_fn=before, **options)


def kill(process: subprocess.Popen[bytes]) -> None:
    """Kill a process from `start` and everything that it started."""
    groups = {process.pid}
    if process.poll() is None:
        import psutil

        with contextlib.suppress(psutil.Error):
            groups |= {child.pid for child in psutil.Process(process.pid).children(recursive=True)}
    for pid in groups:
        with contextlib.suppress(OSError, AttributeError):
            os.killpg(pid, signal.SIGKILL)
    process.kill()
    process.wait()


def resident_bytes(pid: int) -> int:
    """The memory in use by a process and its descendants."""
    import psutil

    total = 0
    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in [parent, *parent.children(recursive=True)]:
            total += process.memory_info().rss
    return total


def describe_exit(code: int, errors: bytes) -> str:
    """How a process ended, with the last line of its standard error."""
    how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
    lines = errors.decode(errors="replace").strip().splitlines()
    return f"{how}: {lines[-1].strip()[:300]}" if lines else how
