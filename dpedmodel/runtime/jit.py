"""Kernels: plain Python for small work, compiled by Numba once the work is worth it.

A kernel does a bounded slice of work and keeps its state in arrays, so that its caller can look at the
clock, and Python can see Ctrl-C, between slices. Compiling happens on a thread for the same reason.
Interpreted and compiled kernels give the same results.
"""

from __future__ import annotations

import atexit
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any, Generic, ParamSpec, TypeVar

from dpedmodel.runtime.clock import Clock

P = ParamSpec("P")
R = TypeVar("R")

_TYPES = {
    "int": "int64",
    "float": "float64",
    "bool": "boolean",
    "Ints": "int32[::1]",
    "Longs": "int64[::1]",
    "Floats": "float64[::1]",
    "IntTable": "int32[:, ::1]",
    "FloatTable": "float64[:, ::1]",
    "ByteTable": "uint8[:, ::1]",
}
# Work counts inner-loop steps. Interpreting this many takes about as long as loading Numba and its cache.
_BREAK_EVEN = 400_000
_small_call = 10_000

_groups: dict[str, list[Kernel[..., Any]]] = defaultdict(list)
_helpers: list[Callable[..., Any]] = []
_interpreted: Counter[str] = Counter()
_threads: dict[str, threading.Thread] = {}
_failures: list[BaseException] = []
_lock = threading.Lock()
_exiting = threading.Event()


class Kernel(Generic[P, R]):
    """A function that runs compiled when its group has been compiled."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = function
        self.compiled: Callable[P, R] | None = None

    def __call__(self, /, *args: P.args, **kwargs: P.kwargs) -> R:
        return (self.compiled or self.function)(*args, **kwargs)

    @property
    def stride(self) -> int:
        """How much work one call should do, to return within some tens of milliseconds."""
        return 5_000_000 if self.compiled else 20_000

    def slices(self, stop: int, cost: int, clock: Clock, start: int = 0) -> Iterator[tuple[int, int]]:
        """Cut `range(start, stop)`, whose items take `cost` work each, into ranges for one call."""
        while start < stop:
            clock.check()
            end = min(stop, start + max(1, self.stride // max(1, cost)))
            yield start, end
            start = end


def kernel(group: str) -> Callable[[Callable[P, R]], Kernel[P, R]]:
    """Declare a kernel. Its annotations, names from `model.arrays`, are its compiled signature."""

    def declare(function: Callable[P, R]) -> Kernel[P, R]:
        declared = Kernel(function)
        _groups[group].append(declared)
        return declared

    return declare


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Declare a function that kernels call. Keep it in their file: Numba's cache watches no other."""
    _helpers.append(function)
    return function


def expect_one_call() -> None:
    """Say that this process solves one instance and ends, so that more is left to the interpreter."""
    global _small_call
    _small_call = _BREAK_EVEN


def prepare(group: str, work: int, clock: Clock) -> None:
    """Compile `group`, or load it from the cache, if about `work` steps make that worth the wait.

    The wait takes at most two thirds of the time left. After it, kernels are interpreted until ready.
    """
    if _groups[group][-1].compiled:
        return
    _interpreted[group] += work
    if work > _small_call or _interpreted[group] > _BREAK_EVEN:
        clock.note("loading compiled kernels (the first run compiles them; see `dpedmodel warmup`)")
        _wait_for(group, clock.within(clock.remaining * 2 / 3))


def compile_all() -> None:
    """Compile every kernel declared so far."""
    for group in list(_groups):
        _wait_for(group, Clock())


def compiling() -> bool:
    """Whether a compilation is under way."""
    return any(thread.is_alive() for thread in _threads.values())


def _wait_for(group: str, clock: Clock) -> None:
    thread = threading.Thread(target=_compile, args=(group,), daemon=True)
    if _threads.setdefault(group, thread) is thread:
        thread.start()
    while _threads[group].is_alive() and clock.remaining:
        _threads[group].join(min(0.1, clock.remaining))
    if _failures:
        raise _failures[0]


def _compile(group: str) -> None:
    try:
        with _lock:
            import numba
            from numba.extending import register_jitable

            while _helpers:
                register_jitable(error_model="numpy")(_helpers.pop())
            for item in _groups[group]:
                if _exiting.is_set():
                    return
                hints = [hint for name, hint in item.function.__annotations__.items() if name != "return"]
                signature = "(" + "".join(f"{_TYPES[hint]}, " for hint in hints) + ")"
                options = {"nogil": True, "error_model": "numpy"}
                try:
                    item.compiled = numba.njit(signature, cache=True, **options)(item.function)
                except Exception:  # no writable cache folder, a full disk, or a damaged cache file
                    item.compiled = numba.njit(signature, **options)(item.function)
    except Exception as error:
        _failures.append(error)


@atexit.register
def _finish() -> None:
    """LLVM must not be torn down in the middle of a kernel."""
    _exiting.set()
    for thread in _threads.values():
        thread.join()
