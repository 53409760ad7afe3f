"""Streak rules and forbidden patterns as deterministic automata over the colors."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

from dpedmodel.model.rules.patterns import Pattern

State = TypeVar("State", bound=Hashable)

REJECTED = -1


class Automaton(NamedTuple):
    """It starts in state 0. `moves[state][color]` is the next state, or `REJECTED`."""

    moves: list[list[int]]
    accepting: list[int]

    def accepts_a_word_of(self, length: int) -> bool:
        states = {0}
        for _ in range(length):
            following = {target for state in states for target in self.moves[state]} - {REJECTED}
            if following == states:
                break
            states = following
        return not states.isdisjoint(self.accepting)


def _explored(
    start: State, colors: Sequence[str], after: Callable[[State, str], State | None], accepts: Callable[[State], bool]
) -> Automaton:
    states, numbers, moves = [start], {start: 0}, list[list[int]]()
    for state in states:
        moves.append([])
        for target in (after(state, name) for name in colors):
            if target is not None and target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            moves[-1].append(REJECTED if target is None else numbers[target])
    return Automaton(moves, [number for state, number in numbers.items() if accepts(state)])


def of_streaks(colors: Sequence[str], group: Sequence[str], least: int, most: int | None, cut: bool) -> Automaton:
    """A state has the length of the streak so far. In a word `cut` from a cycle, the outer ones may be short."""

    def after(state: tuple[int, bool], name: str) -> tuple[int, bool] | None:
        length, may_be_short = state
        if name not in group:
            return (0, False) if may_be_short or not 0 < length < least else None
        if most is None:
            return min(length + 1, max(1, least)), may_be_short
        return (length + 1, may_be_short) if length < most else None

    return _explored((0, cut), colors, after, lambda state: cut or not 0 < state[0] < least)


def avoiding(colors: Sequence[str], pattern: Pattern) -> Automaton:
    """A state has the lengths of the pattern's beginnings with which the word ends."""

    def after(matched: frozenset[int], name: str) -> frozenset[int] | None:
        longer = frozenset(length + 1 for length in (0, *matched) if name in pattern.steps[length])
        return None if len(pattern.steps) in longer else longer

    return _explored(frozenset[int](), colors, after, lambda _: True)
