"""Window rules, streak rules and patterns as deterministic automata over the colors, and products of those."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from dpedmodel.model.arrays import Longs, LongTable
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.windows import Window

State = TypeVar("State", bound=Hashable)
Letter: TypeAlias = tuple[bool, ...]  # for each of a rule's sets of colors, whether a color is in it
SequenceRule: TypeAlias = Window | Streak | Pattern

REJECTED = -1
_DEAREST = 2**36  # no transition of one rule costs more, so that sums fit into 64 bits; a bound only gets weaker


class Automaton(NamedTuple):
    """It starts in state 0, and reads a color as `letters[color]`. Its tables are by state and letter.

    `target` is `REJECTED` where a hard rule breaks, and `cost` is what the soft ones charge. So is `final`, by state,
    for a word that ends there. `hits` has a table for each pattern that is counted: 1 where a place of it ends.
    """

    letters: Longs
    target: LongTable
    cost: LongTable
    final: Longs
    hits: tuple[LongTable, ...] = ()

    @classmethod
    def free(cls, colors: int) -> Automaton:
        """That of no rule."""
        nothing = np.zeros((1, 1), dtype=np.int64)
        return cls(np.zeros(colors, dtype=np.int64), nothing, nothing, np.zeros(1, dtype=np.int64))

    @property
    def moves(self) -> list[list[int]]:
        """The targets by state and color."""
        by_color: list[list[int]] = self.target[:, self.letters].tolist()
        return by_color

    @property
    def accepting(self) -> list[int]:
        states: list[int] = np.flatnonzero(self.final != REJECTED).tolist()
        return states

    def accepts_a_word_of(self, length: int) -> bool:
        states = {0}
        for _ in range(length):
            following = set(self.target[sorted(states)].ravel().tolist()) - {REJECTED}
            if following == states:
                break
            states = following
        return not states.isdisjoint(self.accepting)

    def times(self, other: Automaton, most_transitions: int) -> Automaton | None:
        """The automaton that follows both, in the states that a word can reach. None if it is too large."""
        pairs, letters = np.unique(self.letters * other.target.shape[1] + other.letters, return_inverse=True)
        own_letter, other_letter = np.divmod(pairs, other.target.shape[1])
        width = len(other.target)  # a state is the own state times this, plus the other's

        def following(states: Longs) -> LongTable:
            own, others = self.target[states // width][:, own_letter], other.target[states % width][:, other_letter]
            return np.where((own == REJECTED) | (others == REJECTED), REJECTED, own * width + others)

        states = newest = np.zeros(1, dtype=np.int64)
        while len(newest):
            if len(states) * len(pairs) > most_transitions:
                return None
            reached = np.unique(following(newest))
            newest = reached[
                (reached != REJECTED) & (states.take(states.searchsorted(reached), mode="clip") != reached)
            ]
            states = np.insert(states, states.searchsorted(newest), newest)
        targets, (own, others) = following(states), np.divmod(states, width)
        own_part, other_part = np.ix_(own, own_letter), np.ix_(others, other_letter)
        may_end = (self.final[own] != REJECTED) & (other.final[others] != REJECTED)
        return Automaton(
            letters,
            np.ascontiguousarray(np.where(targets == REJECTED, REJECTED, states.searchsorted(targets))),
            self.cost[own_part] + other.cost[other_part],
            np.where(may_end, self.final[own] + other.final[others], REJECTED),
            (*(table[own_part] for table in self.hits), *(table[other_part] for table in other.hits)),
        )


def is_counted(rule: object) -> bool:
    """Whether it is a pattern whose places must be counted, since one alone need not break it."""
    return isinstance(rule, Pattern) and rule.at_most != 0


def of_rule(rule: SequenceRule, colors: Sequence[str], cut: bool, most_states: int) -> Automaton | None:
    """The automaton of a rule on a path, or on a word that is `cut` from a cycle. None if its states are too many.

    It never charges more than the rule does. On a path that is as long as its window, it charges just that.
    """
    if isinstance(rule, Window):
        return _of_window(rule, colors, most_states)
    if isinstance(rule, Streak):
        return _of_streak(rule, colors, cut, most_states)
    return _of_pattern(rule, colors, most_states)


def _of_window(rule: Window, colors: Sequence[str], most_states: int) -> Automaton | None:
    """A state has how many vertices are still missing from the first window, and how long ago the recent uses were."""
    hard, unlimited = rule.weight is None, rule.at_most >= rule.length

    def after(state: tuple[int, tuple[int, ...]], letter: Letter) -> tuple[tuple[int, tuple[int, ...]], int]:
        missing, ages = state[0], (0,) * letter[0] + state[1]
        over, under = max(0, len(ages) - rule.at_most), max(0, rule.at_least - len(ages))
        kept = tuple(age + 1 for age in ages if age + 1 < rule.length)[: rule.at_least if unlimited else None]
        return (max(0, missing - 1), kept), over * hard if missing else over + under

    start = 0 if hard and not rule.at_least else rule.length - 1, tuple[int, ...]()
    return _explored(rule, [rule.colors], colors, start, after, lambda _: 0, most_states)


def _of_streak(rule: Streak, colors: Sequence[str], cut: bool, most_states: int) -> Automaton | None:
    """A state has the length of the streak so far, and whether that may have begun before the word."""
    longest = max(1, rule.at_least, rule.at_most or 0)

    def lack(state: tuple[int, bool]) -> int:
        length, began_before = state
        return 0 if began_before or not length else max(0, rule.at_least - length)

    def after(state: tuple[int, bool], letter: Letter) -> tuple[tuple[int, bool], int]:
        length, began_before = state
        if not letter[0]:
            return (0, False), lack(state)
        too_long = rule.at_most is not None and length >= rule.at_most
        return (min(length + 1, longest), began_before and length + 1 < rule.at_least), int(too_long)

    return _explored(rule, [rule.colors], colors, (0, cut), after, (lambda _: 0) if cut else lack, most_states)


def _of_pattern(rule: Pattern, colors: Sequence[str], most_states: int) -> Automaton | None:
    """A state has the lengths of the pattern's beginnings with which the word ends."""

    def after(matched: frozenset[int], letter: Letter) -> tuple[frozenset[int], int]:
        longer = frozenset(length + 1 for length in (0, *matched) if letter[length])
        return longer - {len(letter)}, int(len(letter) in longer)

    return _explored(rule, rule.steps, colors, frozenset[int](), after, lambda _: 0, most_states)


