"""The files of users' own code that this process has loaded, so that a change to them can be noticed."""

from __future__ import annotations

import os
import sys
from typing import TypeAlias

Stamp: TypeAlias = tuple[int, int] | None

_seen: set[str] = set()
_OURS = {
    "dpedmodel",
    "cloudpickle",
    "numpy",
    "numba",
    "llvmlite",
    "ortools",
    "pindakaas",
    "pysat",
    *sys.stdlib_module_names,
}


def stamp(path: str) -> Stamp:
    """What changes when a file is written again."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def newly_loaded() -> dict[str, Stamp]:
    """The files of the modules imported since the last call. An installed package stands for its modules."""
    found = {}
    for name in sys.modules.keys() - _seen:
        _seen.add(name)
        path = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
        if isinstance(path, str) and name.partition(".")[0] not in _OURS and not ("." in name and installed(path)):
            found[path] = stamp(path)
    return found


def installed(path: str) -> bool:
    """Whether a file came with Python or with a package."""
    return "site-packages" in path or "dist-packages" in path or path.startswith(os.path.dirname(os.__file__))
