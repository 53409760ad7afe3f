"""Differential testing: engines against the oracles, on many seeded cases."""

from __future__ import annotations

import random
import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dpedmodel.engines import registry
from dpedmodel.engines.registry import Chosen, EngineLike
from dpedmodel.formats.documents import save
from dpedmodel.formats.output import make_folder, write_text
from dpedmodel.formats.text import PathLike
from dpedmodel.lab import cases as mix
from dpedmodel.lab import judging, metamorphic, pool
from dpedmodel.lab.judging import Fault
from dpedmodel.lab.shrinking import shrink
from dpedmodel.model.checks import natural
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

DEFAULT_CASES = 1000
ORACLES = ("sat", "cpsat")
_BATCH = 25
_SHRINK_SECONDS = 60.0
_LARGE_SECONDS = 2.0
# When all engines run, the exponential ones get small caps, and those that need seconds skip large cases.
_CAPPED = {"parikh": "parikh:max_size=500", "dp": "dp:max_states=20000"}
_SLOW = ("brute", "dp", "parikh", "cpsat", "sat", "ilp")


@dataclass(frozen=True)
class Failure(Fault):
    """A shrunk fault. `times` counts the cases with that engine and kind; `replay` shows it again."""

    times: int = 1
    path: Path | None = None
    replay: str | None = None


@dataclass(frozen=True)
class Report:
    """`tallies` counts each engine's outcomes. `idle` names the engines asked for that decided no case."""

    cases: int
    seconds: float
    tallies: dict[str, Counter[str]]
    failures: list[Failure]
    idle: dict[str, str]

    @property
    def passed(self) -> bool:
        return not self.failures and not self.idle

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `dpedmodel crosscheck`."""
        failures = [
            {**vars(one), "instance": one.instance.to_dict(), "path": one.path and str(one.path)}
            for one in self.failures
        ]
        engines = {name: {"feasible": 0, "infeasible": 0, **tally} for name, tally in self.tallies.items()}
        head = {"passed": self.passed, "cases": self.cases, "seconds": round(self.seconds, 3)}
        return {**head, "engines": engines, "failures": failures, "decided_none": list(self.idle)}


@dataclass(frozen=True)
class _Batch:
    engines: list[Chosen]
    oracles: list[Chosen]
    time_limit: float
    slow: frozenset[str]
    seed: int
    families: Sequence[str]
    cases: Sequence[int | Instance] = ()


@dataclass
class _Findings:
    cases: int = 0
    tallies: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    faults: list[Fault] = field(default_factory=list)
    excuses: dict[str, str] = field(default_factory=dict)
    slow: set[str] = field(default_factory=set)

    def note(self, name: str, outcome: judging.Outcome) -> None:
        self.tallies[name]["unknown" if outcome.status == "timeout" else outcome.status] += 1
        if outcome.status in ("unsupported", "unknown", "timeout"):
            self.excuses[name] = outcome.detail

    def add(self, other: _Findings) -> None:
        self.cases += other.cases
        self.faults += other.faults
        self.excuses |= other.excuses
        self.slow |= other.slow
        for name, tally in other.tallies.items():
            self.tallies[name] += tally

    @property
    def hung(self) -> set[str]:
        return {fault.engine for fault in self.faults if fault.kind == "hang"}


def crosscheck(
    engines: EngineLike | Sequence[EngineLike] = (),
    cases: int = DEFAULT_CASES,
    seed: int = 0,
    *,
    families: Sequence[str] = (),
    instances: Sequence[Instance] | None = None,
    oracles: Sequence[EngineLike] = ORACLES,
    time_limit: float = 5.0,
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Run `engines` (by default, all) against the oracles, and shrink each kind of fault that shows.

    `instances` replaces the drawn cases. `time_limit` is for one engine on one case; an engine that hangs
    runs no further cases. With `out`, each failure is saved there. `progress` gets (done, total).

    >>> crosscheck("greedy", cases=50, oracles=["brute"], families=["end-precolored"]).passed
    True
    """
    clock, limit = Clock(), Clock(time_limit).limit
    families = [families] if isinstance(families, str) else families
    mix.check_families(families)
    asked = list(engines) if isinstance(engines, Sequence) and not isinstance(engines, str) else [engines]
    chosen = registry.resolve_all(asked or [_CAPPED.get(name, name) for name in registry.names()])
    judges = registry.resolve_all(oracles)
    slow = frozenset(one.label for one in chosen if not asked and one.engine.name in _SLOW)
    todo: Sequence[int | Instance] = range(natural(cases, "cases")) if instances is None else instances
    if not todo:
        raise InputError("cases: must be at least 1")
    folder = None if out is None else make_folder(out)
    plan, found = _Batch(chosen, judges, limit, slow, natural(seed, "seed"), families), _Findings()

    def batches() -> Iterator[_Batch]:
        for at in range(0, len(todo), _BATCH):
            if awake := [one for one in chosen if one.label not in found.hung]:
                yield replace(plan, engines=awake, slow=slow | found.slow, cases=todo[at : at + _BATCH])

    with pool.results(_run_batch, batches(), jobs, scheduler) as finished:
        for findings in finished:
            found.add(findings)
            if progress is not None:
                progress(found.cases, len(todo))
    groups = defaultdict(list)
    for fault in found.faults:
        groups[fault.engine, fault.kind].append(fault)
    failures = [_settle(group, plan, folder, instances is None) for _, group in sorted(groups.items())]
    tallies = {one.label: found.tallies[one.label] for one in (*chosen, *judges)}
    idle = {
        one.label: found.excuses.get(one.label, "")
        for one in chosen
        if not (tallies[one.label]["feasible"] or tallies[one.label]["infeasible"])
        and (asked or set(tallies[one.label]) - {"unsupported"})
    }
    return Report(found.cases, clock.elapsed, tallies, failures, idle)


