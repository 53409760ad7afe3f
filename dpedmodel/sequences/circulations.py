"""Paths and cycles whose other rules repeat with a period, as flows through the rules' automaton. Run it in a worker.

Copy the automaton for each position in the period. A coloring is then a walk, closed on a cycle, and all that is
counted depends only on how often it takes each arc. So the integer program does not grow with the number of periods.
Counts that are balanced and connected can be read back as an Euler tour; `flows` enforces connection with cuts.
The period is found from the vertices' lists, precoloring and sums, and may be the whole length.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dpedmodel.model import classes, features
from dpedmodel.model.arrays import Longs, LongTable
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import Cycle, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime import cp_solver, integer_programs
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.integer_programs import Row
from dpedmodel.sequences import automata, euler, pumping
from dpedmodel.sequences.automata import REJECTED, Automaton
from dpedmodel.sequences.counts import CellSum, allowed_cells
from dpedmodel.sequences.flows import Network

FEATURES = features.HARD
MOST_ARCS = 100_000
_MOST_ENTRIES = 400_000_000  # vertices x colors x sums, which are compared to find the period


def refusal(instance: Instance) -> str | None:
    if reason := features.refusal(instance, FEATURES) or classes.on_line(instance):
        return reason
    if not instance.size or not instance.colors:
        return "it has no vertices, or no colors"
    if instance.size > MAX_LISTED or instance.size * len(instance.colors) * (1 + len(instance.rules)) > _MOST_ENTRIES:
        return f"it has more than {MAX_LISTED:,} vertices, or {_MOST_ENTRIES:,} vertices x colors x rules"
    linear = (rule for rule in instance.rules if isinstance(rule, Linear))
    if any(abs(term[2]) > cp_solver.ORDINARY // 100 for rule in linear for term in rule.terms):
        return f"a linear constraint has a coefficient past {cp_solver.ORDINARY // 100:,}"
    return None


class _Arcs(NamedTuple):
    """Arc k takes `color[k]` from `state[k]`, at position `layer[k]`. A node is layer x states + state."""

    layer: Longs
    state: Longs
    color: Longs
    source: Longs
    target: Longs

    def where(self, kept: np.ndarray) -> _Arcs:
        return _Arcs(*(column[kept] for column in self))


def solve(instance: Instance, clock: Clock, seed: int, most_arcs: int = MOST_ARCS, least_periods: int = 1) -> Answer:
    """Raise `LimitError` if the network is past `most_arcs`, or the rules repeat less often than `least_periods`."""
    n, c, cyclic = instance.size, len(instance.colors), isinstance(instance.graph, Cycle)
    rules = [x for rule in (*instance.rules, *instance.distance_windows) for x in _as_if_endless(rule, instance)]
    automaton = _product(instance, rules, most_arcs, clock)
    sums = [rule for rule in rules if isinstance(rule, Quota | Linear)]
    allowed, restarts = allowed_cells(instance), np.zeros(n, dtype=bool)
    if isinstance(instance.graph, Paths) and not instance.graph.single:
        restarts[instance.graph.ends[instance.graph.ends > 0] - 1] = True
    longest = min(n // least_periods, most_arcs // automaton.target.size)
    period = _period([allowed, restarts], (_table(instance, rule) for rule in sums), cyclic, longest, clock)
    arcs = _arcs(automaton, allowed[:period], restarts[:period])
    require_at_most(len(arcs.layer), most_arcs, "arcs of the circulation", "max_arcs")
    width = len(automaton.target)
    ends = np.arange(width) if cyclic else n % period * width + np.array(automaton.accepting, dtype=np.int64)
    arcs = _useful(arcs, period * width, None if cyclic else ends, clock)
    ranges = [
        _range(hits[arcs.state, automaton.letters[arcs.color]], rule, n)
        for rule, hits in zip(filter(automata.is_counted, rules), automaton.hits, strict=True)
    ]
    ranges += [_range(_table(instance, rule)[arcs.layer, arcs.color], rule, n) for rule in sums]
    groups = [arcs.color == a for a in range(c)] if instance.totals else [arcs.color >= 0]
    totals = list(instance.totals.values()) if instance.totals else [n]
    rows = [(np.flatnonzero(members).tolist(), total) for members, total in zip(groups, totals, strict=True)]
    links = list(zip(arcs.source.tolist(), arcs.target.tolist(), strict=True))
    network, taken = Network(links, np.intersect1d(ends, arcs.target).tolist(), rows, ranges), None
    if network.finals and sum(totals) == n and all(least <= most for _, least, most in ranges):
        taken = (_closed_walk if cyclic else _walk)(network, clock, seed)
    if taken is None:
        return infeasible("no walk through the rules' automaton has the counts that are asked for")
    return Answer("feasible", arcs.color[taken], stats={"period": period, "arcs": len(links)})


def _walk(network: Network, clock: Clock, seed: int) -> Longs | None:
    """Its arcs in order, from node 0."""
    if (amounts := pumping.find_walk(network, clock, seed)) is None:
        return None
    return np.concatenate([np.tile(run, repeat) for run, repeat in euler.walk(network.arcs, amounts)])


def _closed_walk(network: Network, clock: Clock, seed: int) -> Longs | None:
    """It passes one of the `finals`. Each in turn is tried as the start, and then barred.

    The next is the busiest in a circulation that need not be connected; without one, there is no closed walk.
    """
    sources, size = np.array([source for source, _ in network.arcs], dtype=np.int64), network.total

    def leaving(node: int) -> dict[int, int]:
        return dict.fromkeys(np.flatnonzero(sources == node).tolist(), 1)

    starts, loose = network.finals, replace(network, finals=[0])
    while (
        amounts := integer_programs.exactly([size] * len(sources) + [1], loose.equations(), clock, seed)
    ) is not None:
        start = starts[int(np.bincount(sources, amounts[:-1], max(starts) + 1)[starts].argmax())]
        renamed = {0: start, start: 0}
        arcs = [(renamed.get(source, source), renamed.get(target, target)) for source, target in network.arcs]
        through_it = replace(loose, arcs=arcs, ranges=[*loose.ranges, (leaving(start), 1, size)])
        if (taken := _walk(through_it, clock, seed)) is not None:
            return taken
        loose = replace(loose, ranges=[*loose.ranges, (leaving(start), 0, 0)])
    return None


def _as_if_endless(rule: Rule, instance: Instance) -> Iterator[Rule]:
    """A closed walk reads its word for ever. These rules say of that what the given one says of the cycle."""
    n, cyclic = instance.size, isinstance(instance.graph, Cycle)
    if cyclic and isinstance(rule, Window) and rule.length > n:
        yield Quota(colors=rule.colors, at_most=rule.at_most)
    elif cyclic and isinstance(rule, Pattern) and len(rule.steps) > n:
        yield Quota(colors=(), at_least=rule.at_least)
    elif isinstance(rule, Streak) and rule.at_least > n:
        yield Quota(colors=rule.colors, at_most=0)
    elif isinstance(rule, Streak) and rule.at_most is not None and rule.at_most >= n:
        yield replace(rule, at_most=None)
    else:
        yield rule


def _product(instance: Instance, rules: list[Rule], most_arcs: int, clock: Clock) -> Automaton:
    product = Automaton.free(len(instance.colors))
    for rule in (rule for rule in rules if isinstance(rule, Window | Streak | Pattern)):
        clock.check()
        own = automata.of_rule(rule, instance.colors, isinstance(instance.graph, Cycle), most_arcs)
        if (larger := own and product.times(own, most_arcs)) is None:
            raise LimitError(f"the rules' automaton has more than {most_arcs:,} transitions (raise it with max_arcs)")
        product = larger
    return product


def _table(instance: Instance, rule: Quota | Linear) -> LongTable:
    """What each vertex and color adds to a rule's sum."""
    table, (cells, amounts) = (
        np.zeros(instance.size * len(instance.colors), dtype=np.int16),
        CellSum.of_rule(instance, rule),
    )
    table[cells] = amounts
    return table.reshape(instance.size, -1)  # type: ignore[return-value]


