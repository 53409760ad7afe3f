"""Priced walks as an engine: prices give a bound, the same pass guides a beam, and local search goes on from there.

Most beams also keep each window rule's colors near an even pace. Different prices often give the same bound but lead a
beam elsewhere, so each beam gets prices of its own. A cycle is cut open into a path, which can weaken the bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.heuristics.beam import priced as beam
from dpedmodel.heuristics.local import driver as local
from dpedmodel.heuristics.local import start
from dpedmodel.model import classes
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, infeasible, unknown
from dpedmodel.runtime.options import Option
from dpedmodel.sequences import groups, price_search, priced_walks
from dpedmodel.sequences.price_search import Priced, Prices

_FIRST_WIDTH = 500
_WIDEST = 3000
_MOST_BEAM_WORK = 40_000_000  # vertices x width x classes; a few seconds
_UNPACED_EVERY = 5  # beams, starting with the first, leave the windows to the prices alone
_FIRST_MOVES = 2000  # for each vertex, after the first beam; each further one gets a fifth more
_MOST_MOVES = 30_000_000


def refusal(instance: Instance) -> str | None:
    return classes.on_line(instance) or priced_walks.refusal(instance)


def solve(instance: Instance, request: Request) -> Answer:
    """Run it in a worker."""
    best = request.best
    if best is None or best.coloring is None:
        first = _decide(instance.hard(), request)
        if best is None or first.coloring is None:
            return first
        best.offer(first.coloring, "walks")
    _optimize(instance, request, best)
    return best.answer()


def _decide(instance: Instance, request: Request) -> Answer:
    if reason := counting.refute(instance):
        return infeasible(reason)
    if isinstance(found := price_search.refute(instance, request.clock), Answer):
        return found
    for first, moves, seed in _starts(instance, found, request):
        if (answer := local.find_valid(instance, request.clock, seed, moves, first)).status == "feasible":
            return answer
    return unknown("the prices refute nothing, and the beam and local search gave up")


def _optimize(instance: Instance, request: Request, best: Incumbent[int]) -> None:
    def proved(least: int, proof: list[Prices]) -> bool:
        best.prove(least, "walks", proof)
        return best.settled

    def will_do(coloring: Ints) -> bool:
        best.offer(coloring, "walks")
        return best.settled

    found = price_search.bound(instance, request.clock, proved)
    for first, moves, seed in () if best.settled else _starts(instance, found, request):
        valid = local.find_valid(instance, request.clock, seed, moves, first).coloring
        if isinstance(valid, np.ndarray) and not will_do(valid.astype(np.int32)):
            local.minimize(instance, valid.astype(np.int32), request.clock, seed, moves, will_do)
        if best.settled:
            return


def _starts(instance: Instance, found: Priced | None, request: Request) -> Iterator[tuple[Ints, int, int]]:
    """Colorings from ever wider beams, each with the moves that local search should spend on it, and a seed.

    A beam that does not know half of the rules is no better than any other start.
    """
    if found is None or 2 * len(found.walks.group.rules) < len(groups.sequence_rules(instance)):
        return
    n, rng = instance.size, np.random.default_rng(request.seed)
    widest = min(_WIDEST, n**2, _MOST_BEAM_WORK // (n * (1 + int(found.walks.class_of.max()))))
    all_prices = price_search.equally_good(found, rng, request.clock)
    for number, prices in enumerate(islice(all_prices, request.options["beams"] if widest else 0)):
        width, paced = min(widest, _FIRST_WIDTH << number), number % _UNPACED_EVERY > 0
        begun = beam.search(found.walks, prices, width, paced, rng, request.clock)
        if (first := start.completed(instance, begun, rng, request.clock)) is not None:
            moves = min(n**3, _FIRST_MOVES * n) * 1.2 ** min(number, 50)
            yield first, int(min(moves, _MOST_MOVES)), int(rng.integers(2**31))


ENGINE = Engine(
    "walks",
    "priced walks through the rules' automata, for paths and cycles: a bound, a beam, and then local search",
    solve,
    refusal,
    exact=False,
    options={"beams": Option(12, "how many beams to try; 0 gives only the bound", most=10**6)},
    isolated=True,
    features=priced_walks.FEATURES,
)
