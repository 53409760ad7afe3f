"""The order of search: counting bounds, the pace pass with repairs, then the beam and the proofs.

The beam is the paper's dynamic program with only the most promising states, and more of them in each round. Between
rounds, the stretch where it ran out of states is searched exhaustively, and weights are sought that refute the linear
relaxation.

Search is sound but not complete. It says "infeasible" only on a proof, and otherwise "unknown".
A cycle is refuted only through a path that it contains.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import TypeAlias

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.bounds.capacity import MAX_BITS, Tables
from dpedmodel.bounds.relaxation import Relaxation
from dpedmodel.heuristics.beam import cycles, dead_ends, deadlines, guided, pace, repacking
from dpedmodel.heuristics.beam.repair import Draft
from dpedmodel.model import classes, features
from dpedmodel.model.arrays import Ints
from dpedmodel.model.graphs import Cycle
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, infeasible, unknown
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

MAX_WIDTH = 16384
_QUICK_BEAM = 20_000  # vertices x colors up to which a beam costs less than a look for a dead end

_Rounds: TypeAlias = Generator[None, None, Answer | None]  # it yields when a round has failed


def solve(instance: Instance, clock: Clock, width: int = MAX_WIDTH) -> Answer:
    """Search with a beam of up to `width` states; at width 0, with the pace pass alone."""
    found = next(filter(None, rounds(instance, clock, width)), None)
    return found or unknown("the search gave up without a coloring or a proof")


def rounds(instance: Instance, clock: Clock, width: int = MAX_WIDTH) -> Iterator[Answer | None]:
    """None for the pace pass and for each round of the beam that fails, and at last any verdict."""
    classes.require("search", features.refusal(instance) or classes.on_line(instance))
    search = _Search(instance, clock).whole(width)
    try:
        while True:
            with np.errstate(all="ignore"):  # prices only steer, so they are free to overflow
                next(search)
            yield None
    except StopIteration as end:
        yield end.value


class _Pacer:
    """Whichever form of the pace pass suits the line's size."""

    def __init__(self, line: LineArrays, clock: Clock) -> None:
        cells = line.size * line.colors
        self._line, self._clock = line, clock
        self.hole: int | None = None  # where the last draft was stuck
        many = cells > MAX_BITS or (line.colors > 64 and not guided.fits(line))
        if many:
            jit.prepare("deadlines", 64 * line.size, clock)
        self.data = deadlines.Deadlines.of(line, clock) if many else Tables.of(line, clock)

    def draft(self, stop: int) -> Draft | None:
        draft = Draft(self._line)
        if isinstance(self.data, Tables):
            reached = pace.run(self._line, self.data, draft, self._clock, stop)
        else:
            reached = deadlines.run(self._line, self.data, draft, self._clock, stop)
        self.hole = None if reached == stop else reached
        return draft if reached == stop else None

    def coloring(self) -> Ints | None:
        draft = self.draft(self._line.size)
        if draft is None:
            return None
        tables = self.data if isinstance(self.data, Tables) else None
        if draft.balance(self._clock) or (tables and repacking.balance(draft, tables, self._clock)):
            return draft.coloring
        return None


class _Search:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._clock = instance, clock

    def whole(self, width: int) -> _Rounds:
        if reason := counting.refute(self._instance):
            return infeasible(reason)
        line = LineArrays.of(self._instance)
        if not line.size:
            return Answer("feasible", line.precoloring)
        jit.prepare("pace", 3 * line.size * line.colors, self._clock)
        pacer = _Pacer(line, self._clock)
        if answer := self._refute(pacer):
            return answer
        color = self._color_a_cycle if isinstance(self._instance.graph, Cycle) else self._color
        return (yield from color(line, pacer, width))

    def _color_a_cycle(self, line: LineArrays, pacer: _Pacer, width: int) -> _Rounds:
        """Take a window from a coloring of the cycle cut open, and color the rest around it."""
        n, window = line.size, line.widest
        opening = pacer.draft(min(n, 3 * window))
        if opening is not None and (answer := self._close(line, opening.coloring, window, 0)):
            return answer
        relaxed = yield from self._color(line, pacer, width)
        if relaxed is None or not isinstance(relaxed.coloring, np.ndarray):
            return relaxed
        for cut, most in _cuts(n, window, width):
            if answer := self._close(line, relaxed.coloring.astype(np.int32), cut, most):
                return answer
            path, middle = cycles.seam(line)
            if stretch := dead_ends.near(path, middle, most, self._clock):
                return counting.dead_end(self._instance, *((v - middle) % n for v in stretch))
            yield
        return None

    def _close(self, line: LineArrays, coloring: Ints, cut: int, width: int) -> Answer | None:
        if cut + 2 * line.widest > line.size:
            return None
        path = cycles.unroll(line, coloring, cut)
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
        return None if found is None else Answer("feasible", cycles.roll_up(found, line.size, cut))

    def _refute(self, pacer: _Pacer) -> Answer | None:
        if isinstance(pacer.data, Tables) and pacer.data.bare >= 0:
            vertex = self._instance.label(pacer.data.bare)
            return infeasible(
                f"every color that vertex {vertex} may take is precolored too near it",
                counting.Part([(pacer.data.bare,) * 2]),
            )
        return counting.over_capacity(self._instance, pacer.data.capacity)

    def _color(self, line: LineArrays, pacer: _Pacer, width: int) -> _Rounds:
        clock = self._clock
        if (coloring := pacer.coloring()) is not None:
            return Answer("feasible", coloring)
        yield
        if pacer.hole is not None:
            effort = 16 if guided.fits(line) else 4096
            if line.size * line.colors > _QUICK_BEAM and (answer := self._refute_near(line, pacer.hole, effort)):
                return answer
        if not width or not guided.fits(line) or not isinstance(pacer.data, Tables):
            return None
        beam = guided.Guided(line, pacer.data)
        relaxation = None
        nearly = pacer.hole is None and bool(self._instance.indexed.lists)
        for most, attempt in beam.rounds(width, clock, nearly):
            if attempt.reached == line.size:
                return Answer("feasible", beam.coloring)
            if answer := self._refute_near(line, attempt.reached, most):
                return answer
            if attempt.exhaustive:
                vertex = self._instance.label(attempt.reached)
                return infeasible(f"an exhaustive search found that no valid coloring gets past vertex {vertex}")
            relaxation = relaxation or Relaxation(line, beam.allowed)
            if weights := relaxation.refutes(min(2 * most, 2000), clock):
                reason = "the colors compete for the same vertices: not even a fractional coloring exists"
                return infeasible(reason, weights)
            yield
        return None

    def _refute_near(self, line: LineArrays, stall: int, effort: int) -> Answer | None:
        stretch = dead_ends.near(line, stall, effort, self._clock)
        return None if stretch is None else counting.dead_end(self._instance, *stretch)


def _cuts(n: int, window: int, width: int) -> Iterator[tuple[int, int]]:
    """Where to take the window, from the middle outward, and how wide a beam to try there."""
    room = n - 3 * window
    for attempt, share in enumerate((4, 3, 5, 2, 6, 1, 7, 0)[: room + 1] if room >= 0 else ()):
        yield window + room * share // 8, min(width, 16 << attempt)