def _period(first: list[np.ndarray], more: Iterator[LongTable], cyclic: bool, longest: int, clock: Clock) -> int:
    """The least shift, up to `longest`, under which every table stays the same. On a cycle it divides the length."""
    n = len(first[0])
    shifts = [shift for shift in range(1, longest + 1) if not cyclic or n % shift == 0]
    period = 1
    for table in (table for tables in (first, more) for table in tables):
        clock.check()
        own = next((shift for shift in shifts if shift % period == 0 and _repeats(table, shift)), n)
        if (period := min(n, math.lcm(period, own))) > longest:
            raise LimitError(f"its lists, precoloring and quotas do not repeat within {longest:,} vertices")
    return period


def _repeats(table: np.ndarray, shift: int) -> bool:
    later, earlier = table[shift:], table[: len(table) - shift]
    return np.array_equal(later[:1000], earlier[:1000]) and np.array_equal(later, earlier)


def _arcs(automaton: Automaton, allowed: np.ndarray, restarts: np.ndarray) -> _Arcs:
    """After a position that `restarts`, a path ends and the next begins."""
    moves, width = automaton.target[:, automaton.letters], len(automaton.target)
    layer, state, color = np.nonzero(allowed[:, None, :] & (moves != REJECTED))
    reached = moves[state, color]
    target = (layer + 1) % len(allowed) * width + np.where(restarts[layer], 0, reached)
    arcs = _Arcs(layer, state, color, layer * width + state, target)
    return arcs.where(~restarts[layer] | (automaton.final[reached] != REJECTED))


def _useful(arcs: _Arcs, nodes: int, ends: Longs | None, clock: Clock) -> _Arcs:
    """Without the arcs out of nodes that nothing enters, or into dead ends. A path goes from node 0 to the `ends`."""
    while True:
        clock.check()
        entered, left = (np.bincount(side, minlength=nodes) > 0 for side in (arcs.target, arcs.source))
        if ends is not None:
            entered[0] = left[ends] = True
        if (kept := entered[arcs.source] & left[arcs.target]).all():
            return arcs
        arcs = arcs.where(kept)


def _range(amounts: np.ndarray, rule: Rule, size: int) -> Row:
    assert isinstance(rule, Quota | Linear | Pattern)
    lowest, highest = size * int(amounts.min(initial=0)), size * int(amounts.max(initial=0))
    least = lowest if rule.at_least is None else max(lowest, rule.at_least)
    most = highest if rule.at_most is None else min(highest, rule.at_most)
    return dict(zip(np.flatnonzero(amounts).tolist(), amounts[amounts != 0].tolist(), strict=True)), least, most
