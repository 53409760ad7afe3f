"""A user's Python function as an engine."""

from __future__ import annotations

import contextlib
import importlib
import os
import runpy
import sys
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from dpedmodel.engines.protocol import IGNORES_SEED, Engine, Request
from dpedmodel.model.checks import show
from dpedmodel.model.errors import DpedError, EngineError, InputError, UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, Result
from dpedmodel.model.runs import Runs

_CLAIMS = {
    "value": "claimed_value",
    "lower_bound": "claimed_bound",
    "upper_bound": "claimed_bound",
    "count": "claimed_count",
}


def wrap(function: Callable[[Instance], Any], name: str = "") -> Engine:
    """`function(instance)` returns a list of colors, None for infeasible, a result, or result JSON.

    Its attribute `features`, if it has one, lists the further rules that it understands.
    """
    name = name or getattr(function, "__name__", type(function).__name__)

    def solve(instance: Instance, request: Request) -> Answer:
        try:
            returned = function(instance)
        except DpedError:
            raise
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            at = f" (line {frames[-1].lineno}, in {frames[-1].name})" if frames else ""
            raise EngineError(f"{name} raised {type(error).__name__}: {error}{at}") from error
        if isinstance(returned, np.ndarray):
            returned = returned.tolist()
        return read_answer({"status": "infeasible"} if returned is None else returned, name)

    understood = getattr(function, "features", ())
    return Engine(
        name, "a Python function", solve, exact=False, straightened=False, seed_note=IGNORES_SEED, features=understood
    )


def locate(function: Callable[[Instance], Any]) -> str | None:
    """The `py:` name of a function that is defined at the top level of a file."""
    code, name = getattr(function, "__code__", None), getattr(function, "__qualname__", "")
    return (
        f"py:{code.co_filename}:{name}" if code and name.isidentifier() and code.co_filename.endswith(".py") else None
    )


def named(target: str) -> Engine:
    """The function that `MODULE:FUNCTION` or `FILE.py:FUNCTION` names."""
    source, _, attribute = target.rpartition(":")
    if not source or not attribute:
        raise InputError(f"py: write py:MODULE:FUNCTION or py:FILE.py:FUNCTION, got {show(target)}")
    if source.endswith(".py"):
        source = os.path.abspath(source)
    understood = getattr(_load(source, attribute), "features", ())
    return replace(wrap(lambda instance: _load(source, attribute)(instance), f"py:{target}"), features=understood)


def _load(source: str, attribute: str) -> Callable[[Instance], Any]:
    try:
        with contextlib.redirect_stdout(sys.stderr):
            if source.endswith(".py"):
                names = _run_file(source, Path(source).stat().st_mtime_ns)
            else:
                if os.getcwd() not in sys.path:
                    sys.path.append(os.getcwd())
                names = vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:
        raise InputError(f"py: cannot load {source}: {type(error).__name__}: {error}") from error
    if not callable(names.get(attribute)):
        raise InputError(f"py: {source} has no function {show(attribute)}")
    function: Callable[[Instance], Any] = names[attribute]
    return function


@lru_cache(maxsize=32)
def _run_file(path: str, changed: int) -> dict[str, Any]:
    if os.path.dirname(path) not in sys.path:
        sys.path.append(os.path.dirname(path))
    return runpy.run_path(path)


def read_answer(returned: object, name: str) -> Answer:
    """An outside engine's result. Its "infeasible" is only a claim, until its certificate has been checked."""
    if isinstance(returned, Mapping) and returned.get("status") == "unsupported":
        raise UnsupportedError(f"{name} does not take this instance: {returned.get('reason', 'it gave no reason')}")
    if isinstance(returned, Runs):
        return Answer("feasible", returned)
    said = returned if isinstance(returned, Mapping) else vars(returned) if isinstance(returned, Result) else {}
    claims = {claim: said[key] for key, claim in _CLAIMS.items() if type(said.get(key)) in (int, float)}
    return replace(_verdict(returned, name), stats=claims)


def _verdict(returned: object, name: str) -> Answer:
    try:
        result = returned if isinstance(returned, Result) else Result.from_dict(returned)
    except InputError as error:
        raise EngineError(f"{name} returned no valid result: {error}") from error
    if result.status == "infeasible":
        reason = f"{name} claims that there is no valid coloring" + (f": {result.reason}" if result.reason else "")
        given = returned.get("certificate") if isinstance(returned, Mapping) else result.certificate
        ours = isinstance(given, Mapping) and str(given.get("format")).startswith("dpedmodel-certificate/")
        return Answer("infeasible", reason=reason, claimed=True, certificate=given if ours else None)
    if result.status == "unknown":
        return Answer("unknown", reason=result.reason or f"{name} gave no verdict")
    says_optimal = returned.get("optimal") is True if isinstance(returned, Mapping) else result.optimal
    return Answer(result.status, result.coloring, error=result.error, claimed=says_optimal)
