"""A real `dpedmodel serve`, for the tests of the page and of its server."""

import contextlib
import os
import signal
import subprocess
import sys
from typing import NamedTuple

import psutil
from support import ON_WINDOWS

from dpedmodel.lab.generators.workloads import palette

# A double round robin. At a gap of 9 for every team, the solvers neither find an order nor refute it soon.
ENDLESS_TABLE = "teams,hall\n" + "".join(f"{a};{b},\n" for a in palette(20) for b in palette(20) if a != b)


class Server(NamedTuple):
    address: str
    process: subprocess.Popen

    @property
    def port(self):
        return int(self.address.rstrip("/").rpartition(":")[2])

    def is_idle(self):
        """Whether no process of its solvers is working."""
        children = psutil.Process(self.process.pid).children(recursive=True)
        with contextlib.suppress(psutil.Error):
            solving = [child for child in children if "worker" in " ".join(child.cmdline())]
            return all(child.cpu_percent(0.1) < 20 for child in solving)
        return False


@contextlib.contextmanager
def served(scratch, port=0):
    """Its temporary files go to `scratch`."""
    command = [sys.executable, "-m", "dpedmodel", "serve", "--port", str(port), "--no-browser"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | {"TMPDIR": str(scratch)}
    ) as process:
        try:
            yield Server(process.stdout.readline().strip(), process)
        finally:
            process.send_signal(signal.SIGTERM if ON_WINDOWS else signal.SIGINT)
            process.wait(30)
