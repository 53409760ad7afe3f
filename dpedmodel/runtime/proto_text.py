"""CP-SAT's messages in protobuf text: the one place that writes or parses it.

CP-SAT counts variables from 0, and writes the negation of variable k as -k - 1.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dpedmodel.model.errors import EngineError

BOOLEAN = "variables { domain: [0, 1] }\n"


def name(text: str) -> str:
    """The model's name."""
    return f"name: {json.dumps(text)}\n"


def variable(domain: list[int]) -> str:
    """An integer variable; `domain` has the first and last value of each stretch."""
    return f"variables {{ domain: {domain} }}\n"


def linear(variables: list[int], coefficients: list[int] | None, least: int, most: int, when: int | None = None) -> str:
    """A sum between two bounds; if `when` is given, only where that literal holds. No coefficients means all 1."""
    guard = "" if when is None else f"enforcement_literal: {when} "
    terms = f"vars: {variables} coeffs: {coefficients or [1] * len(variables)}"
    return f"constraints {{ {guard}linear {{ {terms} domain: [{least}, {most}] }} }}\n"


def boolean(kind: str, literals: list[int]) -> str:
    """A `bool_or`, `at_most_one` or `exactly_one`."""
    return f"constraints {{ {kind} {{ literals: {literals} }} }}\n"


def all_different(variables: Iterable[int]) -> str:
    expressions = " ".join(f"exprs {{ vars: {x} coeffs: 1 }}" for x in variables)
    return f"constraints {{ all_diff {{ {expressions} }} }}\n"


def minimize(variables: list[int], coefficients: list[int], negated: bool = False) -> str:
    """If it is `negated`, the solver reports minus the sum. That is how CP-SAT maximizes."""
    return f"objective {{ vars: {variables} coeffs: {coefficients} {'scaling_factor: -1 ' * negated}}}\n"


def hint(variables: Sequence[int], values: Sequence[int]) -> str:
    return f"solution_hint {{ vars: {list(variables)} values: {list(values)} }}\n"


def merge(message: Any, chunks: Iterable[str]) -> Any:
    """The message, with the text merged into it. OR-Tools reports a parse error only by returning False."""
    for chunk in chunks:
        if not message.merge_text_format(chunk):
            raise EngineError(f"CP-SAT could not parse {chunk[:80]!r}")
    return message


def model(chunks: Iterable[str]) -> Any:
    """A `CpModelProto` from pieces of its text."""
    from ortools.sat.python import cp_model_helper

    return merge(cp_model_helper.CpModelProto(), chunks)


def parameters(settings: Mapping[str, object]) -> Any:
    """`SatParameters` with these fields."""
    from ortools.sat.python import cp_model_helper

    return merge(cp_model_helper.SatParameters(), [" ".join(f"{key}: {value}" for key, value in settings.items())])
