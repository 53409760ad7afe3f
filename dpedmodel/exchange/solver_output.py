"""What outside solvers print, as a verdict and the variables that are true.

A verdict is taken only from a whole status line, so that a cut-off file or a word in a log is never "no".
"""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

_TOLERANCE = 1e-4  # how far a floating-point solver's 0 or 1 may be off
# A line in which a solver says that it failed. After "unknown" or "unsat", SMT solvers say that they have no model.
_FAILURE = re.compile(
    r"^(?![^\n]*model is not available|[^\n]*cannot get (?:value|model))"
    r"(?:[ \t*c(]*(?:\w+: *)?(?:fatal |parse |syntax )?error\b[ :!\"]|s UNSUPPORTED|.*(?:bad_alloc|Segmentation fault)"
    r"|(?:Model +status *: *)?(?:Load|Model|Presolve|Solve|Postsolve) error$).*",
    re.IGNORECASE | re.MULTILINE,
)


class OutOfRangeError(InputError):
    """A solver gave a 0/1 variable a value such as 2 or -1."""


class Assignment(NamedTuple):
    """Names such as `c[3]`, `c[0..2]` or `c[]`, and their values in turn. A value such as `2x5` stands for five."""

    names: list[str]
    values: list[str]


@dataclass(frozen=True)
class SolverReport:
    """`said` is the solver's own wording of its verdict.

    For a global model it has `colors` in place of `true`.
    """

    verdict: Literal["yes", "no", "unknown"]
    said: str
    true: list[int] = field(default_factory=list)
    warning: str = ""
    colors: Assignment | None = None


def _line(pattern: str, text: str) -> re.Match[str] | None:
    """The line that matches; an output that has two different ones is of several runs."""
    found = list(re.finditer(rf"^[ \t]*(?:{pattern})[ \t]*$", text, re.MULTILINE))
    if len({match[1] for match in found}) > 1:
        raise InputError(f"it holds the verdicts of several runs: {show(found[0][1])} and {show(found[-1][1])}")
    return found[-1] if found else None


def _cut_short(what: str) -> InputError:
    return InputError(f"the output is truncated: {what}")


def _ones(values: Iterable[tuple[str, str]]) -> list[int]:
    true = []
    for variable, written in values:
        try:
            value = float(written)
        except ValueError:
            raise _cut_short(f"x{variable} has the value {show(written)}") from None
        if not -_TOLERANCE < value < 1 + _TOLERANCE:
            raise OutOfRangeError(f"x{variable} is {written}, but it must be 0 or 1: the solver broke its bounds")
        if _TOLERANCE <= value <= 1 - _TOLERANCE:
            raise InputError(f"x{variable} is {written}: this solves the linear relaxation, not the 0/1 program")
        if value > 0.5:
            true.append(int(variable))
    return true


def _literals(words: list[str]) -> list[int]:
    for word in words:
        if not re.fullmatch(r"[-~]?x?[0-9]{1,18}", word):
            raise _cut_short(f"{show(word)} is not a literal")
    if not words or not (words[-1] == "0" or "x" in words[-1]):
        silent = "it says satisfiable but has no values, unless an option switched them off"
        raise _cut_short("the values do not end with 0" if words else silent)
    return [int(word.removeprefix("x")) for word in words if word[0] not in "-~"]


def _competition(text: str) -> SolverReport | None:
    """`s` and `v` lines. A solver that was stopped may have printed solutions, and no status."""
    status = _line(r"s +(SATISFIABLE|OPTIMUM FOUND|UNSATISFIABLE|UNKNOWN|INDETERMINATE|TIMEOUT|UNSUPPORTED)", text)
    if status is not None and status[1] == "UNSATISFIABLE":
        return SolverReport("no", status[1])
    found = status is not None and status[1] in ("SATISFIABLE", "OPTIMUM FOUND")
    solutions = re.findall(r"^v .*\n?(?:(?:c (?!Answer).*\n)*v .*\n?)*", text, re.MULTILINE)
    optimizing = re.search(r"^o +-?\d", text, re.MULTILINE)
    if status is not None and found:
        last = solutions[-1] if solutions else ""
        # Z3 ends its one line with a space and no 0, and RC2 with neither.
        unended = re.fullmatch(r"v [-\d ]*(?<=[ -])[1-9]\d*( ?)\n", last) and " " in last[2:].replace("-", " ")
        whole = unended and (optimizing or last.endswith(" \n"))
        return _solution("yes", status[1], last + "v 0\n" * bool(whole))
    for printed in reversed(solutions if optimizing else ()):
        with contextlib.suppress(InputError):
            if printed.endswith("\n"):
                return _solution("unknown", "stopped", printed)
    if status is None:
        return SolverReport("unknown", "UNKNOWN") if _line(r"c +(UNKNOWN)", text) else None
    return SolverReport("unknown", status[1])


