"""Arguments for the checker, the shortest first. None is trusted: the first that the checker accepts is kept."""

from __future__ import annotations

import contextlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from dpedmodel.algorithms import flow
from dpedmodel.bounds import counting, rule_counting
from dpedmodel.bounds.cliques import Clique
from dpedmodel.bounds.relaxation import Weights
from dpedmodel.certificates import checker, solvers
from dpedmodel.model.graphs import General, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.rule import Rule, given
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.sequences import price_search, priced_walks
from dpedmodel.sequences.price_search import Prices

_LINEAR_SECONDS = 60.0

Certificate: TypeAlias = dict[str, Any]
Argument: TypeAlias = tuple[str, dict[str, Any]]


def make(instance: Instance, clue: object, clock: Clock, bound: int | None = None) -> Certificate | None:
    """A certificate that an instance has no coloring, or none whose value beats `bound`. That must be known already.

    Run it in a worker if time is limited.
    """
    obj, claim = instance.to_dict(), given(bound=bound)
    problem = checker.read_problem(obj)
    if bound is None:
        sources = [_by_counting(instance), _from_clue(instance, problem, clue)]
    else:
        sources = [_by_prices(instance, clue, instance.sign * bound, clock)]
    for source in (*sources, _from_solvers(obj, clue, clock, bound)):
        with contextlib.suppress(checker.NotProvedError):  # the rows were past the checker's limit
            for kind, argument in source:
                clock.check()
                with contextlib.suppress(checker.NotProvedError):
                    body = {"format": checker.FORMAT, **claim, "kind": kind, "argument": argument}
                    sentence = checker.prove(problem, body)
                    head = {"format": checker.FORMAT, "fingerprint": instance.fingerprint, "sentence": sentence}
                    if len(json.dumps(head | body)) < checker.MAX_BYTES - 100:  # a file adds a few line breaks
                        return head | body
    return None


def _by_prices(instance: Instance, clue: object, least: int, clock: Clock) -> Iterator[Argument]:
    """With no prices at all; with those that proved the bound; and with new ones, if something else did."""
    terms_alone = Prices(None, [], True, 1, [], [])
    yield _priced(instance, [terms_alone] if instance.objective and instance.objective.terms else [])
    if isinstance(clue, list):
        yield _priced(instance, clue)
    elif priced_walks.refusal(instance) is None:
        with contextlib.suppress(TimeLimitError):
            step = clock.within(clock.remaining / 2)
            if proof := worker.call(step, _prices_that_prove, instance, least, step):
                yield _priced(instance, proof)


def _prices_that_prove(instance: Instance, least: int, clock: Clock) -> list[Prices]:
    found = list[Prices]()

    def will_do(proved: int, proof: list[Prices]) -> bool:
        found[:] = proof if proved >= least else []
        return proved >= least

    price_search.bound(instance, clock, will_do)
    return found


def _priced(instance: Instance, proof: list[Prices]) -> Argument:
    """The checker numbers the hard rules under a key, and the soft ones, apart. Equal rules get a name each."""
    names, seen = defaultdict[Rule, list[str]](list), Counter[str]()
    for rule in instance.rules:
        key = rule.key if rule.weight is None else f"soft {rule.key}"
        names[rule].append(f"{key} {seen[key]}")
        seen[key] += 1
    for window in instance.distance_windows:
        names[window].append(f"distance {instance.color_index[window.colors[0]]}")

    def name(rule: Rule) -> str:
        names[rule] = [*names[rule][1:], names[rule][0]]
        return names[rule][-1]

    groups = [
        {
            "rules": [
                *map(name, own.followed),
                *["objective"] * (own.with_objective and instance.objective is not None),
            ],
            "scale": own.scale,
            "totals": own.totals,
            "prices": {name(rule): price for rule, price in own.priced},
        }
        for own in proof
    ]
    return "prices", {"groups": groups}


def _stretches(ends: list[tuple[int, int]]) -> list[object]:
    return [first if first == last else {"from": first, "to": last} for first, last in ends]


