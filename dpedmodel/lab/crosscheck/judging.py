"""Running engines on one instance, and deciding who is at fault."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, TypeAlias

from dpedmodel.algorithms import approx
from dpedmodel.engines.certifying import certify
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import Chosen, resolve
from dpedmodel.engines.solving import run
from dpedmodel.model.errors import InputError, InvalidCertificateError, InvalidColoringError, UnsupportedError
from dpedmodel.model.features import OPTIMIZING
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock

FaultKind: TypeAlias = Literal[
    "wrong verdict",
    "invalid coloring",
    "broken bound",
    "crash",
    "hang",
    "invalid certificate",
    "no certificate",
    "wrong optimum",
]

SMALL = 20  # up to these many vertices, running out of time is a hang
_ENUMERABLE = 100_000  # colorings
_WITH_NUMBERS = {"linear", *OPTIMIZING}  # solvers can share a flaw in their arithmetic; Python's integers have none
_ORACLE_REACH = 400  # past these many, `auto` stands in for the oracles


@dataclass(frozen=True)
class EngineOutcome:
    """`status` is a result's, or "unsupported", "timeout", "invalid", "invalid certificate" or "crash"."""

    status: str
    detail: str = ""
    coloring: Sequence[str] | None = None
    error: int = 0
    certified: bool = False
    value: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Fault:
    """What an engine did wrong on an instance."""

    engine: str
    kind: FaultKind
    message: str
    instance: Instance


def attempt(instance: Instance, engine: Chosen, time_limit: float, seed: int = 0) -> EngineOutcome:
    """Whatever an engine does, as an outcome."""
    try:
        result = run(instance, engine, Request(Clock(time_limit), seed, engine.options))
    except UnsupportedError as error:
        return EngineOutcome("unsupported", str(error))
    except InvalidColoringError as error:
        return EngineOutcome("invalid", str(error))
    except InvalidCertificateError as error:
        return EngineOutcome("invalid certificate", str(error))
    except InputError:
        raise  # a bad option is the user's to mend, not the engine's fault
    except Exception as error:
        return EngineOutcome("crash", str(error) or type(error).__name__)
    status = "timeout" if result.timed_out else result.status
    bound = result.upper_bound if result.lower_bound is None else result.lower_bound
    detail = result.reason or ""
    return EngineOutcome(
        status, detail, result.coloring, result.error or 0, bool(result.certified), result.value, bound
    )


def judge(
    instance: Instance,
    engines: Sequence[Chosen],
    oracles: Sequence[Chosen],
    time_limit: float,
    certificates: bool = False,
) -> tuple[dict[str, EngineOutcome], list[Fault]]:
    """The outcome of each engine and oracle, and their faults.

    A verified coloring is the truth, whoever found it: an oracle that denies it is at fault too. If `certificates`
    are demanded, an outside engine must hand in its own, and `certify` speaks for ours.
    """
    if instance.size > _ORACLE_REACH:
        oracles = [resolve("auto")]
    elif instance.features & _WITH_NUMBERS and len(instance.colors) ** instance.size <= _ENUMERABLE:
        oracles = [*oracles, resolve("brute")]
    everyone = {engine.label: engine for engine in (*oracles, *engines)}
    patience = dict.fromkeys((oracle.label for oracle in oracles), max(time_limit, 10.0))
    outcomes = {name: attempt(instance, engine, patience.get(name, time_limit)) for name, engine in everyone.items()}
    witness = next((name for name, outcome in outcomes.items() if outcome.status == "feasible"), None)
    proof = witness and f"{witness} found a verified coloring"
    faults = [fault_of(instance, everyone[name], outcome, proof) for name, outcome in outcomes.items()]
    faults += _wrong_optima(instance, outcomes)
    ours = cache(lambda: certify(instance.hard(), max(time_limit, 10.0)) is not None)
    for engine in engines if certificates and not witness else ():
        if (outcome := outcomes[engine.label]).status == "infeasible" and not outcome.certified:
            if engine.built_in and ours():
                outcomes[engine.label] = replace(outcome, certified=True)
            else:
                faults.append(Fault(engine.label, "no certificate", "it says infeasible without one", instance))
    return outcomes, [fault for fault in faults if fault is not None]


def _wrong_optima(instance: Instance, outcomes: dict[str, EngineOutcome]) -> Iterator[Fault]:
    """A bound, or an optimum, that a verified coloring beats."""
    costs = {
        name: instance.sign * x.value for name, x in outcomes.items() if x.status == "feasible" and x.value is not None
    }
    best = min(costs, key=costs.__getitem__, default=None)
    for name, outcome in outcomes.items():
        if best is not None and outcome.bound is not None and instance.sign * outcome.bound > costs[best]:
            found = f"{best} found a verified coloring of the value {outcomes[best].value}"
            yield Fault(
                name, "wrong optimum", f"it says that none is better than {outcome.bound}, but {found}", instance
            )


def fault_of(instance: Instance, engine: Chosen, outcome: EngineOutcome, feasible_because: str | None) -> Fault | None:
    """What is wrong with an outcome. "Unknown" never is."""
    if outcome.status == "infeasible" and feasible_because:
        return Fault(engine.label, "wrong verdict", f"it says infeasible, but {feasible_because}", instance)
    if outcome.status == "invalid":
        return Fault(engine.label, "invalid coloring", outcome.detail, instance)
    if outcome.status == "invalid certificate":
        return Fault(engine.label, "invalid certificate", outcome.detail, instance)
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
