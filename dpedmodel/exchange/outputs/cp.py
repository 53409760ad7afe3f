"""The outputs of MiniZinc and CP-SAT."""

from __future__ import annotations

import json
import re
from dataclasses import replace

from dpedmodel.exchange.outputs.reports import Assignment, SolverReport, cut_short, has_line, ones, status_line
from dpedmodel.model.errors import InputError

_END_OF_A_SOLUTION, _END_OF_THE_SEARCH = "-" * 10, "=" * 10


def minizinc(text: str) -> SolverReport | None:
    """A line of dashes ends each solution. One that was being printed when the solver was stopped has none."""
    *solutions, rest = re.split(f"^{_END_OF_A_SOLUTION}$", text, flags=re.MULTILINE)
    if solutions and (report := _minizinc_solution(solutions[-1])):
        return replace(report, optimal=has_line(_END_OF_THE_SEARCH, rest))
    if report := _minizinc_solution(rest):  # as with `--soln-sep ''`
        return report
    status = status_line("=====(UNSATISFIABLE|UNKNOWN|ERROR)=====", text)
    if status is not None and status[1] == "ERROR":
        raise InputError("MiniZinc reported an error, not a verdict")
    return status and SolverReport("no" if status[1] == "UNSATISFIABLE" else "unknown", status[1])


def _minizinc_solution(printed: str) -> SolverReport | None:
    """`chosen` and `coloring` are what our models print. `x` and `c` are their variables, in `--output-mode`."""
    lists = re.findall(r'^ *"?(chosen|coloring|x|c)"? [=:] \[([-\d, ]*)\][;,]?$', printed, re.MULTILINE)
    if not lists:
        return None
    name, numbers = lists[-1][0], lists[-1][1].replace(",", " ").split()
    if name == "chosen":
        return SolverReport("yes", "a solution", [int(number) for number in numbers if number.isdigit()])
    if name == "x":
        return SolverReport("yes", "a solution", ones((str(x), value) for x, value in enumerate(numbers, 1)))
    if name == "c":  # counted from 1
        numbers = [str(int(number) - 1) if number.isdigit() else number for number in numbers]
    return SolverReport("yes", "a solution", colors=Assignment(["c[]"], numbers))


def minizinc_stream(text: str) -> SolverReport | None:
    """`--json-stream` wraps what MiniZinc would print, a message to a line."""
    printed = []
    for line in re.findall(r'^\{"type": *"(?:solution|status|error)".*', text, re.MULTILINE):
        try:
            message = json.loads(line)
            if message["type"] == "solution":
                printed += [_solution_in_a_message(message["output"]), _END_OF_A_SOLUTION]
            elif message.get("status") in ("OPTIMAL_SOLUTION", "ALL_SOLUTIONS"):
                printed.append(_END_OF_THE_SEARCH)
            else:
                printed.append(f"====={message.get('status', 'ERROR')}=====")
        except (ValueError, LookupError, TypeError, AttributeError):
            raise cut_short("MiniZinc's JSON is not complete") from None
    return minizinc("\n".join(printed))


def _solution_in_a_message(output: dict[str, object]) -> str:
    variables = output.get("json")
    if isinstance(variables, dict):
        return "\n".join(f"{name} = {value};" for name, value in variables.items())
    return str(output.get("dzn") or output["raw"])


def cpsat(text: str) -> SolverReport | None:
    """A `CpSolverResponse` as text."""
    status = status_line("status: *(OPTIMAL|FEASIBLE|INFEASIBLE|UNKNOWN|MODEL_INVALID)", text)
    if status is None:
        # Protobuf leaves out a field that has its default value, and the default status is UNKNOWN.
        is_a_response = has_line("wall_time: .*", text) and "solution:" not in text
        return SolverReport("unknown", "UNKNOWN") if is_a_response else None
    if status[1] == "MODEL_INVALID":
        raise InputError("CP-SAT found the model invalid")
    if status[1] in ("INFEASIBLE", "UNKNOWN"):
        return SolverReport("no" if status[1] == "INFEASIBLE" else "unknown", status[1])
    fields = re.findall(r"^solution: *(\[[-\d,\s]*\]|-?\d+)", text, re.MULTILINE)
    values = re.findall(r"-?\d+", " ".join(fields))
    true = [x for x, value in enumerate(values, 1) if value == "1"]
    return SolverReport("yes", status[1], true, optimal=status[1] == "OPTIMAL")


def response_text(data: bytes) -> str:
    """What matters in a binary `CpSolverResponse`, as text."""
    from google.protobuf.message import DecodeError
    from ortools.sat import cp_model_pb2

    try:
        response = cp_model_pb2.CpSolverResponse.FromString(data)
    except DecodeError as error:
        raise InputError("the output is not understood: it is neither text nor a whole CP-SAT response") from error
    status = cp_model_pb2.CpSolverStatus.Name(response.status)
    return f"status: {status}\nsolution: {list(response.solution)}\nobjective_value: {response.objective_value}\n"
