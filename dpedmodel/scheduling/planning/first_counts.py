"""A first guess at the counts that are open."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import chain

from dpedmodel.scheduling.planning import choice_bounds
from dpedmodel.scheduling.stating import Statement


def spare_uses(statement: Statement, rng: random.Random) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """Kinds, each with some more uses than it must have: those that are wanted, and then all the others."""
    kinds = statement.kinds
    left = {
        number: kind.total - kind.least for number, kind in enumerate(kinds) if number != kinds.empty and kind.spare
    }
    wanted = list(_wanted_uses(statement, left, rng))
    return wanted, [(number, uses) for number, uses in left.items() if uses]


def _wanted_uses(statement: Statement, left: dict[int, int], rng: random.Random) -> Iterator[tuple[int, int]]:
    """The most wanted first. They are taken out of what is `left`."""
    problem, kinds = statement.problem, statement.kinds
    wanted = choice_bounds.published_choice(problem)
    for row, uses in chain(wanted, () if problem.worth is None else choice_bounds.greedy_choice(problem, rng)):
        for number in kinds.of_row.get(row, ()):
            if taken := min(uses, left.get(number, 0)):
                left[number], uses = left[number] - taken, uses - taken
                yield number, taken
    if problem.worth is None and (aimed := statement.setting.aimed_counts) is not None:
        lacking = {number: sum(aimed[row] for row in kinds[number].rows) - kinds[number].least for number in left}
        for number in (number for number in left if lacking[number] >= 1):
            left[number] -= (taken := min(left[number], int(lacking[number])))
            yield number, taken
        for number in sorted(left, key=lambda number: (-(lacking[number] % 1), rng.random())):
            if left[number]:
                left[number] -= 1
                yield number, 1


def guessed_demands(statement: Statement, rng: random.Random) -> list[int]:
    kinds = statement.kinds
    demands = [len(kind.loose) for kind in kinds]
    free = statement.layout.size - sum(kind.least for kind in kinds)
    for number, uses in chain(*spare_uses(statement, rng)):
        demands[number] += min(uses, free)
        free -= min(uses, free)
    demands[kinds.empty or 0] += free
    return demands
