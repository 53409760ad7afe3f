"""First colorings. They meet the precoloring, lists and demands, and may break any other rule."""

from __future__ import annotations

from bisect import bisect_left
from itertools import chain
from typing import NamedTuple

import numpy as np

from dpedmodel.heuristics.beam.repair import Draft
from dpedmodel.heuristics.local.barred import barred_spans, move_off_barred
from dpedmodel.model.arrays import Floats, Ints, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays

_TIGHT = 0.8  # of the most that its distance lets a family have
_MOST_TIGHT = 50
_FEW_BARRED = 0.03  # of the vertices
MOST_FOR_GRIDS = 2500  # vertices; past these, the families that come last find only poor places left
_GRIDS_TRIED = 48
_FEW_USES, _LONG_STEP = 8, 30  # a family with fewer uses and a longer step is rare


class Families(NamedTuple):
    """Colors that are spread as one: `of_color` has each color's family, and `distances` each family's distance.

    The family of `fillers` only takes what the others leave.
    """

    of_color: Longs
    distances: Longs
    fillers: int = -1


def even(instance: Instance, clock: Clock, families: Families | None = None, strictly: bool = False) -> Ints | None:
    """The k-th of a family's m uses goes near (k + phase) / m of the way; None if the lists cannot be met.

    By default each color is a family. A few uses may be on vertices from which a quota bars them, since local search
    moves those at less cost to the others; `strictly`, as few as can be are.
    """
    line = LineArrays.of(instance)
    n, given, demands = line.size, np.flatnonzero(line.precoloring >= 0), _demands(line)
    family, apart, _ = families or Families(np.arange(line.colors), line.distances)
    totals = np.bincount(family, demands + np.bincount(line.precoloring[given], minlength=line.colors), len(apart))
    totals = totals.astype(np.int64)
    placed = np.full(n, -1, dtype=np.int64)
    placed[given] = family[line.precoloring[given]]
    phases = _phases(totals)
    _place_tight(placed, totals, phases, apart, line.around > 0)
    if families is not None and n <= MOST_FOR_GRIDS:
        _place_on_grids(placed, totals, phases, families, line.around > 0, clock)
    owners, keys = _uses(totals, phases)
    kept = np.ones(len(owners), dtype=bool)
    kept[_nearest_uses(placed, totals, phases)] = False
    placed[placed < 0] = owners[kept][np.lexsort((-totals[owners[kept]], keys[kept].round(12)))]
    clock.check()
    colors, keys = _uses(demands, _phases(demands, family))
    _avoid_barred(instance, colors, keys, clock)
    coloring, free = line.precoloring.copy(), np.flatnonzero(line.precoloring < 0)
    coloring[free[np.argsort(placed[free], kind="stable")]] = colors[np.lexsort((keys, family[colors]))]
    move_off_barred(instance, coloring, clock, totals[family], 0 if strictly else int(_FEW_BARRED * n))
    return _onto_lists(line, coloring, clock)


def shuffled(instance: Instance, rng: np.random.Generator, clock: Clock) -> Ints | None:
    """The demanded colors in a random order; None if the lists cannot be met."""
    line = LineArrays.of(instance)
    coloring = line.precoloring.copy()
    coloring[coloring < 0] = rng.permutation(np.repeat(np.arange(line.colors), _demands(line)))
    move_off_barred(instance, coloring, clock, np.zeros(line.colors, dtype=np.int64), 0)
    return _onto_lists(line, coloring, clock)


def completed(instance: Instance, begun: Ints, rng: np.random.Generator, clock: Clock) -> Ints | None:
    """A coloring that passes no demand, with what is left in place of its -1; None if the lists cannot be met."""
    line, coloring = LineArrays.of(instance), begun.copy()
    used = np.bincount(begun[(begun >= 0) & (line.precoloring < 0)], minlength=line.colors)
    left = np.repeat(np.arange(line.colors), np.maximum(0, line.demands - used * line.counted))
    coloring[begun < 0] = rng.permutation(left)[: np.count_nonzero(begun < 0)]
    return _onto_lists(line, coloring, clock)


def _demands(line: LineArrays) -> Longs:
    """With free counts, shares that suit the distances."""
    if line.counted or not line.colors:
        return line.demands
    shares = np.cumsum(1 / (line.distances + 1))
    edges: Longs = np.rint(shares / shares[-1] * np.count_nonzero(line.precoloring < 0)).astype(np.int64)
    return np.diff(edges, prepend=0)


def _phases(totals: Longs, within: Longs | None = None) -> Floats:
    """Those of equal total, `within` one family if that is given, get phases evenly spaced in [0, 1)."""
    keys = totals if within is None else within * (totals.max(initial=0) + 1) + totals
    order = np.argsort(keys, kind="stable")
    _, first, equal = np.unique(keys[order], return_index=True, return_counts=True)
    phases = np.zeros(len(totals))
    phases[order] = (np.arange(len(totals)) - np.repeat(first, equal) + 0.5) / np.repeat(equal, equal)
    return phases


def _uses(totals: Longs, phases: Floats) -> tuple[Longs, Floats]:
    """The owner of each use, and how far along the way it would like to be."""
    owners = np.repeat(np.arange(len(totals)), totals)
    return owners, (np.arange(len(owners)) - (np.cumsum(totals) - totals)[owners] + phases[owners]) / totals[owners]


