"""What an outside solver says of its objective: its last value and bound, and its way there."""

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
        r'"ObjVal": "?#',  # Gurobi's JSON
        r'^ +objectiveValue="#"',  # CPLEX
        r'^value = #;|\\nvalue = #;|^ *"?_objective"? [=:] #',  # MiniZinc
        r"^objective_value: #",  # CP-SAT
        r'"Costs": \[\s*#',  # clasp's JSON
    )
]
_SMT_OBJECTIVE = re.compile(r"^\(objectives\n.*?(?:\(- (\d{1,60})\)|(-?\d{1,60}))\)\n\)", re.MULTILINE | re.DOTALL)
_BOUNDS = (
    r"^(?:Lower|Upper) bound: +#",  # CBC
    r"^ +Dual bound +#",  # HiGHS
    r"^Dual Bound +: #",  # SCIP
    r"^best_objective_bound: #",  # CP-SAT
    r'^Best objective \S+ best bound #|"ObjBound": "?#',  # Gurobi
    r"^Final MIP bound +: #",  # Xpress
)
_BOUND = re.compile("|".join(_BOUNDS).replace("#", _NUMBER + r"(?![\d.eE])"), re.MULTILINE)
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
        r"[H*] *\d+ +\d+ .* VALUE +BOUND +\S+% +\S+ +WHENs$",  # Gurobi
        r"Found heuristic solution: objective VALUE",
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


def leaves_a_gap(bound: Fraction, value: int, sign: int) -> bool:
    """Whether a solver's own bound allows a better whole number. `sign` is -1 where larger values are better."""
    return sign * (value - bound) > Fraction(99, 100) and differs(bound, value)


def differs(printed_value: Fraction, value: int) -> bool:
    """By more than printing or a solver's tolerance explains."""
    return abs(printed_value - value) > max(Fraction(1, 100), Fraction(abs(value), 10**_DIGITS_PRINTED))
