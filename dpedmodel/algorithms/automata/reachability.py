"""Which states a word can be in at its constrained positions, whatever its letter counts.

Lengths modulo a period are hard for integer search and easy here.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping

from dpedmodel.algorithms.automata.nfa import NFA
from dpedmodel.runtime.clock import Clock

_PATIENCE = 1000  # steps to wait for the sets of states to repeat


def live_states(nfa: NFA, fixed: Mapping[int, Hashable], length: int, clock: Clock) -> list[set[Hashable]]:
    """For each constrained position in order, then for the end, a superset of the states just before it."""
    after, before = defaultdict(list), defaultdict(list)
    for source, _, target in nfa.transitions:
        after[source].append(target)
        before[target].append(source)
    positions = sorted(fixed)
    gaps = [hi - lo - 1 for lo, hi in zip([-1, *positions], [*positions, length], strict=True)]
    live = [_advance({nfa.initial}, gaps[0], after, clock)]
    for position, gap in zip(positions, gaps[1:], strict=True):
        stepped = {v for u, letter, v in nfa.transitions if letter == fixed[position] and u in live[-1]}
        live.append(_advance(stepped, gap, after, clock))
    live[-1] &= set(nfa.finals)
    for k in reversed(range(len(positions))):
        ahead = _advance(live[k + 1], gaps[k + 1], before, clock)
        live[k] &= {u for u, letter, v in nfa.transitions if letter == fixed[positions[k]] and v in ahead}
    return live


def _advance(states: set[Hashable], steps: int, step: Mapping[Hashable, list[Hashable]], clock: Clock) -> set[Hashable]:
    history = {frozenset(states): 0}
    for taken in range(1, min(steps, _PATIENCE) + 1):
        clock.check()
        states = {target for state in states for target in step[state]}
        if (first := history.setdefault(frozenset(states), taken)) < taken:
            return set(list(history)[first + (steps - first) % (taken - first)])
    return states if steps <= _PATIENCE else {target for targets in step.values() for target in targets}
