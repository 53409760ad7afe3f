"""Without slots: which lines must go, if any row could part any two that are too close.

That is easier than the truth, so it bounds the lines that are kept. And since most rows can part most others, its
answer is nearly always the best one too. It is an instance whose vertices are answers of yes or no.
"""

from __future__ import annotations

import contextlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.errors import LimitError
from dpedmodel.model.instance import Instance
from dpedmodel.model.objective import Objective
from dpedmodel.model.rules.linear import Linear
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.planning.crowds import limits_of, positions_of
from dpedmodel.scheduling.planning.reinsertion import published_colors
from dpedmodel.scheduling.stating import Statement

_NO, _YES = "no", "yes"
_MARGIN = 3  # rows; two that have more to spare between them are taken to be safe
_MOST_CLASHES = 2000
_FEW_VERTICES = 11  # `auto` tries all their colorings, and starts no solver
_SOLVER = "cpsat:workers=1,effort=1"


class _Clash(NamedTuple):
    """If all the `members` stay, what lies between them is short by `shortfall`, which may be negative."""

    members: Sequence[int]
    shortfall: int
    lengths: Sequence[int]  # of the row at each position
    longest: int


class FewestMoves(NamedTuple):
    """No order keeps more than `ceiling`. `leaving` has the published positions of the lines that should go."""

    ceiling: int
    leaving: Sequence[int] = ()


def of(statement: Statement, clock: Clock) -> FewestMoves:
    keeping, frozen = statement.layout.keeping, statement.setting.frozen.slots
    color_at = published_colors(statement, with_empty_slots=False)
    sequence, clashes = np.array(list(color_at.values()), dtype=np.int32), list[_Clash]()
    if _lines_tell_their_rules(statement, len(sequence) - frozen):
        clashes = [one for one in _clashes(statement, sequence) if one.members[-1] >= frozen]
    if not 0 < len(clashes) <= _MOST_CLASHES:
        return FewestMoves(len(keeping.lines.rows))
    movable = sorted({position for one in clashes for position in one.members if position >= frozen})
    best = Incumbent(_instance(clashes, movable, statement.layout.size - len(sequence)), values.cost)
    with contextlib.suppress(TimeLimitError, LimitError):
        solve_step(best.instance, "auto" if best.instance.size <= _FEW_VERTICES else _SOLVER, clock, 0, best)
    slots, answers = list(color_at), [] if best.coloring is None else best.coloring.tolist()
    leaving = [slots[position] for position, goes in zip(movable, answers, strict=False) if goes]
    return FewestMoves(len(sequence) - frozen - max(0, best.least or 0), leaving)


def _lines_tell_their_rules(statement: Statement, lines_with_a_kind: int) -> bool:
    """They do not if another row of its key may keep a line, and has other values."""
    kinds, keeping = statement.kinds, statement.layout.keeping
    looks = ({(kinds[kind].traits.values, kinds[kind].traits.duration) for kind in group} for group in keeping.groups)
    with_a_group = sum(bool(keeping.groups[group]) for group in keeping.group_of_line)
    return lines_with_a_kind == with_a_group and all(len(own) <= 1 for own in looks)


def _clashes(statement: Statement, sequence: Ints) -> Iterator[_Clash]:
    measures: dict[int, tuple[list[int], list[int], int]] = {}
    for colors, nth, least, from_start, by_color in limits_of(statement.for_search):
        if id(by_color) not in measures:
            own = by_color[sequence]
            measures[id(by_color)] = own.tolist(), [0, *np.cumsum(own).tolist()], max(1, int(by_color.max()))
        (lengths, edges, longest), uses = measures[id(by_color)], positions_of(colors, sequence).tolist()
        for at, first in enumerate(uses):
            for later in range(at + nth, min(len(uses), at + nth + 1 + _MARGIN)):
                shortfall = least - (edges[uses[later]] - edges[first + (not from_start)])
                if shortfall > -_MARGIN * longest:
                    yield _Clash([*uses[at : at + nth], uses[later]], shortfall, lengths, longest)


def _instance(clashes: Sequence[_Clash], movable: Sequence[int], spare_rows: int) -> Instance:
    """First comes a vertex for each movable line: whether it goes. Then come numbers, in binary: how many rows are put
    in just before the last member of a clash, and how many other lines go. Each line that goes is one more to put in.
    """
    vertex_of, size = {position: vertex for vertex, position in enumerate(movable)}, len(movable)
    wanted: dict[int, int] = {}
    for clash in clashes:
        wanted[clash.members[-1]] = max(wanted.get(clash.members[-1], 1), _most_lacking(clash, movable))
    numbers = {}
    for position, most in [*sorted(wanted.items()), (-1, sum(wanted.values()) + max(0, -spare_rows))]:
        numbers[position] = [(size + digit, 2**digit) for digit in range(most.bit_length())]
        size += most.bit_length()
    lost = [*((vertex, 1) for vertex in vertex_of.values()), *numbers.pop(-1)]
    places, rules = list(numbers), []
    for clash in clashes:
        (first, *_, last), between = clash.members, _movable_between(clash, movable)
        if (relief := clash.shortfall + sum(clash.lengths[position] for position in between)) > 0:
            terms = {vertex_of[position]: -clash.lengths[position] for position in between}
            terms |= {vertex_of[member]: relief for member in clash.members if member in vertex_of}
            for place in places[bisect_right(places, first) : bisect_right(places, last)]:
                terms |= {vertex: rows * clash.longest for vertex, rows in numbers[place]}
            rules.append(Linear(terms=_if_yes(terms.items()), at_least=clash.shortfall))
    put_in = (digit for number in numbers.values() for digit in number)
    rules.append(Linear(terms=_if_yes([*put_in, *((vertex, -rows) for vertex, rows in lost)]), at_most=spare_rows))
    return Instance({"path": size}, [_NO, _YES], 0).with_indexed(rules=tuple(rules), objective=Objective(_if_yes(lost)))


def _movable_between(clash: _Clash, movable: Sequence[int]) -> list[int]:
    within = movable[bisect_right(movable, clash.members[0]) : bisect_left(movable, clash.members[-1])]
    return [position for position in within if position not in clash.members]


def _most_lacking(clash: _Clash, movable: Sequence[int]) -> int:
    """In rows, if all that may go from between its members do."""
    return -(-(clash.shortfall + sum(clash.lengths[x] for x in _movable_between(clash, movable))) // clash.longest)


def _if_yes(amounts: Iterable[tuple[int, int]]) -> tuple[tuple[int, str, int], ...]:
    return tuple((vertex, _YES, amount) for vertex, amount in amounts if amount)
