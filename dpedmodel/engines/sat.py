"""The SAT oracle, on any PySAT solver."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dpedmodel.encodings import cnf, symmetry
from dpedmodel.encodings.clauses import split
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.exchange import exports
from dpedmodel.model.arrays import Longs
from dpedmodel.model.checks import show, suggest
from dpedmodel.model.errors import InputError, UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.runtime.options import Option

_PROVING = ("cadical103", "cadical153", "cadical195", "cadical300", "glucose3", "glucose4", "glucose42")
_WITHOUT_CORES = ("kissat", "lingeling", "crypto")


def solve(instance: Instance, request: Request) -> Answer:
    """Decide the hard rules; then with an objective, go on by MaxSAT."""
    if (best := request.best) is None:
        return _decide(instance, request)
    from dpedmodel.engines import max_sat

    name = _known_as(request.options["solver"])
    if name.startswith(_WITHOUT_CORES):
        raise UnsupportedError(f"sat: {name} cannot optimize, since it gives no cores; use glucose42 or cadical195")
    first = best.answer() if best.coloring is not None else _decide(instance.hard(), request)
    if first.coloring is None:
        return first
    best.offer(first.coloring, "sat")
    formula = cnf.Cnf(instance, request.options)
    max_sat.minimize(formula, name, best)
    return replace(best.answer(), stats={**first.stats, "variables": formula.variables, "constraints": formula.clauses})


def _decide(instance: Instance, request: Request) -> Answer:
    """Feed the clauses to the solver. PySAT cannot interrupt most solvers, so only a kill stops this."""
    if sys.platform == "win32" and _known_as(request.options["solver"]).startswith("kissat"):
        raise UnsupportedError("sat: PySAT's Windows build of Kissat crashes; use glucose42 or cadical195")
    started = request.clock.elapsed
    formula = cnf.Cnf(instance, request.options)
    with _open(request.options["solver"], request.proof is not None) as solver:
        numbers = _renumbering(len(formula.program.choices), request.seed)
        for flat in formula.stream():
            for clause in split(_renumber(flat, numbers)):
                solver.add_clause(clause)
        if (
            start := symmetry.hint(formula.program.choices, request.hint, request.options["symmetry"])
        ) and not _known_as(request.options["solver"]).startswith(_WITHOUT_CORES):
            solver.set_phases(_renumber((2 * np.array(start) - 1) * np.arange(1, len(start) + 1), numbers).tolist())
        stats = {
            "variables": formula.variables,
            "constraints": formula.clauses,
            "build_seconds": request.clock.elapsed - started,
        }
        if solver.solve():
            true = _renumber(np.array(solver.get_model(), dtype=np.int64), np.argsort(numbers))
            return Answer("feasible", formula.program.choices.coloring(true), stats=stats)
        if request.proof is not None:
            steps = _restored(solver.get_proof(), np.argsort(numbers).tolist())
            _write_proof(instance, request.options, steps, *request.proof)
    reason = f"{request.options['solver']} proved that no valid coloring exists"
    return Answer("infeasible", reason=reason, stats=stats)


def _renumbering(variables: int, seed: int) -> Longs:
    """A new number for each choice. PySAT passes no seed on, but solvers branch by the variables' numbers."""
    return np.append(0, 1 + np.random.default_rng(seed).permutation(variables)) if seed else np.zeros(1, np.int64)


def _renumber(literals: Longs, numbers: Longs) -> Longs:
    if len(numbers) == 1:
        return literals
    variables = np.abs(literals)
    return np.where(variables < len(numbers), np.sign(literals) * numbers.take(variables, mode="clip"), literals)


def _restored(steps: list[str], numbers: list[int]) -> Iterable[str]:
    """A proof in the numbers of the export."""
    words = {f"{sign}{new}": f"{sign}{old}" for new, old in enumerate(numbers) for sign in ("", "-") if new}
    return (" ".join(words.get(word, word) for word in step.split()) for step in steps) if words else steps


def _known_as(name: str) -> str:
    """The one of a solver's names in PySAT that is used here."""
    from pysat.solvers import SolverNames

    known = {key: aliases for key, aliases in vars(SolverNames).items() if isinstance(aliases, tuple)}
    key = next((key for key, aliases in known.items() if name.lower() in (key, *aliases)), None)
    if key is None:
        raise InputError(f"sat: solver: PySAT has no {show(name)}{suggest(name, known)}")
    return key if key in known[key] else str(known[key][-1])


def _open(name: str, proving: bool) -> Any:
    from pysat.solvers import Solver

    key = _known_as(name)
    if proving and key not in _PROVING:
        raise InputError(f"sat: solver: {name} gives no proof; use one of {', '.join(_PROVING)}")
    try:
        return Solver(name=key, with_proof=True) if proving else Solver(name=key)
    except (AssertionError, ImportError) as error:
        raise InputError(f"sat: solver: {name} is not installed: {error}") from error


def _write_proof(instance: Instance, options: dict[str, Any], steps: Iterable[str], drat: str, dimacs: str) -> None:
    with Path(dimacs).open("wb") as file:
        exports.write(instance, "cnf", {name: options[name] for name in cnf.OPTIONS}, file)
    with Path(drat).open("w", encoding="ascii") as text:
        for step in steps:
            if step.strip() == "0":
                break
            text.write(step + "\n")
        text.write("0\n")  # solvers leave out the empty clause when propagation alone finds it


ENGINE = Engine(
    "sat",
    "oracle: CNF on a PySAT solver, and MaxSAT for an objective",
    solve,
    options={"solver": Option("glucose42", "any PySAT solver, such as cadical195 or kissat404"), **cnf.OPTIONS},
    isolated=True,
    straightened=False,
    features=STATED,
)
