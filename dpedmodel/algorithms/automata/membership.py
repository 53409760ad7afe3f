"""Parikh membership for any NFA, by an integer program over transition counts.

This stands in for the procedure of Kopczyński and To, and does not carry its running-time bound. The
program's size depends on the automaton alone. `flows` solves it in exact integers, with connectivity
enforced; `pumping` first takes the bulk out of large counts, on which integer search is slow.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from typing import Any

from dpedmodel.algorithms.automata.nfa import NFA, Word
from dpedmodel.model.checks import natural
from dpedmodel.model.limits import MAX_VERTICES, require_at_most
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences import euler, pumping
from dpedmodel.sequences.flows import Network


def parikh_membership(
    nfa: NFA, counts: Mapping[Any, int], *, free: Collection[Hashable] = (), clock: Clock | None = None, seed: int = 0
) -> Word | None:
    """Find an accepted word with given letter counts.

    Parameters
    ----------
    nfa
        The automaton.
    counts
        How often each letter occurs. One that is left out may not occur, unless it is free.
    free
        Letters that may occur any number of times.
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
        For malformed counts.

    Notes
    -----
    An integer program with a variable for each transition stands in for the procedure of Kopczyński and To, which the
    paper uses, and does not carry its bound on time.

    Examples
    --------
    >>> parikh_membership(dm.NFA([(0, "a", 1), (1, "b", 0)], 0, [0]), {"a": 10**9, "b": 10**9}).counts["a"]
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
    found = worker.call(clock, pumping.find_walk, Network(arcs, [number[q] for q in nfa.finals], rows), clock, seed)
    if found is None:
        return None
    return Word(tuple((tuple(usable[arc][1] for arc in run), k) for run, k in euler.walk(arcs, found)))
