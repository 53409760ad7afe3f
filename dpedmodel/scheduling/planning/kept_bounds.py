"""What counting says of how many published lines an order can keep, beside those that are frozen."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container
from itertools import islice

from dpedmodel.scheduling.planning import choice_bounds
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.setting.counts import most_that_fit
from dpedmodel.scheduling.setting.lines import Lines


def _lines_of(problem: Problem) -> Lines:
    assert problem.setting.published is not None
    return problem.setting.published


def _rows_by_key(problem: Problem) -> dict[int, list[int]]:
    """Those that may be used, and are not frozen."""
    setting, found = problem.setting, defaultdict(list)
    for row, key in enumerate(_lines_of(problem).keys):
        if setting.counts.most[row] and row not in setting.frozen.slot_of_row:
            found[key].append(row)
    return found


def _may_take(problem: Problem, row: int, slot: int) -> bool:
    """Without slots, a line that is kept may come to lie anywhere."""
    barred = () if problem.setting.slots is None else problem.barred.get(row, ())
    return not any(first <= slot < stop for first, stop in barred)


def may_stay(problem: Problem) -> list[int]:
    """The lines whose key has a row that may take their slot."""
    lines, rows_by_key = _lines_of(problem), _rows_by_key(problem)
    return [
        line
        for line, (row, slot) in enumerate(zip(lines.rows, lines.slots, strict=True))
        if any(_may_take(problem, other, slot) for other in rows_by_key.get(lines.keys[row], ()))
    ]


def ceiling(problem: Problem) -> int:
    """No more lines are kept than their keys have uses, or than fit where they are."""
    setting, lines = problem.setting, _lines_of(problem)
    rows_by_key, staying = _rows_by_key(problem), may_stay(problem)
    keys = [lines.keys[lines.rows[line]] for line in staying]
    uses = {key: sum(setting.counts.most[row] for row in rows) for key, rows in rows_by_key.items()}
    ceilings = [sum(min(times, uses[key]) for key, times in Counter(keys).items())]
    keys_by_room = defaultdict(list)
    for line, key in zip(staying, keys, strict=True):
        keys_by_room[0 if setting.slots is None else lines.slots[line]].append(key)
    if setting.slots is not None and not setting.holds_several:
        ceilings.append(len(keys_by_room) - _displaced(problem, Counter(keys), keys_by_room))
    for sizes, rooms in choice_bounds.capacities(problem):
        smallest = {key: min(sizes[row] for row in rows) for key, rows in rows_by_key.items()}
        each = (([smallest[key] for key in own], rooms[room]) for room, own in keys_by_room.items())
        ceilings.append(sum(most_that_fit(own, [1] * len(own), [room])[0] for own, room in each))
    return min(ceilings)


def _displaced(problem: Problem, staying: Counter[int], slots_with_a_line: Container[int]) -> int:
    """Where a slot holds one row: a key's uses beyond its lines take slots that have no line, or else another's."""
    setting, rows_by_key = problem.setting, _rows_by_key(problem)
    free = [slot for slot in range(setting.frozen.slots, setting.slot_count) if slot not in slots_with_a_line]
    most = 0
    for key, rows in rows_by_key.items():
        if (further := sum(setting.counts.least[row] for row in rows) - staying[key]) > most:
            open_to_it = (slot for slot in free if any(_may_take(problem, row, slot) for row in rows))
            most = max(most, further - len(list(islice(open_to_it, further))))
    return most
