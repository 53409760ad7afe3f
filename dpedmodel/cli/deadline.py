"""`--time-limit` for a whole command, reading and writing included.

The library gets what reading has left, less what writing will need. If a step that watches no clock overruns all the
same, an alarm ends the command as `unknown`.
"""

from __future__ import annotations

import _thread
import contextlib
import signal
import sys
import threading
from collections.abc import Iterator

_ALARM = getattr(signal, "SIGALRM", signal.SIGTERM)  # on Windows, nothing else sends SIGTERM
_GRACE = 0.55  # seconds past the limit; with start-up and exit, a command then ends within a second of it
_REPEAT = 0.1  # an alarm that goes off inside a destructor is lost
_AT_ONCE = 0.02
_LONGEST_ALARM = 1e8
_SECONDS_TO_WRITE_A_VERTEX = 1.5e-7


class _Overdue(KeyboardInterrupt):
    """As Ctrl-C does, it passes every handler that would go on with the work, and lets an optimizer give its best."""


class Deadline:
    def __init__(self, time_limit: float | None) -> None:
        from dpedmodel.runtime.clock import Clock

        self._clock = Clock(time_limit)

    def left(self, vertices_to_write: int = 0, seconds_to_write: float = 0.0) -> float | None:
        """The time limit for the library."""
        from dpedmodel.runtime.clock import TimeLeft

        if not self._clock.limited:
            return None
        writing = max(0.0, seconds_to_write + vertices_to_write * _SECONDS_TO_WRITE_A_VERTEX - _GRACE / 2)
        return TimeLeft(self._clock.remaining - min(writing, self._clock.remaining / 2), self._clock.limit)

    @contextlib.contextmanager
    def enforced(self) -> Iterator[Deadline]:
        if self._clock.limit > _LONGEST_ALARM or threading.current_thread() is not threading.main_thread():
            yield self
            return
        before = signal.signal(_ALARM, _raise_overdue)
        ringing = _ringing if hasattr(signal, "setitimer") else _ringing_from_a_thread
        try:
            with ringing(max(_AT_ONCE, self._clock.limit + _GRACE - self._clock.elapsed)):
                try:
                    yield self
                finally:
                    signal.signal(_ALARM, signal.SIG_IGN)
        except _Overdue:
            raise self._clock.expired() from None
        finally:
            signal.signal(_ALARM, before)


@contextlib.contextmanager
def _ringing(after: float) -> Iterator[None]:
    try:
        signal.setitimer(signal.ITIMER_REAL, after, _REPEAT)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


@contextlib.contextmanager
def _ringing_from_a_thread(after: float) -> Iterator[None]:
    """Windows has no timer that sends a signal."""
    from dpedmodel.runtime import windows

    done = threading.Event()

    def ring() -> None:
        wait = min(after, threading.TIMEOUT_MAX)
        while not done.wait(wait):
            _thread.interrupt_main(_ALARM)
            if sys.platform == "win32":
                windows.cancel_reading_standard_input()
            wait = _REPEAT

    thread = threading.Thread(target=ring, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _raise_overdue(*_: object) -> None:
    if not isinstance(sys.exception(), _Overdue):  # or it would cut into the clean-up after the first alarm
        raise _Overdue


def held_to(time_limit: float | None) -> contextlib.AbstractContextManager[Deadline]:
    """A block that raises `TimeLimitError` soon after the limit, whatever it is doing."""
    return Deadline(time_limit).enforced()
