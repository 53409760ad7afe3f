"""Clocks, fresh processes and tables for the benchmarks."""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import dpedmodel as dm
from dpedmodel.runtime import jit, machine, processes, worker
from dpedmodel.runtime.clock import Clock

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("DPEDMODEL_DATA", ROOT.parent / "shared" / "data")).resolve()
COMMAND = [sys.executable, "-m", "dpedmodel"]


class Ran(NamedTuple):
    out: str
    seconds: float
    megabytes: float


def command(*words, codes=(0,), program=COMMAND, env=None, whole_tree=False):
    """A whole command, start-up included, and its peak memory; for the `whole_tree`, that of all its processes."""
    started, together = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        process = subprocess.Popen([*program, *map(str, words)], stdout=out, stderr=err, env=env)
        while whole_tree and not os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            together = max(together, processes.resident_bytes(process.pid))
            time.sleep(0.1)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        out.seek(0), err.seek(0)
        assert process.returncode in codes, (words, err.read())
        return Ran(out.read(), seconds, max(together / 2**20, usage.ru_maxrss / 1024))


@contextlib.contextmanager
def in_scratch_folder():
    """With the kernels compiled. Gives the seconds of a Python that only imports NumPy, the peer of whole commands."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        command("warmup")
        yield median(command("-c", "import numpy", program=[sys.executable]).seconds for _ in range(15))


def machine_line():
    print(*(f"{key} {value}" for key, value in (machine.hardware() | machine.versions()).items()), sep=", ")


def parts(*functions):
    """Those that the command line names; by default, all."""
    return [function for function in functions if function.__name__ in (sys.argv[1:] or [function.__name__])]


def seeds(description):
    """The seeds that the command line asks for. Also prints the machine."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seeds", type=int, default=5, help="how many")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    machine_line()
    return range(arguments.first, arguments.first + arguments.seeds)


def warm_up():
    """Load the kernels, and start the worker process."""
    dm.solve(dm.generate("day"), "search")
    jit.compile_all()
    dm.solve(dm.generate("plain"), "cpsat")


def timed(function, *args, **kwargs):
    started = time.perf_counter()
    return function(*args, **kwargs), time.perf_counter() - started


def solved(instance, engine="auto", expected="feasible", limit=20.0):
    """Seconds for one call of `dm.solve`, verification included; the limit if it ran out."""
    result, seconds = timed(dm.solve, instance, engine, limit)
    if result.status == "unknown":
        return limit
    assert result.status in expected, (engine, result.status, instance)
    return seconds


def alone(function, *args):
    """What a function returns in a fresh process, and that process's peak MB."""
    with contextlib.closing(worker.Worker()) as process:
        process.submit(function, *args)
        value = process.wait(Clock())
        process.submit(machine.peak_bytes)
        return value, process.wait(Clock()) / 2**20


def header(*names):
    print(f"\n| {' | '.join(names)} |\n|{'---|' * len(names)}", flush=True)


def row(*cells):
    texts = (f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in cells if isinstance(x, float))
    print(f"| {' | '.join(next(texts) if isinstance(x, float) else str(x) for x in cells)} |", flush=True)
