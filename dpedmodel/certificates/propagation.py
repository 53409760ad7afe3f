"""Unit propagation over the clauses of a formula and the lemmas of its proof, with two watched literals in each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Indices, Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.primitives import INDEX

TRAIL, FALSE_CLAUSE = range(2)  # the entries of `counters`; the second is a clause's number plus one, or 0
_END = -1


class Database(NamedTuple):
    """Clause c is `literals[first[c]:first[c + 1]]`, where the literal x is written 2 |x| + (x < 0).

    Its first two literals are watched, by the watches 2 c and 2 c + 1. The watches of a literal form a linked list.
    """

    literals: Ints
    first: Longs
    expires: Longs  # the number of the first lemma that comes after the clause's deletion
    head: Ints  # the first watch of each literal
    links: Ints  # at 2 w, the watch that follows w; at 2 w + 1, a literal of its clause that may well be true
    true: Ints
    reason: Ints
    trail: Ints
    counters: Longs

    @classmethod
    def of(cls, literals: Indices, first: Longs, expires: Longs) -> Database:
        """From literals as DIMACS writes them. No clause may have one twice."""
        variables = np.abs(literals)
        if variables.max(initial=0) > len(literals):  # a proof may number its own variables as it likes
            variables = np.unique(variables, return_inverse=True)[1]
        size = int(variables.max(initial=0)) + 1
        return cls(
            (2 * variables + (literals < 0)).astype(np.int32),
            first,
            expires,
            head=np.full(2 * size, _END, dtype=np.int32),
            links=np.full(4 * len(expires), _END, dtype=np.int32),
            true=np.zeros(2 * size, dtype=np.int32),
            reason=np.zeros(size, dtype=np.int32),
            trail=np.zeros(size + 1, dtype=np.int32),
            counters=np.zeros(2, dtype=np.int64),
        )

    def first_uses(self) -> Longs:
        """For each literal, the first clause that has it."""
        amount = len(self.first) - 1
        found = np.full(len(self.true), amount)
        np.minimum.at(found, self.literals, np.repeat(np.arange(amount), np.diff(self.first)))
        return found


@jit.helper
def assign(base: Database, literal: int, reason: int) -> None:
    base.true[literal], base.reason[literal >> 1], base.trail[base.counters[TRAIL]] = 1, reason, literal
    base.counters[TRAIL] += 1


@jit.helper
def take_back(base: Database, length: int) -> None:
    """Cut the trail to a length."""
    for k in range(length, base.counters[TRAIL]):
        base.true[base.trail[k]] = 0
    base.counters[TRAIL] = length


@jit.helper
def is_satisfied(base: Database, clause: int) -> bool:
    for k in range(base.first[clause], base.first[clause + 1]):  # noqa: SIM110 - a kernel has no generators
        if base.true[base.literals[k]]:
            return True
    return False


@jit.helper
def has(base: Database, clause: int, literal: int) -> bool:
    for k in range(base.first[clause], base.first[clause + 1]):  # noqa: SIM110 - a kernel has no generators
        if base.literals[k] == literal:
            return True
    return False


@jit.helper
def is_true_if_false(base: Database, clause: int, but: int) -> bool:
    """Make the literals of a clause false, all `but` one. Return whether that fails, since one is true."""
    for k in range(base.first[clause], base.first[clause + 1]):
        literal = base.literals[k]
        if literal != but and base.true[literal]:
            return True
        if literal != but and not base.true[literal ^ 1]:
            assign(base, literal ^ 1, -1)
    return False


@jit.helper
def propagate(base: Database, start: int, now: int) -> int:
    """Follow the trail from `start` on, with the clauses that are there `now`. Return one that is false, or -1."""
    literals, links, true = base.literals, base.links, base.true
    while start < base.counters[TRAIL]:
        false, start = base.trail[start] ^ 1, start + 1
        before, watch = _END, int(base.head[false])
        while watch != _END:
            after = int(links[2 * watch & INDEX])
            if true[links[2 * watch + 1 & INDEX] & INDEX]:
                before, watch = watch, after
                continue
            clause = watch >> 1 & INDEX
            lo = base.first[clause]
            own, other = lo + (watch & 1), literals[lo + 1 - (watch & 1)]
            links[2 * watch + 1 & INDEX] = other
            leaves = base.expires[clause] <= now
            for k in range(lo + 2, 0 if leaves or true[other & INDEX] else base.first[clause + 1]):
                if not true[(literals[k] ^ 1) & INDEX]:
                    literals[own], literals[k], leaves = literals[k], false, True
                    links[2 * watch], base.head[literals[own]] = base.head[literals[own]], watch
                    break
            if not leaves:
                if true[other ^ 1]:
                    return clause
                if not true[other]:
                    assign(base, other, clause)
                before = watch
            elif before == _END:
                base.head[false] = after
            else:
                links[2 * before] = after
            watch = after
    return -1


@jit.helper
def add(base: Database, clause: int) -> None:
    """For good: watch two literals that are not false. With fewer, the clause forces one, or is false."""
    lo, hi, found, top = base.first[clause], base.first[clause + 1], 0, base.counters[TRAIL]
    for k in range(lo, hi):
        if found < 2 and not base.true[base.literals[k] ^ 1]:
            base.literals[lo + found], base.literals[k] = base.literals[k], base.literals[lo + found]
            found += 1
    for k in range(2 if found == 2 else 0):
        watch, watched = 2 * clause + k, base.literals[lo + k]
        base.links[2 * watch], base.links[2 * watch + 1] = base.head[watched], base.literals[lo + 1 - k]
        base.head[watched] = watch
    if found == 1 and not base.true[base.literals[lo]]:
        assign(base, base.literals[lo], clause)
    false = clause if found == 0 else propagate(base, top, clause)
    if false >= 0:
        base.counters[FALSE_CLAUSE] = false + 1
