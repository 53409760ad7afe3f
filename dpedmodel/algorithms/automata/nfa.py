"""Nondeterministic finite automata, and words held as runs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError


class NFA:
    """A nondeterministic finite automaton. States and letters are any hashable values.

    Parameters
    ----------
    transitions
        Triples of a state, a letter and a state.
    initial
        The first state.
    finals
        The accepting states.

    Raises
    ------
    InputError
        If a transition is no triple.

    Examples
    --------
    >>> dm.NFA([(0, "a", 1), (1, "b", 0)], initial=0, finals=[0]).accepts("abab")
    True
    """

    def __init__(
        self, transitions: Iterable[tuple[Hashable, Hashable, Hashable]], initial: Hashable, finals: Iterable[Hashable]
    ) -> None:
        self.transitions: tuple[Any, ...] = tuple(dict.fromkeys(map(tuple, transitions)))
        for transition in self.transitions:
            if len(transition) != 3:
                raise InputError(f"transitions: expected (state, letter, state), got {show(transition)}")
        self.initial = initial
        self.finals = tuple(dict.fromkeys(finals))

    @property
    def states(self) -> tuple[Hashable, ...]:
        """The initial state first."""
        ends = (state for source, _, target in self.transitions for state in (source, target))
        return tuple(dict.fromkeys((self.initial, *ends, *self.finals)))

    @property
    def alphabet(self) -> tuple[Hashable, ...]:
        """The letters that have a transition."""
        return tuple(dict.fromkeys(letter for _, letter, _ in self.transitions))

    def accepts(self, word: Iterable[Hashable]) -> bool:
        """Run the automaton.

        Parameters
        ----------
        word
            The letters.

        Returns
        -------
        bool
            Whether some run over them ends in a final state.
        """
        step = defaultdict(list)
        for source, letter, target in self.transitions:
            step[source, letter].append(target)
        current = {self.initial}
        for letter in word:
            current = {target for state in current for target in step[state, letter]}
        return not current.isdisjoint(self.finals)


@dataclass(frozen=True)
class Word:
    """A word that is never expanded. It is true even when empty, so that it never passes for "no".

    Attributes
    ----------
    runs
        Pairs of a pattern and its repeats.

    Examples
    --------
    >>> "".join(Word(((("a", "b"), 2),)))
    'abab'
    """

    runs: tuple[tuple[tuple[Hashable, ...], int], ...]

    def __iter__(self) -> Iterator[Hashable]:
        for pattern, repeat in self.runs:
            for _ in range(repeat):
                yield from pattern

    @property
    def counts(self) -> Counter[Hashable]:
        """The Parikh image."""
        found: Counter[Hashable] = Counter()
        for pattern, repeat in self.runs:
            for letter in pattern:
                found[letter] += repeat
        return found
