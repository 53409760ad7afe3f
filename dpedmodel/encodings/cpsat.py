"""CP-SAT models, as lines of protobuf text: the engine parses the lines that `export` writes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, repeat
from typing import Any

import numpy as np

from dpedmodel.encodings import integer, zero_one
from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.cp_rows import row_lines
from dpedmodel.encodings.rows import UNBOUNDED
from dpedmodel.model.arrays import Longs
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import proto_text
from dpedmodel.runtime.options import Option

OPTIONS = {"model": Option("boolean", "the formulation", ("boolean", "integer")), **zero_one.OPTIONS}


@dataclass(frozen=True)
class CpModel:
    """CP-SAT counts variables from 0, so its variable `k` is choice `k + 1`.

    `program` has the objective, which `lines` leave out, and the rows before any is split.
    """

    program: zero_one.Program
    lines: Callable[[], Iterator[str]]

    @property
    def choices(self) -> Choices:
        return self.program.choices

    def chunks(self) -> Iterator[str]:
        lines = self.lines()
        while chunk := "".join(islice(lines, 20_000)):
            yield chunk

    def coloring(self, values: Longs) -> Longs:
        """The coloring in a solution."""
        return self.choices.coloring(np.flatnonzero(values) + 1)


def build(instance: Instance, options: dict[str, Any], heaviest: int = UNBOUNDED, offset: bool = True) -> CpModel:
    """The model that the options select. Rows heavier than `heaviest` are split into digits."""
    as_integers, symmetry, max_size = options["model"] == "integer", options["symmetry"], options["max_size"]
    zero_one.require_room(instance, max_size)
    if as_integers:
        stated = integer.stated_rows(Choices.of(instance, prune=False), max_size)
    else:
        stated = zero_one.written_out(instance, symmetry, max_size)
    stated = stated if offset else stated.without_offset()
    light = stated.lightened(heaviest)
    lines = partial(integer.lines, light, symmetry, max_size) if as_integers else partial(_program_lines, light)
    return CpModel(stated, lines)


def objective_line(costs: dict[int, int], negated: bool = False) -> str:
    return proto_text.minimize([variable - 1 for variable in costs], list(costs.values()), negated)


def _program_lines(program: zero_one.Program) -> Iterator[str]:
    yield from repeat(proto_text.BOOLEAN, program.variables)
    for rows in program.families:
        yield from row_lines(rows)
