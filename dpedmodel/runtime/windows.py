"""What Windows has in place of process groups and interrupted reads."""

from __future__ import annotations

import ctypes
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Any

_system: Any = vars(ctypes)["WinDLL"]("kernel32", use_last_error=True) if sys.platform == "win32" else None

_SUSPENDED, _IN_A_NEW_GROUP = 0x4, 0x200
_ACCOUNTING, _LIMITS = 1, 9  # kinds of information on a job
_KILL_ON_CLOSE = 0x2000
_STANDARD_INPUT = -10
_TICKS_IN_A_SECOND = 10_000_000


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, in a 64-bit process."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", ctypes.c_uint32),
        ("others", ctypes.c_uint64 * 14),
        ("peak_bytes", ctypes.c_uint64),
    )


class _Accounting(ctypes.Structure):
    """JOBOBJECT_BASIC_ACCOUNTING_INFORMATION."""

    _fields_ = (("user_ticks", ctypes.c_int64), ("kernel_ticks", ctypes.c_int64), ("others", ctypes.c_int64 * 4))


class ProcessInAJob(subprocess.Popen[bytes]):
    """A *job* holds the process and all that it starts. They end with the job, and the job ends with us."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        import psutil

        _system.CreateJobObjectW.restype = ctypes.c_void_p
        self._job = ctypes.c_void_p(_system.CreateJobObjectW(None, None))
        limits = _Limits(flags=_KILL_ON_CLOSE)
        _system.SetInformationJobObject(self._job, _LIMITS, ctypes.byref(limits), ctypes.sizeof(limits))
        super().__init__(list(command), creationflags=_SUSPENDED | _IN_A_NEW_GROUP, **options)
        _system.AssignProcessToJobObject(self._job, ctypes.c_void_p(vars(self)["_handle"]))
        psutil.Process(self.pid).resume()
        self._started = time.perf_counter()

    def usage(self) -> tuple[float, float, int]:
        """The wall seconds, CPU seconds and peak bytes of the whole job so far."""
        limits, accounting = _Limits(), _Accounting()
        for kind, answer in ((_LIMITS, limits), (_ACCOUNTING, accounting)):
            _system.QueryInformationJobObject(self._job, kind, ctypes.byref(answer), ctypes.sizeof(answer), None)
        cpu_seconds = (accounting.user_ticks + accounting.kernel_ticks) / _TICKS_IN_A_SECOND
        return time.perf_counter() - self._started, cpu_seconds, limits.peak_bytes

    def kill(self) -> None:
        if self._job:
            _system.TerminateJobObject(self._job, 1)
            _system.CloseHandle(self._job)
            self._job = ctypes.c_void_p()
        super().kill()


def cancel_reading_standard_input() -> None:
    """No signal ends a read that waits on a pipe."""
    _system.GetStdHandle.restype = ctypes.c_void_p
    _system.CancelIoEx(ctypes.c_void_p(_system.GetStdHandle(_STANDARD_INPUT)), None)
