"""Random valid colorings of instances that are too large to count: by random walks, or from a SAT solver."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics import kempe
from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.search import LocalSearch
from dpedmodel.model.arrays import Ints
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import ColoringView
from dpedmodel.model.symmetry import interchangeable
from dpedmodel.runtime.clock import Clock

_MENDING_MOVES, _MENDING_WORK = 2000, 1_000_000_000  # for each vertex, and in all
_WALKING_MOVES, _WALKING_WORK, _FEWEST_WALKING_MOVES = 250, 300_000_000, 10
_STAGES = 10  # of a walk, after each of which it is compared with its start
_TIMES_AS_LONG = 3  # a walk goes on, as it took to forget its start
_LONG = 2000  # vertices from which a plain path goes on from the last coloring, if its walk mixes
_FORGOTTEN = 0.8  # of the vertices in which two unrelated colorings differ; a walk that changes so many has mixed
_CONFLICTS = 100_000  # for one coloring
_LARGEST_FORMULA = 5_000_000
_SEEDED_VERTICES = 3


class Shuffled(NamedTuple):
    """`mixed` says that the walk forgot where it began; `afresh`, that it began from a shuffle of its own."""

    coloring: Ints
    mixed: bool
    afresh: bool


def shuffle(instance: Instance, known: Ints, rng: random.Random, clock: Clock) -> Shuffled:
    """Another valid coloring, many random moves away."""
    coloring = _renaming(instance, rng)[known]
    if len(instance.indexed.precoloring) == instance.size:
        return Shuffled(coloring, mixed=True, afresh=True)
    if isinstance(instance.graph, General):
        before = coloring.copy()
        kempe.shuffle(instance, instance.graph, coloring, rng, clock, lambda moved: _rules_hold(instance, moved))
        return Shuffled(coloring, _has_forgotten(instance, before, coloring), afresh=False)
    if instance.size > _LONG and not instance.rules:
        walked = _walk(instance, LocalSearch(instance, coloring, rng.random(), clock), afresh=False)
        if walked.mixed:
            return walked
    if (fresh := start.shuffled(instance, np.random.default_rng(rng.getrandbits(64)), clock)) is not None:
        search = LocalSearch(instance, fresh, rng.random(), clock)
        search.mend(min(_MENDING_MOVES * instance.size, _MENDING_WORK // search.work))
        if not search.current_score.violations:
            return _walk(instance, search, afresh=True)
    return _walk(instance, LocalSearch(instance, coloring, rng.random(), clock), afresh=False)


def _walk(instance: Instance, search: LocalSearch, afresh: bool) -> Shuffled:
    n, before, forgot_at = instance.size, search.current, 0
    moves = min(_WALKING_MOVES * n, max(_FEWEST_WALKING_MOVES * n, _WALKING_WORK // search.work))
    search.expect(_TIMES_AS_LONG * moves // _STAGES)
    for stage in range(1, _STAGES + 1):
        search.shuffle(moves // _STAGES)
        forgot_at = forgot_at or stage * _has_forgotten(instance, before, search.current)
        if forgot_at and stage >= _TIMES_AS_LONG * forgot_at:
            break
    return Shuffled(search.current, bool(forgot_at), afresh)


def _renaming(instance: Instance, rng: random.Random) -> Ints:
    """A random permutation within each set of colors that no rule tells apart."""
    renamed = np.arange(len(instance.colors), dtype=np.int32)
    for members in interchangeable(instance):
        renamed[members] = rng.sample(members, len(members))
    return renamed


def _rules_hold(instance: Instance, coloring: Ints) -> bool:
    view = ColoringView(instance, coloring)
    return not any(next(rule.violations(view), None) for rule in instance.rules)


def _has_forgotten(instance: Instance, before: Ints, after: Ints) -> bool:
    before, after = (np.delete(coloring, instance.indexed.precoloring.vertices) for coloring in (before, after))
    shares = np.bincount(after) / len(after)
    return bool((before != after).mean() >= _FORGOTTEN * (1 - shares @ shares))


class Others(NamedTuple):
    """`all_found` says that the instance has no further coloring."""

    colorings: list[Ints]
    all_found: bool


def others(instance: Instance, known: Sequence[Ints], amount: int, seed: int) -> Others:
    """Up to `amount` valid colorings that differ from each other and from the known ones. Run it in a worker.

    Each search prefers random colors, and first tries to fix a few vertices at random, so they come from all over.
    """
    from pysat.solvers import Solver

    from dpedmodel.encodings import cnf
    from dpedmodel.encodings.clauses import split
    from dpedmodel.runtime.options import read_options

    formula = cnf.Cnf(instance, read_options(cnf.OPTIONS, {"symmetry": False, "max_size": _LARGEST_FORMULA}, ""))
    choices, rng, found = formula.program.choices, np.random.default_rng(seed), list[Ints]()
    vertices, numbers = np.arange(instance.size), np.arange(1, len(choices) + 1)
    with Solver("glucose42", (clause for flat in formula.stream() for clause in split(flat))) as solver:
        for coloring in known:
            solver.add_clause((-choices.find(vertices, coloring)).tolist())
        while len(found) < amount:
            wished = rng.integers(choices.starts[:-1], choices.starts[1:]) + 1
            seeded = rng.choice(wished, min(_SEEDED_VERTICES, instance.size), replace=False).tolist()
            for fixed in range(len(seeded), -1, -1):
                solver.set_phases(np.where(np.isin(numbers, wished), numbers, -numbers).tolist())
                solver.conf_budget(_CONFLICTS // 10 if fixed else _CONFLICTS)
                if verdict := solver.solve_limited(seeded[:fixed]):
                    break
            else:
                return Others(found, all_found=verdict is False)
            found.append(choices.coloring(np.array(solver.get_model(), dtype=np.int64)).astype(np.int32))
            solver.add_clause((-choices.find(vertices, found[-1])).tolist())
    return Others(found, all_found=False)