def _solution(verdict: Literal["yes", "unknown"], said: str, printed: str) -> SolverReport:
    """The last one in some `v` lines: literals, a string of 0 and 1 as MaxSAT solvers print, or XCSP3's XML."""
    lines = re.findall(r"^v (.*\n?)", printed, re.MULTILINE)
    if "<" in printed:
        pattern = r"<list>([^<]*)</list>\s*<values>([^<]*)</values>\s*</instantiation>"
        if not (found := re.findall(pattern, " ".join(lines))):
            raise _cut_short("the instantiation is not complete")
        return SolverReport(verdict, said, colors=Assignment(found[-1][0].split(), found[-1][1].split()))
    if lines and re.fullmatch(r"[01]+ *\n", lines[-1]) and all(len(line) == len(lines[-1]) for line in lines):
        return SolverReport(verdict, said, [x for x, bit in enumerate(lines[-1], 1) if bit == "1"])
    words = " ".join(lines).split()
    starts = [at + 1 for at, word in enumerate(words[:-1]) if word == "0"]
    return SolverReport(verdict, said, _literals(words[starts[-1] if starts else 0 :]))


def _minisat(text: str) -> SolverReport | None:
    status = _line(r"(SAT|UNSAT|INDET)", text) or _line(r"(SATISFIABLE|UNSATISFIABLE|INDETERMINATE)", text)
    if status is None:
        return None
    if status[1] == "SATISFIABLE":
        raise InputError("this is MiniSat's log, which has no values; decode its result file")
    if status[1] == "SAT":
        return SolverReport("yes", "SAT", _literals(text[status.end() :].strip().partition("\n")[0].split()))
    return SolverReport("no" if status[1].startswith("UNSAT") else "unknown", status[1])


def _cbc(text: str) -> SolverReport | None:
    status = _line(r"(Optimal|Infeasible|Integer infeasible|Stopped on .*?|Status unknown) - objective value \S+", text)
    if status is None:
        return None
    if status[1].endswith("nfeasible"):
        doubt = "; CBC 2.10 also says so when its time ends in preprocessing, unless it is given `preprocess off`"
        return SolverReport("no", status[1], warning=doubt if status[1].startswith("Integer") else "")
    values = re.findall(r"^[ *]*\d+ +x(\d+) +(\S+)", text[status.end() :], re.MULTILINE)
    if status[1] == "Optimal":
        return SolverReport("yes", status[1], _ones(values))
    return _incumbent(status[1], [] if "no integer" in status[1] else values)


def _incumbent(said: str, values: list[tuple[str, str]]) -> SolverReport:
    """A solver that was stopped may or may not have a solution."""
    try:
        return SolverReport("unknown", said, _ones(values))
    except OutOfRangeError:
        raise
    except InputError:
        return SolverReport("unknown", said)


def _glpk(text: str) -> SolverReport | None:
    """Both the report of `-o` and the plain file of `-w`."""
    if status := _line(r"s mip \d+ \d+ ([ofnu]) \S+", text):
        said = {"o": "INTEGER OPTIMAL", "f": "INTEGER NON-OPTIMAL", "n": "INTEGER EMPTY"}.get(status[1], "UNDEFINED")
        ending, values = "e o f", re.findall(r"^j (\d+) (\S+)", text, re.MULTILINE)
    elif status := _line(r"Status: +(INTEGER (?:OPTIMAL|NON-OPTIMAL|EMPTY|UNDEFINED))", text):
        said, ending = status[1], "End of output"
        values = re.findall(r"^ *\d+ x(\d+) +\* +(\S+)", text, re.MULTILINE)
    else:
        return None
    if not _line(f"({ending})", text):
        raise _cut_short(f"the line {ending!r} is missing")
    if said.endswith("OPTIMAL"):
        return SolverReport("yes", said, _ones(values))
    return SolverReport("no" if said.endswith("EMPTY") else "unknown", said)


def _highs(text: str) -> SolverReport | None:
    """Both the raw and the pretty style."""
    status = _line(r"Model +status *(?::|\n) *(\w[\w ]*?)(?=[ \t]*\n)", text)
    if status is None:
        return None
    primal = text.partition("# Dual solution")[0]
    table = re.findall(r"^ *\d+ +(?:[A-Z]+ +)?\S+ +\S+ +(\S+) +(?:\S+ +)?Integer +x(\d+) *$", primal, re.MULTILINE)
    values = re.findall(r"^x(\d+) (\S+)(?: \d+)?$", primal, re.MULTILINE) or [(x, value) for value, x in table]
    if status[1] == "Optimal":
        return SolverReport("yes", status[1], _ones(values))
    return SolverReport("no", status[1]) if status[1] == "Infeasible" else _incumbent(status[1], values)


