"""One round of a hunt: cases and their variants for one engine, with the oracles asked only for what is left open.

Most cases are planted around a valid coloring. Some are solved again after a change whose effect on the answer is
known. An oracle of another family is asked only about an "infeasible", an "optimal" or a bound.
"""

from __future__ import annotations

import math
import random
import time
import warnings
from collections.abc import Container
from dataclasses import dataclass, replace

from dpedmodel.engines.programs import program_of
from dpedmodel.engines.registry import Chosen, resolve
from dpedmodel.exchange.exports import FORMATS
from dpedmodel.lab import tolerance
from dpedmodel.lab.crosscheck import judging, variants
from dpedmodel.lab.crosscheck.findings import Findings
from dpedmodel.lab.crosscheck.judging import EngineOutcome, Found
from dpedmodel.lab.generators import swarm
from dpedmodel.model import features
from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_WEIGHT
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import Option, format_value, join_options, split_options

LARGEST = 100  # vertices
_TINY = 9
_CASE_SECONDS = 2.0  # beyond those that the engine needs to start
_ORACLE_SHARE = 0.25  # of a round's time
_ORACLE_SECONDS = 0.5
_MORE_VARIANTS = 0.35  # the chance of one more
_HEAVIEST = {"opb": 2**24, "mzn": 2**24, "xcsp3": 2**24}  # their readers hold 32 bits, and the encodings add to a sum
_FLOATING = 10**4, 10**4, 10**4, 10**12  # most cases for a floating-point solver stay where it can be exact
_NEVER_VARIED = ("hard", "max_size", "header")


@dataclass(frozen=True)
class Round:
    """Cases for one `engine` until `seconds` are over. None has more than `largest` vertices.

    `start_up` has the seconds of the engine's quickest answer so far, if it has given any.
    """

    engine: Chosen
    oracles: list[Chosen]
    seed: str
    seconds: float
    deadline: float  # of the whole hunt, by the wall clock
    time_limit: float
    largest: int
    certificates: bool
    start_up: float | None


def run_round(plan: Round) -> Findings:
    hunter = _Hunter(plan)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        while hunter.clock.remaining and not hunter.found.hung:
            hunter.try_case()
    hunter.found.largest[plan.engine.label] = hunter.largest
    if hunter.start_up is not None:
        hunter.found.start_up[plan.engine.label] = hunter.start_up
    return hunter.found


def understood_by(engine: Chosen) -> Container[str]:
    """The features that it can take: for a format, all that the format has."""
    program = program_of(engine.engine)
    if program is None or program.kind == "instance":
        return engine.engine.features
    hard_only = program.kind == "cnf" or Option(False, "").read(program.command.options.get("hard", False), "hard")
    return features.SEARCHED | {"formulas"} | (set() if hard_only else features.OPTIMIZING)


def _must_end(instance: Instance) -> bool:
    """Whether it is so small and plain that any solver must."""
    return instance.size <= _TINY and not instance.features & judging.WITH_NUMBERS


