"""Local repairs to a draft coloring: filling a dead end, and moving counts onto their demands."""

from __future__ import annotations

import numpy as np

from dpedmodel.model.arrays import Ints, Longs
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

_FITS, _BARRED = -1, -2
_WALK = 2000


class Draft:
    """A partial coloring that respects distances, lists and precoloring, and the demands that it leaves."""

    def __init__(self, line: LineArrays) -> None:
        self.line = line
        self.coloring = line.precoloring.copy()
        self.left = line.demands.copy()
        self.widest = line.widest
        self._cost = line.colors + 2 * self.widest

    def fill(self, hole: int, clock: Clock) -> bool:
        """Color a vertex that no color fits, by taking one from a neighbor, which then does the same."""
        state = np.array([hole, -1, hole + 1], dtype=np.int64)
        for lo, hi in _walk.slices(_WALK, self._cost, clock):
            if _walk(self.coloring, self.left, state, self.line, self.widest, hi - lo):
                return True
        return False

    def balance(self, clock: Clock) -> bool:
        """Meet the demands exactly, by chains of recolorings from an overdrawn color to a short one."""
        if not self.line.counted or not self.left.any():
            return True
        n = self.line.size
        via = np.where(self.left < 0, -1, -2)
        state = np.array([n - 1, 0, self.left[self.left > 0].sum()], dtype=np.int64)
        for lo, hi in _augment.slices(50 * n, self._cost, clock):
            _augment(self.coloring, self.left, via, state, self.line, self.widest, hi - lo)
            if state[2] == 0 or state[1] >= n:
                break
        return bool(state[2] == 0)


@jit.helper
def _find_blockers(blocker: Longs, v: int, coloring: Ints, line: LineArrays, widest: int) -> None:
    """For each color: `_FITS` at `v`, or the one free vertex in its way, or `_BARRED`."""
    default = _FITS if line.list_at[v] < 0 else _BARRED
    for a in range(len(blocker)):
        blocker[a] = default
    if line.list_at[v] >= 0:
        for k in range(line.list_starts[line.list_at[v]], line.list_starts[line.list_at[v] + 1]):
            blocker[line.list_colors[k]] = _FITS
    for j in range(max(line.start[v], v - widest), min(line.stop[v], v + widest + 1)):
        a = coloring[j]
        if a >= 0 and abs(j - v) <= line.distances[a]:
            blocker[a] = j if blocker[a] == _FITS and line.precoloring[j] < 0 else _BARRED


@jit.kernel("pace")
def _walk(coloring: Ints, left: Longs, state: Longs, line: LineArrays, widest: int, steps: int) -> bool:
    """`state` holds the hole, the vertex that it came from, and a random number."""
    blocker = np.zeros(len(line.distances), np.int64)
    for _ in range(steps):
        hole = state[0]
        _find_blockers(blocker, hole, coloring, line, widest)
        fitting, taken, choices = -1, -1, 0
        for a in range(len(line.distances)):
            if blocker[a] == _FITS:
                if fitting < 0 or left[a] > left[fitting]:
                    fitting = a
            elif blocker[a] >= 0 and blocker[a] != state[1]:
                choices += 1
                state[2] = state[2] * 48271 % 2147483647
                if state[2] % choices == 0:
                    taken = a
        if fitting >= 0:
            coloring[hole] = fitting
            left[fitting] -= 1
            return True
        if taken < 0:
            state[1] = -1
            continue
        coloring[hole] = taken
        coloring[blocker[taken]] = -1
        state[0], state[1] = blocker[taken], hole
    return False


@jit.kernel("pace")
def _augment(coloring: Ints, left: Longs, via: Longs, state: Longs, line: LineArrays, widest: int, steps: int) -> None:
    """Grow a tree of colors from the overdrawn ones (`via` -1); `via[b]` is a vertex that could turn `b`.

    `state` holds the next vertex to look at, the steps since the tree grew, and the total shortfall.
    The moves on a branch all give different colors, so none of them blocks another.
    """
    blocker = np.zeros(len(line.distances), np.int64)
    for _ in range(steps):
        if state[2] == 0 or state[1] >= len(coloring):
            return
        v = state[0]
        state[0] = v - 1 if v else len(coloring) - 1
        state[1] += 1
        if line.precoloring[v] >= 0 or via[coloring[v]] == -2:
            continue
        _find_blockers(blocker, v, coloring, line, widest)
        short = -1
        for b in range(len(line.distances)):
            if blocker[b] == _FITS and via[b] == -2:
                via[b] = v
                state[1] = 0
                if left[b] > 0:
                    short = b
        if short >= 0:
            left[short] -= 1
            while via[short] >= 0:
                freed = coloring[via[short]]
                coloring[via[short]] = short
                short = freed
            left[short] += 1
            state[2] -= 1
            for b in range(len(line.distances)):
                via[b] = -1 if left[b] < 0 else -2
