"""Differential testing: engines against the oracles, on many seeded cases."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dpedmodel.encodings.rules import STATED
from dpedmodel.engines import registry
from dpedmodel.engines.registry import Chosen, EngineLike
from dpedmodel.formats.output import make_folder
from dpedmodel.formats.text import PathLike
from dpedmodel.lab import pool
from dpedmodel.lab.crosscheck import cases as mix
from dpedmodel.lab.crosscheck import judging, metamorphic
from dpedmodel.lab.crosscheck.failures import Failure, FailureRecorder
from dpedmodel.lab.crosscheck.judging import Fault
from dpedmodel.model.checks import natural
from dpedmodel.model.errors import InputError
from dpedmodel.model.features import WINDOWS_AND_QUOTAS
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

DEFAULT_CASES = 1000
ORACLES = ("sat", "cpsat:model=integer,symmetry=off")  # the two state the basic rules, windows and quotas apart
_BATCH = 25
_LARGE_SECONDS = 2.0
# When all engines run, the exponential ones get small caps, and those that need seconds skip large cases.
_CAPPED = {"parikh": "parikh:max_size=500", "dp": "dp:max_states=20000"}
_SLOW = ("brute", "dp", "parikh", "cpsat", "sat", "ilp")


@dataclass(frozen=True)
class CrosscheckReport:
    """The outcome of `crosscheck`. It is true if it `passed`.

    Attributes
    ----------
    cases
        How many were run.
    seconds
        The time of the call.
    tallies
        Each engine's outcomes, counted.
    failures
        One shrunk failure for each engine and kind of fault.
    idle
        The engines asked for that decided no case, each with an example of what it said.
    unchecked
        The engines of whose "infeasible" verdicts nothing else confirmed any.
    skipped
        How many cases an engine was not given, for being too slow.
    certified
        The cases whose "infeasible" came with a certificate that passed the checker.

    Examples
    --------
    >>> dm.crosscheck("dp", cases=20, families=["plain"], oracles=["brute"]).failures
    []
    """

    cases: int
    seconds: float
    tallies: dict[str, Counter[str]]
    failures: list[Failure]
    idle: dict[str, str]
    unchecked: list[str]
    skipped: dict[str, int]
    certified: int = 0

    @property
    def passed(self) -> bool:
        return not (self.failures or self.idle or self.unchecked)

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON of `dpedmodel crosscheck`.

        Returns
        -------
        dict
            The tallies, failures and doubts.
        """
        failures = [
            {**vars(one), "instance": one.instance.to_dict(), "path": one.path and str(one.path)}
            for one in self.failures
        ]
        engines = {name: {"feasible": 0, "infeasible": 0, **tally} for name, tally in self.tallies.items()}
        head = {
            "passed": self.passed,
            "cases": self.cases,
            "certified": self.certified,
            "seconds": round(self.seconds, 3),
        }
        doubts = {"decided_none": list(self.idle), "unchecked": self.unchecked, "skipped": self.skipped}
        return {**head, "engines": engines, "failures": failures, **doubts}


@dataclass(frozen=True)
class _Batch:
    engines: list[Chosen]
    oracles: list[Chosen]
    time_limit: float
    slow: frozenset[str]
    seed: int
    families: Sequence[str]
    certificates: bool
    cases: Sequence[int | Instance] = ()


