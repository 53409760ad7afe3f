"""The solution files of MIP solvers, and the logs of those whose files have no verdict."""

from __future__ import annotations

import json
import re

from dpedmodel.exchange.outputs.reports import SolverReport, cut_short, has_line, ones, status_line, stopped
from dpedmodel.model.errors import InputError

_NAME_AND_VALUE = re.compile(r"^x(\d+) +(\S+) *$", re.MULTILINE)
_GUROBI_OPTIMAL, _GUROBI_INFEASIBLE, _GUROBI_INFEASIBLE_OR_UNBOUNDED = 2, 3, 4
_CPLEX_OPTIMAL = "101"  # 102 is within a tolerance, and the file does not say how wide that was


def cbc(text: str) -> SolverReport | None:
    """The file of `solve solu`. With `printingOptions csv` it has no status, and might be a linear relaxation's."""
    if text.startswith("name,solution\n"):
        raise InputError("CBC's CSV has no verdict; leave out `printingOptions csv`")
    statuses = r"Optimal(?: \(within gap tolerance\))?|Infeasible|Integer infeasible|Stopped on .*?|Status unknown"
    status = status_line(rf"({statuses}) - objective value \S+", text)
    if status is None:
        return None
    said = status[1]
    if said == "Infeasible":
        return SolverReport("no", said)
    if said == "Integer infeasible":
        doubt = "; CBC 2.10 also says so when its time ends in preprocessing, unless it is given `preprocess off`"
        return SolverReport("no", said, warning=doubt)
    values = re.findall(r"^[ *]*\d+ +x(\d+) +(\S+)", text[status.end() :], re.MULTILINE)
    if said.startswith("Optimal"):
        return SolverReport("yes", said, ones(values), optimal=said == "Optimal")
    return stopped(said, [] if "no integer" in said else values)


def glpk(text: str) -> SolverReport | None:
    """Both the report of `-o` and the plain file of `-w`."""
    if status := status_line(r"s mip \d+ \d+ ([ofnu]) \S+", text):
        said = {"o": "INTEGER OPTIMAL", "f": "INTEGER NON-OPTIMAL", "n": "INTEGER EMPTY"}.get(status[1], "UNDEFINED")
        ending, values = "e o f", re.findall(r"^j (\d+) (\S+)", text, re.MULTILINE)
    elif status := status_line(r"Status: +(INTEGER (?:OPTIMAL|NON-OPTIMAL|EMPTY|UNDEFINED))", text):
        said, ending = status[1], "End of output"
        values = re.findall(r"^ *\d+ x(\d+) +\* +(\S+)", text, re.MULTILINE)
    else:
        return None
    if not has_line(ending, text):
        raise cut_short(f"the line {ending!r} is missing")
    if said.endswith("OPTIMAL"):
        return SolverReport("yes", said, ones(values), optimal=said == "INTEGER OPTIMAL")
    return SolverReport("no" if said.endswith("EMPTY") else "unknown", said)


def highs(text: str) -> SolverReport | None:
    """The raw, the sparse and the pretty style."""
    status = status_line(r"Model +status *(?::|\n) *(\w[\w ]*?)(?=[ \t]*\n)", text)
    if status is None:
        return None
    primal = text.partition("# Dual solution")[0]
    table = re.findall(r"^ *\d+ +(?:[A-Z]+ +)?\S+ +\S+ +(\S+) +(?:\S+ +)?Integer +x(\d+) *$", primal, re.MULTILINE)
    values = re.findall(r"^x(\d+) (\S+)(?: \d+)?$", primal, re.MULTILINE) or [(x, value) for value, x in table]
    if status[1] == "Optimal":
        return SolverReport("yes", status[1], ones(values), optimal=True)
    return SolverReport("no", status[1]) if status[1] == "Infeasible" else stopped(status[1], values)


def scip(text: str) -> SolverReport | None:
    """The file of `write solution`, what its shell prints, and the file of PySCIPOpt, which has no status."""
    status = status_line(r"solution status: +(\w[\w ]*?)(?=[ \t]*\n)", text)
    status = status or status_line(r"SCIP Status +: .*\[([\w ]+)\]", text)
    values = re.findall(r"^x(\d+) +(\S+)\s+\(obj:", text, re.MULTILINE)
    if status is None:
        if has_line("no solution available", text):
            return SolverReport("unknown", "no solution available")
        return SolverReport("yes", "a solution", ones(values)) if has_line(r"objective value: +\S+", text) else None
    if status[1] == "optimal solution found":
        return SolverReport("yes", status[1], ones(values), optimal=True)
    return SolverReport("no", status[1]) if status[1] == "infeasible" else stopped(status[1], values)


