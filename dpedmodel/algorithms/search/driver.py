"""The order of search: counting bounds, the pace pass with repairs, then the beam and the proofs.

Search is sound but not complete. It says "infeasible" only on a proof, and otherwise "unknown".
A cycle is refuted only through a path that it contains.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from dpedmodel.algorithms import bounds, classes
from dpedmodel.algorithms.search import cycles, dead_ends, deadlines, guided, pace
from dpedmodel.algorithms.search.relaxation import Relaxation
from dpedmodel.algorithms.search.repair import Draft
from dpedmodel.algorithms.search.tables import Tables
from dpedmodel.algorithms.strip import Strip
from dpedmodel.model import features
from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.model.graphs import Cycle
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, infeasible, unknown
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock

MAX_WIDTH = 16384
_QUICK_BEAM = 20_000  # vertices x colors up to which a beam costs less than a look for a dead end
_MAX_BITS = 1_300_000_000  # vertices x colors in the two bit tables

OnStall: TypeAlias = Callable[[], None]  # called when the pace pass or a round of the beam has failed


def solve(instance: Instance, clock: Clock, width: int = MAX_WIDTH, on_stall: OnStall | None = None) -> Answer:
    """Search with a beam of up to `width` states; at width 0, with the pace pass alone."""
    classes.require("search", features.refusal(instance) or classes.on_line(instance))
    if reason := bounds.refute(instance):
        return infeasible(reason)
    strip = Strip.of(instance)
    if not strip.size:
        return Answer("feasible", strip.precoloring)
    jit.prepare("pace", 3 * strip.size * strip.colors, clock)
    search = _Search(instance, clock, on_stall)
    with np.errstate(all="ignore"):  # prices only steer, so they are free to overflow
        answer = search.cycle(strip, width) if isinstance(instance.graph, Cycle) else search.paths(strip, width)
    return answer or unknown("the search gave up without a coloring or a proof")


def capacities(instance: Instance, clock: Clock) -> Longs:
    """For each color, the most free vertices that it could take on paths or a cycle cut open."""
    strip = Strip.of(instance)
    require_at_most(strip.size * strip.colors, _MAX_BITS, "vertices x colors")
    jit.prepare("pace", 2 * strip.size * strip.colors, clock)
    return Tables.of(strip, clock).capacity


class _Pacer:
    """Whichever form of the pace pass suits the strip's size."""

    def __init__(self, strip: Strip, clock: Clock) -> None:
        cells = strip.size * strip.colors
        self._strip, self._clock = strip, clock
        self.hole: int | None = None  # where the last draft was stuck
        many = cells > _MAX_BITS or (strip.colors > 64 and not guided.fits(strip))
        if many:
            jit.prepare("deadlines", 64 * strip.size, clock)
        self.data = deadlines.Deadlines.of(strip, clock) if many else Tables.of(strip, clock)

    def draft(self, stop: int) -> Draft | None:
        draft = Draft(self._strip)
        if isinstance(self.data, Tables):
            reached = pace.run(self._strip, self.data, draft, self._clock, stop)
        else:
            reached = deadlines.run(self._strip, self.data, draft, self._clock, stop)
        self.hole = None if reached == stop else reached
        return draft if reached == stop else None

    def coloring(self) -> Ints | None:
        draft = self.draft(self._strip.size)
        return draft.coloring if draft is not None and draft.balance(self._clock) else None


