"""Differential testing: engines against the oracles, on many seeded cases."""

from __future__ import annotations

import itertools
import math
import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from dpedmodel.encodings.rules import STATED
from dpedmodel.engines import registry
from dpedmodel.engines.registry import Chosen, EngineLike
from dpedmodel.formats.output import make_folder
from dpedmodel.formats.text import PathLike
from dpedmodel.lab import pool
from dpedmodel.lab.crosscheck import cases as mix
from dpedmodel.lab.crosscheck import hunting, judging, metamorphic
from dpedmodel.lab.crosscheck.failures import DEFAULT_SECONDS, SHRINK_SECONDS, FailureRecorder
from dpedmodel.lab.crosscheck.findings import Findings
from dpedmodel.lab.crosscheck.judging import Fault
from dpedmodel.lab.crosscheck.summary import CrosscheckReport as CrosscheckReport
from dpedmodel.model.checks import natural
from dpedmodel.model.errors import InputError
from dpedmodel.model.features import WINDOWS_AND_QUOTAS
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

DEFAULT_CASES = 1000
ORACLES = ("sat", "cpsat:model=integer,symmetry=off")  # the two state the basic rules, windows and quotas apart
_BATCH = 25
_ROUND_SECONDS = 5.0
_SHRINKING_SHARE = 0.4  # of a hunt's time, at most
_LEAST_SHRINKING = 5.0  # seconds for a fault that shows at a hunt's very end
_LARGE_SECONDS = 2.0
# When all engines run, the exponential ones get small caps, and those that need seconds skip large cases.
_CAPPED = {"parikh": "parikh:max_size=500", "dp": "dp:max_states=20000"}
_SLOW = ("brute", "dp", "parikh", "cpsat", "sat", "ilp")


@dataclass(frozen=True)
class _Batch:
    engines: list[Chosen]
    oracles: list[Chosen]
    time_limit: float
    slow: frozenset[str]
    seed: int
    families: Sequence[str]
    certificates: bool
    witnesses: Mapping[str, Sequence[str]]
    cases: Sequence[int | Instance] = ()