def _avoid_barred(instance: Instance, colors: Longs, keys: Floats, clock: Clock) -> None:
    """Spread the keys of a color that a quota bars from some vertices over the other vertices."""
    for color, spans in clock.paced(barred_spans(instance).items()):
        edges = np.array([0, *chain.from_iterable(spans), instance.size]).reshape(-1, 2) / max(1, instance.size)
        before, own = np.cumsum([0, *(edges[:, 1] - edges[:, 0])]), slice(*np.searchsorted(colors, [color, color + 1]))
        keys[own] = np.interp(keys[own] * before[-1], np.repeat(before, 2)[1:-1], edges.ravel())


def _nearest_uses(placed: Longs, totals: Longs, phases: Floats) -> list[int]:
    """For each vertex that is placed already, the use of its family that it stands for."""
    vertices = np.flatnonzero(placed >= 0)
    vertices = vertices[np.argsort(placed[vertices], kind="stable")]
    owners, first = placed[vertices], np.cumsum(totals) - totals
    wanted = first[owners] + np.clip(np.rint((vertices + 0.5) / len(placed) * totals[owners] - phases[owners]), 0, None)
    later = np.searchsorted(owners, owners, "right") - np.arange(len(owners))
    found, last = [], -1
    for use, latest in zip(
        wanted.astype(np.int64).tolist(), (first[owners] + totals[owners] - later).tolist(), strict=True
    ):
        found.append(last := max(last + 1, min(use, latest)))
    return found


def _place_tight(placed: Longs, totals: Longs, phases: Floats, apart: Longs, cyclic: bool) -> None:
    """A family with little slack cannot be nudged into place later, so it takes its vertices first."""
    n = len(placed)
    load = totals * (apart + 1) - (0 if cyclic else apart)
    tight = np.flatnonzero((load > _TIGHT * n) & (apart > 0) & (totals > 2)).tolist()
    families = sorted(set(tight) - set(placed.tolist()), key=lambda family: -load[family]) if tight else []
    for rank, family in enumerate(families[:_MOST_TIGHT]):
        total, least, free = int(totals[family]), int(apart[family]) + 1, np.flatnonzero(placed < 0).tolist()
        if load[family] > n and not cyclic:  # it must break its distance, so it does in clusters of one size
            least, longer = divmod(n - 1, total - 1)
            wanted = [k * least + k * (longer + 1) // total for k in range(total)]
        else:
            least, step = min(least, n // total) if cyclic else least, n / total if cyclic else max(n / total, least)
            wanted = [int(phases[family] * (n - (total - 1) * step) + k * step) for k in range(total)]
        chosen: list[int] = []
        for vertex in wanted:
            at = bisect_left(free, max(vertex, chosen[-1] + least if chosen else 0))
            chosen += free[at : at + 1]
        if len(chosen) == total and (rank == 0 or len(free) - total >= n // 4):
            placed[chosen] = family


def _place_on_grids(placed: Longs, totals: Longs, phases: Floats, given: Families, cyclic: bool, clock: Clock) -> None:
    """From the commonest family on, each takes the free vertices nearest to the even grid that suits it best.

    Rare families would leave the last free vertices in clumps. So if some families have one use, the rare get no grid.
    """
    n, apart, begun = len(placed), given.distances, {*placed.tolist(), given.fillers}
    families = [family for family in np.argsort(-totals, kind="stable").tolist() if family not in begun]
    least_total = max(2, min(_FEW_USES, n / _LONG_STEP)) if (totals == 1).any() else 2
    for family in families:
        clock.check()
        total, free = int(totals[family]), np.flatnonzero(placed < 0)
        if total < least_total:
            return
        step = n / total
        offsets = free[: np.searchsorted(free, step)]
        offsets = offsets[np.argsort(np.abs(offsets - phases[family] * step), kind="stable")[:_GRIDS_TRIED]]
        grids = offsets[:, None] + step * np.arange(total)
        chosen = free[np.searchsorted((free[:-1] + free[1:]) / 2, grids)]
        steps = np.diff(chosen, append=chosen[:, :1] + n) if cyclic else np.diff(chosen)
        unevenness = np.where(
            (steps > min(apart[family], step // 2)).all(axis=1), np.abs(steps - step).sum(axis=1), np.inf
        )
        if unevenness.min(initial=np.inf) < np.inf:
            placed[chosen[unevenness.round(9).argmin()]] = family


def _onto_lists(line: LineArrays, coloring: Ints, clock: Clock) -> Ints | None:
    """Give each vertex a color of its list, and then restore the demands along chains of recolorings."""
    listed = np.flatnonzero((line.list_at >= 0) & (line.precoloring < 0))
    if not len(listed):
        return coloring
    lengths, numbers = np.diff(line.list_starts), line.list_at[listed].astype(np.int64)
    pairs = np.repeat(np.arange(len(lengths)), lengths) * line.colors + line.list_colors
    off = listed[~np.isin(numbers * line.colors + coloring[listed], pairs)]
    coloring[off] = line.list_colors[line.list_starts[line.list_at[off]] + off % lengths[line.list_at[off]]]
    draft = Draft(line._replace(distances=0 * line.distances))
    draft.coloring = coloring
    draft.left -= np.bincount(coloring[line.precoloring < 0], minlength=line.colors)
    jit.prepare("pace", len(off) * line.colors * 20, clock)
    while True:
        before = draft.left.copy()
        if draft.balance(clock):
            return coloring
        if (draft.left == before).all():
            return None
