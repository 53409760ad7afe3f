"""From a SAT solver's lemmas to steps that name the clauses they follow from, so that the checker needs no search."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

Step = list[list[int]]  # a clause, and the numbers of the clauses that it follows from

_TRAIL, _FALSE_CLAUSE, _HINTS, _CONTRADICTED = range(4)  # the second is a clause's number plus one, or 0
_END = -1


class _Database(NamedTuple):
    """Literal x is 2 |x| + (x < 0). Clause c's first two literals are watched, by the watches 2 c and 2 c + 1."""

    literals: Ints
    first: Longs
    expires: Longs  # the number of the first lemma that comes after the clause's deletion
    head: Ints  # the first watch of each literal
    following: Ints
    true: Ints
    reason: Ints
    trail: Ints
    marked: Ints
    hint_first: Longs
    counters: Longs


def steps(clauses: Sequence[list[int]], proof: Sequence[str], clock: Clock) -> list[Step] | None:
    """The lemmas that the contradiction rests on; None if one does not follow by unit propagation."""
    every, expires = _read(clauses, proof)
    flat = np.fromiter(chain.from_iterable(every), np.int64)
    variables, dense = np.unique(np.abs(flat), return_inverse=True)
    size, count = len(variables), len(every)
    base = _Database(
        (2 * dense + (flat < 0)).astype(np.int32),
        np.cumsum([0, *map(len, every)], dtype=np.int64),
        expires,
        np.full(2 * size, _END, dtype=np.int32),
        np.full(2 * count, _END, dtype=np.int32),
        true=np.zeros(2 * size, dtype=np.int32),
        reason=np.zeros(size, dtype=np.int32),
        trail=np.zeros(size + 1, dtype=np.int32),
        marked=np.zeros(size, dtype=np.int32),
        hint_first=np.zeros(count + 1, dtype=np.int64),
        counters=np.zeros(4, dtype=np.int64),
    )
    hints, number = np.zeros(0, dtype=np.int32), 0
    jit.prepare("hints", 10 * len(clauses) + 2000 * (count - len(clauses)), clock)
    while not base.counters[_CONTRADICTED]:
        clock.check()
        if len(hints) < (needed := int(base.counters[_HINTS]) + 2 * size + 2):
            hints = np.resize(hints, 2 * needed)
        if (number := _derive(base, hints, len(clauses), number, _derive.stride)) < 0:
            return None
    return _trimmed([*every[: number - 1], []], len(clauses), hints, base.hint_first)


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
def _assign(base: _Database, literal: int, reason: int) -> None:
    base.true[literal], base.reason[literal >> 1], base.trail[base.counters[_TRAIL]] = 1, reason, literal
    base.counters[_TRAIL] += 1


@jit.helper
def _propagate(base: _Database, start: int, now: int) -> int:
    """Follow the trail from `start` on; return a clause that has become false, or -1."""
    literals = base.literals
    while start < base.counters[_TRAIL]:
        false, start = base.trail[start] ^ 1, start + 1
        before, watch = _END, int(base.head[false])
        while watch != _END:
            clause, after = watch >> 1, int(base.following[watch])
            own, other = base.first[clause] + (watch & 1), literals[base.first[clause] + 1 - (watch & 1)]
            leaves = base.expires[clause] <= now
            for k in range(base.first[clause] + 2, 0 if leaves or base.true[other] else base.first[clause + 1]):
                if not base.true[literals[k] ^ 1]:
                    literals[own], literals[k], leaves = literals[k], false, True
                    base.following[watch], base.head[literals[own]] = base.head[literals[own]], watch
                    break
            if not leaves:
                if base.true[other ^ 1]:
                    return clause
                if not base.true[other]:
                    _assign(base, other, clause)
                before = watch
            elif before == _END:
                base.head[false] = after
            else:
                base.following[before] = after
            watch = after
    return -1


