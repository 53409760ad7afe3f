"""From an engine's faults of one kind to one shrunk failure, saved with the command that replays it."""

from __future__ import annotations

import re
import shlex
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dpedmodel.algorithms import brute
from dpedmodel.engines import registry
from dpedmodel.engines.programs import program_of
from dpedmodel.engines.registry import Chosen
from dpedmodel.formats.documents import dumps, save
from dpedmodel.formats.output import write_text
from dpedmodel.lab.crosscheck import bug_reports, judging
from dpedmodel.lab.crosscheck.judging import Fault
from dpedmodel.lab.crosscheck.shrinking import shrink
from dpedmodel.model import features
from dpedmodel.model.errors import InputWarning
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

SHRINK_SECONDS = 60.0
_ORACLE_SECONDS = 2.0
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
    report
        For an outside solver that reads a model: a folder that could be sent to its authors as it is.
    witness
        The valid coloring that shows it, if one does.
    tolerated
        Whether a floating-point solver's tolerance explains it.
    spec
        In a hunt, the engine with the options under which it happened.

    Examples
    --------
    >>> dm.crosscheck(lambda instance: None, cases=5, families=["planted"], oracles=["brute"]).failures[0].kind
    'wrong verdict'
    """

    times: int = 1
    path: Path | None = None
    replay: str | None = None
    report: Path | None = None


@dataclass(frozen=True)
class FailureRecorder:
    """The engines and the limit of a run, and where its failures go."""

    engines: Sequence[Chosen]
    oracles: Sequence[Chosen]
    time_limit: float
    folder: Path | None
    note: Callable[[str], None] | None
    certificates: bool = False
    counts: bool = False

    def record(self, group: list[Fault], seconds: float) -> Failure:
        """The smallest fault is saved at once, so that an interrupted run keeps it, and again once shrunk."""
        first = min(group, key=lambda fault: (fault.instance.size, fault.instance.fingerprint))
        engines = [one for one in (*self.engines, *self.oracles) if one.label == first.engine][:1]
        if first.spec is not None and engines[0].spec != first.spec:
            engines = [replace(registry.resolve(first.spec), label=first.engine, source=first.spec)]
        spec = engines[0].spec if engines else first.engine
        were_there = set() if self.folder is None else set(self.folder.iterdir())  # they may be what is replayed
        found = self._save(first, len(group), spec)
        if seconds:
            earlier, found = found, self._save(self._shrink(first, engines, Clock(seconds)), len(group), spec)
            if earlier.path is not None and earlier.path != found.path and earlier.path not in were_there:
                earlier.path.unlink()
                earlier.path.with_suffix(".txt").unlink()
        program = program_of(engines[0].engine) if engines else None
        if found.path is None or found.tolerated or program is None or program.kind == "instance":
            return found
        return replace(found, report=bug_reports.write(found, program, found.path.with_suffix(""), self.time_limit))

    def _shrink(self, first: Fault, engines: list[Chosen], clock: Clock) -> Fault:
        best, noted = first, 0.0
        witnesses = [*self.oracles, *([registry.resolve("brute")] if engines and engines[0] in self.oracles else [])]

        def fails(candidate: Instance, limit: float = min(self.time_limit, 1.0)) -> bool:
            nonlocal best, noted
            if self.note is not None and clock.elapsed > noted + _NOTE_EVERY:
                noted = clock.elapsed
                self.note(f"{noted:.0f} s: shrinking a fault ({best.kind}), now at {best.instance.size:,} vertices")
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                faults = self._faults(candidate, engines, witnesses, limit, best)
            same = [x for x in faults if (x.engine, x.kind, x.tolerated) == (best.engine, best.kind, False)]
            best = same[0] if same else best
            return bool(same)

        shrink(best.instance, fails, clock, lambda: best.witness)
        if best.kind == "hang" and best is not first and not fails(best.instance, self.time_limit):
            return first  # it only seemed to hang under the shorter limit
        return replace(best, spec=first.spec)

    def _faults(
        self, instance: Instance, engines: list[Chosen], oracles: list[Chosen], limit: float, like: Fault
    ) -> list[Fault]:
        """An oracle is asked only where the engine's answer leaves room for a fault `like` that."""
        if len(engines) != 1 or like.kind == "no certificate":
            return judging.judge(instance, engines, oracles, limit, self.certificates, self.counts)[1]
        outcome, known = judging.attempt(instance, engines[0], limit), list[judging.Found]()
        needs = {"wrong verdict": outcome.status == "infeasible", "broken bound": outcome.status == "approximate"}
        if needs.get(like.kind, like.witness is not None and outcome.status == "feasible"):
            exact = judging.is_enumerable(instance) and not features.refusal(instance, brute.FEATURES)
            others = (one for one in oracles if one.label != like.engine)
            oracle = (
                registry.resolve("brute" if exact else "auto")
                if exact or instance.size > judging.ORACLE_REACH
                else max(
                    others,
                    key=lambda one: (one.engine.name == "cpsat") == instance.optimizing,
                    default=registry.resolve("auto"),
                )
            )
            second = judging.attempt(instance, oracle, max(limit, _ORACLE_SECONDS))
            known += [judging.Found(second.coloring, f"{oracle.label} found")] if second.coloring is not None else []
        known += (
            [judging.Found(outcome.coloring, "it found")]
            if outcome.status == "feasible" and outcome.coloring is not None
            else []
        )
        return list(judging.faults_of(instance, engines[0], outcome, judging.best_of(instance, known), self.counts))

    def _save(self, fault: Fault, times: int, spec: str) -> Failure:
        failure = Failure(**vars(fault), times=times)
        if self.folder is None or fault.tolerated:
            return failure
        name = re.sub(r"[^A-Za-z0-9]+", "-", f"{fault.engine[:40]} {fault.kind}").strip("-")
        path = self.folder / f"{name}-{fault.instance.fingerprint[:8]}.json"
        while path.exists() and path.read_bytes() != dumps(fault.instance.to_dict()).encode():  # someone edited it
            path = path.with_stem(f"{path.stem}-again")
        words = ["dpedmodel", "crosscheck", "--engine", spec, "--replay", str(path)]
        words += {"no certificate": ["--certificates"], "wrong count": ["--hunt", "10"]}.get(fault.kind, [])
        replay = shlex.join([*words, *(["--time-limit", f"{self.time_limit:g}"] if fault.kind == "hang" else [])])
        save(fault.instance, path)
        write_text(path.with_suffix(".txt"), f"{fault.kind}: {fault.message}\nreplay with:\n{replay}\n")
        return replace(failure, path=path, replay=replay)
