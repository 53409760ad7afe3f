"""Steps that decide an instance. Each gives a verdict that is named for its engine, or None."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from dpedmodel.algorithms import flow, greedy
from dpedmodel.bounds import counting
from dpedmodel.engines.protocol import Request
from dpedmodel.heuristics.beam import driver as search
from dpedmodel.model import features, gaps
from dpedmodel.model.arrays import Indices, Ints
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.verifier import indexed_violations
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock

_LONG_STRETCH = 2000  # vertices between precolored ones, from which the flow is quicker than a pass over them
_LONG_LINE = 5000  # vertices from which a solver's model is slow to build
_FEW_VERTICES = 100  # up to these, the solvers add up quotas and meet formulas as quickly by themselves


class Deciding:
    """An instance to decide, and what the plan asks about it.

    A *line* is paths or a cycle. An instance is *plain* if it has no further rules, and *searched* if our own searches
    understand all that it has.
    """

    def __init__(self, instance: Instance, request: Request) -> None:
        self.instance, self.request = instance, request
        self._is_a_line = not isinstance(instance.graph, General)
        self.search_rounds: Iterator[Answer | None] | None = None
        self.keeps_the_other_rules: Indices | None = None  # a coloring that breaks only formulas

    def is_parallel(self) -> bool:
        return bool(self.request.options["workers"] != 1)

    def has_a_hint(self) -> bool:
        return self.request.hint is not None

    def has_counts(self) -> bool:
        """A linear relaxation suits those, as clause learning suits distances."""
        return self.instance.demands is not None or bool(self.instance.quotas)

    def has_unsearched_rules(self) -> bool:
        return features.refusal(self.instance, features.SEARCHED) is not None

    def has_formulas_to_mend(self) -> bool:
        return self.keeps_the_other_rules is not None and self.instance.size > _FEW_VERTICES

    def suits_greedy(self) -> bool:
        return greedy.refusal(self.instance) is None

    def suits_flow(self) -> bool:
        return flow.refusal(self.instance) is None

    def has_long_stretches(self) -> bool:
        stretches = len(self.instance.indexed.precoloring) + 100
        return self.instance.size > _LONG_STRETCH * stretches and self.suits_flow()

    def is_a_plain_line(self) -> bool:
        return self._is_a_line and not self.instance.rules

    def is_a_long_plain_line(self) -> bool:
        return self.is_a_plain_line() and self.instance.size > _LONG_LINE

    def has_rules_on_a_line(self) -> bool:
        return self._is_a_line and bool(self.instance.rules)

    def is_a_searched_line(self) -> bool:
        return self.has_rules_on_a_line() and not self.has_unsearched_rules()

    def is_quickly_mended(self) -> bool:
        """Local search is slow to meet rules on what follows what, so for those the solvers start at once."""
        return self.is_a_searched_line() and not self.instance.features & features.SEQUENCE_RULES

    def has_overlapping_gaps(self) -> bool:
        return gaps.overlap(self.instance)

    def is_all_pairs(self) -> bool:
        if not self.has_overlapping_gaps():
            return False
        from dpedmodel.heuristics.pairs import driver as pairs

        return pairs.sees_all_of(self.instance)

    def is_a_plain_graph(self) -> bool:
        return not self._is_a_line and not self.instance.rules

    def is_a_searched_graph(self) -> bool:
        return not self._is_a_line and not self.has_unsearched_rules()

    def has_many_under_quotas(self) -> bool:
        return bool(self.instance.quotas) and self.instance.size > _FEW_VERTICES and not self.has_unsearched_rules()

    def own_share(self) -> float:
        """Local and tabu search find most colorings; a beam that has stalled seldom gets through."""
        if self.is_a_plain_line():
            return 0.7
        return 2.2 if not self._is_a_line and self.instance.indexed.demands is None else 1.5


def verdict(answer: Answer | None, engine: str) -> Answer | None:
    return None if answer is None or answer.status == "unknown" else replace(answer, engine=engine)


def colored(coloring: Ints | None, engine: str) -> Answer | None:
    return None if coloring is None else Answer("feasible", coloring, engine=engine)


def take_the_hint(job: Deciding, clock: Clock) -> Answer | None:
    assert job.request.hint is not None
    is_valid = next(indexed_violations(job.instance, job.request.hint), None) is None
    return Answer("feasible", job.request.hint, engine="hint") if is_valid else None


def by_counting(job: Deciding, clock: Clock) -> Answer | None:
    reason = counting.refute(job.instance)
    return None if reason is None else verdict(infeasible(reason), "bounds")


def by_flow(job: Deciding, clock: Clock) -> Answer | None:
    with contextlib.suppress(LimitError):
        return verdict(flow.solve(job.instance, clock), "flow")
    return None


def by_greedy(job: Deciding, clock: Clock) -> Answer | None:
    return verdict(greedy.solve(job.instance, clock), "greedy")


def by_search(job: Deciding, clock: Clock, rounds: int | None) -> Answer | None:
    """So many more rounds of the engine `search`, or all that are left. The first is the pace pass."""
    if job.search_rounds is None:
        job.search_rounds = search.rounds(job.instance, clock)
    return verdict(next(filter(None, islice(job.search_rounds, rounds)), None), "search")


def by_local(job: Deciding, clock: Clock, per_vertex: int = 0, most: int = 0) -> Answer | None:
    """With so many moves for each vertex; or at `most` so many in all; or else with the usual number."""
    from dpedmodel.heuristics.local import driver as local

    size = job.instance.size
    moves = per_vertex * size + 1 if per_vertex else min(size**3, most)
    return verdict(local.find_valid(job.instance, clock, job.request.seed, moves), "local")


def by_pairs(job: Deciding, clock: Clock, per_vertex: float, work: float = 10**10) -> Answer | None:
    """From the hint if that can be, and otherwise from layers. The `work` in all is by default some tens of seconds."""
    from dpedmodel.heuristics.local import start
    from dpedmodel.heuristics.pairs import driver as pairs

    instance, seed = job.instance, job.request.seed
    if (first := usable_as_a_start(instance, job.request.hint)) is None:
        if (even := start.even(instance, clock)) is None:
            return None
        first = pairs.in_layers(instance, even, seed, clock)
    return colored(pairs.search(instance, first, per_vertex, work, seed, clock), "local")


def usable_as_a_start(instance: Instance, hint: Indices | None) -> Ints | None:
    """A search by moves can start only from a coloring that meets the precoloring, lists and demands."""
    basic = instance.with_indexed(distance=0, distances=(0,) * len(instance.colors), rules=())
    return None if hint is None or any(indexed_violations(basic, hint)) else hint.astype(np.int32)


def by_group_beam(job: Deciding, clock: Clock) -> Answer | None:
    from dpedmodel.heuristics.beam import groups

    return colored(groups.search(job.instance, clock, job.request.seed), "search")


def by_dsatur(job: Deciding, clock: Clock) -> Answer | None:
    from dpedmodel.heuristics import dsatur

    assert isinstance(job.instance.graph, General)
    return verdict(dsatur.attempt(job.instance, job.instance.graph, clock), "dsatur")


def by_clique(job: Deciding, clock: Clock) -> Answer | None:
    from dpedmodel.bounds import cliques

    assert isinstance(job.instance.graph, General)
    return verdict(cliques.clique_bound(job.instance, job.instance.graph), "bounds")


def by_clique_of_colors(job: Deciding, clock: Clock) -> Answer | None:
    from dpedmodel.bounds import cliques

    return verdict(cliques.among_gaps(job.instance), "bounds")


def by_tabu(job: Deciding, clock: Clock) -> Answer | None:
    from dpedmodel.heuristics.tabu import driver as tabu

    return verdict(tabu.solve(job.instance, clock, job.request.seed), "tabu")


def by_region_counts(job: Deciding, clock: Clock) -> Answer | None:
    from dpedmodel.bounds import region_counts

    return verdict(worker.call(clock, region_counts.refute, job.instance, clock), "bounds")


def by_parikh(job: Deciding, clock: Clock) -> Answer:
    """The last resort for a path that is too long to list."""
    from dpedmodel.algorithms import parikh

    why = f"vertices: {job.instance.size:,} is past the limit of {MAX_LISTED:,} for a listed coloring"
    if reason := parikh.refusal(job.instance):
        raise LimitError(f"{why}, and parikh does not take this instance: {reason}")
    try:
        answer = worker.call(clock, parikh.solve, job.instance, clock, job.request.seed)
    except LimitError as error:
        raise LimitError(f"{why}, and so is parikh: {error}") from None
    return replace(answer, engine="parikh")
