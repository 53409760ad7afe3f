"""CP-SAT models, as lines of protobuf text: the engine parses the very lines that `export` writes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, repeat
from typing import Any

import numpy as np

from dpedmodel.encodings import integer, zero_one
from dpedmodel.encodings.choices import Choices, Terms
from dpedmodel.encodings.cp_rows import row_lines
from dpedmodel.model.arrays import Longs
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import proto_text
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

    def coloring(self, values: Longs) -> Longs:
        """The coloring in a solution."""
        return self.choices.coloring(np.flatnonzero(values) + 1)


def build(instance: Instance, options: dict[str, Any], objective: Terms | None = None) -> CpModel:
    """The model that the options select."""
    if options["model"] == "integer":
        zero_one.require_room(instance, options["max_size"])
        choices = Choices.of(instance, prune=False)
        constraints = partial(integer.lines, choices, options["symmetry"], options["max_size"])
    else:
        program = zero_one.written_out(instance, options["symmetry"], options["max_size"])
        choices, constraints = program.choices, partial(_program_lines, program)

    def lines() -> Iterator[str]:
        yield from constraints()
        if objective is not None:
            variables, weights = choices.weighted(objective)
            yield proto_text.minimize((variables[variables > 0] - 1).tolist(), weights[variables > 0].tolist())

    return CpModel(choices, lines)


def _program_lines(program: zero_one.Program) -> Iterator[str]:
    yield from repeat(proto_text.BOOLEAN, program.variables)
    for rows in program.families:
        yield from row_lines(rows)