class _Hunter:
    def __init__(self, plan: Round) -> None:
        self._plan, self._rng, self.found, self.largest = plan, random.Random(plan.seed), Findings(), plan.largest
        self.clock = Clock(max(0.0, min(plan.seconds, plan.deadline - time.time())))
        self._understood, self._oracle_seconds, self._counts = understood_by(plan.engine), 0.0, False
        self._program, self.start_up = program_of(plan.engine.engine), plan.start_up

    def try_case(self) -> None:
        rng = self._rng
        size = rng.randint(*rng.choice([(3, _TINY), (_TINY, 20), (20, LARGEST), (20, 45)]))
        size = rng.randint(3, _TINY) if self.start_up is None else size
        size = size if size <= self.largest else rng.randint(self.largest // 2, self.largest)
        heaviest = _HEAVIEST.get(self._program.kind if self._program else "", MAX_WEIGHT // 100)
        heaviest = rng.choice(_FLOATING) if tolerance.applies_to(self._plan.engine) else heaviest
        instance, planted = swarm.draw(rng, self._understood, size, heaviest)
        known = [] if planted is None else [Found(planted, "the case was planted around")]
        runs = [self._run(instance, known)]
        while (
            runs[-1][2].status in ("feasible", "infeasible") and rng.random() < _MORE_VARIANTS and self.clock.remaining
        ):
            best = judging.best_of(instance, known)
            runs.append(self._run(variants.variant(instance, best and best.coloring, self._understood, rng), known))
        self._ask_oracle(*runs[0][::2], known)
        for own, engine, outcome in runs:
            faults = judging.faults_of(own, engine, outcome, judging.best_of(own, known))
            for fault in (fault for fault in faults if fault.kind != "hang" or _must_end(own)):
                self.found.faults.append(replace(fault, engine=self._plan.engine.label, spec=engine.spec))
            if (
                self._plan.certificates
                and outcome.status == "infeasible"
                and not (outcome.certified or engine.built_in)
            ):
                self.found.faults.append(
                    judging.Fault(self._plan.engine.label, "no certificate", "it says infeasible without one", own)
                )

    def _run(self, instance: Instance, known: list[Found]) -> tuple[Instance, Chosen, EngineOutcome]:
        plan, engine, start_up = self._plan, self._with_other_options(), self.start_up or 0.0
        if self.start_up is None:
            limit = plan.time_limit if _must_end(instance) else judging.generous(plan.time_limit)
        else:
            limit = 2 * start_up + min(plan.time_limit, math.inf if _must_end(instance) else _CASE_SECONDS)
        outcome = judging.fair_attempt(instance, engine, limit, _must_end(instance))
        if outcome.status in ("feasible", "infeasible") or outcome.is_counted:
            self.start_up = min(outcome.seconds, self.start_up or math.inf)
        if outcome.seconds > 2 * (self.start_up or 0.0) + _CASE_SECONDS / 2 and instance.size > _TINY:
            self.largest = max(_TINY + 1, self.largest * 4 // 5)
        elif 2 * instance.size > self.largest:
            self.largest = min(LARGEST, self.largest + 3)
        self._counts = self._counts or outcome.count is not None
        self.found.cases += 1
        self.found.note(plan.engine.label, outcome)
        if outcome.status == "feasible" and outcome.coloring is not None:
            known.append(Found(outcome.coloring, "on a variant, it found"))
        return instance, engine, outcome

    def _with_other_options(self) -> Chosen:
        """Each option of the encoding that the user left open gets any of its values."""
        engine, program, rng = self._plan.engine, self._program, self._rng
        if program is None and not engine.built_in:
            return engine
        name, _, written = engine.bare_spec.partition(":")
        if program is None:
            given, known = split_options(written, name), engine.engine.options
        else:
            given, known = program.command.options, FORMATS[program.kind].options if program.kind in FORMATS else {}
        drawn = {
            key: rng.choice(option.choices) if option.choices else format_value(rng.random() < 0.5)
            for key, option in known.items()
            if (option.choices or option.default is True) and key not in given and key not in _NEVER_VARIED
        }
        drawn |= {"symmetry": "off"} if self._counts and "symmetry" in drawn else {}
        if not drawn:
            return engine
        try:
            varied = resolve(program.command.spec_with(drawn) if program else f"{name}:{join_options(given | drawn)}")
        except InputError:
            return engine
        return replace(varied, label=engine.label, source=varied.spec)

    def _ask_oracle(self, instance: Instance, outcome: EngineOutcome, known: list[Found]) -> None:
        """A verified coloring needs no oracle. "Infeasible" and "optimal" do, within the oracles' share of time."""
        if outcome.says_infeasible:
            unsettled = judging.best_of(instance, known) is None and not outcome.certified
        else:
            unsettled = outcome.optimal or outcome.bound is not None
        overdue = self._oracle_seconds > _ORACLE_SHARE * self.clock.elapsed and not outcome.says_infeasible
        if not unsettled or overdue or time.time() + _ORACLE_SECONDS > self._plan.deadline:
            return
        oracle, started = self._oracle_for(instance), time.perf_counter()
        second = judging.attempt(instance, oracle, _ORACLE_SECONDS * (1 if oracle.label in self.found.tallies else 4))
        self._oracle_seconds += min(_ORACLE_SECONDS, time.perf_counter() - started)
        self.found.note(oracle.label, second)
        if second.status == "feasible" and second.coloring is not None:
            known.append(Found(second.coloring, f"{oracle.label} found"))

    def _oracle_for(self, instance: Instance) -> Chosen:
        """One that is not of the engine's own family, since that would share its flaws."""
        own = self._program.kind if self._program else self._plan.engine.engine.name
        family = {"pb": "cpsat", "auto": "cpsat", "cnf": "sat", "wcnf": "sat"}.get(own, own)
        small = len(instance.colors) ** instance.size <= 3000 and not features.refusal(
            instance, resolve("brute").engine.features
        )
        others = [one for one in self._plan.oracles if one.engine.name != family] or self._plan.oracles
        if small and family != "brute":
            return resolve("brute")
        return max(others, key=lambda one: (one.engine.name == "cpsat") == instance.optimizing)
