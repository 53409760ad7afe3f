"""The automaton whose words are the valid colorings of a path."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

from dpedmodel.algorithms.automata.nfa import NFA
from dpedmodel.model.limits import require_at_most

MAX_TRANSITIONS = 200_000


def coloring_automaton(
    colors: Sequence[str], distance: int | Mapping[str, int], max_size: int = MAX_TRANSITIONS
) -> NFA:
    """Build the automaton whose words are the valid colorings of a path.

    Parameters
    ----------
    colors
        Their names, which are its letters.
    distance
        One for all colors, or one for each.
    max_size
        The most transitions.

    Returns
    -------
    NFA
        A state lists each recent color with the vertices that it must still sit out. All states are final.

    Raises
    ------
    LimitError
        Past `max_size`.

    Notes
    -----
    With one distance d these are the paper's c^O(d) states, the words of at most d different colors.

    Examples
    --------
    >>> len(coloring_automaton("abcd", 2).states)
    17
    """
    reach = distance if isinstance(distance, Mapping) else dict.fromkeys(colors, distance)
    states: list[tuple[tuple[str, int], ...]] = [()]
    known = set(states)
    transitions: list[tuple[Hashable, Hashable, Hashable]] = []
    for state in states:
        resting = dict(state)
        aged = tuple((color, wait - 1) for color, wait in state if wait > 1)
        for color in colors:
            if color not in resting:
                target = (*aged, (color, reach[color])) if reach[color] else aged
                transitions.append((state, color, target))
                if target not in known:
                    known.add(target)
                    states.append(target)
        require_at_most(len(transitions), max_size, "transitions of the automaton", "max_size")
    return NFA(transitions, (), states)
