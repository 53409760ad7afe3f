"""What an outside solver says of its objective: its last value and bound, whether it is optimal, and its way there."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

_NUMBER = r"(-?\d{1,60}(?:\.\d*)?(?:[eE][-+]?\d{1,2})?)"
_PRINTED = [
    re.compile(pattern.replace("#", _NUMBER), re.MULTILINE)
    for pattern in (
        r"^o +#(?!\S)",  # the competitions' solvers
        r"^[^\n]* - objective value #",  # CBC
        r"^Objective: +obj = #|^s mip \d+ \d+ [of] #",  # GLPK
        r"^(?:Objective|Objective value:|objective value:|[\x23] Objective value =) +#$",  # HiGHS, SCIP and Gurobi
        r"^Value of objective function: #",  # lp_solve
        r"^value = #;|\\nvalue = #;",  # our MiniZinc models
        r"^objective_value: #",  # CP-SAT
        r'"Costs": \[\s*#',  # clasp's JSON
    )
]
_SMT_OBJECTIVE = re.compile(r"^\(objectives\n.*?(?:\(- (\d{1,60})\)|(-?\d{1,60}))\)\n\)", re.MULTILINE | re.DOTALL)
_OPTIMAL = re.compile(
    r'^s +OPTIMUM FOUND|"Result": "OPTIMUM FOUND"|^Optimal - objective|^Status: +INTEGER OPTIMAL|^s mip \d+ \d+ o '
    r'|^Model +status *[:\n] *Optimal|optimal solution found|^={10}$|"OPTIMAL_SOLUTION"|^status: *OPTIMAL',
    re.MULTILINE,
)
_BOUND = re.compile(
    r"^(?:Lower|Upper) bound: +#|^ +Dual bound +#|^Dual Bound +: #|^best_objective_bound: #".replace("#", _NUMBER),
    re.MULTILINE,
)  # CBC, HiGHS, SCIP and CP-SAT
_VALUE, _LIMIT, _WHEN = (rf"(?P<{name}>{_NUMBER[1:]}\*?" for name in ("value", "bound", "seconds"))
_STEPS = [
    re.compile(pattern.replace("VALUE", _VALUE).replace("BOUND", _LIMIT).replace("WHEN", _WHEN))
    for pattern in (
        r"o +VALUE(?!\S)",
        r"value = VALUE;",
        r"c Progression *: *\[ *BOUND;",  # clasp
        r"(?P<minimizing>Cbc)00(?:04|12|16)I Integer solution of VALUE .*\(WHEN seconds",
        r"(?P<minimizing>Cbc)0010I .* best possible BOUND \(WHEN seconds",
        r"\+ *\d+: (?:mip =|>>>>>) +(?:VALUE|not found yet) [<>]= +(?:BOUND|\S)",  # GLPK
        r" ?[A-Za-z ] +\d+ +\d+ +\d+ +[\d.]+% +(?:BOUND|-?inf) +(?:VALUE|-?inf) .* WHENs$",  # HiGHS
        r". *WHENs\|.*\| *(?:BOUND|--) *\| *(?:VALUE|--) *\|[^|]*\|[^|]*$",  # SCIP
        r"#(?:\d+|Bound) +WHENs best:(?:VALUE|-?inf) +next:\[(?:(?P<low>[-\d.e+]+),(?P<high>[-\d.e+]+))?\]",  # CP-SAT
    )
]
_DIGITS_PRINTED = 8  # some solvers round a longer number


def printed(text: str) -> Fraction | None:
    """The objective of the solver's last solution, if it tells."""
    if found := _SMT_OBJECTIVE.search(text):
        return -Fraction(found[1]) if found[1] else Fraction(found[2])
    last = next((matches[-1] for pattern in _PRINTED if (matches := list(pattern.finditer(text)))), None)
    return None if last is None else Fraction(next(filter(None, last.groups())))


def printed_bound(log: str) -> Fraction | None:
    """The bound in a solver's summary, if it has one."""
    found = list(_BOUND.finditer(log))
    return Fraction(next(filter(None, found[-1].groups()))) if found else None


class Step(NamedTuple):
    """What one line of a log says of the objective, and of the time."""

    seconds: float | None
    value: Fraction | None
    bound: Fraction | None


def step(line: str, maximizing: bool) -> Step | None:
    """None for a line that tells of no progress."""
    for found in filter(None, (pattern.match(line) for pattern in _STEPS)):
        said = found.groupdict()
        sign = -1 if maximizing and said.get("minimizing") else 1
        numbers = said.get("value"), said.get("bound") or said.get("high" if maximizing else "low")
        value, bound = (None if number is None else sign * Fraction(number) for number in numbers)
        return Step(float(said["seconds"]) if said.get("seconds") else None, value, bound)
    return None


def calls_it_optimal(text: str) -> bool:
    """Z3 gives an objective as one number only when it has finished."""
    return bool(_OPTIMAL.search(text) or (_SMT_OBJECTIVE.search(text) and re.match(r"\s*sat\b", text)))


def differs(printed_value: Fraction, value: int) -> bool:
    """By more than printing or a solver's tolerance explains."""
    return abs(printed_value - value) > max(Fraction(1, 100), Fraction(abs(value), 10**_DIGITS_PRINTED))
