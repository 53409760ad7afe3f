"""Infeasibility by weights on the colors, for a few window rules taken together.

A coloring of a path is a walk through the states of the rules' windows. If under some weights even the heaviest walk
is lighter than the totals, there is no coloring. Such weights exist exactly when the totals lie outside the convex
hull of the walks' counts, and Wolfe's method for the nearest point of a hull finds them. It only suggests: the weights
are rounded, and the comparison is made in integers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dpedmodel.bounds import rule_counting
from dpedmodel.model import classes, features
from dpedmodel.model.arrays import Floats, Longs
from dpedmodel.model.checks import name_all
from dpedmodel.model.graphs import Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock

_MOST_RULES = 10
_MOST_WORK = 12_000_000  # vertices x transitions
_MOST_VERTICES = 20_000
_SCALE = 2**20
_LOST = -(2**60)


class ColorWeights(NamedTuple):
    """Under `weights`, no coloring that keeps `rules` is as heavy as the totals."""

    rules: Sequence[Window]
    weights: list[int]


def refute(instance: Instance, clock: Clock) -> Answer | None:
    """Try the tightest rule, then the two tightest, and so on. Other rules are left out, which is a relaxation."""
    if features.refusal(instance, features.WINDOWS_AND_QUOTAS) or classes.on_line(instance):
        return None
    if instance.totals is None or not 0 < instance.size <= _MOST_VERTICES:
        return None
    totals, chosen = np.array(list(instance.totals.values()), dtype=np.int64), list[Window]()
    for rule in _tightest(instance):
        if (walks := _Walks.of(instance, [*chosen, rule], clock)) is not None:
            chosen.append(rule)
            wanted = np.bincount(walks.kind_of, totals, walks.kinds).astype(np.int64)
            if len(chosen) > 1 and (weights := _separate(walks, wanted, clock)) is not None:
                titles = name_all([x.title if x.place else f"the distance of {x.group}" for x in chosen])
                reason = f"no order keeps {titles} together and uses each color as often as demanded"
                return infeasible(reason, ColorWeights(chosen, weights[walks.kind_of].tolist()))
    return None


def _tightest(instance: Instance) -> list[Window]:
    def load(rule: Window) -> float:
        fit = rule_counting.room(instance.graph, rule.at_most, rule.length)
        return rule_counting.total_range(instance, rule.colors)[0] / max(1, fit)

    binding = (rule for rule in [*instance.windows, *instance.distance_windows] if rule.at_most < rule.length)
    return sorted(binding, key=load, reverse=True)[:_MOST_RULES]


class _Walks(NamedTuple):
    """Colors that are in the same rules are one kind. State s has the transitions from `first[s]` up to the next."""

    lengths: Sequence[int]
    kind_of: Longs
    kinds: int
    first: Longs
    kind: Longs
    target: Longs

    @classmethod
    def of(cls, instance: Instance, rules: Sequence[Window], clock: Clock) -> _Walks | None:
        """None if the states are too many. A cycle is cut open."""
        groups = [set(rule.colors) for rule in rules]
        kinds: dict[tuple[bool, ...], int] = {}
        kind_of = [kinds.setdefault(tuple(name in own for own in groups), len(kinds)) for name in instance.colors]
        states: list[tuple[tuple[int, ...], ...]] = [((),) * len(rules)]
        numbers, first, transitions = {states[0]: 0}, [], list[tuple[int, int]]()
        for state in states:
            clock.check()
            first.append(len(transitions))
            for members, kind in kinds.items():
                if len(following := tuple(_after(rules, state, members))) == len(rules):
                    if numbers.setdefault(following, len(states)) == len(states):
                        states.append(following)
                    transitions.append((kind, numbers[following]))
            if len(transitions) * max(instance.size, 200) > _MOST_WORK:
                return None
        lengths = instance.graph.lengths if isinstance(instance.graph, Paths) else [instance.size]
        columns = np.array(transitions, dtype=np.int64).reshape(-1, 2).T
        return cls(lengths, np.array(kind_of), len(kinds), np.array([*first, len(transitions)]), *columns)

    def heaviest(self, weights: Longs, clock: Clock) -> Longs | None:
        """How often the heaviest walk takes each kind; None if no walk is long enough."""
        gains, alive = weights[self.kind], np.flatnonzero(np.diff(self.first))
        best = np.full((max(self.lengths) + 1, len(self.first) - 1), _LOST)  # by the steps left, and the state
        best[0], starts = 0, self.first[alive]
        for steps in range(1, len(best)):
            best[steps, alive] = np.maximum.reduceat(gains + best[steps - 1].take(self.target), starts)
        clock.check()
        counts = np.zeros(self.kinds, dtype=np.int64)
        for length in self.lengths:
            if best[length, 0] < _LOST // 2:
                return None
            state = 0
            for steps in range(length - 1, -1, -1):
                own = slice(self.first[state], self.first[state + 1])
                taken = own.start + (gains[own] + best[steps].take(self.target[own])).argmax()
                counts[self.kind[taken]] += 1
                state = self.target[taken]
        return counts


def _after(
    rules: Sequence[Window], state: tuple[tuple[int, ...], ...], members: tuple[bool, ...]
) -> Iterator[tuple[int, ...]]:
    """For each rule, how long ago its recent uses were. It stops at a rule that one more vertex would break."""
    for rule, ages, member in zip(rules, state, members, strict=True):
        if len(ages) + member > rule.at_most:
            return
        yield tuple(age + 1 for age in (0,) * member + ages if age + 1 < rule.length)


def _separate(walks: _Walks, wanted: Longs, clock: Clock) -> Longs | None:
    """Weights that put `wanted` above every walk, if Wolfe's method finds some."""
    corners, shares, weights = np.zeros((0, walks.kinds)), np.zeros(0), wanted
    for _ in range(min(20 + 12 * walks.kinds, 500)):
        counts = walks.heaviest(weights, clock)
        if counts is None or int(weights @ counts) < int(weights @ wanted):
            return weights
        corners, shares = _nearest(np.vstack([corners, counts - wanted]), np.append(shares, 0.0 + (not len(shares))))
        away = -(shares @ corners)
        if np.abs(away).max() < 1e-7:
            break
        weights = np.rint(away * (_SCALE / np.abs(away).max())).astype(np.int64)
    return None


def _nearest(corners: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """From a mixture of the corners, to those whose mixture is nearest to the origin."""
    while True:
        others = np.linalg.lstsq((corners[1:] - corners[0]).T, -corners[0], rcond=None)[0]
        aim = np.append(1 - others.sum(), others)
        if (aim >= 0).all():
            return corners, aim
        steps = np.where(aim < 0, shares / np.maximum(shares - aim, 1e-300), np.inf)
        shares, leaving = shares + steps.min() * (aim - shares), int(steps.argmin())
        corners, shares = np.delete(corners, leaving, axis=0), np.delete(shares, leaving)