def _scip(text: str) -> SolverReport | None:
    status = _line(r"solution status: +(\w[\w ]*?)(?=[ \t]*\n)", text)
    status = status or _line(r"SCIP Status +: .*\[([\w ]+)\]", text)
    values = re.findall(r"^x(\d+) +(\S+)\s+\(obj:", text, re.MULTILINE)
    if status is None:
        if _line(r"(no solution available)", text):
            return SolverReport("unknown", "no solution available")
        return SolverReport("yes", "a solution", _ones(values)) if _line(r"(objective value): +\S+", text) else None
    if status[1] == "optimal solution found":
        return SolverReport("yes", status[1], _ones(values))
    return SolverReport("no", status[1]) if status[1] == "infeasible" else _incumbent(status[1], values)


def _gurobi(text: str) -> SolverReport | None:
    """Its `.sol` file, which it writes only for a solution."""
    if not _line(r"# (Solution for model|Objective value =).*", text[: text.find("\n") + 1]):
        return None
    return SolverReport("yes", "a solution", _ones(re.findall(r"^x(\d+) +(\S+) *$", text, re.MULTILINE)))


def _lp_solve(text: str) -> SolverReport | None:
    if _line(r"(Actual values of the variables):", text):
        variables = re.split(r"Actual values of the constraints|Dual value", text)[0]
        return SolverReport("yes", "a solution", _ones(re.findall(r"^x(\d+) +(\S+) *$", variables, re.MULTILINE)))
    status = _line(r"(This problem is infeasible|Timeout|User aborted)", text)
    return status and SolverReport("no" if status[1].endswith("infeasible") else "unknown", status[1])


def _clasp_json(text: str) -> SolverReport | None:
    if not re.match(r'\s*\{\s*"Solver": *"clasp', text):
        return None
    try:
        output = json.loads(text)
        said = str(output["Result"])
        if said in ("SATISFIABLE", "OPTIMUM FOUND"):
            return SolverReport("yes", said, [x for x in output["Call"][-1]["Witnesses"][-1]["Value"] if x > 0])
    except (ValueError, LookupError, TypeError):
        raise _cut_short("clasp's JSON is not complete") from None
    return SolverReport("no" if said == "UNSATISFIABLE" else "unknown", said)


def _minizinc_stream(text: str) -> SolverReport | None:
    """`--json-stream` wraps what MiniZinc would print, a message to a line."""
    printed = []
    for line in re.findall(r'^\{"type": *"(?:solution|status|error)".*', text, re.MULTILINE):
        try:
            message = json.loads(line)
            if message["type"] == "solution":
                output = message["output"]
                solution = f"x = {output['json']['x']};" if "json" in output else output.get("dzn") or output["raw"]
                printed.append(f"{solution}\n----------")
            else:
                printed.append(f"====={message.get('status', 'ERROR')}=====")
        except (ValueError, LookupError, TypeError):
            raise _cut_short("MiniZinc's JSON is not complete") from None
    return _minizinc("\n".join(printed))


def _minizinc(text: str) -> SolverReport | None:
    if found := re.findall(r"^chosen = \[([\d, ]*)\];$", text, re.MULTILINE):
        if not _line(r"(-{10})", text):
            raise _cut_short("the line '----------' is missing")
        return SolverReport("yes", "a solution", [int(word) for word in found[-1].replace(",", " ").split()])
    if found := re.findall(r"^coloring = \[([\d, ]*)\];\n(?:value = .*\n)?\n?-{10}", text, re.MULTILINE):
        return SolverReport("yes", "a solution", colors=Assignment(["c[]"], found[-1].replace(",", " ").split()))
    if found := re.findall(r'^(?:x =| *"x" :) \[([-\d, ]*)\][;,]?$', text, re.MULTILINE):  # --output-mode dzn or json
        values = enumerate(found[-1].replace(",", " ").split(), 1)
        return SolverReport("yes", "a solution", _ones((str(variable), word) for variable, word in values))
    status = _line(r"=====(UNSATISFIABLE|UNKNOWN|ERROR)=====", text)
    if status is not None and status[1] == "ERROR":
        raise InputError("MiniZinc reported an error, not a verdict")
    return status and SolverReport("no" if status[1] == "UNSATISFIABLE" else "unknown", status[1])


