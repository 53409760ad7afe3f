"""The widening beam, in rounds that alternate with attempts at a proof."""

from __future__ import annotations

from collections.abc import Iterator

from dpedmodel.bounds.capacity import Tables
from dpedmodel.bounds.prices import Prices
from dpedmodel.heuristics.beam.beam import Attempt, Beam
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

MAX_CELLS = 20_000_000  # vertices x colors; the prices and the beam take about 110 bytes for each
_MAX_TRAIL = 50_000_000


def fits(line: LineArrays) -> bool:
    """Whether the tables of the beam are within the memory that search allows itself."""
    return line.size * line.colors <= MAX_CELLS


class Guided:
    """`coloring` is complete once a round reaches the last vertex."""

    def __init__(self, line: LineArrays, tables: Tables) -> None:
        self._line = line
        self._beam = Beam(line, tables)
        self.allowed, self.coloring = self._beam.allowed, self._beam.coloring

    def rounds(self, max_width: int, clock: Clock, nearly: bool = False) -> Iterator[tuple[int, Attempt]]:
        """Each round sharpens the prices and allows four times the width; yields that and how it ended.

        Where a pass without prices has `nearly` succeeded, rough ones do for the first round.
        """
        prices = Prices(self._line, self.allowed, convex=False)
        max_width = min(max_width, _MAX_TRAIL // (4 * self._line.colors))
        width, sweeps = 4, 2 if nearly else 6
        while width < 4 * max_width:
            width *= 4
            jit.prepare("beam", max(100, 8 * min(width, max_width)) * self._line.size * self._line.colors, clock)
            clock.note(f"beam search, width up to {min(width, max_width):,}")
            for _ in range(sweeps):
                prices.sweep(clock)
            prices.measure(clock)
            self._beam.follow(prices)
            yield width, self._traverse(min(width, max_width), clock)
            if width >= max_width:
                return
            sweeps = min(max(12, 2 * sweeps), 100)

    def _traverse(self, most: int, clock: Clock) -> Attempt:
        """Run narrow; where the beam dies, back up ever farther and cross the spot ever wider."""
        n, window = self._line.size, self._line.widest + 1
        narrow = max(1, most // 256)
        at = 0
        while True:
            stop = min(n, at + _MAX_TRAIL // narrow)
            attempt = self._beam.run(at, stop, narrow, clock)
            stall, width, back = attempt.reached, narrow, 2 * window
            while attempt.reached < stop and not attempt.exhaustive:
                if width >= most:
                    return self._whole(most, stall, clock)
                width = min(most, 4 * width)
                back = min(2 * back, _MAX_TRAIL // (2 * width))
                stall = max(stall, attempt.reached)
                stop = min(n, stall + back // 2 + 1)
                at = min(max(0, stall - back), attempt.reached)
                attempt = self._beam.run(at, stop, width, clock)
            if attempt.reached < stop or stop == n:
                return attempt
            at = stop

    def _whole(self, width: int, stall: int, clock: Clock) -> Attempt:
        """The cause may lie far back, and only a run from the first vertex can be a proof."""
        n = self._line.size
        if n * width > _MAX_TRAIL:
            return Attempt(stall, False)
        attempt = self._beam.run(0, n, width, clock)
        return attempt if attempt.exhaustive else Attempt(max(stall, attempt.reached), False)