def _run_batch(batch: _Batch) -> _Findings:
    found = _Findings(slow=set(batch.slow))
    for case in batch.cases:
        family, instance = ("", case) if isinstance(case, Instance) else mix.draw(batch.seed, case, batch.families)
        awake = [one for one in batch.engines if one.label not in found.hung]
        quick = [one for one in awake if one.label not in found.slow]
        found.cases += 1
        if family == mix.LARGE:
            for engine in quick:
                _run_relatives(instance, engine, batch, found)
            continue
        large = family != "" and instance.size > judging.SMALL
        limit = min(batch.time_limit, _LARGE_SECONDS) if large else batch.time_limit
        outcomes, faults = judging.judge(instance, quick if large else awake, batch.oracles, limit)
        found.faults += faults
        for name, outcome in outcomes.items():
            found.note(name, outcome)
            if large and outcome.status == "timeout":
                found.slow.add(name)
    return found


def _run_relatives(planted: Instance, engine: Chosen, batch: _Batch, found: _Findings) -> None:
    """A planted instance is feasible, and so are its relatives. An engine too slow for one skips the rest."""
    limit = min(batch.time_limit, _LARGE_SECONDS)
    first = judging.attempt(planted, engine, limit)
    found.note(engine.label, first)
    solution = first.coloring if first.status == "feasible" else None
    outcome, relatives = first, metamorphic.relatives(planted, solution, random.Random(planted.size))
    how, instance = "as it is", planted
    while outcome.status != "timeout":
        if fault := judging.fault_of(instance, engine, outcome, f"this is a planted instance, {how}"):
            found.faults.append(fault)
            return
        if first.status == "unsupported" or (following := next(relatives, None)) is None:
            return
        how, instance = following
        outcome = judging.attempt(instance, engine, limit)
    found.slow.add(engine.label)


def _settle(group: list[Fault], plan: _Batch, folder: Path | None, shrinking: bool) -> Failure:
    """Shrink the smallest of one engine's faults of one kind, and save it."""
    best = min(group, key=lambda fault: (fault.instance.size, fault.instance.fingerprint))
    first, clock = best, Clock(_SHRINK_SECONDS if shrinking else 0)
    engines = [one for one in (*plan.engines, *plan.oracles) if one.label == best.engine][:1]
    witnesses = [*plan.oracles, *([registry.resolve("brute")] if engines and engines[0] in plan.oracles else [])]

    def fails(candidate: Instance, limit: float = min(plan.time_limit, 1.0)) -> bool:
        nonlocal best
        faults = judging.judge(candidate, engines, witnesses, limit)[1]
        same = [fault for fault in faults if (fault.engine, fault.kind) == (best.engine, best.kind)]
        best = same[0] if same else best
        return bool(same)

    shrink(best.instance, fails, clock)
    if best.kind == "hang" and best is not first and not fails(best.instance, plan.time_limit):
        best = first  # it only seemed to hang under the shorter limit
    failure = Failure(best.engine, best.kind, best.message, best.instance, len(group))
    if folder is None:
        return failure
    name = re.sub(r"[^A-Za-z0-9]+", "-", f"{best.engine[:40]} {best.kind}").strip("-")
    path = folder / f"{name}-{best.instance.fingerprint[:8]}.json"
    words = ["dpedmodel", "crosscheck", "--engine", engines[0].spec if engines else best.engine, "--replay", str(path)]
    replay = shlex.join([*words, *(["--time-limit", f"{plan.time_limit:g}"] if best.kind == "hang" else [])])
    save(best.instance, path)
    write_text(path.with_suffix(".txt"), f"{best.kind}: {best.message}\nreplay with:\n{replay}\n")
    return replace(failure, path=path, replay=replay)