def _smtlib(text: str) -> SolverReport | None:
    status = _line(r"(sat|unsat|unknown|timeout)(?: \([A-Z_]+\))?", text)
    status = status or _line(r"(cvc[45] interrupted by \w[\w ]*)\.", text.replace("CVC4", "cvc4"))
    if status is None:
        return None
    if "(error" in text[: status.start()]:
        raise InputError("the solver reported an error before its verdict, so it did not read the whole model")
    if status[1] != "sat":
        return SolverReport("no" if status[1] == "unsat" else "unknown", status[1])
    if text.count("(") != text.count(")") or "(" not in text:
        raise _cut_short("it says sat, but the values are not complete")
    return SolverReport("yes", "sat", [int(x) for x in re.findall(r"\bx(\d+)\s+(?:\(\)\s+Bool\s+)?true\s*\)", text)])


def _cpsat(text: str) -> SolverReport | None:
    status = _line(r"status: *(OPTIMAL|FEASIBLE|INFEASIBLE|UNKNOWN|MODEL_INVALID)", text)
    if status is None:
        # Protobuf leaves out a field that has its default value, and the default status is UNKNOWN.
        silent = re.search(r"^wall_time: ", text, re.MULTILINE) and "solution:" not in text
        return SolverReport("unknown", "UNKNOWN") if silent else None
    if status[1] == "MODEL_INVALID":
        raise InputError("CP-SAT found the model invalid")
    if status[1] in ("INFEASIBLE", "UNKNOWN"):
        return SolverReport("no" if status[1] == "INFEASIBLE" else "unknown", status[1])
    fields = re.findall(r"^solution: *(\[[-\d,\s]*\]|-?\d+)", text, re.MULTILINE)
    values = re.findall(r"-?\d+", " ".join(fields))
    return SolverReport("yes", status[1], [k for k, value in enumerate(values, 1) if value == "1"])


_READERS: tuple[Callable[[str], SolverReport | None], ...] = (
    _competition, _cbc, _glpk, _highs, _scip, _gurobi, _lp_solve, _clasp_json, _minizinc_stream, _minizinc, _cpsat,
    _minisat, _smtlib,
)  # fmt: skip
_LOGS = {
    "Welcome to the CBC": "this is CBC's log; decode the file that `solve solu FILE` writes",
    "GLPSOL--GLPK": "this is GLPK's log; decode the file that `-o FILE` writes",
}


def plain(text: str) -> str:
    """Without a terminal's colors, and with one kind of line ending."""
    return re.sub(r"\r+\n?", "\n", re.sub(r"\x1b\[[\d;]*m", "", text))


def read(text: str) -> SolverReport:
    """The report in the `plain` output of any solver that we know."""
    if re.search(r"x\d{19}|(?<!\d)(?<!^v )\d{400}", text, re.MULTILINE):
        raise InputError("it holds a number too long to be a variable or a value")
    for reader in _READERS:
        if (report := reader(text)) is not None:
            if report.verdict == "unknown" and not (report.true or report.colors) and (words := failure(text)):
                raise InputError(f"the solver failed: {words}")
            return report
    if re.search(r"^c (raising signal|caught signal)|\*\*\* INTERRUPTED|\*\*\* Info.*INTERRUPTED", text, re.M):
        return SolverReport("unknown", "interrupted")
    if not text.strip():
        raise InputError("it is empty: the solver was killed before it had a verdict, or wrote that elsewhere")
    if words := failure(text):
        raise InputError(f"the solver failed: {words}")
    advice = next((advice for sign, advice in _LOGS.items() if sign in text), None)
    raise InputError(advice or "the output is truncated, or in a style that we do not read: it has no verdict")


def failure(text: str) -> str | None:
    """The first line in which a solver says that it failed."""
    found = _FAILURE.search(text)
    return found and found[0].strip()[:300]


def model_count(text: str) -> int | None:
    """What a model counter prints, in the styles of the model counting competitions."""
    found = re.search(r"^(?:s p?mc|c s exact (?:arb|quadruple|double) int) +(\d{1,4000}) *$", text, re.MULTILINE)
    return int(found[1]) if found else None


def stated_size(text: str) -> int | None:
    """How many variables the solver says that its model had, if it is CaDiCaL, Kissat or GLPK."""
    found = re.search(r"^(?:c (?:found|parsed) 'p cnf|Columns: *|s mip \d+) (\d{1,18}) ", text, re.MULTILINE)
    return int(found[1]) if found else None


def response_text(data: bytes) -> str:
    """What matters in a binary `CpSolverResponse`, as text."""
    from google.protobuf.message import DecodeError
    from ortools.sat import cp_model_pb2

    try:
        response = cp_model_pb2.CpSolverResponse.FromString(data)
    except DecodeError as error:
        raise InputError("the output is truncated, or is neither text nor a CP-SAT response") from error
    status = cp_model_pb2.CpSolverStatus.Name(response.status)
    return f"status: {status}\nsolution: {list(response.solution)}\nobjective_value: {response.objective_value}\n"
