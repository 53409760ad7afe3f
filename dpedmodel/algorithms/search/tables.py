"""One bit per vertex and color: where a color is allowed, and where its capacity steps down."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dpedmodel.algorithms.strip import Strip
from dpedmodel.model.arrays import ByteTable, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock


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
    def of(cls, strip: Strip, clock: Clock) -> Tables:
        n, c = strip.size, strip.colors
        allowed = np.zeros((n, (c + 7) // 8), dtype=np.uint8)
        for lo, hi in _allow.slices(n, c, clock):
            _allow(allowed, strip, c, lo, hi)
        for lo, hi in _clear_around_precolored.slices(n, 1 + 2 * min(c, strip.widest), clock):
            _clear_around_precolored(allowed, strip, lo, hi)
        chain = np.zeros_like(allowed)
        capacity, latest = np.zeros(c, dtype=np.int64), np.full(c, n, dtype=np.int64)
        bare = -1
        for lo, hi in _pack.slices(n, c, clock):
            found = _pack(allowed, chain, capacity, latest, strip, n - hi, n - lo)
            bare = found if found >= 0 else bare
        return cls(allowed, chain, capacity, int(bare))


def unpack(bits: ByteTable, colors: int) -> ByteTable:
    """A byte per vertex and color."""
    return np.unpackbits(bits, axis=1, count=colors, bitorder="little")


@jit.kernel("pace")
def _allow(allowed: ByteTable, strip: Strip, c: int, lo: int, hi: int) -> None:
    for i in range(lo, hi):
        if strip.precoloring[i] >= 0:
            continue
        if strip.list_at[i] < 0:
            for byte in range(allowed.shape[1]):
                allowed[i, byte] = (1 << min(8, c - 8 * byte)) - 1
        else:
            for k in range(strip.list_starts[strip.list_at[i]], strip.list_starts[strip.list_at[i] + 1]):
                allowed[i, strip.list_colors[k] >> 3] |= 1 << (strip.list_colors[k] & 7)


@jit.kernel("pace")
def _clear_around_precolored(allowed: ByteTable, strip: Strip, lo: int, hi: int) -> None:
    for i in range(lo, hi):
        a = strip.precoloring[i]
        if a >= 0:
            for j in range(max(strip.start[i], i - strip.distances[a]), min(strip.stop[i], i + strip.distances[a] + 1)):
                allowed[j, a >> 3] &= 255 - (1 << (int(a) & 7))


@jit.kernel("pace")
def _pack(allowed: ByteTable, chain: ByteTable, capacity: Longs, latest: Longs, strip: Strip, lo: int, hi: int) -> int:
    """Walk leftward; `latest[a]` is the last vertex that can join the chain of `a`."""
    bare = -1
    for i in range(hi - 1, lo - 1, -1):
        if strip.precoloring[i] >= 0:
            continue
        options = 0
        for byte in range(allowed.shape[1]):
            bits = int(allowed[i, byte])
            options |= bits
            marks = 0
            for bit in range(min(8, len(strip.distances) - 8 * byte)):
                a = 8 * byte + bit
                if (bits >> bit) & 1 and i <= latest[a]:
                    marks |= 1 << bit
                    capacity[a] += 1
                    latest[a] = max(i - strip.distances[a], strip.start[i]) - 1
            chain[i, byte] = marks
        if options == 0:
            bare = i
    return bare
