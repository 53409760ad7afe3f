"""The same tasks in this process, in local worker processes, or on a Dask cluster."""

from __future__ import annotations

import concurrent.futures
import contextlib
import logging
import pickle
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from dpedmodel.model.checks import natural
from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.model.limits import require_at_most
from dpedmodel.runtime import worker

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


def results(
    function: Callable[[T], R], tasks: Iterable[T], jobs: int, scheduler: str | None
) -> contextlib.closing[Generator[R, None, None]]:
    """Each task's result, as it finishes. Tasks are drawn only as they are needed."""
    if natural(jobs, "jobs") < 1:
        raise InputError("jobs: must be at least 1")
    require_at_most(jobs, 1024, "jobs")
    if scheduler is not None:
        return contextlib.closing(_on_dask(function, iter(tasks), scheduler))
    return contextlib.closing((function(task) for task in tasks) if jobs == 1 else _local(function, iter(tasks), jobs))


def _local(function: Callable[[T], R], tasks: Iterator[T], jobs: int) -> Generator[R, None, None]:
    with contextlib.ExitStack() as stack:
        busy = []
        for task in islice(tasks, jobs):
            busy.append(stack.enter_context(contextlib.closing(worker.Worker())))
            busy[-1].submit(worker.supervising, function, task)
        while busy:
            for one in list(busy):
                if one.ready(0.01 / len(busy)):
                    yield one.result()
                    busy.remove(one)
                    for task in islice(tasks, 1):
                        one.submit(worker.supervising, function, task)
                        busy.append(one)


def _on_dask(function: Callable[[T], R], tasks: Iterator[T], address: str) -> Generator[R, None, None]:
    """The scheduler runs a task again if its worker dies, and each result arrives once."""
    try:
        import cloudpickle
        import distributed
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install 'dpedmodel[cluster]'") from error
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        if not client.nthreads():
            _wait_for_worker(client, address)
        pending = distributed.as_completed(loop=client.loop)

        def top_up() -> None:
            for task in islice(tasks, max(0, 2 * max(1, sum(client.nthreads().values())) - pending.count())):
                pending.add(client.submit(_unpack, cloudpickle.dumps((function, task)), pure=False))

        try:
            top_up()
            while pending.count():
                if pending.has_ready():
                    yield _fetched(next(pending), client, address)
                    top_up()
                elif client.nthreads():
                    time.sleep(0.02)
                else:
                    _wait_for_worker(client, address)
        except (OSError, distributed.KilledWorker, concurrent.futures.CancelledError) as error:
            raise InputError(f"the cluster at {address} failed: {error}") from error


def _fetched(future: Any, client: Any, address: str) -> Any:
    """A finished task's result. If its worker dies before that is fetched, the task needs a worker again."""
    seconds = 1
    while True:
        try:
            return future.result(timeout=seconds)
        except TimeoutError:
            if future.status == "error":  # the task raised it
                raise
        seconds *= 2  # a large result may only be slow to arrive
        if not client.nthreads():
            _wait_for_worker(client, address)


def _wait_for_worker(client: Any, address: str) -> None:
    message = f"the scheduler at {address} has no worker; waiting up to {_WORKER_SECONDS} s for one"
    warnings.warn(message, InputWarning, stacklevel=2)
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError as error:
        raise InputError(f"the scheduler at {address} got no worker in {_WORKER_SECONDS} s") from error


def _unpack(message: bytes) -> Any:
    """Tasks travel as bytes, so that Dask does not look inside them for its own keys."""
    function, task = pickle.loads(message)
    return function(task)
