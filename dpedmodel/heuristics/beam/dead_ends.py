"""Dead ends around one vertex, which the slack of a long path would hide from the other proofs."""

from __future__ import annotations

import contextlib

from dpedmodel.algorithms import list_dp
from dpedmodel.bounds.capacity import Tables, unpack
from dpedmodel.bounds.relaxation import Relaxation
from dpedmodel.model.errors import LimitError
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

_MAX_CELLS = 1_000_000


def near(line: LineArrays, vertex: int, effort: int, clock: Clock) -> tuple[int, int] | None:
    """The ends of a stretch near `vertex` that has no coloring, whatever the demands, if one is found."""
    window = line.widest + 1
    for radius in (2 * window, 8 * window) if effort > 16 else (2 * window,):
        lo, hi = max(0, vertex - radius), min(line.size, vertex + radius)
        part = line.part(lo, hi)
        if part.size * part.colors > _MAX_CELLS:
            return None
        with contextlib.suppress(LimitError):
            found = list_dp.color(part, clock, 64 * effort)
            if isinstance(found, tuple):
                return lo + found[0], lo + found[1]
            continue
        if Relaxation(part, unpack(Tables.of(part, clock).allowed, part.colors)).refutes(min(effort, 256), clock):
            return lo, hi - 1
    return None