@jit.helper
def _explain(base: _Database, hints: Ints, lemma: int, conflict: int) -> None:
    """Note the reasons that lead from the lemma being false to `conflict`, in the order of the trail."""
    counters, start = base.counters, base.counters[_HINTS]
    for k in range(base.first[lemma], base.first[lemma + 1]):
        base.marked[base.literals[k] >> 1] = 2 * base.true[base.literals[k] ^ 1]
    clause, at, waiting = conflict, counters[_TRAIL], 0
    while clause >= 0:
        hints[counters[_HINTS]] = clause
        counters[_HINTS] += 1
        for k in range(base.first[clause], base.first[clause + 1]):
            if base.true[base.literals[k] ^ 1] and not base.marked[base.literals[k] >> 1]:
                base.marked[base.literals[k] >> 1], waiting = 1, waiting + 1
        clause = -1
        while waiting and clause < 0:
            at -= 1
            if base.marked[base.trail[at] >> 1] == 1:
                base.marked[base.trail[at] >> 1], clause, waiting = 0, base.reason[base.trail[at] >> 1], waiting - 1
    for k in range(base.first[lemma], base.first[lemma + 1]):
        base.marked[base.literals[k] >> 1] = 0
    for k in range((counters[_HINTS] - start) // 2):
        hints[start + k], hints[counters[_HINTS] - 1 - k] = hints[counters[_HINTS] - 1 - k], hints[start + k]


@jit.helper
def _attach(base: _Database, clause: int) -> None:
    """Watch two literals that are not false. With fewer, the clause forces one, or is false for good."""
    lo, hi, found = base.first[clause], base.first[clause + 1], 0
    for k in range(lo, hi):
        if found < 2 and not base.true[base.literals[k] ^ 1]:
            base.literals[lo + found], base.literals[k] = base.literals[k], base.literals[lo + found]
            found += 1
    for k in range(2 if found == 2 else 0):
        watched = base.literals[lo + k]
        base.following[2 * clause + k], base.head[watched] = base.head[watched], 2 * clause + k
    if found == 1 and not base.true[base.literals[lo]]:
        _assign(base, base.literals[lo], clause)
    base.counters[_FALSE_CLAUSE] = (
        clause + 1 if found == 0 and not base.counters[_FALSE_CLAUSE] else base.counters[_FALSE_CLAUSE]
    )


@jit.kernel("hints")
def _derive(base: _Database, hints: Ints, given: int, number: int, work: int) -> int:
    """Add clauses from `number` on, explaining those that are lemmas. Return the next number, or -1 at a failure."""
    counters = base.counters
    while work > 0 and counters[_HINTS] + len(base.trail) < len(hints):
        top, conflict, satisfied = counters[_TRAIL], counters[_FALSE_CLAUSE] - 1, False
        if number >= given and conflict >= 0:  # the clauses so far contradict each other
            _explain(base, hints, len(base.expires) - 1, conflict)
            base.hint_first[number + 1], counters[_CONTRADICTED] = counters[_HINTS], 1
            return number + 1
        for k in range(base.first[number], base.first[number + 1]):
            satisfied = satisfied or base.true[base.literals[k]] > 0
        for checking in range(2):
            if satisfied or conflict >= 0 or (number < given and not checking):
                continue
            for k in range(base.first[number], base.first[number + 1] if not checking else 0):
                if not base.true[base.literals[k] ^ 1] and not base.true[base.literals[k]]:
                    _assign(base, base.literals[k] ^ 1, -1)
            if checking:
                _attach(base, number)
            false = _propagate(base, top, number)
            work -= 10 + 20 * (counters[_TRAIL] - top)
            if checking:
                counters[_FALSE_CLAUSE] = false + 1 if false >= 0 else counters[_FALSE_CLAUSE]
            elif false < 0:
                return -1
            else:
                _explain(base, hints, number, false)
                for k in range(top, counters[_TRAIL]):
                    base.true[base.trail[k]] = 0
                counters[_TRAIL] = top
        number, work = number + 1, work - 10
        base.hint_first[number] = counters[_HINTS]
    return number
