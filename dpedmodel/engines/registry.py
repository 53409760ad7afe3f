"""Engines by name. Each is imported only when it is asked for."""

from __future__ import annotations

import contextlib
import importlib
import os
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeAlias

from dpedmodel.engines.protocol import Engine
from dpedmodel.model.checks import show, suggest
from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import shell
from dpedmodel.runtime.options import read_options, split_options

EngineLike: TypeAlias = str | Engine | Callable[[Instance], Any]

ENTRY_POINTS = "dpedmodel.engines"
_BUILT_IN = {
    "auto": "auto:ENGINE",
    "cpsat": "cpsat:ENGINE",
    "sat": "sat:ENGINE",
    "ilp": "ilp:ENGINE",
    "brute": "native:BRUTE",
    "greedy": "native:GREEDY",
    "dp": "native:DP",
    "list-dp": "native:LIST_DP",
    "approx": "native:APPROX",
    "parikh": "parikh:ENGINE",
    "search": "native:SEARCH",
    "local": "native:LOCAL",
    "tabu": "native:TABU",
    "flow": "native:FLOW",
    "walks": "walks:ENGINE",
    "circulation": "circulation:ENGINE",
}
_YIELDING = {
    "local",
    "tabu",
    "flow",
    "walks",
    "circulation",
}  # programs may have registered these names before they were ours
_registered: dict[str, Engine] = {}


@dataclass(frozen=True)
class Chosen:
    """An engine with a value for each option, and the `label` that results give it. `source` is how it was written."""

    engine: Engine
    options: dict[str, Any]
    label: str
    source: str | None = None

    @property
    def spec(self) -> str:
        """How the command line names it."""
        return self.source or self.label

    @property
    def bare_spec(self) -> str:
        """Without a short name."""
        return split_name(self.spec)[1]

    @property
    def built_in(self) -> bool:
        """Whether it is ours, so that its "infeasible" is a proof and not a claim."""
        return self.engine.name in _BUILT_IN and self.engine is _ours(self.engine.name)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.built_in:
            return _built_in, (self.engine.name, self.options, self.label, self.source)
        return Chosen, (self.engine, self.options, self.label, self.source)


def _built_in(name: str, options: dict[str, Any], label: str, source: str | None = None) -> Chosen:
    return Chosen(_ours(name), options, label, source)


def split_name(spec: str) -> tuple[str, str]:
    """The short name in `NAME=ENGINE`, or nothing; and the engine."""
    named = None if spec in _registered else re.fullmatch(r"([\w.+-]+)=(.+)", spec, re.DOTALL)
    return (named[1], named[2]) if named else ("", spec)


def _ours(name: str) -> Engine:
    module, _, attribute = _BUILT_IN[name].partition(":")
    engine: Engine = getattr(importlib.import_module(f"dpedmodel.engines.{module}"), attribute)
    return engine


def register(engine: Engine) -> None:
    """Make an engine available by its name, in this process.

    Parameters
    ----------
    engine
        The engine.

    Raises
    ------
    InputError
        If its name is taken by one of ours, is empty, or has a colon.

    Examples
    --------
    >>> dm.register(dm.Engine("shrug", "it gives up", lambda instance, request: dm.Answer("unknown")))
    >>> dm.solve(dm.Instance({"path": 1}, ["a"], 0), "shrug").status
    'unknown'
    """
    if engine.name in {*_BUILT_IN, "exec", "py"} - _YIELDING or ":" in engine.name or not engine.name:
        raise InputError(f"{show(engine.name)} cannot be the name of a new engine")
    _registered[engine.name] = engine


def built_in_names() -> list[str]:
    return list(_BUILT_IN)


def names() -> list[str]:
    """The names of all engines: ours, those registered, and those of other packages."""
    return list(dict.fromkeys([*_BUILT_IN, *_registered, *_entry_points()]))


def available() -> dict[str, Engine]:
    """The engines by name. One of another package that cannot be loaded is left out, with a warning."""
    found = {}
    for name in names():
        try:
            found[name] = get(name)
        except InputError as error:
            warnings.warn(f"{error}; it is left out", InputWarning, stacklevel=2)
    return found


def get(name: str) -> Engine:
    """The engine of this name."""
    if name in _registered:
        return _registered[name]
    if name in _BUILT_IN and not (name in _YIELDING and name in _entry_points()):
        return _ours(name)
    if name not in _entry_points():
        yours = "; your own is py:FILE.py:FUNCTION or 'exec:COMMAND {instance}'"
        raise InputError(f"unknown engine {show(name)}{yours if set(name) & set('./ ') else suggest(name, names())}")
    try:
        loaded = _entry_points()[name].load()
        return loaded if isinstance(loaded, Engine) else resolve(loaded).engine
    except (Exception, SystemExit) as error:
        raise InputError(f"the engine {name} could not be loaded: {type(error).__name__}: {error}") from error


def resolve(spec: EngineLike | Chosen) -> Chosen:
    """The engine that `name:options`, `exec:COMMAND`, `py:MODULE:FUNCTION`, or a function stands for.

    `NAME=` before any of those words gives the engine a short name.
    """
    if isinstance(spec, Chosen):
        return spec
    if isinstance(spec, Engine):
        return Chosen(spec, read_options(spec.options, {}, spec.name), spec.name)
    if callable(spec):
        from dpedmodel.engines import functions

        engine = functions.wrap(spec)
        return Chosen(engine, {}, engine.name, functions.locate(spec))
    if not isinstance(spec, str):
        raise InputError(f"engine: expected a name or a function, got {show(spec)}")
    short_name, bare = split_name(spec)
    if short_name:
        return replace(resolve(bare), label=short_name, source=spec)
    name, _, rest = spec.partition(":")
    if name == "exec":
        from dpedmodel.engines import programs

        return Chosen(programs.wrap(rest), {}, spec)
    if name == "py":
        from dpedmodel.engines import functions

        return Chosen(functions.named(rest), {}, spec)
    engine = get(name)
    return Chosen(engine, read_options(engine.options, split_options(rest, name), name), spec)


def resolve_all(specs: Iterable[EngineLike]) -> list[Chosen]:
    """Each engine once, under a label of its own."""
    found: dict[str, Chosen] = {}
    seen: list[EngineLike] = []
    for spec in specs:
        if spec not in seen:
            seen.append(spec)
            chosen = resolve(spec)
            if chosen.label in found and isinstance(spec, str) and split_name(spec)[0]:
                raise InputError(f"two engines have the name {show(chosen.label)}")
            label = chosen.label if chosen.label not in found else f"{chosen.label} #{len(seen)}"
            found[label] = replace(chosen, label=label)
    return list(found.values())


@cache
def _entry_points() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINTS)}


def files_named_by(spec: str) -> list[str]:
    """The files among the words of an `exec:` or `py:` engine, such as the user's own solver."""
    kind, _, rest = split_name(spec)[1].partition(":")
    words = []
    if kind == "py":
        source = rest.rpartition(":")[0]
        words = [source, f"{source.replace('.', os.sep)}.py"]
    elif kind == "exec":
        with contextlib.suppress(ValueError):  # `resolve` says what is wrong with it
            words = shell.split(rest)
    return [word for word in words if os.path.isfile(word)]
