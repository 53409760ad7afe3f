"""CP-SAT models, as lines of protobuf text: the engine parses the very lines that `export` writes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, repeat
from typing import Any

from dpedmodel.encodings import integer, zero_one
from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.proto_text import BOOLEAN, row_lines
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE
from dpedmodel.runtime.options import Option

OPTIONS = {"model": Option("boolean", "the formulation", ("boolean", "integer")), **zero_one.OPTIONS}


@dataclass(frozen=True)
class CpModel:
    """CP-SAT counts variables from 0, so its variable `k` is choice `k + 1`."""

    choices: Choices
    lines: Callable[[], Iterator[str]]

    def chunks(self) -> Iterator[str]:
        lines = self.lines()
        while chunk := "".join(islice(lines, 20_000)):
            yield chunk


def build(instance: Instance, options: dict[str, Any]) -> CpModel:
    """The model that the options select."""
    zero_one.require_size(zero_one.terms(instance), options["max_size"])
    if options["model"] == "integer":
        choices = Choices.of(instance, prune=False)
        return CpModel(choices, lambda: integer.lines(choices, options["symmetry"], options["max_size"]))
    program = zero_one.build(instance, options["symmetry"], options["max_size"])

    def lines() -> Iterator[str]:
        yield from repeat(BOOLEAN, program.variables)
        for rows in program.families:
            yield from row_lines(rows)

    return CpModel(program.choices, lines)


def extensible(instance: Instance) -> CpModel:
    """A model to add constraints to. It breaks no symmetry, since they may tell colors apart."""
    return build(instance, {"model": "boolean", "symmetry": False, "max_size": MAX_MODEL_SIZE})
