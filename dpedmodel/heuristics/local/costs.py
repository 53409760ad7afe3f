"""An instance's rules and objective as pieces, and what they together charge for a change of colors.

Pieces answer with one number. Each violation of a hard rule counts `VIOLATION` in it, and soft costs are scaled so that
those of one move stay far below that. So the number can be `split` into the two again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np

from dpedmodel.bounds import rule_counting
from dpedmodel.heuristics.local.pieces.color_sets import ColorSets, in_set
from dpedmodel.heuristics.local.pieces.counters import Counter, Counters
from dpedmodel.heuristics.local.pieces.patterns import Patterns, pattern_change
from dpedmodel.heuristics.local.pieces.steps import Spacing, Steps
from dpedmodel.heuristics.local.pieces.streaks import Streaks, streak_change
from dpedmodel.heuristics.local.pieces.successions import Successions, successions_among, successions_change
from dpedmodel.heuristics.local.pieces.sums import Sums, sums_change
from dpedmodel.heuristics.local.pieces.timings import Timings, cost_across
from dpedmodel.heuristics.local.pieces.window_cuts import MOST_RULES
from dpedmodel.heuristics.local.pieces.windows import Windows, windows_change
from dpedmodel.model import features
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_WEIGHT
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.timings import Timing
from dpedmodel.model.rules.weighted_quotas import WeightedQuota
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime import jit
from dpedmodel.runtime.line_arrays import LineArrays

FEATURES = features.SEARCHED | features.OPTIMIZING
VIOLATION = 2.0**32
_MOST_SOFT_CHANGE = 2**24  # for one vertex; a move has at most some tens of them
_MISS_UNITS = 8  # a hard linear constraint's miss is counted in this share of its largest coefficient


class Costs(NamedTuple):
    """`sets` has the colors of the streaks, and then the steps of the patterns."""

    sets: ColorSets
    windows: Windows
    streaks: Streaks
    patterns: Patterns
    successions: Successions
    sums: Sums
    counters: Counters
    steps: Steps
    timings: Timings
    can_lack: bool  # whether a rule can be broken by too few of a color


class Pricing:
    """The pieces of an instance, and `blank`, their violations and soft cost while no vertex has a color.

    `scale` turns weights into prices. `soft_prices` has, for each soft rule and term, what its least change costs.
    The other lists of prices have 0 for a hard rule.
    """

    def __init__(
        self, instance: Instance, line: LineArrays, coloring: Ints, spacings: Sequence[Spacing] | None
    ) -> None:
        """With `spacings`, even none, the hard rules of at most 1 in a window join them, and only swaps are costed."""
        n, windows = instance.size, [*instance.windows, *instance.distance_windows]
        self._size = n
        if spacings is not None:
            spacings = _with_gaps(spacings, [rule for rule in windows if rule.is_gap])
            windows = [rule for rule in windows if not rule.is_gap]
        linear = [rule for rule in instance.rules if isinstance(rule, Linear)] + objective_as_rule(instance)
        rules: list[Rule] = [*windows, *instance.streaks, *instance.patterns, *instance.quotas, *linear]
        rules += instance.timings
        soft = [rule for rule in rules if rule.weight is not None]
        largest_change = sum((rule.weight or 0) * _largest_change(rule, n) for rule in soft)
        self.scale = min(Fraction(1), Fraction(_MOST_SOFT_CHANGE, max(1, largest_change)))
        self.soft_prices = [self._price(rule) * step for rule in soft for step in least_changes(rule)]

        pairs, patterns = successions_among(instance)
        placed = linear or patterns or instance.timings or any(quota.spans is not None for quota in instance.quotas)
        self.can_splice = not (
            spacings is not None or placed or len(windows) > MOST_RULES or (instance.streaks and line.around)
        )
        if self.can_splice:  # a tight, short window is the quickest to rule a splice out
            windows.sort(
                key=lambda rule: (-self._price(rule), -(rule_counting.load(instance, rule) ** 3) / rule.length)
            )
        alike = {(quota.at_least, quota.at_most, quota.weight): quota for quota in instance.quotas}
        known = {bounds: self._counter(quota) for bounds, quota in alike.items()}
        sums = [*(known[x.at_least, x.at_most, x.weight] for x in instance.quotas), *map(self._counter, linear)]
        counters = [*sums, *map(self._counter, patterns), *(Counter(0, n, 0.0) for _ in instance.streaks)]
        groups = [rule.colors for rule in instance.streaks]
        self.costs = Costs(
            ColorSets.of(instance, [*groups, *(step for rule in patterns for step in rule.steps)]),
            Windows.of(instance, windows, list(map(self._price, windows))),
            Streaks.of(instance.streaks, list(map(self._price, instance.streaks)), n, len(sums) + len(patterns)),
            Patterns.of(patterns, len(groups), len(sums)),
            Successions.of(instance, pairs, list(map(self._price, pairs))),
            Sums.of(instance, instance.quotas, linear),
            Counters.of(counters),
            Steps.of(instance, spacings or (), coloring, line.around, VIOLATION),
            Timings.of(instance, instance.timings, list(map(self._price, instance.timings)), coloring),
            can_lack=bool(linear)
            or any(isinstance(x, Window | Streak | Pattern) and x.at_least for x in rules)
            or any(rule.at_most is not None for rule in instance.timings),
        )
        missed = [*self.costs.windows.excess_when_blank(instance.graph), *((x.price, x.miss_at_zero) for x in counters)]
        missed += self.costs.timings.excess_when_blank(line)
        self.blank = (
            sum(excess for price, excess in missed if price == VIOLATION),
            sum(price * excess for price, excess in missed if price != VIOLATION),
        )
        self.has_hard_rules = len(soft) < len(rules) or bool(self.costs.steps.least.any())
        self.window_prices, self.streak_prices, self.succession_prices = (
            [self._price(rule) * bool(rule.weight) for rule in own] for own in (windows, instance.streaks, pairs)
        )

    def _price(self, rule: Rule) -> float:
        return VIOLATION if rule.weight is None else float(rule.weight * self.scale)

    def _counter(self, rule: Quota | Pattern | Linear) -> Counter:
        """Bounds far out of reach are brought nearer, which changes every coloring's miss alike."""
        lowest, highest, unit = 0, self._size, 1
        if isinstance(rule, Linear):
            lowest, highest = _extremes(rule)
            unit = 1 if rule.weight is not None else max(1, _largest_change(rule, 0) // _MISS_UNITS)
        least = lowest if rule.at_least is None else max(lowest, min(rule.at_least, highest + 1))
        most = highest if rule.at_most is None else min(highest, max(rule.at_most, lowest - 1))
        return Counter(least, most, self._price(rule), unit)

    def work(self, coloring: Ints) -> int:
        """About how many inner steps a swap takes."""
        costs, n = self.costs, len(coloring)
        by_color = (
            costs.windows.sets.summed_by_color(6 * costs.windows.length)
            + costs.sets.summed_by_color(np.concatenate([4 * costs.streaks.horizon + 10, 2 * costs.patterns.length]))
            + costs.steps.sets.summed_by_color(np.full(len(costs.steps.least), 30))
        )
        entries = len(costs.sums.counter) // len(costs.sums.stretch_start) + 1 if len(costs.sums.counter) else 0
        others = 40 + 10 * (len(costs.successions.price) > 1) + 30 * entries + costs.timings.work(coloring)
        return others + int(by_color[coloring].mean() if n else 0)


def _with_gaps(spacings: Sequence[Spacing], gaps: Sequence[Window]) -> list[Spacing]:
    by_colors: dict[frozenset[str], Spacing] = {}
    for spacing in spacings:  # two columns of a table may have the same rows in one value
        known = by_colors.setdefault(frozenset(spacing.colors), spacing._replace(evenness=0, curve=0))
        by_colors[frozenset(spacing.colors)] = max(known, spacing, key=lambda one: one.wished)._replace(
            evenness=known.evenness + spacing.evenness, curve=known.curve + spacing.curve
        )
    for rule in gaps:
        known = by_colors.get(frozenset(rule.colors), Spacing(rule.colors))
        by_colors[frozenset(rule.colors)] = known._replace(least=max(known.least, rule.length))
    return list(by_colors.values())


def with_lesser_wishes(instance: Instance, wishes: Sequence[Rule]) -> Instance:
    """For a search that should spare the instance's soft rules, whatever it could gain in wishes or in even steps.

    Their weights are raised as far as a price can go and still be told from a violation.
    """

    def largest_change(rules: Sequence[Rule]) -> int:
        return sum((rule.weight or 0) * _largest_change(rule, instance.size) for rule in rules if rule.weight)

    factor = max(1, (_MOST_SOFT_CHANGE - largest_change(wishes)) // max(1, largest_change(instance.rules)))
    raised = (replace(rule, weight=rule.weight * factor) if rule.weight else rule for rule in instance.rules)
    return instance.with_indexed(rules=(*raised, *wishes))


def objective_as_rule(instance: Instance) -> list[Linear]:
    """Its terms are a soft constraint that nothing beats. Huge ones are rounded: they only steer."""
    if instance.objective is None or not instance.objective.terms:
        return []
    unit = 1 + sum(abs(term[2]) for term in instance.objective.terms) // MAX_WEIGHT
    terms = tuple((v, color, cost // unit) for v, color, cost in instance.objective.costs)
    return [Linear(terms=terms, at_most=sum(min(0, term[2]) for term in terms), weight=unit)]


def _coefficients(rule: Linear) -> Iterator[int]:
    """Each at least once."""
    if isinstance(rule, WeightedQuota):
        return chain.from_iterable(weighing.amounts.values() for weighing in rule.weighings)
    return (term[2] for term in rule.terms)


def _extremes(rule: Linear) -> tuple[int, int]:
    """No sum is below the first, or above the second."""
    if isinstance(rule, WeightedQuota):
        sized = [(weighing.size, [0, *weighing.amounts.values()]) for weighing in rule.weighings]
        return sum(size * min(amounts) for size, amounts in sized), sum(size * max(amounts) for size, amounts in sized)
    return sum(min(0, term[2]) for term in rule.terms), sum(max(0, term[2]) for term in rule.terms)


def _largest_change(rule: Rule, size: int) -> int:
    """In a rule's excess, when one vertex is recolored."""
    if isinstance(rule, Linear):
        return 2 * max(map(abs, _coefficients(rule)), default=0)
    if isinstance(rule, Streak):
        return 2 * min(size + 1, max(rule.at_least, rule.at_most or 0) + 1)
    if isinstance(rule, Pattern):
        return len(rule.steps)
    if isinstance(rule, Timing):
        return min(size, rule.nth) + 1
    return min(size, rule.length) if isinstance(rule, Window) else 1


def least_changes(rule: Rule) -> list[int]:
    """For a sum, a small and a middling coefficient stand for them all."""
    if not isinstance(rule, Linear):
        return [1]
    sizes = sorted(map(abs, filter(None, _coefficients(rule))))
    return [sizes[len(sizes) // 10], sizes[len(sizes) // 2]] if sizes else []


@jit.helper
def split(change: float) -> tuple[int, float]:
    """A change in cost as its violations and its soft cost."""
    violations = int(change / VIOLATION + (0.5 if change > 0 else -0.5))
    return violations, change - violations * VIOLATION


@jit.helper
def _recolor(costs: Costs, line: LineArrays, coloring: Ints, vertex: int, new: int) -> float:
    """The pieces that take a move one vertex at a time."""
    sets, old, change = costs.sets, coloring[vertex] + 0, 0.0
    if len(costs.successions.price) > 1:
        change += successions_change(costs.successions, line, coloring, vertex, old, new)
    for after in range(2 if len(costs.timings.price) else 0):
        coloring[vertex] = new if after else old
        change += (2 * after - 1) * cost_across(costs.timings, line, coloring, vertex)
    coloring[vertex] = len(line.distances)  # blank
    for sign in range(-1, 2, 2):
        own, other = (old, new) if sign < 0 else (new, old)
        for at in range(sets.first[own], sets.first[own + 1]):
            number = sets.with_color[at]
            if in_set(sets, other, number):
                continue
            if number < costs.patterns.first_set:
                change += streak_change(costs.streaks, sets, costs.counters, line, coloring, number, vertex, sign)
            else:
                change += pattern_change(costs.patterns, sets, costs.counters, line, coloring, number, vertex, sign)
        if len(costs.sums.counter):
            change += sums_change(costs.sums, costs.counters, vertex, own, sign)
    coloring[vertex] = new
    return change


@jit.helper
def give_color(costs: Costs, line: LineArrays, coloring: Ints, u: int, v: int, color: int, hopeless: float) -> float:
    """Give `u` a color; unless `v` is `u`, it has that color now, and gets that of `u`.

    Return the change in cost under every piece but the steps. Once that is `hopeless`, it need not be complete.
    """
    old, change = coloring[u] + 0, 0.0
    if (
        len(costs.sets.with_color) + len(costs.sums.counter) + len(costs.timings.price)
        or len(costs.successions.price) > 1
    ):
        for at_v in range(1 if u == v else 2):
            change += _recolor(costs, line, coloring, v if at_v else u, old if at_v else color)
    if len(costs.windows.length):
        coloring[u] = coloring[v] = len(line.distances)  # blank
        change += windows_change(costs.windows, line, coloring, u, old, v, color, hopeless - change)
    coloring[v], coloring[u] = old, color
    return change
