"""From an engine's faults of one kind to one shrunk failure, saved with the command that replays it."""

from __future__ import annotations

import json
import math
import os
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dpedmodel.algorithms import brute
from dpedmodel.engines import registry
from dpedmodel.engines.programs import program_of
from dpedmodel.engines.registry import Chosen
from dpedmodel.formats.documents import dumps, load, load_result, save
from dpedmodel.formats.output import write_text
from dpedmodel.formats.text import PathLike
from dpedmodel.lab.crosscheck import bug_reports, judging
from dpedmodel.lab.crosscheck.judging import Fault
from dpedmodel.lab.crosscheck.shrinking import shrink
from dpedmodel.model import features
from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputWarning
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import shell
from dpedmodel.runtime.clock import Clock

DEFAULT_SECONDS = 5.0  # for one engine on one case
SHRINK_SECONDS = 60.0
_ORACLE_SECONDS = 2.0
_NOTE_EVERY = 5.0
_RERUNS, _SECONDS_FOR_RERUNS = 5, 10.0
_WITNESS = ".witness"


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
    outcome
        That of the run that failed, with what an outside solver printed.
    reruns
        How often the engine was run again on the instance.
    recurrences
        In how many of those it failed in the same way.

    Examples
    --------
    >>> dm.crosscheck(lambda instance: None, cases=5, families=["planted"], oracles=["brute"]).failures[0].kind
    'wrong verdict'
    """

    times: int = 1
    path: Path | None = None
    replay: str | None = None
    report: Path | None = None
    reruns: int = 0
    recurrences: int = 0

    @property
    def how_often(self) -> str:
        """Whether it recurs, in words."""
        if not self.recurrences:
            return f"not reproduced in {plural(self.reruns, 'rerun')}"
        return f"it recurred in {self.recurrences} of {plural(self.reruns, 'rerun')}"


@dataclass(frozen=True)
class FailureRecorder:
    """The engines and the limit of a run, and where its failures go."""

    engines: Sequence[Chosen]
    oracles: Sequence[Chosen]
    time_limit: float
    folder: Path | None
    note: Callable[[str], None] | None
    certificates: bool = False

    def record(self, group: list[Fault], seconds: float) -> Failure:
        """The smallest fault is saved at once, so that an interrupted run keeps it, and again once shrunk."""
        first = min(group, key=lambda fault: (fault.instance.size, fault.instance.fingerprint))
        engines = [one for one in (*self.engines, *self.oracles) if one.label == first.engine][:1]
        if first.spec is not None and engines[0].spec != first.spec:
            engines = [replace(registry.resolve(first.spec), label=first.engine, source=first.spec)]
        spec = engines[0].spec if engines else first.engine
        were_there = set() if self.folder is None else set(self.folder.iterdir())  # they may be what is replayed
        found = self._save(Failure(**vars(first), times=len(group)), spec)
        if first.tolerated:
            return found
        final = self._rerun(first, engines)
        if seconds and final.recurrences and (shrunk := self._shrink(first, engines, Clock(seconds))) is not first:
            final = self._rerun(shrunk, engines)
        earlier, found = found, self._save(replace(final, times=len(group)), spec)
        if earlier.path is not None and earlier.path != found.path and earlier.path not in were_there:
            for suffix in (".json", ".txt", _WITNESS):
                earlier.path.with_suffix(suffix).unlink(missing_ok=True)
        program = program_of(engines[0].engine) if engines else None
        if found.path is None or program is None or program.kind == "instance":
            return found
        return replace(found, report=bug_reports.write(found, found.how_often, program, found.path.with_suffix("")))

    def _rerun(self, fault: Fault, engines: list[Chosen]) -> Failure:
        """A hang has had its rerun already, with a generous limit."""
        if fault.kind == "hang":
            return Failure(**vars(fault), reruns=1, recurrences=1)
        clock, recurred = Clock(_SECONDS_FOR_RERUNS), list[bool]()
        while len(recurred) < _RERUNS and clock.remaining:
            limit = max(self.time_limit, _time_needed_for(fault))
            recurred.append(self._again(fault, fault.instance, engines, limit, fault.witness) is not None)
        return Failure(**vars(fault), reruns=len(recurred), recurrences=sum(recurred))

    def _shrink(self, first: Fault, engines: list[Chosen], clock: Clock) -> Fault:
        best, noted = first, 0.0
        short_limit = min(self.time_limit, 1.0) if first.kind == "hang" else _time_needed_for(first)

        def fails(candidate: Instance, limit: float = short_limit) -> bool:
            nonlocal best, noted
            if self.note is not None and clock.elapsed > noted + _NOTE_EVERY:
                noted = clock.elapsed
                self.note(f"{noted:.0f} s: shrinking a fault ({best.kind}), now at {best.instance.size:,} vertices")
            same = self._again(best, candidate, engines, limit)
            best = same or best
            return same is not None

        shrink(best.instance, fails, clock, lambda: best.witness)
        if best is first or (best.kind == "hang" and not fails(best.instance, judging.generous(self.time_limit))):
            return first  # the smaller case only seemed to hang, under the shorter limit
        return replace(best, spec=first.spec)

    def _again(
        self,
        fault: Fault,
        instance: Instance,
        engines: list[Chosen],
        limit: float,
        witness: Sequence[str] | None = None,
    ) -> Fault | None:
        """The same kind of fault of the same engine, if an instance shows it."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            faults = self._faults(instance, engines, limit, fault, witness)
        return next((x for x in faults if (x.engine, x.kind, x.tolerated) == (fault.engine, fault.kind, False)), None)

    def _faults(
        self, instance: Instance, engines: list[Chosen], limit: float, like: Fault, witness: Sequence[str] | None
    ) -> list[Fault]:
        """An oracle is asked only where there is no witness, and the engine's answer leaves room for such a fault."""
        oracles = [*self.oracles, *([registry.resolve("brute")] if engines and engines[0] in self.oracles else [])]
        if len(engines) != 1 or like.kind == "no certificate":
            return judging.judge(instance, engines, oracles, limit, self.certificates)[1]
        outcome = judging.fair_attempt(instance, engines[0], limit, may_hang=False)
        known = [] if witness is None else [judging.Found(witness, "there is")]
        needs = {"wrong verdict": outcome.says_infeasible, "broken bound": outcome.status == "approximate"}
        if not known and needs.get(like.kind, like.witness is not None and outcome.status == "feasible"):
            oracle = _oracle_for(instance, [one for one in oracles if one.label != like.engine])
            if (second := judging.attempt(instance, oracle, max(limit, _ORACLE_SECONDS))).coloring is not None:
                known.append(judging.Found(second.coloring, f"{oracle.label} found"))
        if outcome.status == "feasible" and outcome.coloring is not None:
            known.append(judging.Found(outcome.coloring, "it found"))
        return judging.faults_of(instance, engines[0], outcome, judging.best_of(instance, known))

    def _save(self, failure: Failure, spec: str) -> Failure:
        if self.folder is None or failure.tolerated:
            return failure
        name = re.sub(r"[^A-Za-z0-9]+", "-", f"{failure.engine[:40]} {failure.kind}").strip("-")
        path = self.folder / f"{name}-{failure.instance.fingerprint[:8]}.json"
        while path.exists() and path.read_bytes() != dumps(failure.instance.to_dict()).encode():  # someone edited it
            path = path.with_stem(f"{path.stem}-again")
        words = ["dpedmodel", "crosscheck", "--engine", spec, "--replay", str(path)]
        if failure.kind == "no certificate":
            words.append("--certificates")
        if failure.kind == "hang":
            words += ["--time-limit", f"{self.time_limit:g}"]
        elif (needed := _time_needed_for(failure)) > DEFAULT_SECONDS:
            words += ["--time-limit", str(math.ceil(needed))]
        save(failure.instance, path)
        if failure.witness is not None:
            write_text(path.with_suffix(_WITNESS), json.dumps(list(failure.witness)) + "\n")
        lines = [f"{failure.kind}: {failure.message}", *([failure.how_often] if failure.reruns else [])]
        write_text(path.with_suffix(".txt"), "\n".join([*lines, "replay with:", shell.join(words), ""]))
        return replace(failure, path=path, replay=shell.join(words))


def saved_witnesses(path: PathLike) -> dict[str, Sequence[str]]:
    """The colorings that were saved with a failure, or with those in a folder, by their instances' fingerprints."""
    beside_a_file = Path(f"{os.path.splitext(path)[0]}{_WITNESS}")
    files = sorted(Path(path).rglob(f"*{_WITNESS}")) if Path(path).is_dir() else [beside_a_file]
    return {
        load(file.with_suffix(".json")).fingerprint: load_result(file).coloring or ()
        for file in files
        if file.is_file() and file.with_suffix(".json").is_file()
    }


def _time_needed_for(fault: Fault) -> float:
    """A solver may be slow to start, whatever the instance."""
    return max(1.0, 0.0 if fault.outcome is None else 3 * fault.outcome.seconds)


def _oracle_for(instance: Instance, oracles: list[Chosen]) -> Chosen:
    if judging.is_enumerable(instance) and not features.refusal(instance, brute.FEATURES):
        return registry.resolve("brute")
    if instance.size > judging.ORACLE_REACH or not oracles:
        return registry.resolve("auto")
    return max(oracles, key=lambda one: (one.engine.name == "cpsat") == instance.optimizing)
