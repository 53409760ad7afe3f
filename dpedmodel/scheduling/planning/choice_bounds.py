"""What counting says of a choice of rows: how long an order can be, and how much it can be worth."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain, islice, repeat
from typing import NamedTuple

from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules.rule import Capacity


def _worths(problem: Problem) -> Sequence[int]:
    assert problem.worth is not None
    return problem.worth.amounts


def _spare(problem: Problem) -> dict[int, int]:
    """How many more uses than it must each row may have, if any."""
    setting, found = problem.setting, {}
    for row, (least, most) in enumerate(zip(setting.counts.least, setting.counts.most, strict=True)):
        if most > least and problem.barred.get(row) != ((0, setting.slot_count),):
            found[row] = most - least
    return found


class _Groups(NamedTuple):
    """Each row is in some groups, and those in `left` may have only so many more uses than they must."""

    of_row: Sequence[Sequence[Hashable]]
    left: dict[Hashable, int]


def _groupings(problem: Problem) -> Iterator[_Groups]:
    """By the values of each ruled column, and by the slots that a row may take."""
    setting = problem.setting
    for column in setting.columns:
        rules, left = [rule for rule in problem.rules_on(column) if rule.weight is None], dict[Hashable, int]()
        for value in column.repeated_values:
            allowed = [most for rule in rules if (most := rule.most_of(setting, value)) is not None]
            if min(allowed, default=value.total) < value.total:
                left[value] = max(0, min(allowed) + len(setting.frozen_uses(value)) - value.least)
        yield _Groups(column.of_row, left)
    if problem.barred and setting.slots is not None:
        places = setting.first_places
        left = {
            barred: places[-1] - sum(places[stop] - places[first] for first, stop in barred)
            for barred in set(problem.barred.values())
        }
        for row, barred in problem.barred.items():
            if row not in setting.frozen.slot_of_row:
                left[barred] = max(0, left[barred] - setting.counts.least[row])
        yield _Groups([(problem.barred.get(row),) for row in range(len(setting.table.rows))], left)


def _best_uses(problem: Problem, groups: _Groups) -> Iterator[tuple[int, int]]:
    """Spare uses by falling worth, as far as some groups allow. A row counts for only one of its groups."""
    worths, spare, left = _worths(problem), _spare(problem), groups.left
    for row in sorted(spare, key=lambda row: -worths[row]):
        uses = spare[row]
        if group := next((group for group in groups.of_row[row] if group in left), None):
            uses = min(uses, left[group])
            left[group] -= uses
        yield row, uses


def longest(problem: Problem) -> int:
    """For an order whose length is open: none has more rows. A shorter order leaves each value less room."""
    setting = problem.setting
    rows = setting.slot_count - setting.fillers
    while rows > setting.least_uses:
        shorter = problem.with_length(rows)
        spare = min(sum(uses for _, uses in _best_uses(shorter, groups)) for groups in _groupings(shorter))
        if setting.least_uses + spare >= rows:
            break
        rows = setting.least_uses + spare
    return rows


def ceilings_by_length(problem: Problem) -> dict[int, int]:
    """For each number of rows that counting allows, a worth that no order of so many passes."""
    setting, worths = problem.setting, _worths(problem)
    places = sum(setting.capacities) if setting.capacities is not None else setting.slot_count - setting.fillers
    required = sum(worth * uses for worth, uses in zip(worths, setting.counts.least, strict=True))
    by_grouping = []
    for groups in _groupings(problem):
        each = chain.from_iterable(repeat(worths[row], uses) for row, uses in _best_uses(problem, groups))
        by_grouping.append(list(accumulate(islice(each, max(0, places - setting.least_uses)), initial=0)))
    by_room = min((_fractional_best(problem, capacity) for capacity in capacities(problem)), default=math.inf)
    ceilings = (required + int(min(by_room, *own)) for own in zip(*by_grouping, strict=False))
    return dict(enumerate(ceilings, setting.least_uses))


def ceiling(problem: Problem) -> int:
    """A worth that no order passes."""
    return max(ceilings_by_length(problem).values())


def capacities(problem: Problem) -> list[Capacity]:
    given = (rule.capacity(problem.setting) for rule in problem.rules)
    return [capacity.holding(problem.setting) for capacity in given if capacity is not None]


def _room_left(problem: Problem, capacity: Capacity) -> int:
    """In all the rooms, beside the rows that must be used. What is less than any sum of sizes could fill is lost."""
    counts = problem.setting.counts
    step = math.gcd(*(size for size, most in zip(capacity.sizes, counts.most, strict=True) if most)) or 1
    required = sum(size * uses for size, uses in zip(capacity.sizes, counts.least, strict=True))
    return max(0, sum(room - room % step for room in capacity.rooms) - required)


def _fractional_best(problem: Problem, capacity: Capacity) -> int:
    """The worth of the spare uses that fit, if the rooms were one and a part of a use would do."""
    worths, sizes, spare, room = _worths(problem), capacity.sizes, _spare(problem), _room_left(problem, capacity)
    total, largest_room = sum(worths[row] * uses for row, uses in spare.items() if not sizes[row]), max(capacity.rooms)
    by_density: dict[Fraction, int] = {}
    for row in (row for row in spare if 0 < sizes[row] <= largest_room):
        density = Fraction(worths[row], sizes[row])
        by_density[density] = by_density.get(density, 0) + sizes[row] * spare[row]
    best = Fraction(total)
    for density in sorted(by_density, reverse=True):
        taken = min(room, by_density[density])
        best, room = best + density * taken, room - taken
    step = math.gcd(*(worths[row] for row in spare)) or 1
    return best // step * step


def by_promise(problem: Problem, rng: random.Random) -> list[int]:
    """The rows with spare uses, by their worth for the room that they take. Chance orders those that are level."""
    worths, sizes = _worths(problem), next((one.sizes for one in capacities(problem)), None)

    def promise(row: int) -> tuple[float, float]:
        size = 1 if sizes is None else sizes[row]
        return worths[row] / size if size else math.inf, rng.random()

    return sorted(_spare(problem), key=promise, reverse=True)


def likely_choice(problem: Problem, rng: random.Random) -> tuple[list[int], int]:
    """The rows that a greedy choice gives spare uses, and how many rows its order has."""
    setting = problem.setting
    places = longest(problem) if setting.length_is_open else setting.first_places[-1]
    rows, uses = [], setting.least_uses
    for row, more in greedy_choice(problem.with_length(places) if setting.length_is_open else problem, rng):
        if uses >= places:
            break
        rows.append(row)
        uses += more
    return rows, min(places, uses)


def greedy_choice(problem: Problem, rng: random.Random) -> Iterator[tuple[int, int]]:
    """Rows, each with some of its spare uses, as long as counting lets them in."""
    spare, groupings = _spare(problem), list(_groupings(problem))
    left = {group: uses for groups in groupings for group, uses in groups.left.items()}
    rooms = [(capacity.sizes, [_room_left(problem, capacity)]) for capacity in capacities(problem)]
    for row in by_promise(problem, rng):
        limited = [group for groups in groupings for group in groups.of_row[row] if group in left]
        fitting = (room[0] // sizes[row] for sizes, room in rooms if sizes[row])
        if uses := min([spare[row], *(left[group] for group in limited), *fitting]):
            for group in limited:
                left[group] -= uses
            for sizes, room in rooms:
                room[0] -= sizes[row] * uses
            yield row, uses


def published_choice(problem: Problem) -> list[tuple[int, int]]:
    """Rows, each with the spare uses that it was published with. If not all of those fit, the smallest are taken."""
    lines, counts, found = problem.setting.published, problem.setting.counts, []
    published = Counter(() if lines is None else lines.rows)
    rooms = [(capacity.sizes, [_room_left(problem, capacity)]) for capacity in capacities(problem) if published]
    for row in sorted(published, key=lambda row: [sizes[row] for sizes, _ in rooms]):
        fitting = (room[0] // sizes[row] for sizes, room in rooms if sizes[row])
        if (uses := min([min(published[row], counts.most[row]) - counts.least[row], *fitting])) > 0:
            for sizes, room in rooms:
                room[0] -= sizes[row] * uses
            found.append((row, uses))
    return found
