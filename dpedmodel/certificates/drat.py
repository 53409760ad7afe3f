"""Checking a DRAT proof, forward, lemma by lemma.

A lemma must follow by unit propagation (RUP). Or else each of its resolvents on its first literal must (RAT). As in
the usual checkers, a literal that the clauses have forced stays forced when its reason is deleted.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.certificates.proof_files import DELETE, Lists, MalformedError
from dpedmodel.certificates.propagation import (
    FALSE_CLAUSE,
    TRAIL,
    Database,
    add,
    has,
    is_satisfied,
    is_true_if_false,
    propagate,
    take_back,
)
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

NAME, GROUP = "DRAT", "proofs"


class Proof(NamedTuple):
    """Each of its `steps` adds a clause, or deletes one."""

    steps: Lists
    deletes: np.ndarray

    @classmethod
    def of(cls, lists: Lists, is_binary: bool) -> Proof:
        heads = lists.at(0)
        if is_binary:
            if not np.isin(heads, (ord("a"), ord("d"))).all():
                raise MalformedError("a step begins with neither a nor d")
            return cls(lists.without_first().signed(), heads == ord("d"))
        steps = lists.without_first(heads == DELETE)
        if (steps.numbers == DELETE).any():
            raise MalformedError("it has a d in the middle of a step")
        return cls(steps, heads == DELETE)

    @property
    def lemmas(self) -> int:
        return int(np.count_nonzero(~self.deletes))

    def flaw(self, formula: Lists, clock: Clock) -> str | None:
        """What keeps it from refuting the formula, if anything."""
        jit.prepare(GROUP, 5 * len(formula.numbers) + 100 * len(self.steps.numbers), clock)
        steps = _without_repeats(formula.then(self.steps), clock)
        deletes = np.append(np.zeros(formula.amount, dtype=bool), self.deletes)
        clauses, expires = steps.only(~deletes), _expiries(steps, deletes)
        base = Database.of(clauses.numbers, clauses.first, expires)
        first_use, number = base.first_uses(), 0
        while number < clauses.amount and not base.counters[FALSE_CLAUSE]:
            clock.check()
            number = _add_checked(base, first_use, formula.amount, number, _add_checked.stride)
            if number < 0:
                lemma = clauses.numbers[clauses.first[-number - 1] : clauses.first[-number]]
                shown = " ".join(map(str, [*lemma[:20].tolist(), "..." if len(lemma) > 20 else 0]))
                return f"its lemma {-number - formula.amount:,} ({shown}) does not follow from the clauses before it"
        return None if base.counters[FALSE_CLAUSE] else "it ends before the clauses contradict each other"


def _without_repeats(clauses: Lists, clock: Clock) -> Lists:
    """A literal that stands twice in a clause would be watched twice."""
    base = Database.of(clauses.numbers, clauses.first, np.zeros(0, dtype=np.int64))
    last_in, is_repeat = np.full(len(base.true), -1, dtype=np.int32), np.zeros(len(clauses.numbers), dtype=np.int32)
    for lo, hi in _find_repeats.slices(clauses.amount, 20, clock):
        _find_repeats(base, last_in, is_repeat, lo, hi)
    repeats = np.flatnonzero(is_repeat)
    return Lists(np.delete(clauses.numbers, repeats), clauses.first - np.searchsorted(repeats, clauses.first))


def _expiries(steps: Lists, deletes: np.ndarray) -> Longs:
    """For each clause, the number of the first one that comes after its deletion.

    Equal clauses are told by a hash. To delete a wrong one could only make the proof fail, and never make it pass.
    """
    mixed = steps.numbers.astype(np.int64) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ mixed >> 29) * 0x3C79AC492BA7B653
    hashes = np.diff(np.append(0, np.cumsum(mixed ^ mixed >> 32))[steps.first])
    added_before = np.cumsum(~deletes) - ~deletes
    expires, copies, last_hash = np.full(np.count_nonzero(~deletes), len(deletes)), list[int](), None
    order = np.flatnonzero(np.isin(hashes, hashes[deletes]))
    order = order[np.argsort(hashes[order], kind="stable")]
    for own_hash, is_deletion, number in zip(
        *(x[order].tolist() for x in (hashes, deletes, added_before)), strict=True
    ):
        if own_hash != last_hash:
            copies, last_hash = [], own_hash
        if not is_deletion:
            copies.append(number)
        elif copies:
            expires[copies.pop()] = number
    return expires


@jit.kernel(GROUP, elementwise=True)
def _find_repeats(base: Database, last_in: Ints, is_repeat: Ints, lo: int, hi: int) -> None:
    for clause in range(lo, hi):
        for k in range(base.first[clause], base.first[clause + 1]):
            is_repeat[k] = 1 if last_in[base.literals[k]] == clause else 0
            last_in[base.literals[k]] = clause


@jit.helper
def _is_refuted_if_false(base: Database, clause: int, but: int, now: int) -> bool:
    top = base.counters[TRAIL]
    return is_true_if_false(base, clause, but) or propagate(base, top, now) >= 0


@jit.helper
def _resolvents_follow(base: Database, first_use: Longs, lemma: int, opposite: int) -> bool:
    """The lemma is false on the trail. So each clause with the `opposite` of its first literal is left to refute."""
    top = base.counters[TRAIL]
    for clause in range(first_use[opposite], lemma):
        if base.expires[clause] > lemma and has(base, clause, opposite):
            follows = _is_refuted_if_false(base, clause, opposite, lemma)
            take_back(base, top)
            if not follows:
                return False
    return True


@jit.kernel(GROUP, elementwise=True)
def _add_checked(base: Database, first_use: Longs, given: int, number: int, work: int) -> int:
    """Add clauses from `number` on. Return the next number; or for a lemma that fails, minus its number, less 1."""
    while work > 0 and number < len(base.expires) and not base.counters[FALSE_CLAUSE]:
        if not is_satisfied(base, number):
            if number >= given:
                top, lo = base.counters[TRAIL], base.first[number]
                may_be_rat = lo < base.first[number + 1] and not base.true[base.literals[lo] ^ 1]
                follows = _is_refuted_if_false(base, number, -1, number)
                work -= 50 * (base.counters[TRAIL] - top)
                if not follows and may_be_rat:
                    follows = _resolvents_follow(base, first_use, number, base.literals[lo] ^ 1)
                    work -= max(0, number - first_use[base.literals[lo] ^ 1])
                if not follows:
                    return -number - 1
                take_back(base, top)
            add(base, number)
        number, work = number + 1, work - 20
    return number