@dataclass
class _Findings:
    cases: int = 0
    certified: int = 0
    tallies: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    faults: list[Fault] = field(default_factory=list)
    non_verdicts: dict[str, str] = field(default_factory=dict)
    slow: set[str] = field(default_factory=set)
    checked: set[str] = field(default_factory=set)

    def note(self, name: str, outcome: judging.EngineOutcome) -> None:
        self.tallies[name]["unknown" if outcome.status == "timeout" else outcome.status] += 1
        if outcome.status in ("unsupported", "unknown", "timeout"):
            self.non_verdicts[name] = outcome.detail

    def add(self, other: _Findings) -> None:
        self.cases += other.cases
        self.certified += other.certified
        self.faults += other.faults
        self.non_verdicts |= other.non_verdicts
        self.slow |= other.slow
        self.checked |= other.checked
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
    note: Callable[[str], None] | None = None,
    certificates: bool = False,
) -> CrosscheckReport:
    """Run engines against the oracles, and shrink each kind of fault that shows.

    Parameters
    ----------
    engines
        One or several, as for `solve`. By default, all.
    cases
        How many cases to draw.
    seed
        Of the cases.
    families
        Draw only such cases, such as "plain", "cycle" or "windows".
    instances
        Check these in place of drawn cases. They are not shrunk.
    oracles
        The engines to compare with.
    time_limit
        Seconds for one engine on one case. An engine that hangs runs no further cases.
    out
        A folder in which each failure is saved, with the command that replays it.
    jobs
        Local processes.
    scheduler
        The address of a Dask scheduler, whose workers then run the cases.
    progress
        Called with the cases done and their total.
    note
        Called with a line now and then while a failure is being shrunk.
    certificates
        Whether an "infeasible" without a certificate is a fault.

    Returns
    -------
    CrosscheckReport
        With `passed`, the shrunk `failures`, and each engine's `tallies`.

    Raises
    ------
    InputError
        For an unknown engine, option or family.

    Examples
    --------
    >>> dm.crosscheck("greedy", cases=50, oracles=["brute"], families=["end-precolored"]).passed
    True
    """
    clock, limit = Clock(), Clock(time_limit).limit
    families = [families] if isinstance(families, str) else families
    mix.check_families(families)
    asked = list(engines) if isinstance(engines, Sequence) and not isinstance(engines, str) else [engines]
    chosen = registry.resolve_all(asked or [_CAPPED.get(name, name) for name in registry.available()])
    explicit = instances is not None or bool(families)
    chosen = [_with_rules_if_asked(one, explicit) for one in chosen]
    if not families and any(feature in one.engine.features for one in chosen for feature in WINDOWS_AND_QUOTAS):
        families = list(mix.CASES if all(one.built_in for one in chosen) else mix.WITH_WINDOWS_AND_QUOTAS)
    judges = registry.resolve_all(oracles)
    slow = frozenset(one.label for one in chosen if not asked and one.engine.name in _SLOW)
    todo: Sequence[int | Instance] = range(natural(cases, "cases")) if instances is None else instances
    if not todo:
        raise InputError("cases: must be at least 1")
    folder = None if out is None else make_folder(out)
    plan, found = _Batch(chosen, judges, limit, slow, natural(seed, "seed"), families, certificates), _Findings()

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
    recorder = FailureRecorder(chosen, judges, limit, folder, note, certificates)
    failures = [recorder.record(group, instances is None) for _, group in sorted(groups.items())]
    tallies = {one.label: found.tallies[one.label] for one in (*chosen, *judges)}
    idle = {
        one.label: found.non_verdicts.get(one.label, "")
        for one in chosen
        if not (tallies[one.label]["feasible"] or tallies[one.label]["infeasible"])
        and (asked or set(tallies[one.label]) - {"unsupported"})
    }
    judged = found.checked | {failure.engine for failure in failures}
    unchecked = [one.label for one in chosen if tallies[one.label]["infeasible"] and one.label not in judged]
    skipped = {one.label: left for one in chosen if (left := found.cases - tallies[one.label].total())}
    return CrosscheckReport(found.cases, clock.elapsed, tallies, failures, idle, unchecked, skipped, found.certified)


def _with_rules_if_asked(one: Chosen, asked: bool) -> Chosen:
    """An outside solver gets further rules if it lists them, or if their families or instances are asked for."""
    if one.built_in or (not asked and one.engine.features is not STATED):
        return one
    return replace(one, engine=replace(one.engine, features=one.engine.features or STATED if asked else ()))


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
        outcomes, faults = judging.judge(instance, quick if large else awake, batch.oracles, limit, batch.certificates)
        found.faults += faults
        found.certified += (certified := any(outcome.certified for outcome in outcomes.values()))
        refuting = {name for name, outcome in outcomes.items() if outcome.status == "infeasible"}
        found.checked |= refuting if len(refuting) > 1 or certified else set()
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
