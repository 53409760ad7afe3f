"""One bit per vertex and color: where a color is allowed, and where its capacity steps down."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dpedmodel.model.arrays import ByteTable, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

MAX_BITS = 1_300_000_000  # vertices x colors in the two bit tables


@dataclass(frozen=True)
class Tables:
    """`allowed` marks the free vertices that lists and precoloring leave to each color.

    `chain` marks each color's fullest packing, pushed as far right as it goes, so the marks from a
    vertex on count the color's capacity from there. `bare` is a free vertex with no color, or -1.
    """

    allowed: ByteTable
    chain: ByteTable
    capacity: Longs
    bare: int

    @classmethod
    def of(cls, line: LineArrays, clock: Clock) -> Tables:
        n, c = line.size, line.colors
        allowed = np.zeros((n, (c + 7) // 8), dtype=np.uint8)
        for lo, hi in _allow.slices(n, c, clock):
            _allow(allowed, line, c, lo, hi)
        for lo, hi in _clear_around_precolored.slices(n, 1 + 2 * min(c, line.widest), clock):
            _clear_around_precolored(allowed, line, lo, hi)
        chain = np.zeros_like(allowed)
        capacity, latest = np.zeros(c, dtype=np.int64), np.full(c, n, dtype=np.int64)
        bare = -1
        for lo, hi in _pack.slices(n, c, clock):
            found = _pack(allowed, chain, capacity, latest, line, n - hi, n - lo)
            bare = found if found >= 0 else bare
        return cls(allowed, chain, capacity, int(bare))


def capacities(instance: Instance, clock: Clock) -> Longs:
    """For each color, the most free vertices that it could take on paths or a cycle cut open."""
    line = LineArrays.of(instance)
    require_at_most(line.size * line.colors, MAX_BITS, "vertices x colors")
    jit.prepare("pace", 2 * line.size * line.colors, clock)
    return Tables.of(line, clock).capacity


def unpack(bits: ByteTable, colors: int) -> ByteTable:
    """A byte per vertex and color."""
    return np.unpackbits(bits, axis=1, count=colors, bitorder="little")


@jit.kernel("pace")
def _allow(allowed: ByteTable, line: LineArrays, c: int, lo: int, hi: int) -> None:
    for i in range(lo, hi):
        if line.precoloring[i] >= 0:
            continue
        if line.list_at[i] < 0:
            for byte in range(allowed.shape[1]):
                allowed[i, byte] = (1 << min(8, c - 8 * byte)) - 1
        else:
            for k in range(line.list_starts[line.list_at[i]], line.list_starts[line.list_at[i] + 1]):
                allowed[i, line.list_colors[k] >> 3] |= 1 << (line.list_colors[k] & 7)


@jit.kernel("pace")
def _clear_around_precolored(allowed: ByteTable, line: LineArrays, lo: int, hi: int) -> None:
    for i in range(lo, hi):
        a = line.precoloring[i]
        if a >= 0:
            for j in range(max(line.start[i], i - line.distances[a]), min(line.stop[i], i + line.distances[a] + 1)):
                allowed[j, a >> 3] &= 255 - (1 << (int(a) & 7))


@jit.kernel("pace")
def _pack(
    allowed: ByteTable, chain: ByteTable, capacity: Longs, latest: Longs, line: LineArrays, lo: int, hi: int
) -> int:
    """Walk leftward; `latest[a]` is the last vertex that can join the chain of `a`."""
    bare = -1
    for i in range(hi - 1, lo - 1, -1):
        if line.precoloring[i] >= 0:
            continue
        options = 0
        for byte in range(allowed.shape[1]):
            bits = int(allowed[i, byte])
            options |= bits
            marks = 0
            for bit in range(min(8, len(line.distances) - 8 * byte)):
                a = 8 * byte + bit
                if (bits >> bit) & 1 and i <= latest[a]:
                    marks |= 1 << bit
                    capacity[a] += 1
                    latest[a] = max(i - line.distances[a], line.start[i]) - 1
            chain[i, byte] = marks
        if options == 0:
            bare = i
    return bare
