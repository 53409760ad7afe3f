"""A coloring as values for all the variables of an exported model, the helpers too. Run `of` in a worker."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, repeat
from typing import Any

import numpy as np

from dpedmodel.encodings import cnf, cpsat, global_model, zero_one
from dpedmodel.encodings.cp_rows import row_lines
from dpedmodel.encodings.zero_one import Program
from dpedmodel.exchange import writers
from dpedmodel.exchange.exports import FORMATS
from dpedmodel.model import values
from dpedmodel.model.errors import EngineError
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import cp_solver, proto_text
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import read_options

_EXACT = {"num_workers": 1, "cp_model_presolve": False}
_ROWS_SHOWN = 3


def of(
    instance: Instance, format: str, given: Mapping[str, str], coloring: Sequence[str], clock: Clock
) -> tuple[str, int]:
    """The values as text in the format's own style, and the value of that solution.

    Where symmetry is broken, the model may have only a renaming of the coloring. Then its best solution is taken.
    """
    options, written = _settings(instance, format, given)
    if format in ("cpsat", "pb"):
        model = cpsat.build(written, options, offset=False)
        found = _completed(model.program, list(model.lines()), coloring, clock)
        return f"solution: {found}\n", _value(model.program, found)
    program = _program(written, format, options)
    lines = [*repeat(proto_text.BOOLEAN, program.variables), *chain.from_iterable(map(row_lines, program.families))]
    found = _completed(program, lines, coloring, clock)
    if next(_broken(program, found), None) is not None:
        raise EngineError("the values that were found break a row")
    if format in ("cnf", "wcnf"):
        text = f"v {' '.join(map(str, _with_auxiliaries(cnf.Cnf(written, options), found)))} 0\n"
    elif _is_global(format, options):
        helpers = [f"x{x} {found[x - 1]}\n" for x, _ in global_model.build(written, options["max_size"]).helpers()]
        text = f"c = {values.indices(instance, coloring).tolist()}\n{''.join(helpers)}"
    else:
        text = "".join(f"x{x} {value}\n" for x, value in enumerate(found, 1))
    return text, _value(program, found)


def broken_rows(instance: Instance, format: str, given: Mapping[str, str], coloring: Sequence[str]) -> str:
    """A sentence with some rows that a coloring breaks whatever the helpers are; or nothing."""
    options, written = _settings(instance, format, given)
    program = _program(written, format, options)
    chosen = program.choices.color == values.indices(instance, coloring)[program.choices.vertex]
    rows = list(islice(_broken(program, chosen.astype(int).tolist()), _ROWS_SHOWN))
    return f"It breaks {'; and '.join(rows)}." if rows else ""


def _settings(instance: Instance, format: str, given: Mapping[str, str]) -> tuple[dict[str, Any], Instance]:
    options = read_options(FORMATS[format].options, given, format)
    return options, instance.hard() if options["hard"] else instance


def _is_global(format: str, options: Mapping[str, Any]) -> bool:
    return format == "xcsp3" or options.get("model") == "global"


def _program(instance: Instance, format: str, options: dict[str, Any]) -> Program:
    if format in ("cnf", "wcnf"):
        return cnf.Cnf(instance, options).program
    if _is_global(format, options):
        return global_model.build(instance, options["max_size"]).rest
    return zero_one.written_out(instance, options["symmetry"], options["max_size"]).without_offset()


def _completed(program: Program, lines: list[str], coloring: Sequence[str], clock: Clock) -> list[int]:
    choices, objective = program.choices, [cpsat.objective_line(program.objective)] * bool(program.objective)
    chosen = choices.color == values.indices(choices.instance, coloring)[choices.vertex]
    fixed = [proto_text.linear([k], None, int(bit), int(bit)) for k, bit in enumerate(chosen)]
    for more in (fixed, []):
        found = cp_solver.run(proto_text.model(["".join([*lines, *more, *objective])]), clock, 0, **_EXACT).values
        if found is not None:
            return list(found.tolist())
    raise EngineError("the model has no solution")


def _value(program: Program, found: Sequence[int]) -> int:
    cost = program.offset + sum(cost * found[x - 1] for x, cost in program.objective.items())
    return program.choices.instance.sign * cost


def _broken(program: Program, found: Sequence[int]) -> Iterator[str]:
    """The rows over the variables that have a value, which those break; in Python's integers."""
    for _, terms, relation, bound in writers.relations(program):
        if max(x for _, x in terms) <= len(found):
            total = sum(factor * found[x - 1] for factor, x in terms)
            if (total > bound and relation != ">=") or (total < bound and relation != "<="):
                written = " ".join(f"{factor:+} x{x}" for factor, x in terms)
                yield f"{written} {relation} {bound}, which comes to {total}"


def _with_auxiliaries(formula: cnf.Cnf, found: Sequence[int]) -> list[int]:
    from pysat.solvers import Solver

    with Solver(name="glucose42") as solver:
        for flat in formula.stream():
            solver.append_formula(
                [clause[:-1].tolist() for clause in np.split(flat, np.flatnonzero(flat == 0)[:-1] + 1) if len(clause)]
            )
        if not solver.solve([x if bit else -x for x, bit in enumerate(found, 1)]):
            raise EngineError("the clauses do not hold")
        true = set(solver.get_model())
    one_more = formula.program.choices.instance.optimizing  # WCNF may have a variable that carries a constant
    return [x if x in true else -x for x in range(1, formula.variables + 1)] + [formula.variables + 1] * one_more
