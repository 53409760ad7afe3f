"""One run of `compare`, in a fresh process with hard limits on time and memory."""

from __future__ import annotations

import contextlib
import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import Chosen
from dpedmodel.engines.solving import run
from dpedmodel.lab.compare.journal import Record
from dpedmodel.model.errors import EngineError, InvalidCertificateError, InvalidColoringError, UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import jit, machine, processes, sources, worker
from dpedmodel.runtime.clock import Clock

_MB = 2**20
_COMPILED = ("auto", "search", "greedy", "list-dp", "approx", "local", "tabu")
_IMPORTING = ("cpsat", "sat", "ilp", "parikh")
_loaded: list[tuple[Instance, Chosen]] = []


@dataclass(frozen=True)
class PlannedRun:
    """`record` says which run this is; `measure` fills in the rest."""

    record: Record
    instance: Instance
    engine: Chosen


def measure(task: PlannedRun) -> Record:
    """Whatever happens in the process is a result. Starting it and loading libraries is not timed."""
    record = replace(task.record, versions=machine.versions(), hardware=machine.hardware())
    with contextlib.closing(worker.Worker()) as process:
        clock, peak = Clock(), 0
        try:
            process.submit(_load, task.instance, task.engine)
            process.wait(clock)
            clock = Clock(record.time_limit)
            process.submit(_solve, record.time_limit, record.seed)
            found: dict[str, Any] = {}
            while not found and not process.ready(0.02):
                peak = max(peak, processes.resident_bytes(process.process.pid))
                if peak > record.memory_limit_mb * _MB:
                    found = {"status": "memout"}
                elif clock.elapsed > clock.limit + worker.GRACE:
                    found = {"status": "timeout"}
            found = found or process.result()
        except (InvalidColoringError, InvalidCertificateError) as error:
            found = {"status": "invalid", "detail": str(error)}
        except UnsupportedError as error:
            found = {"status": "unsupported", "detail": str(error)}
        except EngineError as error:
            found = {"status": "memout" if "MemoryError" in str(error) else "crash", "detail": str(error)}
        found.setdefault("seconds", clock.elapsed)
        own = (path for path in process.imported if not sources.installed(path))
        found["sources"] = record.sources | {path: digest(path) for path in own}
    found["peak_mb"] = round(max(peak / _MB, found.get("peak_mb", 0.0)), 1)
    if found["peak_mb"] > record.memory_limit_mb and found["status"] != "invalid":
        found["status"] = "memout"
    return replace(record, **found)


def digest(path: str) -> str:
    """A short hash of a file's content; empty if it cannot be read."""
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:16]
    except OSError:
        return ""


def _load(instance: Instance, engine: Chosen) -> None:
    _loaded.append((instance, engine))
    if engine.engine.name in _COMPILED:
        from dpedmodel.engines import native  # noqa: F401 - it declares the kernels

        jit.compile_all()
    if engine.engine.name in (*_COMPILED, *_IMPORTING):
        with contextlib.suppress(UnsupportedError):
            tiny = Instance({"path": 4}, ["a", "b", "c"], 1, demands={"a": 2, "b": 1, "c": 1})
            run(tiny, engine, Request(Clock(), 0, engine.options))


def _solve(time_limit: float, seed: int) -> dict[str, Any]:
    instance, engine = _loaded.pop()
    result = run(instance, engine, Request(Clock(time_limit), seed, engine.options))
    build = result.stats.get("build_seconds")
    return {
        "status": "timeout" if result.timed_out or result.seconds > time_limit else result.status,
        "detail": result.reason
        or ("" if result.value is None else f"value {result.value}{', optimal' * result.optimal}"),
        "seconds": round(result.seconds, 6),
        "build_seconds": None if build is None else round(build, 6),
        "solve_seconds": round(result.seconds - (build or 0.0), 6),
        "peak_mb": machine.peak_bytes() / _MB,
        "variables": result.stats.get("variables"),
        "constraints": result.stats.get("constraints"),
        "error": result.error,
        "claimed": result.claimed and result.status == "infeasible",
        "certified": bool(result.certified),
    }
