"""What an outside solver says of its objective: the last value that it printed, and whether it calls that optimal."""

from __future__ import annotations

import re
from fractions import Fraction

_NUMBER = r"(-?\d{1,60}(?:\.\d*)?(?:[eE][-+]?\d{1,2})?)"
_PRINTED = [
    re.compile(pattern.replace("#", _NUMBER), re.MULTILINE)
    for pattern in (
        r"^o +#",  # the competitions' solvers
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
_DIGITS_PRINTED = 8  # some solvers round a longer number


def printed(text: str) -> Fraction | None:
    """The objective of the solver's last solution, if it tells."""
    if found := _SMT_OBJECTIVE.search(text):
        return -Fraction(found[1]) if found[1] else Fraction(found[2])
    last = next((matches[-1] for pattern in _PRINTED if (matches := list(pattern.finditer(text)))), None)
    return None if last is None else Fraction(next(filter(None, last.groups())))


def calls_it_optimal(text: str) -> bool:
    """Z3 gives an objective as one number only when it has finished."""
    return bool(_OPTIMAL.search(text) or (_SMT_OBJECTIVE.search(text) and re.match(r"\s*sat\b", text)))


def differs(printed_value: Fraction, value: int) -> bool:
    """By more than printing or a solver's tolerance explains."""
    return abs(printed_value - value) > max(Fraction(1, 100), Fraction(abs(value), 10**_DIGITS_PRINTED))
