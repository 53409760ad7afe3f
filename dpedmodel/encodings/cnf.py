"""The 0/1 program as clauses. Its variables keep their numbers, and auxiliary ones follow."""

from __future__ import annotations

from typing import Any

import numpy as np

from dpedmodel.encodings import at_most_one, cardinality, zero_one
from dpedmodel.encodings.choices import candidates
from dpedmodel.encodings.clauses import Pool, Stream, clauses, spans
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


class Cnf:
    """`stream` makes the clauses afresh; `variables` and `clauses` are known once it has ended."""

    def __init__(self, instance: Instance, options: dict[str, Any]) -> None:
        self._distance, self._card = options["distance"], options["card"]
        self._blocks = options["blocks"] and not isinstance(instance.graph, General)
        zero_one.require_size(self._estimate(instance), options["max_size"])
        self.program = zero_one.build(instance, options["symmetry"], options["max_size"])
        if self._distance == "pairwise" and isinstance(instance.graph, General):
            lengths = self.program.apart.hi - self.program.apart.lo
            zero_one.require_size(int((lengths * (lengths - 1) // 2).sum()), options["max_size"])
        self.variables = self.clauses = 0

    def stream(self) -> Stream:
        pool, self.clauses = Pool(self.program.variables), 0
        for flat in self._all(pool):
            self.clauses += len(flat) - int(np.count_nonzero(flat))
            yield flat
        self.variables = pool.used

    def _all(self, pool: Pool) -> Stream:
        program, at_most = self.program, at_most_one.ENCODINGS[self._distance]
        yield from spans(program.one.terms, program.one.lo)
        yield from clauses(program.constant.terms * (2 * program.constant.bound - 1))
        yield from at_most(program.one, pool)
        yield from at_most(program.apart, pool)
        yield from spans(-program.order.terms, program.order.lo)
        demand = program.demand
        for lo, hi, k in zip(demand.lo.tolist(), demand.hi.tolist(), demand.bound.tolist(), strict=True):
            counted = demand.terms[lo:hi]
            if self._blocks and len(starts := self._block_starts(counted)) < len(counted):
                used = pool.take(len(starts))
                yield from clauses(-counted, np.repeat(used, np.diff(starts, append=len(counted))))
                yield from spans(counted, starts, -used)
                counted = used
            yield from cardinality.exactly(counted, k, self._card, pool)

    def _block_starts(self, variables: Longs) -> Longs:
        """Cut one color's variables into stretches that can each hold only one use of it."""
        choices = self.program.choices
        graph, vertices = choices.instance.graph, choices.vertex[variables - 1]
        last = vertices + choices.instance.capped_distances[choices.color[variables[0] - 1]]
        if not isinstance(graph, Cycle | General):
            last = np.minimum(last, graph.ends[np.searchsorted(graph.ends, vertices, "right")] - 1)
        jump, starts = np.searchsorted(vertices, last, "right").tolist(), [0]
        while jump[starts[-1]] < len(jump):
            starts.append(jump[starts[-1]])
        return np.array(starts, dtype=np.int64)

    def _estimate(self, instance: Instance) -> int:
        sizes, n, graph = candidates(instance), instance.size, instance.graph
        if self._distance == "ladder":
            total = n + 7 * sum(sizes)
        else:
            lengths = np.diff(instance.indexed.lists.starts)
            total = n + (n - len(lengths)) * len(sizes) ** 2 // 2 + int((lengths**2).sum()) // 2
            if not isinstance(graph, General):
                total += sum(m * min(m, d) for m, d in zip(sizes, instance.capped_distances.tolist(), strict=True))
        pieces = 1 if isinstance(graph, Cycle | General) else len(graph.lengths)
        for m, d, k in zip(sizes, instance.capped_distances.tolist(), instance.indexed.demands or (), strict=False):
            total += m + cardinality.estimate(min(m, n // (d + 1) + pieces) if self._blocks else m, k, self._card)
        return total
