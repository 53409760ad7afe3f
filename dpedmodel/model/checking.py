"""The gate between an engine's answer and the user: every coloring is verified here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dpedmodel.model import values
from dpedmodel.model.errors import EngineError, InvalidColoringError
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED
from dpedmodel.model.result import Answer, Optimized, Result
from dpedmodel.model.runs import Runs
from dpedmodel.model.verifier import indexed_violations, named_violations


def checked(instance: Instance, answer: Answer, name: str) -> Answer:
    """The answer, once its coloring has passed the verifier and its error has been counted afresh."""
    if not isinstance(answer, Answer):
        raise EngineError(f"{name} returned {type(answer).__name__}, not an Answer")
    if answer.status in ("infeasible", "unknown"):
        return replace(answer, coloring=None, reason=answer.reason or f"{name} gave no reason")
    coloring = answer.coloring
    if coloring is None or answer.status not in ("feasible", "approximate"):
        raise EngineError(f"{name} answered {answer.status!r} without a coloring")
    if isinstance(coloring, np.ndarray):
        violations = indexed_violations(instance, coloring)
    else:
        violations = named_violations(instance, coloring)
    error = 0
    for violation in violations:
        if violation.kind != "demand" or answer.status == "feasible":
            invalid = InvalidColoringError(f"{name} returned an invalid coloring: {violation}")
            invalid.coloring = None if violation.kind in ("length", "color") else names_of(instance, answer)
            raise invalid
        error += abs(violation.excess)
    if answer.error not in (None, error):
        raise InvalidColoringError(f"{name} reported an error of {answer.error}, but it is {error}")
    if error or answer.status != "feasible" or answer.error is not None:
        return replace(answer, status="approximate" if error else "feasible", error=error or None)
    return answer


def valued(instance: Instance, result: Result, least_cost: int | None = None) -> Result:
    """For an instance with an objective or soft rules: the result with its value, and the bound that was proved."""
    if not instance.optimizing:
        return result
    found = result if isinstance(result, Optimized) else Optimized(**vars(result))
    if result.coloring is None:
        return found
    value, bound = values.value(instance, result.coloring), None if least_cost is None else instance.sign * least_cost
    lower, upper = (bound, None) if instance.sign > 0 else (None, bound)
    return replace(found, value=value, lower_bound=lower, upper_bound=upper, optimal=value == bound)


def names_of(instance: Instance, answer: Answer) -> Sequence[str] | None:
    """The coloring as users get it: a list of names, or runs if it is too long to list."""
    coloring = answer.coloring
    if isinstance(coloring, np.ndarray):
        names: list[str] = np.array(instance.colors, dtype=object).take(coloring).tolist()
        return names
    if isinstance(coloring, Runs):
        if len(coloring) > MAX_LISTED:
            return coloring
        listed: list[str] = []
        for pattern, repeat in coloring.runs:
            listed += pattern * repeat
        return listed
    return None if coloring is None else list(coloring)
