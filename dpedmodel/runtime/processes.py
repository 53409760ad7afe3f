"""Child processes that never outlive their use."""

from __future__ import annotations

import contextlib
import ctypes
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from dpedmodel.runtime import windows

_PR_SET_PDEATHSIG = 1
_SIGKILL = 9
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
# On Windows, a virtual environment's python.exe only starts the real one.
_HAS_A_LAUNCHER = sys.platform == "win32" and sys.prefix != sys.base_prefix
# Our own processes above an outside program: a worker, and its supervisor or launcher.
GENERATIONS_ABOVE_A_PROGRAM = 2 if os.name == "posix" or _HAS_A_LAUNCHER else 1


def python_command(module: str, function: str, *arguments: str) -> list[str]:
    """The command for a Python that calls one of our functions. It sees our modules, and does not outlive us."""
    boot = (
        "import json, sys; sys.path[:] = json.loads(sys.argv.pop(1)); "
        f"from {__name__} import die_with_parent; die_with_parent({os.getpid()}); "
        "from dpedmodel.runtime.garbage import collect_seldom; collect_seldom(); "
        f"from {module} import {function}; {function}()"
    )
    return [sys.executable, "-P", "-c", boot, json.dumps(search_path()), *arguments]


def search_path() -> list[str]:
    return [os.path.abspath(entry) for entry in sys.path]


def die_with_parent(parent: int) -> None:
    """On Linux, have this process killed when the thread that started it ends, even by `kill -9`."""
    if _prctl is not None:
        _prctl(_PR_SET_PDEATHSIG, _SIGKILL)
        if os.getppid() != parent:  # it ended while this process was starting, so no signal will come
            os._exit(1)


def start(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start `command` without a shell, in its own process group, out of reach of the terminal's Ctrl-C."""
    if sys.platform == "win32":
        return windows.ProcessInAJob(command, **options)
    return subprocess.Popen(list(command), start_new_session=True, **options)


@contextlib.contextmanager
def supervised(
    command: Sequence[str], status_file: Path, measuring: bool = False, **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    """Run another's program so that nothing that it starts outlives the block, or us. See `exit_code` and `usage`."""
    supervisor = [sys.executable, "-I", "-S", str(Path(__file__).with_name("supervisor.py")), str(status_file)]
    if os.name == "posix":
        process = start([*supervisor, "on" if measuring else "off", *command], stdin=subprocess.PIPE, **options)
    else:
        found = shutil.which(command[0])  # Windows itself would look beside our Python first, and for no .bat
        process = start([found or command[0], *command[1:]], stdin=subprocess.DEVNULL, **options)
    with process:
        try:
            yield process
        finally:
            if process.stdin is not None:
                process.stdin.close()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(0.3)
            if isinstance(process, windows.ProcessInAJob) and process.returncode is not None:
                status_file.write_text(" ".join(map(str, (process.returncode, *process.usage()))), encoding="utf-8")
            kill(process)


def exit_code(process: subprocess.Popen[bytes], status_file: Path) -> int:
    """How a program from `supervised` ended. Raises `OSError` if it could not start."""
    status = status_file.read_text(encoding="utf-8") if status_file.exists() else str(process.returncode)
    if not _is_exit_code(code := status.partition(" ")[0]):
        raise OSError(0, status)
    return int(code)


def usage(status_file: Path) -> dict[str, float]:
    """What a program from `supervised` took by itself; nothing, if it had to be killed or never started."""
    code, *figures = status_file.read_text(encoding="utf-8").split() if status_file.exists() else [""]
    if not _is_exit_code(code):
        return {}
    return dict(zip(("program_seconds", "program_cpu_seconds", "program_peak_bytes"), map(float, figures), strict=True))


def _is_exit_code(word: str) -> bool:
    return word.lstrip("-").isdigit()


def kill(process: subprocess.Popen[bytes]) -> None:
    """Kill a process from `start` and everything that it started."""
    descendants = []
    if sys.platform != "win32" and process.poll() is None:
        import psutil

        with contextlib.suppress(psutil.Error):
            descendants = psutil.Process(process.pid).children(recursive=True)
        for child in descendants:
            with contextlib.suppress(psutil.Error):
                child.kill()
    for pid in (process.pid, *(child.pid for child in descendants)) if hasattr(os, "killpg") else ():
        with contextlib.suppress(OSError):
            os.killpg(pid, _SIGKILL)
    process.kill()
    process.wait()


def pause(process: subprocess.Popen[bytes], paused: bool) -> None:
    """Stop a process, or let it go on."""
    import psutil

    with contextlib.suppress(psutil.Error):
        if process.poll() is None:
            first = psutil.Process(process.pid)
            launched = first.children() if _HAS_A_LAUNCHER else []
            for one in (first, *launched):
                (one.suspend if paused else one.resume)()


def physical_bytes() -> int:
    """The machine's memory."""
    import psutil

    return int(psutil.virtual_memory().total)


def resident_bytes(pid: int, skipped: int = 0) -> int:
    """The memory in use by a process and its descendants, without the first `skipped` generations."""
    import psutil

    total = 0
    with contextlib.suppress(psutil.Error):
        tops = [psutil.Process(pid)]
        for _ in range(skipped):
            tops = [child for parent in tops for child in parent.children()]
        for process in (own for top in tops for own in [top, *top.children(recursive=True)]):
            total += process.memory_info().rss
    return total


def cpu_seconds() -> float:
    """What this process and its descendants have used, those that have ended too."""
    import psutil

    own = os.times()
    total = time.process_time() + own.children_user + own.children_system
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            total += sum(child.cpu_times()[:4])
    return total


def describe_exit(code: int, errors: bytes) -> str:
    """How a process ended, with the last line of its standard error."""
    how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
    lines = errors.decode(errors="replace").strip().splitlines()
    return f"{how}: {lines[-1].strip()[:300]}" if lines else how
