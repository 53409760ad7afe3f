"""The outputs of SAT, MaxSAT, pseudo-Boolean and SMT solvers, and the competitions' lines in general."""

from __future__ import annotations

import contextlib
import json
import re
from dataclasses import replace

from dpedmodel.exchange.outputs.reports import Assignment, DeclinedError, SolverReport, cut_short, has_line, status_line
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError

_SOLUTION = re.compile(r"^v .*\n?(?:(?:c (?!Answer).*\n)*v .*\n?)*", re.MULTILINE)  # with comments between its lines


def competition(text: str) -> SolverReport | None:
    """`s` and `v` lines. An optimizer that was stopped may have printed solutions, and no status."""
    statuses = "SATISFIABLE|OPTIMUM FOUND|UNSATISFIABLE|UNKNOWN|INDETERMINATE|TIMEOUT|UNSUPPORTED"
    status = status_line(f"s +({statuses})", text)
    said = status and status[1]
    if said == "UNSUPPORTED":
        raise DeclinedError("the solver says s UNSUPPORTED")
    if said == "UNSATISFIABLE":
        return SolverReport("no", said)
    solutions, is_optimizing = _SOLUTION.findall(text), has_line(r"o +-?\d.*", text)
    if said in ("SATISFIABLE", "OPTIMUM FOUND"):
        last = solutions[-1] if solutions else ""
        if _is_whole_without_its_zero(last, is_optimizing):
            last += "v 0\n"
        return replace(_last_solution(said, last), optimal=said == "OPTIMUM FOUND")
    for printed in reversed(solutions if is_optimizing else ()):
        with contextlib.suppress(InputError):
            if printed.endswith("\n"):
                return replace(_last_solution("stopped", printed), verdict="unknown")
    if said is None and has_line("c +UNKNOWN", text):
        said = "UNKNOWN"
    return None if said is None else SolverReport("unknown", said)


def _is_whole_without_its_zero(printed: str, is_optimizing: bool) -> bool:
    """Z3 ends its one line of literals with a space and no 0, and RC2 with neither."""
    is_one_line = re.fullmatch(r"v [-\d ]*(?<=[ -])[1-9]\d* ?\n", printed) is not None
    is_literals = " " in printed[2:].replace("-", " ")  # and no string of 0 and 1
    return is_one_line and is_literals and (is_optimizing or printed.endswith(" \n"))


def _last_solution(said: str, printed: str) -> SolverReport:
    """`v` lines hold literals, a string of 0 and 1 as MaxSAT solvers print, or XCSP3's XML."""
    lines = re.findall(r"^v (.*\n?)", printed, re.MULTILINE)
    if "<" in printed:
        pattern = r"<list>([^<]*)</list>\s*<values>([^<]*)</values>\s*</instantiation>"
        if not (found := re.findall(pattern, " ".join(lines))):
            raise cut_short("the instantiation is not complete")
        return SolverReport("yes", said, colors=Assignment(found[-1][0].split(), found[-1][1].split()))
    if lines and re.fullmatch(r"[01]+ *\n", lines[-1]) and all(len(line) == len(lines[-1]) for line in lines):
        return SolverReport("yes", said, [x for x, bit in enumerate(lines[-1], 1) if bit == "1"])
    words = " ".join(lines).split()
    starts = [0, *(at + 1 for at, word in enumerate(words[:-1]) if word == "0")]
    return SolverReport("yes", said, _true_literals(words[starts[-1] :]))


def _true_literals(words: list[str]) -> list[int]:
    if not words:
        raise InputError("it says satisfiable but has no values: it is truncated, or an option switched them off")
    if words[-1] != "0" and not re.search(r"x\d", words[-1]):  # OPB's literals have no 0 after them
        raise cut_short("the values do not end with 0")
    for word in words:
        if not re.fullmatch(r"[-~]?x?[0-9]{1,18}", word):
            raise InputError(f"its values are not understood: {show(word)} is not a literal")
    return [int(word.removeprefix("x")) for word in words if word[0] not in "-~"]


def minisat(text: str) -> SolverReport | None:
    """Its result file; or its log, where that is enough."""
    status = status_line("(SAT|UNSAT|INDET)", text) or status_line("(SATISFIABLE|UNSATISFIABLE|INDETERMINATE)", text)
    if status is None:
        return None
    if status[1] == "SATISFIABLE":
        raise InputError("this is MiniSat's log, which has no values; decode its result file")
    if status[1] == "SAT":
        return SolverReport("yes", "SAT", _true_literals(text[status.end() :].strip().partition("\n")[0].split()))
    return SolverReport("no" if status[1].startswith("UNSAT") else "unknown", status[1])


def clasp_json(text: str) -> SolverReport | None:
    """What `--outf=2` prints."""
    if not re.match(r'\s*\{\s*"Solver": *"clasp', text):
        return None
    try:
        output = json.loads(text)
        said = str(output["Result"])
        if said in ("SATISFIABLE", "OPTIMUM FOUND"):
            literals = output["Call"][-1]["Witnesses"][-1]["Value"]
            return SolverReport("yes", said, [x for x in literals if x > 0], optimal=said == "OPTIMUM FOUND")
    except (ValueError, LookupError, TypeError):
        raise cut_short("clasp's JSON is not complete") from None
    return SolverReport("no" if said == "UNSATISFIABLE" else "unknown", said)


def smtlib(text: str) -> SolverReport | None:
    """Z3 says `sat` of an objective only at its optimum. At its time limit it says `unknown`, and gives its best."""
    status = status_line(r"(sat|unsat|unknown|timeout)(?: \([A-Z_]+\))?", text)
    status = status or status_line(r"(cvc[45] interrupted by \w[\w ]*)\.", text.replace("CVC4", "cvc4"))
    if status is None:
        return None
    before, after = text[: status.start()], text[status.end() :]
    if "(error" in before:
        raise InputError("the solver reported an error before its verdict, so it did not read the whole model")
    if status[1] == "unsat":
        return SolverReport("no", "unsat")
    is_whole = "(" in after and after.count("(") == after.count(")")
    true = [int(x) for x in re.findall(r"\bx(\d+)\s+(?:\(\)\s+Bool\s+)?true\s*\)", after)]
    if status[1] != "sat":
        return SolverReport("unknown", status[1], true if is_whole else [])
    if not is_whole:
        raise cut_short("it says sat, but the values are not complete")
    return SolverReport("yes", "sat", true, optimal="(objectives" in after and "(interval" not in after)
