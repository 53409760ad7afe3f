"""Running engines on one instance, and deciding who is at fault."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from dpedmodel.algorithms import approx
from dpedmodel.analysis.sampling.counting import count
from dpedmodel.engines.certifying import certify
from dpedmodel.engines.programs import observed, program_of
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import Chosen, resolve
from dpedmodel.engines.solving import run
from dpedmodel.engines.transcripts import Transcript
from dpedmodel.exchange import objective_claims
from dpedmodel.lab import tolerance
from dpedmodel.model import values, verifier
from dpedmodel.model.checks import figure
from dpedmodel.model.errors import (
    InputError,
    InvalidCertificateError,
    InvalidColoringError,
    InvalidProofError,
    UnsupportedError,
)
from dpedmodel.model.features import OPTIMIZING
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.runtime.options import Option
from dpedmodel.runtime.worker import Channel

FaultKind: TypeAlias = Literal[
    "wrong verdict",
    "invalid coloring",
    "broken bound",
    "crash",
    "hang",
    "invalid certificate",
    "invalid proof",
    "no certificate",
    "wrong optimum",
    "wrong bound",
    "wrong value",
    "wrong count",
]

SMALL = 20  # up to these many vertices, running out of time again with a generous limit is a hang
_GENEROUS_FACTOR, _LEAST_GENEROUS = 4, 15.0
_ENUMERABLE = 100_000  # colorings
_COUNTING_SECONDS = 2.0
# Solvers can share a flaw in their arithmetic, and Python's integers have none.
WITH_NUMBERS = {"linear", "formulas", "timings", *OPTIMIZING}
ORACLE_REACH = 400  # past these many, `auto` stands in for the oracles


@dataclass(frozen=True)
class EngineOutcome:
    """What came of one run.

    `status` is a result's, or "unsupported", "timeout", "invalid", "invalid certificate", "invalid proof" or "crash".
    `value` is the coloring's. `optimal`, `bound`, `printed` and `count` are what the engine says, proved or not.
    It `is_counted` if a count, even an estimate, is all that it gave. An outside program leaves a `transcript`.
    """

    status: str
    detail: str = ""
    coloring: Sequence[str] | None = None
    error: int = 0
    certified: bool = False
    value: float | None = None
    bound: float | None = None
    optimal: bool = False
    printed: float | None = None
    count: float | None = None
    is_counted: bool = False
    seconds: float = 0.0
    transcript: Transcript | None = None

    @property
    def says_infeasible(self) -> bool:
        return self.status in ("infeasible", "invalid proof")


@dataclass(frozen=True)
class Fault:
    """What an engine did wrong on an instance.

    `witness` is the valid coloring that shows it. If it is `tolerated`, a solver's tolerance explains it.
    `spec` names the engine with the options under which it happened, if those were varied.
    `outcome` is that of the run that failed.
    """

    engine: str
    kind: FaultKind
    message: str
    instance: Instance
    witness: Sequence[str] | None = field(default=None, kw_only=True, repr=False)
    tolerated: bool = field(default=False, kw_only=True, repr=False)
    spec: str | None = field(default=None, kw_only=True, repr=False)
    outcome: EngineOutcome | None = field(default=None, kw_only=True, repr=False, compare=False)


def attempt(instance: Instance, engine: Chosen, time_limit: float, seed: int = 0) -> EngineOutcome:
    """Whatever an engine does, as an outcome."""
    transcripts, started = list[Transcript](), time.perf_counter()
    engine = replace(engine, engine=observed(engine.engine, Channel(transcripts.append)))
    outcome = _outcome(instance, engine, time_limit, seed)
    return replace(outcome, seconds=time.perf_counter() - started, transcript=next(iter(transcripts), None))


def generous(time_limit: float) -> float:
    return max(_GENEROUS_FACTOR * time_limit, _LEAST_GENEROUS)


def fair_attempt(instance: Instance, engine: Chosen, time_limit: float, may_hang: bool) -> EngineOutcome:
    """One slow run may be the machine's fault, so where it would be a hang the engine gets a generous second one.

    A model counter gets a second run too, if breaking symmetry has kept it from counting the colorings.
    """
    outcome = attempt(instance, engine, time_limit)
    if outcome.status == "timeout" and may_hang:
        outcome = attempt(instance, engine, generous(time_limit))
    program = program_of(engine.engine)
    if outcome.count is not None and program is not None and program.kind == "cnf":
        if "symmetry" not in program.command.options:
            return fair_attempt(instance, without_symmetry(engine), time_limit, may_hang)
        if Option(True, "").read(program.command.options["symmetry"], "symmetry"):
            return replace(outcome, count=None)
    return outcome


def without_symmetry(engine: Chosen) -> Chosen:
    program = program_of(engine.engine)
    assert program is not None
    varied = resolve(program.command.spec_with({"symmetry": "off"}))
    return replace(varied, label=engine.label, source=varied.spec)


def _outcome(instance: Instance, engine: Chosen, time_limit: float, seed: int) -> EngineOutcome:
    try:
        result = run(instance, engine, Request(Clock(time_limit), seed, engine.options))
    except UnsupportedError as error:
        return EngineOutcome("unsupported", str(error))
    except InvalidColoringError as error:
        return EngineOutcome("invalid", str(error), error.coloring)
    except InvalidProofError as error:
        return EngineOutcome("invalid proof", str(error))
    except InvalidCertificateError as error:
        return EngineOutcome("invalid certificate", str(error))
    except InputError:
        raise  # a bad option is the user's to mend, not the engine's fault
    except Exception as error:
        return EngineOutcome("crash", str(error) or type(error).__name__)
    bounds = result.lower_bound, result.upper_bound, result.stats.get("claimed_bound")
    return EngineOutcome(
        status="timeout" if result.timed_out else result.status,
        detail=result.reason or "",
        coloring=result.coloring,
        error=result.error or 0,
        certified=bool(result.certified) or "proof_bytes" in result.stats,
        value=result.value,
        bound=next((bound for bound in bounds if bound is not None), None),
        optimal=result.optimal or (result.claimed and result.value is not None),
        printed=result.stats.get("claimed_value"),
        count=result.stats.get("claimed_count"),
        is_counted=result.status == "unknown" and any(map(result.stats.get, ("claimed_count", "estimated_count"))),
    )


def is_enumerable(instance: Instance) -> bool:
    return bool(len(instance.colors) ** (instance.size - len(instance.precoloring)) <= _ENUMERABLE)


def judge(
    instance: Instance,
    engines: Sequence[Chosen],
    oracles: Sequence[Chosen],
    time_limit: float,
    certificates: bool = False,
    witness: Found | None = None,
) -> tuple[dict[str, EngineOutcome], list[Fault]]:
    """The outcome of each engine and oracle, and their faults.

    A verified coloring is the truth, whoever found it: an oracle that denies it is at fault too. If `certificates`
    are demanded, an outside engine must hand in its own, and `certify` speaks for ours. A `witness` is a coloring
    that is known beforehand.
    """
    if instance.size > ORACLE_REACH:
        oracles = [resolve("auto")]
    elif instance.features & WITH_NUMBERS and is_enumerable(instance):
        oracles = [*oracles, resolve("brute")]
    everyone = {engine.label: engine for engine in (*oracles, *engines)}
    patience = dict.fromkeys((oracle.label for oracle in oracles), max(time_limit, 10.0))
    outcomes = {
        name: fair_attempt(instance, engine, patience.get(name, time_limit), may_hang=instance.size <= SMALL)
        for name, engine in everyone.items()
    }
    found = [] if witness is None else [witness]
    found += [
        Found(x.coloring, f"{name} found")
        for name, x in outcomes.items()
        if x.status == "feasible" and x.coloring is not None
    ]
    witness = best_of(instance, found)
    faults = [fault for name, x in outcomes.items() for fault in faults_of(instance, everyone[name], x, witness)]
    ours = cache(lambda: certify(instance.hard(), max(time_limit, 10.0)) is not None)
    for engine in engines if certificates and not witness else ():
        if (outcome := outcomes[engine.label]).status == "infeasible" and not outcome.certified:
            if engine.built_in and ours():
                outcomes[engine.label] = replace(outcome, certified=True)
            else:
                faults.append(Fault(engine.label, "no certificate", "it says infeasible without one", instance))
    return outcomes, faults


class Found(NamedTuple):
    """A coloring, and how it came about, such as "sat found"."""

    coloring: Sequence[str]
    how: str


def best_of(instance: Instance, found: Iterable[Found]) -> Found | None:
    """The best of those that are valid."""
    valid = (one for one in found if not verifier.verify(instance, one.coloring, limit=1))
    if not instance.optimizing:
        return next(valid, None)
    return min(valid, key=lambda one: instance.sign * values.value(instance, one.coloring), default=None)


def faults_of(instance: Instance, engine: Chosen, outcome: EngineOutcome, witness: Found | None) -> list[Fault]:
    """All that is wrong with an outcome, given the best valid coloring that is known."""
    return [replace(fault, outcome=outcome) for fault in _faults_of(instance, engine, outcome, witness)]


def _faults_of(instance: Instance, engine: Chosen, outcome: EngineOutcome, witness: Found | None) -> Iterator[Fault]:
    floating = tolerance.applies_to(engine)
    near_a_limit = floating and witness is not None and tolerance.is_barely_valid(instance, witness.coloring)
    if fault := fault_of(instance, engine, outcome, witness and f"{witness.how} a verified coloring"):
        if fault.kind == "wrong verdict" and witness is not None:
            fault = replace(fault, witness=witness.coloring, tolerated=near_a_limit)
        elif fault.kind == "invalid coloring" and floating and outcome.coloring is not None:
            fault = replace(fault, tolerated=tolerance.is_nearly_valid(instance, outcome.coloring))
        yield fault
    if witness is not None and instance.optimizing and outcome.status == "feasible":
        for fault, miss in _false_claims(instance, engine, outcome, witness):
            blur = tolerance.of_value(instance, outcome.value or 0) if floating else 0
            yield replace(fault, tolerated=miss <= blur or (near_a_limit and fault.kind != "wrong value"))
    if outcome.count is not None:
        with contextlib.suppress(UnsupportedError, TimeLimitError):
            if (true := count(instance.hard(), _COUNTING_SECONDS)) != outcome.count:
                yield Fault(
                    engine.label, "wrong count", f"it counts {outcome.count:,}, but there are {true:,}", instance
                )


def _false_claims(
    instance: Instance, engine: Chosen, outcome: EngineOutcome, witness: Found
) -> Iterator[tuple[Fault, Fraction]]:
    """Each with the amount by which it is false."""
    assert outcome.value is not None
    best, sign, name = values.value(instance, witness.coloring), instance.sign, engine.label
    beaten = f"but {witness.how} a verified coloring of the value {best:,}"
    if outcome.optimal and (miss := sign * (Fraction(outcome.value) - best)) > 0:
        message = f"it calls {outcome.value:,} optimal, {beaten}"
        yield Fault(name, "wrong optimum", message, instance, witness=witness.coloring), miss
    elif (
        outcome.bound is not None
        and _differs(engine, outcome.bound, best)
        and (miss := sign * (Fraction(outcome.bound) - best)) > 0
    ):
        message = f"it says that none is better than {figure(outcome.bound)}, {beaten}"
        yield Fault(name, "wrong bound", message, instance, witness=witness.coloring), miss
    if outcome.printed is not None and _differs(engine, outcome.printed, int(outcome.value)):
        miss, program = sign * (Fraction(outcome.printed) - Fraction(outcome.value)), program_of(engine.engine)
        # In a model, a solution that is not optimal may pay for more excess than its coloring has.
        if miss < 0 or outcome.optimal or program is None or program.kind == "instance":
            message = f"it prints the value {figure(outcome.printed)}, but its coloring's is {outcome.value:,}"
            yield Fault(name, "wrong value", message, instance), abs(miss)


def _differs(engine: Chosen, said: float, true: int) -> bool:
    """A solver's log may round a number, and JSON does not."""
    program = program_of(engine.engine)
    rounded = isinstance(said, float) or (program is not None and program.kind != "instance")
    return math.isfinite(said) and (objective_claims.differs(Fraction(said), true) if rounded else said != true)


