"""Constrained membership for Parikh languages (CMPL), reduced to plain Parikh membership.

Every letter is followed by a counter letter. The automaton is copied once for each stretch between two
constrained positions, each copy with a counter letter of its own, and only the constrained letter leads
from a copy to the next. Fixing how often each counter letter occurs fixes where those steps are taken.

Departure from the paper: the initial state gets an in-copy like any other, so transitions may enter it.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from dpedmodel.algorithms.automata.membership import parikh_membership
from dpedmodel.algorithms.automata.nfa import NFA, Word
from dpedmodel.algorithms.automata.reachability import live_states
from dpedmodel.model.checks import natural
from dpedmodel.runtime.clock import Clock


@dataclass(frozen=True)
class CounterLetter:
    """The counter letter of one copy; it equals no letter of the user's."""

    copy: int


def to_parikh(
    nfa: NFA,
    counts: Mapping[Any, int],
    constraints: Mapping[int, Hashable] | Iterable[tuple[int, Hashable]],
    length: int | None = None,
) -> tuple[NFA, dict[Hashable, int]]:
    """Turn constraints on positions into letter counts.

    Parameters
    ----------
    nfa
        The automaton.
    counts
        How often each letter occurs.
    constraints
        Positions, from 0, and their letters.
    length
        Of the word. It is the sum of the counts unless some letters are free.

    Returns
    -------
    tuple of NFA and dict
        An automaton and counts that are a yes for Parikh membership exactly when the source is.

    Raises
    ------
    InputError
        For malformed counts or positions.

    Notes
    -----
    The construction in the paper's theorem on CMPL. For p constraints it makes p + 1 copies of the automaton.

    Examples
    --------
    >>> from dpedmodel.algorithms.automata import parikh_membership
    >>> print(parikh_membership(*to_parikh(dm.NFA([(0, "a", 1), (1, "b", 0)], 0, [0]), {"a": 1, "b": 1}, {0: "b"})))
    None
    """
    length = sum(counts.values()) if length is None else length
    pairs = set(constraints.items() if isinstance(constraints, Mapping) else constraints)
    fixed = {natural(position, "constraints: position"): letter for position, letter in pairs}
    if len(fixed) < len(pairs) or any(position >= length for position in fixed):
        return NFA([], nfa.initial, []), dict(counts)
    positions, states = sorted(fixed), nfa.states
    transitions: list[tuple[Hashable, Hashable, Hashable]] = []
    for copy in range(len(positions) + 1):
        transitions += [((copy, "in", q), CounterLetter(copy), (copy, "out", q)) for q in states]
        for source, letter, target in nfa.transitions:
            transitions.append(((copy, "out", source), letter, (copy, "in", target)))
            if copy < len(positions) and letter == fixed[positions[copy]]:
                transitions.append(((copy, "out", source), letter, (copy + 1, "in", target)))
    edges = [0, *positions, length]
    stretches = {CounterLetter(copy): edges[copy + 1] - edges[copy] for copy in range(len(positions) + 1)}
    finals = [(len(positions), "out", q) for q in nfa.finals]
    return NFA(transitions, (0, "out", nfa.initial), finals), {**counts, **stretches}


def constrained_membership(
    nfa: NFA,
    counts: Mapping[Any, int],
    constraints: Mapping[int, Hashable] | Iterable[tuple[int, Hashable]],
    *,
    free: Collection[Hashable] = (),
    length: int | None = None,
    clock: Clock | None = None,
    seed: int = 0,
) -> Word | None:
    """Find an accepted word with given letter counts, and given letters at some positions.

    Parameters
    ----------
    nfa
        The automaton.
    counts
        How often each letter occurs.
    constraints
        Positions, from 0, and their letters.
    free
        Letters that may occur any number of times.
    length
        Of the word. With free letters and no length, it is as long as it needs to be.
    clock
        The time limit.
    seed
        The integer solver's.

    Returns
    -------
    Word or None
        None if there is no such word.

    Raises
    ------
    InputError
        For malformed counts or positions.

    Notes
    -----
    The paper's theorem on CMPL: `to_parikh`, and then `parikh_membership`, whose cost it has.

    Examples
    --------
    >>> anything = dm.NFA([(0, "a", 0), (0, "b", 0)], 0, [0])
    >>> "".join(constrained_membership(anything, {"a": 2, "b": 1}, {1: "b"}))
    'aba'
    """
    pairs = list(constraints.items() if isinstance(constraints, Mapping) else constraints)
    clock, any_length = clock or Clock(), length is None and bool(free)
    positions = {natural(position, "constraints: position") for position, _ in pairs}
    if length is None:
        length = max(positions, default=0) + 1 if any_length else sum(counts.values())
    plain, wanted = to_parikh(nfa, counts, pairs, length)
    if any_length:  # the last copy's counter letter counts the rest of the word
        wanted.pop(CounterLetter(len(positions)), None)
        free = {*free, CounterLetter(len(positions))}
    elif plain.finals:
        plain = _trim(plain, live_states(nfa, dict(pairs), length, clock))
    word = parikh_membership(plain, wanted, free=free, clock=clock, seed=seed)
    if word is None:
        return None
    runs = ((tuple(x for x in pattern if not isinstance(x, CounterLetter)), k) for pattern, k in word.runs)
    return Word(tuple(run for run in runs if run[0]))


def _trim(plain: NFA, live: list[set[Hashable]]) -> NFA:
    """Drop the steps between copies, and the final states, that lengths alone rule out."""
    transitions: list[Any] = list(plain.transitions)
    finals: list[Any] = list(plain.finals)
    return NFA(
        [(u, letter, v) for u, letter, v in transitions if u[0] == v[0] or u[2] in live[u[0]]],
        plain.initial,
        [state for state in finals if state[2] in live[-1]],
    )
