"""Good prices for a group's walks, by cutting planes. Floating point only suggests them. Run it in a worker.

Each cheapest walk gives a plane that lies above the bound at all prices. The next prices are the best under those
planes, within a box around the best so far.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Floats, Longs
from dpedmodel.model.checks import name_all
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, infeasible
from dpedmodel.model.rules import Rule
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences import groups
from dpedmodel.sequences.groups import Group
from dpedmodel.sequences.priced_walks import CheapestWalk, PricedWalks

_FIRST_BOX = 0.5  # of a usual cost, to each side
_HOPE = 4  # boxes away, at which the planes must still promise the next whole cost
_MOST_PASSES = 600
_SETTINGS = "use_dual_simplex: true use_preprocessing: false max_number_of_iterations: 3000"  # it can cycle
_GROWTH = 3  # of the automaton, between two attempts to refute
_TILT = 1e-3  # of a unit of each count; enough to choose among prices that give the same bound
_MOST_TILTED_PASSES = 12


class Prices(NamedTuple):
    """What a certificate needs of one group: its walks cost at least `least`. That is None if there is no walk.

    `followed` are the rules of the automaton that get no price. `totals` has a price for each color, or is empty.
    """

    least: int | None
    followed: list[Rule]
    with_objective: bool
    scale: int
    totals: list[int]
    priced: list[tuple[Rule, int]]

    @classmethod
    def of(cls, walks: PricedWalks, prices: Longs, least: int | None) -> Prices:
        followed: list[Rule] = [rule for rule in walks.group.rules if rule not in walks.group.counted]
        totals = prices[walks.class_of].tolist() if walks.instance.totals is not None else []
        priced = [(x.rule, price) for x, price in zip(walks.counts, prices.tolist(), strict=True) if x.rule and price]
        return cls(least, followed, walks.first, walks.scale, totals, priced)


class Priced(NamedTuple):
    """The best `prices` that were found for `walks`, and the `planes` that led to them."""

    walks: PricedWalks
    prices: Longs
    proof: Prices
    planes: _Planes


class _Planes:
    """A linear program in usual costs. A count's price times its unit is one variable less another."""

    def __init__(self, walks: PricedWalks) -> None:
        from ortools.linear_solver import pywraplp

        self._walks, self._solver = walks, pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(_SETTINGS)
        self.units = np.array([count.unit / walks.usual_cost for count in walks.counts])
        self._limits = np.array([(x.lowest, x.highest) for x in walks.counts]).reshape(-1, 2).T * self.units
        self._height = self._solver.NumVar(-math.inf, math.inf, "")
        self._sides = [(self._solver.NumVar(0, 0, ""), self._solver.NumVar(0, 0, "")) for _ in walks.counts]
        self._solver.Objective().SetCoefficient(self._height, 1)
        self._solver.Objective().SetMaximization()

    def add(self, walk: CheapestWalk) -> None:
        row = self._solver.Constraint(-math.inf, walk.cost / self._walks.usual_cost)
        row.SetCoefficient(self._height, 1)
        for (up, down), count, reached in zip(self._sides, self._walks.counts, walk.counts.tolist(), strict=True):
            row.SetCoefficient(up, (count.most - reached) / count.unit)
            row.SetCoefficient(down, (reached - count.least) / count.unit)

    def tilt(self, rng: np.random.Generator) -> None:
        """From now on, prefer a random direction where the planes are level."""
        for (up, down), slope in zip(self._sides, rng.normal(0, _TILT, len(self._sides)).tolist(), strict=True):
            self._solver.Objective().SetCoefficient(up, slope)
            self._solver.Objective().SetCoefficient(down, -slope)

    def best_near(self, center: Longs, box: float) -> tuple[Longs, float] | None:
        """Prices, and the bound that the planes promise for them."""
        walks, middle = self._walks, center / self._walks.scale * self.units
        lows, highs = np.maximum(middle - box, self._limits[0]), np.minimum(middle + box, self._limits[1])
        for (up, down), low, high in zip(self._sides, lows.tolist(), highs.tolist(), strict=True):
            up.SetBounds(max(0.0, low), max(0.0, high))
            down.SetBounds(max(0.0, -high), max(0.0, -low))
        if self._solver.Solve() != self._solver.OPTIMAL:
            return None
        found: Floats = np.array([up.solution_value() - down.solution_value() for up, down in self._sides])
        prices = [
            max(int(count.lowest * walks.scale), min(round(price), int(count.highest * walks.scale)))
            for count, price in zip(walks.counts, (found / self.units * walks.scale).tolist(), strict=True)
        ]
        return np.array(prices, dtype=np.int64), self._height.solution_value() * walks.usual_cost


