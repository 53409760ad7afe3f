"""The 0/1 program. CP-SAT, the ILP solvers, the CNF and every export are translations of this one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from dpedmodel.encodings import conflicts, digits, running_sums
from dpedmodel.encodings.choices import Choices, candidates
from dpedmodel.encodings.clauses import Pool
from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.encodings.rules import rows_of_rules
from dpedmodel.encodings.symmetry import precedence
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, require_at_most
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.runtime.options import Option

OPTIONS = {
    "symmetry": Option(True, "order interchangeable colors"),
    "max_size": Option(MAX_MODEL_SIZE, "the largest model to build, in terms or clauses"),
}


@dataclass(frozen=True)
class Program:
    """Variables from 1 to `variables`, of which `choices` come first. No row is empty.

    `objective` is minimized. With `offset` added, it is the instance's cost.

    The rows named `constant` are there only if there would be no variable, or a row that nothing can satisfy. They
    fix one more variable to 0, and in the second case to 1 as well.
    """

    choices: Choices
    variables: int
    families: tuple[Rows, ...]
    objective: dict[int, int] = field(default_factory=dict)
    offset: int = 0

    @property
    def stats(self) -> dict[str, float]:
        return {"variables": self.variables, "constraints": sum(map(len, self.families))}

    @property
    def inequalities(self) -> list[tuple[str, Rows]]:
        """The rows by relation, for formats that have no row with two sides."""
        return [part for rows in self.families for part in rows.one_sided()]

    @property
    def heft(self) -> int:
        """The largest sum of the sizes of one row's coefficients, among the families that have any but 1."""
        weighted = (rows.extremes for rows in self.families if rows.coefficients is not None)
        return max((int((highest - lowest).max(initial=0)) for lowest, highest in weighted), default=0)

    def without_offset(self) -> Program:
        """The same program, in which a variable that is fixed to 1 carries the offset. Any format can say that."""
        if not self.offset:
            return self
        one = self.variables + 1
        fixed = Rows.listed("offset", [Row([one], None, 1, 1)])
        return Program(self.choices, one, (*self.families, fixed), self.objective | {one: self.offset})

    def lightened(self, heaviest: int) -> Program:
        """The same program for a back end that is exact only on rows up to this heft."""
        pool = Pool(self.variables)
        families = tuple(part for rows in self.families for part in digits.lightened(rows, heaviest, pool))
        return replace(self, variables=pool.used, families=families)


def require_size(size: int, max_size: int) -> None:
    """Refuse a model that is too large to build."""
    require_at_most(size, max_size, "model size", "max_size")


def require_room(instance: Instance, max_size: int) -> None:
    """Refuse by arithmetic a model whose rows are too large to write out; cliques are counted as they are found."""
    n, line = instance.size, not isinstance(instance.graph, General)
    sizes = zip(candidates(instance), instance.capped_distances.tolist(), strict=True)
    require_size(n + sum(2 * m + (max(1, min(m, n - d)) * min(m, d + 1) if line else 0) for m, d in sizes), max_size)


def written_out(instance: Instance, symmetry: bool, max_size: int) -> Program:
    """The program for a back end that writes each row out, so with running sums in place of long windows."""
    require_room(instance, max_size)
    return build(instance, symmetry, max_size, running=True)


@not_collected()
def build(instance: Instance, symmetry: bool, max_size: int, running: bool = False) -> Program:
    """The program whose solutions are the valid colorings; with `symmetry`, at least one renaming of each."""
    require_size(instance.size + 2 * sum(candidates(instance)), max_size)
    choices = Choices.of(instance)
    first: list[int] = []
    if isinstance(instance.graph, General):
        covers = conflicts.cliques(instance, instance.graph, max_size)
        apart = [conflicts.clique_rows(choices, covers), conflicts.full_clique_rows(choices, covers)]
        first = max((cover[0] for cover in covers.values() if cover), key=len, default=[])
    else:
        apart = [conflicts.windows(choices, instance.graph)]
    one = Rows.spans("one", np.arange(1, len(choices) + 1), choices.starts[:-1], choices.starts[1:], least=1, most=1)
    variables = Variables(choices, max_size)
    further = list(rows_of_rules(variables))
    if running:
        further = [part for rows in further for part in running_sums.written_out(_needed(rows), variables)] + [
            rows.where(~_attainable(rows)) for rows in further
        ]
    families = [one, *apart, _demands(choices), *further, *([precedence(choices, first)] if symmetry else [])]
    impossible = not (all(_attainable(rows).all() for rows in families) and _adds_up(instance))
    values = range(2 if impossible else 0 if len(choices) else 1)
    extra = variables.take(bool(values)).tolist()
    families = [_needed(rows) for rows in families]
    families.insert(1, Rows.listed("constant", (Row(extra, None, value, value) for value in values)))
    return Program(choices, variables.used, tuple(filter(None, families)), variables.costs, variables.offset)


def without_trivial_rows(program: Program) -> tuple[Program, bool]:
    """The program without the rows that always hold or never; and whether there was none of the second kind."""
    possible = all(_attainable(rows).all() for rows in program.families)
    return replace(program, families=tuple(filter(None, map(_needed, program.families)))), possible


def _demands(choices: Choices) -> Rows:
    demands, free = np.array(choices.instance.indexed.demands or (), dtype=np.int64), choices.free_by_color
    edges = np.searchsorted(choices.color[free], np.arange(len(demands) + 1))
    return Rows("demand", free + 1, edges[:-1], edges[1:], demands, demands, counted=True)


def _attainable(rows: Rows) -> np.ndarray:
    lowest, highest = rows.extremes
    return np.asarray(np.maximum(rows.least, lowest) <= np.minimum(rows.most, highest))


def _needed(rows: Rows) -> Rows:
    """Without the rows that always hold, or never."""
    lowest, highest = rows.extremes
    kept = _attainable(rows) & ((rows.least > lowest) | (rows.most < highest))
    return rows if kept.all() else rows.where(kept)


def _adds_up(instance: Instance) -> bool:
    """The rows imply this, but as a pigeonhole formula, which clause learning cannot refute in time."""
    demands = instance.indexed.demands
    return demands is None or sum(demands) == instance.size - len(instance.indexed.precoloring)
