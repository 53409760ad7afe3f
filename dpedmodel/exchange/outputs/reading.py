"""Finds the reader that knows an output, or says what is wrong with it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from dpedmodel.exchange.outputs import cp, mip, sat
from dpedmodel.exchange.outputs.reports import SolverReport, failure
from dpedmodel.model.errors import InputError

# Each gives None for an output that is not its solver's. Those that go by a bare word such as `sat` come last.
_READERS: tuple[Callable[[str], SolverReport | None], ...] = (
    sat.competition, sat.clasp_json,
    mip.cbc, mip.glpk, mip.highs, mip.scip, mip.lp_solve,
    mip.gurobi_sol, mip.gurobi_json, mip.cplex_sol, mip.xpress_slx,
    cp.minizinc_stream, cp.minizinc, cp.cpsat,
    mip.log_without_a_solution, sat.minisat, sat.smtlib,
)  # fmt: skip
_LOGS = {
    "Welcome to the CBC": "this is CBC's log; decode the file that `solve solu FILE` writes",
    "GLPSOL--GLPK": "this is GLPK's log; decode the file that `-o FILE` writes",
    "Gurobi Optimizer version": "this is Gurobi's log; decode the file that `ResultFile=FILE.sol` writes",
}
_INTERRUPTED = re.compile(
    r"^c (raising signal|caught signal)|\*\*\* INTERRUPTED|\*\*\* Info.*INTERRUPTED", re.MULTILINE
)
_LINES_QUOTED, _LONGEST_QUOTE = 3, 100


def read(text: str, log: str = "") -> SolverReport:
    """The report in the `plain` output of any solver that we know. `log` is what it printed beside a result file."""
    if re.search(r"x\d{19}|(?<!\d)(?<!^v )\d{400}", text, re.MULTILINE):
        raise InputError("it holds a number too long to be a variable or a value")
    for reader in _READERS:
        if (report := reader(text)) is not None:
            if report.verdict == "unknown" and not report.has_values and (words := failure(text)):
                raise InputError(f"the solver failed: {words}")
            is_optimal = report.optimal or (report.verdict == "yes" and mip.log_says_optimal(log))
            return replace(report, optimal=is_optimal)
    if _INTERRUPTED.search(text):
        return SolverReport("unknown", "interrupted")
    raise InputError(_why_not_read(text))


def _why_not_read(text: str) -> str:
    if not text.strip():
        return "it is empty: the solver was killed before it had a verdict, or wrote that elsewhere"
    if words := failure(text):
        return f"the solver failed: {words}"
    for sign, advice in _LOGS.items():
        if sign in text:
            return advice
    lines = [repr(line.strip()[:_LONGEST_QUOTE]) for line in text.split("\n") if line.strip()]
    quote = f"it says {', '.join(lines)}"
    if len(lines) > _LINES_QUOTED:
        quote = f"it starts with {lines[0]} and ends with {', '.join(lines[1 - _LINES_QUOTED :])}"
    return f"the output is not understood, since it has no verdict in a style that we read; {quote}"


def stated_size(text: str) -> int | None:
    """How many variables the solver says that its model had, if it is CaDiCaL, Kissat or GLPK."""
    found = re.search(r"^(?:c (?:found|parsed) 'p cnf|Columns: *|s mip \d+) (\d{1,18}) ", text, re.MULTILINE)
    return int(found[1]) if found else None
