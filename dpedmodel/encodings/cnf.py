"""The 0/1 program as clauses, each row by its shape. Its variables keep their numbers, and auxiliary ones follow."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from dpedmodel.encodings import at_most_one, cardinality, pseudo_boolean, sliding, zero_one
from dpedmodel.encodings.choices import candidates
from dpedmodel.encodings.clauses import Pool, Stream, clauses, gathered, spans
from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.model.arrays import Longs
from dpedmodel.model.graphs import Cycle, General
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.options import Option

OPTIONS = {
    "distance": Option("ladder", "the encoding of at-most-one", tuple(at_most_one.ENCODINGS)),
    "card": Option("totalizer", "the encoding of demands", cardinality.NAMES),
    "blocks": Option(True, "count stretches of d + 1 vertices, not single vertices"),
    **zero_one.OPTIONS,
}
_LONG_CLAUSE = 12  # past this length, clauses that slide over each other give way to counters
_LARGE_COUNTER = 200_000
_FEW_REPEATS = 64  # literals that a row may gain by repeating each as often as its coefficient says

Part: TypeAlias = tuple[int, Callable[[Pool], Stream]]  # about how many clauses, and what makes them


class Cnf:
    """`stream` makes the clauses afresh; `variables` and `clauses` are known once it has ended."""

    def __init__(self, instance: Instance, options: dict[str, Any]) -> None:
        self._distance, self._card, self._max_size = options["distance"], options["card"], options["max_size"]
        self._blocks = options["blocks"] and not isinstance(instance.graph, General)
        zero_one.require_size(self._estimate(instance), self._max_size)
        self.program = zero_one.build(instance, options["symmetry"], self._max_size)
        self._parts = [part for rows in self.program.families for part in self._translate(rows)]
        zero_one.require_size(sum(size for size, _ in self._parts), self._max_size)
        self.variables = self.clauses = 0

    def stream(self) -> Stream:
        pool, self.clauses = Pool(self.program.variables), 0
        for _, make in self._parts:
            for flat in make(pool):
                self.clauses += len(flat) - int(np.count_nonzero(flat))
                yield flat
        self.variables = pool.used

    def _translate(self, given: Rows) -> Iterator[Part]:
        lowest, highest = given.extremes
        heavy = highest - lowest > given.hi - given.lo + _FEW_REPEATS
        for row in map(Row._make, given.where(heavy)):
            yield pseudo_boolean.estimate(row), partial(pseudo_boolean.encode, row)
        rows = self._on_literals(given.where(~heavy))
        exact = (rows.least == rows.most) & (rows.counted | ((rows.most > 1) & (rows.most < rows.hi - rows.lo - 1)))
        if totals := sliding.running_totals(rows):
            yield 5 * int((totals[1] - totals[0] + 1).clip(0).sum()), partial(sliding.with_total, rows, *totals)
        rest = rows.where(~exact)
        negated = replace(rest, variables=-rest.variables, most=rest.hi - rest.lo - rest.least)
        yield from self._at_most(negated, prefer_clauses=True)
        yield from () if totals else self._at_most(rest, prefer_clauses=bool((rest.most != 1).any()))
        for literals, _, k, _ in rows.where(exact):
            counted = np.array(literals, dtype=np.int64)
            starts = self._block_starts(counted) if rows.counted and self._blocks else np.arange(len(counted))
            yield cardinality.estimate(len(starts), k, self._card), partial(self._exactly, counted, starts, k)

    def _on_literals(self, rows: Rows) -> Rows:
        """The rows as counts of true literals. A negative coefficient negates, and a larger one repeats."""
        if rows.coefficients is None:
            return rows
        times, (lowest, _) = np.abs(rows.coefficients), rows.extremes
        times[~rows.in_some_row & (times > _FEW_REPEATS)] = 0
        zero_one.require_size(int(times.sum()), self._max_size)
        literals, edges = np.repeat(np.sign(rows.coefficients) * rows.variables, times), np.append(0, np.cumsum(times))
        return Rows(rows.name, literals, edges[rows.lo], edges[rows.hi], rows.least - lowest, rows.most - lowest)

    def _at_most(self, rows: Rows, prefer_clauses: bool) -> Iterator[Part]:
        """The upper bounds of rows on literals."""
        rows = rows.where(rows.most < rows.hi - rows.lo)
        lengths, apart = rows.hi - rows.lo, not (rows.lo[1:] < rows.hi[:-1]).any()
        clause = (rows.most == lengths - 1) & (apart | (lengths <= _LONG_CLAUSE)) & (prefer_clauses | (rows.most != 1))
        if some := rows.where(clause):
            yield len(some), lambda pool, rows=some: gathered(-rows.variables, rows.lo, rows.hi)  # type: ignore[misc]
        if some := rows.where(~clause & (rows.most == 0)):
            yield some.size, partial(_none_true, some)
        if some := rows.where(~clause & (rows.most == 1)):
            yield at_most_one.estimate(some, self._distance), partial(at_most_one.ENCODINGS[self._distance], some)
        if (counted := rows.where(~clause & (rows.most > 1))) and not apart:
            yield sliding.estimate(counted), partial(sliding.at_most, counted)
        for literals, _, _, k in counted if apart else ():
            one = Rows.spans("", np.array(literals), np.array([0]), np.array([len(literals)]), most=k)
            if sliding.estimate(one) <= _LARGE_COUNTER:
                yield sliding.estimate(one), partial(sliding.at_most, one)
            else:
                size = cardinality.estimate(len(literals), k, "kmtotalizer")
                yield size, partial(cardinality.at_most, one.variables, k, self._card)

    def _exactly(self, literals: Longs, starts: Longs, k: int, pool: Pool) -> Stream:
        """Count blocks, each of which has at most one true literal."""
        if len(starts) < len(literals):
            used = pool.take(len(starts))
            yield from clauses(-literals, np.repeat(used, np.diff(starts, append=len(literals))))
            yield from spans(literals, starts, -used)
            literals = used
        yield from cardinality.exactly(literals, k, self._card, pool)

    def _block_starts(self, variables: Longs) -> Longs:
        """Cut one color's variables into stretches that can each hold only one use of it; others stay single."""
        choices = self.program.choices
        known = variables.min() > 0 and variables.max() <= len(choices) and (np.diff(variables) > 0).all()
        if not known or np.ptp(choices.color[variables - 1]):
            return np.arange(len(variables))
        graph, vertices = choices.instance.graph, choices.vertex[variables - 1]
        last = vertices + choices.instance.capped_distances[choices.color[variables[0] - 1]]
        if not isinstance(graph, Cycle | General):
            last = np.minimum(last, graph.ends[np.searchsorted(graph.ends, vertices, "right")] - 1)
        jump, starts = np.searchsorted(vertices, last, "right").tolist(), [0]
        while jump[starts[-1]] < len(jump):
            starts.append(jump[starts[-1]])
        return np.array(starts, dtype=np.int64)

    def _estimate(self, instance: Instance) -> int:
        """The clauses of the basic rules, by arithmetic alone, so that far too many are refused at once."""
        sizes, n, graph, distances = (
            candidates(instance),
            instance.size,
            instance.graph,
            instance.capped_distances.tolist(),
        )
        if self._distance == "ladder":
            total = n + 7 * sum(sizes)
        else:
            lengths = np.diff(instance.indexed.lists.starts)
            total = n + (n - len(lengths)) * len(sizes) ** 2 // 2 + int((lengths**2).sum()) // 2
            if not isinstance(graph, General):
                total += sum(m * min(m, d) for m, d in zip(sizes, distances, strict=True))
        pieces = 1 if isinstance(graph, Cycle | General) else len(graph.lengths)
        for m, d, k in zip(sizes, distances, instance.indexed.demands or (), strict=False):
            total += m + cardinality.estimate(min(m, n // (d + 1) + pieces) if self._blocks else m, k, self._card)
        return total


def _none_true(rows: Rows, pool: Pool) -> Stream:
    return clauses(-rows.variables[rows.in_some_row])