def best_prices(walks: PricedWalks, clock: Clock, will_do: Callable[[Prices], bool]) -> Priced:
    """`will_do` hears of each better bound, and can end the search."""
    passes = min(_MOST_PASSES, 40 + 12 * len(walks.counts))
    jit.expect("walks", passes // 4 * walks.instance.size * walks.automaton.target.size, clock)
    center, planes = np.zeros(len(walks.counts), dtype=np.int64), _Planes(walks)
    if (walk := walks.cheapest(center, clock)) is None:
        return Priced(walks, center, Prices.of(walks, center, None), planes)
    best, box = walk.bound, _FIRST_BOX
    done = will_do(Prices.of(walks, center, walks.rounded_up(best)))
    for _ in range(passes):
        planes.add(walk)
        if done or (suggested := planes.best_near(center, box)) is None:
            break
        prices, promised = suggested
        gain, room = promised - best / walks.scale, walks.rounded_up(best) - best / walks.scale
        if _HOPE * gain * max(1, _FIRST_BOX / box) <= max(room, 1e-5 * walks.usual_cost):
            break
        walk = walks.cheapest(prices, clock)
        assert walk is not None
        if walk.bound > best:
            box *= 2 if walk.bound - best > 0.8 * gain * walks.scale else 1
            center, before, best = prices, walks.rounded_up(best), walk.bound
            done = walks.rounded_up(best) > before and will_do(Prices.of(walks, center, walks.rounded_up(best)))
    return Priced(walks, center, Prices.of(walks, center, walks.rounded_up(best)), planes)


def equally_good(found: Priced, rng: np.random.Generator, clock: Clock) -> Iterator[Longs]:
    """The prices that were found, and then without end others whose bound is about as high.

    The best prices are seldom unique, and the search ends at a corner of their set. There many steps that no optimum
    takes look free, which misleads a beam. So each further one lies halfway from the last to a random corner.
    """
    walks, planes, prices = found.walks, found.planes, found.prices
    while True:
        yield prices
        planes.tilt(rng)
        for _ in range(_MOST_TILTED_PASSES):
            suggested = planes.best_near(prices, _FIRST_BOX)
            if suggested is None or (walk := walks.cheapest(suggested[0], clock)) is None:
                break
            planes.add(walk)
            if walk.bound / walks.scale >= suggested[1] - _TILT * walks.usual_cost:
                prices = (prices + suggested[0]) // 2
                break


def bound(instance: Instance, clock: Clock, will_do: Callable[[int, list[Prices]], bool]) -> Priced | None:
    """Tell `will_do` ever better bounds on the cost, with their proofs, until it is content. Give the first group."""
    settled, first = list[Prices](), None
    constant = instance.sign * instance.objective.constant if instance.objective else 0
    content = False

    def tell(latest: Prices) -> bool:
        nonlocal content
        proof = [prices for prices in (*settled, latest) if prices.with_objective or (prices.least or 0) > 0]
        content = will_do(constant + sum(prices.least or 0 for prices in proof), proof)
        return content

    for group in groups.covering(instance, clock):
        if not (walks := PricedWalks(instance, group, first is None)).scale:
            break
        found = best_prices(walks, clock, tell)
        first, settled = first or found, [*settled, found.proof]
        if content:
            break
    return first


def refute(instance: Instance, clock: Clock) -> Answer | Priced | None:
    """For hard rules: a bound above 0. Few rules are tried first, for a plain reason. Failing that, the last group."""
    found = None
    for group in _ever_larger(instance, clock):
        if (walks := PricedWalks(instance, group, first=True)).scale:
            found = best_prices(walks, clock, lambda prices: bool(prices.least))
            if found.proof.least != 0:
                return infeasible(_reason(found.proof), [found.proof])
    return found


def _ever_larger(instance: Instance, clock: Clock) -> Iterator[Group]:
    tried, waiting = 0, None
    for waiting in groups.growing(instance, groups.sequence_rules(instance), clock):
        if len(waiting.rules) > 1 and waiting.automaton.target.size > _GROWTH * tried:
            yield waiting
            tried, waiting = waiting.automaton.target.size, None
    yield from [waiting] if waiting else []


def _reason(proof: Prices) -> str:
    rules = [*proof.followed, *(rule for rule, _ in proof.priced)]
    titles = [
        rule.title if rule.place or rule.name else f"the distance of {getattr(rule, 'group', '')}" for rule in rules
    ]
    kept = name_all(titles or ["the precoloring and the lists"]) + " together" * (len(titles) > 1)
    return f"no order keeps {kept}{' and uses each color as often as demanded' * any(proof.totals)}"
