"""The record of an experiment: one JSON line for each run, on disk before the next is taken."""

from __future__ import annotations

import json
import os
import warnings
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.runtime.locks import try_to_lock

FORMAT = "dpedmodel-runs/1"
_START = b'{"format": "dpedmodel-runs/'


@dataclass(frozen=True)
class Record:
    """One run. `key` stands for the instance's content, the engine with its options, the seed and the limits.

    `status` is a result's, or "timeout", "memout", "crash", "invalid" or "unsupported". `sources` has a digest of each
    file of the user's own that the run imported. Of two lines with one key, the later one holds.

    For an outside program, `seconds`, `cpu_seconds` and `peak_mb` are its own, and `total_seconds` has the export and
    its start too. With an objective, `optimal` and `bound` are an outside solver's word if they are `claimed`, and may
    be off by `tolerance`. `history` has [seconds, value, bound] for each improvement.
    """

    key: str
    instance: str
    fingerprint: str
    vertices: int
    engine: str
    seed: int
    time_limit: float
    memory_limit_mb: int
    status: str = ""
    detail: str = ""
    seconds: float = 0.0
    build_seconds: float | None = None
    solve_seconds: float | None = None
    peak_mb: float = 0.0
    variables: int | None = None
    constraints: int | None = None
    error: int | None = None
    claimed: bool = False
    versions: dict[str, str] = field(default_factory=dict)
    hardware: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    certified: bool = False
    total_seconds: float | None = None
    cpu_seconds: float | None = None
    model_bytes: int | None = None
    solver_version: str = ""
    sense: int = 0  # 1 if the instance minimizes, and -1 if it maximizes
    value: float | None = None
    bound: float | None = None
    optimal: bool = False
    tolerance: float = 0.0
    history: list[list[Any]] = field(default_factory=list)
    output: str = ""  # the file with what an outside program printed, from the experiment's folder
    killed_in_silence: bool = False  # an optimizer that was stopped before it had written a solution
    proof_seconds: float | None = None  # of checking its proof, if that passed


class Journal:
    """Holds a lock until closed. A line that a kill or a full disk cut short is a run that did not happen."""

    def __init__(self, path: Path) -> None:
        self._path, self.records = path, dict[str, Record]()
        try:
            self._file = path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"{path}: cannot open it: {error.strerror}") from error
        try:
            if not try_to_lock(self._file):
                raise InputError(f"{path.parent}: another `compare` is writing to this folder")
            self._read()
        except BaseException:
            self.close()
            raise

    def _read(self) -> None:
        lines = self._path.read_bytes().split(b"\n")
        self._open_line = bool(lines[-1])
        known = {entry.name for entry in fields(Record)}
        for number, line in enumerate(lines, 1):
            try:
                obj = json.loads(line)
                if obj["format"] != FORMAT:
                    raise InputError(f"{self._path}, line {number}: a later release wrote this; upgrade to read it")
                record = Record(**{name: value for name, value in obj.items() if name in known})
            except InputError:
                raise
            except (ValueError, TypeError, KeyError):
                if number == len(lines) and _START.startswith(line[: len(_START)]):
                    self._file.truncate(self._path.stat().st_size - len(line))
                    self._open_line = False
                elif line.strip():
                    warnings.warn(f"{self._path}, line {number}: damaged, so passed over", InputWarning, stacklevel=4)
            else:
                self.records[record.key] = record

    def append(self, record: Record) -> None:
        """Put a run on disk."""
        line = b"\n" * self._open_line + json.dumps({"format": FORMAT, **asdict(record)}).encode() + b"\n"
        try:
            while line:
                line = line[self._file.write(line) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            advice = "the finished runs are safe, and the same command resumes"
            raise InputError(f"{self._path}: cannot write it: {error.strerror}; {advice}") from error
        self._open_line = False
        self.records[record.key] = record

    def close(self) -> None:
        self._file.close()