class _Search:
    def __init__(self, instance: Instance, clock: Clock, on_stall: OnStall | None) -> None:
        self._instance, self._clock, self._on_stall = instance, clock, on_stall or (lambda: None)

    def paths(self, strip: Strip, width: int) -> Answer | None:
        pacer = _Pacer(strip, self._clock)
        return self._refute(pacer) or self._color(strip, pacer, width)

    def cycle(self, strip: Strip, width: int) -> Answer | None:
        """Take a window from a coloring of the cycle cut open, and color the rest around it."""
        n, window = strip.size, strip.widest
        pacer = _Pacer(strip, self._clock)
        if answer := self._refute(pacer):
            return answer
        opening = pacer.draft(min(n, 3 * window))
        if opening is not None and (answer := self._close(strip, opening.coloring, window, 0)):
            return answer
        relaxed = self._color(strip, pacer, width)
        if relaxed is None or not isinstance(relaxed.coloring, np.ndarray):
            return relaxed
        for cut, most in _cuts(n, window, width):
            if answer := self._close(strip, relaxed.coloring.astype(np.int32), cut, most):
                return answer
            path, middle = cycles.seam(strip)
            if stretch := dead_ends.near(path, middle, most, self._clock):
                return bounds.dead_end(self._instance, *((v - middle) % n for v in stretch))
            self._on_stall()
        return None

    def _close(self, strip: Strip, coloring: Ints, cut: int, width: int) -> Answer | None:
        if cut + 2 * strip.widest > strip.size:
            return None
        path = cycles.unroll(strip, coloring, cut)
        pacer = _Pacer(path, self._clock)
        if path.counted and ((path.demands < 0) | (path.demands > pacer.data.capacity)).any():
            return None
        found = pacer.coloring()
        if found is None and width and guided.fits(path) and isinstance(pacer.data, Tables):
            beam = guided.Guided(path, pacer.data)
            for _, attempt in beam.rounds(width, self._clock):
                if attempt.reached == path.size or attempt.exhaustive:
                    found = beam.coloring if attempt.reached == path.size else None
                    break
        return None if found is None else Answer("feasible", cycles.roll_up(found, strip.size, cut))

    def _refute(self, pacer: _Pacer) -> Answer | None:
        if isinstance(pacer.data, Tables) and pacer.data.bare >= 0:
            vertex = self._instance.label(pacer.data.bare)
            return infeasible(
                f"every color that vertex {vertex} may take is precolored too near it",
                bounds.Part([(pacer.data.bare,) * 2]),
            )
        return bounds.over_capacity(self._instance, pacer.data.capacity)

    def _color(self, strip: Strip, pacer: _Pacer, width: int) -> Answer | None:
        clock = self._clock
        if (coloring := pacer.coloring()) is not None:
            return Answer("feasible", coloring)
        self._on_stall()
        if pacer.hole is not None:
            effort = 16 if guided.fits(strip) else 4096
            if strip.size * strip.colors > _QUICK_BEAM and (answer := self._refute_near(strip, pacer.hole, effort)):
                return answer
        if not width or not guided.fits(strip) or not isinstance(pacer.data, Tables):
            return None
        beam = guided.Guided(strip, pacer.data)
        relaxation = None
        nearly = pacer.hole is None and bool(self._instance.indexed.lists)
        for most, attempt in beam.rounds(width, clock, nearly):
            if attempt.reached == strip.size:
                return Answer("feasible", beam.coloring)
            if answer := self._refute_near(strip, attempt.reached, most):
                return answer
            if attempt.exhaustive:
                vertex = self._instance.label(attempt.reached)
                return infeasible(f"an exhaustive search found that no valid coloring gets past vertex {vertex}")
            relaxation = relaxation or Relaxation(strip, beam.allowed)
            if weights := relaxation.refutes(min(2 * most, 2000), clock):
                reason = "the colors compete for the same vertices: not even a fractional coloring exists"
                return infeasible(reason, weights)
            self._on_stall()
        return None

    def _refute_near(self, strip: Strip, stall: int, effort: int) -> Answer | None:
        stretch = dead_ends.near(strip, stall, effort, self._clock)
        return None if stretch is None else bounds.dead_end(self._instance, *stretch)


def _cuts(n: int, window: int, width: int) -> Iterator[tuple[int, int]]:
    """Where to take the window, from the middle outward, and how wide a beam to try there."""
    room = n - 3 * window
    for attempt, share in enumerate((4, 3, 5, 2, 6, 1, 7, 0)[: room + 1] if room >= 0 else ()):
        yield window + room * share // 8, min(width, 16 << attempt)