def fault_of(instance: Instance, engine: Chosen, outcome: EngineOutcome, feasible_because: str | None) -> Fault | None:
    """What is wrong with an outcome. "Unknown" never is."""
    if outcome.says_infeasible and feasible_because:
        return Fault(engine.label, "wrong verdict", f"it says infeasible, but {feasible_because}", instance)
    if outcome.status == "invalid":
        return Fault(engine.label, "invalid coloring", outcome.detail, instance)
    if outcome.status == "invalid certificate":
        return Fault(engine.label, "invalid certificate", outcome.detail, instance)
    if outcome.status == "invalid proof":
        return Fault(engine.label, "invalid proof", outcome.detail, instance)
    if outcome.status == "crash":
        return Fault(engine.label, "crash", outcome.detail, instance)
    if outcome.status == "timeout" and instance.size <= SMALL:
        return Fault(engine.label, "hang", outcome.detail, instance)
    if outcome.status == "approximate":
        bound = engine.engine.error_bound or (None if approx.refusal(instance) else approx.error_bound)
        # The paper's bound is a default, which holds an outside engine only where there is a solution.
        if bound is not None and (feasible_because or engine.engine.error_bound) and outcome.error > bound(instance):
            message = f"its error is {outcome.error}, and the bound is {bound(instance)}"
            return Fault(engine.label, "broken bound", message, instance)
    return None
