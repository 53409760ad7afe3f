"""Minimizing over a CNF, with PySAT's RC2. It works in Python's integers, from below: each core raises the bound."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

from dpedmodel.encodings.clauses import split
from dpedmodel.encodings.cnf import Cnf
from dpedmodel.encodings.coarse_to_fine import least_conceivable
from dpedmodel.engines.incumbent import Incumbent


class _Reporting(RC2Stratified):  # type: ignore[misc]
    on_core: Callable[[], None]
    on_model: Callable[[list[int]], object]

    def process_core(self) -> None:
        super().process_core()
        self.on_core()

    def compute_(self) -> bool:
        """It ends with a model each time that it has dealt with the costs down to some size."""
        if solved := bool(super().compute_()):
            self.on_model(self.oracle.get_model())
        return solved


def minimize(formula: Cnf, solver: str, best: Incumbent[int]) -> None:
    """Improve `best` until it is proved optimal. The formula must be satisfiable."""
    program, weighted = formula.program, WCNF()
    least = program.offset + least_conceivable(program.objective)
    best.prove(least, "sat")
    if best.settled:
        return
    weighted.hard = [clause for flat in formula.stream() for clause in split(flat)]
    for variable, cost in program.objective.items():
        weighted.append([-variable if cost > 0 else variable], weight=abs(cost))
    weighted.nv = formula.variables
    with _Reporting(weighted, solver, adapt=True, exhaust=True, minz=True, nohard=True) as rc2:
        rc2.on_core = lambda: best.prove(least + rc2.cost, "sat")
        rc2.on_model = lambda model: best.offer(program.choices.coloring(np.array(model, dtype=np.int64)), "sat")
        rc2.compute()
        rc2.on_core()
