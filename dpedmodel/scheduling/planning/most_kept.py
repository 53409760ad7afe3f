"""The stage that keeps the most of a published order."""

from __future__ import annotations

import contextlib
import math
import random
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import islice

from dpedmodel.model import values
from dpedmodel.model.rules import Rule
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.planning import cheapest, choice_bounds, valid_order
from dpedmodel.scheduling.planning.making_room import RoomMaker
from dpedmodel.scheduling.planning.most_of import MostOf
from dpedmodel.scheduling.planning.stages import Draft
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.rules.rule import Miss, TableRule
from dpedmodel.scheduling.setting.counts import most_that_fit
from dpedmodel.scheduling.setting.lines import Lines

_PUSHES_FOR_A_LINE, _MOST_PUSHES = 50, 800


class KeptAtLeast(TableRule):
    """As many lines are kept as these. Where slots hold several rows, no rule can count so, and it holds these."""

    name = "kept"
    goes_without_saying = True

    lines: Sequence[int]

    def stated(self, layout: Layout) -> Iterator[Rule]:
        keeping = layout.keeping
        if layout.setting.holds_several or (keeping.goes_by_slots and len(self.lines) == len(keeping.lines.rows)):
            yield from keeping.staying(self.lines)
        elif self.lines:
            yield keeping.so_many(len(self.lines))

    def misses(self, view: OrderView) -> Iterable[Miss]:
        return ()


class MostKept(MostOf):
    """Its amounts lack the frozen lines."""

    doing = "keeping the published rows"

    def amount(self, draft: Draft) -> int:
        return len(draft.statement.layout.keeping.kept(draft.coloring))

    def ceilings_by_slot_count(self, problem: Problem) -> dict[int, int]:
        setting, ceiling = problem.setting, _ceiling(problem)
        if not setting.length_is_open:
            return {setting.slot_count: ceiling}
        lengths = range(valid_order.shortest(problem), choice_bounds.longest(problem) + 1)
        return {rows + setting.fillers: min(ceiling, rows - len(setting.frozen.slot_of_row)) for rows in lengths}

    def improved(self, draft: Draft, clock: Clock) -> Draft:
        self._has_a_time_limit = clock.limited
        return super().improved(draft, clock)

    def searched(self, start: Draft, ceiling: int, clock: Clock, is_thorough: bool) -> tuple[Draft, int]:
        """A table that is too large for a solver gets more than a brief search only if a time limit offers the time."""
        statement, keeping = start.statement, start.statement.layout.keeping
        is_for_a_solver = is_thorough and cheapest.suits_a_solver(statement)
        is_in_reach = is_for_a_solver or self._has_a_time_limit or not keeping.goes_by_slots
        if is_thorough and not is_in_reach:
            return start, ceiling
        if statement.setting.holds_several and not is_for_a_solver:
            pushes = math.inf if is_thorough else min(_MOST_PUSHES, _PUSHES_FOR_A_LINE * (ceiling - self.amount(start)))
            if (better := self._with_lines_won_back(start, ceiling, clock, pushes)) is not None:
                return better, ceiling
        lines = len(keeping.lines.rows)
        if keeping.goes_by_slots:
            soft = list(keeping.staying(range(lines), weight=1))
        else:
            soft = [keeping.in_their_order(lines, assumed=self.amount(start), weight=1)]
        search = cheapest.Search(start, soft, self.seed, bound=lines - ceiling)
        if is_for_a_solver and keeping.goes_by_slots:
            search.from_a_good_start(clock)
        found = search.thoroughly(clock) if is_thorough else search.briefly(clock)
        return found.draft, lines - found.bound

    def _with_lines_won_back(self, start: Draft, ceiling: int, clock: Clock, pushes: float) -> Draft | None:
        """Where slots hold several rows. None if that breaks a rule which is no limit on whole slots."""
        statement, instance = start.statement, start.statement.for_search.hard()
        maker = RoomMaker(statement.layout, instance, start.coloring, random.Random(self.seed), clock)
        least_lost, best = len(statement.layout.keeping.lines.rows) - ceiling, start.coloring
        with contextlib.suppress(TimeLimitError):
            while maker.lost > least_lost and maker.pushes < pushes:
                clock.check()
                lost = maker.lost
                maker.win_back_a_line()
                best = maker.coloring() if maker.lost < lost else best
        return None if values.violations(instance, best) else Draft(statement, best)

    def rule_that_holds(self, draft: Draft) -> TableRule:
        return KeptAtLeast(lines=[line for line, _ in draft.statement.layout.keeping.kept(draft.coloring)])

    def holds_every_order_as_good(self, draft: Draft) -> bool:
        """Whether that rule allows all the orders that keep as many, so that later stages can prove something."""
        return not draft.statement.setting.holds_several or self.amount(draft) == len(_may_stay(self._shortlist.whole))

    def in_words(self, amount: int) -> str:
        return f"{amount:,} kept"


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


def _may_stay(problem: Problem) -> list[int]:
    """The lines whose key has a row that may take their slot."""
    lines, rows_by_key = _lines_of(problem), _rows_by_key(problem)
    return [
        line
        for line, (row, slot) in enumerate(zip(lines.rows, lines.slots, strict=True))
        if any(_may_take(problem, other, slot) for other in rows_by_key.get(lines.keys[row], ()))
    ]


def _ceiling(problem: Problem) -> int:
    """No more lines are kept than their keys have uses, or than fit where they are."""
    setting, lines, rows_by_key, staying = (
        problem.setting,
        _lines_of(problem),
        _rows_by_key(problem),
        _may_stay(problem),
    )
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
