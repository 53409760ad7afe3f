"""The machine: its cores, and the versions and hardware that a measurement was made on."""

from __future__ import annotations

import contextlib
import os
import re
import sys
from functools import cache
from pathlib import Path
from typing import Any

from dpedmodel.model.version import __version__


@cache
def versions() -> dict[str, str]:
    """Ours, Python's and the libraries', found without importing them."""
    import platform
    from importlib import metadata

    found = {"dpedmodel": __version__, "python": platform.python_version()}
    for name in ("ortools", "python-sat", "numba", "numpy", "networkx"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            found[name] = "not installed"
    return found


def cores() -> int:
    """Those that this process may use. Nothing else counts them."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def hardware() -> dict[str, Any]:
    """The processor, cores, memory and system; not the host's name."""
    import platform

    import psutil

    processor = _field("/proc/cpuinfo", r"model name\s*: (.*)") or platform.processor() or platform.machine()
    memory = round(psutil.virtual_memory().total / 2**30, 1)
    return {"processor": processor, "cores": cores(), "memory_gb": memory, "system": platform.system()}


def peak_bytes() -> int:
    """The most memory that this process has held. On Linux, `ru_maxrss` would count its parent's too."""
    if peak := _field("/proc/self/status", r"VmHWM:\s*(\d+)"):
        return int(peak) * 1024
    try:
        import resource
    except ImportError:
        import psutil

        return int(getattr(memory := psutil.Process().memory_info(), "peak_wset", memory.rss))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _field(path: str, pattern: str) -> str | None:
    with contextlib.suppress(OSError):
        if found := re.search(pattern, Path(path).read_text()):
            return found[1]
    return None
