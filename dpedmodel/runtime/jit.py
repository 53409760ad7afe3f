"""Kernels: plain Python for small work, compiled by Numba once the work is worth it.

A kernel does a bounded slice of work and keeps its state in arrays, so that its caller can look at the clock, and
Python can see Ctrl-C, between slices. Interpreted and compiled kernels give the same results.

Compiling happens in a child process that fills a cache on disk. So it holds no lock that a fork would inherit, the
interpreter can work meanwhile, and nothing waits for it at exit.
"""

from __future__ import annotations

import atexit
import importlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Generic, ParamSpec, TypeVar

from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.machine import cores

P = ParamSpec("P")
R = TypeVar("R")

# Work counts inner-loop steps. Interpreting this many takes about as long as loading Numba and its cache.
BREAK_EVEN = 400_000
_COMPILING = 1_000_000  # and this many about as long as compiling one function
_SMALL = 10_000

groups: dict[str, Group] = {}
_helpers: set[Callable[..., Any]] = set()
_loading = threading.Lock()
_calls = 0
_one_call = _forked_while_loading = False


class Kernel(Generic[P, R]):
    """A function that runs compiled once its group has been loaded."""

    def __init__(self, function: Callable[P, R], group: Group, elementwise: bool) -> None:
        self.function, self.group, self._elementwise = function, group, elementwise
        self.compiled: Callable[P, R] | None = None

    def __call__(self, /, *args: P.args, **kwargs: P.kwargs) -> R:
        if self.compiled is None and self._elementwise:
            return self.function(*map(_as_views, args), **kwargs)
        return (self.compiled or self.function)(*args, **kwargs)

    @property
    def stride(self) -> int:
        """How much work one call should do, to return within some tens of milliseconds."""
        if self.compiled is None:
            self.group.collect()
        return 5_000_000 if self.compiled else 20_000

    def slices(self, stop: int, cost: int, clock: Clock, start: int = 0) -> Iterator[tuple[int, int]]:
        """Cut `range(start, stop)`, whose items take `cost` work each, into ranges for one call."""
        while start < stop:
            clock.check()
            end = min(stop, start + max(1, self.stride // max(1, cost)))
            yield start, end
            start = end


def _as_views(argument: Any) -> Any:
    """The interpreter reads a memory view's elements as plain numbers, several times as fast as an array's."""
    if isinstance(argument, tuple):
        return type(argument)(*map(_as_views, argument))
    return memoryview(argument) if hasattr(argument, "__array_interface__") and argument.ndim else argument


class Group:
    """Kernels that are compiled and loaded together."""

    def __init__(self, name: str) -> None:
        self.name, self.interpreted = name, 0
        self.kernels: list[Kernel[..., Any]] = []
        self.compiler: subprocess.Popen[bytes] | None = None

    @cached_property
    def cache(self) -> Any:
        from dpedmodel.runtime.kernel_cache import Cache

        return Cache(self.name, [kernel.function for kernel in self.kernels], _helpers)

    @property
    def loaded(self) -> bool:
        return self.kernels[-1].compiled is not None

    def declare(self, function: Callable[P, R], elementwise: bool) -> Kernel[P, R]:
        declared = Kernel(function, self, elementwise)
        self.kernels.append(declared)
        vars(self).pop("cache", None)
        return declared

    def start(self) -> None:
        """Load the kernels if they are cached, and otherwise have them compiled."""
        if self.loaded or self.compiler is not None or _forked_while_loading:
            return
        if self.cache.filled:
            self.load()
        else:
            self.compiler = self.cache.start_filling((__name__, fill_cache.__name__))

    def collect(self, seconds: float = 0.0) -> None:
        """Load the kernels if their compiler ends within `seconds`."""
        if (compiler := self.compiler) is not None:
            try:
                compiler.wait(seconds)
            except subprocess.TimeoutExpired:
                return
            self.compiler = None
            self.load()  # if the compiler failed, this compiles, or raises what stopped it

    def load(self) -> None:
        with _loading:
            if not self.loaded:
                for kernel, compiled in zip(self.kernels, self.cache.load(), strict=True):
                    kernel.compiled = compiled


def kernel(group: str, elementwise: bool = False) -> Callable[[Callable[P, R]], Kernel[P, R]]:
    """Declare a kernel. Its annotations are its compiled signature: names from `model.arrays`, or named tuples.

    If it is `elementwise`, it does nothing with an array but take its length, and read and write single elements.
    """
    return lambda function: groups.setdefault(group, Group(group)).declare(function, elementwise)


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Declare a function that kernels call. It must not make arrays."""
    _helpers.add(function)
    return function


def expect_one_call() -> None:
    """Say that this process solves one instance and ends, so that more is left to the interpreter."""
    global _one_call
    _one_call = True


def count_call() -> None:
    """Say that a user's call begins. From the second on, more are likely, so cached kernels are worth loading."""
    global _calls
    _calls += 1


def prepare(name: str, work: int, clock: Clock) -> None:
    """Get a group ready for about `work` steps, but never wait longer than interpreting them would take.

    A wait for the compiler takes at most two thirds of the time left. After it, kernels are interpreted until ready.
    """
    expect(name, work, clock)
    groups[name].interpreted += work


def expect(name: str, work: int, clock: Clock) -> None:
    """`prepare` for a long task ahead, whose steps will each be prepared for, and counted, when they come."""
    group = groups[name]
    if group.loaded:
        return
    cheap = (_calls > 1 and not _one_call) or any(other.loaded for other in groups.values())
    in_all = group.interpreted + work
    if in_all > BREAK_EVEN or (in_all > _SMALL and cheap and group.cache.filled):
        group.start()
    group.collect()
    if group.compiler is not None and work > _COMPILING * len(group.cache.functions):
        clock.note("compiling kernels, once for this install; see `dpedmodel warmup`")
        patience = clock.within(clock.remaining * 2 / 3)
        while group.compiler is not None and patience.remaining:
            group.collect(min(0.1, patience.remaining))


def compile_all() -> None:
    """Compile and load every kernel declared so far, on as many cores as there are."""
    while waiting := [group for group in groups.values() if not group.loaded and not _forked_while_loading]:
        for group in waiting[: cores()]:
            group.start()
            group.collect(0.02)


def fill_cache() -> None:
    """The compiling child's work: its arguments are the group and the modules that declare it."""
    group, *modules = sys.argv[1:]
    for module in modules:
        importlib.import_module(module)
    groups[group].cache.fill()
    os._exit(0)


@atexit.register
def stop_compilers() -> None:
    """What they have finished stays in the cache."""
    for group in groups.values():
        if group.compiler is not None:
            group.compiler.kill()
            group.compiler.wait()
            group.compiler = None


def _after_fork() -> None:
    """Another thread that was loading holds Numba's locks for ever in the child, which must then interpret."""
    global _forked_while_loading
    _forked_while_loading = _loading.locked()
    for group in groups.values():
        group.compiler = None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
