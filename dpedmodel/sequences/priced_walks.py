"""A lower bound on a coloring's cost, from prices on everything that is counted.

A coloring is a walk through a group's automaton that also meets some counts: totals, quotas, linear constraints and
patterns' places. Drop those, and let the walk pay a price for each unit that it adds to one. Whatever the prices, the
cheapest walk, less what the counts' limits are worth, costs no more than the best coloring. One backward pass finds it.
Costs and prices are in units of 1 / `scale`, and all of it is in integers.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dpedmodel.model import features
from dpedmodel.model.arrays import Longs, LongTable
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_WEIGHT
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.primitives import INDEX
from dpedmodel.sequences.automata import REJECTED
from dpedmodel.sequences.counts import CellSum, allowed_cells, cell_count
from dpedmodel.sequences.groups import Group

FEATURES = features.HARD | features.OPTIMIZING
LOST = 2**61  # the cost of a walk that cannot go on; three of them fit into 64 bits, and no real walk is near half
MOST_CELLS = 4_000_000  # vertices x colors, and also the cells of the priced sums together
_MOST_SUMS = 300
_HEFT = 2**56  # what the sizes of a walk's costs and prices may add up to
_FINENESS = 2**20
_DEAREST_PRICE = 64  # in the costs of the dearest step


class Count(NamedTuple):
    """A price above 0 is worth `most` times itself, and one below 0 `least` times. It lies from `lowest` to `highest`.

    One vertex changes the count by at most `unit`. `rule` is None for the total of some colors.
    """

    rule: Rule | None
    least: int
    most: int
    lowest: float
    highest: float
    unit: int = 1


class CheapestWalk(NamedTuple):
    """Its own `cost`, without prices or scale; its `counts`; and the `bound` that follows, in units of 1 / scale."""

    coloring: Longs
    cost: int
    counts: Longs
    bound: int


def refusal(instance: Instance) -> str | None:
    if reason := features.refusal(instance, FEATURES):
        return reason
    if instance.size * len(instance.colors) > MOST_CELLS:
        return f"it has more than {MOST_CELLS:,} vertices x colors"
    if instance.objective is not None and sum(abs(term[2]) for term in instance.objective.terms) > MAX_WEIGHT:
        return f"its objective's coefficients add up to more than {MAX_WEIGHT:,}"
    return None if instance.size and instance.colors else "it has no vertices, or no colors"


class PricedWalks:
    """The walks of one group. The `first` of an instance's groups also pays for the objective and for soft sums.

    Colors that the group cannot tell apart are one *class*, with one price for their totals. `counts` has those
    totals, then the counted patterns, and then the quotas and linear constraints. Every cost is a multiple of `grain`.
    A `scale` of 0 says that the numbers are too large.
    """

    def __init__(self, instance: Instance, group: Group, first: bool) -> None:
        self.instance, self.group, self.automaton, self.first = instance, group, group.automaton, first
        n, graph, objective = instance.size, instance.graph, instance.objective
        self.ends: list[int] = [0, *graph.ends.tolist()] if isinstance(graph, Paths) else [0, n]
        summed = _sums_that_fit(instance, first)
        self._sums = [CellSum.of_rule(instance, rule) for rule in summed]
        self._terms = CellSum.of_terms(instance, objective.costs if objective and first else ())
        self._allowed = allowed_cells(instance)
        self.class_of = self._classes()
        weights = [rule.weight for rule in (*group.rules, *summed) if rule.weight]
        self.grain = math.gcd(*weights, *self._terms.amounts.tolist()) or 1
        sizes = sorted(
            [*weights, *filter(None, [int(np.abs(self._terms.amounts).sum()) // max(1, len(self._terms[0]))])]
        )
        self.usual_cost = sizes[len(sizes) // 2] if sizes else 1
        dearest = int(
            self.automaton.cost.max() + self.automaton.final.max() + np.abs(self._terms.amounts).max(initial=0)
        )
        self.counts = self._counts(summed, _DEAREST_PRICE * max([dearest, *weights]) if dearest or weights else 1)
        heft = n * (dearest + 1 + sum(max(-x.lowest, x.highest) * x.unit for x in self.counts))
        self.scale = min(_FINENESS * max((x.unit for x in self.counts), default=1), int(_HEFT // heft))
        self.to_go = np.zeros((n + 1, len(self.automaton.target)), dtype=np.int64)

    def _classes(self) -> Longs:
        c, free = (
            len(self.instance.colors),
            np.delete(self._allowed, self.instance.indexed.precoloring.vertices, axis=0),
        )
        singled_out = np.asarray(free.any(axis=0) & ~free.all(axis=0))
        for cells, _ in (self._terms, *self._sums):
            singled_out[cells % c] = True
        letters = np.where(free.any(axis=0), self.automaton.letters, -1)
        return np.unique(np.where(singled_out, c + np.arange(c), letters), return_inverse=True)[1]

    def _counts(self, summed: Sequence[Quota | Linear], dearest_price: float) -> list[Count]:
        def count(rule: Rule, least: int | None, most: int | None, reach: int, unit: int = 1) -> Count:
            """A limit far out of reach is brought nearer, which only weakens the bound."""
            cap = dearest_price / unit if rule.weight is None else rule.weight
            limits = (max(-reach - 1, min(limit or 0, reach + 1)) for limit in (least, most))
            has_least, has_most = least is not None and least > -reach, most is not None and most < reach
            return Count(rule, next(limits), next(limits), -cap * has_least, cap * has_most, unit)

        instance, found = self.instance, []
        if instance.totals is not None:
            totals = np.bincount(self.class_of, np.minimum(list(instance.totals.values()), instance.size + 1))
            found += [Count(None, int(k), int(k), -dearest_price, dearest_price) for k in totals]
        for pattern in self.group.counted:  # where a cycle is cut open, places are lost
            lost = (len(pattern.steps) - 1) * isinstance(instance.graph, Cycle)
            found.append(
                count(pattern, pattern.at_least - lost if pattern.at_least else None, pattern.at_most, instance.size)
            )
        for rule, (_, amounts) in zip(summed, self._sums, strict=True):
            least = None if isinstance(rule, Quota) and not rule.at_least else rule.at_least
            found.append(
                count(rule, least, rule.at_most, int(np.abs(amounts).sum()), int(np.abs(amounts).max(initial=1)))
            )
        return found

    def priced(self, prices: Longs) -> tuple[LongTable, LongTable]:
        """What each transition costs under these prices, and what each cell does."""
        (n, c), totals = self._allowed.shape, len(self.counts) - len(self._sums) - len(self.automaton.hits)
        transitions = self.automaton.cost * self.scale
        for price, hits in zip(prices[totals:], self.automaton.hits, strict=False):
            transitions += price * hits
        transitions[self.automaton.target == REJECTED] = LOST
        cells = np.tile(prices[self.class_of], n) if totals else np.zeros(n * c, dtype=np.int64)
        cells[self._terms.cells] += self.scale * self._terms.amounts
        for price, (own, amounts) in zip(prices[len(prices) - len(self._sums) :], self._sums, strict=True):
            cells[own] += price * amounts
        return np.ascontiguousarray(transitions), np.where(self._allowed, cells.reshape(n, c), LOST)

    def cheapest(self, prices: Longs, clock: Clock) -> CheapestWalk | None:
        """None if there is no walk at all. It leaves in `to_go` the least cost from each vertex and state on."""
        automaton, (transitions, cells) = self.automaton, self.priced(prices)
        order = np.argsort(automaton.letters, kind="stable")
        steps = np.minimum.reduceat(
            cells[:, order], np.searchsorted(automaton.letters[order], range(transitions.shape[1])), axis=1
        )
        final = np.where(automaton.final == REJECTED, LOST, automaton.final * self.scale)
        tables = _Tables(np.maximum(automaton.target, 0), transitions, np.ascontiguousarray(steps), final, self.to_go)
        jit.prepare("walks", len(steps) * transitions.size, clock)
        walked = np.zeros((2, len(steps)), dtype=np.int64)
        paths = [(first, stop) for first, stop in pairwise(self.ends) if first < stop]
        for first, stop in paths:
            for lo, hi in _backward.slices(stop - first, transitions.size // 4, clock):
                _backward(tables, stop - hi, stop - lo, stop)
            if self.to_go[first, 0] > LOST // 2:
                return None
            _forward(tables, first, stop, walked)
        return self._described(walked, cells, prices, paths)

    def _described(
        self, walked: LongTable, cells: LongTable, prices: Longs, paths: list[tuple[int, int]]
    ) -> CheapestWalk:
        automaton, (states, letters) = self.automaton, walked
        coloring = np.where(automaton.letters == letters[:, None], cells, LOST).argmin(axis=1)
        has = (coloring[:, None] == np.arange(cells.shape[1])).ravel()
        last = [stop - 1 for _, stop in paths]
        cost = (
            automaton.cost[states, letters].sum() + automaton.final[automaton.target[states[last], letters[last]]].sum()
        )
        totals = np.bincount(self.class_of[coloring], minlength=self.class_of.max() + 1)
        counts = [
            *(totals if self.instance.totals is not None else ()),
            *(hits[states, letters].sum() for hits in automaton.hits),
            *(amounts[has[own]].sum() for own, amounts in self._sums),
        ]
        worth = sum(
            price * (x.most if price > 0 else x.least) for price, x in zip(prices.tolist(), self.counts, strict=True)
        )
        return CheapestWalk(
            coloring,
            int(cost + self._terms.amounts[has[self._terms.cells]].sum()),
            np.array(counts, dtype=np.int64),
            sum(int(self.to_go[first, 0]) for first, _ in paths) - worth,
        )

    def rounded_up(self, bound: int) -> int:
        """From units of 1 / `scale` to the next cost that a coloring can have."""
        return -(-bound // (self.scale * self.grain)) * self.grain


def _sums_that_fit(instance: Instance, first: bool) -> list[Quota | Linear]:
    """To leave any out is a relaxation."""
    kept, cells = list[Quota | Linear](), 0
    for rule in instance.rules:
        if isinstance(rule, Quota | Linear) and (first or rule.weight is None) and len(kept) < _MOST_SUMS:
            fits = cells + cell_count(instance, rule) <= MOST_CELLS and (rule.weight or 0) <= MAX_WEIGHT
            kept, cells = kept + [rule] * fits, cells + cell_count(instance, rule) * fits
    return kept


class _Tables(NamedTuple):
    target: LongTable  # by state and letter; a transition that is rejected leads anywhere, and costs `LOST`
    transition_cost: LongTable
    step_cost: LongTable  # by vertex and letter
    final: Longs
    to_go: LongTable


@jit.kernel("walks", elementwise=True)
def _backward(tables: _Tables, lo: int, hi: int, stop: int) -> None:
    """Fill in `to_go` from vertex `hi - 1` down to `lo`, on a path that ends before `stop`."""
    for vertex in range(hi - 1, lo - 1, -1):
        for state in range(len(tables.final)):
            least = LOST
            for letter in range(tables.target.shape[1]):
                target = tables.target[state, letter] & INDEX
                rest = tables.final[target] if vertex + 1 == stop else tables.to_go[vertex + 1, target]
                least = min(least, tables.transition_cost[state, letter] + tables.step_cost[vertex, letter] + rest)
            tables.to_go[vertex, state] = least if least < LOST // 2 else LOST


@jit.kernel("walks", elementwise=True)
def _forward(tables: _Tables, first: int, stop: int, walked: LongTable) -> None:
    """Note the states and the letters of a cheapest walk along one path."""
    state = 0
    for vertex in range(first, stop):
        for letter in range(tables.target.shape[1]):
            target = tables.target[state, letter]
            rest = tables.final[target] if vertex + 1 == stop else tables.to_go[vertex + 1, target]
            cost = tables.transition_cost[state, letter] + tables.step_cost[vertex, letter] + rest
            if cost == tables.to_go[vertex, state]:
                walked[0, vertex], walked[1, vertex], state = state, letter, target
                break
