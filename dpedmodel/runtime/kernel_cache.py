"""Compiled kernels on disk. Whether they are there can be told without importing Numba."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import importlib
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from dpedmodel.model.folders import try_writing_in
from dpedmodel.runtime import processes, sources
from dpedmodel.runtime.locks import try_to_lock

Function: TypeAlias = Callable[..., Any]

_TYPES = {
    "int": "int64",
    "float": "float64",
    "bool": "boolean",
    "Ints": "int32[::1]",
    "Longs": "int64[::1]",
    "Floats": "float64[::1]",
    "IntTable": "int32[:, ::1]",
    "LongTable": "int64[:, ::1]",
    "FloatTable": "float64[:, ::1]",
    "ByteTable": "uint8[:, ::1]",
}
# A call would copy every array of its named tuples, and count references to each.
_HELPER_OPTIONS = {
    "error_model": "numpy",
    "_nrt": False,
    "forceinline": True,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
_registered: set[Function] = set()
_scratch: list[tempfile.TemporaryDirectory[str]] = []


class Cache:
    """One group's folder. Its name stands for every file that the kernels' code comes from, and for Numba's."""

    def __init__(self, name: str, kernels: Sequence[Function], helpers: Collection[Function]) -> None:
        self._name, self._kernels, self.functions = name, kernels, list(kernels)
        for function in self.functions:
            used = (function.__globals__.get(word) for word in function.__code__.co_names)
            self.functions += [x for x in used if callable(x) and x in helpers and x not in self.functions]
        tuples = [kind for kernel in kernels for kind in _named_tuples(kernel, kernel.__globals__)]
        modules = sorted({one.__module__ for one in (*self.functions, *tuples)})
        files = [str(sys.modules[module].__file__) for module in modules]
        files += [__file__, str(getattr(importlib.util.find_spec("numba"), "origin", ""))]
        self._prefix = f"{name}-{_digest([sys.prefix, __file__, len(kernels)])}-"
        self.folder = _root() / (self._prefix + _digest([sys.version, *map(sources.stamp, files)]))

    @property
    def filled(self) -> bool:
        return (self.folder / "filled").exists()

    def start_filling(self, filler: tuple[str, str]) -> subprocess.Popen[bytes]:
        """Compile in a child process, which calls `filler`: a module and a function in it."""
        modules = dict.fromkeys(kernel.__module__ for kernel in self._kernels)
        command = processes.python_command(*filler, self._name, *modules)
        silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        return processes.start(command, env={**os.environ, "DPEDMODEL_KERNELS": str(_root())}, cwd=_root(), **silent)

    def fill(self) -> None:
        """If another process is at it already, wait for that one."""
        self.folder.mkdir(exist_ok=True)
        with (self.folder / "lock").open("ab") as lock:
            while not try_to_lock(lock):
                time.sleep(0.1)
            if not self.filled:
                self.load()

    def load(self) -> list[Function]:
        """The compiled kernels; those that the folder lacks are compiled here and now."""
        import numba
        from numba.extending import register_jitable

        for function in set(self.functions[len(self._kernels) :]) - _registered:
            register_jitable(**_HELPER_OPTIONS)(function)
            _registered.add(function)
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self.folder)
        try:
            compiled = [_compile(kernel) for kernel in self._kernels]
        finally:
            numba.config.CACHE_DIR = before
        if not self.filled:
            with contextlib.suppress(OSError):
                (self.folder / "filled").touch()
                for outdated in set(self.folder.parent.glob(f"{self._prefix}*")) - {self.folder}:
                    shutil.rmtree(outdated)
        return compiled


def _digest(facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:10]


@functools.cache
def _root() -> Path:
    """The first folder that can be written: the user's choice, the package's, the user's cache, or a scratch one.

    On Windows the package's is left out, since Numba's file names would bring its path near the limit of 260 letters.
    """
    folders: list[str | Path | None] = [os.environ.get("DPEDMODEL_KERNELS"), os.environ.get("NUMBA_CACHE_DIR")]
    if sys.platform == "win32":
        home = os.environ.get("LOCALAPPDATA")
    else:
        folders.append(Path(__file__).parent / "__pycache__" / "kernels")
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in filter(None, (*folders, home and Path(home, "dpedmodel"))):
        with contextlib.suppress(OSError):
            os.makedirs(folder, exist_ok=True)
            try_writing_in(folder)
            return Path(folder).absolute()
    _scratch.append(tempfile.TemporaryDirectory(prefix="dpedmodel-", ignore_cleanup_errors=True))
    return Path(_scratch[0].name)


def _hints(owner: Any) -> list[str]:
    return [getattr(x, "__forward_arg__", x) for name, x in owner.__annotations__.items() if name != "return"]


def _named_tuples(owner: Any, names: dict[str, Any]) -> list[Any]:
    kinds = [names[hint] for hint in _hints(owner) if hint not in _TYPES]
    return kinds + [inner for kind in kinds for inner in _named_tuples(kind, vars(sys.modules[kind.__module__]))]


def _numba_types(owner: Any, names: dict[str, Any]) -> tuple[Any, ...]:
    from numba.core import sigutils, types

    def one(hint: str) -> Any:
        if hint in _TYPES:
            return sigutils.normalize_signature(f"({_TYPES[hint]},)")[0][0]
        kind = names[hint]
        return types.BaseTuple.from_types(_numba_types(kind, vars(sys.modules[kind.__module__])), kind)

    return tuple(map(one, _hints(owner)))


def _compile(kernel: Function) -> Function:
    import numba

    signature, options = (
        _numba_types(kernel, kernel.__globals__),
        {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True},
    )
    options["_nrt"] = "np" in kernel.__code__.co_names  # only a kernel that makes arrays needs reference counts
    compiled: Function
    try:
        compiled = numba.njit(signature, cache=True, **options)(kernel)
    except Exception:  # a full disk, or a damaged cache file
        compiled = numba.njit(signature, **options)(kernel)
    return compiled