def _explored(
    rule: SequenceRule,
    sets: Sequence[Sequence[str]],
    colors: Sequence[str],
    start: State,
    after: Callable[[State, Letter], tuple[State, int]],
    at_end: Callable[[State], int],
    most_states: int,
) -> Automaton | None:
    """`after` gives the next state and the excess that the step adds, and `at_end` the excess of ending there."""
    alphabet: dict[Letter, int] = {}
    members = list(map(set, sets))
    letters = [alphabet.setdefault(tuple(name in own for own in members), len(alphabet)) for name in colors]
    counted, states, numbers = is_counted(rule), [start], {start: 0}

    def priced(excess: int) -> int:
        if not excess or counted:
            return excess
        return REJECTED if rule.weight is None else min(rule.weight * excess, _DEAREST)

    transitions = list[tuple[int, int]]()
    for state in states:
        if len(states) > most_states:
            return None
        for following, excess in (after(state, letter) for letter in alphabet):
            if (cost := priced(excess)) != REJECTED and numbers.setdefault(following, len(states)) == len(states):
                states.append(following)
            transitions.append((REJECTED, 0) if cost == REJECTED else (numbers[following], cost))
    target, costs = np.array(transitions, dtype=np.int64).reshape(len(states), len(alphabet), 2).transpose(2, 0, 1)
    final = np.array([priced(at_end(state)) for state in states], dtype=np.int64)
    return Automaton(
        np.array(letters, dtype=np.int64), target, 0 * costs if counted else costs, final, (costs,) * counted
    )