def _by_counting(instance: Instance) -> Iterator[Argument]:
    """The counterparts of `counting.refute`. None depends on the number of vertices."""
    graph, n, c = instance.graph, instance.size, len(instance.colors)
    yield "sum", {}
    if n and not c:
        yield "clique", {"vertices": [0]}
    for vertex, listed in instance.lists.items():
        if not listed or instance.precoloring.get(vertex, listed[0]) not in listed:
            yield "multipliers", {"vertices": [vertex], "multipliers": {f"vertex {vertex}": -1}}
    if len(instance.precoloring) > 1 and (pair := counting.clashing_pair(instance)):
        (u, v), color = pair, instance.color_index[instance.precoloring[pair[0]]]
        row = f"pair {color} {min(pair)} {max(pair)}" if isinstance(graph, General) else f"spacing {color} {u}"
        for name in (row, f"spacing {color} {v}"):
            yield "multipliers", {"vertices": [u, v], "multipliers": {f"vertex {u}": -1, f"vertex {v}": -1, name: 1}}
    for k, quota in enumerate(instance.quotas):
        if rule_counting.least_miss(instance, quota):
            yield "quota", {"quota": k}
    for numbers, _ in rule_counting.quotas_past_a_total(instance) if instance.totals else ():
        colors = [instance.color_index[name] for name in instance.quotas[numbers[0]].colors]
        for sign in (1, -1):  # they leave too little room, or they ask for too much
            rows = {f"quota {k}": sign for k in numbers} | {f"total {a}": -sign for a in colors}
            yield "multipliers", {"vertices": None, "multipliers": rows}
    if isinstance(graph, General) or not n or not c:
        return
    totals = np.array(list((instance.totals or dict.fromkeys(instance.colors, n * (c == 1))).values()))
    for color in np.flatnonzero(totals > counting.room(graph, instance.capped_distances))[:1].tolist():
        yield "window", {"spacing": color}
    for k, window in enumerate(instance.windows):
        if rule_counting.least_excess(instance, window):
            yield "window", {"spacing": c + k}
    longest = int(np.argmax(graph.lengths)) if isinstance(graph, Paths) else 0
    first = int(graph.ends[longest]) - graph.lengths[longest] if isinstance(graph, Paths) else 0
    if c <= (nearest := int(instance.capped_distances.min())):
        yield "clique", {"vertices": _stretches([(first, first + c)])}
    yield "cut", {"colors": [instance.colors[int((totals * (instance.capped_distances + 1.0)).argmax())]], "starts": []}
    blocks, rest = divmod(n, nearest + 1)
    yield "cut", {"colors": [instance.colors[a] for a in np.flatnonzero(totals > blocks)], "starts": [0, rest % n]}


def _from_clue(instance: Instance, problem: checker.Problem, clue: object) -> Iterator[Argument]:
    if isinstance(clue, counting.Overfull):
        yield "cut", {"colors": [instance.colors[clue.color]], "starts": []}
    elif isinstance(clue, flow.Cut):
        starts = [vertex % instance.size for vertex in clue.starts]
        yield "cut", {"colors": [instance.colors[a] for a in clue.colors], "starts": starts}
    elif isinstance(clue, Clique):
        yield "clique", {"vertices": clue.vertices}
    elif isinstance(clue, list):
        yield _priced(instance, clue)
    elif isinstance(clue, Weights):
        yield "multipliers", {"vertices": None, "multipliers": _row_multipliers(problem, clue)}


def _row_multipliers(problem: checker.Problem, weights: Weights) -> dict[str, int]:
    """Cover each color's gains, from left to right, with windows that start where the cover falls short."""
    gains, bonuses = weights.vertex.tolist(), weights.color.tolist()
    found = {f"vertex {v}": -gain for v, gain in enumerate(gains)}
    found |= {f"vertex {v}": bonuses[a] for v, a in problem.given.items()}
    found |= {f"total {a}": -bonus for a, bonus in enumerate(bonuses)}
    choices = [set() if v in problem.given else set(problem.choices(v)) for v in range(problem.n)]
    for a, distance in enumerate(problem.distance):
        for first, stop in pairwise(problem.ends) if distance else ():
            opened, cover = dict[int, int](), 0
            for v in range(first, stop):
                cover -= opened.get(v - distance - 1, 0)
                if a in choices[v] and (short := gains[v] + bonuses[a] - cover) > 0:
                    opened[v] = found[f"spacing {a} {v}"] = short
                    cover += short
    return {name: factor for name, factor in found.items() if factor}


def _from_solvers(instance: dict[str, Any], clue: object, clock: Clock, bound: int | None) -> Iterator[Argument]:
    for vertices in [_stretches(clue.ends), None] if isinstance(clue, counting.Part) else [None]:
        with contextlib.suppress(TimeLimitError):
            step = clock.within(min(_LINEAR_SECONDS, clock.remaining / 3))
            if factors := worker.call(step, solvers.multipliers, instance, vertices, step, bound):
                yield "multipliers", {"vertices": vertices, "multipliers": factors}
        if steps := worker.call(clock, solvers.refutation, instance, vertices, clock, bound):
            yield "clauses", {"vertices": vertices, "steps": steps}