def lp_solve(text: str) -> SolverReport | None:
    """With `-i` it prints each better solution, and at its end the best one again."""
    _, *solutions = text.split("Actual values of the variables:\n")
    if not solutions:
        status = status_line("(This problem is infeasible|Timeout|User aborted|Accuracy error)", text)
        return status and SolverReport("no" if status[1].endswith("infeasible") else "unknown", status[1])
    variables = re.split("Actual values of the constraints|Dual value", solutions[-1])[0]
    last_values = re.findall(r"^Value of objective function: (\S+)", text, re.MULTILINE)[-2:]
    is_optimal = len(set(last_values)) == 1 and not re.search("sub-?optimal", text, re.IGNORECASE)
    return SolverReport("yes", "a solution", ones(_NAME_AND_VALUE.findall(variables)), optimal=is_optimal)


def gurobi_sol(text: str) -> SolverReport | None:
    """It writes this file only for a solution."""
    if not re.match("# (?:Solution for model|Objective value =)", text):
        return None
    return SolverReport("yes", "a solution", ones(_NAME_AND_VALUE.findall(text)))


def gurobi_json(text: str) -> SolverReport | None:
    """It lists the variables that are not 0. With `JSONSolDetail`, or before version 10, numbers may be strings."""
    if not re.match(r'\s*\{\s*"SolutionInfo"', text):
        return None
    try:
        output = json.loads(text)
        status = int(output["SolutionInfo"]["Status"])
        named = [(str(variable["VarName"]), str(variable["X"])) for variable in output.get("Vars", [])]
    except (ValueError, LookupError, TypeError):
        raise cut_short("Gurobi's JSON is not complete") from None
    said, values = f"status {status}", [(name[1:], value) for name, value in named if re.fullmatch(r"x\d+", name)]
    if status == _GUROBI_OPTIMAL:
        return SolverReport("yes", said, ones(values), optimal=True)
    if status in (_GUROBI_INFEASIBLE, _GUROBI_INFEASIBLE_OR_UNBOUNDED):
        return SolverReport("no", said)
    return stopped(said, values)


def cplex_sol(text: str) -> SolverReport | None:
    """Its XML. In a file of several solutions, the first one is the best."""
    if not re.search(r"^ *<CPLEXSolution\b", text, re.MULTILINE):
        return None
    solution, closing, _ = text.partition("</CPLEXSolution>")
    if not closing:
        raise cut_short("</CPLEXSolution> is missing")
    attributes = dict(re.findall(r'(solutionStatus\w+)="([^"]*)"', solution))
    values = re.findall(r'<variable name="x(\d+)"[^>]* value="([^"]*)"', solution)
    said, status = attributes.get("solutionStatusString", "a solution"), attributes.get("solutionStatusValue")
    return SolverReport("yes", said, ones(values), optimal=status == _CPLEX_OPTIMAL)


def xpress_slx(text: str) -> SolverReport | None:
    """It has the values alone."""
    if not re.match(r"NAME\b.*\n +C +\S", text):
        return None
    if not has_line("ENDATA", text):
        raise cut_short("the line 'ENDATA' is missing")
    return SolverReport("yes", "a solution", ones(re.findall(r"^ +C +x(\d+) +(\S+)", text, re.MULTILINE)))


def log_without_a_solution(text: str) -> SolverReport | None:
    """Gurobi, CPLEX and Xpress write no file unless they have a solution, so their logs have to tell why."""
    gurobi, xpress = "Model is infeasible(?: or unbounded)?", "Problem is integer infeasible"
    cplex = r"(?:MIP - I|i)nteger infeasible(?: or unbounded)?"
    if status := status_line(rf"({gurobi}|{xpress}|{cplex})\.?", text):
        return SolverReport("no", status[1])
    gurobi, xpress = "Solution count 0", r"Number of solutions found / nodes +: +0 /.*"
    cplex = r"(?:MIP - )?[\w ]+, no integer solution\.?"
    if has_line(f"{gurobi}|{xpress}|{cplex}", text):
        return SolverReport("unknown", "no solution found")
    return None


def log_says_optimal(log: str) -> bool:
    """For Gurobi's `.sol` and Xpress's `.slx`."""
    return has_line(r"Optimal solution found \(tolerance \S+\)|\*\*\* Search completed \*\*\*.*", log)
