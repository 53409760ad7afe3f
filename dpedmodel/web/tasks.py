"""How the page's work is run. Each task runs in a worker, in the folder of its files, and answers with JSON."""

from __future__ import annotations

import contextlib
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import dpedmodel as dm
from dpedmodel.runtime import clock
from dpedmodel.web.inputs import Json
from dpedmodel.web.wording import for_the_page

INPUTS, STOP = "inputs", "stop"  # in a job's folder, beside its results
MOST_SHOWN = 200_000  # rows or vertices; a download has them all
_SECONDS_BETWEEN_LOOKS = 0.05

Report: TypeAlias = Callable[[str], None]


def run(folder: Path, report: Report, task: Callable[..., Json], arguments: tuple[Any, ...]) -> Json:
    """Once the file `STOP` appears, time is up, and the task gives the best that it has."""
    done = threading.Event()

    def watch_for_stop() -> None:
        while not done.wait(_SECONDS_BETWEEN_LOOKS):
            if (folder / STOP).exists():
                clock.stop_all()
                return

    watcher = threading.Thread(target=watch_for_stop, daemon=True)
    watcher.start()
    try:
        with contextlib.chdir(folder / INPUTS), warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", dm.InputWarning)
            answer = task(*arguments, folder, report)
    except dm.InputError as error:
        raise dm.InputError(for_the_page(str(error))) from None
    finally:
        done.set()
        watcher.join()
    notes = [*dict.fromkeys(str(warning.message) for warning in warned), *answer.get("notes", ())]
    return answer | {"notes": list(map(for_the_page, notes)), "stopped": (folder / STOP).exists()}
