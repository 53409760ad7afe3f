"""One run of `compare`, in a fresh process with hard limits on time and memory."""

from __future__ import annotations

import contextlib
import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from dpedmodel.engines.programs import Program, observed, program_of
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import Chosen
from dpedmodel.engines.solving import run
from dpedmodel.engines.transcripts import Transcript
from dpedmodel.exchange.logs import version_of
from dpedmodel.lab import tolerance
from dpedmodel.lab.compare.journal import Record
from dpedmodel.model.errors import EngineError, InvalidCertificateError, InvalidColoringError, UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Result
from dpedmodel.runtime import jit, machine, processes, sources, worker
from dpedmodel.runtime.clock import Clock

_MB = 2**20
_LAST_WORDS = 1.0  # seconds past the limit in which an optimizer may hand in its best, or a program its output
_COMPILED = ("auto", "search", "greedy", "list-dp", "approx", "local", "tabu", "walks")
_IMPORTING = ("cpsat", "sat", "ilp", "parikh", "circulation")
_loaded: list[tuple[Instance, Chosen]] = []


@dataclass(frozen=True)
class PlannedRun:
    """`record` says which run this is; `measure` fills in the rest."""

    record: Record
    instance: Instance
    engine: Chosen


class Measured(NamedTuple):
    """`printed` is the file with an outside program's command and output, or empty."""

    record: Record
    printed: bytes


def measure(task: PlannedRun) -> Measured:
    """Whatever happens in the process is a result. Starting it and loading libraries is not timed."""
    transcripts = list[Transcript]()
    record, program = _record_of(task, worker.Channel(transcripts.append)), program_of(task.engine.engine)
    if program is None or not transcripts:
        return Measured(record, b"")
    version = version_of(program.command.words[0], transcripts[0].printed.values())
    record = replace(record, solver_version=version, killed_in_silence=transcripts[0].killed_in_silence)
    return Measured(record, transcripts[0].as_one_file())


def _record_of(task: PlannedRun, on_end: worker.Channel) -> Record:
    record = replace(
        task.record,
        versions=machine.versions(),
        hardware=machine.hardware(),
        sense=task.instance.sign * task.instance.optimizing,
    )
    with contextlib.closing(worker.Worker()) as process:
        clock, peak, is_a_program = Clock(), 0, program_of(task.engine.engine) is not None
        ours = processes.GENERATIONS_ABOVE_A_PROGRAM if is_a_program else 0
        grace = _LAST_WORDS if task.instance.optimizing or is_a_program else worker.GRACE
        try:
            process.submit(_load, task.instance, task.engine)
            process.wait(clock)
            clock = Clock(record.time_limit)
            process.submit(_solve, record.time_limit, record.seed, on_end)
            found: dict[str, Any] = {}
            while not found and not process.ready(0.02):
                peak = max(peak, processes.resident_bytes(process.process.pid, ours))
                if peak > record.memory_limit_mb * _MB:
                    found = {"status": "memout"}
                elif clock.elapsed > clock.limit + grace:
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
    found["peak_mb"] = round(max(peak / _MB, found.get("peak_mb", 0.0)), 2)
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
        from dpedmodel.engines import native, walks, widening  # noqa: F401 - they declare the kernels

        jit.compile_all()
    if engine.engine.name in (*_COMPILED, *_IMPORTING):
        with contextlib.suppress(UnsupportedError):
            tiny = Instance({"path": 4}, ["a", "b", "c"], 1, demands={"a": 2, "b": 1, "c": 1})
            run(tiny, engine, Request(Clock(), 0, engine.options))


def _solve(time_limit: float, seed: int, on_end: worker.Channel) -> dict[str, Any]:
    instance, engine = _loaded.pop()
    program = program_of(engine.engine)
    if program is not None:
        engine = replace(engine, engine=observed(engine.engine, on_end, measuring=True))
    before = processes.cpu_seconds()
    result = run(instance, engine, Request(Clock(time_limit), seed, engine.options))
    stats, cpu = result.stats, processes.cpu_seconds() - before
    build, late = stats.get("build_seconds"), result.seconds > time_limit and result.value is None
    seconds = stats.get("program_seconds", result.seconds - (build or 0.0) * (program is not None))
    found = {
        "status": "timeout" if result.timed_out or late else result.status,
        "detail": result.reason or "",
        "seconds": round(seconds, 6),
        "total_seconds": round(result.seconds, 6),
        "build_seconds": None if build is None else round(build, 6),
        "solve_seconds": round(seconds - (build or 0.0) * (program is None), 6),
        "cpu_seconds": round(cpu, 6) if program is None else stats.get("program_cpu_seconds"),
        "peak_mb": (machine.peak_bytes() if program is None else stats.get("program_peak_bytes", 0)) / _MB,
        "error": result.error,
        "claimed": result.claimed and result.status == "infeasible",
        "certified": bool(result.certified),
    }
    found |= {key: stats.get(key) for key in ("variables", "constraints", "model_bytes", "proof_seconds")}
    return found if result.value is None else found | _objective(instance, engine, result, seconds, program)


def _objective(
    instance: Instance, engine: Chosen, result: Result, seconds: float, program: Program | None
) -> dict[str, Any]:
    assert result.value is not None
    optimal = result.optimal or result.claimed
    bounds = result.lower_bound, result.upper_bound, result.stats.get("claimed_bound")
    bound = result.value if optimal else next((bound for bound in bounds if bound is not None), None)
    history = [[round(min(when, seconds), 6), value, own] for when, value, own in result.history]
    if not history or history[-1][1:] != [result.value, bound]:
        history.append([round(seconds, 6), result.value, bound])
    floating = program is not None and program.is_floating
    return {
        "value": result.value,
        "bound": bound,
        "optimal": optimal,
        "claimed": not engine.built_in and bound is not None,
        "tolerance": float(tolerance.of_value(instance, result.value)) if floating else 0.0,
        "history": history,
    }
