"""Parikh membership for any NFA, by an integer program over transition counts.

This stands in for the procedure of Kopczyński and To, and does not carry its running-time bound. The
program's size depends on the automaton alone. CP-SAT solves it in exact integers.

Counts that balance at every state are a walk plus, perhaps, cycles that the walk never touches. So a
solution with such a detached part is cut off, and the program is solved again, until it is connected.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

from dpedmodel.algorithms.automata import euler
from dpedmodel.algorithms.automata.nfa import NFA, Word
from dpedmodel.model.checks import natural
from dpedmodel.model.limits import MAX_VERTICES, require_at_most
from dpedmodel.runtime import cp_solver, worker
from dpedmodel.runtime.clock import Clock


def parikh_membership(
    nfa: NFA, counts: Mapping[Any, int], *, free: Collection[Hashable] = (), clock: Clock | None = None, seed: int = 0
) -> Word | None:
    """An accepted word that has each letter exactly as often as `counts` says, or None if there is none.

    A letter left out of `counts` may not occur, unless it is in `free`.

    >>> parikh_membership(NFA([(0, "a", 1), (1, "b", 0)], 0, [0]), {"a": 10**9, "b": 10**9}).counts["a"]
    1000000000
    """
    wanted = {letter: natural(amount, f"counts[{letter!r}]") for letter, amount in counts.items()}
    require_at_most(sum(wanted.values()), 4 * MAX_VERTICES, "letters in the word")
    number = {state: k for k, state in enumerate(nfa.states)}
    usable = [t for t in nfa.transitions if wanted.get(t[1], t[1] in free)]
    arcs = [(number[source], number[target]) for source, _, target in usable]
    with_letter = defaultdict(list)
    for arc, (_, letter, _) in enumerate(usable):
        with_letter[letter].append(arc)
    rows = [(with_letter[letter], amount) for letter, amount in wanted.items()]
    clock = clock or Clock()
    found = worker.call(clock, _flow, arcs, [number[q] for q in nfa.finals], rows, clock, seed)
    if found is None:
        return None
    return Word(tuple((tuple(usable[arc][1] for arc in run), k) for run, k in euler.walk(arcs, *found)))


def _flow(
    arcs: list[tuple[int, int]], finals: list[int], rows: list[tuple[list[int], int]], clock: Clock, seed: int
) -> tuple[list[int], int] | None:
    """How often an accepting walk from state 0 uses each arc, and where it ends."""
    # Between two counted letters, a shortest walk uses a free arc at most once.
    most = [sum(amount for _, amount in rows) + 1] * len(arcs)
    for members, amount in rows:
        for arc in members:
            most[arc] = amount
    lines = [f"variables {{ domain: [0, {top}] }}\n" for top in [*most, *[1] * len(finals)]]
    balance: dict[int, dict[int, int]] = defaultdict(dict, {0: {}})
    for arc, (source, target) in enumerate(arcs):
        if source != target:
            balance[source][arc], balance[target][arc] = 1, -1
    for k, state in enumerate(finals):
        balance[state][len(arcs) + k] = 1
    lines += [_linear(terms, int(state == 0), int(state == 0)) for state, terms in balance.items()]
    lines += [_linear(dict.fromkeys(members, 1), amount, amount) for members, amount in rows]
    variables = len(arcs) + len(finals)
    while True:
        import json, os
        values = cp_solver.run(cp_solver.parse(["".join(lines)]), clock, seed, **{"num_workers": 1, **json.loads(os.environ.get("CP", "{}"))}).values
        if values is None:
            return None
        flow = values[: len(arcs)].tolist()
        parts = [part for part in _components(arc for arc, k in zip(arcs, flow, strict=True) if k) if 0 not in part]
        if not parts:
            return flow, finals[int(values[len(arcs) : len(arcs) + len(finals)].argmax())]
        if os.environ.get("V"): print("cut", len(parts), clock.elapsed)
        for part in parts:  # either the walk enters this set of states, or it uses no arc inside it
            entering = [arc for arc, (u, v) in enumerate(arcs) if u not in part and v in part]
            inside = [arc for arc, (u, v) in enumerate(arcs) if u in part and v in part]
            lines.append("variables { domain: [0, 1] }\n")
            lines.append(_linear(dict.fromkeys(entering, 1), 1, 2**62, variables))
            lines.append(_linear(dict.fromkeys(inside, 1), 0, 0, -variables - 1))
            variables += 1


def _linear(terms: dict[int, int], least: int, most: int, when: int | None = None) -> str:
    guard = "" if when is None else f"enforcement_literal: {when} "
    body = f"vars: {list(terms)} coeffs: {list(terms.values())} domain: [{least}, {most}]"
    return f"constraints {{ {guard}linear {{ {body} }} }}\n"


def _components(arcs: Iterable[tuple[int, int]]) -> list[set[int]]:
    """The connected sets of states, directions aside."""
    part_of: dict[int, set[int]] = {}
    for u, v in arcs:
        small, large = sorted((part_of.setdefault(u, {u}), part_of.setdefault(v, {v})), key=len)
        if small is not large:
            large |= small
            part_of.update(dict.fromkeys(small, large))
    return list({id(part): part for part in part_of.values()}.values())