def crosscheck(
    engines: EngineLike | Sequence[EngineLike] = (),
    cases: int = DEFAULT_CASES,
    seed: int = 0,
    *,
    families: Sequence[str] = (),
    instances: Sequence[Instance] | None = None,
    oracles: Sequence[EngineLike] = ORACLES,
    time_limit: float = DEFAULT_SECONDS,
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    note: Callable[[str], None] | None = None,
    certificates: bool = False,
    hunt: float | None = None,
    shrink: bool | None = None,
    witnesses: Mapping[str, Sequence[str]] | None = None,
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
        Check these in place of drawn cases.
    oracles
        The engines to compare with.
    time_limit
        Seconds for one engine on one case. On a small case, an engine that needs longer gets a second, generous run.
    out
        A folder in which each failure is saved, with the command that replays it.
    jobs
        Local processes.
    scheduler
        The address of a Dask scheduler, whose workers then run the cases.
    progress
        Called with the cases done and their total; in a hunt, with the seconds.
    note
        Called with a line now and then while a failure is being shrunk.
    certificates
        Whether an "infeasible" without a certificate is a fault.
    hunt
        Go on for so many seconds, in place of `cases`, with larger cases of every feature that an engine can take.
    shrink
        Whether to shrink the faults. By default they are, except on given `instances` outside a hunt.
    witnesses
        Valid colorings of some of the `instances`, by fingerprint. They refute a claim as an oracle's would.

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
    if hunt is not None and (families or not 0 < Clock(hunt).limit < math.inf):
        raise InputError(
            "a hunt draws its own cases, so it takes no family" if families else "hunt: expected seconds, above 0"
        )
    drawing = hunt is not None and instances is None
    chosen = (
        chosen if drawing else [_with_rules_if_asked(one, instances is not None or bool(families)) for one in chosen]
    )
    if not families and any(feature in one.engine.features for one in chosen for feature in WINDOWS_AND_QUOTAS):
        families = list(mix.CASES if all(one.built_in for one in chosen) else mix.WITH_WINDOWS_AND_QUOTAS)
    judges = registry.resolve_all(oracles)
    slow = frozenset(one.label for one in chosen if not asked and one.engine.name in _SLOW)
    todo: Sequence[int | Instance] = range(natural(cases, "cases")) if instances is None else instances
    if not todo:
        raise InputError("cases: must be at least 1")
    folder, found = None if out is None else make_folder(out), Findings()
    plan = _Batch(chosen, judges, limit, slow, natural(seed, "seed"), families, certificates, witnesses or {})

    def batches() -> Iterator[_Batch]:
        for at in range(0, len(todo), _BATCH):
            if awake := [one for one in chosen if one.label not in found.hung]:
                yield replace(plan, engines=awake, slow=slow | found.slow, cases=todo[at : at + _BATCH])

    tasks: Iterator[_Batch | hunting.Round] = _rounds(plan, found, clock, hunt or 0) if drawing else batches()
    with pool.results(_run_task, tasks, jobs, scheduler) as finished:
        for findings in finished:
            found.add(findings)
            if progress is not None and drawing and hunt:
                progress(max(1, int(min(clock.elapsed, hunt))), int(hunt))
            elif progress is not None:
                progress(found.cases, len(todo))
    recorder, groups = FailureRecorder(chosen, judges, limit, folder, note, certificates), _grouped(found)
    faulty = [group for group in groups if not group[0].tolerated]
    shrinking, failures = (instances is None or hunt is not None) if shrink is None else shrink, []
    for number, group in enumerate(faulty):
        left = SHRINK_SECONDS if hunt is None else (hunt - clock.elapsed) / (len(faulty) - number)
        failures.append(recorder.record(group, max(_LEAST_SHRINKING, left) * shrinking))
    tolerated = [recorder.record(group, 0) for group in groups if group[0].tolerated]
    tallies = {one.label: found.tallies[one.label] for one in (*chosen, *judges)} | (found.tallies if drawing else {})
    idle = {
        one.label: found.non_verdicts.get(one.label, "")
        for one in chosen
        if not (tallies[one.label]["feasible"] or tallies[one.label]["infeasible"])
        and (asked or set(tallies[one.label]) - {"unsupported"})
    }
    judged = found.checked | {failure.engine for failure in failures}
    unchecked = [
        one.label for one in chosen if tallies[one.label]["infeasible"] and one.label not in judged and not drawing
    ]
    skipped = {one.label: left for one in chosen if not drawing and (left := found.cases - tallies[one.label].total())}
    return CrosscheckReport(
        found.cases, clock.elapsed, tallies, failures, idle, unchecked, skipped, found.certified, tolerated
    )


def _grouped(found: Findings) -> list[list[Fault]]:
    groups = defaultdict(list)
    for fault in found.faults:
        groups[fault.engine, fault.kind, fault.tolerated].append(fault)
    return [group for _, group in sorted(groups.items())]


def _rounds(plan: _Batch, found: Findings, clock: Clock, seconds: float) -> Iterator[hunting.Round]:
    """The engines in turn, until only the time is left that the faults so far need for shrinking."""
    for number, engine in enumerate(itertools.cycle(plan.engines)):
        kinds = sum(not group[0].tolerated for group in _grouped(found))
        left = seconds - min(_SHRINKING_SHARE * seconds, kinds * SHRINK_SECONDS) - clock.elapsed
        if left <= 0 or len(found.hung) == len(plan.engines):
            return
        if engine.label not in found.hung:
            yield hunting.Round(
                engine=engine,
                oracles=plan.oracles,
                seed=f"{plan.seed}/{number}",
                seconds=min(_ROUND_SECONDS, seconds / len(plan.engines)),
                deadline=time.time() + left,
                time_limit=plan.time_limit,
                largest=found.largest.get(engine.label, hunting.LARGEST // 2),
                certificates=plan.certificates,
                start_up=found.start_up.get(engine.label),
            )


def _run_task(task: _Batch | hunting.Round) -> Findings:
    return _run_batch(task) if isinstance(task, _Batch) else hunting.run_round(task)


def _with_rules_if_asked(one: Chosen, asked: bool) -> Chosen:
    """An outside solver gets further rules if it lists them, or if their families or instances are asked for."""
    if one.built_in or (not asked and one.engine.features is not STATED):
        return one
    return replace(one, engine=replace(one.engine, features=one.engine.features or STATED if asked else ()))


def _run_batch(batch: _Batch) -> Findings:
    found = Findings(slow=set(batch.slow))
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
        saved = batch.witnesses.get(instance.fingerprint) if batch.witnesses else None
        witness = None if saved is None else judging.Found(saved, "it was saved with")
        outcomes, faults = judging.judge(
            instance, quick if large else awake, batch.oracles, limit, batch.certificates, witness
        )
        found.faults += faults
        found.certified += (certified := any(outcome.certified for outcome in outcomes.values()))
        refuting = {name for name, outcome in outcomes.items() if outcome.status == "infeasible"}
        found.checked |= refuting if len(refuting) > 1 or certified else set()
        for name, outcome in outcomes.items():
            found.note(name, outcome)
            if large and outcome.status == "timeout":
                found.slow.add(name)
    return found


def _run_relatives(planted: Instance, engine: Chosen, batch: _Batch, found: Findings) -> None:
    """A planted instance is feasible, and so are its relatives. An engine too slow for one skips the rest."""
    limit = min(batch.time_limit, _LARGE_SECONDS)
    first = judging.attempt(planted, engine, limit)
    found.note(engine.label, first)
    solution = first.coloring if first.status == "feasible" else None
    outcome, relatives = first, metamorphic.relatives(planted, solution, random.Random(planted.size))
    how, instance = "as it is", planted
    while outcome.status != "timeout":
        if fault := judging.fault_of(instance, engine, outcome, f"this is a planted instance, {how}"):
            found.faults.append(replace(fault, outcome=outcome))
            return
        if first.status == "unsupported" or (following := next(relatives, None)) is None:
            return
        how, instance = following
        outcome = judging.attempt(instance, engine, limit)
    found.slow.add(engine.label)
