"""From a SAT solver's lemmas to steps that name the clauses they follow from, so that the checker needs no search."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from dpedmodel.certificates.propagation import (
    FALSE_CLAUSE,
    TRAIL,
    Database,
    add,
    is_satisfied,
    is_true_if_false,
    propagate,
    take_back,
)
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

Step = list[list[int]]  # a clause, and the numbers of the clauses that it follows from

_AMOUNT, _CONTRADICTED = range(2)


class _Hints(NamedTuple):
    """Those of lemma k are `listed[first[k]:first[k + 1]]`."""

    listed: Ints
    first: Longs
    marked: Ints  # by variable
    counters: Longs


def steps(clauses: Sequence[list[int]], proof: Sequence[str], clock: Clock) -> list[Step] | None:
    """The lemmas that the contradiction rests on; None if one does not follow by unit propagation."""
    every, expires = _read(clauses, proof)
    flat = np.fromiter(chain.from_iterable(every), np.int64)
    base = Database.of(flat, np.cumsum([0, *map(len, every)], dtype=np.int64), expires)
    size, count, number = len(base.reason), len(every), 0
    hints = _Hints(
        np.zeros(0, np.int32), np.zeros(count + 1, np.int64), np.zeros(size, np.int32), np.zeros(2, np.int64)
    )
    jit.prepare("hints", 10 * len(clauses) + 2000 * (count - len(clauses)), clock)
    while not hints.counters[_CONTRADICTED]:
        clock.check()
        if len(hints.listed) < (needed := int(hints.counters[_AMOUNT]) + 2 * size + 2):
            hints = hints._replace(listed=np.resize(hints.listed, 2 * needed))
        if (number := _derive(base, hints, len(clauses), number, _derive.stride)) < 0:
            return None
    return _trimmed([*every[: number - 1], []], len(clauses), hints.listed, hints.first)


def _read(clauses: Sequence[list[int]], proof: Sequence[str]) -> tuple[list[list[int]], Longs]:
    every, ends = list(clauses), dict[int, int]()
    numbers: dict[frozenset[int], list[int]] = {}
    for line in proof:
        words = line.split()[:-1]
        if words[:1] != ["d"]:
            numbers.setdefault(frozenset(lemma := list(dict.fromkeys(map(int, words)))), []).append(len(every))
            every.append(lemma)
        elif alive := numbers.get(frozenset(map(int, words[1:]))):
            ends[alive.pop()] = len(every)
    expires = np.full(len(every) + 1, len(every) + 1, dtype=np.int64)
    expires[list(ends)] = list(ends.values())
    return [*every, []], expires


def _trimmed(every: list[list[int]], given: int, hints: Ints, first: Longs) -> list[Step]:
    needed = np.zeros(len(every), dtype=bool)
    needed[:given] = needed[-1] = True
    for number in range(len(every) - 1, given - 1, -1):
        if needed[number]:
            needed[hints[first[number] : first[number + 1]]] = True
    new = np.cumsum(needed) - 1
    kept = np.flatnonzero(needed)[given:].tolist()
    return [[every[k], new[hints[first[k] : first[k + 1]]].tolist()] for k in kept]


@jit.helper
def _explain(base: Database, hints: _Hints, lemma: int, conflict: int) -> None:
    """Note the reasons that lead from the lemma being false to `conflict`, in the order of the trail."""
    listed, marked, start = hints.listed, hints.marked, hints.counters[_AMOUNT]
    for k in range(base.first[lemma], base.first[lemma + 1]):
        marked[base.literals[k] >> 1] = 2 * base.true[base.literals[k] ^ 1]
    clause, at, waiting, stop = conflict, base.counters[TRAIL], 0, start
    while clause >= 0:
        listed[stop], stop = clause, stop + 1
        for k in range(base.first[clause], base.first[clause + 1]):
            if base.true[base.literals[k] ^ 1] and not marked[base.literals[k] >> 1]:
                marked[base.literals[k] >> 1], waiting = 1, waiting + 1
        clause = -1
        while waiting and clause < 0:
            at -= 1
            if marked[base.trail[at] >> 1] == 1:
                marked[base.trail[at] >> 1], clause, waiting = 0, base.reason[base.trail[at] >> 1], waiting - 1
    for k in range(base.first[lemma], base.first[lemma + 1]):
        marked[base.literals[k] >> 1] = 0
    for k in range((stop - start) // 2):
        listed[start + k], listed[stop - 1 - k] = listed[stop - 1 - k], listed[start + k]
    hints.counters[_AMOUNT] = stop


@jit.kernel("hints")
def _derive(base: Database, hints: _Hints, given: int, number: int, work: int) -> int:
    """Add clauses from `number` on, explaining those that are lemmas. Return the next number, or -1 at a failure."""
    while work > 0 and hints.counters[_AMOUNT] + len(base.trail) < len(hints.listed):
        top, conflict = base.counters[TRAIL], base.counters[FALSE_CLAUSE] - 1
        if number >= given and conflict >= 0:  # the clauses so far contradict each other
            _explain(base, hints, len(base.expires) - 1, conflict)
            hints.first[number + 1], hints.counters[_CONTRADICTED] = hints.counters[_AMOUNT], 1
            return number + 1
        if conflict < 0 and not is_satisfied(base, number):
            if number >= given:
                is_true_if_false(base, number, -1)
                false = propagate(base, top, number)
                if false < 0:
                    return -1
                work -= 20 * (base.counters[TRAIL] - top)
                _explain(base, hints, number, false)
                take_back(base, top)
            add(base, number)
        number, work = number + 1, work - 20
        hints.first[number] = hints.counters[_AMOUNT]
    return number
