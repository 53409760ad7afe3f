"""Steps that improve an incumbent's coloring or its bound."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import cached_property
from itertools import islice

from dpedmodel.algorithms import brute
from dpedmodel.bounds import batches
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import resolve
from dpedmodel.engines.steps import solvers
from dpedmodel.heuristics.beam import driver as search
from dpedmodel.model import features, related
from dpedmodel.model.arrays import Ints
from dpedmodel.model.graphs import General, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.formulas import Formula
from dpedmodel.model.softening import close_pairs
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock

# A *cell* is a vertex and a color. Their number is how large a solver's model is.
_FEW_COLORINGS = 3000  # up to these, trying them all is quicker than starting a solver
_SMALL = 600  # cells up to which CP-SAT may well find a proof at once
_CELLS_FOR_EVERY_SOLVER = 10_000  # past these, only CP-SAT is worth its memory
_CELLS_PER_SECOND_OF_WAITING = 10_000  # the solvers are slow to improve a large instance
_MANY_CELLS_UNDER_WINDOWS, _CELLS_UNDER_WINDOWS_PER_SECOND = 25_000, 400
_MOST_PAIRS = 200_000  # close pairs x colors of a general graph, for local search
_BOUNDED_WORK = 6_000_000_000  # of local search where it must end by itself; up to half a minute
_VERIFYING_SHARE = 0.15
_BEAM_WIDTH = 256


class Improving:
    """An instance whose incumbent, `best`, has a coloring; and what the plan asks about it."""

    def __init__(self, instance: Instance, request: Request) -> None:
        self.instance, self.request, self.best = instance, request, request.incumbent
        self._cells = instance.size * len(instance.colors)
        self._is_all_searched = features.refusal(instance, features.SEARCHED | features.OPTIMIZING) is None

    @cached_property
    def searched(self) -> Instance | None:
        """The problem as local search takes it, if it can: without formulas, and a general graph as a path."""
        instance = self.instance if self._is_all_searched else self._without_formulas()
        if instance is None or not isinstance(instance.graph, General):
            return instance
        if len(pairs := list(islice(close_pairs(instance, instance.graph), _MOST_PAIRS + 1))) > _MOST_PAIRS:
            return None
        free = {"distance": 0, "distances": (0,) * len(instance.colors), "names": None}
        return instance.with_indexed(graph=Paths((instance.size,)), rules=(*instance.rules, *pairs), **free)

    def _without_formulas(self) -> Instance | None:
        """If the hard ones speak of few vertices, those stay as they are, so that no move breaks one."""
        relaxed = related.relaxed(self.instance, features.SEARCHED | features.OPTIMIZING)
        if not _has_costs(relaxed):
            return None
        hard = (rule for rule in self.instance.rules if isinstance(rule, Formula) and rule.weight is None)
        named = {vertex for rule in hard for vertex in rule.vertices}
        if 2 * len(named) > relaxed.size:
            return relaxed
        assert self.best.coloring is not None
        return related.with_vertices_held(relaxed, self.best.coloring, list(named))

    def offer_searched(self, coloring: Ints) -> None:
        offer = self.best.offer if self._is_all_searched else self.best.offer_if_valid
        offer(coloring, "local")

    def is_settled(self) -> bool:
        return self.best.settled

    def is_searched(self) -> bool:
        return self.searched is not None

    def is_all_searched(self) -> bool:
        return self._is_all_searched and self.is_searched()

    def has_few_colorings(self) -> bool:
        instance = self.instance
        if instance.size > brute.MAX_VERTICES or features.refusal(instance, brute.FEATURES):
            return False
        return bool(len(instance.colors) ** (instance.size - len(instance.indexed.precoloring)) <= _FEW_COLORINGS)

    def has_only_soft_distances(self) -> bool:
        """And a coloring that keeps them all is not ruled out."""
        if self.instance.objective is not None or self.best.least != 0:
            return False
        soft_distances = [rule for rule in self.instance.windows if rule.is_a_soft_distance]
        return len(soft_distances) == len(self.instance.rules)

    def has_batches(self) -> bool:
        return bool(batches.of(self.instance))

    def suits_walks(self) -> bool:
        engine = resolve("walks").engine
        relaxed = related.relaxed(self.instance, engine.features)
        return _has_costs(relaxed) and engine.why_not(relaxed) is None

    def suits_every_solver(self) -> bool:
        return self._cells <= _CELLS_FOR_EVERY_SOLVER

    def has_time_for_cpsat(self) -> bool:
        """A large model of soft windows takes it minutes and most of a gigabyte before it gains on local search."""
        has_soft_windows = any(rule.weight is not None for rule in self.instance.windows)
        if has_soft_windows and self._cells > _MANY_CELLS_UNDER_WINDOWS and self.is_all_searched():
            return self.request.clock.limit > self._cells / _CELLS_UNDER_WINDOWS_PER_SECOND
        return True

    def suits_a_brief_cpsat(self) -> bool:
        return self._cells <= _SMALL or not (self.is_all_searched() or self.must_prove())

    def must_prove(self) -> bool:
        return bool(self.request.options["prove"])

    def wait_for_solvers(self) -> float:
        return self._cells / _CELLS_PER_SECOND_OF_WAITING if self._cells > _SMALL and self.is_all_searched() else 0.0

    def own_share(self) -> float:
        """On a small instance local search soon has its best, and what remains is the proof."""
        return 2.0 if self._cells > _CELLS_FOR_EVERY_SOLVER // 10 and self.is_all_searched() else 0.5


def _has_costs(instance: Instance) -> bool:
    has_terms = instance.objective is not None and bool(instance.objective.terms)
    return has_terms or any(rule.weight is not None for rule in instance.rules)


def try_every_coloring(job: Improving, clock: Clock) -> None:
    least = brute.minimize(job.instance, clock, lambda coloring: job.best.offer(coloring, "brute"))
    job.best.prove(least, "brute")


def start_in_batches(job: Improving, clock: Clock) -> None:
    from dpedmodel.heuristics.local import batching

    assert job.best.coloring is not None
    job.best.offer_if_valid(batching.in_batches(job.instance, job.best.coloring), "local")


def try_distances_as_hard(job: Improving, clock: Clock) -> None:
    """The beam finds tight colorings that local search does not, or refutes."""
    instance, distances = job.instance, dict(job.instance.distances)
    for rule in instance.windows:
        distances[rule.colors[0]] = max(distances[rule.colors[0]], rule.length - 1)
    found = search.solve(instance.with_indexed(rules=(), distances=tuple(distances.values())), clock, _BEAM_WIDTH)
    if found.coloring is not None:
        job.best.offer(found.coloring, "search")
    elif found.status == "infeasible":
        job.best.prove(min(rule.weight or 0 for rule in instance.rules), "search")


def descend(job: Improving, clock: Clock, per_vertex: float = math.inf) -> None:
    """Local search with at most so many moves for each vertex. It ends by itself, so its result repeats."""
    _descend(job, clock, lambda usual, work: min(per_vertex * job.instance.size, usual, _BOUNDED_WORK // work))


def descend_beside_solvers(job: Improving, clock: Clock) -> None:
    """Without a time limit it must give way in the end, since no solver may be able to take the instance."""
    _descend(job, clock, lambda usual, work: math.inf if clock.limited and job.is_all_searched() else 4 * usual)


def _descend(job: Improving, clock: Clock, most_moves: Callable[[int, int], float]) -> None:
    """`most_moves` gets the usual number of moves, and the work of one.

    Verifying can take longer than a stage, so a better coloring may wait until the search has had its turn.
    """
    from dpedmodel.heuristics.local import driver as local

    assert job.searched is not None
    assert job.best.coloring is not None
    descent = local.descent_from(job.searched, job.best.coloring, job.request.seed, clock)
    moves = most_moves(local.usual_moves(job.instance.size, descent.work), descent.work)
    waiting, due = None, 0.0
    try:
        while descent.moves < moves and not job.best.settled:
            if (coloring := next(descent.stages)) is not None:
                waiting = coloring
            if waiting is not None and (started := time.perf_counter()) >= due:
                offered, waiting = waiting, None
                job.offer_searched(offered)
                due = started + (time.perf_counter() - started) / _VERIFYING_SHARE
    finally:
        if waiting is not None:
            job.offer_searched(waiting)


def by_cpsat(job: Improving, clock: Clock, effort: int = 0) -> None:
    """On one thread, so that the result repeats. An `effort` is about as many seconds; 0 goes on."""
    worker.call(clock, solvers.oracle, f"cpsat:workers=1,effort={effort}", job.instance, job.request)


def by_walks(job: Improving, clock: Clock, beams: int) -> None:
    worker.call(clock, solvers.priced_walks, job.instance, job.request, beams)
