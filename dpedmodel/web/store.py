"""What the server holds: uploads, jobs and their results. Each is bounded, and all go when it stops."""

from __future__ import annotations

import contextlib
import queue
import re
import secrets
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from dpedmodel.model.errors import DpedError, InputError
from dpedmodel.runtime import worker
from dpedmodel.web import tasks

MAX_UPLOADS = 20
MAX_JOBS = 20  # that are kept, with their results
MAX_UNFINISHED = 8
_AT_ONCE = 3
_SECONDS_TO_STOP = 60.0  # after that, a job that was asked to stop is killed; a million rows take long to hand over
_SECONDS_TO_CLOSE = 3.0
_SECONDS_UNWATCHED = 300.0  # after that, its tab is taken for closed
_LONGEST_NAME = 60  # characters, of up to four bytes each
# What its shells act on even between quotation marks; the start of a device's name; and a last dot, which it drops.
_SPECIAL_ON_WINDOWS = re.compile(r"(?i)[%!$`“”„]|^(?=(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$))|\.$")

Task: TypeAlias = Callable[..., dict[str, Any]]


@dataclass
class Job:
    """It ends with a `result` or an `error`. Its `folder` has copies of its files, under their own names."""

    folder: Path
    task: Task
    arguments: tuple[Any, ...]
    stage: str = "waiting for other work to end"
    result: dict[str, Any] | None = None
    error: str | None = None
    asked_to_stop: float | None = None
    last_watched: float = field(default_factory=time.monotonic)

    @property
    def finished(self) -> bool:
        return self.result is not None or self.error is not None

    def stop(self) -> None:
        if self.asked_to_stop is None and not self.finished:
            self.asked_to_stop = time.monotonic()
            (self.folder / tasks.STOP).touch()


def file_name(given: str) -> str:
    """A name that no command takes for a path or an option."""
    name = re.sub(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]', "_", re.split(r"[/\\]", given)[-1])[-_LONGEST_NAME:].strip()
    if sys.platform == "win32":
        name = _SPECIAL_ON_WINDOWS.sub("_", name)
    return re.sub(r"^[-.~]", "_", name) or "table"


class Store:
    def __init__(self) -> None:
        self._root, self._closed = Path(tempfile.mkdtemp(prefix="dpedmodel-page-")), threading.Event()
        self._uploads, self._jobs = dict[str, str](), dict[str, Job]()
        self._waiting: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(_AT_ONCE)]
        for thread in self._threads:
            thread.start()

    def add_upload(self, name: str, content: bytes) -> tuple[str, str]:
        """Its key and its name. The one that has gone unused the longest makes room."""
        key = secrets.token_hex(16)
        (self._root / key).write_bytes(content)
        self._uploads[key] = file_name(name)
        for oldest in list(self._uploads)[:-MAX_UPLOADS]:
            del self._uploads[oldest]
            (self._root / oldest).unlink()
        return key, self._uploads[key]

    def has_upload(self, key: object) -> bool:
        return isinstance(key, str) and key in self._uploads

    def start(self, task: Task, uploads: Mapping[str, str], *arguments: Any) -> str:
        """The task gets the name of each upload by its role, and then the arguments."""
        if sum(not job.finished for job in self._jobs.values()) >= MAX_UNFINISHED:
            raise InputError(f"{MAX_UNFINISHED} jobs are under way already; wait for one, or stop it")
        for oldest in [key for key, job in self._jobs.items() if job.finished][
            : max(0, len(self._jobs) + 1 - MAX_JOBS)
        ]:
            shutil.rmtree(self._jobs.pop(oldest).folder, ignore_errors=True)
        key, names = secrets.token_hex(16), dict[str, str]()
        (inputs := self._root / key / tasks.INPUTS).mkdir(parents=True)
        for role, upload in uploads.items():
            name = self._uploads[upload] = self._uploads.pop(upload)
            names[role] = f"{role}-{name}" if (inputs / name).exists() else name
            shutil.copyfile(self._root / upload, inputs / names[role])
        self._jobs[key] = job = Job(inputs.parent, task, (names, *arguments))
        self._waiting.put(job)
        return key

    def job(self, key: str) -> Job | None:
        if (job := self._jobs.get(key)) is not None:
            job.last_watched = time.monotonic()
        return job

    def _work(self) -> None:
        """A worker dies with the thread that started it, so these threads stay."""
        while (job := self._waiting.get()) is not None:
            try:
                job.result = self._run(job)
            except (DpedError, OSError) as error:
                job.error = str(error)

    def _run(self, job: Job) -> dict[str, Any]:
        job.stage, stopped = "reading", InputError("stopped before anything was found")
        if job.asked_to_stop is not None or self._closed.is_set():
            raise stopped
        with worker.borrow() as process:
            report = worker.Channel(lambda stage: setattr(job, "stage", stage))
            process.submit(worker.supervising, tasks.run, job.folder, report, job.task, job.arguments)
            while not process.ready(0.05):
                now = time.monotonic()
                if now - job.last_watched > _SECONDS_UNWATCHED:
                    job.stop()
                if self._closed.is_set() or now - (job.asked_to_stop or now) > _SECONDS_TO_STOP:
                    raise stopped
            result: dict[str, Any] = process.result()
            return result

    def close(self) -> None:
        self._closed.set()
        for _ in self._threads:
            self._waiting.put(None)
        with contextlib.suppress(KeyboardInterrupt):
            for thread in self._threads:
                thread.join(_SECONDS_TO_CLOSE)
        worker.close_all()
        shutil.rmtree(self._root, ignore_errors=True)
