"""Calls in a process that can be killed, because solver libraries cannot be trusted to stop.

Workers are fresh interpreters, not forks, so they are safe beside threads, inside Dask workers, and in
scripts with no `__main__` guard. A worker that finished its call is kept for the thread's next call, unless
`sys.path` or a file that it imported has changed since: functions reach it by name, so it would run old code.
"""

from __future__ import annotations

import atexit
import contextlib
import importlib
import itertools
import os
import pickle
import queue
import subprocess
import tempfile
import threading
import traceback
import weakref
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any, TypeVar

from dpedmodel.model.errors import DpedError, EngineError, InputError
from dpedmodel.runtime import processes, sources
from dpedmodel.runtime.clock import Clock

R = TypeVar("R")

GRACE = 0.15  # seconds past the limit in which a solver that stopped by itself can still report
_live: weakref.WeakSet[Worker] = weakref.WeakSet()
_idle = threading.local()
_serving = False
_channels: weakref.WeakValueDictionary[int, Channel] = weakref.WeakValueDictionary()
_channel_numbers = itertools.count()
_to_parent: list[IO[bytes]] = []
_sending = threading.Lock()  # a solver may call back from any of its threads
_NEWS, _REPLY = b"n", b"r"


class Channel:
    """A function that stays in its own process. Sent to a worker, it passes what it is called with back there."""

    def __init__(self, function: Callable[..., None]) -> None:
        self._function, self._number = function, next(_channel_numbers)

    @classmethod
    def of(cls, function: Callable[..., None] | None) -> Channel | None:
        return None if function is None else cls(function)

    def __call__(self, *news: Any) -> None:
        self._function(*news)

    def __reduce__(self) -> tuple[Any, ...]:
        _channels[self._number] = self
        return Channel, (partial(_tell_parent, self._number),)


def _tell_parent(channel: int, *news: Any) -> None:
    with _sending:
        _send(_to_parent[0], _NEWS + pickle.dumps((channel, news)))


class Worker:
    """One child interpreter. `submit` a call, wait until `ready`, then take its `result`."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed in close()
        self._owner = os.getpid()
        self._replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._reply: list[bytes | None] = []
        self.busy = False
        self.imported: dict[str, sources.Stamp] = {}
        self._path = processes.search_path()
        self.process = processes.start(
            processes.python_command(__name__, "serve"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        )
        _live.add(self)
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as pipe:
            while (message := _receive(pipe)) is not None:
                self._replies.put(message)
        self._replies.put(None)

    @property
    def reusable(self) -> bool:
        """Whether it is alive, and would import what a new worker would."""
        alive = self._owner == os.getpid() and self.process.poll() is None
        unchanged = (sources.stamp(path) == stamp for path, stamp in self.imported.items())
        return alive and self._path == processes.search_path() and all(unchanged)

    def submit(self, function: Callable[..., Any], *args: Any) -> None:
        import cloudpickle

        try:
            message = cloudpickle.dumps((function, args))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"the engine cannot be sent to a worker process: {error}") from error
        self.busy = True
        assert self.process.stdin is not None
        with contextlib.suppress(OSError):  # `result` tells how the worker died
            _send(self.process.stdin, pickle.dumps((os.getcwd(), dict(os.environ), message)))

    def ready(self, timeout: float = 0.0) -> bool:
        """Whether the call has ended. Meanwhile, what it has told its channels is delivered."""
        with contextlib.suppress(queue.Empty):
            while not self._reply:
                message, timeout = self._replies.get(timeout=timeout), 0.0
                if message is None or message.startswith(_REPLY):
                    self._reply.append(message and message[1:])
                else:
                    number, news = pickle.loads(message[1:])
                    if (channel := _channels.get(number)) is not None:
                        channel(*news)
        return bool(self._reply)

    def wait(self, clock: Clock) -> Any:
        """The result, or `TimeLimitError`."""
        while not self.ready(0.05):
            clock.give_way()
            if clock.elapsed > clock.limit + GRACE:
                raise clock.expired()
        return self.result()

    def result(self) -> Any:
        reply = self._reply.pop()
        if reply is None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(1)
            processes.kill(self.process)
            self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - 4000))
            ending = processes.describe_exit(self.process.returncode, self._errors.read())
            raise EngineError(f"the engine's process {ending}")
        self.busy = False
        imported, outcome = pickle.loads(reply)
        self.imported |= imported
        succeeded, value = pickle.loads(outcome)
        if not succeeded:
            raise value
        return value

    def close(self) -> None:
        if self._owner == os.getpid() and not self._errors.closed:
            processes.kill(self.process)
            assert self.process.stdin is not None
            with contextlib.suppress(OSError):
                self.process.stdin.close()
            self._errors.close()


@contextlib.contextmanager
def borrow(guest: bool = False) -> Iterator[Worker]:
    """An idle worker. If it is still busy when the block ends, for whatever cause, it is killed.

    A `guest` runs others' code, which may load libraries that clash with our solvers, as `highspy` does.
    """
    pool: list[Worker] = vars(_idle).setdefault("guests" if guest else "ours", [])
    while pool and not pool[-1].reusable:
        pool.pop().close()
    worker = pool.pop() if pool else Worker()
    try:
        yield worker
    finally:
        if worker.busy:
            worker.close()
        else:
            pool.append(worker)


def call(clock: Clock, function: Callable[..., R], *args: Any, guest: bool = False) -> R:
    """`function(*args)` under a hard time limit. Inside a worker, whose parent holds one, it just runs."""
    clock.check()
    if _serving:
        return function(*args)
    with borrow(guest) as worker:
        worker.submit(function, *args)
        result: R = worker.wait(clock)
        return result


def supervising(function: Callable[..., R], *args: Any) -> R:
    """`function(*args)` inside a worker whose parent holds no time limit, so that `call` must hold its own."""
    global _serving
    before, _serving = _serving, False
    try:
        return function(*args)
    finally:
        _serving = before


@atexit.register
def close_all() -> None:
    """End every worker of this process."""
    for worker in list(_live):
        worker.close()


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8, "big") + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes | None:
    header = pipe.read(8)
    length = int.from_bytes(header, "big")
    message = pipe.read(length)
    return message if len(header) == 8 and len(message) == length else None


def serve() -> None:
    """The worker's main loop. What a solver prints or reads cannot reach the protocol's pipes."""
    global _serving
    _serving = True
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    _to_parent.append(replies)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    while (request := _receive(requests)) is not None:
        try:
            folder, environment, message = pickle.loads(request)
            os.chdir(folder)
            for name in os.environ.keys() - environment.keys() - {"OPENBLAS_NUM_THREADS"}:
                del os.environ[name]
            os.environ.update(environment)
            importlib.invalidate_caches()
            function, args = pickle.loads(message)
            reply = pickle.dumps((True, function(*args)))
        except DpedError as error:
            reply = pickle.dumps((False, error))
        except Exception as error:
            crash = EngineError(f"{type(error).__name__}: {error}")
            crash.add_note(traceback.format_exc())
            reply = pickle.dumps((False, crash))
        os.chdir(os.sep)  # on Windows, nobody could delete the caller's folder while we wait in it
        with _sending:
            _send(replies, _REPLY + pickle.dumps((sources.newly_loaded(), reply)))
