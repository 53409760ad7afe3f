"""Checking an LRAT proof. Each lemma names the clauses that refute its negation, in order, so nothing is searched.

Those *hints* must each be left with one literal, and the last with none. A negative hint begins the hints for a
resolvent: with the clause of that number, on the lemma's first literal.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dpedmodel.certificates.drat import GROUP
from dpedmodel.certificates.proof_files import DELETE, Lists, MalformedError
from dpedmodel.certificates.propagation import TRAIL, Database, assign, has, is_true_if_false, take_back
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

NAME = "LRAT"
_REFUTED, _OPEN, _WRONG = range(3)


class Proof(NamedTuple):
    """Lemma k has the number `ids[k]`. Each of the `deleted` numbers goes when so many lemmas have been added."""

    ids: Ints
    clauses: Lists
    hints: Lists
    deleted: Ints
    deleted_after: Longs

    @classmethod
    def of(cls, lists: Lists, is_binary: bool) -> Proof:
        marks = lists.at(0) == ord("d") if is_binary else lists.at(1) == DELETE
        adds, deletes = np.zeros((2, lists.amount + 1), dtype=bool)
        at, is_marked = 0, marks.tolist()
        while at < lists.amount:  # a lemma's list is followed by that of its hints
            (deletes if is_marked[at] else adds)[at] = True
            at += 1 if is_marked[at] else 2
        if at > lists.amount:
            raise MalformedError("its last lemma has no hints")
        lemmas, hints = lists.only(adds[:-1]), lists.only(np.roll(adds, 1)[:-1])
        deleted = lists.only(deletes[:-1]).without_first()
        if is_binary:
            if (lemmas.at(0) != ord("a")).any():
                raise MalformedError("a step begins with neither a nor d")
            lemmas, hints, deleted = lemmas.without_first().signed(), hints.signed(), deleted.signed()
        else:
            deleted = deleted.without_first()
        if any((own.numbers == DELETE).any() for own in (lemmas, hints, deleted)):
            raise MalformedError("it has a d in the middle of a step")
        deleted_after = np.repeat(np.cumsum(adds)[deletes], deleted.lengths)
        return cls(lemmas.at(0), lemmas.without_first(), hints, deleted.numbers, deleted_after)

    @property
    def lemmas(self) -> int:
        return len(self.ids)

    def flaw(self, formula: Lists, clock: Clock) -> str | None:
        """What keeps it from refuting the formula, if anything."""
        clauses, ids = formula.then(self.clauses), np.append(np.arange(1, formula.amount + 1), self.ids)
        order = np.argsort(ids, kind="stable")
        if (repeated := np.flatnonzero(np.diff(ids[order]) == 0)).size:
            return f"two of its clauses have the number {ids[order][repeated[0]]}"

        def places(numbers: Ints) -> Longs:
            """Past the last clause for a number that none has."""
            found = np.append(order, len(ids))[np.searchsorted(ids[order], numbers)]
            return np.where(np.append(ids, 0)[found] == numbers, found, len(ids))

        expires = np.full(len(ids) + 1, len(ids) + 1)
        np.minimum.at(expires, places(self.deleted), formula.amount + self.deleted_after)
        hints = (np.sign(self.hints.numbers) * (places(np.abs(self.hints.numbers)) + 1)).astype(np.int32)
        if not (empty := np.flatnonzero(clauses.lengths == 0)).size:
            return "it ends before it has the empty clause"
        base = Database.of(clauses.numbers, clauses.first, expires[:-1])
        first_use = base.first_uses()
        work = 10 + 8 * len(hints) // max(1, self.lemmas)
        jit.prepare(GROUP, work * self.lemmas, clock)
        for lo, hi in _first_failure.slices(int(empty[0]) + 1 - formula.amount, work, clock):
            if (failed := _first_failure(base, first_use, hints, self.hints.first, formula.amount, lo, hi)) >= 0:
                return f"its lemma with the number {self.ids[failed]} does not follow by its hints"
        return None


@jit.helper
def _follow(base: Database, hints: Ints, lo: int, hi: int, now: int) -> int:
    """Take some positive hints in turn. One whose clause is true already is passed over."""
    for at in range(lo, hi):
        clause, unit, left = hints[at] - 1, -1, 0
        if clause >= now or base.expires[clause] <= now:
            return _WRONG
        for k in range(base.first[clause], base.first[clause + 1]):
            if not base.true[base.literals[k] ^ 1] and base.literals[k] != unit:
                unit, left = base.literals[k], left + 1
        if left != 1:
            return _WRONG if left else _REFUTED
        if not base.true[unit]:
            assign(base, unit, clause)
    return _OPEN


@jit.helper
def _next_negative(hints: Ints, at: int, stop: int) -> int:
    while at < stop and hints[at] > 0:
        at += 1
    return at


@jit.helper
def _resolvents_follow(base: Database, first_use: Longs, hints: Ints, lo: int, hi: int, lemma: int) -> bool:
    opposite, top = base.literals[base.first[lemma]] ^ 1, base.counters[TRAIL]
    for clause in range(first_use[opposite], lemma):
        if base.expires[clause] > lemma and has(base, clause, opposite):
            follows = is_true_if_false(base, clause, opposite)
            for at in range(lo, 0 if follows else hi):
                if hints[at] == -clause - 1:
                    follows = _follow(base, hints, at + 1, _next_negative(hints, at + 1, hi), lemma) == _REFUTED
                    break
            take_back(base, top)
            if not follows:
                return False
    return True


@jit.kernel(GROUP, elementwise=True)
def _first_failure(base: Database, first_use: Longs, hints: Ints, first: Longs, given: int, lo: int, hi: int) -> int:
    """Among some of the lemmas; or -1."""
    for number in range(lo, hi):
        lemma, middle = given + number, _next_negative(hints, first[number], first[number + 1])
        outcome = _REFUTED if is_true_if_false(base, lemma, -1) else _follow(base, hints, first[number], middle, lemma)
        follows = outcome == _REFUTED
        if outcome == _OPEN and base.first[lemma] < base.first[lemma + 1]:
            follows = _resolvents_follow(base, first_use, hints, middle, first[number + 1], lemma)
        take_back(base, 0)
        if not follows:
            return number
    return -1
