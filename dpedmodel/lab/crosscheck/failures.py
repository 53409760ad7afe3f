"""From an engine's faults of one kind to one shrunk failure, saved with the command that replays it."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dpedmodel.engines import registry
from dpedmodel.engines.registry import Chosen
from dpedmodel.formats.documents import save
from dpedmodel.formats.output import write_text
from dpedmodel.lab.crosscheck import judging
from dpedmodel.lab.crosscheck.judging import Fault
from dpedmodel.lab.crosscheck.shrinking import shrink
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

SHRINK_SECONDS = 60.0
_NOTE_EVERY = 5.0


@dataclass(frozen=True)
class Failure(Fault):
    """A shrunk fault.

    Attributes
    ----------
    engine
        Who is at fault.
    kind
        Such as "wrong verdict", "invalid coloring", "crash" or "hang".
    message
        What happened.
    instance
        The smallest one found on which it happens.
    times
        The cases with that engine and kind.
    path
        Where the instance was saved.
    replay
        The command that shows it again.

    Examples
    --------
    >>> dm.crosscheck(lambda instance: None, cases=5, families=["planted"], oracles=["brute"]).failures[0].kind
    'wrong verdict'
    """

    times: int = 1
    path: Path | None = None
    replay: str | None = None


@dataclass(frozen=True)
class FailureRecorder:
    """The engines and the limit of a run, and where its failures go."""

    engines: Sequence[Chosen]
    oracles: Sequence[Chosen]
    time_limit: float
    folder: Path | None
    note: Callable[[str], None] | None
    certificates: bool = False

    def record(self, group: list[Fault], shrinking: bool) -> Failure:
        """The smallest fault is saved at once, so that an interrupted run keeps it, and again once shrunk."""
        first = min(group, key=lambda fault: (fault.instance.size, fault.instance.fingerprint))
        engines = [one for one in (*self.engines, *self.oracles) if one.label == first.engine][:1]
        spec = engines[0].spec if engines else first.engine
        found = self._save(first, len(group), spec)
        if not shrinking:
            return found
        shrunk = self._save(self._shrink(first, engines), len(group), spec)
        if found.path is not None and found.path != shrunk.path:
            found.path.unlink()
            found.path.with_suffix(".txt").unlink()
        return shrunk

    def _shrink(self, first: Fault, engines: list[Chosen]) -> Fault:
        best, clock, noted = first, Clock(SHRINK_SECONDS), 0.0
        witnesses = [*self.oracles, *([registry.resolve("brute")] if engines and engines[0] in self.oracles else [])]

        def fails(candidate: Instance, limit: float = min(self.time_limit, 1.0)) -> bool:
            nonlocal best, noted
            if self.note is not None and clock.elapsed > noted + _NOTE_EVERY:
                noted = clock.elapsed
                self.note(f"{noted:.0f} s: shrinking a fault ({best.kind}), now at {best.instance.size:,} vertices")
            faults = judging.judge(candidate, engines, witnesses, limit, self.certificates)[1]
            same = [fault for fault in faults if (fault.engine, fault.kind) == (best.engine, best.kind)]
            best = same[0] if same else best
            return bool(same)

        shrink(best.instance, fails, clock)
        if best.kind == "hang" and best is not first and not fails(best.instance, self.time_limit):
            return first  # it only seemed to hang under the shorter limit
        return best

    def _save(self, fault: Fault, times: int, spec: str) -> Failure:
        failure = Failure(fault.engine, fault.kind, fault.message, fault.instance, times)
        if self.folder is None:
            return failure
        name = re.sub(r"[^A-Za-z0-9]+", "-", f"{fault.engine[:40]} {fault.kind}").strip("-")
        path = self.folder / f"{name}-{fault.instance.fingerprint[:8]}.json"
        words = ["dpedmodel", "crosscheck", "--engine", spec, "--replay", str(path)]
        words += ["--certificates"] * (fault.kind == "no certificate")
        replay = shlex.join([*words, *(["--time-limit", f"{self.time_limit:g}"] if fault.kind == "hang" else [])])
        save(fault.instance, path)
        write_text(path.with_suffix(".txt"), f"{fault.kind}: {fault.message}\nreplay with:\n{replay}\n")
        return replace(failure, path=path, replay=replay)
